//! How a clip moves over the ground: when each foot is down, and how fast the body goes.

mod contacts;
pub mod faults;
mod feet;
#[cfg(test)]
mod tests;

use glam::Vec3;

use crate::animation::root_motion::Ground;
use crate::animation::travel::mean_velocity;
use crate::animation::{Clip, Skeleton, even_times};
use crate::authoring::edit::trimmed;
use crate::authoring::stray::sound_span;
use contacts::Trace;
pub use feet::{Feet, Sole, Stance};

/// Frames that a clip is judged by, at most.
const MAX_FRAMES: f32 = 20_000.0;
/// In lengths of a leg: a clip whose root ends nearer than this to its start stays in place.
const LEAST_TRAVEL: f32 = 0.2;

/// A stretch of time in which one foot is on the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contact {
    /// Which of the plan's legs it is.
    pub foot: usize,
    pub from: f64,
    /// Past the clip's end if it runs over the seam of a loop.
    pub to: f64,
    /// Whether the foot comes down from a step, and has not just been standing there.
    pub is_footfall: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Gait {
    /// By their start. Empty unless the model has legs.
    pub contacts: Vec<Contact>,
    /// The footfalls that go left, right, left, right; in playing order from a left one. With more than two legs
    /// there is one for each stride, as gaits differ in the order of their feet.
    pub markers: Vec<f64>,
    /// What sync goes by unless the scene asks for the footfalls. A creature's are as release 0.2.0 had them.
    pub default_markers: Option<Vec<f64>>,
    /// Over the ground, in the model's axes.
    pub velocity: Vec3,
    /// The same if the clip was made in place, with the ground passing under its feet; else 0.
    pub glide: Vec3,
    duration: f64,
    /// The part between its stray frames, if it has any.
    sound: Option<[f32; 2]>,
}

impl Gait {
    /// `ground` serves a model with no feet to tell.
    pub fn measure(skeleton: &Skeleton, feet: Option<&Feet>, clip: &Clip, ground: Ground) -> Self {
        let measured = match sound_span(skeleton, clip) {
            Some(span @ [from, to]) => {
                Self::of_its_keys(skeleton, feet, &trimmed(clip, from, to), ground).within(span, clip)
            }
            None => Self::of_its_keys(skeleton, feet, clip, ground),
        };
        let default_markers = feet.filter(|feet| feet.middle.is_none()).map(|_| measured.markers.clone());
        let (velocity, of_root) = (clip.velocity.unwrap_or(measured.velocity), measured.velocity - measured.glide);
        let glide = clip.velocity.map_or(measured.glide, |given| given - of_root);
        Self { default_markers, velocity, glide, ..measured }
    }

    fn of_its_keys(skeleton: &Skeleton, feet: Option<&Feet>, clip: &Clip, ground: Ground) -> Self {
        let duration = f64::from(clip.duration);
        let Some(feet) = feet.filter(|_| clip.duration > 0.0) else {
            return Self { velocity: mean_velocity(skeleton, clip, ground), duration, ..Self::default() };
        };
        let trace = Trace::new(feet, feet.in_clip(skeleton, clip, &Self::times([0.0, clip.duration])), clip.duration);
        let travels = trace.travel().length() > LEAST_TRAVEL * feet.leg;
        let belt = if travels { Vec3::ZERO } else { trace.belt() };
        let contacts = trace.contacts(belt);
        let markers = feet.leader.map_or_else(|| steps(&contacts, duration), |leader| strides(&contacts, feet, leader));
        // An idle's feet shift a little, which is no reason to move it.
        let glide = if markers.is_empty() { Vec3::ZERO } else { Vec3::ZERO - belt };
        let velocity = match Some(mean_velocity(skeleton, clip, feet.ground)).filter(|root| *root != Vec3::ZERO) {
            _ if !travels => glide,
            Some(of_root) => of_root,
            None => trace.travel() / clip.duration,
        };
        Self { contacts, markers, default_markers: None, velocity, glide, duration, sound: None }
    }

    /// From the times of a part of the clip to the clip's own.
    fn within(mut self, span @ [from, _]: [f32; 2], clip: &Clip) -> Self {
        let (part, duration) = (self.duration, f64::from(clip.duration));
        let moved = |time: f64| {
            crate::text::rounded(time + f64::from(from) + if time > part + 1e-4 { duration - part } else { 0.0 })
        };
        self.markers.iter_mut().for_each(|marker| *marker = moved(*marker));
        self.contacts.iter_mut().for_each(|contact| [contact.from, contact.to] = [contact.from, contact.to].map(moved));
        Self { duration, sound: Some(span), ..self }
    }

    /// The whole clip, but for a stray first or last frame.
    pub fn sound_span(&self, clip: &Clip) -> [f32; 2] {
        self.sound.unwrap_or([0.0, clip.duration])
    }

    pub fn with_default_markers(self, markers: Vec<f64>) -> Self {
        Self { default_markers: Some(markers), ..self }
    }

    /// How often in a second the feet of such a clip are looked at.
    pub fn rate(duration: f32) -> f32 {
        if duration < 4.0 { 120.0 } else { (MAX_FRAMES / duration).min(30.0) }
    }

    /// The times at which a clip's feet are looked at.
    fn times([from, to]: [f32; 2]) -> Vec<f32> {
        even_times(to - from, Self::rate(to - from)).into_iter().map(|time| from + time).collect()
    }

    pub fn is_planted(&self, foot: usize, time: f64) -> bool {
        // One foot's contacts do not overlap, so only its latest can hold a time.
        let holds = |at: f64| {
            let started = &self.contacts[..self.contacts.partition_point(|contact| contact.from <= at)];
            started.iter().rfind(|contact| contact.foot == foot).is_some_and(|contact| at <= contact.to)
        };
        holds(time) || holds(time + self.duration)
    }
}

/// An animal that paws the ground with one foot or two takes no strides.
fn strides(contacts: &[Contact], feet: &Feet, leader: usize) -> Vec<f64> {
    let falls = |foot: usize| contacts.iter().filter(move |contact| contact.is_footfall && contact.foot == foot);
    let stepping = feet.each().filter(|&foot| falls(foot).next().is_some()).count();
    falls(leader).filter(|_| stepping * 2 > feet.each().len()).map(|contact| contact.from).collect()
}

fn steps(contacts: &[Contact], duration: f64) -> Vec<f64> {
    /// Feet that land closer together than this, in seconds, end a jump.
    const SHORTEST_STEP: f64 = 0.09;
    let all: Vec<&Contact> = contacts.iter().filter(|contact| contact.is_footfall).collect();
    let is_alone = |&index: &usize| {
        let gap = |other: usize| (all[index].from - all[other % all.len()].from).abs();
        let is_near = |other: usize| gap(other).min(duration - gap(other)) < SHORTEST_STEP;
        all.len() > 1 && !is_near(index + 1) && !is_near(index + all.len() - 1)
    };
    let mut falls: Vec<&Contact> = (0..all.len()).filter(is_alone).map(|index| all[index]).collect();
    falls.dedup_by_key(|contact| contact.foot);
    if falls.len() % 2 == 1 {
        falls.pop();
    }
    let first_left = falls.iter().position(|contact| contact.foot == 0).unwrap_or(0);
    falls.rotate_left(first_left);
    falls.iter().map(|contact| contact.from).collect()
}
