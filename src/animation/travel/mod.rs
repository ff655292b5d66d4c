//! The way that an actor's layers take it over the ground. A function of time alone.

mod path;

use std::ops::{Add, Mul};

use glam::{DMat3, DVec2, DVec3, Mat4, Vec3};

use super::locomotion::NextStop;
use super::root_motion::{Carrier, Ground, Stride, climber, turned};
use super::timeline::started;
use super::{Channel, Layer, Looping, Moment, Property, Rig, Source, Timing, Voice};
use path::Path;
pub use path::{Way, mean_velocity};

#[derive(Clone, Debug, Default)]
pub struct Travel {
    ground: Ground,
    /// What carries the first clip that travels, and where that stands at rest.
    root: Option<(Channel, DVec2)>,
    /// Whether any clip travels by its root.
    has_paths: bool,
    /// For each clip that was made in place and moves the character all the same, its velocity.
    glides: Vec<DVec2>,
    /// For each clip that climbs and is to keep its height, what takes it up.
    climbers: Vec<Option<Carrier>>,
    /// The way so far, wherever a fade or a ramp calls for a stop. Its turns are the clips', with no steering.
    knots: Vec<(f64, Stride)>,
}

impl Travel {
    pub fn new(ground: Ground) -> Self {
        Self { ground, ..Self::default() }
    }

    fn path<'a>(&self, rig: &Rig<'a>, clip: usize) -> Option<Path<'a>> {
        let clip = &*rig.clips[clip];
        let turning = rig.unturned.and_then(|ground| clip.turning(rig.skeleton, ground));
        Path::of(clip, clip.playable(rig.skeleton).carriers[self.ground as usize].as_ref(), turning)
    }

    /// Call for each clip that is cued.
    pub fn note(&mut self, rig: &Rig, clip: usize) {
        if let Some(path) = self.path(rig, clip) {
            self.has_paths = true;
            self.adopt(path.carrier.channel, path.carrier.home);
        }
    }

    /// Has a clip that stays in place move the character, as the layers that move `hips` say. It turns about
    /// `middle`, or else about the hips.
    pub fn glide(&mut self, rig: &Rig, clip: usize, velocity: Vec3, hips: usize, middle: Option<Vec3>) {
        self.glides.resize(self.glides.len().max(clip + 1), DVec2::ZERO);
        self.glides[clip] = self.ground.flatten(velocity);
        if self.root.is_none() {
            let home = self.ground.flatten(middle.unwrap_or_else(|| rig.skeleton.rest_world()[hips].w_axis.truncate()));
            self.adopt(Channel::new(hips, Property::Translation), home);
        }
    }

    /// Has a clip keep the height that each lap gains.
    pub fn climb(&mut self, rig: &Rig, clip: usize) {
        if let Some(carrier) = climber(rig.skeleton, &rig.clips[clip], self.ground) {
            self.climbers.resize(self.climbers.len().max(clip + 1), None);
            self.climbers[clip] = Some(carrier);
            self.adopt(carrier.channel, carrier.home);
        }
    }

    /// The height that a voice gains in a second, on average.
    fn climbing_rate(&self, rig: &Rig, voice: &Voice) -> Option<f64> {
        let (carrier, timing) = (self.climbers.get(voice.clip)?.as_ref()?, &voice.timing);
        let rise = carrier.rise(&rig.clips[voice.clip], [timing.from, timing.from + timing.length]);
        (timing.length > 0.0).then(|| rise / timing.length)
    }

    fn adopt(&mut self, channel: Channel, home: DVec2) {
        if self.root.is_none() {
            self.root = Some((channel, home));
            self.knots.clear();
        }
    }

    /// Catches up with the cues from a time on, for [`Self::covered`]. `showing` is working memory.
    pub fn plan(&mut self, rig: &Rig, layers: &[Layer], from: f64, showing: &mut Vec<usize>) {
        self.knots.truncate(self.knots.partition_point(|(time, _)| *time < from));
        if self.knots.is_empty() {
            let starts = self.moving(layers).filter_map(|layer| Some(layer.plays().first()?.at));
            let Some(start) = starts.min_by(f64::total_cmp) else { return };
            // With turns the first lap is as authored; with none it starts on the character's spot.
            let place = rig.unturned.map(|_| self.in_pose(rig, layers, start, showing));
            self.knots.push((start, place.unwrap_or_default()));
        }
        while let Some(&(time, place)) = self.knots.last() {
            let until = self.next_stop(rig, layers, time, showing);
            if !until.is_finite() {
                break;
            }
            self.knots.push((until, place.then(self.stride(rig, layers, [time, until], showing))));
        }
    }

    /// All the way up to `time`.
    pub fn covered(&self, rig: &Rig, layers: &[Layer], time: f64, showing: &mut Vec<usize>) -> Stride {
        let passed = self.knots[..started(&self.knots, time, |(at, _)| *at)].last();
        passed.map_or(Stride::default(), |&(since, place)| place.then(self.stride(rig, layers, [since, time], showing)))
    }

    /// The way from one time to a later one. Unlike [`Self::covered`], it needs no plan and no earlier plays.
    pub fn covered_between(
        &self,
        rig: &Rig,
        layers: &[Layer],
        [mut from, to]: [f64; 2],
        showing: &mut Vec<usize>,
    ) -> Stride {
        let mut total = Stride::default();
        while from < to {
            let until = self.next_stop(rig, layers, from, showing).min(to);
            total = total.then(self.stride(rig, layers, [from, until], showing));
            from = until;
        }
        total
    }

    /// How far from its spot the mixed pose stands, and the turn that has been taken out of it.
    pub fn in_pose(&self, rig: &Rig, layers: &[Layer], time: f64, showing: &mut Vec<usize>) -> Stride {
        if !self.has_paths && self.climbers.is_empty() {
            return Stride::default();
        }
        let mut stride = Stride::of(self.mixed(rig, layers, [time], showing, DVec3::ZERO, |layer, voice, [moment]| {
            let path = self.path(rig, voice.clip)?;
            let zero = match &layer.zero {
                _ if !layer.additive => DVec3::ZERO,
                Some(zero) => zero.shift.extend(0.0),
                None => path.at(voice.timing.from).numbers(),
            };
            Some(path.at(voice.clip_time(rig, moment)).numbers() - zero)
        }));
        if !self.climbers.is_empty() {
            stride.rise = self.mixed(rig, layers, [time], showing, 0.0, |_, voice, [moment]| {
                Some(self.climbing_rate(rig, &voice)? * (voice.clip_time(rig, moment) - voice.timing.from))
            });
        }
        if layers.iter().any(Layer::has_inertia) {
            stride.shift += self.of_offsets(rig, layers, time, showing);
        }
        stride
    }

    /// What inertial fades move the mixed pose by.
    fn of_offsets(&self, rig: &Rig, layers: &[Layer], time: f64, showing: &mut Vec<usize>) -> DVec2 {
        let mut total = DVec2::ZERO;
        for layer in self.moving(layers) {
            layer.showing(time, showing);
            let (mut own, mut replaced) = (DVec2::ZERO, 0.0);
            for (index, share) in layer.shares(time, showing, |source| self.is_driven_by(rig, source)) {
                let (play, weight) = (&layer.plays()[index], f64::from(share * layer.weight_at(rig.locomotion, time)));
                own += layer.inertia(play, time).map_or(DVec2::ZERO, |inertia| inertia.shift(play, time) * weight);
                if !layer.additive && self.is_driven_by(rig, play.source) {
                    replaced += weight;
                }
            }
            total = total * (1.0 - replaced) + own;
        }
        total
    }

    /// Whether it has a say in where the root is.
    fn is_driven_by(&self, rig: &Rig, source: Source) -> bool {
        rig.clips_of(source).any(|clip| {
            self.path(rig, clip).is_some()
                || self.root.is_some_and(|(root, _)| rig.clips[clip].track(root).is_some())
                || self.glides.get(clip).is_some_and(|glide| *glide != DVec2::ZERO)
        })
    }

    /// Moves a pose that stands `off` its spot to `place`, which turns it about that spot.
    pub fn matrix(&self, place: Stride, off: Stride) -> Mat4 {
        let home = self.root.map_or(DVec2::ZERO, |(_, home)| home);
        let shift = home + place.shift - turned(home + off.shift, place.turn);
        Stride { shift, turn: place.turn, rise: place.rise - off.rise }.matrix(self.ground)
    }

    fn moving<'a>(&self, layers: &'a [Layer]) -> impl Iterator<Item = &'a Layer> + use<'a> {
        let root = self.root;
        layers.iter().filter(move |layer| root.is_some_and(|(channel, _)| layer.moves(channel.node())))
    }

    fn next_stop(&self, rig: &Rig, layers: &[Layer], time: f64, showing: &mut Vec<usize>) -> f64 {
        let mut stop = NextStop::after(time);
        stop.mind_parameter(&rig.locomotion.heading);
        rig.locomotion.mind_flights(time, &mut stop);
        for layer in self.moving(layers) {
            layer.showing(time, showing);
            layer.mind_changes(rig, time, showing, &mut stop);
        }
        stop.time
    }

    /// The way between two times with no stop between them.
    fn stride(&self, rig: &Rig, layers: &[Layer], times: [f64; 2], showing: &mut Vec<usize>) -> Stride {
        let middle = times[0].midpoint(times[1]);
        let way = self.mixed(rig, layers, times, showing, DMat3::ZERO, |_, voice, moments| {
            let path = self.path(rig, voice.clip);
            let glide = self.glides.get(voice.clip).filter(|glide| **glide != DVec2::ZERO);
            if path.is_none() && glide.is_none() {
                return None;
            }
            let timing = &voice.timing;
            let times = moments.map(|moment| voice.unwrapped(rig, moment));
            let mut way = path.map_or(DMat3::ZERO, |path| path.between(timing, times));
            if let Some(glide) = glide {
                way.x_axis += (glide * played(timing, times)).extend(0.0);
            }
            Some(way)
        });
        let mut stride = Stride::of(way.y_axis).inverse().then(Stride::along(way.x_axis)).then(Stride::of(way.z_axis));
        if !self.climbers.is_empty() {
            stride.rise = self.mixed(rig, layers, times, showing, 0.0, |_, voice, moments| {
                let times = moments.map(|moment| voice.unwrapped(rig, moment));
                Some(self.climbing_rate(rig, &voice)? * played(&voice.timing, times))
            });
        }
        if let Some(flight) = rig.locomotion.flight(middle).filter(|flight| flight.momentum(middle) > 0.0) {
            let carried = flight.velocity * (times[1] - times[0]) * flight.momentum(middle);
            stride.shift = if middle < flight.lands_at() { carried } else { stride.shift + carried };
        }
        Stride { shift: turned(stride.shift, rig.locomotion.heading.value(middle)), ..stride }
    }

    /// Mixes a value of each clip as the mixer does the root's translation, with the weights of the middle of `times`.
    /// `value` is told how far the clip's play has come at each.
    pub fn mixed<T: Copy + Add<Output = T> + Mul<f64, Output = T>, const N: usize>(
        &self,
        rig: &Rig,
        layers: &[Layer],
        times: [f64; N],
        showing: &mut Vec<usize>,
        zero: T,
        value: impl Fn(&Layer, Voice, [Moment; N]) -> Option<T>,
    ) -> T {
        let (mut total, time) = (zero, times[0].midpoint(times[N - 1]));
        for layer in self.moving(layers) {
            layer.showing(time, showing);
            let (mut own, mut replaced) = (zero, 0.0);
            for (index, share) in layer.shares(time, showing, |source| self.is_driven_by(rig, source)) {
                let play = &layer.plays()[index];
                let moments = times.map(|time| layer.moment_as_of(rig, showing, play, times[0], time));
                rig.each_voice(play, time, |voice| {
                    let weight = f64::from(share * voice.weight * layer.weight_at(rig.locomotion, time));
                    if !layer.additive && (layer.fills_gaps || self.is_driven_by(rig, Source::Clip(voice.clip))) {
                        replaced += weight;
                    }
                    if let Some(value) = value(layer, voice, moments) {
                        own = own + value * weight;
                    }
                });
            }
            total = total * (1.0 - replaced) + own;
        }
        total
    }
}

/// The seconds of a clip that take it onward between two unwrapped times.
fn played(timing: &Timing, times: [f64; 2]) -> f64 {
    let [from, to] = if timing.looping == Looping::Loop { times } else { times.map(|at| timing.wrapped(at)) };
    to - from
}
