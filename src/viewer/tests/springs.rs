//! Making a chain swing, and baking it.

use super::*;
use crate::viewer::editor::clips::{ClipEdit, ClipSwitch};
use crate::viewer::editor::selection::Select;

#[test]
fn a_bone_is_made_to_swing_with_colliders_from_the_skin_and_is_baked() {
    let mut driver = Driver::open(&["built-in".into()]);
    driver.click_clip("Run");
    driver.run_for(1.0);
    driver.press(Key::Space);
    let (stiff, scarf) = (driver.position("Scarf3"), driver.editor().selected().model.figure.skeleton.find("Scarf1"));
    driver.session.editor.apply(Command::Select(Select::Bone(scarf)));
    driver.click("Bones");
    driver.click("Make it swing");
    driver.run_for(0.5);
    driver.click("Cloth");
    driver.wait_until(|editor| editor.selected().swinging.is_some());
    let spec = driver.editor().selected_spec();
    assert!(spec.own_springs[0].root == "Scarf1" && spec.colliders.iter().any(|collider| collider.node == "Head"));
    assert!(driver.position("Scarf3").distance(stiff) > 0.003);

    driver.session.editor.apply(Command::Clips(vec!["Run".into()], ClipEdit::Toggle(ClipSwitch::BakeSprings)));
    driver.wait_until(|editor| editor.selected().clips.iter().any(|clip| clip.has_baked_springs));
}
