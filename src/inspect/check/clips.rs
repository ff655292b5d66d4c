//! Finds stray frames at the ends, pops at the seam of a loop, and keys that jump out of line for one frame.

use glam::{Mat4, Vec4};

use super::{Finding, Severity};
use crate::animation::{Clip, Interpolation, Property, Track, angle_between, quat};
use crate::inspect::changes::Change;
use crate::model::{Bounds, Figure};

/// In radians, or their equal in distance: see [`Judge::gap`].
const LEAST_POP: f32 = 0.085;
const LEAST_SPIKE: f32 = 0.33;

/// Two arms' worth.
const MAX_SNAPPING_TRACKS: usize = 8;

/// How one track gets from its end back to its start. Steps are one frame's movement.
struct Seam<'a> {
    track: Track<'a>,
    gap: f32,
    /// The smaller of the first and the last step; negative if they go opposite ways.
    onward_step: f32,
    mean_step: f32,
    largest_step: f32,
}

pub struct Judge<'a> {
    figure: &'a Figure,
    rest: Vec<Mat4>,
    /// Whether each node moves any vertex; a control bone may do as it likes.
    shows: Vec<bool>,
    /// The length of a typical limb bone.
    bone_length: f32,
}

impl<'a> Judge<'a> {
    pub fn new(figure: &'a Figure) -> Self {
        let (skeleton, rest) = (&figure.skeleton, figure.skeleton.rest_world());
        let mut shows = vec![figure.parts.is_empty(); skeleton.len() + 1];
        figure
            .bindings()
            .iter()
            .zip(figure.binding_bounds())
            .for_each(|(binding, bounds)| shows[binding.node] |= !bounds.is_empty());
        (0..skeleton.len())
            .rev()
            .for_each(|node| shows[skeleton.parent(node).unwrap_or(skeleton.whole_model())] |= shows[node]);
        let size = rest.iter().map(|matrix| matrix.w_axis.truncate()).collect::<Bounds>().size();
        Self { figure, rest, shows, bone_length: if size.is_normal() { size / 6.0 } else { 1.0 } }
    }

    /// `sound` is the part between its stray frames. The caller adds the clip's name.
    pub fn check(&self, clip: &Clip, sound: [f32; 2]) -> Vec<Finding> {
        [stray_frame(clip, sound), self.seam_pop(clip), self.spike(clip)].into_iter().flatten().collect()
    }

    fn tracks<'c>(&self, clip: &'c Clip) -> impl Iterator<Item = Track<'c>> {
        let is_placing = |track: &Track| matches!(track.channel.property, Property::Translation | Property::Rotation);
        clip.tracks().filter(is_placing).filter(|track| {
            self.shows[track.channel.node()] && track.times.len() >= 5 && track.interpolation != Interpolation::Step
        })
    }

    /// The angle between two values, or their distance in bone lengths: either moves a vertex alike.
    fn gap(&self, track: &Track, a: Vec4, b: Vec4) -> f32 {
        if track.channel.is_rotation() {
            return angle_between(quat(a), quat(b));
        }
        let parent =
            self.figure.skeleton.parent(track.channel.node()).map_or(Mat4::IDENTITY, |parent| self.rest[parent]);
        parent.transform_vector3((a - b).truncate()).length() / self.bone_length
    }

    fn finding(
        &self,
        code: &'static str,
        track: &Track,
        time: f32,
        gap: f32,
        message: impl Fn(&str, Change) -> String,
    ) -> Finding {
        let node = self.figure.skeleton.name(track.channel.node());
        let change = if track.channel.is_rotation() {
            Change::TurnedDegrees(gap.to_degrees())
        } else {
            Change::Moved(gap * self.bone_length)
        };
        Finding {
            node: Some(node.into()),
            time: Some(time),
            ..Finding::new(Severity::Warning, code, message(node, change))
        }
    }

    /// A clip nearly loops if most of the body meets itself at the seam, moving on the way that it
    /// came. It pops if some bone then jumps further than it moves in any frame.
    fn seam_pop(&self, clip: &Clip) -> Option<Finding> {
        let frame = clip.frame_rate().min(30.0).recip();
        let frames = (clip.duration / frame).round().min(1e5) as usize;
        let mut seams: Vec<Seam> =
            self.tracks(clip).filter_map(|track| self.seam(track, clip.duration, frame, frames)).collect();
        // Steady travel is root motion, not a pop.
        seams.retain(|seam| seam.track.channel.is_rotation() || seam.gap < 0.5 * seam.mean_step * frames as f32);
        let total = |part: fn(&Seam) -> f32| seams.iter().map(part).sum::<f32>();
        let moves_on = total(|seam| seam.onward_step) > 0.25 * total(|seam| seam.mean_step);
        let meets_itself = total(|seam| seam.gap) < total(|seam| seam.mean_step) * (0.06 * frames as f32).min(3.0);
        let popping = seams.iter().filter(|seam| seam.gap > LEAST_POP && seam.gap > 1.25 * seam.largest_step);
        let worst = popping.max_by(|a, b| a.gap.total_cmp(&b.gap)).filter(|_| moves_on && meets_itself)?;
        Some(self.finding("seam-pop", &worst.track, clip.duration, worst.gap, |node, change| {
            format!("it nearly loops, but pops at the seam: {node} has {change}")
        }))
    }

    fn seam<'c>(&self, track: Track<'c>, duration: f32, frame: f32, frames: usize) -> Option<Seam<'c>> {
        let steps: Vec<f32> = (0..frames)
            .map(|at| self.gap(&track, track.sample(at as f32 * frame), track.sample((at + 1) as f32 * frame)))
            .collect();
        let [start, second, before_end, end] = [0.0, frame, duration - frame, duration].map(|time| track.sample(time));
        // A quaternion may come round with the other sign.
        let sign = if track.channel.is_rotation() { start.dot(end).signum() } else { 1.0 };
        let agreement = (second - start).normalize_or_zero().dot((end - before_end).normalize_or_zero()) * sign;
        Some(Seam {
            gap: self.gap(&track, start, end),
            onward_step: steps.first()?.min(*steps.last()?) * agreement,
            mean_step: steps.iter().sum::<f32>() / frames as f32,
            largest_step: steps.into_iter().fold(0.0, f32::max),
            track,
        })
    }

    /// A key far from both its neighbours, which lie close together on an otherwise calm stretch.
    ///
    /// A limb that snaps as a whole, as in a recoil, is only a note: a bad key hits one bone, and a
    /// bad frame most of them. So is a flick that is lost in a far larger swing of the bone above.
    fn spike(&self, clip: &Clip) -> Option<Finding> {
        let mut spikes = Vec::new();
        for track in self.tracks(clip) {
            let last = track.times.len() - 1;
            let gap = |a: usize, b: usize| self.gap(&track, track.key(a), track.key(b.min(last)));
            for key in (1..last).filter(|&key| track.times[key + 1] - track.times[key - 1] < 0.15) {
                let height = gap(key - 1, key).min(gap(key, key + 1));
                let around =
                    (gap(key - 1, key + 1) / 2.0).max(gap(key.saturating_sub(2), key - 1)).max(gap(key + 1, key + 2));
                spikes.extend((height > LEAST_SPIKE && height > 2.5 * around).then(|| (track.clone(), key, height)));
            }
        }
        let (track, key, height) = spikes.iter().max_by(|a, b| a.2.total_cmp(&b.2))?;
        let [before, time, after] = [key - 1, *key, key + 1].map(|key| track.times[key]);
        let jolts = |other: &Track| {
            self.gap(other, other.sample(time), other.interpolate(other.sample(before), other.sample(after), 0.5))
                > 0.3 * height.min(1.0)
        };
        let jolted: Vec<usize> = self.tracks(clip).filter(jolts).map(|other| other.channel.node()).collect();
        let (skeleton, node) = (&self.figure.skeleton, track.channel.node());
        let is_joined = |&other: &usize| skeleton.parent(other) == Some(node) || skeleton.parent(node) == Some(other);
        let outruns = |other: Track| {
            Some(other.channel.node()) == skeleton.parent(node)
                && self.gap(&other, other.sample(before), other.sample(after)) > 2.0 * height
        };
        let is_a_snap =
            (jolted.iter().any(is_joined) && jolted.len() <= MAX_SNAPPING_TRACKS) || self.tracks(clip).any(outruns);

        let more = if spikes.len() > 1 { format!(" (the largest of {} spikes)", spikes.len()) } else { String::new() };
        let finding = self.finding("spike", track, time, *height, |node, change| {
            format!("{node} has {change} for a single frame at {time:.2} s{more}")
        });
        Some(Finding { severity: if is_a_snap { Severity::Note } else { Severity::Warning }, ..finding })
    }
}

fn stray_frame(clip: &Clip, [from, to]: [f32; 2]) -> Option<Finding> {
    let (time, frames) = match (from > 0.0, to < clip.duration) {
        (true, true) => (0.0, "its first and last frames are far from their neighbours"),
        (true, false) => (0.0, "its first frame is far from the next"),
        (false, true) => (clip.duration, "its last frame is far from the one before"),
        (false, false) => return None,
    };
    let message = format!("{frames}, as a T pose would be");
    Some(Finding { time: Some(time), ..Finding::new(Severity::Warning, "stray-frame", message) })
}
