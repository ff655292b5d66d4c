//! Opening, adding and saving: the questions that they ask, and the jobs that they start.

use std::path::{Path, PathBuf};

use super::add::{self, Joining};
use super::open;
use super::suite::NewShot;
use crate::formats::files;
use crate::viewer::editor::jobs::{Job, Kind};
use crate::viewer::editor::origin::{Gallery, Origin, is_scene, only_joins};
use crate::viewer::editor::{Editor, takes};

/// Why a path is being asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Open,
    AddClips,
    AddClipFolder,
    OpenFolder,
    AddProp,
    Light,
    Compare,
    SaveAs,
}

#[derive(Clone, Debug, PartialEq)]
pub enum File {
    Ask(Purpose),
    /// The desktop has no file dialog: ask in the window.
    AskInWindow(Purpose),
    Chosen(Purpose, Vec<PathBuf>),
    Dropped(Vec<PathBuf>),
    /// On by this many in a folder of models.
    Browse(i32),
    /// Opens one of the failed tests.
    ShowFailure(usize),
    Save,
    Screenshot,
    AddToSuite,
    Close,
    /// The answer to "save the changes first?".
    SaveFirst(bool),
}

/// Work that needs the window.
pub enum Effect {
    Dialog(Purpose),
    Screenshot,
    /// These files were opened or saved, and belong among the recent ones.
    Remember(Vec<PathBuf>),
    Quit,
}

/// A question that blocks the rest of the window.
#[derive(Clone, Debug, PartialEq)]
pub enum Prompt {
    /// Whether to save before doing this.
    Unsaved(File),
    Path(Purpose),
}

#[derive(Default)]
pub struct Filing {
    prompt: Option<Prompt>,
    /// What to do once the scene has been given a file.
    after_saving: Option<File>,
    effects: Vec<Effect>,
    pub gallery: Option<Gallery>,
}

impl Filing {
    pub fn prompt(&self) -> Option<&Prompt> {
        self.prompt.as_ref()
    }

    pub fn cancel_prompt(&mut self) {
        self.prompt = None;
    }

    pub fn take_effects(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.effects)
    }

    pub fn remember(&mut self, files: Vec<PathBuf>) {
        self.effects.push(Effect::Remember(files));
    }
}

impl Editor {
    pub(crate) fn file(&mut self, file: File) {
        // Trying a model's clips is no work to lose.
        let is_worked_on = || self.document.has_unsaved_settings() || takes::is_a_take(&self.document.scene.spec);
        let replaces = match &file {
            File::Chosen(Purpose::Open | Purpose::OpenFolder, paths) => opens(paths),
            File::Browse(_) => self.filing.gallery.is_some() && is_worked_on(),
            File::ShowFailure(_) => is_worked_on(),
            // A model takes the place of the built-in character, whose cues are only for trying it out.
            File::Dropped(paths) => {
                let may_replace = self.document.is_built_in() && self.document.has_unsaved_settings();
                paths.iter().any(|path| is_scene(path) || (may_replace && !only_joins(path) && !is_a_light(path)))
            }
            other => *other == File::Close,
        };
        if replaces && self.document.has_unsaved_edits() {
            self.filing.prompt = Some(Prompt::Unsaved(file));
        } else {
            self.file_without_asking(file);
        }
    }

    fn file_without_asking(&mut self, file: File) {
        let (asked, after_saving) = (self.filing.prompt.take(), self.filing.after_saving.take());
        match file {
            File::Ask(purpose) => self.filing.effects.push(Effect::Dialog(purpose)),
            File::AskInWindow(purpose) => {
                self.filing.prompt = Some(Prompt::Path(purpose));
                self.filing.after_saving = after_saving;
            }
            File::Chosen(Purpose::SaveAs, paths) => {
                let Some(chosen) = paths.first() else { return };
                let path = scene_path(chosen);
                // The desktop's dialog asked only about the name as it was typed.
                if path != *chosen && path.exists() && asked.is_none() {
                    let name = files::name(&path);
                    return self.notices.fail_to_write(format!("{name} exists; to replace it, choose it by that name"));
                }
                if let Some(then) = self.save(&path).then_some(after_saving).flatten() {
                    self.file_without_asking(then);
                }
            }
            File::Chosen(Purpose::Open | Purpose::OpenFolder, paths) if opens(&paths) => {
                self.jobs.push(open::job(Origin::of(paths)))
            }
            File::Chosen(Purpose::AddProp, paths) => paths.into_iter().take(1).for_each(|path| self.add_prop(path)),
            File::Chosen(Purpose::Light, paths) => paths.into_iter().take(1).for_each(|path| self.light_with(path)),
            File::Chosen(Purpose::Compare, paths) => paths.into_iter().take(1).for_each(|path| self.compare_with(path)),
            File::Chosen(_, paths) => self.jobs.push(add::job(paths, Joining::AsClips)),
            File::Dropped(paths) => {
                let (lights, paths): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| is_a_light(path));
                if !paths.is_empty() {
                    self.jobs.push(add::job(paths, Joining::AsTheyAre));
                }
                lights.into_iter().for_each(|path| self.light_with(path));
            }
            File::Browse(by) => self.browse(by),
            File::ShowFailure(row) => self.show_failure(row),
            File::Save => match self.document.source.clone() {
                Some(source) => _ = self.save(&source.path),
                None => self.filing.effects.push(Effect::Dialog(Purpose::SaveAs)),
            },
            File::Screenshot => self.filing.effects.push(Effect::Screenshot),
            File::AddToSuite => {
                let shot = NewShot::of_view(&self.document, &self.stage, self.clock.time());
                self.jobs.push(Job::new(Kind::Apart, |_, _| shot.add()));
            }
            File::Close => self.filing.effects.push(Effect::Quit),
            File::SaveFirst(save) => {
                let Some(Prompt::Unsaved(then)) = asked else { return };
                if save && self.document.source.is_none() {
                    self.filing.effects.push(Effect::Dialog(Purpose::SaveAs));
                    self.filing.after_saving = Some(then);
                } else if !save || self.save(&self.document.suggested_path()) {
                    self.file_without_asking(then);
                }
            }
        }
    }

    fn browse(&mut self, by: i32) {
        let focus = self.focus();
        let clip = focus.playing().and_then(|(_, play)| Some(focus.actor().name_of(play.source)?.to_owned()));
        let Some(gallery) = &mut self.filing.gallery else {
            return self.notices.say("Open a folder of models to go through them");
        };
        gallery.step(by);
        self.jobs.push(open::browse(gallery.origin(), clip));
    }

    /// Returns whether it worked.
    fn save(&mut self, path: &Path) -> bool {
        let camera = self.stage.saved_camera(&self.document.scene, self.clock.time());
        if let Err(error) = self.document.save(path, camera, self.clock.time()) {
            self.notices.fail_to_write(error);
            return false;
        }
        self.notices.note_a_save();
        self.filing.remember(vec![path.into()]);
        let spec = &self.document.scene.spec;
        let what = match (takes::is_a_take(spec), takes::has_tries(spec)) {
            (true, true) => "the take, without what was tried over it, in ",
            (true, false) => "the take in ",
            (false, true) => "what plays now in ",
            (false, false) => "",
        };
        self.notices.say(format!("Saved {what}{}", path.display()));
        true
    }
}

/// Whether the paths replace the scene, as they do unless the first can only join a model.
fn opens(paths: &[PathBuf]) -> bool {
    paths.first().is_some_and(|first| first.is_dir() || !only_joins(first))
}

fn is_a_light(path: &Path) -> bool {
    files::extension(path) == "hdr"
}

/// Always a .toml, so that a slip in the dialog cannot replace a model.
pub fn scene_path(chosen: &Path) -> PathBuf {
    if files::extension(chosen) == "toml" { chosen.into() } else { chosen.with_added_extension("toml") }
}
