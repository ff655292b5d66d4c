//! Props, light and background.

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
