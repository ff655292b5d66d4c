//! How far planted feet slide, and how far soles sink into the floor.

use glam::Vec3;

use super::feet::Sole;
use super::{Feet, Gait};
use crate::animation::{Clip, Skeleton};

/// In legs: both points of a sole that is this level may be what it stands on.
const LEVEL: f32 = 0.04;

/// What a foot turns about while its toes are up. A person's rolls on its heel, and an animator's often keeps its ankle.
#[derive(Clone, Copy)]
pub enum Pivot {
    Heel = 0,
    Ankle = 2,
}

impl Pivot {
    pub const BOTH: [Self; 2] = [Self::Heel, Self::Ankle];
}

/// The feet at one time, over ground that stands still.
#[derive(Clone, Debug)]
pub struct Print {
    pub time: f64,
    pub soles: Vec<Sole>,
    pub planted: Vec<bool>,
}

#[derive(Clone, Copy, Debug)]
pub struct Fault {
    pub foot: usize,
    pub time: f64,
    /// In the model's units.
    pub distance: f32,
}

fn worst(faults: impl Iterator<Item = Fault>) -> Option<Fault> {
    faults.filter(|fault| fault.distance.is_finite()).reduce(|a, b| if b.distance > a.distance * 1.001 { b } else { a })
}

impl Feet {
    /// One lap of a clip, and as much of the next as a contact that runs over the seam needs.
    pub fn prints_of(&self, skeleton: &Skeleton, clip: &Clip, gait: &Gait) -> Vec<Print> {
        let times = Gait::times(gait.sound_span(clip));
        let print = |(&time, stance): (&f32, super::feet::Stance)| Print {
            time: time.into(),
            soles: stance.soles.iter().map(|sole| sole.map(|point| point + gait.glide * time)).collect(),
            planted: self.each().map(|foot| gait.is_planted(foot, time.into())).collect(),
        };
        let mut prints: Vec<Print> = times.iter().zip(self.in_clip(skeleton, clip, &times)).map(print).collect();
        let (first, last) = (&prints[0], &prints[prints.len() - 1]);
        let past_the_end =
            gait.contacts.iter().map(|contact| contact.to - f64::from(clip.duration)).fold(0.0, f64::max);
        let next_lap = |print: &Print| {
            let seam = |foot: usize, point: usize| self.flat(last.soles[foot][point] - first.soles[foot][point]);
            let sole = |foot: usize| [0, 1, 2].map(|at| print.soles[foot][at] + seam(foot, at));
            Print { soles: self.each().map(sole).collect(), ..print.clone() }
        };
        let again: Vec<Print> =
            prints[1..].iter().take_while(|print| print.time <= past_the_end).map(next_lap).collect();
        prints.extend(again);
        prints
    }

    /// The point that a sole stands on; `None` if it is level.
    pub fn standing_point(&self, sole: Sole, pivot: Pivot) -> Option<usize> {
        match (self.height(sole[0]) - self.height(sole[1])) / self.leg {
            LEVEL.. => Some(1),
            tilt => (tilt < -LEVEL).then_some(pivot as usize),
        }
    }

    /// How far a sole slides from one moment to the next. Rolling from heel to ball is no slide.
    pub fn slip(&self, before: Sole, after: Sole, pivot: Pivot) -> Vec3 {
        let of = |point: usize| self.flat(after[point] - before[point]);
        let least =
            || std::cmp::min_by(of(pivot as usize), of(1), |a, b| a.length_squared().total_cmp(&b.length_squared()));
        self.standing_point(after, pivot).map_or_else(least, of)
    }

    /// How far a foot has slid by each of these prints after the first, about the pivot that makes that least.
    pub fn slides(&self, contact: &[Print], foot: usize) -> Vec<Vec3> {
        let [heel, ankle] = Pivot::BOTH.map(|pivot| {
            let slips = contact.windows(2).map(|pair| self.slip(pair[0].soles[foot], pair[1].soles[foot], pivot));
            Vec::from_iter(slips.scan(Vec3::ZERO, |slid, slip| {
                *slid += slip;
                Some(*slid)
            }))
        });
        let furthest = |slides: &[Vec3]| slides.iter().map(|slid| slid.length()).fold(0.0, f32::max);
        if furthest(&ankle) < furthest(&heel) { ankle } else { heel }
    }

    pub fn worst_slide(&self, prints: &[Print]) -> Option<Fault> {
        worst(self.each().flat_map(|foot| {
            let contacts = prints.chunk_by(move |a, b| a.planted[foot] && b.planted[foot]);
            contacts.flat_map(move |contact| {
                let fault =
                    move |(print, slid): (&Print, Vec3)| Fault { foot, time: print.time, distance: slid.length() };
                contact[1..].iter().zip(self.slides(contact, foot)).map(fault)
            })
        }))
    }

    pub fn deepest(&self, prints: &[Print]) -> Option<Fault> {
        let depth = |[heel, ball, _]: Sole| -self.height(heel).min(self.height(ball));
        let fault =
            |(print, foot): (&Print, usize)| Fault { foot, time: print.time, distance: depth(print.soles[foot]) };
        worst(prints.iter().flat_map(|print| self.each().map(move |foot| (print, foot))).map(fault))
    }
}
