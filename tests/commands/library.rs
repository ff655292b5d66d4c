use rigview::{Character, Cue, Frame, Layer, Model, Scene};

use crate::support::Folder;

#[test]
fn a_character_driven_from_code_has_the_worked_skin_matrix() {
    let mut arm = Character::new(Model::load(Folder::new().path("arm.gltf")).unwrap());
    arm.add_layer(&Layer::new("over").mask("Elbow")).unwrap();
    arm.cue(&Cue::play("Slide")).unwrap();
    arm.cue(&Cue::play("Bend").layer("over").hold(1.0)).unwrap();
    assert_eq!(arm.model().joint_names().collect::<Vec<_>>(), ["Shoulder", "Elbow", "Hand"]);
    // A quarter turn about (0, 1, 0), then half a metre along X.
    let expected = [0.0, -1.0, 0.0, 1.5, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0];
    assert!(
        arm.pose(0.25).skin_palette()[1]
            .as_flattened()
            .iter()
            .zip(expected)
            .all(|(found, expected)| (found - expected).abs() < 1e-5)
    );
    assert!(arm.cue(&Cue::play("Bend").fade(f64::NAN)).is_err() && arm.set_layer_weight("over", 2.0).is_err());
}

#[test]
fn a_frame_allocates_nothing() {
    let (scene, mut frame) = (Scene::load(Folder::new().path("scene-v1.toml")).unwrap(), Frame::default());
    scene.pose(0.0, &mut frame);
    let counted =
        allocation_counter::measure(|| (0..700).for_each(|step| scene.pose(f64::from(step) / 60.0, &mut frame)));
    assert_eq!(counted.count_total, 0);
}
