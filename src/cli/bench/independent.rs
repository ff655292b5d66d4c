//! Characters as a game has them, through the public API alone.

use std::sync::Arc;

use super::median_step;
use crate::animation::SkinMatrix;
use crate::error::Result;
use crate::library::Model;
use crate::scene::{Character, Cue, pose_all};

const CLIPS: usize = 8;
/// So long that a weight stands still while it is measured.
const FADE: f64 = 1e9;
const GOLDEN: f64 = 0.618_033_988_749_895;

/// The first few that say that they loop, or failing that the first few.
pub fn default_clips(model: &Model) -> Vec<String> {
    let named = |word: &str| -> Vec<String> {
        model.clip_names().filter(|name| name.to_lowercase().contains(word)).take(CLIPS).map(str::to_owned).collect()
    };
    Some(named("loop")).filter(|looping| looping.len() > 1).unwrap_or_else(|| named(""))
}

/// Each has its own clip and time, and if it `fades`, its own second clip and weight.
pub fn characters(model: &Arc<Model>, clips: &[String], count: usize, fades: bool) -> Result<Vec<Character>> {
    let character = |index: usize| {
        let (mut character, share) = (Character::new(model.clone()), (index as f64 * GOLDEN).fract());
        let cue = |clip: usize| {
            let name = &clips[clip % clips.len()];
            Cue::play(name).start(share * f64::from(model.clip_duration(name).unwrap_or(0.0)))
        };
        if !clips.is_empty() {
            character.cue(&cue(index).at(-FADE))?;
        }
        if !clips.is_empty() && fades {
            let second = cue(index + 1 + index / clips.len() % (clips.len() - 1).max(1));
            // At another speed, or a cue for the same clip would be ignored.
            character.cue(&second.at(-FADE * (0.1 + 0.8 * share)).fade(FADE).speed(1.01))?;
        }
        Ok(character)
    };
    (0..count).map(character).collect()
}

/// Nanoseconds a character through [`Character::pose`], and through [`pose_all`].
pub fn measure(characters: &mut [Character], seconds: f64) -> Result<[f64; 2]> {
    let one_by_one = median_step(seconds, |time| {
        characters.iter_mut().for_each(|character| _ = std::hint::black_box(character.pose(time).skin_palette()));
        Ok(())
    })?;
    let joints = characters.iter().map(|character| character.model().joint_names().count()).sum();
    let mut palettes = vec![SkinMatrix::default(); joints];
    let together = median_step(seconds, |time| pose_all(characters, time, std::hint::black_box(&mut palettes)))?;
    Ok([one_by_one, together].map(|step| step.as_secs_f64() * 1e9 / characters.len() as f64))
}
