//! Tells a clip that is meant to loop from one that is played once.

use crate::animation::{Clip, Track, angle_between, quat};

/// Words for what goes on and on.
const CYCLES: [&str; 14] = [
    "idle", "walk", "run", "jog", "sprint", "strafe", "swim", "fly", "crawl", "dance", "gallop", "trot", "climb",
    "cycle",
];
/// Words for what does not, even beside one of those.
const ONE_SHOTS: [&str; 9] = ["start", "stop", "end", "enter", "exit", "land", "attack", "hit", "turn"];
const MOST_SAMPLES: f32 = 2000.0;
/// In radians, for the mean of all moving bones.
const LEAST_GAP: f32 = 0.01;

/// A cycle ends in the pose that it starts in. So does many a punch, so it must also pass through that pose at speed,
/// or be named as a cycle is.
pub fn is_a_cycle(clip: &Clip) -> bool {
    let turning: Vec<Track> =
        clip.tracks().filter(|track| track.channel.is_rotation() && track.times.len() > 1).collect();
    let frames = (clip.duration * 30.0).round().min(MOST_SAMPLES) as usize;
    if turning.is_empty() || frames < 3 {
        return false;
    }
    let at = |track: &Track, frame: usize| quat(track.sample(clip.duration * frame as f32 / frames as f32));
    let mean = |of: &dyn Fn(&Track) -> f32| turning.iter().map(of).sum::<f32>() / turning.len() as f32;
    let between = |from: usize, to: usize| mean(&|track| angle_between(at(track, from), at(track, to)));
    let step = (0..frames).map(|frame| between(frame, frame + 1)).sum::<f32>() / frames as f32;
    // Some exporters leave out the last frame, which would repeat the first.
    let closes = between(0, frames) < (1.5 * step).max(LEAST_GAP);
    let onward = mean(&|track| {
        let turn = |from: usize| (at(track, from).inverse() * at(track, from + 1)).to_scaled_axis();
        let (leaving, arriving) = (turn(0), turn(frames - 1));
        leaving.length().min(arriving.length()) * leaving.normalize_or_zero().dot(arriving.normalize_or_zero())
    });
    let words = words(&clip.name);
    let says = |known: &[&str]| words.iter().any(|word| known.iter().any(|known| word.starts_with(known)));
    closes && !says(&ONE_SHOTS) && (onward > 0.3 * step || says(&CYCLES))
}

/// In lower case, split at signs, digits and capitals.
fn words(name: &str) -> Vec<String> {
    let (mut spaced, mut previous) = (String::new(), ' ');
    for letter in name.chars() {
        spaced.extend((letter.is_uppercase() && previous.is_lowercase()).then_some(' '));
        spaced.push(if letter.is_alphabetic() { letter } else { ' ' });
        previous = letter;
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}
