//! Two exports against each other.

use super::*;
use crate::inspect::changes::Change;
use crate::viewer::Against;

/// An arm whose elbow is twice as far up, and whose Slide is called Glide.
fn other_arm(folder: &Path) -> PathBuf {
    let text = std::fs::read_to_string(sample("arm.gltf")).unwrap();
    let text = text.replacen("\"translation\": [0, 1, 0]", "\"translation\": [0, 2, 0]", 1).replace("Slide", "Glide");
    std::fs::write(folder.join("old.gltf"), text).unwrap();
    folder.join("old.gltf")
}

#[test]
fn two_exports_play_on_one_clock_with_their_changes_listed_and_their_bones_marked() {
    let folder = tempfile::tempdir().unwrap();
    let mut driver = Driver::open(&[arm_in(folder.path())]);
    driver.click("File");
    driver.click("Compare…");
    driver.answer(other_arm(folder.path()));
    ["a new clip", "the clip is gone", "Bend"].into_iter().for_each(|text| _ = driver.find(text));
    let viewport = &driver.session.panels.viewport;
    assert_eq!(viewport.beside().unwrap().size(), viewport.rect().unwrap().size());

    driver.click("Clips");
    driver.press(Key::B);
    driver.click_clip("Bend");
    // It opened paused, where the change is plainest.
    driver.press(Key::Space);
    driver.run_for(0.5);
    let comparison = driver.editor().comparison.as_ref().unwrap();
    let half = 0.5_f32.sqrt();
    assert_near(driver.position("Hand"), [-half, 1.0 + half, 0.0]);
    assert_near(comparison.frame.poses[0].position(2), [-half, 2.0 + half, 0.0]);
    assert_eq!(comparison.moved.iter().map(|moved| moved.change).collect::<Vec<_>>(), [Change::Moved(1.0)]);
    assert_eq!(driver.editor().stage.look().marks.iter().map(|mark| mark.node).collect::<Vec<_>>(), [1]);

    driver.click("Changes");
    driver.click("Overlaid");
    assert!(driver.session.panels.viewport.beside().is_none());
    driver.click("Close");
    assert!(driver.editor().stage.look().marks.is_empty() && !driver.shows("Changes"));
}

#[test]
fn looking_at_a_difference_is_no_edit_and_loses_none() {
    let folder = tempfile::tempdir().unwrap();
    let mut driver = Driver::open(&[arm_in(folder.path())]);
    driver.file(File::Chosen(Purpose::Compare, vec![other_arm(folder.path())]));
    driver.wait_until(|editor| editor.comparison.is_some());
    driver.click("a new clip");
    assert_eq!(driver.plays(0).last().unwrap().0, "Slide");
    assert!(!driver.editor().document.has_unsaved_edits() && !driver.editor().document.can_step(true));

    driver.click("Add layer");
    driver.click("a new clip");
    assert!(driver.editor().document.has_unsaved_edits() && driver.editor().document.can_step(true));
}

#[test]
fn a_comparison_follows_a_new_export_and_a_bad_file_loses_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (old, new) = (other_arm(folder.path()), arm_in(folder.path()));
    let start = Start::new(Origin::of(vec![new.clone()]), drop);
    let mut driver = Driver::start(Start { against: Some(Against::Export(old.clone())), ..start });
    driver.wait_until(|editor| editor.comparison.is_some());
    driver.file(File::Chosen(Purpose::Compare, vec![sample("README.md")]));
    assert!(driver.editor().notices.error().unwrap().contains("README.md") && driver.shows("a new clip"));

    std::fs::copy(old, new).unwrap();
    driver.wait_until(|editor| editor.comparison.as_ref().unwrap().differences.is_empty());
    driver.find("Nothing differs: bones, clips and meshes are the same.");
}
