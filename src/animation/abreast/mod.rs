//! A crowd's special case: eight characters that blend the same clips evenly, one character a lane.
//!
//! What stands still is then worked out once for all of them. Anything that this cannot do goes the usual way.

mod palette;

use std::collections::BTreeSet;

use fearless_simd::{Level, dispatch, prelude::*};
use glam::Vec4;

use super::lanes::{self, LANES, Row, Wide, Wide4};
use super::playable::Turn;
use super::timeline::Timeline;
use super::{Binding, Channel, Interpolation, Property, Rig, Skeleton, SkinMatrix, Timing, Track, blending};
use palette::Stored;

pub struct Abreast {
    /// Each node's transform where nothing moves it, and then the whole model's.
    still: Vec<Stored>,
    /// For each channel that moves, the clips' tracks in the order that they mix.
    sources: Vec<Source>,
    /// The sources' key times, each with the length of its clip.
    timelines: Vec<(Timeline, f32)>,
}

struct Source {
    channel: Channel,
    /// 1 replaces what came before.
    weight: f32,
    values: Vec<[f32; 4]>,
    /// `None` if it is constant.
    timeline: Option<usize>,
    steps: bool,
    turn: Turn,
}

/// Where each character stands on one timeline.
#[derive(Clone, Copy, Default)]
struct Cursors {
    fractions: Row,
    keys: [u32; LANES],
    held: [u32; LANES],
}

/// One thread's working memory.
#[derive(Default)]
pub struct Rank {
    locals: Vec<Stored>,
    worlds: Vec<Stored>,
    cursors: Vec<Cursors>,
}

impl Abreast {
    /// For `blend`'s clips looping from time 0. `None` if one has cubic keys, or keys anything but transforms.
    pub fn new(rig: &Rig, blend: &[usize]) -> Option<Self> {
        let (skeleton, clips) = (rig.skeleton, || blend.iter().map(|&clip| &rig.clips[clip]));
        let tracks = || clips().flat_map(|clip| clip.tracks());
        let is_plain = |track: Track| {
            track.interpolation != Interpolation::Cubic && Property::TRANSFORM.contains(&track.channel.property)
        };
        tracks().all(is_plain).then_some(())?;

        let mut abreast = Self { still: Vec::new(), sources: Vec::new(), timelines: Vec::new() };
        let moving: BTreeSet<Channel> =
            tracks().filter(|track| track.times.len() > 1).map(|track| track.channel).collect();
        for channel in moving {
            if rig.clips[blend[0]].track(channel).is_none() {
                abreast.add(&Track::constant(channel, skeleton.rest_value(channel)), 1.0, 0.0);
            }
            for (below, clip) in clips().enumerate() {
                clip.track(channel)
                    .into_iter()
                    .for_each(|track| abreast.add(&track, 1.0 / (below + 1) as f32, clip.duration));
            }
        }
        let still = |channel: Channel| {
            let mix = |below: Vec4, (count, track): (usize, Track)| {
                let (value, weight) = (track.key(0), 1.0 / (count + 1) as f32);
                if channel.is_rotation() {
                    super::quat(below).lerp(super::quat(value), weight).into()
                } else {
                    below.lerp(value, weight)
                }
            };
            let tracks = clips().enumerate().filter_map(|(below, clip)| Some((below, clip.track(channel)?)));
            tracks.fold(skeleton.rest_value(channel), mix).to_array().map(|number| Row([number; LANES]))
        };
        abreast.still = (0..=skeleton.len())
            .map(|node| Property::TRANSFORM.map(|property| still(Channel::new(node, property))))
            .collect();
        Some(abreast)
    }

    fn add(&mut self, track: &Track, weight: f32, duration: f32) {
        let timeline = (track.times.len() > 1).then(|| {
            let is_same = |(known, length): &(Timeline, f32)| *known.times == *track.times && *length == duration;
            self.timelines.iter().position(is_same).unwrap_or_else(|| {
                self.timelines.push((Timeline::new(&track.times), duration));
                self.timelines.len() - 1
            })
        });
        self.sources.push(Source {
            channel: track.channel,
            weight,
            values: track.values.iter().map(Vec4::to_array).collect(),
            timeline,
            steps: track.interpolation == Interpolation::Step,
            turn: Turn::between(&track.values),
        });
    }

    /// Call before [`Self::pose`], and again after the rank has served another.
    pub fn prepare(&self, rank: &mut Rank) {
        rank.locals.clone_from(&self.still);
        rank.worlds.resize(self.still.len(), Stored::default());
        rank.cursors.resize(self.timelines.len(), Cursors::default());
    }

    /// Fills `palettes` for as many characters as it has room, each at its own time and place.
    pub fn pose(
        &self,
        level: Level,
        rank: &mut Rank,
        subject: (&Skeleton, &[Binding]),
        members: &Members,
        palettes: &mut [SkinMatrix],
    ) {
        let (skeleton, bindings) = subject;
        dispatch!(level, simd => self.mix(simd, &members.times, rank));
        dispatch!(level, simd => palette::world(simd, skeleton, &rank.locals, &members.placements, &mut rank.worlds, palettes));
        dispatch!(level, simd => palette::skin(simd, &rank.worlds, bindings, palettes));
    }

    #[inline(always)]
    fn mix<S: Simd>(&self, simd: S, times: &[f64; LANES], rank: &mut Rank) {
        for ((timeline, duration), cursors) in self.timelines.iter().zip(&mut rank.cursors) {
            for (lane, &time) in times.iter().enumerate() {
                let cursor = timeline.seek(Timing::looped(*duration).clip_time(time) as f32);
                (cursors.keys[lane], cursors.held[lane]) = (cursor.key as u32, cursor.held as u32);
                cursors.fractions.0[lane] = cursor.fraction;
            }
        }
        for source in &self.sources {
            let property = match source.channel.property {
                Property::Translation => 0,
                Property::Rotation => 1,
                _ => 2,
            };
            let (rows, mut value) =
                (&mut rank.locals[source.channel.node()][property], source.sample(simd, &rank.cursors));
            if source.weight < 1.0 {
                let (below, weight) = (lanes::get4(simd, rows), Wide::splat(simd, source.weight));
                value = if property == 1 {
                    blending::nlerp(simd, &below, &value, weight)
                } else {
                    lanes::lerp(&below, &value, weight)
                };
            }
            lanes::set4(rows, &value);
        }
    }
}

/// The time and the place of each of eight characters.
#[derive(Default)]
pub struct Members {
    pub times: [f64; LANES],
    pub placements: [SkinMatrix; LANES],
}

impl Source {
    #[inline(always)]
    fn sample<S: Simd>(&self, simd: S, cursors: &[Cursors]) -> Wide4<S> {
        let Some(timeline) = self.timeline else { return lanes::splat4(simd, &self.values[0]) };
        let cursors = &cursors[timeline];
        if self.steps {
            return gather(simd, &self.values, &cursors.held);
        }
        let last = self.values.len() - 1;
        let (from, to) =
            (gather(simd, &self.values[..last], &cursors.keys), gather(simd, &self.values[1..], &cursors.keys));
        let t = cursors.fractions.get(simd);
        if self.channel.is_rotation() { self.turn.apply(simd, &from, &to, t) } else { lanes::lerp(&from, &to, t) }
    }
}

#[inline(always)]
fn gather<S: Simd>(simd: S, values: &[[f32; 4]], keys: &[u32; LANES]) -> Wide4<S> {
    let mut pairs = [Wide::splat(simd, 0.0); 4];
    for (lane, pair) in pairs.iter_mut().enumerate() {
        *pair = lanes::join(simd, &values[keys[lane] as usize], &values[keys[lane + 4] as usize]);
    }
    lanes::transpose_halves(pairs)
}
