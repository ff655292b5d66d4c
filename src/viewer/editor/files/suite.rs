//! Puts the view under test: a scene file of its own, and a shot of it in the present folder's suite.

use std::path::{Path, PathBuf};

use crate::error::{Locate, Result, error};
use crate::export::options::PictureOptions;
use crate::formats::files;
use crate::inspect::outcome::Outcome;
use crate::inspect::painter::Painter;
use crate::inspect::shot::Shot;
use crate::inspect::suite::{DEFAULT_FILE, Suite};
use crate::inspect::{cases, run};
use crate::scene::file::SceneSpec;
use crate::scene::play::open::Playback;
use crate::viewer::editor::document::Document;
use crate::viewer::editor::jobs::Done;
use crate::viewer::editor::takes;
use crate::viewer::editor::view::Stage;

pub struct NewShot {
    scene_path: PathBuf,
    spec: SceneSpec,
    shot: Shot,
}

impl NewShot {
    pub fn of_view(document: &Document, stage: &Stage, time: f64) -> Self {
        let stem = document.origin.files.first().map_or_else(|| "built-in".to_owned(), |file| files::stem(file));
        let scene_path = files::unused(&Path::new(DEFAULT_FILE).with_extension("scenes"), &stem, "toml");
        let look = stage.look();
        let bone = look.bone.map(|(actor, node)| document.scene.actors[actor].model.figure.skeleton.name(node));
        let options = PictureOptions {
            size: Some([(400.0 * look.aspect()).clamp(100.0, 1600.0) as u32, 400]),
            no_ground: !look.ground,
            show: look.shows.iter().copied().filter(|show| bone.is_some() || !show.needs_a_bone()).collect(),
            bone: bone.map(str::to_owned),
            crowd: stage.options().crowd,
            ..PictureOptions::default()
        };
        let given = std::slice::from_ref(&scene_path);
        let shot = Shot::new(files::stem(&scene_path), given, &Playback::default(), &options, Path::new(""));
        Self {
            shot: Shot { time: Some((time * 1e4).ceil() / 1e4), ..shot },
            spec: document.spec_for(
                takes::as_shown(&document.scene.spec),
                &scene_path,
                stage.saved_camera(&document.scene, time),
            ),
            scene_path,
        }
    }

    pub fn add(self) -> Result<Done> {
        let path = Path::new(DEFAULT_FILE);
        self.spec.save(&self.scene_path, None)?;
        let name = Suite::add(path, self.shot).inspect_err(|_| _ = std::fs::remove_file(&self.scene_path))?;
        let (suite, mut painter, mut failure) = (Suite::read(path)?, Painter::new()?, None);
        let cases = cases::cases(&suite, suite.shots.iter().filter(|shot| shot.name == name), &|_| {});
        run::with_pictures(&suite, &cases.iter().collect::<Vec<_>>(), &mut painter, true, &mut |_, outcomes| {
            failure = failure.take().or_else(|| outcomes.into_iter().find(Outcome::is_failure));
            Ok(())
        })?;
        match failure {
            Some(failure) => {
                Err(error!("added {name:?}, but could not write its baseline: {}", failure.cause)).in_file(path)
            }
            None => {
                let said = format!("Added “{name}” to {}, with its baseline", path.display());
                Ok(Done::then(|editor| editor.notices.say(said)))
            }
        }
    }
}
