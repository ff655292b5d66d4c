//! From the files that an actor names to its model.

use std::path::Path;
use std::sync::Arc;

use super::toml_file::{Fault, Under};
use super::{ActorSpec, BUILT_IN, SceneSpec, Up, lending};
use crate::authoring::retarget::Contacts;
use crate::error::Result;
use crate::formats::files;
use crate::library::{EditRequest, Model, Progress, Request, SpringFault, resolved_springs};

/// Loads each model once, however many actors or shots ask for it.
#[derive(Default)]
pub struct Models<'a> {
    loaded: Vec<(Request, Result<Arc<Model>>)>,
    progress: Option<Progress<'a>>,
}

impl<'a> Models<'a> {
    /// Holds these models already.
    pub fn holding(mut self, models: impl Iterator<Item = (Request, Arc<Model>)>) -> Self {
        self.loaded.extend(models.map(|(request, model)| (request, Ok(model))));
        self
    }

    /// Tells `progress` each file before it is read.
    pub fn reporting(self, progress: Progress<'a>) -> Self {
        Self { progress: Some(progress), ..self }
    }

    pub fn get(&mut self, request: &Request) -> Result<Arc<Model>> {
        if let Some((_, model)) = self.loaded.iter().find(|(known, _)| known == request) {
            return model.clone();
        }
        let model = crate::library::load(request, self.progress.unwrap_or(&|_| {})).map(Arc::new);
        self.loaded.push((request.clone(), model.clone()));
        model
    }

    /// The same, with an error at the actor's key that caused it.
    pub fn get_for_an_actor(&mut self, request: &Request) -> Result<Arc<Model>, Fault> {
        self.get(request).or_else(|error| Err(error.clone()).under(error.key().unwrap_or("clips")))
    }

    /// Whether `spec` can be built without reading a file.
    pub fn suffice_for(&self, spec: &SceneSpec, folder: &Path) -> bool {
        spec.actors.iter().enumerate().all(|(index, actor)| {
            let request = actor.request(folder);
            let has_clips =
                |model: &Model| spec.clips_of(index).all(|clip| model.has_at_hand(clip, actor.file_of(clip)));
            self.loaded.iter().any(|(known, model)| *known == request && model.as_deref().is_ok_and(has_clips))
        })
    }
}

impl SceneSpec {
    pub fn follow_controllers(&mut self, folder: &Path, models: &mut Models) -> Result<(), Fault> {
        for (index, actor) in self.actors.iter_mut().enumerate().filter(|(_, actor)| actor.controller.is_some()) {
            let model = models.get_for_an_actor(&actor.request(folder));
            model.and_then(|model| actor.follow_controller(&model)).under(index).under("actor")?;
        }
        Ok(())
    }
}

impl ActorSpec {
    pub fn request(&self, folder: &Path) -> Request {
        let path = |written: &String| files::find_or_join(folder, written);
        Request {
            model: (self.model != BUILT_IN).then(|| path(&self.model)),
            clips: self.clips.iter().map(path).collect(),
            texture: self.texture.as_ref().map(path),
            textures: self.textures.iter().map(|(material, image)| (material.clone(), path(image))).collect(),
            turns_over: self.up == Up::Z && files::has_extension(&self.model, "x"),
            controller: self.controller.as_ref().map(path),
            follows_project: self.project || self.controller.is_some(),
            source_fps: self.source_fps,
            spline: self.spline,
            bake: self.bake,
            retarget: self.retarget,
            bone_map: self.bone_map.clone().into_iter().collect(),
            chains: self.chains.clone().into_iter().collect(),
            contacts: Contacts { feet: self.plant_feet, hands: self.join_hands },
            standing: self.standing.clone(),
            source_standing: self.source_standing.clone(),
            bare_clips: false,
        }
    }

    /// Takes on the layers and machines of the controller that the model was loaded with, if there is one.
    pub fn follow_controller(&mut self, model: &Model) -> Result<(), Fault> {
        lending::lent_to(self, model).map_or(Ok(()), |lent| self.borrow(lent))
    }

    /// The model with this actor's clip entries.
    pub fn edited(&self, model: &Arc<Model>) -> Result<Arc<Model>, Fault> {
        let springs = (!self.own_springs.is_empty() || !self.colliders.is_empty())
            .then(|| resolved_springs(&model.figure, &self.own_springs, &self.colliders).map(Arc::new))
            .transpose()
            .or_else(|SpringFault(table, entry, key, error)| Err(error).under(key).under(entry).under(table))?;
        let bakes_driven = self.root_motion == crate::animation::root_motion::RootMotion::Drive
            && self.clip_entries.iter().any(|entry| entry.bake_springs);
        let (specs, files) = (self.clip_entries.clone(), self.clip_files.clone());
        let request = EditRequest { specs, files, ground: self.up.ground(), springs, bakes_driven };
        model.edited(request).or_else(|fault| Err(fault.error).under(fault.key).under(fault.entry).under("clip"))
    }
}
