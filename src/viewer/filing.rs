//! Opening, adding, reloading and saving, as the state sees them.

use std::path::{Path, PathBuf};

use super::command::{File, Purpose};
use super::document::{Document, Origin};
use super::jobs::{self, Done, Job};
use super::navigation::Navigation;
use super::state::{Effect, Prompt, State};
use crate::animation::root_motion::RootMotion;
use crate::error::Result;
use crate::formats::files;
use crate::scene::Opened;

impl State {
    /// Takes in what a thread has loaded.
    pub fn finish(&mut self, done: Result<Done>) {
        let done = match done {
            Ok(done) => done,
            Err(error) => return self.fail(&error),
        };
        self.error = None;
        match done {
            Done::Opened(opened, origin) => self.open(opened, origin),
            Done::Rebuilt(scene) => self.replace_scene(|document| document.replace(scene)),
            Done::Added { scene, said } => {
                let new_actor = (scene.actors.len() > self.scene().actors.len()).then(|| scene.actors.len() - 1);
                self.document.remember(false);
                self.replace_scene(|document| document.replace(scene));
                new_actor.into_iter().for_each(|actor| self.select_actor(actor));
                self.navigation.wants_framing |= new_actor.is_some();
                self.say(said);
            }
            Done::Reloaded { scene, asked_with, said } => {
                // Keys pressed while it loaded still count.
                let scene = if asked_with == self.scene().spec {
                    scene
                } else {
                    scene.rebuilt(self.scene().spec.clone()).unwrap_or(scene)
                };
                self.replace_scene(|document| document.replace(scene));
                self.say(said);
            }
            Done::Reread(opened) => {
                let had_edits = self.document.has_unsaved_edits();
                self.replace_scene(|document| document.reread(opened));
                self.say(if had_edits {
                    "Reloaded the scene; undo brings back your edits"
                } else {
                    "Reloaded the scene"
                });
            }
            Done::Said(said) => self.say(said),
        }
    }

    fn open(&mut self, opened: Opened, origin: Origin) {
        (self.time, self.paused, self.actor, self.layer, self.picked, self.look.bone) = (0.0, false, 0, 0, None, None);
        self.navigation = Navigation::new(opened.scene.spec.camera.is_none());
        self.look.camera = opened.scene.spec.camera.map_or_else(Default::default, Into::into);
        self.look.settle(&opened.scene, None, opened.scene.span_around(0.0));
        self.effects.push(Effect::Remember(origin.files.clone()));
        self.document = Document::new(opened, origin, self.document.revision + 1);
        self.replace_scene(|_| {});
        self.greet();
    }

    /// What a newly opened scene calls for.
    pub fn greet(&mut self) {
        let unknown = self.scene().spec.keys().find(|name| super::keys::named(name).is_none());
        self.error = unknown.map(|name| {
            crate::text::unknown("keyboard key", name, egui::Key::ALL.iter().map(|key| key.name())).to_string()
        });
        self.navigation.following = self.selected_spec().root_motion == RootMotion::Accumulate;
    }

    /// A name beside the first model, for a scene that has no file yet.
    pub fn suggested_path(&self) -> PathBuf {
        let beside_model =
            || self.document.origin.files.first().map_or("scene.toml".into(), |file| file.with_extension("toml"));
        self.document.source.as_ref().map_or_else(beside_model, |source| source.path.clone())
    }

    pub fn file(&mut self, file: File) {
        let replaces = match &file {
            File::Chosen(Purpose::Open, paths) => paths.first().is_some_and(|first| !jobs::only_joins(first)),
            File::Dropped(paths) => paths.iter().any(|path| jobs::is_scene(path)),
            other => *other == File::Close,
        };
        if replaces && self.document.has_unsaved_edits() {
            self.prompt = Some(Prompt::Unsaved(file));
        } else {
            self.file_without_asking(file);
        }
    }

    fn file_without_asking(&mut self, file: File) {
        let asked = self.prompt.take();
        match file {
            File::Ask(purpose) => self.effects.push(Effect::Dialog(purpose)),
            File::AskInWindow(purpose) => self.prompt = Some(Prompt::Path(purpose)),
            File::Chosen(Purpose::SaveAs, paths) => paths.iter().for_each(|path| _ = self.save(&scene_path(path))),
            File::Chosen(Purpose::Open, paths) if paths.first().is_some_and(|first| !jobs::only_joins(first)) => {
                self.run(Job::open(paths))
            }
            File::Chosen(_, paths) => self.run(Job::Add {
                base: self.scene().clone(),
                actor: self.actor,
                paths,
                as_clips: true,
                replaces_built_in: false,
            }),
            File::Dropped(paths) => {
                self.run(Job::Add {
                    base: self.scene().clone(),
                    actor: self.actor,
                    paths,
                    as_clips: false,
                    replaces_built_in: self.document.is_built_in(),
                });
            }
            File::Save => match self.document.source.clone() {
                Some(source) => _ = self.save(&source.path),
                None => self.effects.push(Effect::Dialog(Purpose::SaveAs)),
            },
            File::Screenshot => self.effects.push(Effect::Screenshot),
            File::AddToSuite => self.run(Job::add_to_suite(self)),
            File::Close => self.effects.push(Effect::Quit),
            File::SaveFirst(save) => {
                if let Some(Prompt::Unsaved(then)) = asked.filter(|_| !save || self.save(&self.suggested_path())) {
                    self.file_without_asking(then);
                }
            }
        }
    }

    fn save(&mut self, path: &Path) -> bool {
        let saved = self
            .document
            .save(path, self.look.camera.into())
            .inspect_err(|error| self.error = Some(error.to_string()))
            .is_ok();
        if saved {
            self.effects.push(Effect::Remember(vec![path.into()]));
            self.say(format!("Saved {}", path.display()));
        }
        saved
    }
}

/// Always a .toml, so that a slip in the dialog cannot replace a model.
pub fn scene_path(chosen: &Path) -> PathBuf {
    if files::extension(chosen) == "toml" { chosen.into() } else { chosen.with_added_extension("toml") }
}
