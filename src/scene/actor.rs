//! One model in a scene, with every name in its settings checked and resolved.

use std::sync::Arc;

use glam::{Mat4, Vec3};

use super::Cue;
use super::goal::{Aim, Goal};
use super::hiding::Hiding;
use super::repertoire::Repertoire;
use super::spec::{self, ActorSpec, OverrideSpec, Up};
use super::toml_file::{Fault, Under, require};
use crate::animation::root_motion::{RootMotion, Travel};
use crate::animation::{Layer, Looping, Play, Rig, SkinMatrix, Timing, Transform, to_skin_matrix};
use crate::error::Result;
use crate::library::Model;
use crate::text;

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
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub visible: bool,
    pub hiding: Hiding,
    pub(super) overrides: Vec<(usize, SkinMatrix)>,
    pub(super) goals: Vec<Goal>,
    /// Indices into the flat list of morph weights, with the weight to show.
    pub(super) morphs: Vec<(usize, f32)>,
    pub(super) root_motion: RootMotion,
    pub travel: Travel,
}

impl Actor {
    /// At the origin, with one layer and no cues.
    pub fn at_rest(model: Arc<Model>) -> Self {
        Self {
            layers: vec![Layer::new(true)],
            layer_names: vec![spec::BASE_LAYER.to_owned()],
            placement: Mat4::IDENTITY,
            up: Up::Y,
            attached_to: None,
            visible: true,
            clips: Repertoire::default(),
            hiding: Hiding::new(&model.figure, &[], &[]),
            overrides: Vec::new(),
            goals: Vec::new(),
            morphs: Vec::new(),
            root_motion: RootMotion::Authored,
            travel: Travel::default(),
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
            root_motion: spec.root_motion,
            travel: Travel::new(spec.up == Up::Z),
            ..Self::at_rest(model)
        };
        for (index, layer) in spec.layers_or_base().iter().enumerate() {
            actor.add_layer(layer).under(index).under("layer")?;
        }
        for (index, item) in spec.overrides.iter().enumerate() {
            actor.add_override(item).under(index).under("override")?;
        }
        for (name, &weight) in &spec.morphs {
            actor.set_morph(name, weight as f32).under(name).under("morphs")?;
        }
        for index in 0..spec.actions.len() {
            actor.check_action(&spec.actions[index], &spec.actions[..index]).under(index).under("action")?;
        }
        Ok(actor)
    }

    pub fn add_layer(&mut self, spec: &spec::Layer) -> Result<(), Fault> {
        require(!self.layer_names.contains(&spec.name), "name", format!("two layers are named {:?}", spec.name))?;
        let mut layer = Layer::new(self.layers.is_empty());
        (layer.weight, layer.additive, layer.fades) = (fraction(spec.weight, "weight")?, spec.additive, spec.fades);
        layer.set_mask(
            &self.model.figure.skeleton,
            &nodes(&self.model, &spec.mask).under("mask")?,
            &nodes(&self.model, &spec.exclude).under("exclude")?,
        );
        self.layers.push(layer);
        self.layer_names.push(spec.name.clone());
        Ok(())
    }

    pub fn find_layer(&self, name: &str) -> Result<usize> {
        let names = self.layer_names.iter().map(String::as_str);
        names.clone().position(|known| known == name).ok_or_else(|| text::unknown("layer", name, names))
    }

    /// `number` comes back in the play, for finding the cue again.
    pub fn cue(&mut self, cue: &Cue, number: usize) -> Result<(), Fault> {
        let (layer, play) = self.play_of(cue)?;
        self.start(layer, Play { cue: number, ..play }, cue.wait == Some(true));
        Ok(())
    }

    pub(super) fn start(&mut self, layer: usize, play: Play, waits: bool) {
        if let Some(clip) = play.clip {
            self.travel.note(&Rig { skeleton: &self.model.figure.skeleton, clips: &self.clips }, clip);
        }
        self.layers[layer].cue(play, waits, &self.clips);
    }

    pub fn rig(&self) -> Rig<'_> {
        Rig { skeleton: &self.model.figure.skeleton, clips: &self.clips }
    }

    /// How far root motion moves the whole model from where the clips have it. `showing` is working memory.
    pub fn shift(&self, time: f64, showing: &mut Vec<usize>) -> Vec3 {
        let (rig, layers) = (&self.rig(), &self.layers);
        match self.root_motion {
            RootMotion::Authored => Vec3::ZERO,
            RootMotion::InPlace => -self.travel.in_pose(rig, layers, time, showing),
            RootMotion::Accumulate => {
                self.travel.covered(rig, layers, time, showing) - self.travel.in_pose(rig, layers, time, showing)
            }
        }
    }

    /// Call after the last cue.
    pub fn plan_travel(&mut self) {
        let rig = Rig { skeleton: &self.model.figure.skeleton, clips: &self.clips };
        if self.root_motion == RootMotion::Accumulate {
            self.travel.plan(&rig, &self.layers);
        }
    }

    fn play_of(&mut self, cue: &Cue) -> Result<(usize, Play), Fault> {
        require(cue.play.is_some() != cue.stop, "play", "a cue needs exactly one of play, action and stop")?;
        let layer = cue.layer.as_ref().map_or(Ok(0), |name| self.find_layer(name)).under("layer")?;
        let clip = cue.play.as_ref().map(|name| self.clips.index_of(name, &self.model)).transpose().under("play")?;
        for (key, number) in [("at", cue.at), ("fade", cue.fade), ("speed", cue.speed), ("start", cue.start)] {
            require(number.is_none_or(f64::is_finite), key, format_args!("{key} is not finite"))?;
        }
        let fade = cue.fade.unwrap_or(0.0);
        require(fade >= 0.0, "fade", format_args!("fade is {fade}, and cannot be negative"))?;
        let [from, to] = cue.range.unwrap_or([0.0, clip.map_or(0.0, |clip| self.clips[clip].duration.into())]);
        require(
            0.0 <= from && from <= to && to.is_finite(),
            "range",
            "range is [from, to] in seconds, with 0 ≤ from ≤ to",
        )?;

        let (length, speed) = (to - from, cue.speed.unwrap_or(1.0));
        let timing = match cue.hold {
            Some(hold) => Timing {
                from,
                length,
                start: fraction(hold, "hold").map(|_| hold * length)?,
                speed: 0.0,
                looping: Looping::Once,
            },
            None => Timing {
                from,
                length,
                start: cue.start.unwrap_or(if speed < 0.0 { length } else { 0.0 }),
                speed,
                looping: cue.looping.unwrap_or_default(),
            },
        };
        Ok((layer, Play { clip, at: cue.at.unwrap_or(0.0), fade, timing, cue: 0 }))
    }

    fn check_action(&mut self, action: &Cue, earlier: &[Cue]) -> Result<(), Fault> {
        let Some(name) = &action.name else { return Err(Fault::new("name", "an action needs a name")) };
        require(
            earlier.iter().all(|other| other.name != action.name),
            "name",
            format!("two actions are named {name:?}"),
        )?;
        for (key, is_set) in
            [("at", action.at.is_some()), ("actor", action.actor.is_some()), ("action", action.action.is_some())]
        {
            require(!is_set, key, format!("{key} belongs in the [[cue]] that uses the action"))?;
        }
        self.play_of(action).map(drop)
    }

    fn add_override(&mut self, spec: &OverrideSpec) -> Result<(), Fault> {
        let node = self.model.figure.find_node(&spec.node).under("node")?;
        let weight = fraction(spec.weight, "weight")? * f32::from(spec.enabled);
        let full = spec::transform(spec.position, spec.rotation, spec.scale);
        let weighted = Transform {
            translation: full.translation * weight,
            rotation: glam::Quat::IDENTITY.slerp(full.rotation, weight),
            scale: Vec3::ONE.lerp(full.scale, weight),
        };
        self.overrides.push((node, to_skin_matrix(&weighted.matrix())));

        let (skeleton, aim) = (&self.model.figure.skeleton, |target| Aim { target: spec::vector(target), weight });
        if let Some(target) = spec.reach {
            self.goals.push(Goal::reach(skeleton, node, self.up, aim(target)).under("reach")?);
        }
        self.goals.extend(spec.look_at.map(|target| Goal::look_at(skeleton, node, self.up, aim(target))));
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

fn nodes(model: &Model, names: &[String]) -> Result<Vec<usize>, Fault> {
    names.iter().enumerate().map(|(index, name)| model.figure.find_node(name).under(index)).collect()
}

pub fn fraction(value: f64, key: &str) -> Result<f32, Fault> {
    require((0.0..=1.0).contains(&value), key, format_args!("{key} is {value}, and must be from 0 to 1"))
        .map(|()| value as f32)
}
