//! Bodies that are no humanoids, and climbing.

use super::*;
use crate::animation::{Channel, Clip, Interpolation, Property, Track};
use crate::library::Model;
use crate::testing::beast::Beast;

/// The dog, with the clips of another body if one is given.
fn dog(other: Option<Beast>, rest: &str) -> crate::error::Result<Scene> {
    let folder = tempfile::tempdir().unwrap();
    let model = Beast { has_loose_feet: true, ..Beast::DOG }.write(folder.path().join("dog.glb"));
    let clips = Vec::from_iter(other.map(|other| other.write(folder.path().join("other.glb"))));
    let scene = try_scene(&format!("version = 1\n[[actor]]\nmodel = {model:?}\nclips = {clips:?}\n{rest}"))?;
    scene.actors[0].model.require_every_file()?;
    Ok(scene)
}

#[test]
fn a_creature_drives_at_its_measured_or_its_given_velocity_and_turns_about_its_middle() {
    let moved = |rest: &str| {
        let scene = dog(None, &format!("root_motion = 'drive'\n{rest}")).unwrap();
        position(&scene, "s0", 5.0) - Vec3::Y
    };
    assert!(moved("[[cue]]\nplay = 'Walk'").abs_diff_eq(Vec3::Z * 4.0, 0.1));
    let given = "[[actor.clip]]\nname = 'Walk'\nvelocity = [0.5, 1.0]\n";
    assert_near(moved(&format!("{given}[[cue]]\nplay = 'Walk'")), [2.5, 0.0, 5.0]);
    // Its shoulders are 0.35 m ahead of the point between its feet.
    assert_near(moved("[[cue]]\nplay = 'Idle'\nheading = 90"), [0.35, 0.0, -0.35]);
}

#[test]
fn a_creatures_markers_are_its_footfalls_only_when_the_scene_says_so() {
    let markers = |entry: &str| {
        let scene = dog(None, &format!("[[actor.clip]]\nname = 'Walk'\n{entry}\n[[cue]]\nplay = 'Walk'"))?;
        Ok::<_, crate::error::Error>(scene.actors[0].markers(0).map(<[f64]>::to_vec))
    };
    assert_eq!(markers("").unwrap(), None);
    let [left_hind] = markers("markers = 'footfalls'").unwrap().unwrap()[..] else { panic!() };
    assert!((left_hind - 0.25).abs() < 0.02);
    assert!(markers("markers = 'feet'").unwrap_err().to_string().contains("\"footfalls\""));
}

#[test]
fn clips_of_another_build_are_retargeted_and_those_of_the_same_are_not() {
    let other = Some(Beast { has_loose_feet: true, sprawl: 0.8, ..Beast::DOG });
    let warnings = |rest: &str| dog(other, rest).unwrap().actors[0].model.warnings().collect::<String>();
    assert!(warnings("").contains("retargeted 3 clips") && !warnings("").contains("tears"));
    let same = dog(Some(Beast { has_loose_feet: true, ..Beast::DOG }), "").unwrap();
    assert_eq!(same.actors[0].model.warnings().count(), 0);
}

#[test]
fn a_torn_skin_and_a_foot_that_leaves_its_leg_are_named() {
    use crate::authoring::{seams::Seams, standing::Body};
    let flung = |figure: &crate::model::Figure, bone: &str| {
        let channel = Channel::new(figure.skeleton.find(bone).unwrap(), Property::Translation);
        let rest = figure.skeleton.rest_value(channel);
        let track = Track::new(channel, Interpolation::Linear, vec![0.0, 1.0], vec![rest, rest + glam::Vec4::X * 4.0]);
        let seams = Seams::new(figure, Body::new(figure, &[], None).plan.as_ref(), &[]);
        seams.fault_in(&figure.skeleton, &Clip::new("", 1.0, [track])).unwrap()
    };
    assert!(
        flung(&Beast { has_loose_feet: true, ..Beast::DOG }.figure(), "f2").starts_with("at 0.94 s f2 leaves its leg")
    );
    let hero = Model::built_in().unwrap();
    assert!(flung(&hero.figure, "LeftForeArm").starts_with("at 0.94 s the skin at LeftForeArm stretches"));
    let seams = Seams::new(&hero.figure, None, &[]);
    assert_eq!(seams.fault_in(&hero.figure.skeleton, hero.find_clip("Run", None).unwrap().clip()), None);
}

#[test]
fn a_climb_keeps_its_height_over_laps_and_fades_and_in_a_closed_loop() {
    let (folder, figure) = (tempfile::tempdir().unwrap(), Beast::DOG.figure());
    let moving = |name: &str, by: Vec3| {
        let keys = vec![glam::Vec4::ZERO, by.extend(0.0)];
        let track = Track::new(Channel::new(0, Property::Translation), Interpolation::Linear, vec![0.0, 1.0], keys);
        Clip::new(name, 1.0, [track])
    };
    let clips =
        [moving("Stairs", Vec3::new(0.0, 0.4, 0.6)), moving("Ladder", Vec3::Y * 0.5), moving("Idle", Vec3::ZERO)];
    let path = folder.path().join("stairs.glb");
    std::fs::write(&path, crate::formats::write::glb(&figure, &clips, glam::Quat::IDENTITY).unwrap().0).unwrap();
    let root = |rest: &str, time: f64| {
        position(&try_scene(&format!("version = 1\n[[actor]]\nmodel = {path:?}\n{rest}")).unwrap(), "r", time)
    };
    assert_near(root("root_motion = 'accumulate-turns'\n[[cue]]\nplay = 'Stairs'", 2.5), [0.0, 0.2, 1.5]);
    assert_near(root("root_motion = 'climb'\n[[cue]]\nplay = 'Stairs'", 2.5), [0.0, 1.0, 1.5]);
    // Half of the fade's second counts.
    let stop = "root_motion = 'climb'\n[[cue]]\nplay = 'Ladder'\n[[cue]]\nat = 2.2\nplay = 'Idle'\nfade = 1";
    assert_near(root(stop, 9.0), [0.0, 1.35, 0.0]);
    let closed = "[[actor.clip]]\nname = 'Stairs'\nclose_loop = true\n[[cue]]\nplay = 'Stairs'\nloop = false";
    assert_near(root(closed, 1.0), [0.0, 0.4, 0.6]);
}
