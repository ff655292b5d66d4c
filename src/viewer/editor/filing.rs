//! Opening, adding and saving: the questions that they ask, and the work that they hand out.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use super::command::{File, Purpose};
use super::comparison::Failure;
use super::document::Document;
use super::jobs::{self, Job, Joining};
use super::notices::Notices;
use super::origin::Gallery;
use super::stage::Stage;
use super::takes;
use crate::formats::files;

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
    /// Waiting for a thread: one runs at a time, in order.
    jobs: VecDeque<Job>,
    /// Whether the running one builds on the scene.
    is_building: bool,
    pub gallery: Option<Gallery>,
}

/// What a file command works on.
pub struct Work<'a> {
    pub document: &'a mut Document,
    pub notices: &'a mut Notices,
    pub stage: &'a Stage,
    pub failures: &'a [Failure],
    pub time: f64,
    pub bone: Option<usize>,
    /// The name of the clip that plays.
    pub clip: Option<String>,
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

    pub fn queue(&mut self, job: Job) {
        self.jobs.push_back(job);
    }

    pub fn next_job(&mut self) -> Option<Job> {
        self.jobs.pop_front().inspect(|job| self.is_building = job.builds_on_the_scene())
    }

    /// Whether a job's result is going to replace the scene, and with it any change made meanwhile.
    pub fn is_building(&self) -> bool {
        self.is_building || self.jobs.iter().any(Job::builds_on_the_scene)
    }

    /// Returns whether it built on the scene.
    pub fn end_job(&mut self) -> bool {
        std::mem::take(&mut self.is_building)
    }

    /// Drops the jobs that are about a scene which has been closed.
    pub fn forget_the_scene(&mut self) {
        self.jobs.retain(|job| !matches!(job, Job::Rebuild(_) | Job::Fetch(_) | Job::MakeSpace(_)));
    }

    pub fn apply(&mut self, file: File, work: Work) {
        // Trying a model's clips is no work to lose.
        let is_worked_on = || work.document.has_unsaved_settings() || takes::is_a_take(&work.document.scene.spec);
        let replaces = match &file {
            File::Chosen(Purpose::Open | Purpose::OpenFolder, paths) => opens(paths),
            File::Browse(_) => self.gallery.is_some() && is_worked_on(),
            File::ShowFailure(_) => is_worked_on(),
            // A model takes the place of the built-in character, whose cues are only for trying it out.
            File::Dropped(paths) => {
                let may_replace = work.document.is_built_in() && work.document.has_unsaved_settings();
                paths
                    .iter()
                    .any(|path| jobs::is_scene(path) || (may_replace && !jobs::only_joins(path) && !is_a_light(path)))
            }
            other => *other == File::Close,
        };
        if replaces && work.document.has_unsaved_edits() {
            self.prompt = Some(Prompt::Unsaved(file));
        } else {
            self.apply_without_asking(file, work);
        }
    }

    fn apply_without_asking(&mut self, file: File, mut work: Work) {
        let (asked, after_saving) = (self.prompt.take(), self.after_saving.take());
        match file {
            File::Ask(purpose) => self.effects.push(Effect::Dialog(purpose)),
            File::AskInWindow(purpose) => {
                self.prompt = Some(Prompt::Path(purpose));
                self.after_saving = after_saving;
            }
            File::Chosen(Purpose::SaveAs, paths) => {
                let Some(chosen) = paths.first() else { return };
                let path = scene_path(chosen);
                // The desktop's dialog asked only about the name as it was typed.
                if path != *chosen && path.exists() && asked.is_none() {
                    let name = files::name(&path);
                    return work.notices.fail_to_write(format!("{name} exists; to replace it, choose it by that name"));
                }
                if let Some(then) = self.save(&path, &mut work).then_some(after_saving).flatten() {
                    self.apply_without_asking(then, work);
                }
            }
            File::Chosen(Purpose::Open | Purpose::OpenFolder, paths) if opens(&paths) => self.queue(Job::open(paths)),
            File::Chosen(Purpose::AddProp, paths) => {
                self.jobs.extend(paths.into_iter().take(1).map(|path| Job::AddProp { path, bone: work.bone }))
            }
            File::Chosen(Purpose::Light, paths) => self.jobs.extend(paths.into_iter().take(1).map(Job::Light)),
            File::Chosen(Purpose::Compare, paths) => self.jobs.extend(paths.into_iter().take(1).map(Job::Compare)),
            File::Chosen(_, paths) => self.queue(Job::Add { paths, joining: Joining::AsClips }),
            File::Dropped(paths) => {
                let (lights, paths): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| is_a_light(path));
                self.jobs.extend((!paths.is_empty()).then_some(Job::Add { paths, joining: Joining::AsTheyAre }));
                self.jobs.extend(lights.into_iter().map(Job::Light));
            }
            File::Browse(by) => match &mut self.gallery {
                Some(gallery) => {
                    gallery.step(by);
                    // A held key must not queue the whole folder.
                    self.jobs.retain(|job| !matches!(job, Job::Browse(..)));
                    self.jobs.push_back(Job::Browse(gallery.origin(), work.clip));
                }
                None => work.notices.say("Open a folder of models to go through them"),
            },
            File::ShowFailure(row) => {
                self.jobs.extend(work.failures.get(row).map(|failure| Job::ShowFailure(failure.clone().into())));
            }
            File::Save => match work.document.source.clone() {
                Some(source) => _ = self.save(&source.path, &mut work),
                None => self.effects.push(Effect::Dialog(Purpose::SaveAs)),
            },
            File::Screenshot => self.effects.push(Effect::Screenshot),
            File::AddToSuite => self.queue(Job::add_to_suite(work.document, work.stage, work.time)),
            File::Close => self.effects.push(Effect::Quit),
            File::SaveFirst(save) => {
                let Some(Prompt::Unsaved(then)) = asked else { return };
                if save && work.document.source.is_none() {
                    self.effects.push(Effect::Dialog(Purpose::SaveAs));
                    self.after_saving = Some(then);
                } else if !save || self.save(&work.document.suggested_path(), &mut work) {
                    self.apply_without_asking(then, work);
                }
            }
        }
    }

    /// Returns whether it worked.
    fn save(&mut self, path: &Path, work: &mut Work) -> bool {
        let camera = work.stage.saved_camera(&work.document.scene, work.time);
        if let Err(error) = work.document.save(path, camera, work.time) {
            work.notices.fail_to_write(error);
            return false;
        }
        work.notices.note_a_save();
        self.remember(vec![path.into()]);
        let spec = &work.document.scene.spec;
        let what = match (takes::is_a_take(spec), takes::has_tries(spec)) {
            (true, true) => "the take, without what was tried over it, in ",
            (true, false) => "the take in ",
            (false, true) => "what plays now in ",
            (false, false) => "",
        };
        work.notices.say(format!("Saved {what}{}", path.display()));
        true
    }
}

/// Whether the paths replace the scene, as they do unless the first can only join a model.
fn opens(paths: &[PathBuf]) -> bool {
    paths.first().is_some_and(|first| first.is_dir() || !jobs::only_joins(first))
}

fn is_a_light(path: &Path) -> bool {
    files::extension(path) == "hdr"
}

/// Always a .toml, so that a slip in the dialog cannot replace a model.
pub fn scene_path(chosen: &Path) -> PathBuf {
    if files::extension(chosen) == "toml" { chosen.into() } else { chosen.with_added_extension("toml") }
}
