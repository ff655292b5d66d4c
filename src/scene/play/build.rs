//! Turns the names of a scene into models and indices, once, so that a frame looks nothing up.

use std::path::Path;

use super::{Actor, Scene};
use crate::error::{Locate, Result};
use crate::formats::files;
use crate::library::Request;
use crate::scene::file::toml_file::{Fault, Under, require};
use crate::scene::file::{ActorSpec, Cue, Keeping, Models, SceneSpec};
use crate::text;

impl Models<'_> {
    /// Holds the models of a scene already.
    pub fn of(scene: &Scene) -> Self {
        Self::default().and_those_of(scene)
    }

    pub fn and_those_of(self, scene: &Scene) -> Self {
        self.holding(scene.requests.iter().cloned().zip(scene.actors.iter().map(|actor| actor.model.clone())))
    }
}

impl Scene {
    /// Loads a scene file with its models and clips.
    ///
    /// # Errors
    /// A mistake in the file is reported with its line and the nearest valid name.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = files::read_text(path)?;
        let build = |spec: SceneSpec| {
            Self::build(spec, files::folder_of(path), &mut Models::default())
                .map_err(|fault| fault.located(Some(&text)))
        };
        SceneSpec::parse(&text).and_then(build).in_file(path)
    }

    pub(crate) fn build(mut spec: SceneSpec, folder: &Path, models: &mut Models) -> Result<Self, Fault> {
        require(!spec.actors.is_empty(), "version", "the scene has no [[actor]]")?;
        spec.camera.and_then(|camera| camera.fault()).map_or(Ok(()), |fault| Err(Fault::new("camera", fault)))?;
        spec.follow_controllers(folder, models)?;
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
                require(
                    actor.source_fps.is_none_or(|rate| crate::formats::SOURCE_RATES.contains(&rate)),
                    "source_fps",
                    "source_fps is a number of frames a second, from 0.001 to 10,000",
                )?;
                let model = models.get_for_an_actor(request)?;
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
        // A prop's springs depend on the cues of its carrier.
        self.actors.iter().for_each(|actor| actor.outdate_springs(self.latest_cue));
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

    /// A model or a clip file that has import settings, which its actor does not follow.
    pub(crate) fn ignored_project(&self) -> Option<&Path> {
        let ignoring = self.requests.iter().filter(|request| !request.follows_project);
        let mut named = ignoring.flat_map(|request| request.model.iter().chain(request.clips.first()));
        named.find(|file| crate::library::has_settings(file)).map(|file| file.as_path())
    }

    /// A cue with its action's settings filled in.
    pub(crate) fn full_cue(&self, index: usize) -> Cue {
        let cue = &self.spec.cues[index];
        self.spec
            .actor_of(cue)
            .and_then(|actor| with_action(&self.spec.actors[actor], cue).ok())
            .unwrap_or_else(|| cue.clone())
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
    require(cue.button.is_none(), "button", "a cue has no button; to bind one, write an [[actor.action]]")?;
    let actor = cue.actor.as_ref().map_or(Ok(0), |name| find_actor(spec, name)).under("actor")?;
    actors[actor].cue(&with_action(&spec.actors[actor], cue)?, index)
}

fn with_action(actor: &ActorSpec, cue: &Cue) -> Result<Cue, Fault> {
    let Some(name) = &cue.action else { return Ok(cue.clone()) };
    require(cue.play.is_none() && !cue.stop, "action", "a cue has one of play, action and stop, not several")?;
    let unknown = || text::unknown("action", name, actor.actions.iter().filter_map(|action| action.name.as_deref()));
    let action =
        actor.actions.iter().find(|action| action.name.as_ref() == Some(name)).ok_or_else(unknown).under("action")?;
    Ok(cue.with_action(action))
}
