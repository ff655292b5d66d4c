//! Finds pops at the seam of a loop, and keys that jump out of line for one frame.

use glam::{Mat4, Vec4};

use super::{Finding, Severity};
use crate::animation::{Clip, Interpolation, Property, Track, angle_between, quat};
use crate::inspect::changes::Change;
use crate::model::{Bounds, Model};

/// In radians, or their equal in distance: see [`Judge::gap`].
const LEAST_POP: f32 = 0.06;
const LEAST_SPIKE: f32 = 0.33;

struct Judge<'a> {
    model: &'a Model,
    rest: Vec<Mat4>,
    /// Whether each node moves any vertex; a control bone may do as it likes.
    shows: Vec<bool>,
    /// The length of a typical limb bone.
    bone_length: f32,
}

pub fn check(model: &Model) -> Vec<Finding> {
    let (skeleton, rest) = (&model.skeleton, model.skeleton.rest_world());
    let mut shows = vec![model.parts.is_empty(); skeleton.len() + 1];
    model
        .bindings()
        .iter()
        .zip(model.binding_bounds())
        .for_each(|(binding, bounds)| shows[binding.node] |= !bounds.is_empty());
    (0..skeleton.len())
        .rev()
        .for_each(|node| shows[skeleton.parent(node).unwrap_or(skeleton.whole_model())] |= shows[node]);
    let size = rest.iter().map(|matrix| matrix.w_axis.truncate()).collect::<Bounds>().size();
    let judge = Judge { model, rest, shows, bone_length: if size.is_normal() { size / 6.0 } else { 1.0 } };
    model.clips.iter().flat_map(|clip| [judge.seam_pop(clip), judge.spike(clip)]).flatten().collect()
}

impl Judge<'_> {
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
            self.model.skeleton.parent(track.channel.node()).map_or(Mat4::IDENTITY, |parent| self.rest[parent]);
        parent.transform_vector3((a - b).truncate()).length() / self.bone_length
    }

    fn finding(
        &self,
        code: &'static str,
        clip: &Clip,
        track: &Track,
        time: f32,
        gap: f32,
        message: impl Fn(&str, Change) -> String,
    ) -> Finding {
        let node = self.model.skeleton.name(track.channel.node());
        let change = if track.channel.is_rotation() {
            Change::TurnedDegrees(gap.to_degrees())
        } else {
            Change::Moved(gap * self.bone_length)
        };
        let message = format!("{}: {}", clip.name, message(node, change));
        Finding {
            clip: Some(clip.name.clone()),
            node: Some(node.into()),
            time: Some(time),
            ..Finding::new(Severity::Warning, code, message)
        }
    }

    /// A clip nearly loops if it is in motion at both ends and most of the body meets itself there.
    /// It pops if some bone then jumps further than it moves in any frame.
    fn seam_pop(&self, clip: &Clip) -> Option<Finding> {
        struct Seam<'c> {
            track: Track<'c>,
            gap: f32,
            /// The slower of the first and the last frame's movement, and the mean and the fastest of all frames'.
            steps: [f32; 3],
        }
        let frame = clip.frame_rate().min(30.0).recip();
        let frames = (clip.duration / frame).round().min(1e5) as usize;
        let seam = |track| {
            let steps: Vec<f32> = (0..frames)
                .map(|at| self.gap(&track, track.sample(at as f32 * frame), track.sample((at + 1) as f32 * frame)))
                .collect();
            let (ends, mean) = (steps.first()?.min(*steps.last()?), steps.iter().sum::<f32>() / frames as f32);
            Some(Seam {
                gap: self.gap(&track, track.sample(0.0), track.sample(clip.duration)),
                steps: [ends, mean, steps.into_iter().fold(0.0, f32::max)],
                track,
            })
        };
        let mut seams: Vec<Seam> = self.tracks(clip).filter_map(seam).collect();
        // Steady travel is root motion, not a pop.
        seams.retain(|seam| seam.track.channel.is_rotation() || seam.gap < 0.5 * seam.steps[1] * frames as f32);
        let total = |part: fn(&Seam) -> f32| seams.iter().map(part).sum::<f32>();
        let is_moving_at_the_ends = total(|seam| seam.steps[0]) > 0.35 * total(|seam| seam.steps[1]);
        let meets_itself = total(|seam| seam.gap) < total(|seam| seam.steps[1]) * (0.06 * frames as f32).min(3.0);
        let popping = seams.iter().filter(|seam| seam.gap > LEAST_POP && seam.gap > 1.25 * seam.steps[2]);
        let worst = popping.max_by(|a, b| a.gap.total_cmp(&b.gap)).filter(|_| is_moving_at_the_ends && meets_itself)?;
        Some(self.finding("seam-pop", clip, &worst.track, clip.duration, worst.gap, |node, change| {
            format!("it nearly loops, but pops at the seam: {node} has {change}")
        }))
    }

    /// A key far from both its neighbours, which lie close together on an otherwise calm stretch.
    fn spike(&self, clip: &Clip) -> Option<Finding> {
        let mut spikes = Vec::new();
        for track in self.tracks(clip) {
            let last = track.times.len() - 1;
            let gap = |a: usize, b: usize| self.gap(&track, track.key(a), track.key(b.min(last)));
            for key in (1..last).filter(|&key| track.times[key + 1] - track.times[key - 1] < 0.15) {
                let height = gap(key - 1, key).min(gap(key, key + 1));
                let around =
                    (gap(key - 1, key + 1) / 2.0).max(gap(key.saturating_sub(2), key - 1)).max(gap(key + 1, key + 2));
                spikes.extend((height > LEAST_SPIKE && height > 3.5 * around).then(|| (track.clone(), key, height)));
            }
        }
        let (track, key, height) = spikes.iter().max_by(|a, b| a.2.total_cmp(&b.2))?;
        let (time, more) = (
            track.times[*key],
            if spikes.len() > 1 { format!(" (the largest of {} spikes)", spikes.len()) } else { String::new() },
        );
        Some(self.finding("spike", clip, track, time, *height, |node, change| {
            format!("{node} has {change} for a single frame at {time:.2} s{more}")
        }))
    }
}
