//! Works out, when a cue arrives, the poses that frames only add: inertial offsets and an additive layer's zero.

use std::sync::Arc;

use super::inertia::{Inertia, PROBE, Probes};
use super::layer::Zero;
use super::root_motion::Ground;
use super::travel::{Travel, Way};
use super::{Evaluator, Layer, Looping, Play, Rig, Source, Timing};

/// Catches up with the cues from a time on. The layers' steps have been planned.
pub fn plan_inertias(rig: &Rig, layers: &mut [Layer], travel: &Travel, from: f64, evaluator: &mut Evaluator) {
    for layer in 0..layers.len() {
        if !layers[layer].has_inertia() {
            continue;
        }
        for index in layers[layer].started((from - PROBE).next_down()).len()..layers[layer].plays().len() {
            let play = layers[layer].plays()[index];
            // What it faded from may have been forgotten.
            let is_final = index == 0 && layers[layer].inertia(&play, play.at).is_some();
            if play.inertia > 0.0 && !is_final {
                layers[layer].set_inertia(&play, None);
                let [old, new] =
                    [index, index + 1].map(|plays| probe(rig, &layers[..=layer], plays, play.at, travel, evaluator));
                let inertia = Inertia::between(&old, &new, play.inertia, rig.skeleton.layout.rotation_rows());
                layers[layer].set_inertia(&play, Some(inertia));
            }
        }
    }
}

/// With the last layer at full weight, and only its first few plays.
fn probe(rig: &Rig, layers: &[Layer], plays: usize, at: f64, travel: &Travel, evaluator: &mut Evaluator) -> Probes {
    let (times, last) = ([at, at + PROBE], layers.len() - 1);
    let excerpt =
        |(index, layer): (usize, &Layer)| layer.excerpt(times, if index == last { plays } else { usize::MAX });
    let mut excerpts: Vec<Layer> = layers.iter().enumerate().map(excerpt).collect();
    excerpts[last].weight = 1.0;
    excerpts[last].weight_by = None;
    times.map(|time| {
        let shift = travel.in_pose(rig, &excerpts, time, evaluator.showing()).shift;
        evaluator.mix(rig, &excerpts, time);
        (evaluator.rows(rig.skeleton).into(), shift)
    })
}

/// A clip at a time, or with `None` the rest pose.
pub fn zero(rig: &Rig, moment: Option<(usize, f64)>, ground: Ground) -> Arc<Zero> {
    let mut layer = Layer::new(true);
    let mut shift = None;
    if let Some((clip, from)) = moment {
        let held = Timing { from, length: 0.0, start: 0.0, speed: 0.0, looping: Looping::Once };
        layer.cue(Play::new(Source::Clip(clip), held), false, rig);
        shift = Way::of(rig.skeleton, &rig.clips[clip], ground, false).map(|way| way.at(from).shift);
    }
    let pose = Evaluator::with(|evaluator| {
        evaluator.mix(rig, &[layer], 0.0);
        evaluator.rows(rig.skeleton).into()
    });
    Arc::new(Zero { pose, shift: shift.unwrap_or_default() })
}
