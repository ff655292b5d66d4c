//! A clip laid out for frames: the keys of one time lie together, already in their lanes.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use fearless_simd::Simd;
use glam::Vec4;

use super::lanes::{self, Row, Wide, Wide4};
use super::layout::{Cells, Layout};
use super::root_motion::{Carrier, Turning};
use super::timeline::Timeline;
use super::{Interpolation, Keys, Skeleton, Track};

/// Between keys with at least this dot product, nlerp is within 0.003° of slerp.
const NLERP_MIN_COSINE: f32 = 0.994;
const SHORT_SLERP_MIN_COSINE: f32 = 0.9;
/// A sheet may always take this much, and else up to [`MAX_GROWTH`] times the bytes of its tracks.
const FREE_BYTES: usize = 1 << 20;
const MAX_GROWTH: usize = 12;
const MAX_BYTES: usize = 256 << 20;

#[derive(Clone, Debug)]
pub struct Playable {
    /// The rest pose with the constant tracks, and zeros where a sheet adds its numbers.
    pub(super) base: Vec<Row>,
    /// For each row, the lanes that the clip has a track for.
    pub(super) lanes: Vec<u8>,
    /// At most one for each kind of interpolation.
    pub(super) sheets: Vec<Sheet>,
    /// The tracks, by index, whose times fit no sheet. Each is sampled alone.
    pub(super) loose: Vec<(usize, Cells)>,
    /// With Y up, and with Z up.
    pub(super) carriers: [Option<Carrier>; 2],
    /// The same; looked for only if root motion turns.
    pub(super) turnings: [OnceLock<Option<Box<Turning>>>; 2],
}

/// Moving tracks on one timeline.
#[derive(Clone, Debug)]
pub struct Sheet {
    pub interpolation: Interpolation,
    pub timeline: Timeline,
    /// The groups with a rotation that moves.
    pub turning: Vec<(u32, Turn)>,
    /// The other rows in which something moves.
    pub sliding: Vec<u32>,
    /// For each key the rows of `turning` and then `sliding`; thrice over if it is cubic.
    pub keys: Vec<Row>,
}

/// A way from one rotation key to the next, cheapest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Turn {
    Nlerp,
    ShortSlerp,
    Slerp,
}

impl Turn {
    /// The cheapest that serves all of these keys.
    pub fn between(keys: &[Vec4]) -> Self {
        match keys.windows(2).map(|pair| pair[0].dot(pair[1])).fold(1.0, f32::min) {
            NLERP_MIN_COSINE.. => Self::Nlerp,
            SHORT_SLERP_MIN_COSINE.. => Self::ShortSlerp,
            _ => Self::Slerp,
        }
    }

    #[inline(always)]
    pub fn apply<S: Simd>(self, simd: S, from: &Wide4<S>, to: &Wide4<S>, t: Wide<S>) -> Wide4<S> {
        match self {
            Self::Nlerp => lanes::renormalize(&lanes::lerp(from, to, t)),
            Self::ShortSlerp => lanes::slerp::<S, 3>(simd, from, to, t),
            Self::Slerp => lanes::slerp::<S, 8>(simd, from, to, t),
        }
    }
}

struct Member<'a> {
    index: usize,
    track: Track<'a>,
    cells: Cells,
}

impl Playable {
    pub(super) fn new(clip: &Keys, skeleton: &Skeleton) -> Self {
        let layout = &skeleton.layout;
        let mut playable = Self {
            base: layout.rest.clone(),
            lanes: layout.lanes_of(clip.tracks().map(|track| track.channel)),
            sheets: Vec::new(),
            loose: Vec::new(),
            carriers: Carrier::find_both(skeleton, clip),
            turnings: Default::default(),
        };
        let member = |(index, track): (usize, _)| Member::new(index, track, layout);
        let (constant, mut moving): (Vec<Member>, Vec<Member>) =
            clip.tracks().enumerate().filter_map(member).partition(|member| member.track.times.len() == 1);
        constant.iter().for_each(|member| member.cells.write(&mut playable.base, member.track.key(0)));
        for interpolation in [Interpolation::Linear, Interpolation::Step, Interpolation::Cubic] {
            playable.add_sheet(
                moving.extract_if(.., |member| member.track.interpolation == interpolation).collect(),
                layout,
            );
        }
        playable
    }

    fn add_sheet(&mut self, mut members: Vec<Member>, layout: &Layout) {
        let Some((times, is_union)) = timeline_for(&members) else {
            return self.loose.extend(members.iter().map(|member| (member.index, member.cells)));
        };
        let fits = |member: &Member| *member.track.times == *times || (is_union && member.can_be_resampled());
        self.loose.extend(members.extract_if(.., |member| !fits(member)).map(|member| (member.index, member.cells)));
        members.iter().for_each(|member| member.cells.write(&mut self.base, Vec4::ZERO));
        self.sheets.push(Sheet::new(&members, &times, layout));
    }

    pub fn memory_bytes(&self) -> usize {
        let of_sheet = |sheet: &Sheet| size_of_val(&*sheet.keys) + size_of_val(&*sheet.timeline.times);
        size_of_val(&*self.base) + self.sheets.iter().map(of_sheet).sum::<usize>()
    }
}

impl<'a> Member<'a> {
    fn new(index: usize, track: Track<'a>, layout: &Layout) -> Option<Self> {
        Some(Self { index, cells: layout.cells(track.channel)?, track })
    }

    /// More keys on the same lines change nothing, unless it is curved or jumps at a repeated time.
    fn can_be_resampled(&self) -> bool {
        self.track.interpolation != Interpolation::Cubic && self.track.times.is_sorted_by(|a, b| a < b)
    }
}

fn rows_of(members: &[Member]) -> BTreeSet<usize> {
    members.iter().flat_map(|member| member.cells.each()).map(|(row, _)| row).collect()
}

/// Every time at which any has a key if there is room for that, and else the times that most have. Also says which.
fn timeline_for(members: &[Member]) -> Option<(Vec<f32>, bool)> {
    // Tracks with the same times share them.
    let mut users: BTreeMap<*const f32, (usize, &Member)> = BTreeMap::new();
    for member in members {
        users.entry(member.track.times.as_ptr()).or_insert((0, member)).0 += 1;
    }
    let (_, commonest) = users.values().max_by_key(|(count, member)| (*count, member.index))?;
    let mut union: Vec<f32> = Vec::new();
    for (_, member) in users.values().filter(|(_, member)| commonest.can_be_resampled() && member.can_be_resampled()) {
        union.extend(&*member.track.times);
    }
    union.sort_by(f32::total_cmp);
    union.dedup();
    let own_bytes: usize = members.iter().map(|member| size_of_val(&*member.track.values)).sum();
    let room = (own_bytes * MAX_GROWTH).clamp(FREE_BYTES, MAX_BYTES) / (rows_of(members).len() * size_of::<Row>());
    if (2..=room).contains(&union.len()) {
        return Some((union, true));
    }
    (commonest.track.values.len() <= room).then(|| (commonest.track.times.to_vec(), false))
}

impl Sheet {
    fn new(members: &[Member], times: &[f32], layout: &Layout) -> Self {
        let interpolation = members[0].track.interpolation;
        let rows: Vec<usize> = rows_of(members).into_iter().collect();
        let frames = times.len() * if interpolation == Interpolation::Cubic { 3 } else { 1 };
        let (mut keys, mut turns) = (vec![Row::default(); frames * rows.len()], vec![Turn::Nlerp; layout.groups]);
        for Member { track, cells, .. } in members {
            let values = if *track.times == *times {
                track.values.clone()
            } else {
                times.iter().map(|&time| track.sample(time)).collect()
            };
            for (component, (row, lane)) in cells.each().enumerate() {
                let column = rows.partition_point(|&earlier| earlier < row);
                for (frame, value) in keys.chunks_exact_mut(rows.len()).zip(&*values) {
                    frame[column].0[lane] = value[component];
                }
                if track.channel.is_rotation() && component == 0 {
                    turns[row / 4] = turns[row / 4].max(Turn::between(&values));
                }
            }
        }
        let (turning, sliding) = rows.split_at(rows.partition_point(|&row| row < layout.rotation_rows()));
        Self {
            interpolation,
            timeline: Timeline::new(times),
            turning: turning.iter().step_by(4).map(|row| (*row as u32 / 4, turns[row / 4])).collect(),
            sliding: sliding.iter().map(|&row| row as u32).collect(),
            keys,
        }
    }
}
