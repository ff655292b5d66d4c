//! Tries each transition of a machine at the phases at which it can start, for pops and for sliding feet.

use glam::Vec3;
use rayon::prelude::*;

use super::feet::{Judge, Limits};
use super::graph::Reader;
use super::{Finding, Severity, Subject};
use crate::animation::root_motion::RootMotion;
use crate::scene::Actor;
use crate::scene::play::Trial;

const FRAME: f64 = 1.0 / 60.0;
/// Of the model's size, in one frame. Less passes for motion.
const NOTED_POP: f32 = 0.06;
/// A longer fade is judged by its first frames.
const MAX_FRAMES: f64 = 120.0;

/// Of all an actor's machines.
pub fn check_machines(actor: &Actor, limits: Limits) -> Vec<Finding> {
    let mut in_place = actor.clone();
    in_place.clear_cues();
    in_place.set_root_motion(RootMotion::InPlace);
    let mut findings = Vec::new();
    for (index, running) in actor.machines.iter().enumerate().filter(|(_, running)| running.leader.is_none()) {
        let reader = Reader { index, machine: &running.run.machine, spec: &running.spec };
        let possible =
            (0..reader.machine.transitions.len()).filter(|&transition| reader.why_impossible(transition).is_none());
        let ways: Vec<(usize, usize)> =
            possible.flat_map(|transition| reader.sources(transition).map(move |from| (transition, from))).collect();
        let tried: Vec<Finding> = ways
            .par_iter()
            .flat_map_iter(|&(transition, from)| try_out(&in_place, &reader, transition, from, limits))
            .collect();
        let layer = &actor.layer_names[running.layer];
        let on_its_layer = |finding: Finding| match actor.machines.len() {
            1 => finding,
            _ => Finding { message: format!("on {layer}, {}", finding.message), ..finding },
        };
        findings.extend(reader.findings().into_iter().chain(tried).map(on_its_layer));
    }
    findings
}

/// The worst of each kind, over the phases.
fn try_out(actor: &Actor, reader: &Reader, transition: usize, from: usize, limits: Limits) -> Vec<Finding> {
    let (way, mut worst) = (&reader.machine.transitions[transition], Vec::<Finding>::new());
    for phase in way.phases() {
        let trial = Trial { machine: reader.index, transition, from, phase };
        let (before, at) = actor.before(trial, 0.0);
        let (mut faded, mut cut) = (before.clone(), before.clone());
        let fade = faded.take(trial, at, false);
        cut.take(trial, at, true);
        let place =
            format!("the transition from {} to {}, at {phase:.2} laps: ", reader.name(from), reader.name(way.to));
        let moves_the_feet = |judge: &Judge| judge.minds(actor.machines[reader.index].layer) && fade > 0.0;
        let of_feet = Judge::new(&faded, limits).filter(moves_the_feet).map(|judge| judge.of_a_fade(at, fade, &place));
        for found in pop([&before, &faded, &cut], at, fade, &place).into_iter().chain(of_feet.into_iter().flatten()) {
            let found = Finding {
                state: Some(reader.name(way.to).into()),
                from: Some(reader.name(from).into()),
                phase: Some(phase),
                time: None,
                subject: Some(Subject::Trial(trial)),
                ..found
            };
            match worst.iter_mut().find(|known| known.code == found.code) {
                Some(known) if found.centimetres > known.centimetres => *known = found,
                Some(_) => {}
                None => worst.push(found),
            }
        }
    }
    worst
}

/// The furthest that a bone goes in a frame, beyond what it does in either state alone.
fn pop([before, faded, cut]: [&Actor; 3], at: f64, fade: f64, place: &str) -> Option<Finding> {
    let figure = &faded.model.figure;
    let frames = (fade / FRAME).ceil().clamp(1.0, MAX_FRAMES) as u32;
    let steps = |actor: &Actor, first: f64| -> Vec<Vec<f32>> {
        let places: Vec<Vec<Vec3>> =
            (0..=frames + 1).map(|frame| actor.places((first + f64::from(frame) * FRAME).max(0.0))).collect();
        places
            .windows(2)
            .map(|pair| pair[0].iter().zip(&pair[1]).map(|(from, to)| from.distance(*to)).collect())
            .collect()
    };
    // Half a frame off, so that the transition falls between two.
    let (old, seen, new) =
        (steps(before, at - FRAME / 2.0), steps(faded, at - FRAME / 2.0), steps(cut, at + FRAME / 2.0));
    let bones = figure.bones();
    let excess = |frame: usize, node: usize| {
        (node, seen[frame][node] - old[frame][node].max(new[frame.saturating_sub(1)][node]))
    };
    let all = (0..seen.len())
        .flat_map(|frame| (0..bones.len()).filter(|&node| bones[node]).map(move |node| excess(frame, node)));
    let (node, distance) = all.filter(|(_, distance)| distance.is_finite()).max_by(|a, b| a.1.total_cmp(&b.1))?;
    let (name, centimetres) = (figure.skeleton.name(node), (distance * 1e3).round() / 10.0);
    (distance > NOTED_POP * figure.rest_size() * faded.placement.x_axis.length()).then(|| Finding {
        node: Some(name.into()),
        centimetres: Some(centimetres),
        ..Finding::new(
            Severity::Note,
            "transition-pop",
            format!("{place}{name} jumps {centimetres:.1} cm in one frame"),
        )
    })
}
