//! Feet that slide or sink: in a clip, in a scene's fades, and between the samples of a space.

use std::collections::BTreeMap;

use super::{Finding, Severity};
use crate::animation::locomotion::Space;
use crate::animation::{Clip, Source, even_times};
use crate::authoring::gait::faults::{Fault, Print};
use crate::authoring::gait::{Feet, Gait};
use crate::error::Result;
use crate::scene::Actor;
use crate::scene::measure::footing::Footing;

/// In legs. Less than this is how good motion capture comes out.
const NOTED_SLIDE: f32 = 0.1;
const NOTED_DEPTH: f32 = 0.03;
/// A longer fade or lap is judged by its start, in seconds.
const LONGEST_SPAN: f64 = 20.0;

#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub struct Limits {
    /// Fail if a planted foot slides further than this
    #[arg(long, value_name = "CM", value_parser = centimetres)]
    pub max_foot_slide: Option<f32>,
    /// Fail if a sole sinks further than this into the floor
    #[arg(long, value_name = "CM", value_parser = centimetres)]
    pub max_below_floor: Option<f32>,
}

fn centimetres(text: &str) -> Result<f32> {
    let limit = text.trim_end_matches("cm").parse().ok().filter(|limit: &f32| *limit >= 0.0);
    limit.ok_or_else(|| crate::error::error!("it must be a number of centimetres, 0 or more"))
}

/// The worst slide and the worst depth, each with words for where it was found.
#[derive(Default)]
struct Worst([Option<(Fault, String)>; 2]);

impl Worst {
    fn observe(&mut self, feet: &Feet, prints: &[Print], place: &str) {
        for (worst, fault) in self.0.iter_mut().zip([feet.worst_slide(prints), feet.deepest(prints)]) {
            if let Some(fault) =
                fault.filter(|fault| worst.as_ref().is_none_or(|(worst, _)| fault.distance > worst.distance))
            {
                *worst = Some((fault, place.to_owned()));
            }
        }
    }
}

pub struct Judge<'a> {
    actor: &'a Actor,
    feet: &'a Feet,
    limits: Limits,
}

impl<'a> Judge<'a> {
    /// `None` unless it stands on legs.
    pub fn new(actor: &'a Actor, limits: Limits) -> Option<Self> {
        Some(Self { actor, feet: actor.model.feet()?, limits })
    }

    /// The caller adds the clip's name.
    pub fn of_clip(&self, clip: &Clip, gait: &Gait) -> Vec<Finding> {
        let mut worst = Worst::default();
        worst.observe(self.feet, &self.feet.prints_of(&self.actor.model.figure.skeleton, clip, gait), "");
        self.findings(worst)
    }

    /// Whether a layer moves the feet.
    pub fn minds(&self, layer: usize) -> bool {
        self.actor.layers[layer].moves(self.feet.ankles[0]) && self.actor.layers[layer].weight > 0.0
    }

    /// Its times are counted from the start of the fade.
    pub fn of_a_fade(&self, at: f64, fade: f64, place: &str) -> Vec<Finding> {
        let mut prints = Footing::of(self.actor).map(|footing| footing.prints(&times(at, fade))).unwrap_or_default();
        prints.iter_mut().for_each(|print| print.time -= at);
        let mut worst = Worst::default();
        worst.observe(self.feet, &prints, place);
        self.findings(worst)
    }

    /// The worst of all the cued fades from one thing to another.
    pub fn of_fades(&self) -> Vec<Finding> {
        let (Some(footing), mut worst) = (Footing::of(self.actor), BTreeMap::<_, Worst>::new()) else {
            return Vec::new();
        };
        for (_, layer) in self.actor.layers.iter().enumerate().filter(|(layer, _)| self.minds(*layer)) {
            let before = [Source::Stop].into_iter().chain(layer.plays().iter().map(|play| play.source));
            for (before, play) in
                before.zip(layer.plays()).filter(|(_, play)| play.cue.is_some() && play.easing() > 0.0)
            {
                let [from, to] = [before, play.source].map(|source| self.actor.name_of(source).unwrap_or("nothing"));
                let (prints, place) =
                    (footing.prints(&times(play.at, play.easing())), format!("the fade from {from} to {to}: "));
                worst.entry((from, to)).or_default().observe(self.feet, &prints, &place);
            }
        }
        worst.into_values().flat_map(|worst| self.findings(worst)).collect()
    }

    pub fn of_space(&self, index: usize) -> Result<Vec<Finding>> {
        let (space, mut worst) = (&self.actor.locomotion.spaces[index], Worst::default());
        for point in points_between_samples(space) {
            let actor = self.actor.playing_space(index, point)?;
            let names = space.parameters.iter().map(|&parameter| &actor.parameter_names()[parameter]);
            let settings: Vec<String> = names.zip(point).map(|(name, value)| format!("{name}={value}")).collect();
            let place = format!("the space {} at {}: ", actor.space_names()[index], settings.join(" "));
            // Half as much again, for the contact that runs over the seam.
            let prints = Footing::of(&actor).map(|footing| footing.prints(&times(0.0, 1.5 * actor.duration())));
            worst.observe(self.feet, &prints.unwrap_or_default(), &place);
        }
        let named = |finding: Finding| Finding { space: Some(self.actor.space_names()[index].clone()), ..finding };
        Ok(self.findings(worst).into_iter().map(named).collect())
    }

    fn findings(&self, Worst([slide, depth]): Worst) -> Vec<Finding> {
        let to_centimetres = self.actor.centimetres_a_unit();
        let judge = |worst: Option<(Fault, String)>, code, noted: f32, limit: Option<f32>, [verb, rest]: [&str; 2]| {
            let (fault, place) = worst?;
            let centimetres = (fault.distance * to_centimetres * 10.0).round() / 10.0;
            let broken = limit.filter(|limit| centimetres > *limit);
            let node = self.actor.model.figure.skeleton.name(self.feet.ankles[fault.foot]);
            let over = broken.map_or(String::new(), |limit| format!(", over the limit of {limit} cm"));
            let message = format!("{place}{node} {verb} {centimetres:.1} cm {rest} {:.2} s{over}", fault.time);
            (broken.is_some() || fault.distance > noted * self.feet.leg).then(|| Finding {
                node: Some(node.into()),
                time: Some(fault.time as f32),
                centimetres: Some(centimetres),
                ..Finding::new(if broken.is_some() { Severity::Error } else { Severity::Note }, code, message)
            })
        };
        let sliding =
            judge(slide, "foot-slide", NOTED_SLIDE, self.limits.max_foot_slide, ["slides", "while it is planted, by"]);
        let sinking =
            judge(depth, "below-floor", NOTED_DEPTH, self.limits.max_below_floor, ["is", "below the floor at"]);
        sliding.into_iter().chain(sinking).collect()
    }
}

fn times(from: f64, seconds: f64) -> Vec<f64> {
    even_times(seconds.min(LONGEST_SPAN) as f32, 120.0).into_iter().map(|time| from + f64::from(time)).collect()
}

/// A quarter, half and three quarters of the way between each two neighbours, as `--set` would spell them.
fn points_between_samples(space: &Space) -> Vec<[f64; 2]> {
    let mut points = Vec::new();
    for (second, to) in space.samples.iter().enumerate() {
        for (first, from) in space.samples[..second].iter().enumerate() {
            let along = |share: f64| glam::DVec2::from(from.at).lerp(to.at.into(), share).to_array();
            let weights = space.weights(along(0.5));
            if weights[first].min(weights[second]) > 0.3 {
                points
                    .extend([0.25, 0.5, 0.75].map(|share| along(share).map(|value| (value * 1e3).round() / 1e3 + 0.0)));
            }
        }
    }
    points
}
