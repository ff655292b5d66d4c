//! Props, the up axis, light and background.

use glam::Vec3;

use super::*;
use crate::render::Light;

impl Driver {
    fn prop(&self, node: usize) -> Vec3 {
        self.editor().stage.frame().poses[1].position(node)
    }
}

#[test]
fn a_prop_is_put_on_a_bone_placed_by_its_handles_moved_to_another_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    let mut driver = Driver::open(&[arm_in(folder.path())]);
    driver.click("Front");
    driver.click("Bones");
    driver.click("Elbow");
    driver.click("Add a prop…");
    driver.answer(sample("arm.gltf"));
    driver.find("Elbow of arm");
    assert_near(driver.prop(0), [0.0, 1.0, 0.0]);

    let camera = driver.editor().stage.look().camera;
    let (origin, to_the_right) = (driver.seen(Vec3::Y), driver.seen(Vec3::new(0.25, 1.0, 0.0)));
    driver.drag(origin + vec2(65.0, 0.0), to_the_right + vec2(65.0, 20.0));
    assert_near(driver.prop(0), [0.25, 1.0, 0.0]);
    // Along the ring by its radius is a radian.
    let (on_the_ring, along) = (to_the_right + vec2(1.0, -1.0).normalized() * 42.0, vec2(-1.0, -1.0).normalized());
    driver.drag(on_the_ring, on_the_ring + along * 42.0);
    assert_near(driver.prop(1), [0.25 - 1.0_f32.sin(), 1.0 + 1.0_f32.cos(), 0.0]);
    assert_eq!(driver.editor().stage.look().camera, camera);

    let reopened = driver.reopened(folder.path().join("held.toml"));
    let held = reopened.editor().scene().frame_at(0.5).poses[1].position(0);
    assert_near(held, [0.25 * 0.5_f32.sqrt(), 1.0 + 0.25 * 0.5_f32.sqrt(), 0.0]);

    driver.click("Pick a bone");
    let at = driver.seen(Vec3::new(0.1, 0.1, 0.0));
    driver.drag(at, at);
    driver.find("Shoulder of arm");
    driver.click("Let go");
    assert!(driver.editor().selected().attached_to.is_none());
}

/// A body whose spine and legs go by these steps.
fn body(folder: &Path, spine: &str, leg: &str) -> PathBuf {
    let chain = |side: &str, names: [&str; 3], first: &str, step: &str| {
        let joint = |(name, offset)| format!("JOINT {side}{name}\n{{\nOFFSET {offset}\nCHANNELS 1 Xrotation\n");
        let joints: String = names.into_iter().zip([first, step, step]).map(joint).collect();
        format!("{joints}End Site\n{{\nOFFSET {step}\n}}\n}}\n}}\n}}\n")
    };
    let pair = |names, step| chain("Left", names, "1 0 0", step) + &chain("Right", names, "-1 0 0", step);
    let (arms, legs) = (pair(["Arm", "ForeArm", "Hand"], leg), pair(["UpLeg", "Leg", "Foot"], leg));
    let neck = chain("", ["Spine1", "Neck", "Head"], spine, spine);
    let text = format!(
        "HIERARCHY\nROOT Hips\n{{\nOFFSET 0 0 0\nCHANNELS 1 Xrotation\n{legs}\
         JOINT Spine\n{{\nOFFSET {spine}\nCHANNELS 1 Xrotation\n{arms}{neck}}}\n}}\n\
         MOTION\nFrames: 1\nFrame Time: 0.1\n{}\n",
        "0 ".repeat(17)
    );
    std::fs::write(folder.join("body.bvh"), text).unwrap();
    folder.join("body.bvh")
}

#[test]
fn a_biped_with_z_up_is_offered_to_be_stood_up_and_an_animal_on_its_legs_is_not() {
    let folder = tempfile::tempdir().unwrap();
    assert!(!Driver::open(&[body(folder.path(), "0 0 2", "0 -1 0")]).shows("Stand it up"));
    let mut biped = Driver::open(&[body(folder.path(), "0 0 2", "0 0 -1")]);
    biped.click("Stand it up");
    assert_near(biped.position("Head"), [0.0, 8.0, 0.0]);
    assert!(!biped.shows("Stand it up"));
}

#[test]
fn light_and_background_are_saved_and_a_bad_image_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let mut driver = Driver::open(&[arm_in(folder.path())]);
    assert_eq!(driver.editor().stage.look().light, Light::Sun);
    driver.click("View");
    driver.click("Studio");
    driver.click("White");
    driver.click("Image…");
    driver.answer(sample("README.md"));
    assert!(driver.editor().notices.error().unwrap().contains("README.md"));
    assert_eq!(driver.editor().stage.look().light, Light::Studio);

    driver.file(File::Dropped(vec![sample("sky.hdr")]));
    let reopened = driver.reopened(folder.path().join("lit.toml"));
    let look = reopened.editor().stage.look();
    assert!(matches!(look.light, Light::Image(_)) && look.background == [255; 4]);
}

#[test]
fn a_prop_is_fitted_to_the_rest_pose_whatever_plays() {
    let folder = tempfile::tempdir().unwrap();
    let huge = std::fs::read_to_string(sample("arm.dae")).unwrap().replace("meter=\"0.01\"", "meter=\"1\"");
    std::fs::write(folder.path().join("huge.dae"), huge).unwrap();
    let scales = ["Grow", "Stretch"].map(|clip| {
        let mut driver = Driver::open(&[arm_in(folder.path())]);
        driver.click_clip(clip);
        driver.run_for(0.9);
        driver.click("Bones");
        driver.click("Elbow");
        driver.click("Add a prop…");
        driver.answer(folder.path().join("huge.dae"));
        let scene = driver.editor().scene();
        scene.frame_at(0.0).poses[1].position(1).distance(scene.frame_at(0.0).poses[1].position(2))
    });
    // Two fifths of the arm's 2 m, for a prop that is two bones long.
    let bone = 0.4 * 2.0 / 2.0;
    assert!(scales.iter().all(|found| (found - bone).abs() < 1e-3), "{scales:?} {bone}");
}

#[test]
fn a_material_with_no_texture_is_offered_the_images_beside_its_model() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(sample("arm.dae"), folder.path().join("arm.dae")).unwrap();
    for name in ["a_sky.dds", "paint_normal.dds", "paint_colour.dds"] {
        std::fs::copy(sample("quarters.dds"), folder.path().join(name)).unwrap();
    }
    let mut driver = Driver::open(&[folder.path().join("arm.dae")]);
    driver.click("Model (1)");
    driver.click("none");
    let rows = ["paint_colour.dds", "a_sky.dds", "paint_normal.dds"].map(|name| driver.find(name).top());
    assert!(rows.is_sorted());
    driver.click("paint_colour.dds");
    driver.wait_until(|editor| editor.selected().model.figure.images.len() == 1);
    let reopened = driver.reopened(folder.path().join("dressed.toml"));
    assert_eq!(reopened.editor().selected().model.figure.images[0].name, "paint_colour.dds");
}
