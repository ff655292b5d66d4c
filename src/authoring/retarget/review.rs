//! Checks a retargeted clip against its source: upright when that is, on the floor when that is, and limbs alike.

use glam::Vec3;

use super::Retargeter;
use crate::animation::{Clip, Skeleton, Transform};
use crate::authoring::posture::Posture;

const MOMENTS: u32 = 5;
const MAX_LIMB_DEGREES: f32 = 15.0;
const MAX_TRUNK_DEGREES: f32 = 30.0;
/// As shares of a leg's length.
const ON_THE_FLOOR: f32 = 0.2;
const MAX_HEIGHT_ERROR: f32 = 0.35;

impl Retargeter {
    /// The first way in which `result` is unlike `clip`, in words.
    pub fn review(&self, (clip, source): (&Clip, &Skeleton), (result, target): (&Clip, &Skeleton)) -> Option<String> {
        let placement = Transform::from_matrix(self.source_to_target());
        (0..MOMENTS).filter(|_| !self.legs.is_empty()).find_map(|moment| {
            let time = clip.duration * (moment as f32 + 0.5) / MOMENTS as f32;
            let poses = [
                Posture::in_clip(source, placement, clip, time),
                Posture::in_clip(target, Transform::IDENTITY, result, time),
            ];
            Some(format!("at {time:.2} s {}", self.fault(&poses, target)?))
        })
    }

    /// Each of the arrays has the source's first and the target's second.
    fn fault(&self, poses: &[Posture; 2], target: &Skeleton) -> Option<String> {
        let degrees = |[a, b]: [Vec3; 2]| a.angle_between(b).to_degrees();
        let is_mapped = |limb: &[[usize; 3]; 2], bone: usize| {
            self.links.iter().any(|link| [link.source, link.target] == limb.map(|bones| bones[bone]))
        };
        for (limb, bone) in self.legs.iter().chain(&self.arms).flat_map(|limb| [(limb, 0), (limb, 1)]) {
            let off = degrees([0, 1].map(|body| poses[body].span(limb[body][bone], limb[body][bone + 1])));
            if off > MAX_LIMB_DEGREES && is_mapped(limb, bone) && is_mapped(limb, bone + 1) {
                return Some(format!("{} points {off:.0}° away from the source's", target.name(limb[1][bone])));
            }
        }
        let joints = |limbs: &[[[usize; 3]; 2]], body: usize, joint: usize| [0, 1].map(|side| limbs[side][body][joint]);
        let trunk = |body: usize| {
            poses[body].middle(joints(&self.arms, body, 0)) - poses[body].middle(joints(&self.legs, body, 0))
        };
        let off = degrees([trunk(0), trunk(1)]);
        if off > MAX_TRUNK_DEGREES {
            return Some(format!("the trunk leans {off:.0}° away from the source's"));
        }
        let (stance, up) = (&self.target_stance, self.target_stance.facing * Vec3::Y);
        let standing_ankle = stance.standing.dot(up) - stance.leg_length;
        let lowest = |body: usize| {
            let [left, right] = joints(&self.legs, body, 2).map(|ankle| poses[body].positions[ankle].dot(up));
            (left.min(right) - standing_ankle) / stance.leg_length
        };
        let is_off_the_floor = lowest(0).abs() < ON_THE_FLOOR && (lowest(1) - lowest(0)).abs() > MAX_HEIGHT_ERROR;
        if lowest(1) < -2.0 * MAX_HEIGHT_ERROR {
            return Some("the feet are far below the floor".to_owned());
        }
        is_off_the_floor.then(|| "the feet are off the floor, where the source's are on it".to_owned())
    }
}
