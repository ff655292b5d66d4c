//! Holds planted feet where they are. Only the legs bend, and the body goes down where one would not reach.

use std::borrow::Cow;

use glam::{Mat4, Quat, Vec3};
use rayon::prelude::*;

use super::Walker;
pub use super::holds::Level;
use super::holds::{Path, holds};
use super::series::Frames;
use crate::animation::{Clip, even_times};
use crate::authoring::branches::{Branches, Keyed, MOVED, PLACED, TURNED, position, rekeyed};
use crate::authoring::gait::{Gait, Stance};
use crate::authoring::plan::{Hinge, Leg, Zigzag};
use crate::authoring::posture::Posture;
use crate::authoring::retarget::Retargeter;

/// A held foot touches a little sooner or later than it did, which another pass takes up.
const PASSES: usize = 6;
/// In metres, and less for a small body: a slide that needs no other pass.
const STILL: f32 = 0.0095;
/// In legs.
const SEEN: f32 = 0.0125;
/// The share of its slack that a leg may use up. A knee turns ever faster as it gets straight.
const STRETCH: f32 = 0.5;
/// In legs.
const DEEPEST_CROUCH: f32 = 0.12;
const CROUCH_SECONDS: f32 = 0.2;
/// In legs: how far an ankle may miss, for its knee to move evenly over so many seconds.
const KNEE_GIVE: f32 = 0.004;
const KNEE_SECONDS: f32 = 0.07;
const LONGEST_LOOP: f32 = 4.0;

pub struct Locked {
    pub clip: Clip,
    /// The slide that is left, if it is enough to be seen.
    pub slide: Option<f32>,
}

pub fn with_locked_feet(walker: Walker, clip: &Clip, level: Level) -> Locked {
    let gait = walker.gait(clip);
    if gait.contacts.is_empty() {
        return Locked { clip: clip.clone(), slide: None };
    }
    let (mut times, still) = (Retargeter::key_times(clip), STILL * (1.25 * walker.feet.leg).min(1.0));
    let (mut latest, mut gait, mut best) = (Cow::Borrowed(clip), gait, None);
    let mut least = f32::INFINITY;
    for pass in 0..PASSES {
        let locked = locked_once(walker, &latest, &gait, &times, level, if pass == 0 { 0.0 } else { still / 2.0 });
        gait = walker.gait(&locked);
        let slide = walker.slide(&locked, &gait);
        if slide <= still {
            return Locked { clip: locked, slide: None };
        }
        // A fast leg takes its foot off the spot between two keys.
        let is_sparse = times[1] * Gait::rate(clip.duration) > 2.5;
        if slide < 0.95 * least {
            (least, best) = (slide, Some(locked.clone()));
        } else if is_sparse {
            times = even_times(clip.duration, 2.0 * (times.len() - 1) as f32 / clip.duration);
        } else {
            break;
        }
        latest = Cow::Owned(locked);
    }
    let is_seen = least.is_finite() && least > SEEN * walker.feet.leg;
    Locked { clip: best.unwrap_or_else(|| clip.clone()), slide: is_seen.then_some(least) }
}

/// A leg, with its hinges and its end in the axes of its bones' matrices.
struct Limb<'a> {
    leg: &'a Leg,
    axes: Vec<Vec3>,
    end: Vec3,
}

/// A leg in one frame.
struct Reach {
    shape: Zigzag,
    /// From the hip to where the ankle is to be.
    way: Vec3,
    /// How far it may reach.
    limit: f32,
    folded: f32,
    is_moved: bool,
}

impl<'a> Limb<'a> {
    fn new(leg: &'a Leg, rest: &Posture, world: &[Mat4]) -> Self {
        let axis = |(&bone, hinge): (&usize, &Hinge)| {
            world[bone].inverse().transform_vector3(rest.rotations[bone] * hinge.axis)
        };
        let end = world[leg.last_bone()].inverse().transform_point3(leg.end_in(rest));
        Self { leg, axes: leg.bones.iter().zip(&leg.hinges).map(axis).collect(), end }
    }

    fn nodes(&self) -> impl Iterator<Item = Keyed> {
        let turned = self.leg.bones.iter().copied().chain(self.leg.ankle).map(|node| (node, TURNED));
        turned.chain(self.leg.loose.map(|node| (node, MOVED)))
    }

    fn reach(&self, world: &[Mat4]) -> Reach {
        let bones = &self.leg.bones;
        let end = self
            .leg
            .ankle
            .map_or_else(|| world[self.leg.last_bone()].transform_point3(self.end), |node| position(world[node]));
        let ends = bones[1..].iter().map(|&bone| position(world[bone])).chain([end]);
        let spans = bones.iter().zip(ends).map(|(&bone, end)| end - position(world[bone])).collect();
        let axis = |joint: usize| world[bones[joint]].transform_vector3(self.axes[joint]).normalize_or(Vec3::X);
        let (shape, own) = (Zigzag::new(self.leg, spans, axis), end - position(world[bones[0]]));
        let limit = own.length() + STRETCH * (shape.end(-1.0).length() - own.length()).max(0.0);
        Reach { shape, way: own, limit, folded: 0.0, is_moved: false }
    }

    /// The matrices that its [`Self::nodes`] are to have. Of a bone's, only the rotation counts.
    fn place(&self, world: &[Mat4], reach: &Reach, sink: Vec3, mut put: impl FnMut(usize, Mat4)) {
        let turns = reach.shape.turns(reach.folded, reach.way, Quat::IDENTITY);
        self.leg.bones.iter().zip(turns).for_each(|(&bone, turn)| put(bone, Mat4::from_quat(turn) * world[bone]));
        if let Some(ankle) = self.leg.ankle {
            put(ankle, world[ankle]);
        }
        if let Some(foot) = self.leg.loose {
            put(foot, Mat4::from_translation(sink + reach.way - reach.shape.end(0.0)) * world[foot]);
        }
    }
}

impl Reach {
    /// How far the hip has to go down, with the ankle shifted so.
    fn crouch(&self, shift: Vec3, up: Vec3) -> f32 {
        let way = self.way + shift;
        let highest = (self.limit * self.limit - way.reject_from_normalized(up).length_squared()).max(0.0).sqrt();
        (-way.dot(up) - highest).max(0.0)
    }
}

fn locked_once(walker: Walker, clip: &Clip, gait: &Gait, times: &[f32], level: Level, tolerance: f32) -> Clip {
    let Walker { skeleton, feet, plan, .. } = walker;
    let (rest, rest_world) = (Posture::at_rest(walker.standing), walker.standing.rest_world());
    let limbs: Vec<Limb> = plan.legs.iter().map(|leg| Limb::new(leg, &rest, &rest_world)).collect();
    let mut keyed: Vec<Keyed> = limbs.iter().flat_map(Limb::nodes).collect();
    let mut branches = Branches::new(skeleton, clip, keyed.iter().map(|(node, _)| *node).chain(feet.nodes()));
    let mut reaches: Vec<Vec<Reach>> = limbs.iter().map(|_| Vec::with_capacity(times.len())).collect();
    let mut stances = Vec::with_capacity(times.len());
    for &time in times {
        let world = branches.at(time);
        limbs.iter().zip(&mut reaches).for_each(|(limb, reaches)| reaches.push(limb.reach(world)));
        stances.push(feet.stance(world));
    }
    let frames = Frames {
        count: times.len(),
        step: clip.duration / (times.len() - 1) as f32,
        loops: closes(&stances, clip.duration, feet.leg),
    };

    let mut crouches = vec![0.0_f32; times.len()];
    for (foot, reaches) in reaches.iter_mut().enumerate() {
        let sole = |(stance, time): (&Stance, &f32)| stance.soles[foot].map(|point| point + gait.glide * *time);
        let crouch = |frame: usize, shift: Vec3| reaches[frame].crouch(shift, walker.up());
        let path = Path { feet, foot, soles: stances.iter().zip(times).map(sole).collect(), crouch: &crouch };
        for ((hold, reach), deepest) in
            holds(&path, gait, frames, level, tolerance).into_iter().zip(reaches.iter_mut()).zip(&mut crouches)
        {
            let crouch = reach.crouch(hold.shift, walker.up()).min(DEEPEST_CROUCH * feet.leg);
            *deepest = deepest.max(crouch * f32::from(hold.is_planted));
            reach.way += hold.shift;
            reach.is_moved = hold.shift != Vec3::ZERO;
        }
    }
    let sinks: Vec<Vec3> =
        frames.envelope(&crouches, CROUCH_SECONDS).into_iter().map(|depth| walker.up() * -depth).collect();
    reaches.par_iter_mut().for_each(|reaches| fold(reaches, &sinks, frames, feet.leg));

    let mut body = walker.beside(clip, plan.carrier);
    body.retain(|node| plan.legs.iter().all(|leg| leg.loose != Some(*node)));
    for &node in &body {
        match keyed.iter_mut().find(|(known, _)| *known == node) {
            Some((_, properties)) => *properties = PLACED,
            None => keyed.push((node, MOVED)),
        }
    }
    keyed.sort_unstable();
    let mut wanted = vec![Mat4::IDENTITY; skeleton.len()];
    rekeyed(skeleton, clip, times, &keyed, |frame, world| {
        if reaches.iter().all(|reaches| !reaches[frame].is_moved && reaches[frame].folded == 0.0) {
            return Vec::new();
        }
        body.iter().for_each(|&node| wanted[node] = world[node]);
        for (limb, reaches) in limbs.iter().zip(&reaches) {
            limb.place(world, &reaches[frame], sinks[frame], |node, matrix| wanted[node] = matrix);
        }
        body.iter().for_each(|&node| wanted[node].w_axis = world[node].w_axis + sinks[frame].extend(0.0));
        keyed.iter().map(|(node, _)| wanted[*node]).collect()
    })
}

/// Whether the feet end where they start, under the hips. A short loop often lacks its last frame.
fn closes(stances: &[Stance], duration: f32, leg: f32) -> bool {
    let near = leg * if duration < LONGEST_LOOP { 0.12 } else { 0.003 };
    let under = |stance: &Stance| Vec::from_iter(stance.soles.as_flattened().iter().map(|point| *point - stance.hips));
    under(&stances[0]).into_iter().zip(under(&stances[stances.len() - 1])).all(|(a, b)| a.distance(b) < near)
}

/// Bends one leg in each frame. A straight knee turns far for a small change of reach, so there it goes by its neighbours.
fn fold(reaches: &mut [Reach], sinks: &[Vec3], frames: Frames, leg: f32) {
    for (reach, sink) in reaches.iter_mut().zip(sinks) {
        reach.way = (reach.way - *sink).clamp_length_max(reach.limit.max(0.0));
        reach.is_moved |= *sink != Vec3::ZERO;
        if reach.is_moved && (reach.way.length() - reach.shape.end(0.0).length()).abs() > 1e-5 * leg {
            reach.folded = reach.shape.folded_to(reach.way.length());
        }
    }
    let even = frames.blurred(&reaches.iter().map(|reach| reach.folded).collect::<Vec<f32>>(), KNEE_SECONDS);
    for (reach, even) in reaches.iter_mut().zip(even).filter(|(reach, even)| reach.folded != *even) {
        let miss = (reach.shape.end(even).length() - reach.shape.end(reach.folded).length()).abs();
        reach.folded += (even - reach.folded) * (KNEE_GIVE * leg / miss).min(1.0);
    }
}
