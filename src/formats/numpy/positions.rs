//! The positions of SMPL's joints, as HumanML3D has them. The rotations are solved from those.

use glam::{Mat3, Quat, Vec3};

use super::Arrays;
use super::archive::UNNAMED;
use super::motion::{Motion, Take, by_node, rest_positions, stand_on_the_floor};
use super::skeletons;
use crate::animation::Node;
use crate::animation::ik::{angle_about, swing};
use crate::error::Result;

const NAMES: [&str; 5] = [UNNAMED, "motion", "joints", "positions", "posed_joints"];
const RATE: f64 = 20.0;
/// The sines of the bends between which a knee or an elbow comes to tell its hinge.
const TELLING_BEND: [f32; 2] = [0.17, 0.5];

/// Where an array has its samples, frames and joints.
struct Axes {
    samples: usize,
    frames: usize,
    joints: usize,
    /// As motion-diffusion-model has them: joints × 3 × frames.
    has_frames_last: bool,
}

fn axes(arrays: &Arrays) -> Option<Axes> {
    let shape = &arrays.find(&NAMES)?.header.shape;
    let (samples, rest) = if shape.len() == 4 { (shape[0], &shape[1..]) } else { (1, &shape[..]) };
    match *rest {
        [frames, joints @ (22 | 24 | 52), 3] => Some(Axes { samples, frames, joints, has_frames_last: false }),
        [joints @ (22 | 24 | 52), 3, frames] => Some(Axes { samples, frames, joints, has_frames_last: true }),
        _ => None,
    }
    .filter(|axes| axes.samples > 0 && axes.frames > 0)
}

/// `None` if there is no such array.
pub fn read(arrays: &mut Arrays) -> Result<Option<Motion>> {
    let Some(Axes { samples, frames, joints, has_frames_last }) = axes(arrays) else { return Ok(None) };
    let Some(mut nodes) = skeletons::smpl(joints) else { return Ok(None) };
    let values = arrays.numbers(&NAMES)?.values;
    // A batch is padded to its longest sample.
    let lengths = arrays.has(&["lengths"]).then(|| arrays.numbers(&["lengths"])).transpose()?;
    let lengths = lengths.map(|lengths| lengths.values).filter(|lengths| lengths.len() == samples);
    let sample = |(index, values): (usize, &[f32])| -> Vec<Vec3> {
        let kept = lengths.as_ref().map_or(frames, |lengths| (lengths[index] as usize).clamp(1, frames));
        let point = |place: usize| match has_frames_last {
            true => Vec3::from([0, 1, 2].map(|axis| values[(place % joints * 3 + axis) * frames + place / joints])),
            false => Vec3::from_slice(&values[place * 3..]),
        };
        (0..kept * joints).map(point).collect()
    };
    let samples: Vec<Vec<Vec3>> = values.chunks(frames * joints * 3).enumerate().map(sample).collect();
    let solver = Solver::new(&nodes);
    solver.take_proportions(&mut nodes, || samples.iter().flat_map(|sample| sample.chunks(joints)));
    stand_on_the_floor(&mut nodes);
    let rest = rest_positions(&nodes);
    let take = |sample: &Vec<Vec3>| {
        let locals = |points: &[Vec3]| {
            let world = solver.solve(&nodes, &rest, points);
            let local = |joint: usize| {
                nodes[joint].parent.map_or(world[joint], |parent| world[parent].inverse() * world[joint])
            };
            (0..joints).map(local).collect::<Vec<Quat>>()
        };
        let rotations: Vec<Quat> = sample.chunks(joints).flat_map(locals).collect();
        Take {
            rotations: by_node(&rotations, joints),
            translations: vec![sample.iter().step_by(joints).copied().collect()],
        }
    };
    Ok(Some(Motion { takes: samples.iter().map(take).collect(), nodes, usual_rate: Some(RATE) }))
}

/// What tells a joint's rotation.
#[derive(Clone, Copy)]
enum Guide {
    /// It turns with its parent.
    None,
    /// It points at this child, with the least twist.
    Aim(usize),
    /// The same, twisted so that the limb bends at the child about this axis, towards the next joint.
    Hinge {
        child: usize,
        next: usize,
        axis: Vec3,
    },
    Fork(Fork),
}

/// Joints that tell two of a fork's axes.
#[derive(Clone, Copy)]
struct Fork {
    across: [usize; 2],
    /// From the middle of the first two to the third.
    along: [usize; 3],
}

struct Solver {
    guides: Vec<Guide>,
}

impl Solver {
    fn new(nodes: &[Node]) -> Self {
        let named = |name: &str| nodes.iter().position(|node| node.name == name);
        let child = |joint: usize| nodes.iter().position(|node| node.parent == Some(joint));
        let guide = |joint: usize| {
            let (side, part) = nodes[joint].name.split_once('_').unwrap_or(("", &nodes[joint].name));
            let fork = |[a, b]: [&str; 2], [c, d, e]: [&str; 3]| {
                Some(Guide::Fork(Fork { across: [named(a)?, named(b)?], along: [named(c)?, named(d)?, named(e)?] }))
            };
            let hinge = |axis: Vec3| Some(Guide::Hinge { child: child(joint)?, next: child(child(joint)?)?, axis });
            let [index, pinky] = ["index", "pinky"].map(|finger| format!("{side}_{finger}1"));
            let own = match part {
                "pelvis" => fork(["left_hip", "right_hip"], ["left_hip", "right_hip", "spine1"]),
                "spine3" => fork(["left_collar", "right_collar"], ["spine3", "spine3", "neck"]),
                "wrist" => fork([&index, &pinky], [&index, &pinky, &nodes[joint].name]),
                "hip" => hinge(Vec3::X),
                "shoulder" => hinge(if side == "left" { Vec3::NEG_Y } else { Vec3::Y }),
                _ => None,
            };
            own.or(child(joint).map(Guide::Aim)).unwrap_or(Guide::None)
        };
        Self { guides: (0..nodes.len()).map(guide).collect() }
    }

    /// Each bone gets its mean length. The children of a fork, which cannot be aimed at, get their mean place too.
    fn take_proportions<'a, Frames: Iterator<Item = &'a [Vec3]>>(
        &self,
        nodes: &mut [Node],
        frames: impl Fn() -> Frames,
    ) {
        let (rest, count) = (rest_positions(nodes), frames().count() as f64);
        for (joint, node) in nodes.iter_mut().enumerate() {
            let Some(parent) = node.parent else { continue };
            let offset = |points: &[Vec3]| match self.guides[parent] {
                Guide::Fork(fork) => fork.turn(&rest, points).inverse() * (points[joint] - points[parent]),
                _ => node.rest.translation.normalize_or_zero() * points[joint].distance(points[parent]),
            };
            node.rest.translation =
                (frames().map(|points| offset(points).as_dvec3()).sum::<glam::DVec3>() / count).as_vec3();
        }
    }

    /// Rotations in the world. A bone is aimed from where the ones above have put it, so that errors do not add up.
    fn solve(&self, nodes: &[Node], rest: &[Vec3], points: &[Vec3]) -> Vec<Quat> {
        let (mut turns, mut places) = (Vec::<Quat>::new(), Vec::<Vec3>::new());
        for (node, guide) in nodes.iter().zip(&self.guides) {
            let carried = node.parent.map_or(Quat::IDENTITY, |parent| turns[parent]);
            let place = node.parent.map_or(points[0], |parent| places[parent] + carried * node.rest.translation);
            let aimed = |child: usize| swing(carried * nodes[child].rest.translation, points[child] - place) * carried;
            turns.push(match *guide {
                Guide::None => carried,
                Guide::Aim(child) => aimed(child),
                Guide::Fork(fork) => fork.turn(rest, points),
                Guide::Hinge { child, next, axis } => {
                    let upper = (points[child] - place).normalize_or_zero();
                    let bend = upper.cross((points[next] - points[child]).normalize_or_zero());
                    let trust =
                        ((bend.length() - TELLING_BEND[0]) / (TELLING_BEND[1] - TELLING_BEND[0])).clamp(0.0, 1.0);
                    let usual = (aimed(child) * axis).reject_from_normalized(upper);
                    let twist = angle_about(usual, bend, upper);
                    // A limb that is folded tight has a small sine too.
                    let trust = if upper.dot(points[next] - points[child]) < 0.0 { 1.0 } else { trust };
                    Quat::from_scaled_axis(upper * twist * trust) * aimed(child)
                }
            });
            places.push(place);
        }
        turns
    }
}

impl Fork {
    fn turn(self, rest: &[Vec3], points: &[Vec3]) -> Quat {
        let axes = |points: &[Vec3]| {
            let ([left, right], [first, second, end]) =
                (self.across.map(|at| points[at]), self.along.map(|at| points[at]));
            let across = (left - right).try_normalize()?;
            let along = (end - first.midpoint(second)).reject_from_normalized(across).try_normalize()?;
            Some(Quat::from_mat3(&Mat3::from_cols(across, along, across.cross(along))))
        };
        axes(points).zip(axes(rest)).map_or(Quat::IDENTITY, |(posed, rest)| (posed * rest.inverse()).normalize())
    }
}
