//! One model in a scene, with every name in its settings checked and resolved.

use std::sync::{Arc, OnceLock};

use glam::{Mat4, Vec3};

use super::goal::{Aim, Goal};
use super::hiding::Hiding;
use super::repertoire::Repertoire;
use crate::animation::locomotion::Locomotion;
use crate::animation::machine::Run;
use crate::animation::offsets;
use crate::animation::root_motion::{Ground, RootMotion};
use crate::animation::springs::Swinging;
use crate::animation::travel::Travel;
use crate::animation::{Event, Layer, Rig, SkinMatrix, Transform, WeightBy, to_skin_matrix};
use crate::error::{Result, ensure};
use crate::library::{ClipId, Model};
use crate::locking::lock;
use crate::scene::file::pairing::Pairs;
use crate::scene::file::toml_file::{Fault, Under, require};
use crate::scene::file::{self, ActorSpec, OverrideSpec, RelativeTo, Up};
use crate::text;

/// The names that plays and spaces hold as indices, and the markers that the user gave.
#[derive(Clone, Debug, Default)]
pub struct Names {
    pub spaces: Vec<String>,
    pub parameters: Vec<String>,
    /// As they were given, for a later space to hold one.
    pub space_specs: Vec<file::Space>,
    pub pairs: Pairs,
    pub markers: Vec<(ClipId, Vec<f64>)>,
    /// Those that a game gave, which win over the model's.
    pub events: Vec<(ClipId, Vec<Event>)>,
}

/// A machine on its layer.
#[derive(Clone, Debug)]
pub struct Running {
    pub layer: usize,
    pub spec: Arc<file::Machine>,
    pub run: Run,
    /// The machine that it goes along with.
    pub leader: Option<usize>,
    /// It has taken as many steps as it may keep.
    pub(super) is_exhausted: bool,
}

/// A copy of an actor whose machines have gone further. A clone has none, as it is about to be changed.
#[derive(Debug, Default)]
pub(super) struct Later(OnceLock<Box<Actor>>);

impl Later {
    pub fn get_or_init(&self, make: impl FnOnce() -> Actor) -> &Actor {
        self.0.get_or_init(|| make().into())
    }

    pub fn clear(&mut self) {
        self.0.take();
    }
}

impl Clone for Later {
    fn clone(&self) -> Self {
        Self::default()
    }
}

#[derive(Clone, Debug)]
pub struct Actor {
    pub model: Arc<Model>,
    pub clips: Repertoire,
    pub layers: Vec<Layer>,
    pub layer_names: Vec<String>,
    pub placement: Mat4,
    pub up: Up,
    /// The actor and the node that carry it.
    pub attached_to: Option<(usize, usize)>,
    pub visible: bool,
    pub hiding: Hiding,
    pub overrides: Vec<(usize, SkinMatrix)>,
    pub(super) goals: Vec<Goal>,
    /// Indices into the flat list of morph weights, with the weight to show.
    pub(super) morphs: Vec<(usize, f32)>,
    /// The same for a VRM's expressions.
    pub(super) expressions: Vec<(usize, f32)>,
    pub root_motion: RootMotion,
    /// Set if the clips' turns are taken out of their poses, and go into the travel.
    pub(super) unturned: Option<Ground>,
    pub travel: Travel,
    pub locomotion: Locomotion,
    /// `None` until it has a space or markers.
    pub(super) names: Option<Box<Names>>,
    /// The earliest time from which cues have changed the way over the ground.
    pub(super) unplanned_from: f64,
    pub machines: Vec<Running>,
    /// From this time on its machines have plays that it does not hold; [`Self::at`] has them.
    pub(super) horizon: f64,
    pub(super) later: Later,
    /// `None` unless it has springs and they are on.
    pub swinging: Option<Box<Swinging>>,
}

impl Actor {
    /// At the origin, with one layer and no cues.
    pub fn at_rest(model: Arc<Model>) -> Self {
        Self {
            layers: vec![Layer::new(true)],
            layer_names: vec![file::BASE_LAYER.to_owned()],
            placement: Mat4::IDENTITY,
            up: Up::Y,
            attached_to: None,
            visible: true,
            clips: Repertoire::default(),
            hiding: Hiding::new(&model.figure, &[], &[]),
            overrides: Vec::new(),
            goals: Vec::new(),
            morphs: Vec::new(),
            expressions: Vec::new(),
            root_motion: RootMotion::Authored,
            unturned: None,
            travel: Travel::default(),
            locomotion: Locomotion::NONE,
            names: None,
            unplanned_from: f64::NEG_INFINITY,
            machines: Vec::new(),
            horizon: f64::INFINITY,
            later: Later::default(),
            swinging: None,
            model,
        }
    }

    pub fn new(model: Arc<Model>, spec: &ActorSpec) -> Result<Self, Fault> {
        nodes(&model, &spec.hide).under("hide")?;
        nodes(&model, &spec.unhide).under("unhide")?;
        let mut actor = Self {
            layers: Vec::new(),
            layer_names: Vec::new(),
            placement: spec.placement(),
            up: spec.up,
            visible: spec.visible,
            clips: Repertoire::tied_to(spec.clip_files.clone()),
            hiding: Hiding::new(&model.figure, &spec.hide, &spec.unhide),
            ..Self::at_rest(model)
        };
        actor.set_root_motion(spec.root_motion);
        actor.set_springs(spec.springs);
        actor.add_locomotion(spec)?;
        for (index, layer) in spec.layers_or_base().iter().enumerate() {
            actor.add_layer(layer).under(index).under("layer")?;
        }
        for (index, machine) in spec.machines.iter().enumerate() {
            actor.add_machine(machine).under(index).under("machine")?;
        }
        actor.wind_clocks(f64::NEG_INFINITY).under("machine")?;
        for entry in 0..spec.clip_entries.len() {
            actor.check_events(entry).under("events").under(entry).under("clip")?;
        }
        for (index, item) in spec.overrides.iter().enumerate() {
            actor.add_override(item).under(index).under("override")?;
        }
        for (name, &weight) in &spec.morphs {
            actor.set_morph(name, weight as f32).under(name).under("morphs")?;
        }
        for (name, &weight) in &spec.expressions {
            actor.set_expression(name, weight).under(name).under("expressions")?;
        }
        for index in 0..spec.actions.len() {
            actor.check_action(&spec.actions[index], &spec.actions[..index]).under(index).under("action")?;
        }
        Ok(actor)
    }

    pub fn add_layer(&mut self, spec: &file::Layer) -> Result<(), Fault> {
        require(!self.layer_names.contains(&spec.name), "name", format!("two layers are named {:?}", spec.name))?;
        let mut layer = Layer::new(self.layers.is_empty());
        (layer.weight, layer.additive, layer.fades) = (fraction(spec.weight, "weight")?, spec.additive, spec.fades);
        (layer.pauses, layer.pauses_below, layer.fills_gaps) = (spec.pause, spec.pause_below, spec.fill_gaps);
        (layer.adds_before, layer.mixes_from_rest) = (spec.add_before, spec.mix_from_rest);
        let hides_all = !spec.additive && [&spec.mask, &spec.nodes, &spec.exclude].iter().all(|nodes| nodes.is_empty());
        require(
            hides_all || !spec.pause_below,
            "pause_below",
            "a layer that adds or has a mask never hides those below",
        )?;
        require(!spec.below_zero || !spec.weight_by.is_empty(), "below_zero", "below_zero needs weight_by")?;
        if !spec.weight_by.is_empty() {
            let parameters = spec.weight_by.iter().map(|name| self.parameter_named(name)).collect();
            layer.weight_by = Some(WeightBy { parameters, sign: if spec.below_zero { -1.0 } else { 1.0 } }.into());
        }
        layer.set_mask(
            &self.model.figure.skeleton,
            &nodes(&self.model, &spec.mask).under("mask")?,
            &nodes(&self.model, &spec.nodes).under("nodes")?,
            &nodes(&self.model, &spec.exclude).under("exclude")?,
        );
        if let Some(relative_to) = &spec.relative_to {
            require(spec.additive, "relative_to", "relative_to needs additive = true")?;
            let moment = match relative_to {
                RelativeTo::Rest(_) => None,
                RelativeTo::Clip(moment) => {
                    require(moment.time.is_finite(), "relative_to", "the time is not finite")?;
                    Some((self.clips.index_of(&moment.clip, &self.model).under("relative_to")?, moment.time))
                }
            };
            layer.zero = Some(offsets::zero(&self.rig(), moment, self.up.ground()));
        }
        self.layers.push(layer);
        self.layer_names.push(spec.name.clone());
        Ok(())
    }

    /// Its motion is no longer what it was from this time on.
    pub(super) fn outdate_springs(&self, time: f64) {
        self.swinging.iter().for_each(|swinging| lock(&swinging.history).outdate(time));
    }

    pub fn find_layer(&self, name: &str) -> Result<usize> {
        text::position("layer", name, self.layer_names.iter().map(String::as_str))
    }

    pub fn rig(&self) -> Rig<'_> {
        rig(&self.model, &self.clips, &self.locomotion, self.unturned)
    }

    pub fn duration(&self) -> f64 {
        let ends = self.layers.iter().flat_map(|layer| {
            layer.plays().iter().map(|play| match play.source.space() {
                Some(_) => layer.end_of(&self.rig(), play, play.at).max(play.at + play.easing()),
                None => play.at + play.easing().max(play.timing.end_after(0.0)),
            })
        });
        let parameters = self.locomotion.parameters.iter().chain([&self.locomotion.heading]);
        ends.chain(parameters.map(|parameter| parameter.settles_at()))
            .chain(self.machines.iter().map(|machine| machine.run.last_input()))
            .chain(self.locomotion.flights.last().map(|flight| flight.lands_at()))
            .fold(0.0, f64::max)
    }

    fn add_override(&mut self, spec: &OverrideSpec) -> Result<(), Fault> {
        let node = self.model.figure.find_node(&spec.node).under("node")?;
        let weight = fraction(spec.weight, "weight")? * f32::from(spec.enabled);
        let full = file::transform(spec.position, spec.rotation, spec.scale);
        let weighted = Transform {
            translation: full.translation * weight,
            rotation: glam::Quat::IDENTITY.slerp(full.rotation, weight),
            scale: Vec3::ONE.lerp(full.scale, weight),
        };
        self.overrides.push((node, to_skin_matrix(&weighted.matrix())));

        let (figure, aim) = (&self.model.figure, |target| Aim { target: file::vector(target), weight });
        if let Some(target) = spec.reach {
            self.goals.push(Goal::reach(figure, node, self.up, aim(target)).under("reach")?);
        }
        self.goals.extend(spec.look_at.map(|target| Goal::look_at(figure, node, self.up, aim(target))));
        Ok(())
    }

    fn set_expression(&mut self, name: &str, weight: f64) -> Result<()> {
        ensure!((0.0..=1.0).contains(&weight), "{name} is {weight}, and must be from 0 to 1");
        let all = self.model.figure.expressions();
        let unknown = || text::unknown("expression", name, all.clone().map(|(known, _)| known));
        let (_, index) = all.clone().find(|(known, _)| *known == name).ok_or_else(unknown)?;
        self.expressions.push((index, weight as f32));
        Ok(())
    }

    fn set_morph(&mut self, name: &str, weight: f32) -> Result<()> {
        let before = self.morphs.len();
        self.morphs.extend(
            self.model.figure.morph_targets().filter(|(known, _)| *known == name).map(|(_, index)| (index, weight)),
        );
        if self.morphs.len() == before {
            // Release 0.1.0 numbered some targets whose names it did not read.
            let number = name.strip_prefix("morph_").and_then(|number| number.parse::<usize>().ok());
            let figure = &self.model.figure;
            let parts = figure
                .parts
                .iter()
                .filter(|part| number.is_some_and(|number| number < figure.meshes[part.mesh].morph_names.len()));
            self.morphs
                .extend(parts.filter_map(|part| Some((figure.skeleton.weight_range(part.node).nth(number?)?, weight))));
        }
        if self.morphs.len() == before {
            Err(text::unknown("morph target", name, self.model.figure.morph_targets().map(|(known, _)| known)))
        } else {
            Ok(())
        }
    }
}

/// [`Actor::rig`] from its parts, which leaves the others free to change.
pub(super) fn rig<'a>(
    model: &'a Model,
    clips: &'a Repertoire,
    locomotion: &'a Locomotion,
    unturned: Option<Ground>,
) -> Rig<'a> {
    Rig { skeleton: &model.figure.skeleton, clips, locomotion, unturned }
}

fn nodes(model: &Model, names: &[String]) -> Result<Vec<usize>, Fault> {
    names.iter().enumerate().map(|(index, name)| model.figure.find_node(name).under(index)).collect()
}

pub fn fraction(value: f64, key: &str) -> Result<f32, Fault> {
    require((0.0..=1.0).contains(&value), key, format_args!("{key} is {value}, and must be from 0 to 1"))
        .map(|()| value as f32)
}
