//! One clip's own way over the ground.

use glam::{DMat3, DVec2, DVec3, Vec3};

use crate::animation::root_motion::{Carrier, Ground, Stride, Turning};
use crate::animation::{Clip, Looping, Skeleton, Timing};

#[derive(Clone, Copy)]
pub(super) struct Path<'a> {
    clip: &'a Clip,
    pub carrier: &'a Carrier,
    turning: Option<&'a Turning>,
}

impl<'a> Path<'a> {
    pub fn of(clip: &'a Clip, carrier: Option<&'a Carrier>, turning: Option<&'a Turning>) -> Option<Self> {
        Some(Self { clip, carrier: turning.map(|turning| &turning.carrier).or(carrier)?, turning })
    }

    pub fn at(&self, time: f64) -> Stride {
        let turn = self.turning.map_or(0.0, |turning| turning.heading(time));
        Stride { shift: self.carrier.offset(self.clip, time), turn, rise: 0.0 }
    }

    /// The way between two unwrapped times, in three columns that can be mixed: a steady arc, and how far the clip is
    /// off that arc before and after. So any number of laps costs what one does.
    pub fn between(&self, timing: &Timing, times: [f64; 2]) -> DMat3 {
        let back_to_start = self.at(timing.from).inverse();
        let loops = timing.looping == Looping::Loop && timing.length > 0.0;
        let lap = || back_to_start.then(self.at(timing.from + timing.length));
        let each_second = if loops { lap().arc() / timing.length } else { DVec3::ZERO };
        let [before, after] = times.map(|time| timing.wrapped(time)).map(|time| {
            Stride::along(each_second * (timing.from - time)).then(back_to_start).then(self.at(time)).numbers()
        });
        DMat3::from_cols(each_second * (times[1] - times[0]), before, after)
    }
}

/// The same for work at load time, which should not lay the clip out for playing.
pub struct Way<'a> {
    clip: &'a Clip,
    carrier: Carrier,
    turning: Option<Turning>,
}

impl<'a> Way<'a> {
    /// `None` if the clip stays in place, unless it turns there and that `counts_turns`.
    pub fn of(skeleton: &Skeleton, clip: &'a Clip, ground: Ground, counts_turns: bool) -> Option<Self> {
        let carrier = Carrier::find_both(skeleton, clip)[ground as usize];
        let turning =
            (counts_turns || carrier.is_some()).then(|| Turning::find(skeleton, clip, carrier, ground)).flatten();
        Some(Self { clip, carrier: carrier.or(turning.as_ref().map(|turning| turning.carrier))?, turning })
    }

    /// The node that travels.
    pub fn carrier(&self) -> usize {
        self.carrier.channel.node()
    }

    /// The node that turns.
    pub fn turner(&self) -> Option<usize> {
        self.turning.as_ref()?.node()
    }

    /// Where the carrier stands at rest.
    pub fn home(&self) -> DVec2 {
        self.carrier.home
    }

    /// From its home.
    pub fn at(&self, time: f64) -> Stride {
        Path { clip: self.clip, carrier: &self.carrier, turning: self.turning.as_ref() }.at(time)
    }
}

/// Of a clip's root, in the axes that it starts in, as if it did not turn. 0 for a clip that stays in place.
pub fn mean_velocity(skeleton: &Skeleton, clip: &Clip, ground: Ground) -> Vec3 {
    let Some(way) = Way::of(skeleton, clip, ground, false).filter(|_| clip.duration > 0.0) else { return Vec3::ZERO };
    let (duration, steps) = (f64::from(clip.duration), (clip.duration * 30.0).clamp(16.0, 4096.0) as u32);
    let place = |step: u32| way.at(duration * f64::from(step) / f64::from(steps));
    let stride = |step: u32| place(step).inverse().then(place(step + 1)).arc().truncate();
    ground.lift((0..steps).map(stride).sum::<DVec2>() / duration)
}
