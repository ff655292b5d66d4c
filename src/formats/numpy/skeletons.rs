//! The skeletons that arrays leave unsaid, each with its joints in the order of the columns.

use glam::Vec3;

use crate::animation::{Node, Transform};

/// A name, its parent's name and its role in a humanoid. `*` stands for the side.
type Row = (&'static str, &'static str, &'static str);

/// With the offset from the parent on the left side, in metres. They are round figures for an adult in a T pose.
const SMPL: [(Row, [f32; 3]); 14] = [
    (("pelvis", "", "hips"), [0.0, 0.97, 0.0]),
    (("*_hip", "pelvis", "*UpperLeg"), [0.08, -0.09, 0.0]),
    (("spine1", "pelvis", "spine"), [0.0, 0.12, -0.02]),
    (("*_knee", "*_hip", "*LowerLeg"), [0.02, -0.39, 0.0]),
    (("spine2", "spine1", "chest"), [0.0, 0.14, 0.01]),
    (("*_ankle", "*_knee", "*Foot"), [0.0, -0.41, -0.03]),
    (("spine3", "spine2", "upperChest"), [0.0, 0.06, 0.01]),
    (("*_foot", "*_ankle", "*Toes"), [0.02, -0.06, 0.12]),
    (("neck", "spine3", "neck"), [0.0, 0.21, -0.03]),
    (("*_collar", "spine3", "*Shoulder"), [0.07, 0.12, -0.02]),
    (("head", "neck", "head"), [0.0, 0.09, 0.04]),
    (("*_shoulder", "*_collar", "*UpperArm"), [0.11, 0.04, -0.01]),
    (("*_elbow", "*_shoulder", "*LowerArm"), [0.26, 0.0, 0.0]),
    (("*_wrist", "*_elbow", "*Hand"), [0.26, 0.0, 0.0]),
];
/// Each with its role, its knuckle and the step to each next joint.
const SMPL_FINGERS: [(&str, &str, [f32; 3], [f32; 3]); 5] = [
    ("index", "Index", [0.1, 0.0, 0.02], [0.03, 0.0, 0.0]),
    ("middle", "Middle", [0.105, 0.0, 0.0], [0.03, 0.0, 0.0]),
    ("pinky", "Little", [0.085, -0.01, -0.04], [0.018, 0.0, -0.008]),
    ("ring", "Ring", [0.095, 0.0, -0.02], [0.027, 0.0, -0.003]),
    ("thumb", "Thumb", [0.035, -0.015, 0.025], [0.02, -0.003, 0.018]),
];
pub const SMPL_BODY: usize = 22;

const SIDES: [&str; 2] = ["left", "right"];

#[derive(Default)]
struct Builder(Vec<Node>);

impl Builder {
    fn add(&mut self, side: &str, (name, parent, role): (&str, &str, &str), offset: [f32; 3]) {
        let mirror = Vec3::new(if side.eq_ignore_ascii_case(SIDES[1]) { -1.0 } else { 1.0 }, 1.0, 1.0);
        let rest = Transform { translation: Vec3::from(offset) * mirror, ..Transform::IDENTITY };
        let parent = self.0.iter().position(|node| node.name == parent.replace('*', side));
        let role = role.replace('*', &side.to_lowercase());
        self.0.push(Node { role, ..Node::new(name.replace('*', side), parent, rest) });
    }

    /// Each joint hangs from the one before. It is a name, and then its role if it has one.
    fn chain<'a>(&mut self, side: &str, mut parent: &'a str, joints: &'a str) {
        for joint in joints.split(", ") {
            let (name, role) = joint.split_once(' ').unwrap_or((joint, ""));
            self.add(side, (name, parent, role), [0.0; 3]);
            parent = name;
        }
    }

    fn smpl_fingers(&mut self, side: &str) {
        for (name, role, knuckle, step) in SMPL_FINGERS {
            let mut parent = "*_wrist".to_owned();
            for (joint, part) in phalanges(role).into_iter().enumerate() {
                let name = format!("*_{name}{}", joint + 1);
                self.add(side, (&name, &parent, &format!("*{role}{part}")), if joint == 0 { knuckle } else { step });
                parent = name;
            }
        }
    }

    fn soma_fingers(&mut self, side: &str) {
        for name in ["Thumb", "Index", "Middle", "Ring", "Pinky"] {
            let role = if name == "Pinky" { "Little" } else { name };
            let in_the_palm = (name != "Thumb").then(String::new);
            let roles = in_the_palm.into_iter().chain(phalanges(role).map(|part| format!("*{role}{part}")));
            let joints: String = (1..).zip(roles).map(|(joint, role)| format!("*Hand{name}{joint} {role}, ")).collect();
            self.chain(side, "*Hand", &format!("{joints}*Hand{name}End"));
        }
    }
}

fn phalanges(finger: &str) -> [&'static str; 3] {
    if finger == "Thumb" { ["Metacarpal", "Proximal", "Distal"] } else { ["Proximal", "Intermediate", "Distal"] }
}

/// SMPL's body alone, SMPL, SMPL-H or SMPL-X.
pub fn smpl(joints: usize) -> Option<Vec<Node>> {
    let mut builder = Builder::default();
    for (row, offset) in SMPL {
        let sides = if row.0.contains('*') { &SIDES[..] } else { &SIDES[..1] };
        sides.iter().for_each(|side| builder.add(side, row, offset));
    }
    if joints == 24 {
        SIDES.into_iter().for_each(|side| builder.add(side, ("*_hand", "*_wrist", ""), [0.085, 0.0, 0.0]));
    }
    if joints == 55 {
        builder.add("", ("jaw", "head", "jaw"), [0.0, -0.01, 0.0]);
        SIDES.into_iter().for_each(|side| builder.add(side, ("*_eye", "head", "*Eye"), [0.03, 0.04, 0.06]));
    }
    if joints >= 52 {
        SIDES.into_iter().for_each(|side| builder.smpl_fingers(side));
    }
    (builder.0.len() == joints).then_some(builder.0)
}

/// One of Kimodo's skeletons, whose offsets the file has to give.
pub fn of_kimodo(joints: usize) -> Option<Vec<Node>> {
    match joints {
        30 | 77 => Some(soma(joints == 77)),
        34 => Some(unitree_g1()),
        _ => smpl(joints),
    }
}

fn soma(is_detailed: bool) -> Vec<Node> {
    let (mut builder, sides) = (Builder::default(), ["Left", "Right"]);
    builder.chain("", "", "Hips hips, Spine1 spine, Spine2 chest, Chest upperChest, Neck1 neck, Neck2, Head head");
    let face = ["HeadEnd", "Jaw jaw", "LeftEye leftEye", "RightEye rightEye"];
    face[usize::from(!is_detailed)..].iter().for_each(|joint| builder.chain("", "Head", joint));
    for side in sides {
        builder.chain(side, "Chest", "*Shoulder *Shoulder, *Arm *UpperArm, *ForeArm *LowerArm, *Hand *Hand");
        if is_detailed {
            builder.soma_fingers(side);
        } else {
            ["*HandThumbEnd", "*HandMiddleEnd"].into_iter().for_each(|tip| builder.chain(side, "*Hand", tip));
        }
    }
    for side in sides {
        builder.chain(side, "Hips", "*Leg *UpperLeg, *Shin *LowerLeg, *Foot *Foot, *ToeBase *Toes");
        if is_detailed {
            builder.chain(side, "*ToeBase", "*ToeEnd");
        }
    }
    builder.0
}

/// A robot with a joint for each motor. It has no head, so it gets one after the joints that the file has.
fn unitree_g1() -> Vec<Node> {
    const LEG: &str = "*_hip_pitch_skel, *_hip_roll_skel *UpperLeg, *_hip_yaw_skel, *_knee_skel *LowerLeg, \
                       *_ankle_pitch_skel, *_ankle_roll_skel *Foot, *_toe_base *Toes";
    const ARM: &str = "*_shoulder_pitch_skel, *_shoulder_roll_skel, *_shoulder_yaw_skel *UpperArm, \
                       *_elbow_skel *LowerArm, *_wrist_roll_skel, *_wrist_pitch_skel, *_wrist_yaw_skel *Hand, \
                       *_hand_roll_skel";
    let mut builder = Builder::default();
    builder.chain("", "", "pelvis_skel hips");
    SIDES.into_iter().for_each(|side| builder.chain(side, "pelvis_skel", LEG));
    builder.chain("", "pelvis_skel", "waist_yaw_skel, waist_roll_skel, waist_pitch_skel spine");
    SIDES.into_iter().for_each(|side| builder.chain(side, "waist_pitch_skel", ARM));
    builder.add("", ("head", "waist_pitch_skel", "head"), [0.0, 0.35, 0.0]);
    builder.0
}
