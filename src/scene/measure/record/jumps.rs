//! Finds when a scene passes given times of its clips, and when it cuts or starts a loop over.

use crate::animation::locomotion::Parameter;
use crate::animation::{Clip, Fades, Interpolation, Layer, Looping, Play, Rig};
use crate::error::{Result, ensure};
use crate::scene::Scene;

/// Seconds from the last key before a jump to the first after it.
pub const JUMP: f64 = 1e-4;
/// Keys this close are how a format with no steps writes one.
const SHARP: f32 = 2.5e-3;
const MAX_JUMPS: usize = 1 << 20;

/// A time at which the pose may change all at once: a cut, a step key, or a loop starting over.
#[derive(Clone, Copy)]
pub struct Jump {
    pub time: f64,
    pub is_wrap: bool,
}

/// `steps` gives the times in a clip that count, in order.
pub fn jumps(scene: &Scene, end: f64, steps: fn(&Clip) -> Vec<f32>) -> Result<Vec<Jump>> {
    let mut jumps = Vec::new();
    for actor in scene.actors.iter().map(|actor| actor.at(end)) {
        let steps: Vec<Vec<f32>> = actor.clips.iter().map(|clip| steps(clip)).collect();
        let ramps = actor.locomotion.parameters.iter().chain([&actor.locomotion.heading]).flat_map(Parameter::ramps);
        jumps.extend(ramps.filter(|ramp| ramp.fade == 0.0).map(|ramp| Jump { time: ramp.at, is_wrap: false }));
        for layer in &actor.layers {
            for (index, play) in layer.plays().iter().enumerate() {
                let next = layer.plays().get(index + 1).filter(|_| layer.fades == Fades::Pose);
                let until = next.map_or(end, |next| end.min(next.at + next.fade)) + JUMP / 2.0;
                jumps.extend(
                    (play.fade == 0.0 || layer.fades == Fades::PerBone)
                        .then_some(Jump { time: play.at, is_wrap: false }),
                );
                let uneven_from = play.speed_by.map(|_| play.at).or(play.beat.map(|beat| beat.since));
                let in_step_from = uneven_from.map_or(until, |from| from.min(until));
                if let Some(clip) = play.source.clip() {
                    add_jumps_of(play, &steps[clip], in_step_from, &mut jumps)?;
                }
                add_jumps_in_step(&actor.rig(), layer, play, &steps, [in_step_from.max(0.0), until], &mut jumps);
            }
        }
    }
    jumps.retain(|jump| 0.0 < jump.time && jump.time < end + JUMP / 2.0);
    jumps.sort_by(|a, b| a.time.total_cmp(&b.time));
    jumps.dedup_by(|later, kept| {
        let is_same = later.time - kept.time < JUMP / 4.0;
        kept.is_wrap |= is_same && later.is_wrap;
        is_same
    });
    Ok(jumps)
}

/// The times in a clip at which some track jumps.
pub fn steps(clip: &Clip) -> Vec<f32> {
    let mut steps = Vec::new();
    for track in clip.tracks() {
        for (key, pair) in track.times.windows(2).enumerate().filter(|(key, _)| track.key(*key) != track.key(key + 1)) {
            if track.interpolation == Interpolation::Step {
                steps.push(track.times[key + 1]);
            } else if pair[1] - pair[0] < SHARP && track.times.get(key + 2).is_none_or(|next| next - pair[1] >= SHARP) {
                steps.extend(pair);
            }
        }
    }
    steps.sort_by(f32::total_cmp);
    steps.dedup();
    steps
}

fn add_jumps_of(play: &Play, steps: &[f32], until: f64, jumps: &mut Vec<Jump>) -> Result<()> {
    let timing = &play.timing;
    if timing.speed == 0.0 || timing.length < JUMP * 10.0 || until <= play.at {
        return Ok(());
    }
    let within =
        steps.iter().map(|&step| f64::from(step) - timing.from).filter(|step| 0.0 < *step && *step <= timing.length);
    let mut in_a_lap: Vec<(f64, bool)> = within.map(|step| (step, false)).collect();
    match timing.looping {
        Looping::Loop => in_a_lap.push((0.0, true)),
        Looping::PingPong => {
            in_a_lap.extend(in_a_lap.clone().into_iter().map(|(step, _)| (timing.lap() - step, false)))
        }
        Looping::Once => {}
    }
    let [from, to] = [timing.unwrapped((-play.at).max(0.0)), timing.unwrapped(until - play.at)]
        .map(|time| (time / timing.lap()).floor());
    let (first, laps) =
        if timing.looping == Looping::Once { (0.0, 1.0) } else { (from.min(to), (to - from).abs() + 1.0) };
    let count = laps * in_a_lap.len() as f64;
    ensure!(
        jumps.len() as f64 + count <= MAX_JUMPS as f64,
        "the scene jumps more than {MAX_JUMPS} times; give a shorter --duration"
    );
    for (step, is_wrap) in in_a_lap {
        let times = (0..laps as usize)
            .map(|lap| play.at + ((first + lap as f64) * timing.lap() + step - timing.start) / timing.speed);
        jumps.extend(times.filter(|time| play.at < *time && *time <= until).map(|time| Jump { time, is_wrap }));
    }
    Ok(())
}

/// The same for a play that keeps in step, or whose speed a parameter scales. Its clips' times follow no formula, so each jump is searched for.
fn add_jumps_in_step(
    rig: &Rig,
    layer: &Layer,
    play: &Play,
    steps: &[Vec<f32>],
    [from, until]: [f64; 2],
    jumps: &mut Vec<Jump>,
) {
    const SEARCH_STEP: f64 = 1.0 / 60.0;
    let mut showing = Vec::new();
    for start in (0..).map(|index| from + f64::from(index) * SEARCH_STEP).take_while(|start| *start < until - JUMP) {
        let end = (start + SEARCH_STEP).min(until);
        layer.showing(start, &mut showing);
        rig.each_voice(play, start.midpoint(end), |voice| {
            // The lap, and the step keys that have passed in it.
            let stretch = |time: f64| {
                let unwrapped = voice.unwrapped(rig, layer.moment(rig, &showing, play, time));
                let laps = if voice.timing.looping == Looping::Loop { unwrapped / voice.timing.length } else { 0.0 };
                let clip_time = voice.timing.wrapped(unwrapped);
                (laps.floor() as i64, steps[voice.clip].partition_point(|&step| f64::from(step) <= clip_time))
            };
            let ([mut early, mut late], before) = ([start, end], stretch(start));
            if voice.timing.length < JUMP * 10.0 || before == stretch(end) {
                return;
            }
            for _ in 0..24 {
                let middle = early.midpoint(late);
                *if stretch(middle) == before { &mut early } else { &mut late } = middle;
            }
            jumps.push(Jump { time: late, is_wrap: stretch(late).0 != before.0 });
        });
    }
}
