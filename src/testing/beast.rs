//! A body of any number of legs with a known gait. Its bones have numbers for names, and axes that point anywhere.

use glam::{Mat4, Quat, Vec3};

use crate::animation::{Channel, Clip, Interpolation, Node, Property, Skeleton, Track, Transform};
use crate::model::Figure;

/// The share of a lap for which each foot is down.
pub const DUTY: f32 = 0.6;

#[derive(Clone, Copy, Debug)]
pub struct Beast {
    /// An odd one is in the middle, at the back.
    pub legs: usize,
    pub bones: usize,
    pub has_loose_feet: bool,
    pub height: f32,
    /// How far out the feet stand, in heights.
    pub sprawl: f32,
    /// Turns it from Y up.
    pub turn: Quat,
}

impl Beast {
    pub const DOG: Self =
        Self { legs: 4, bones: 2, has_loose_feet: false, height: 1.0, sprawl: 0.0, turn: Quat::IDENTITY };

    /// The share of a lap at which a foot comes down.
    pub fn footfall(leg: usize) -> f32 {
        (0.1 + 0.5 * (leg % 2) as f32 + 0.15 * (leg / 2) as f32) % 1.0
    }

    pub fn hip(leg: usize) -> String {
        format!("n{leg}0")
    }

    pub fn ankle(&self, leg: usize) -> String {
        format!("n{leg}{}", self.bones)
    }

    pub fn foot(&self, leg: usize) -> String {
        if self.has_loose_feet { format!("f{leg}") } else { self.ankle(leg) }
    }

    /// Each node's name, parent and place in heights, parents first. `step` moves a leg's foot.
    fn nodes(&self, step: impl Fn(usize) -> Vec3) -> Vec<(String, Option<usize>, Vec3)> {
        let (rows, mut nodes) = (self.legs.div_ceil(2), vec![("r".to_owned(), None, Vec3::ZERO)]);
        let (mut spine, mut feet) = (0, Vec::new());
        for row in (0..rows).rev() {
            let middle = Vec3::new(0.0, 1.0, -0.7 * row as f32);
            nodes.push((format!("s{row}"), Some(spine), middle));
            spine = nodes.len() - 1;
            if row == rows - 1 {
                nodes.push(("t0".into(), Some(spine), middle + Vec3::new(0.0, 0.0, -0.4)));
                nodes.push(("t1".into(), Some(spine + 1), middle + Vec3::new(0.0, -0.2, -0.9)));
            }
            for leg in (2 * row..2 * row + 2).filter(|&leg| leg < self.legs) {
                let side = if leg + 1 == self.legs && leg % 2 == 0 { 0.0 } else { [1.0, -1.0][leg % 2] };
                let hip = middle + Vec3::new(0.25 * side, -0.05, 0.0);
                let ankle = hip.with_y(0.05) + Vec3::X * side * self.sprawl + step(leg);
                for joint in 0..=self.bones {
                    let knee = if joint % self.bones == 0 { 0.0 } else { [-0.2, 0.25][joint % 2] };
                    let place = hip.lerp(ankle, joint as f32 / self.bones as f32) + Vec3::Z * knee;
                    nodes.push((
                        format!("n{leg}{joint}"),
                        Some(if joint == 0 { spine } else { nodes.len() - 1 }),
                        place,
                    ));
                }
                feet.extend(self.has_loose_feet.then(|| (self.foot(leg), Some(0), ankle)));
            }
        }
        nodes.push(("h0".into(), Some(spine), Vec3::new(0.0, 1.2, 0.3)));
        nodes.push(("h1".into(), Some(nodes.len() - 1), Vec3::new(0.0, 1.4, 0.6)));
        nodes.into_iter().chain(feet).collect()
    }

    fn posed(&self, step: impl Fn(usize) -> Vec3) -> Vec<Node> {
        let nodes = self.nodes(step);
        let world = |node: usize| {
            let axes = Quat::from_scaled_axis(Vec3::new(1.3, 0.7, 2.1) * node as f32);
            Mat4::from_rotation_translation(axes, self.turn * nodes[node].2 * self.height)
        };
        let node = |(index, (name, parent, _)): (usize, &(String, Option<usize>, Vec3))| {
            let local = parent.map_or(Mat4::IDENTITY, |parent| world(parent).inverse()) * world(index);
            Node::new(name.clone(), *parent, Transform::from_matrix(local))
        };
        nodes.iter().enumerate().map(node).collect()
    }

    pub fn figure(&self) -> Figure {
        Figure::bare(Skeleton::new(self.posed(|_| Vec3::ZERO)).unwrap())
    }

    /// In place, at `speed` heights a second.
    pub fn gait(&self, name: &str, lap: f32, speed: f32) -> Clip {
        let step = |leg: usize, share: f32| {
            let (phase, length) = ((share - Self::footfall(leg)).rem_euclid(1.0), speed * lap * DUTY);
            let swing = ((phase - DUTY) / (1.0 - DUTY)).max(0.0);
            let lift = (swing * std::f32::consts::PI).sin() * 0.25 * f32::from(speed > 0.0);
            Vec3::new(0.0, lift, length * (0.5 - (phase / DUTY).min(1.0) + swing))
        };
        let shares = Vec::from_iter((0..=60_u8).map(|frame| f32::from(frame) / 60.0));
        let poses: Vec<Vec<Node>> = shares.iter().map(|&share| self.posed(|leg| step(leg, share))).collect();
        let track = |node: usize| {
            let values = poses.iter().map(|pose| pose[node].rest.translation.extend(0.0)).collect();
            let times: Vec<f32> = shares.iter().map(|share| share * lap).collect();
            Track::new(Channel::new(node, Property::Translation), Interpolation::Linear, times, values)
        };
        Clip::new(name, lap, (0..poses[0].len()).map(track))
    }

    /// With an Idle, a Walk of 1 s at 0.8 heights a second, and a Run of 0.5 s at 2.
    #[cfg(feature = "app")]
    pub fn write(&self, path: std::path::PathBuf) -> std::path::PathBuf {
        let clips = [self.gait("Idle", 1.0, 0.0), self.gait("Walk", 1.0, 0.8), self.gait("Run", 0.5, 2.0)];
        let (bytes, _) = crate::formats::write::glb(&self.figure(), &clips, Quat::IDENTITY).unwrap();
        std::fs::write(&path, bytes).unwrap();
        path
    }
}
