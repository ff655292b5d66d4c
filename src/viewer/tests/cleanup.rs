//! From a raw take to a loop.

use glam::{Mat4, Quat, Vec3};

use super::*;
use crate::library::{Model, RootEdit};
use crate::testing::walking::{SPEED, travelling, walk};

/// Four strides that slide, float 5 cm up and go askew.
fn with_a_raw_take(folder: &Path) -> Driver {
    let (model, path) = (Model::built_in().unwrap(), folder.join("take.glb"));
    let askew = Mat4::from_rotation_translation(Quat::from_rotation_y(1.0), Vec3::new(2.0, 0.05, 0.0));
    let mut clip = walk(&model, 4.0, |time| time, |time| askew * travelling(1.2 * SPEED)(time));
    clip.name = "take".into();
    std::fs::write(
        &path,
        crate::formats::write::glb(&model.figure.without_meshes(), &[clip], Quat::IDENTITY).unwrap().0,
    )
    .unwrap();
    Driver::open(&["built-in".into(), path])
}

#[test]
fn clean_up_picks_what_a_take_needs_says_so_and_is_one_step_to_undo() {
    let folder = tempfile::tempdir().unwrap();
    let mut driver = with_a_raw_take(folder.path());
    driver.choose("take", "Clean up");
    driver.wait_until(|editor| editor.comparison.is_some());
    let entry = &driver.editor().selected_spec().clip_entries[0];
    assert!(entry.face_forward && entry.on_floor && entry.lock_feet && entry.smooth.is_none(), "{entry:?}");
    let comparison = driver.editor().comparison.as_ref().unwrap();
    let said = &comparison.differences[0].message;
    assert!(
        said.starts_with("turned 57° and moved ") && said.contains("lowered 5.") && said.contains("; feet slide 0."),
        "{said}"
    );
    let [old, new] = [&comparison.scene, driver.editor().scene()].map(|scene| position(scene, "Hips", 0.0).x);
    assert!((old - 2.0).abs() < 0.05 && new.abs() < 0.05 && driver.shows("before") && driver.shows("after"));

    driver.press_with(Modifiers::COMMAND, Key::Z);
    assert!(driver.editor().selected_spec().clip_entries.is_empty() && driver.editor().comparison.is_none());
}

#[test]
fn a_finding_offers_its_edit_and_goes_once_it_is_mended() {
    let folder = tempfile::tempdir().unwrap();
    let mut driver = with_a_raw_take(folder.path());
    driver.choose("take", "Check");
    driver.wait_until(|editor| editor.review.is_some());
    driver.click("Lock the feet");
    driver.wait_until(|editor| editor.review.as_ref().is_some_and(|review| review.rows.is_empty()));
    assert!(driver.editor().selected_spec().clip_entries[0].lock_feet && driver.shows("The check finds nothing."));
}

#[test]
fn a_loop_is_previewed_kept_put_in_place_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    let mut driver = with_a_raw_take(folder.path());
    driver.choose("take", "Cut into loops");
    driver.wait_until(|editor| editor.review.is_some());
    let best = driver.editor().review.as_ref().unwrap().rows[0].text.clone();
    driver.click(&best);
    let lap = f64::from(driver.editor().selected().model.clip_duration("Walk").unwrap());
    let laps = driver.editor().focus().playing().unwrap().1.timing.length / lap;
    assert!((laps - laps.round()).abs() < 0.01 && laps < 2.5, "{laps}");

    driver.click("Keep");
    driver.choose("take loop", "In place");
    assert!(driver.editor().review.is_some());
    let mut driver = driver.reopened(folder.path().join("scene.toml"));
    assert_eq!(driver.editor().selected_spec().clip_entries[0].root_motion, Some(RootEdit::InPlace));
    driver.click_clip("take loop");
    let gait = driver.editor().selected().model.gait("take loop").unwrap();
    assert_near((Vec3::from(gait.velocity) * 10.0).round(), [0.0, 0.0, 12.0]);
}
