//! What a camera has to frame.

use glam::Vec3;

use crate::model::skinning::Skinning;
use crate::scene::{Actor, Frame, Pose, Scene};

impl Pose {
    /// A few thousand of the shown vertices, or the nodes where there are none: enough to frame by.
    pub(crate) fn outline(&self) -> Vec<Vec3> {
        const MOST_VERTICES: usize = 3000;
        let points: Vec<Vec3> = self
            .posed()
            .vertices(&self.hidden, Skinning::Linear, 1 + self.figure.vertex_count() / MOST_VERTICES)
            .collect();
        if points.is_empty() {
            (0..self.figure.skeleton.len()).map(|node| self.position(node)).collect()
        } else {
            points
        }
    }
}

impl Scene {
    /// Each visible actor with its pose and its index.
    pub(crate) fn shown<'a>(&'a self, frame: &'a Frame) -> impl Iterator<Item = (usize, &'a Actor, &'a Pose)> {
        self.actors
            .iter()
            .zip(&frame.poses)
            .enumerate()
            .filter(|(_, (actor, _))| actor.visible)
            .map(|(index, (actor, pose))| (index, actor, pose))
    }

    pub(crate) fn outline(&self, frame: &Frame) -> Vec<Vec3> {
        self.shown(frame).flat_map(|(_, _, pose)| pose.outline()).collect()
    }

    /// The outlines of all that shows from one time to another, as a camera sees them that `follows` or not.
    pub(crate) fn outline_over(&self, from: f64, to: f64, follows: bool) -> Vec<Vec3> {
        const SAMPLES: u32 = 16;
        let mut frame = Frame::default();
        let outline_at = |sample: u32| {
            // Just short of the end, where a loop is back at its start.
            let time = from + (to - from) * 0.999 * f64::from(sample) / f64::from(SAMPLES - 1);
            self.pose(time, &mut frame);
            let wandered = if follows { self.wandered(time) } else { Vec3::ZERO };
            self.outline(&frame).into_iter().map(move |point| point - wandered)
        };
        (0..if to > from { SAMPLES } else { 1 }).flat_map(outline_at).collect()
    }

    /// The times that a still picture frames: the whole scene, or a run of it that holds `time`.
    pub(crate) fn span_around(&self, time: f64) -> [f64; 2] {
        let duration = self.duration();
        let start = if duration > 0.0 { (time / duration).floor() * duration } else { time };
        [start, start + duration]
    }
}
