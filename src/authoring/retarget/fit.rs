//! Whether a clip fits a model as it is, with no retargeting.

use super::stance::Stance;
use crate::animation::{Skeleton, angle_between};
use crate::authoring::humanoid::Humanoid;
use crate::authoring::plan::Plan;
use crate::authoring::posture::Posture;

/// Whether clips fit as they are: the same proportions and bone axes on all the paired bones.
/// Either skeleton may rest in any pose. `pairs` gives the target node of each source node.
pub fn same_rig(
    source: &Skeleton,
    source_body: &Humanoid,
    target: &Skeleton,
    target_body: &Humanoid,
    pairs: &[Option<usize>],
) -> bool {
    if !source_body.main_bones().zip(target_body.main_bones()).all(|(from, to)| pairs[from] == Some(to)) {
        return false;
    }
    let (from, to) = (Posture::at_rest(source), Posture::at_rest(target));
    let (from_stance, to_stance) = (Stance::of_humanoid(&from, source_body), Stance::of_humanoid(&to, target_body));
    let turn = to_stance.facing * from_stance.facing.inverse();
    let (mut same_pose, mut same_axes) = (true, true);
    for (bone, target_bone) in source_body.main_bones().zip(target_body.main_bones()).skip(1) {
        let (Some(parent), Some(target_parent)) = (source.parent(bone), target.parent(target_bone)) else {
            return false;
        };
        let (span, target_span) = (
            from.span(parent, bone) / from_stance.leg_length,
            to.span(target_parent, target_bone) / to_stance.leg_length,
        );
        if (from.rotations[parent].inverse() * span).distance(to.rotations[target_parent].inverse() * target_span)
            > 0.02
        {
            return false;
        }
        same_pose &= (turn * span).distance(target_span) < 0.02;
        same_axes &= angle_between(turn * from.rotations[bone], to.rotations[target_bone]) < 0.5;
    }
    // A bone rolled about its length shows only when both stand alike.
    same_axes || !same_pose
}

/// The same for creatures, by the lengths of the bones of the target's legs and trunk.
pub fn same_build(source: &Skeleton, target: &Skeleton, plan: &Plan, pairs: &[Option<usize>]) -> bool {
    /// In legs. A loose foot stays where the clip has it, so its leg may differ by little.
    const SLACK: f32 = 0.1;
    const SLACK_WITH_LOOSE_FEET: f32 = 0.02;
    let (from, to) = (Posture::at_rest(source), Posture::at_rest(target));
    let source_of = |node: usize| pairs.iter().position(|pair| *pair == Some(node));
    let legs = plan.legs.iter().flat_map(|leg| &leg.bones);
    if legs.clone().any(|&bone| source_of(bone).is_none()) {
        return false;
    }
    let both_lengths = |&node: &usize| {
        let parent = target.parent(node)?;
        Some([from.span(source_of(parent)?, source_of(node)?).length(), to.span(parent, node).length()])
    };
    let ankles = plan.legs.iter().flat_map(|leg| &leg.ankle);
    let lengths: Vec<[f32; 2]> = legs.chain(ankles).chain(&plan.trunk).filter_map(both_lengths).collect();
    let [of_source, of_target] = [0, 1].map(|body| lengths.iter().map(|pair| pair[body]).sum::<f32>());
    let slack = if plan.legs.iter().any(|leg| leg.loose.is_some()) { SLACK_WITH_LOOSE_FEET } else { SLACK };
    !lengths.iter().any(|[own, other]| (own * of_target / of_source - other).abs() > slack * plan.size)
}
