//! The states of an engine's graph, with their clips and their spaces.

use super::Lender;
use crate::animation::Looping;
use crate::animation::root_motion::Ground;
use crate::animation::travel::mean_velocity;
use crate::formats::WarningKind;
use crate::formats::graph::{self, Child, ClipLink, Motion, Tree};
use crate::library::ClipSpec;
use crate::scene::file::{SampleSpec, Space, State};
use crate::text;

/// Of the model's size: a clip that goes less far stays in place.
const LEAST_TRAVEL: f32 = 0.05;

/// What a motion has come to.
struct Playing {
    source: String,
    looping: Looping,
    /// Of a lap at its `speed`. For a space it is the mean of its samples.
    seconds: f64,
    speed: f64,
}

fn unless_one(speed: f64) -> Option<f64> {
    (speed != 1.0).then_some(speed)
}

impl Lender<'_> {
    /// With the seconds in its lap.
    pub(super) fn state(&mut self, own: &graph::State) -> (State, f64) {
        if let Some(name) = own.speed_by.as_ref().filter(|name| self.lent.parameters.get(*name) == Some(&0.0)) {
            let advice = format!("drive it, or use --set {name}=1");
            self.warn(name, format!("{name:?} starts at 0, so the states whose speed it sets stand still until a script sets it; {advice}"));
        }
        let state = State { speed_by: own.speed_by.clone(), position: own.position, ..State::new(&own.name) };
        match self.playing(&own.motion, &own.name, &own.name) {
            Some(Playing { source, looping, seconds, speed }) => {
                let (play, looping) =
                    ((source != own.name).then_some(source), (looping != Looping::Loop).then_some(looping));
                (State { play, looping, speed: unless_one(own.speed * speed), ..state }, seconds)
            }
            None => {
                let seconds = if let Motion::Nothing(seconds @ 1e-3..) = own.motion { seconds } else { 1.0 };
                (State { speed: unless_one(own.speed / seconds), ..state.stop() }, seconds)
            }
        }
    }

    /// `name` is for its space, if it is a tree.
    fn playing(&mut self, motion: &Motion, state: &str, name: &str) -> Option<Playing> {
        match motion {
            Motion::Nothing(_) => None,
            Motion::Clip(link) => self.clip(link, state),
            Motion::Tree(tree) => self.space(tree, state, name),
        }
    }

    fn clip(&mut self, link: &ClipLink, state: &str) -> Option<Playing> {
        let lacks = |why| {
            self.model.warn_of_controller(
                WarningKind::MissingClip,
                state,
                format!("the state {state:?} lacks a clip: {why}"),
            )
        };
        let found = self.model.linked_clip(link).map_err(lacks).ok()?;
        let (clip, source, figure) = (found.clip(), self.clips.name_of(found.id)?.to_owned(), &self.model.figure);
        let travel = || mean_velocity(&figure.skeleton, clip, Ground::YUp).length() * clip.duration;
        if link.has_root_motion && travel() > LEAST_TRAVEL * figure.rest_size() {
            self.travelling.insert(source.clone());
        }
        let looping = link.looping.unwrap_or(if clip.loops == Some(false) { Looping::Once } else { Looping::Loop });
        let duration = f64::from(clip.duration);
        let seconds = link.lasts.filter(|_| duration > 0.0).unwrap_or(duration);
        Some(Playing { source, looping, seconds, speed: if seconds > 0.0 { duration / seconds } else { 1.0 } })
    }

    fn space(&mut self, tree: &Tree, state: &str, name: &str) -> Option<Playing> {
        let mut kept: Vec<(&Child, Playing)> = Vec::new();
        for child in &tree.children {
            let is_near = |at: &[f64]| at.iter().zip(&child.at).all(|(a, b)| (a - b).abs() < 1e-4 * a.abs().max(1.0));
            if kept.iter().any(|(other, _)| is_near(&other.at)) {
                self.warn(
                    state,
                    format!("the blend tree of {state:?} has two children at one point, and only the first plays"),
                );
                continue;
            }
            let inner = if let Motion::Tree(inner) = &child.motion { &inner.name } else { "" };
            let Some(playing) = self.playing(&child.motion, state, &format!("{name}/{inner}")) else { continue };
            if matches!(child.motion, Motion::Clip(_)) && (tree.is_free || playing.seconds > 0.0) {
                self.mark(&playing.source, if tree.is_free { Vec::new() } else { vec![0.0] });
            }
            kept.push((child, playing));
        }
        let loops = kept.iter().any(|(_, playing)| playing.looping != Looping::Once);
        let looping = if loops { Looping::Loop } else { Looping::Once };
        let seconds = kept.iter().map(|(_, playing)| playing.seconds).sum::<f64>() / kept.len() as f64;
        let sample = |(child, playing): (&Child, Playing)| SampleSpec {
            clip: playing.source,
            at: Some(child.at.clone()),
            speed: unless_one((child.speed * playing.speed).abs().clamp(1e-3, 1e3).copysign(child.speed)),
            speed_by: child.speed_by.clone(),
            looping: Some(playing.looping).filter(|own| tree.is_free && *own != looping),
        };
        let samples: Vec<SampleSpec> = kept.into_iter().map(sample).collect();
        let is_taken = |name: &str| {
            self.clips.entries.iter().any(|clip| clip.name == name)
                || self.lent.spaces.iter().any(|space| space.name == name)
        };
        let source = samples.first().map(|_| text::unused_name(name, is_taken))?;
        let triangles = if samples.len() == tree.children.len() { tree.triangles.clone() } else { Vec::new() };
        let parameters = tree.parameters.clone();
        self.lent.spaces.push(Space { name: source.clone(), parameters, samples, triangles, pause: tree.pause });
        Some(Playing { source, looping, seconds, speed: 1.0 })
    }

    fn mark(&mut self, clip: &str, markers: Vec<f64>) {
        if self.lent.clip_entries.iter().all(|entry| entry.name != clip) {
            self.lent.clip_entries.push(ClipSpec {
                name: clip.to_owned(),
                markers: Some(crate::library::Markers::At(markers)),
                ..ClipSpec::default()
            });
        }
    }
}
