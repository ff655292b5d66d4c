//! The standing pose: how a body looks upright on the ground. A file's nodes hold whatever pose it was saved in.

mod motion;

use glam::{Mat3, Mat4, Quat, Vec3};

use super::humanoid::{self, Humanoid};
use super::plan::{Kind, Plan};
use super::posture::{Posture, nearest_axis};
use crate::animation::{Clip, Skeleton, Transform};
use crate::model::Figure;
use crate::model::avatar::Vrm;

/// What the standing pose was taken from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// A moment of a clip that the user named.
    Named,
    Rest,
    Bind,
    /// Soles that are flat while they are planted, and knees and elbows that bend one way.
    Motion,
    /// The lengths and the axes of the bones, with no motion to go by.
    Geometry,
}

/// A skeleton with its body map and its standing pose.
#[derive(Clone, Debug)]
pub struct Body {
    /// The file's nodes, at rest in the standing pose.
    pub standing: Skeleton,
    pub evidence: Evidence,
    /// On failure, the bones that were not found.
    pub bones: Result<Humanoid, Vec<String>>,
    /// It is the skeleton of a .vrma, whose rules say how a VRM plays it.
    pub is_vrma: bool,
    /// `None` unless it stands on legs.
    pub plan: Option<Plan>,
    /// The reading as a plain humanoid that its bones also allow, if it has four legs or three bones in each.
    pub upright: Option<Box<Self>>,
}

impl Body {
    /// `clips` are on the figure's own nodes. `named` is the pose that the user says it stands in.
    pub fn new(figure: &Figure, clips: &[&Clip], named: Option<&[Transform]>) -> Self {
        Self::with_chains(figure, clips, named, &[])
    }

    /// `given` says what the chain through a node is.
    pub fn with_chains(figure: &Figure, clips: &[&Clip], named: Option<&[Transform]>, given: &[(usize, Kind)]) -> Self {
        let (skeleton, frames) = (with_bone_lengths(&figure.skeleton, clips), frames(&figure.skeleton, clips));
        let body = Self::upright(figure, skeleton.clone(), &frames, named);
        let standing = named.map(|locals| skeleton.resting_in(locals)).unwrap_or(skeleton);
        let evidence = if named.is_some() { Evidence::Named } else { Evidence::Rest };
        // Legs that zigzag stand as they rest, and must not be straightened.
        let zigzags = |plan: &Plan| plan.floor == 0.0 && plan.legs.iter().all(|leg| leg.bones.len() > 2);
        let at_rest = body.bones.as_ref().ok().and_then(|bones| Plan::of_humanoid(&standing, bones, &frames));
        if let Some(plan) = at_rest.filter(|plan| given.is_empty() && zigzags(plan)) {
            return Self { standing, evidence, plan: Some(plan), upright: Some(body.clone().into()), ..body };
        }
        let is_surely_human =
            |bones: &Humanoid| body.has_vrm_table() || bones.sides[0].fingers.iter().any(|finger| !finger.is_empty());
        if given.is_empty() && body.bones.as_ref().is_ok_and(is_surely_human) {
            return body;
        }
        let plan = Plan::find(figure, &standing, &frames, given);
        let is_on_all_fours = |plan: &Plan| {
            let is_level = |pose: &Posture| {
                let spine = pose.span(plan.legs[plan.legs.len() - 1].bones[0], plan.legs[0].bones[0]);
                spine.normalize_or_zero().dot(plan.ground.up()).abs() < 0.6
            };
            plan.legs.len() >= 4 && frames.iter().filter(|pose| is_level(pose)).count() * 2 >= frames.len()
        };
        match plan {
            plan if body.bones.is_err() => Self { plan, ..body },
            Some(plan) if is_on_all_fours(&plan) || !given.is_empty() => Self {
                standing,
                evidence,
                bones: Err(vec!["arms".to_owned()]),
                is_vrma: false,
                plan: Some(plan),
                upright: Some(body.into()),
            },
            _ => body,
        }
    }

    /// The skeleton of a .vrma.
    pub fn of_a_vrma(standing: Skeleton) -> Self {
        let bones = Humanoid::find(&standing);
        Self { bones, standing, evidence: Evidence::Rest, is_vrma: true, plan: None, upright: None }
    }

    /// As a humanoid, if it can pass for one.
    pub fn as_upright(&self) -> &Self {
        self.upright.as_deref().filter(|_| self.bones.is_err()).unwrap_or(self)
    }

    /// `None` for a humanoid.
    pub fn creature(&self) -> Option<&Plan> {
        self.plan.as_ref().filter(|plan| !plan.is_humanoid)
    }

    fn upright(figure: &Figure, skeleton: Skeleton, frames: &[Posture], named: Option<&[Transform]>) -> Self {
        let bones = Humanoid::find(&skeleton);
        let is_vrma = figure.avatar.vrm == Some(Vrm::Animation);
        let (standing, evidence) = match (&bones, named) {
            (_, Some(locals)) => (skeleton.resting_in(locals), Evidence::Named),
            (Err(_), None) => (skeleton, Evidence::Rest),
            (_, None) if is_vrma => (figure.skeleton.clone(), Evidence::Rest),
            (Ok(body), None) => {
                let rest = Posture::at_rest(&skeleton);
                let axes = Axes::of(&rest, body, frames);
                if stands(&rest, body).is_some_and(|up| up == axes.up) {
                    (brought_home(skeleton, &rest, body, axes, frames), Evidence::Rest)
                } else if let Some(bound) = bound(figure, body, axes) {
                    (bound, Evidence::Bind)
                } else {
                    let evidence = if frames.len() > 1 { Evidence::Motion } else { Evidence::Geometry };
                    (motion::standing(&skeleton, body, axes, frames.to_vec()), evidence)
                }
            }
        };
        let bones = bones.map(|body| match body.evidence {
            humanoid::Evidence::VrmTable if figure.metadata.has_unity_table => {
                Humanoid { evidence: humanoid::Evidence::UnityTable, ..body }
            }
            _ => body,
        });
        let plan = bones.as_ref().ok().and_then(|body| Plan::of_humanoid(&standing, body, frames));
        Self { standing, evidence, bones, is_vrma, plan, upright: None }
    }

    /// What the body map and the standing pose were taken from, in words.
    pub fn evidence_in_words(&self) -> String {
        let bones = match self.bones.as_ref().map(|body| body.evidence) {
            Ok(humanoid::Evidence::VrmTable) => "its VRM table",
            Ok(humanoid::Evidence::UnityTable) => "its .meta",
            Ok(humanoid::Evidence::Names) => "their names",
            Ok(humanoid::Evidence::Shape) => "their shape",
            Err(_) if self.plan.is_some() => "their chains",
            Err(_) => "the bone map",
        };
        let pose = match self.evidence {
            Evidence::Named => "the scene",
            Evidence::Rest => "its rest pose",
            Evidence::Bind => "its bind pose",
            Evidence::Motion => "its motion",
            Evidence::Geometry => "its bones' axes",
        };
        format!("bones from {bones}, standing pose from {pose}")
    }

    pub fn has_vrm_table(&self) -> bool {
        self.bones.as_ref().is_ok_and(|body| body.evidence == humanoid::Evidence::VrmTable)
    }

    /// What had to be guessed, in words.
    pub fn guesses(&self) -> impl Iterator<Item = &'static str> {
        let by_shape = self.bones.as_ref().is_ok_and(|body| body.evidence == humanoid::Evidence::Shape);
        let pose = match self.evidence {
            Evidence::Motion => Some("standing pose from its motion"),
            Evidence::Geometry => Some("standing pose from its bones' axes"),
            _ => None,
        };
        by_shape.then_some("bones from their shape").into_iter().chain(pose)
    }
}

/// A BVH file may leave its offsets at zero, or in other units, and give the true ones in every frame.
pub fn with_bone_lengths(skeleton: &Skeleton, clips: &[&Clip]) -> Skeleton {
    let mut locals = skeleton.rest_locals();
    let keyed = clips.first().map(|clip| clip.locals(skeleton, 0.0)).unwrap_or_default();
    let lengths =
        || locals.iter().zip(&keyed).map(|(rest, keyed)| (rest.translation.length(), keyed.translation.length()));
    let unlike = lengths().filter(|(rest, keyed)| (rest - keyed).abs() > 0.3 * keyed).count();
    if unlike * 2 <= lengths().filter(|(_, keyed)| *keyed > 0.0).count() {
        return skeleton.clone();
    }
    locals.iter_mut().zip(&keyed).for_each(|(rest, keyed)| rest.translation = keyed.translation);
    skeleton.resting_in(&locals)
}

/// Enough to tell how the body moves, from all over its clips.
fn frames(skeleton: &Skeleton, clips: &[&Clip]) -> Vec<Posture> {
    const FRAMES: usize = 48;
    let clips: Vec<&&Clip> = clips.iter().filter(|clip| clip.duration > 0.1).take(FRAMES / 4).collect();
    let each = FRAMES / clips.len().max(1);
    let times = |clip: &Clip| {
        let count = each.min((clip.duration * 15.0) as usize + 4);
        (0..count).map(|frame| clip.duration * frame as f32 / count as f32).collect::<Vec<_>>()
    };
    clips
        .into_iter()
        .flat_map(|clip| {
            times(clip).into_iter().map(|time| Posture::in_clip(skeleton, Transform::IDENTITY, clip, time))
        })
        .collect()
}

/// Which way is up in the file, and to the body's left: each along an axis.
#[derive(Clone, Copy)]
struct Axes {
    up: Vec3,
    left: Vec3,
}

impl Axes {
    fn of(rest: &Posture, body: &Humanoid, frames: &[Posture]) -> Self {
        let seen = if frames.is_empty() { std::slice::from_ref(rest) } else { frames };
        let mean = |of: &dyn Fn(&Posture) -> Vec3| seen.iter().map(of).sum::<Vec3>() / seen.len() as f32;
        let (along, hips) = (mean(&|pose| upwards(pose, body)), mean(&|pose| pose.middle(body.legs(0))));
        // A body that merely lies down along an axis does not also have its hips a leg's length up that axis.
        let is_upright_along = |axis: Vec3| {
            let feet = mean(&|pose| pose.middle(body.legs(2))).dot(axis) / rest.length(body.sides[0].leg);
            nearest_axis(along) == Some(axis)
                && feet.abs() < 0.5
                && hips.dot(axis) > 0.5 * rest.length(body.sides[0].leg)
        };
        let up = match stands(rest, body) {
            Some(up) if !is_upright_along(Vec3::Y) => up,
            // Mirroring a left-handed file turns its Z up to −Z.
            None if hips.y.abs() < hips.z.abs() / 2.0 && is_upright_along(Vec3::Z * hips.z.signum()) => {
                Vec3::Z * hips.z.signum()
            }
            _ => Vec3::Y,
        };
        let across = |pose: &Posture| {
            [body.legs(0), body.arms(0)].map(|[left, right]| pose.span(right, left).normalize_or_zero())
        };
        let left = across(&seen[0]).into_iter().sum::<Vec3>().reject_from_normalized(up).normalize_or_zero();
        // A fighter stands half turned, and still faces the usual way.
        let is_usual = left.x > 0.3 && up.x == 0.0;
        Self { up, left: if is_usual { Vec3::X } else { nearest_axis(left).unwrap_or(up.any_orthonormal_vector()) } }
    }

    fn forward(self) -> Vec3 {
        self.left.cross(self.up)
    }
}

fn upwards(pose: &Posture, body: &Humanoid) -> Vec3 {
    pose.positions[body.head] - pose.middle(body.legs(2))
}

/// The axis that a pose stands along: its trunk upright, and its legs under it, nearly straight and alike.
fn stands(pose: &Posture, body: &Humanoid) -> Option<Vec3> {
    let up = nearest_axis(upwards(pose, body))?;
    let is_within =
        |a: Vec3, b: Vec3, degrees: f32| a.normalize_or_zero().dot(b.normalize_or_zero()) > degrees.to_radians().cos();
    let [left, right] =
        body.sides.each_ref().map(|side| [0, 1].map(|bone| pose.span(side.leg[bone], side.leg[bone + 1])));
    let hip_to_hip = pose.span(body.legs(0)[1], body.legs(0)[0]);
    let across = nearest_axis(hip_to_hip.reject_from_normalized(up))?;
    let legs_stand = left
        .iter()
        .zip(right)
        .all(|(left, right)| is_within(*left, -up, 30.0) && is_within(*left, right.reflect(across), 12.0));
    let trunk = pose.positions[body.head] - pose.middle(body.legs(0));
    let faces_an_axis = is_within(hip_to_hip, across, 15.0);
    (legs_stand && faces_an_axis && is_within(trunk, up, 15.0)).then_some(up)
}

/// The turn that takes two directions to two others; the first exactly.
fn turn_between([first, second]: [Vec3; 2], to: [Vec3; 2]) -> Quat {
    let frame = |[first, second]: [Vec3; 2]| {
        let first = first.normalize_or(Vec3::Y);
        let second = second.reject_from_normalized(first).normalize_or(first.any_orthonormal_vector());
        Quat::from_mat3(&Mat3::from_cols(first, second, first.cross(second)))
    };
    (frame(to) * frame([first, second]).inverse()).normalize()
}

/// Moves the whole body rigidly, in model space.
fn moved(skeleton: &Skeleton, by: Mat4) -> Skeleton {
    let mut locals = skeleton.rest_locals();
    let by = Transform::from_matrix(by);
    for (local, _) in locals.iter_mut().zip(skeleton.nodes()).filter(|(_, node)| node.parent.is_none()) {
        *local = by.compose(local);
    }
    skeleton.resting_in(&locals)
}

/// With its ankles this high, over the origin.
fn set_down(skeleton: &Skeleton, body: &Humanoid, up: Vec3, ankle_height: f32) -> Skeleton {
    let pose = Posture::at_rest(skeleton);
    let spot =
        pose.middle(body.legs(0)).reject_from_normalized(up) + up * (pose.middle(body.legs(2)).dot(up) - ankle_height);
    moved(skeleton, Mat4::from_translation(-spot))
}

/// The height of the ankles where the motion has them on the floor, or else that over the toes.
fn ankle_height(standing: &Posture, body: &Humanoid, up: Vec3, frames: &[Posture]) -> f32 {
    let heights = frames.iter().flat_map(|pose| body.legs(2).map(|ankle| pose.positions[ankle].dot(up)));
    let (lowest, side) = (heights.fold(f32::INFINITY, f32::min), &body.sides[0]);
    let over_the_toes = side.toes.map_or(0.0, |toes| standing.span(toes, side.leg[2]).dot(up).max(0.0));
    if (-0.05..0.25).contains(&(lowest / standing.length(side.leg))) { lowest } else { over_the_toes }
}

/// A root's offset may put the rest pose far from where the motion is.
fn brought_home(
    skeleton: Skeleton,
    rest: &Posture,
    body: &Humanoid,
    Axes { up, .. }: Axes,
    frames: &[Posture],
) -> Skeleton {
    let Some(first) = frames.first() else { return skeleton };
    let leg = rest.length(body.sides[0].leg);
    let [spot, start] = [rest, first].map(|pose| pose.middle(body.legs(0)).reject_from_normalized(up));
    let height = |pose: &Posture| pose.middle(body.legs(2)).dot(up) / leg;
    let floats = height(rest) > 0.5 && frames.iter().any(|pose| height(pose) < height(rest) - 0.4);
    let is_away = spot.distance(start) > start.length() + 0.5 * leg;
    if floats || is_away { set_down(&skeleton, body, up, ankle_height(rest, body, up, frames)) } else { skeleton }
}

/// The pose in which the skin was bound, upright and with its soles on the ground, if that is a standing one.
fn bound(figure: &Figure, body: &Humanoid, axes: Axes) -> Option<Skeleton> {
    let (skeleton, world) = (&figure.skeleton, figure.skins.first().map(|_| figure.bind_world())?);
    let local = |node: usize| {
        let matrix = skeleton.parent(node).map_or(Mat4::IDENTITY, |parent| world[parent].inverse()) * world[node];
        let rest = skeleton.nodes()[node].rest;
        Some(Transform::from_matrix(matrix).with_signs(rest.scale)).filter(Transform::is_finite).unwrap_or(rest)
    };
    let bound = skeleton.resting_in(&(0..skeleton.len()).map(local).collect::<Vec<_>>());
    let pose = Posture::at_rest(&bound);
    let [left, right] = body.legs(0);
    let upright = Mat4::from_quat(turn_between([upwards(&pose, body), pose.span(right, left)], [axes.up, axes.left]));
    let bound = moved(&bound, upright);
    let pose = Posture::at_rest(&bound);
    stands(&pose, body)?;

    let height = |(part, primitive): (usize, &crate::model::Primitive)| {
        let bindings = &figure.bindings()[figure.part_bindings(part)];
        let matrix = |binding: &crate::animation::Binding| {
            upright * world[binding.node] * crate::animation::to_mat4(&binding.inverse_bind)
        };
        let matrices: Vec<Mat4> = bindings.iter().map(matrix).collect();
        let placed =
            primitive.positions.iter().zip(&primitive.joints).filter_map(|(position, joints)| {
                Some(matrices.get(usize::from(joints[0]))?.transform_point3(*position))
            });
        placed.map(|position| position.dot(axes.up)).fold(f32::INFINITY, f32::min)
    };
    let over_the_soles =
        pose.middle(body.legs(2)).dot(axes.up) - figure.primitives().map(height).fold(f32::INFINITY, f32::min);
    let is_likely = (0.0..0.35).contains(&(over_the_soles / pose.length(body.sides[0].leg)));
    Some(set_down(
        &bound,
        body,
        axes.up,
        if is_likely { over_the_soles } else { ankle_height(&pose, body, axes.up, &[]) },
    ))
}
