//! A model's files of clips, each read when it is first needed.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use rayon::prelude::*;

use super::bodies::Bodies;
use super::cache::Cache;
use super::clip_file::{ClipFile, ClipId, Found, Loaded, Role, Summary};
use super::controller::Controller;
use super::names::Numbering;
use super::{Progress, Request, bind, project};
use crate::animation::Clip;
use crate::authoring::cleanup::Walker;
use crate::authoring::edit::Mirror;
use crate::authoring::gait::Feet;
use crate::authoring::standing::Body;
use crate::authoring::{bake, spline};
use crate::error::{Error, Locate, Result, ensure, error};
use crate::formats::{self, Contents, Reading, Warning, WarningKind, files};
use crate::locking::lock;
use crate::model::Figure;

const CACHE_BYTES: usize = 128 << 20;
/// Up to this many files, reading all of them takes seconds at most, and what is read is worth keeping.
pub const MODEST_FILES: usize = 256;

#[derive(Debug)]
pub struct Pack {
    /// The model's own file is the first.
    pub files: Vec<ClipFile>,
    pub controller: Option<Controller>,
    figure: Arc<Figure>,
    bodies: Bodies,
    request: Request,
    own: Arc<Loaded>,
    cache: Mutex<Cache>,
    /// Names that have been looked up, each with the file that it was tied to.
    pub known_names: Mutex<HashMap<(String, Option<String>), ClipId>>,
    /// Of folders and names; a file's own are in its summary.
    notes: Mutex<Vec<Warning>>,
    /// Goes up whenever there is more to tell: a file has been read, or a note added.
    news: AtomicUsize,
    /// Goes up whenever a file turns out to hold other clips than it seemed to.
    surprises: AtomicUsize,
}

impl Pack {
    /// `own` is the model's clips, and `reading` what is left of reading its file.
    pub fn new(
        figure: Arc<Figure>,
        own: Vec<Clip>,
        reading: Reading,
        files: Vec<ClipFile>,
        request: &Request,
    ) -> Result<Self> {
        let bound = bind::Bound { clips: own, retargeted: None, copyright: None };
        let (summary, own) = finish(&files[0], bound, request, reading)?;
        _ = files[0].summary.set(Ok(summary));
        Ok(Self {
            bodies: Bodies::new(&figure, &own, &files, request)?,
            files,
            controller: None,
            figure,
            request: request.clone(),
            own: Arc::new(own),
            cache: Mutex::new(Cache::new(CACHE_BYTES)),
            known_names: Mutex::default(),
            notes: Mutex::default(),
            news: AtomicUsize::new(0),
            surprises: AtomicUsize::new(0),
        })
    }

    /// The files whose clips are listed.
    pub fn listed(&self) -> impl Iterator<Item = (usize, &ClipFile)> {
        self.files.iter().enumerate().filter(|(_, file)| file.role != Role::Repeat)
    }

    pub fn body(&self) -> &Body {
        self.bodies.of_model(&self.figure, &self.own)
    }

    pub fn feet(&self) -> Option<&Feet> {
        self.bodies.feet(&self.figure, &self.own)
    }

    pub fn walker(&self) -> Option<Walker<'_>> {
        Walker::of(&self.figure.skeleton, self.body(), self.feet())
    }

    pub fn upright_feet(&self) -> Option<&Feet> {
        self.bodies.upright_feet(&self.figure, &self.own)
    }

    pub fn mirror(&self) -> Option<&Mirror> {
        self.bodies.mirror(&self.figure, &self.own)
    }

    pub fn is_modest(&self) -> bool {
        self.files.len() <= MODEST_FILES
    }

    pub fn news(&self) -> usize {
        self.news.load(Ordering::Acquire)
    }

    pub fn surprises(&self) -> usize {
        self.surprises.load(Ordering::Acquire)
    }

    pub fn note(&self, warning: Warning) {
        let mut notes = lock(&self.notes);
        if !notes.contains(&warning) {
            notes.push(warning);
            self.news.fetch_add(1, Ordering::Release);
        }
    }

    /// Of all that has been read so far.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut all = Vec::new();
        for (_, file) in self.listed() {
            match file.summary.get() {
                Some(Ok(summary)) => all.extend(summary.warnings.iter().cloned()),
                Some(Err(error)) => all.push(Warning::of_unusable(error)),
                None => {}
            }
        }
        all.extend(lock(&self.notes).iter().cloned());
        all
    }

    /// Learns what takes each file may have, reading only those that do not show it at a glance.
    pub fn glance(&self) {
        let unseen: Vec<usize> = (0..self.files.len()).filter(|&file| self.files[file].needs_a_glance()).collect();
        on_all_cores(&unseen, |file| {
            if self.files[file].peek().is_none() {
                _ = self.load(file);
            }
        });
    }

    /// Reads the file if that has not been done yet.
    pub fn summary(&self, file: usize) -> Result<&Summary> {
        if self.files[file].summary.get().is_none() {
            _ = self.load(file);
        }
        let summary = self.files[file].summary.get().ok_or_else(|| error!("the file was not read"))?;
        summary.as_ref().map_err(Error::clone)
    }

    /// The file's clips if they are in memory.
    pub fn at_hand(&self, file: usize) -> Option<Arc<Loaded>> {
        if file == 0 { Some(self.own.clone()) } else { lock(&self.cache).get(file) }
    }

    pub fn found(&self, id: ClipId) -> Result<Found> {
        let file = self.load(id.file)?;
        // A glance may have promised a take that turned out to be empty.
        ensure!(id.take < file.clips.len(), "{} has no such clip", self.files[id.file].path.display());
        Ok(Found { id, file })
    }

    /// The file's clips, which then stay in memory for a while.
    pub fn load(&self, file: usize) -> Result<Arc<Loaded>> {
        let loaded = self.borrow(file)?;
        if file > 0 {
            lock(&self.cache).keep(&loaded);
        }
        Ok(loaded)
    }

    /// Visits files on all cores. Of a large pack, each is let go of after its visit.
    pub fn visit<T: Send>(
        &self,
        files: &[usize],
        progress: Progress,
        visit: impl Fn(usize, &Arc<Loaded>) -> T + Sync,
    ) -> Vec<T> {
        let visited = on_all_cores(files, |file| {
            progress(&self.files[file].path);
            let loaded = if self.is_modest() { self.load(file) } else { self.borrow(file) };
            loaded.ok().map(|loaded| visit(file, &loaded))
        });
        visited.into_iter().flatten().collect()
    }

    /// Reads those of the files that have not been read yet.
    pub fn read_all(&self, files: impl Iterator<Item = usize>, progress: Progress) {
        let unread: Vec<usize> = files.filter(|&file| self.files[file].summary.get().is_none()).collect();
        self.visit(&unread, progress, |_, _| {});
    }

    /// No lock is held while reading: a thread that waits for rayon takes on other files meanwhile.
    fn borrow(&self, index: usize) -> Result<Arc<Loaded>> {
        let file = &self.files[index];
        if let Some(loaded) = self.at_hand(index) {
            return Ok(loaded);
        }
        if let Some(Err(error)) = file.summary.get() {
            return Err(error.clone());
        }
        let (summary, loaded) = match self.read(file).in_file(&file.path) {
            Ok(read) => read,
            Err(error) => {
                self.learn(file, Err(error.clone()));
                return Err(error);
            }
        };
        let takes = summary.takes.clone();
        self.learn(file, Ok(summary));
        if file.takes() != takes {
            return Err(error!("the file has changed since it was first read")).in_file(&file.path);
        }
        Ok(lock(&self.cache).register(index, Arc::new(loaded)))
    }

    fn learn(&self, file: &ClipFile, summary: Result<Summary>) {
        // A file that no one has glanced at is in no listing yet.
        let seemed = (!file.needs_a_glance()).then(|| file.takes());
        if file.summary.set(summary).is_ok() {
            self.surprises.fetch_add(usize::from(seemed != Some(file.takes())), Ordering::Release);
            self.news.fetch_add(1, Ordering::Release);
        }
    }

    fn read(&self, file: &ClipFile) -> Result<(Summary, Loaded)> {
        let mut reading = Reading { clips_only: true, ..self.request.reading(file.path.clone()) };
        let bytes = files::read(&file.path)?;
        let imported = if file.follows_project { project::read(&bytes, &mut reading)? } else { None };
        let read = match imported {
            Some(contents) => formats::ClipFile::Rigged(contents.into()),
            None => formats::read_clips(&bytes, &self.figure, &mut reading)?,
        };
        let bodies = |source: &Contents| (self.bodies.of_source(source, &self.figure), self.body());
        let by_name = (file.is_linked && self.request.retarget.is_none() && project::is_generic(&file.path))
            .then(|| Request { retarget: Some(false), ..self.request.clone() });
        let bound = bind::bind(read, &self.figure, bodies, by_name.as_ref().unwrap_or(&self.request), &mut reading)?;
        if bound.clips.is_empty() {
            ensure!(
                file.role != Role::Named,
                "it has no clips, and files after the first give clips only; a scene file can show two models"
            );
            reading.warn(WarningKind::Skipped, "it has no clips");
        }
        let seams = self.bodies.seams(&self.figure, &self.own);
        let fault = |clip: &Clip| {
            Some(format!("{:?} tears the model: {}", clip.name, seams.fault_in(&self.figure.skeleton, clip)?))
        };
        let faults: Vec<String> = bound.clips.iter().filter_map(fault).collect();
        if let [first, others @ ..] = &faults[..] {
            let more = if others.is_empty() { String::new() } else { format!(" (and {} more)", others.len()) };
            reading.warn(WarningKind::Torn, format!("{first}{more}"));
        }
        finish(file, bound, &self.request, reading)
    }
}

/// Starting the threads costs more than one file does.
fn on_all_cores<T: Send>(files: &[usize], work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    match files {
        [] | [_] => files.iter().map(|&file| work(file)).collect(),
        _ => files.par_iter().map(|&file| work(file)).collect(),
    }
}

/// Names the clips, and resamples them as the request asks.
fn finish(file: &ClipFile, bound: bind::Bound, request: &Request, mut reading: Reading) -> Result<(Summary, Loaded)> {
    let takes = Numbering::within_a_file(bound.clips.iter().map(|clip| clip.name.clone()));
    let mut clips = Vec::with_capacity(takes.len());
    for (mut clip, take) in bound.clips.into_iter().zip(&takes) {
        clip.name = file.plain_name(take, takes.len() == 1).to_owned();
        clip.source = file.name().to_owned();
        if request.spline {
            clip = spline::splined(&clip);
        }
        if let Some(rate) = request.bake {
            let keys = bake::key_count(&clip, rate) as u64;
            reading.budget.spend_keys(keys).at(|| format!("baking {rate} samples a second"))?;
            clip = bake::baked(&clip, rate);
        }
        clips.push(Arc::new(clip));
    }
    let summary = Summary {
        takes,
        durations: clips.iter().map(|clip| clip.duration).collect(),
        warnings: reading.warnings,
        files: reading.files,
        copyright: bound.copyright,
    };
    Ok((summary, Loaded::new(clips, bound.retargeted)))
}
