//! The scene being edited, its file, and its history.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use super::origin::Origin;
use super::takes;
use crate::error::{Locate, Result, error};
use crate::formats::files;
use crate::library::Model;
use crate::scene::file::{CameraSpec, SceneSpec, is_a_file};
use crate::scene::play::open::{Opened, Source};
use crate::scene::{Cue, Scene};

const MAX_UNDO: usize = 200;
/// In all the steps together: each is a whole scene, and an hour of driving is many thousands of cues.
const MAX_UNDO_CUES: usize = 400_000;

pub struct Document {
    pub scene: Scene,
    pub source: Option<Source>,
    pub origin: Origin,
    /// Goes up whenever `scene` is replaced.
    pub revision: u64,
    saved: SceneSpec,
    undo: Vec<SceneSpec>,
    redo: Vec<SceneSpec>,
    /// A drag is under way, and its first change is already in `undo`.
    in_gesture: bool,
}

impl Document {
    pub fn new(Opened { scene, source }: Opened, origin: Origin, revision: u64) -> Self {
        Self {
            saved: scene.spec.clone(),
            scene,
            source,
            origin,
            revision,
            undo: Vec::new(),
            redo: Vec::new(),
            in_gesture: false,
        }
    }

    pub fn has_unsaved_edits(&self) -> bool {
        let (now, saved) = (&self.scene.spec, &self.saved);
        let is_tried_over = takes::has_tries(now) && takes::is_a_take(now);
        if is_tried_over { takes::without_tries(now) != takes::without_tries(saved) } else { now != saved }
    }

    /// Whether more has been changed than what plays when.
    pub fn has_unsaved_settings(&self) -> bool {
        let [now, saved] =
            [&self.scene.spec, &self.saved].map(|spec| (&spec.actors, spec.skinning, &spec.light, &spec.background));
        now != saved
    }

    /// Files that were only opened, with no scene file and nothing done to them.
    pub fn is_untouched(&self) -> bool {
        self.source.is_none() && self.undo.is_empty() && self.redo.is_empty() && !self.has_unsaved_edits()
    }

    /// As if it had been opened like this: there is nothing to undo or to save.
    pub fn forget_history(&mut self) {
        self.saved = self.scene.spec.clone();
        self.undo.clear();
    }

    pub fn is_built_in(&self) -> bool {
        self.origin.files.is_empty() && self.scene.actors.len() == 1
    }

    pub fn name(&self) -> String {
        self.origin.files.first().map_or_else(|| "built-in character".to_owned(), |file| files::name(file))
    }

    /// Makes the present scene one step to undo, unless a drag has done so already.
    pub fn remember(&mut self, is_gesture: bool) {
        if !(is_gesture && self.in_gesture) {
            self.undo.push(self.scene.spec.clone());
            let kept = (MAX_UNDO_CUES / self.scene.spec.cues.len().max(1)).clamp(2, MAX_UNDO);
            self.undo.drain(..self.undo.len().saturating_sub(kept));
        }
        self.redo.clear();
        self.in_gesture = is_gesture;
    }

    /// A change that failed is nothing to undo.
    pub fn drop_idle_step(&mut self) {
        self.undo.pop_if(|spec| *spec == self.scene.spec);
    }

    pub fn end_gesture(&mut self) {
        self.in_gesture = false;
    }

    pub fn can_step(&self, back: bool) -> bool {
        !if back { &self.undo } else { &self.redo }.is_empty()
    }

    /// The scene to go back or forward to.
    pub fn step(&mut self, back: bool) -> Option<SceneSpec> {
        let (from, to) = if back { (&mut self.undo, &mut self.redo) } else { (&mut self.redo, &mut self.undo) };
        self.in_gesture = false;
        from.pop().inspect(|_| to.push(self.scene.spec.clone()))
    }

    pub fn replace(&mut self, scene: Scene) {
        self.scene = scene;
        self.revision += 1;
    }

    /// No cue may come after it.
    pub fn append(&mut self, cue: Cue) -> Result<()> {
        self.revision += 1;
        self.scene.append(cue)
    }

    /// The scene file changed on disk. What was showing stays one undo away.
    pub fn reread(&mut self, Opened { scene, source }: Opened) {
        self.remember(false);
        self.undo.iter_mut().for_each(|spec| spec.rebase(&self.scene.folder, &scene.folder));
        (self.saved, self.source) = (scene.spec.clone(), source);
        self.replace(scene);
    }

    /// The scene with another choice of its cues.
    pub fn with_cues(&self, spec: SceneSpec) -> Result<Cow<'_, Scene>> {
        if spec == self.scene.spec { Ok(Cow::Borrowed(&self.scene)) } else { self.scene.rebuilt(spec).map(Cow::Owned) }
    }

    /// The same as a file at `path` has to spell it.
    pub fn spec_for(&self, spec: SceneSpec, path: &Path, camera: CameraSpec) -> SceneSpec {
        // A shelved cue's clip may be gone, and is saved all the same.
        let lasting = self.with_cues(spec.clone()).map_or(spec, |scene| scene.lasting_spec());
        let mut spec = SceneSpec { camera: Some(camera), ..lasting };
        spec.rebase(&self.scene.folder, files::folder_of(path));
        spec.make_portable(files::folder_of(path), self.source.as_ref().map(|source| source.text.as_str()));
        spec
    }

    pub fn save(&mut self, path: &Path, camera: CameraSpec, time: f64) -> Result<()> {
        // Such a change would have been reloaded if it could be read; someone is in the middle of it.
        let is_changed =
            |source: &Source| source.path == path && files::read_text(path).is_ok_and(|text| text != source.text);
        if self.source.as_ref().is_some_and(is_changed) {
            return Err(error!("the file has changes that could not be loaded; mend it, or save under another name"))
                .in_file(path);
        }
        let text = self
            .spec_for(takes::kept(&self.scene, time), path, camera)
            .save(path, self.source.as_ref().map(|source| source.text.as_str()))?;
        self.source = Some(Source { path: path.into(), text });
        self.origin = Origin::of(vec![path.into()]);
        self.saved = self.scene.spec.clone();
        Ok(())
    }

    /// A name beside the first model, for a scene that has no file yet.
    pub fn suggested_path(&self) -> PathBuf {
        let beside_model = || self.origin.files.first().map_or("scene.toml".into(), |file| file.with_extension("toml"));
        self.source.as_ref().map_or_else(beside_model, |source| source.path.clone())
    }

    /// Every file and folder whose change calls for a reload.
    pub fn watched(&self) -> Vec<PathBuf> {
        let light = self.scene.spec.light.iter().filter(|light| is_a_file(light));
        let scene = self.source.as_ref().map(|source| &source.path);
        let named = self.scene.models().flat_map(Model::sources).chain(scene).cloned();
        named.chain(light.map(|light| files::find_or_join(&self.scene.folder, light))).collect()
    }
}
