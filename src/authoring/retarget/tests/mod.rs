mod disguises;

use glam::{Quat, Vec3};

use super::*;
use crate::Model;
use crate::animation::Node;
use crate::animation::angle_between;
use crate::authoring::humanoid::Evidence;
use crate::authoring::humanoid::Humanoid;
use crate::model::Figure;

/// A body in a T pose. `names` is hips, spine, neck and head, then shoulder, arm, forearm, hand, thigh,
/// shin and foot with `{}` for the side.
fn body(names: [&str; 11], sides: [&str; 2]) -> Skeleton {
    let mut nodes = Vec::new();
    let mut add = |name: String, parent: Option<usize>, translation: Vec3| {
        nodes.push(Node::new(name, parent, Transform { translation, ..Transform::IDENTITY }));
        nodes.len() - 1
    };
    names[..4].iter().enumerate().for_each(|(node, name)| {
        _ = add(name.to_string(), node.checked_sub(1), Vec3::Y * if node == 0 { 1.0 } else { 0.25 })
    });
    for (side, out) in sides.into_iter().zip([Vec3::X, Vec3::NEG_X]) {
        names[4..8].iter().fold(1, |parent, name| add(name.replace("{}", side), Some(parent), out * 0.2));
        names[8..].iter().fold(0, |parent, name| {
            add(name.replace("{}", side), Some(parent), if parent == 0 { out * 0.1 } else { Vec3::Y * -0.5 })
        });
    }
    Skeleton::new(nodes).unwrap()
}

const MIXAMO: [&str; 11] = [
    "m:Hips",
    "m:Spine",
    "m:Neck",
    "m:Head",
    "m:{}Shoulder",
    "m:{}Arm",
    "m:{}ForeArm",
    "m:{}Hand",
    "m:{}UpLeg",
    "m:{}Leg",
    "m:{}Foot",
];
const UNREAL: [&str; 11] = [
    "pelvis",
    "spine_01",
    "neck_01",
    "head",
    "clavicle_{}",
    "upperarm_{}",
    "lowerarm_{}",
    "hand_{}",
    "thigh_{}",
    "calf_{}",
    "foot_{}",
];

fn edited(skeleton: &Skeleton, edit: impl FnOnce(&mut Vec<Node>)) -> Skeleton {
    let mut nodes = skeleton.nodes().to_vec();
    edit(&mut nodes);
    Skeleton::new(nodes).unwrap()
}

fn retargeter_of(source: &Skeleton, target: &Skeleton, by_hand: &[(usize, Option<usize>)]) -> Option<Retargeter> {
    let [source, target] = [source, target].map(|skeleton| Body::new(&Figure::bare(skeleton.clone()), &[], None));
    Retargeter::new(&source, &target, by_hand)
}

fn direction(skeleton: &Skeleton, clip: &Clip, time: f32, [from, to]: [usize; 2]) -> Vec3 {
    let world = clip.world(skeleton, time);
    (world[to].w_axis - world[from].w_axis).truncate().normalize()
}

#[test]
fn the_limbs_are_found_in_each_convention() {
    let conventions = [
        (MIXAMO, ["Left", "Right"]),
        (UNREAL, ["l", "r"]),
        (
            [
                "DEF-spine",
                "DEF-spine.001",
                "DEF-spine.004",
                "DEF-spine.006",
                "DEF-shoulder.{}",
                "DEF-upper_arm.{}",
                "DEF-forearm.{}",
                "DEF-hand.{}",
                "DEF-thigh.{}",
                "DEF-shin.{}",
                "DEF-foot.{}",
            ],
            ["L", "R"],
        ),
        (
            [
                "Bip01 Pelvis",
                "Bip01 Spine",
                "Bip01 Neck",
                "Bip01 Head",
                "Bip01 {} Clavicle",
                "Bip01 {} UpperArm",
                "Bip01 {} Forearm",
                "Bip01 {} Hand",
                "Bip01 {} Thigh",
                "Bip01 {} Calf",
                "Bip01 {} Foot",
            ],
            ["L", "R"],
        ),
        (
            [
                "J_Bip_C_Hips",
                "J_Bip_C_Chest",
                "J_Bip_C_Neck",
                "J_Bip_C_Head",
                "J_Bip_{}_Shoulder",
                "J_Bip_{}_UpperArm",
                "J_Bip_{}_LowerArm",
                "J_Bip_{}_Hand",
                "J_Bip_{}_UpperLeg",
                "J_Bip_{}_LowerLeg",
                "J_Bip_{}_Foot",
            ],
            ["L", "R"],
        ),
        (
            [
                "root",
                "thorax",
                "lowerneck",
                "head",
                "{}clavicle",
                "{}humerus",
                "{}radius",
                "{}wrist",
                "{}femur",
                "{}tibia",
                "{}foot",
            ],
            ["l", "r"],
        ),
        (
            [
                "hip",
                "chest",
                "neck",
                "head",
                "{}Collar",
                "{}Shldr",
                "{}ForeArm",
                "{}Hand",
                "{}Thigh",
                "{}Shin",
                "{}Foot",
            ],
            ["l", "r"],
        ),
        (
            [
                "hips",
                "spine",
                "chest",
                "head",
                "collar.{}",
                "upperarm.{}",
                "lowerarm.{}",
                "wrist.{}",
                "upperleg.{}",
                "lowerleg.{}",
                "foot.{}",
            ],
            ["l", "r"],
        ),
    ];
    for (names, sides) in conventions {
        let skeleton = body(names, sides);
        let found = Humanoid::find(&skeleton).unwrap_or_else(|missing| panic!("{}: {missing:?}", names[0]));
        let limbs = sides.iter().flat_map(|side| names[5..].iter().map(move |name| name.replace("{}", side)));
        let expected: Vec<String> = [names[0].into(), names[3].into()].into_iter().chain(limbs).collect();
        assert_eq!(found.main_bones().map(|node| skeleton.name(node)).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn twist_and_ik_bones_are_passed_over_and_missing_bones_are_named() {
    let plain = body(UNREAL, ["l", "r"]);
    let (forearm, hand) = (plain.find("lowerarm_l").unwrap(), plain.find("hand_l").unwrap());
    let skeleton = edited(&plain, |nodes| {
        nodes[hand].parent = Some(nodes.len());
        nodes.extend(
            [("lowerarm_twist_01_l", Some(forearm)), ("ik_hand_l", None)]
                .map(|(name, parent)| Node::new(name, parent, Transform::IDENTITY)),
        );
    });
    assert_eq!(
        Humanoid::find(&skeleton).unwrap().sides[0].arm.map(|node| skeleton.name(node)),
        ["upperarm_l", "lowerarm_l", "hand_l"]
    );
    let one_armed = edited(&plain, |nodes| {
        [forearm, hand].into_iter().for_each(|node| nodes[node].name = "tentacle".into());
        nodes[hand].rest.translation *= 3.0;
    });
    assert_eq!(Humanoid::find(&one_armed).unwrap_err(), ["left hand"]);
}

#[test]
fn equal_names_with_other_bone_axes_are_another_rig() {
    let skeleton = body(UNREAL, ["l", "r"]);
    let (arm, roll) = (skeleton.find("upperarm_l").unwrap(), Quat::from_rotation_x(1.5));
    let is_same = |edit: &dyn Fn(&mut Vec<Node>)| {
        let other = edited(&skeleton, edit);
        same_rig(
            &skeleton,
            &Humanoid::find(&skeleton).unwrap(),
            &other,
            &Humanoid::find(&other).unwrap(),
            &(0..skeleton.len()).map(Some).collect::<Vec<_>>(),
        )
    };
    assert!(is_same(&|nodes| nodes[arm].rest.rotation = Quat::from_rotation_z(-0.8)), "another rest pose");
    assert!(
        !is_same(&|nodes| (nodes[arm].rest.rotation, nodes[arm + 1].rest.rotation) = (roll, roll.inverse())),
        "a rolled bone"
    );
    assert!(!is_same(&|nodes| nodes[arm + 1].rest.translation *= 1.5), "a longer bone");
}

#[test]
fn a_clip_retargeted_onto_its_own_rig_comes_back() {
    let model = Model::built_in().unwrap();
    let (skeleton, retargeter) =
        (&model.figure.skeleton, retargeter_of(&model.figure.skeleton, &model.figure.skeleton, &[]).unwrap());
    assert_eq!(retargeter.links().len(), 52);
    for found in model.clip_names().map(|name| model.find_clip(name, None).unwrap()) {
        let clip = found.clip();
        let carried = retargeter.retarget(clip, skeleton, skeleton, Contacts::default());
        for time in [0.0, 0.21, 0.7] {
            let (before, after) = (clip.locals(skeleton, time), carried.locals(skeleton, time));
            for node in retargeter.links().iter().map(|link| link.target) {
                assert!(
                    angle_between(before[node].rotation, after[node].rotation) < 1e-3,
                    "{} {}",
                    clip.name,
                    skeleton.name(node)
                );
                assert!(
                    before[node].translation.abs_diff_eq(after[node].translation, 1e-4),
                    "{} {}",
                    clip.name,
                    skeleton.name(node)
                );
            }
        }
    }
}

#[test]
fn limbs_point_alike_on_a_t_posed_z_up_body_and_travel_scales_with_the_legs() {
    let source = Model::built_in().unwrap();
    let z_up = Quat::from_rotation_x(std::f32::consts::FRAC_PI_2);
    let target = edited(&body(UNREAL, ["l", "r"]), |nodes| {
        nodes[0].rest = Transform { translation: Vec3::Z * 3.0, rotation: z_up, scale: Vec3::splat(3.0) }
    });
    let jump = &source.find_clip("Jump", None).unwrap().clip().clone();
    let carried = retargeter_of(&source.figure.skeleton, &target, &[]).unwrap().retarget(
        jump,
        &source.figure.skeleton,
        &target,
        Contacts::default(),
    );
    let (from, to) = (Humanoid::find(&source.figure.skeleton).unwrap(), Humanoid::find(&target).unwrap());
    for time in [0.0, 0.4, 0.8] {
        for (from, to) in
            from.sides.iter().zip(&to.sides).flat_map(|(from, to)| [(from.arm, to.arm), (from.leg, to.leg)])
        {
            for bone in 0..2 {
                let wanted = z_up * direction(&source.figure.skeleton, jump, time, [from[bone], from[bone + 1]]);
                assert!(direction(&target, &carried, time, [to[bone], to[bone + 1]]).abs_diff_eq(wanted, 5e-3));
            }
        }
    }
    let rise = |skeleton: &Skeleton, clip: &Clip, body: &Humanoid| {
        let hip_joints = |time: f32| {
            body.sides.iter().map(|side| clip.world(skeleton, time)[side.leg[0]].w_axis.truncate() / 2.0).sum::<Vec3>()
        };
        hip_joints(0.8) - hip_joints(0.0)
    };
    let source_leg: f32 =
        from.sides[0].leg[1..].iter().map(|&node| source.figure.skeleton.nodes()[node].rest.translation.length()).sum();
    assert!(
        rise(&target, &carried, &to)
            .abs_diff_eq(z_up * rise(&source.figure.skeleton, jump, &from) * 3.0 / source_leg, 1e-3)
    );
}

#[test]
fn a_planted_foot_stays_put_on_legs_of_other_proportions() {
    let (source, knee) = (body(MIXAMO, ["Left", "Right"]), 60_f32.to_radians());
    let target = edited(&body(UNREAL, ["l", "r"]), |nodes| {
        let shin = nodes.iter().position(|node| node.name == "calf_l").unwrap();
        (nodes[shin].rest.translation.y, nodes[shin + 1].rest.translation.y) = (-0.35, -0.65);
    });
    // A squat: thigh and shin turn alike, so with equal lengths the foot stays under the hip.
    let times = even_times(1.0, 30.0);
    let track = |name: &str, property: Property, value: &dyn Fn(f32) -> glam::Vec4| {
        Track::new(
            Channel::new(source.find(name).unwrap(), property),
            Interpolation::Linear,
            &times,
            times.iter().map(|time| value(knee * (0.5 + time / 2.0))).collect(),
        )
    };
    let squat = Clip::new(
        "",
        1.0,
        [
            track("m:Hips", Property::Translation, &|angle| glam::Vec4::Y * angle.cos()),
            track("m:LeftUpLeg", Property::Rotation, &|angle| Quat::from_rotation_x(-angle).into()),
            track("m:LeftLeg", Property::Rotation, &|angle| Quat::from_rotation_x(2.0 * angle).into()),
        ],
    );
    let slide = |plant_feet: bool| {
        let carried = retargeter_of(&source, &target, &[]).unwrap().retarget(
            &squat,
            &source,
            &target,
            Contacts { feet: plant_feet, hands: false },
        );
        let foot = |time: f32| carried.world(&target, time)[target.find("foot_l").unwrap()].w_axis;
        foot(0.0).distance(foot(1.0))
    };
    assert!((slide(false) - 0.3 * (knee.sin() - 0.5)).abs() < 1e-3, "{}", slide(false));
    assert!(slide(true) < 1e-3, "{}", slide(true));
}

#[test]
fn a_map_by_hand_serves_other_creatures() {
    let tail = |step: Vec3| {
        Skeleton::new(
            (0..3_usize)
                .map(|node| {
                    Node::new(
                        node.to_string(),
                        node.checked_sub(1),
                        Transform { translation: step, ..Transform::IDENTITY },
                    )
                })
                .collect(),
        )
        .unwrap()
    };
    let (source, target) = (tail(Vec3::X), tail(Vec3::Y * 2.0));
    assert!(retargeter_of(&source, &target, &[]).is_none());
    let wag = Clip::new(
        "",
        1.0,
        [Track::constant(
            Channel::new(1, Property::Rotation),
            Quat::from_rotation_y(std::f32::consts::FRAC_PI_2).into(),
        )],
    );
    let carried = retargeter_of(&source, &target, &[(0, Some(0)), (1, Some(1)), (2, Some(2))]).unwrap().retarget(
        &wag,
        &source,
        &target,
        Contacts::default(),
    );
    crate::testing::assert_near(direction(&target, &carried, 0.0, [1, 2]), [0.0, 0.0, -1.0]);
}

fn moving(skeleton: &Skeleton, tracks: &[(&str, Property, glam::Vec4)]) -> Clip {
    let track = |&(name, property, value): &(&str, Property, glam::Vec4)| {
        Track::constant(Channel::new(skeleton.find(name).unwrap(), property), value)
    };
    Clip::new("", 1.0, tracks.iter().map(track))
}

fn place(skeleton: &Skeleton, clip: &Clip, name: &str) -> Vec3 {
    clip.world(skeleton, 0.0)[skeleton.find(name).unwrap()].w_axis.truncate()
}

#[test]
fn a_vrm_table_wins_over_names_and_mmd_names_are_read() {
    let mmd = ["センター", "上半身", "首", "頭", "{}肩", "{}腕", "{}ひじ", "{}手首", "{}足", "{}ひざ", "{}足首"];
    let skeleton = body(mmd, ["左", "右"]);
    let found = Humanoid::find(&skeleton).unwrap();
    assert_eq!(
        (found.evidence, found.sides[1].leg.map(|node| skeleton.name(node))),
        (Evidence::Names, ["右足", "右ひざ", "右足首"])
    );

    let roles = [
        "hips",
        "spine",
        "neck",
        "head",
        "{}Shoulder",
        "{}UpperArm",
        "{}LowerArm",
        "{}Hand",
        "{}UpperLeg",
        "{}LowerLeg",
        "{}Foot",
    ];
    let swapped = body(roles, ["right", "left"]);
    let tabled = edited(&skeleton, |nodes| {
        nodes.iter_mut().zip(swapped.names()).for_each(|(node, role)| node.role = role.into())
    });
    assert_eq!(tabled.name(Humanoid::find(&tabled).unwrap().sides[0].arm[2]), "右手首");
}

#[test]
fn an_animal_on_four_legs_is_no_humanoid() {
    let on_all_fours = edited(&body(MIXAMO, ["Left", "Right"]), |nodes| {
        for node in nodes.iter_mut() {
            node.rest.translation = if node.rest.translation.y > 0.0 { Vec3::Z * 0.25 } else { node.rest.translation };
            node.name.clear();
        }
    });
    assert!(Humanoid::find(&on_all_fours).is_err());
}

#[test]
fn a_foot_that_hangs_from_the_root_goes_with_its_leg() {
    let (source, plain) = (body(MIXAMO, ["Left", "Right"]), body(UNREAL, ["l", "r"]));
    let foot = plain.find("foot_l").unwrap();
    let target = edited(&plain, |nodes| (nodes[foot].parent, nodes[foot].rest.translation) = (None, Vec3::X * 0.1));
    let kick = moving(
        &source,
        &[("m:LeftUpLeg", Property::Rotation, Quat::from_rotation_x(-std::f32::consts::FRAC_PI_2).into())],
    );
    let carried = retargeter_of(&source, &target, &[]).unwrap().retarget(&kick, &source, &target, Contacts::default());
    crate::testing::assert_near(place(&target, &carried, "foot_l"), [0.1, 1.0, 1.0]);
}

#[test]
fn contacts_keep_feet_out_of_the_floor_and_hands_together() {
    let source = body(MIXAMO, ["Left", "Right"]);
    let target = edited(&body(UNREAL, ["l", "r"]), |nodes| {
        nodes
            .iter_mut()
            .filter(|node| node.name.starts_with("clavicle"))
            .for_each(|node| node.rest.translation *= 1.25);
    });
    // Sunk by a tenth, with the arms turned forwards and inwards until the hands are 0.4 apart.
    let inwards = |side: f32| Quat::from_rotation_y(side * 120_f32.to_radians()).into();
    let clip = moving(
        &source,
        &[
            ("m:Hips", Property::Translation, glam::Vec4::Y * 0.9),
            ("m:LeftArm", Property::Rotation, inwards(-1.0)),
            ("m:RightArm", Property::Rotation, inwards(1.0)),
        ],
    );
    let measured = |keep: Contacts| {
        let carried = retargeter_of(&source, &target, &[]).unwrap().retarget(&clip, &source, &target, keep);
        let [foot, left, right] = ["foot_l", "hand_l", "hand_r"].map(|name| place(&target, &carried, name));
        Vec3::new(foot.y, left.distance(right), 0.0)
    };
    crate::testing::assert_near(measured(Contacts::default()), [-0.1, 0.5, 0.0]);
    let kept = measured(Contacts { feet: true, hands: true });
    assert!(kept.x.abs() < 1e-3 && (kept.y - 0.4).abs() < 0.02, "{kept}");
}

#[test]
fn the_review_tells_a_result_that_is_unlike_its_source() {
    let skeleton = body(MIXAMO, ["Left", "Right"]);
    let review = |tracks: &[(&str, Property, glam::Vec4)]| {
        retargeter_of(&skeleton, &skeleton, &[])
            .unwrap()
            .review((&moving(&skeleton, &[]), &skeleton), (&moving(&skeleton, tracks), &skeleton))
    };
    assert_eq!(review(&[]), None);
    assert!(
        review(&[("m:LeftArm", Property::Rotation, Quat::from_rotation_z(1.0).into())])
            .unwrap()
            .contains("m:LeftArm points 57°")
    );
    assert!(review(&[("m:Hips", Property::Translation, glam::Vec4::Y * 2.0)]).unwrap().contains("off the floor"));
}
