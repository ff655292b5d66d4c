//! Turns the names of a scene into models and indices, once, so that a frame looks nothing up.

use std::path::Path;
use std::sync::Arc;

use super::cue::Keeping;
use super::spec::{ActorSpec, BUILT_IN, SceneSpec, Up};
use super::toml_file::{Fault, Under, require};
use super::{Actor, Cue, Scene};
use crate::authoring::retarget::Contacts;
use crate::error::Result;
use crate::formats::files;
use crate::library::{EditRequest, Model, Progress, Request};
use crate::text;

/// Loads each model once, however many actors or shots ask for it.
#[derive(Default)]
pub struct Models<'a> {
    loaded: Vec<(Request, Result<Arc<Model>>)>,
    progress: Option<Progress<'a>>,
}

impl<'a> Models<'a> {
    /// Holds the models of a scene already.
    pub fn of(scene: &Scene) -> Self {
        Self {
            loaded: scene
                .requests
                .iter()
                .cloned()
                .zip(scene.actors.iter().map(|actor| Ok(actor.model.clone())))
                .collect(),
            progress: None,
        }
    }

    pub fn and_those_of(mut self, scene: &Scene) -> Self {
        self.loaded.append(&mut Self::of(scene).loaded);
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

impl ActorSpec {
    pub fn request(&self, folder: &Path) -> Request {
        let path = |written: &String| files::find_or_join(folder, written);
        Request {
            model: (self.model != BUILT_IN).then(|| path(&self.model)),
            clips: self.clips.iter().map(path).collect(),
            texture: self.texture.as_ref().map(path),
            textures: self.textures.iter().map(|(material, image)| (material.clone(), path(image))).collect(),
            turns_over: self.up == Up::Z && files::has_extension(&self.model, "x"),
            spline: self.spline,
            bake: self.bake,
            retarget: self.retarget,
            bone_map: self.bone_map.clone().into_iter().collect(),
            contacts: Contacts { feet: self.plant_feet, hands: self.join_hands },
            standing: self.standing.clone(),
            source_standing: self.source_standing.clone(),
            bare_clips: false,
        }
    }

    /// The model with this actor's clip entries.
    pub fn edited(&self, model: &Arc<Model>) -> Result<Arc<Model>, Fault> {
        let request =
            EditRequest { specs: self.clip_entries.clone(), files: self.clip_files.clone(), ground: self.up.ground() };
        model.edited(request).or_else(|fault| Err(fault.error).under(fault.key).under(fault.entry).under("clip"))
    }
}

impl Scene {
    pub(crate) fn build(spec: SceneSpec, folder: &Path, models: &mut Models) -> Result<Self, Fault> {
        require(!spec.actors.is_empty(), "version", "the scene has no [[actor]]")?;
        spec.camera.and_then(|camera| camera.fault()).map_or(Ok(()), |fault| Err(Fault::new("camera", fault)))?;
        let requests: Vec<Request> = spec.actors.iter().map(|actor| actor.request(folder)).collect();
        let mut actors = Vec::new();
        for (index, (actor, request)) in spec.actors.iter().zip(&requests).enumerate() {
            let mut build = || {
                require(
                    spec.actors[..index].iter().all(|other| other.name != actor.name),
                    "name",
                    format!("two actors are named {:?}", actor.name),
                )?;
                require(
                    actor.bake.is_none_or(|rate| rate > 0.0 && rate.is_finite()),
                    "bake",
                    "bake is a number of samples a second, above 0",
                )?;
                let model =
                    models.get(request).or_else(|error| Err(error.clone()).under(error.key().unwrap_or("clips")))?;
                Actor::new(actor.edited(&model)?, actor)
            };
            actors.push(build().under(index).under("actor")?);
        }
        for index in 0..actors.len() {
            actors[index].attached_to =
                attachment(&spec, &actors, index).under("attach").under(index).under("actor")?;
        }
        let order = attachment_order(&spec, &actors)?;

        // `wait` and "already looping" depend on what came before in time, not in the file.
        let mut by_time: Vec<(usize, &Cue)> =
            spec.cues.iter().enumerate().filter(|(_, cue)| cue.keeping != Keeping::Shelved).collect();
        by_time.sort_by(|a, b| a.1.at.unwrap_or(0.0).total_cmp(&b.1.at.unwrap_or(0.0)));
        let latest_cue = by_time.last().map_or(f64::NEG_INFINITY, |(_, cue)| cue.at.unwrap_or(0.0));
        for (index, cue) in by_time {
            send(&spec, &mut actors, cue, index).under(index).under("cue")?;
        }
        actors.iter_mut().for_each(Actor::plan);
        Ok(Self { spec, folder: folder.into(), actors, order, requests, latest_cue })
    }

    /// Adds a cue at the cost of that cue alone. No cue may come after it.
    pub(crate) fn append(&mut self, cue: Cue) -> Result<()> {
        send(&self.spec, &mut self.actors, &cue, self.spec.cues.len())?;
        self.actors.iter_mut().for_each(Actor::plan);
        self.latest_cue = cue.at.unwrap_or(0.0);
        self.spec.cues.push(cue);
        Ok(())
    }

    /// The cue that [`Self::append`] would make this scene into `spec` with, if there is one.
    pub(crate) fn one_more_cue_in<'a>(&self, spec: &'a SceneSpec) -> Option<&'a Cue> {
        let (SceneSpec { version, skinning, light, background, camera, actors, cues }, own) = (spec, &self.spec);
        let (last, others) = cues.split_last()?;
        let is_alike = (version, skinning, camera, actors) == (&own.version, &own.skinning, &own.camera, &own.actors)
            && (light, background) == (&own.light, &own.background);
        (is_alike && last.at.unwrap_or(0.0) >= self.latest_cue && *others == own.cues).then_some(last)
    }

    /// The same files with other settings; reads only what the change needs.
    pub(crate) fn rebuilt(&self, spec: SceneSpec) -> Result<Self> {
        Ok(Self::build(spec, &self.folder, &mut Models::of(self))?)
    }
}

fn find_actor(spec: &SceneSpec, name: &str) -> Result<usize> {
    text::position("actor", name, spec.actors.iter().map(|actor| actor.name.as_str()))
}

fn attachment(spec: &SceneSpec, actors: &[Actor], index: usize) -> Result<Option<(usize, usize)>, Fault> {
    let Some(attach) = &spec.actors[index].attach else { return Ok(None) };
    let carrier = find_actor(spec, &attach.actor).under("actor")?;
    Ok(Some((carrier, actors[carrier].model.figure.find_node(&attach.node).under("node")?)))
}

fn attachment_order(spec: &SceneSpec, actors: &[Actor]) -> Result<Vec<usize>, Fault> {
    let carriers = |actor: usize| {
        std::iter::successors(Some(actor), |&actor| Some(actors[actor].attached_to?.0)).take(actors.len() + 1)
    };
    if let Some(actor) = (0..actors.len()).find(|&actor| carriers(actor).skip(1).any(|carrier| carrier == actor)) {
        let names = carriers(actor)
            .skip(1)
            .take_while(|&carrier| carrier != actor)
            .chain([actor])
            .map(|actor| spec.actors[actor].name.as_str());
        let chain: Vec<&str> = [spec.actors[actor].name.as_str()].into_iter().chain(names).collect();
        return Err(Fault::new(
            &format!("actor.{actor}.attach"),
            format!("the attachments form a loop: {}", chain.join(" → ")),
        ));
    }
    let mut order: Vec<usize> = (0..actors.len()).collect();
    order.sort_by_cached_key(|&actor| carriers(actor).count());
    Ok(order)
}

fn send(spec: &SceneSpec, actors: &mut [Actor], cue: &Cue, index: usize) -> Result<(), Fault> {
    require(cue.name.is_none(), "name", "a cue has no name; to name one, write an [[actor.action]]")?;
    require(cue.key.is_none(), "key", "a cue has no key; to bind one, write an [[actor.action]]")?;
    let actor = cue.actor.as_ref().map_or(Ok(0), |name| find_actor(spec, name)).under("actor")?;
    actors[actor].cue(&with_action(&spec.actors[actor], cue)?, index)
}

pub(super) fn with_action(actor: &ActorSpec, cue: &Cue) -> Result<Cue, Fault> {
    let Some(name) = &cue.action else { return Ok(cue.clone()) };
    require(cue.play.is_none() && !cue.stop, "action", "a cue has one of play, action and stop, not several")?;
    let unknown = || text::unknown("action", name, actor.actions.iter().filter_map(|action| action.name.as_deref()));
    let action =
        actor.actions.iter().find(|action| action.name.as_ref() == Some(name)).ok_or_else(unknown).under("action")?;
    Ok(cue.with_action(action))
}
