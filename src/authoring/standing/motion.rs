//! Builds a T pose bone by bone, from two directions that are known in each bone's own axes.

use crate::authoring::posture::Chain;
use glam::{Quat, Vec3};

use super::upright::{Axes, ankle_height, set_down, turn_between};
use crate::animation::{Skeleton, Transform};
use crate::authoring::humanoid::{Humanoid, Side};
use crate::authoring::posture::{Posture, nearest_axis};

struct Study<'a> {
    skeleton: &'a Skeleton,
    body: &'a Humanoid,
    axes: Axes,
    frames: &'a [Posture],
    leg: f32,
    /// Whether its bones lie along their own axes, as most riggers lay them.
    is_aligned: bool,
    /// In model space, for each bone that has been settled.
    rotations: Vec<Option<Quat>>,
}

pub fn standing(skeleton: &Skeleton, body: &Humanoid, axes: Axes, mut frames: Vec<Posture>) -> Skeleton {
    let rest = Posture::at_rest(skeleton);
    let (leg, has_motion) = (rest.length(body.sides[0].leg), !frames.is_empty());
    if !has_motion {
        frames.push(Posture::at_rest(skeleton));
    }
    let limbs = body
        .sides
        .iter()
        .flat_map(|side| [side.arm, side.leg])
        .flat_map(|[upper, lower, end]| [[upper, lower], [lower, end]]);
    let is_aligned = limbs
        .filter(|&[bone, next]| axis_near(rest.rotations[bone].inverse() * rest.span(bone, next), 8.0).is_some())
        .count()
        >= 4;
    let mut study =
        Study { skeleton, body, axes, frames: &frames, leg, is_aligned, rotations: vec![None; skeleton.len()] };
    study.trunk();
    for (side, out) in body.sides.iter().zip([axes.left, -axes.left]) {
        study.arm(side, out);
        study.leg(side);
    }

    let (mut locals, mut chain) = (skeleton.rest_locals(), Chain::new(Transform::IDENTITY));
    for (node, local) in locals.iter_mut().enumerate() {
        local.rotation =
            study.rotations[node].map_or(local.rotation, |rotation| chain.local(skeleton.parent(node), rotation));
        chain.push(skeleton.parent(node), local);
    }
    for [lower, end] in body.loose_ends(skeleton) {
        let (world, offset) =
            (skeleton.world(glam::Mat4::IDENTITY, &locals), rest.rotations[lower].inverse() * rest.span(lower, end));
        let place = world[lower].w_axis.truncate() + chain.rotation(lower) * offset;
        let local = skeleton.parent(end).map_or(place, |parent| world[parent].inverse().transform_point3(place));
        locals[end].translation = if local.is_finite() { local } else { locals[end].translation };
    }
    let height = ankle_height(
        &Posture::posed(skeleton, Transform::IDENTITY, &locals),
        body,
        axes.up,
        if has_motion { &frames } else { &[] },
    );
    set_down(&skeleton.resting_in(&locals), body, axes.up, height)
}

fn axis_near(direction: Vec3, degrees: f32) -> Option<Vec3> {
    nearest_axis(direction).filter(|axis| axis.dot(direction.normalize_or_zero()) > degrees.to_radians().cos())
}

impl Study<'_> {
    /// In an aligned rig, a direction near one of a bone's axes is that axis.
    fn snapped(&self, direction: Vec3, degrees: f32) -> Vec3 {
        axis_near(direction, degrees).filter(|_| self.is_aligned).unwrap_or(direction)
    }

    /// The mean over the frames of a direction in a bone's own axes. Longer vectors count for more.
    fn within(&self, bone: usize, direction: impl Fn(&Posture) -> Vec3) -> Vec3 {
        self.frames.iter().map(|pose| pose.rotations[bone].inverse() * direction(pose)).sum::<Vec3>()
            / self.frames.len() as f32
    }

    /// From a bone to another node, if that is far enough to give a direction.
    fn towards(&self, bone: usize, node: usize) -> Option<Vec3> {
        Some(self.within(bone, |pose| pose.span(bone, node))).filter(|span| span.length() > 0.02 * self.leg)
    }

    fn across(&self, bone: usize, [left, right]: [usize; 2]) -> Vec3 {
        self.within(bone, |pose| pose.span(right, left).normalize_or_zero())
    }

    fn trunk(&mut self) {
        let (body, Axes { up, left }) = (self.body, self.axes);
        let chain: Vec<usize> =
            [body.hips].iter().chain(&body.spine).chain(&body.neck).chain([&body.head]).copied().collect();
        for (index, &bone) in chain.iter().enumerate() {
            // A spine is curved, so the way to the next bone says less than the way to the one after.
            let (from, to) = (chain[index.saturating_sub(1)], chain[(index + 2).min(chain.len() - 1)]);
            let along_the_trunk = self.within(bone, |pose| pose.span(from, to).normalize_or_zero());
            // Of the head's children, only one that goes on upwards is its top, and not an eye or a ponytail.
            let (to_next, roughly) = match chain.get(index + 1) {
                Some(&next) => {
                    (self.towards(bone, next).filter(|span| span.angle_between(along_the_trunk) < 0.7), along_the_trunk)
                }
                None => {
                    let level = self.level_head().unwrap_or(along_the_trunk);
                    let mut children =
                        self.skeleton.children(bone).take(16).filter_map(|child| self.towards(bone, child));
                    (children.find(|span| span.angle_between(level) < 0.25), level)
                }
            };
            let upwards = self.snapped(to_next.unwrap_or(roughly), if to_next.is_some() { 12.0 } else { 35.0 });
            let joints = if index * 2 <= body.spine.len() { body.legs(0) } else { body.arms(0) };
            self.rotations[bone] =
                Some(turn_between([upwards, self.snapped(self.across(bone, joints), 35.0)], [up, left]));
        }
    }

    /// People hold their heads level however they lean. `None` if the body is never near upright.
    fn level_head(&self) -> Option<Vec3> {
        let (body, up) = (self.body, self.axes.up);
        let uprightness =
            |pose: &Posture| (pose.span(body.hips, body.head).normalize_or_zero().dot(up) - 0.8).max(0.0).powi(2);
        self.within(body.head, |pose| up * uprightness(pose)).try_normalize()
    }

    /// The axis that a limb bends about, in the axes of one of its bones.
    fn hinge(&self, bone: usize, [upper, lower, end]: [usize; 3]) -> Option<Vec3> {
        let bend = |pose: &Posture| {
            pose.span(upper, lower).normalize_or_zero().cross(pose.span(lower, end).normalize_or_zero())
        };
        Some(self.within(bone, bend)).filter(|axis| axis.length() > 0.04)
    }

    /// Points both long bones along `direction`, with their hinge along `axis`. `otherwise` is for a limb that never bends.
    fn straighten(&mut self, limb: [usize; 3], direction: Vec3, axis: Vec3, otherwise: impl Fn(&Posture) -> Vec3) {
        for (&bone, &next) in limb.iter().zip(&limb[1..]) {
            let hinge = self.hinge(bone, limb).unwrap_or_else(|| self.within(bone, &otherwise));
            let along = self.within(bone, |pose| pose.span(bone, next));
            self.rotations[bone] = Some(turn_between([along, self.snapped(hinge, 20.0)], [direction, axis]));
        }
    }

    fn arm(&mut self, side: &Side, out: Vec3) {
        let ([upper, lower, hand], forward) = (side.arm, self.axes.forward());
        let chest = self.body.spine.last().copied().unwrap_or(self.body.hips);
        let chest_to_standing = self.rotations[chest].unwrap_or_default();
        let ahead = move |pose: &Posture| pose.rotations[chest] * chest_to_standing.inverse() * forward;
        if let Some(shoulder) = side.shoulder {
            // It keeps its usual place on the chest.
            let usual =
                |axis: Vec3| self.within(shoulder, |pose| pose.rotations[chest] * chest_to_standing.inverse() * axis);
            self.rotations[shoulder] = Some(turn_between([usual(out), usual(forward)], [out, forward]));
        }
        self.straighten(side.arm, out, out.cross(forward), |pose| pose.span(upper, lower).cross(ahead(pose)));

        let knuckles: Vec<usize> = side.fingers[1..].iter().filter_map(|finger| finger.first().copied()).collect();
        let forearm = self.within(hand, |pose| pose.span(lower, hand));
        let along = knuckles.get(knuckles.len().saturating_sub(1) / 2).and_then(|&knuckle| self.towards(hand, knuckle));
        let forearm_to_standing = self.rotations[lower].unwrap_or_default();
        let thumbwards = match knuckles[..] {
            [index, .., little] => self.across(hand, [index, little]),
            _ => self.snapped(
                self.within(hand, |pose| pose.rotations[lower] * forearm_to_standing.inverse() * forward),
                40.0,
            ),
        };
        self.rotations[hand] =
            Some(turn_between([along.unwrap_or(self.snapped(forearm, 40.0)), thumbwards], [out, forward]));
    }

    fn leg(&mut self, side: &Side) {
        let ([_, shin, foot], Axes { up, left }) = (side.leg, self.axes);
        let [left_hip, right_hip] = self.body.legs(0);
        self.straighten(side.leg, -up, left, |pose| pose.span(right_hip, left_hip));

        let height =
            |pose: &Posture| pose.positions[foot].dot(up) + side.toes.map_or(0.0, |toes| pose.positions[toes].dot(up));
        let lowest = self.frames.iter().map(height).fold(f32::INFINITY, f32::min);
        // Ankle and toes are both low only while the sole is flat. A foot far off its shin's line is not stood on.
        let planted = |pose: &Posture| {
            let is_stood_on = pose.span(foot, shin).normalize_or_zero().dot(up) > 0.6;
            f32::from(is_stood_on) * (-(height(pose) - lowest) / (0.02 * self.leg)).exp()
        };
        let sole = self.within(foot, |pose| up * planted(pose));
        let sole = if sole.length() > 1e-4 { sole } else { self.within(foot, |pose| pose.span(foot, shin)) };
        let shin_to_standing = self.rotations[shin].unwrap_or_default();
        let ahead = self.within(foot, |pose| pose.rotations[shin] * shin_to_standing.inverse() * self.axes.forward());
        let to_toes = side.toes.and_then(|toes| self.towards(foot, toes)).map(|span| span.reject_from(sole));
        let standing = turn_between(
            [sole, to_toes.filter(|span| span.length() > 0.02 * self.leg).unwrap_or(ahead)],
            [up, self.axes.forward()],
        );
        self.rotations[foot] = Some(standing);
        if let Some(toes) = side.toes {
            let flat = |axis: Vec3| {
                self.within(toes, |pose| pose.rotations[foot] * standing.inverse() * axis * (planted(pose) + 1e-4))
            };
            self.rotations[toes] = Some(turn_between([flat(up), flat(left)], [up, left]));
        }
    }
}
