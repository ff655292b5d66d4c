//! Every public item of release 0.1.0, with the types that it had. Never edit this file: if it stops
//! compiling or passing, a user's program has too.

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rigview::{Character, Cue, Error, Frame, Layer, Looping, Model, Pose, Scene, SkinMatrix, Stages};

fn is_plain<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
fn is_stored<T: PartialEq + serde::Serialize + serde::de::DeserializeOwned>() {}
fn is_an_error<T: std::error::Error + Display + From<std::io::Error>>() {}
fn is_a_choice<T: Copy + Default + Eq>() {}

fn file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/0.1.0").join(name)
}

fn position(pose: &Pose, node: &str) -> [f32; 3] {
    let [.., x, y, z, _]: [f32; 16] = pose.world_matrix(node).unwrap();
    [x, y, z].map(|number| (number * 1e3).round() / 1e3)
}

#[test]
fn a_program_for_the_release_still_builds_and_runs() -> Result<(), Error> {
    is_plain::<(Character, Cue, Error, Frame, Layer, Looping, Model, Pose, Scene)>();
    is_stored::<(Cue, Layer)>();
    is_an_error::<Error>();
    is_a_choice::<Looping>();
    let _: fn() -> std::process::ExitCode = rigview::run_command_line;

    let missing: Error = Model::load("gone.glb").unwrap_err();
    let at_fault: Option<&Path> = missing.file();
    assert_eq!(at_fault, Some(Path::new("gone.glb")));

    let model: Model = Model::load_with_clips(file("arm.gltf"), [file("clips")])?;
    let (clips, joints, warnings): (Vec<&str>, Vec<&str>, Vec<&str>) =
        (model.clip_names().collect(), model.joint_names().collect(), model.warnings().collect());
    assert_eq!((clips.len(), &clips[..2]), (8, &["Bend", "Slide"][..]));
    assert_eq!((joints, warnings), (vec!["Shoulder", "Elbow", "Hand"], vec![]));
    let duration: Option<f32> = model.clip_duration("mixamo.com (2) (2)");
    assert_eq!(duration, Some(1.0));

    let mut arm = Character::new(Arc::new(model));
    let _: &Arc<Model> = arm.model();
    let () = arm.add_layer(&Layer::new("over").mask("Elbow").exclude(String::from("Hand")).weight(0.5_f64))?;
    let () = arm.add_layer(&Layer::new(String::from("extra")).additive().per_bone_fades())?;
    let () = arm.set_layer_weight("over", 1.0_f64)?;
    let slide = Cue::play("Slide").at(0.0_f64).fade(0.0_f64).speed(0.5_f64).start(0.1_f64).range(0.5_f64, 1.0_f64);
    let () = arm.cue(&slide.looping(Looping::Once))?;
    let () = arm.cue(&Cue::play(String::from("Bend")).layer("over").hold(1.0_f64))?;
    let () = arm.cue(&Cue::stop().at(9.0).layer(String::from("over")).wait())?;
    assert!(arm.cue(&Cue::default()).is_err());
    assert_ne!(Looping::Loop, Looping::PingPong);

    // At 0.3 s the slide is at 0.75 s, so 1.5 m along X, and the forearm points back along −X.
    let pose: &Pose = arm.pose(0.3_f64);
    let (palette, weights): (&[SkinMatrix], Option<&[f32]>) = (pose.skin_palette(), pose.morph_weights("Sleeve"));
    let _: &[[[f32; 4]; 3]] = palette;
    assert_eq!((position(pose, "Hand"), palette.len(), weights), ([0.5, 1.0, 0.0], 3, Some(&[0.0][..])));

    let (scene, mut frame): (Scene, Frame) = (Scene::load(file("scene.toml"))?, Frame::default());
    let () = scene.pose(0.0_f64, &mut frame);
    let (names, poses, duration): (Vec<&str>, &[Pose], f64) =
        (scene.actor_names().collect(), frame.poses(), scene.duration());
    let model: Option<&Arc<Model>> = scene.model("arm");
    assert!(names == ["arm"] && poses.len() == 1 && duration > 1.0 && model.is_some());

    let built_in: Model = Model::built_in()?;
    let mut stages = Stages::new(&built_in, 2_usize, Some(30.0_f64));
    let ((), (), ()) = (stages.mix(), stages.place(), stages.skin());
    assert!(stages.characters() > 0 && Character::new(built_in).model().clip_duration("Walk").is_some());
    Ok(())
}
