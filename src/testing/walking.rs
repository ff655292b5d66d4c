//! Takes that are made of the built-in character's walk.

use glam::{Mat4, Vec3};

use crate::animation::{Clip, Interpolation, Property, Track, even_times};
use crate::authoring::edit::moved;
use crate::library::Model;

/// That of the built-in walk.
pub const SPEED: f32 = 1.15;

/// The built-in walk for so many laps, with `by` moving the body.
pub fn walk(model: &Model, laps: f32, pace: impl Fn(f32) -> f32, by: impl Fn(f32) -> Mat4) -> Clip {
    let (lap, walker) = (model.find_clip("Walk", None).unwrap().clip().clone(), model.walker().unwrap());
    let times = even_times((laps * lap.duration * 30.0).round() / 30.0, 30.0);
    let track = |track: Track| {
        let values = times.iter().map(|&time| track.sample(pace(time).rem_euclid(lap.duration))).collect();
        Track::new(track.channel, Interpolation::Linear, times.clone(), values)
    };
    let clip = Clip::of_tracks("", lap.tracks().map(track).collect());
    moved(walker.skeleton, &clip, &[walker.feet.hips], &[Property::Translation, Property::Rotation], by)
}

pub fn travelling(speed: f32) -> impl Fn(f32) -> Mat4 {
    move |time| Mat4::from_translation(Vec3::Z * speed * time)
}
