//! The skeleton of a .vrma: a body's own proportions in a T pose, facing +Z, with unturned bones named by their roles.

use glam::{Quat, Vec3};

use super::{Retargeter, Stance};
use crate::animation::ik::swing;
use crate::animation::{Node, Skeleton, Transform};
use crate::authoring::humanoid::{Humanoid, Side};
use crate::authoring::posture::Posture;
use crate::authoring::standing::Body;
use crate::error::{Error, Result, error};

/// Metres. A body with legs outside these is in some other unit.
const LEGS: std::ops::Range<f32> = 0.1..3.0;
const USUAL_LEG: f32 = 0.85;

struct Builder<'a> {
    standing: &'a Posture,
    /// From the body's axes and units.
    facing: Quat,
    scale: f32,
    /// A VRM stands so already.
    straightens: bool,
    nodes: Vec<Node>,
    /// The body's node behind each.
    sources: Vec<usize>,
}

/// Also returns what carries the body's clips over to it.
pub fn for_body(body: &Body) -> Result<(Skeleton, Retargeter)> {
    let lack =
        |missing: &Vec<String>| error!("a .vrma is for a humanoid, and this model has no {}", missing.join(", "));
    let (bones, standing) = (body.bones.as_ref().map_err(lack)?, Posture::at_rest(&body.standing));
    let stance = Stance::of_humanoid(&standing, bones);
    let (facing, leg) = (stance.facing.inverse(), stance.leg_length);
    let scale = if LEGS.contains(&leg) || !leg.is_normal() { 1.0 } else { USUAL_LEG / leg };
    let mut builder = Builder {
        standing: &standing,
        facing,
        scale,
        straightens: !body.has_vrm_table(),
        nodes: Vec::new(),
        sources: Vec::new(),
    };
    let height = facing * (standing.positions[bones.hips] + stance.standing - stance.pivot(&standing)) * scale;
    builder.body(bones, &body.standing, Vec3::Y * height.y);

    let skeleton = Skeleton::new(builder.nodes).map_err(Error::new)?;
    let target = Body::of_a_vrma(skeleton);
    let retargeter = Retargeter::new(body, &target, &[]).ok_or_else(|| error!("no bone of the model fits a .vrma"))?;
    Ok((target.standing, retargeter))
}

impl Builder<'_> {
    fn body(&mut self, bones: &Humanoid, skeleton: &Skeleton, hips: Vec3) {
        self.push("hips".into(), bones.hips, None, hips);
        // Every VRM has a spine, and none has more than three bones in it.
        let spine = match bones.spine[..] {
            [] => vec![bones.hips],
            [first, .., _, _, last] => vec![first, bones.spine[bones.spine.len() / 2], last],
            _ => bones.spine.clone(),
        };
        let chest =
            self.chain(0, ["spine", "chest", "upperChest"].map(String::from).into_iter().zip(spine), Quat::IDENTITY);
        let neck = self.chain(chest, bones.neck.first().map(|&neck| ("neck".into(), neck)), Quat::IDENTITY);
        let head = self.chain(neck, [("head".into(), bones.head)], Quat::IDENTITY);
        let jaw = skeleton.nodes().iter().position(|node| node.role == "jaw");
        self.chain(head, jaw.map(|jaw| ("jaw".into(), jaw)), Quat::IDENTITY);
        for (side, (name, outwards)) in bones.sides.iter().zip([("left", Vec3::X), ("right", Vec3::NEG_X)]) {
            self.arm(chest, side, name, outwards);
            let roles = ["UpperLeg", "LowerLeg", "Foot"].map(|role| format!("{name}{role}"));
            let (foot, _) = self.limb(0, roles, side.leg, Vec3::NEG_Y);
            self.chain(foot, side.toes.map(|toes| (format!("{name}Toes"), toes)), Quat::IDENTITY);
        }
    }

    fn arm(&mut self, chest: usize, side: &Side, name: &str, outwards: Vec3) {
        let shoulder = self.chain(chest, side.shoulder.map(|bone| (format!("{name}Shoulder"), bone)), Quat::IDENTITY);
        let roles = ["UpperArm", "LowerArm", "Hand"].map(|role| format!("{name}{role}"));
        let (hand, turn) = self.limb(shoulder, roles, side.arm, outwards);
        for (finger, bones) in ["Thumb", "Index", "Middle", "Ring", "Little"].into_iter().zip(&side.fingers) {
            let parts = if finger == "Thumb" {
                ["Metacarpal", "Proximal", "Distal"]
            } else {
                ["Proximal", "Intermediate", "Distal"]
            };
            self.chain(
                hand,
                parts.map(|part| format!("{name}{finger}{part}")).into_iter().zip(bones.iter().copied()),
                turn,
            );
        }
    }

    /// Returns its end, and the turn that brought its lower bone into line.
    fn limb(&mut self, parent: usize, roles: [String; 3], bones: [usize; 3], along: Vec3) -> (usize, Quat) {
        let (mut last, mut turn) = (parent, Quat::IDENTITY);
        for (joint, (role, bone)) in roles.into_iter().zip(bones).enumerate() {
            if joint > 0 && self.straightens {
                turn = swing(turn * self.span(last, bone), along) * turn;
            }
            last = self.chain(last, [(role, bone)], turn);
        }
        (last, turn)
    }

    /// Returns its last node.
    fn chain(&mut self, parent: usize, bones: impl IntoIterator<Item = (String, usize)>, turn: Quat) -> usize {
        bones
            .into_iter()
            .fold(parent, |above, (role, bone)| self.push(role, bone, Some(above), turn * self.span(above, bone)))
    }

    fn span(&self, node: usize, to_bone: usize) -> Vec3 {
        self.facing * self.standing.span(self.sources[node], to_bone) * self.scale
    }

    fn push(&mut self, role: String, bone: usize, parent: Option<usize>, translation: Vec3) -> usize {
        let node = Node::new(&role, parent, Transform { translation, ..Transform::IDENTITY });
        self.nodes.push(Node { role, ..node });
        self.sources.push(bone);
        self.nodes.len() - 1
    }
}
