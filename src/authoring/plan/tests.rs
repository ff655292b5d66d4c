use glam::{Quat, Vec3};
use proptest::prelude::*;

use super::Kind;
use crate::animation::root_motion::Ground;
use crate::authoring::gait::{Feet, Gait};
use crate::authoring::posture::Posture;
use crate::authoring::retarget::{Contacts, Retargeter};
use crate::authoring::standing::Body;
use crate::testing::beast::{Beast, DUTY};
use crate::testing::seeded;

fn beasts(legs: impl Strategy<Value = usize>) -> impl Strategy<Value = Beast> {
    let build = (legs, 2..=4_usize, any::<bool>(), 0.05..150.0_f32, 0.0..0.8_f32, any::<bool>());
    build.prop_map(|(legs, bones, has_loose_feet, height, sprawl, is_z_up)| {
        let turn = Quat::from_rotation_x(if is_z_up { std::f32::consts::FRAC_PI_2 } else { 0.0 });
        Beast { legs, bones, has_loose_feet, height, sprawl, turn }
    })
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn any_body_gives_its_legs_its_footfalls_and_its_speed(
        beast in beasts(2..=8_usize), lap in 0.6..1.5_f32, step in 0.35..0.7_f32,
    ) {
        let (figure, speed) = (beast.figure(), step / DUTY / lap);
        let (skeleton, clip) = (&figure.skeleton, beast.gait("walk", lap, speed));
        let body = Body::new(&figure, &[&clip], None);
        let plan = body.plan.as_ref().unwrap();
        let found: Vec<_> = plan.legs.iter().map(|leg| [leg.bones[0], leg.foot].map(|node| skeleton.name(node))).collect();
        let made: Vec<_> = (0..beast.legs).map(|leg| [Beast::hip(leg), beast.foot(leg)]).collect();
        prop_assert_eq!(found, made);
        let ends = plan.chains.iter().map(|chain| (chain.kind, skeleton.name(*chain.bones.last().unwrap())));
        prop_assert_eq!(ends.collect::<Vec<_>>(), [(Kind::Neck, "h1"), (Kind::Tail, "t1")]);

        let gait = Gait::measure(skeleton, Feet::of(&body).as_ref(), &clip, Ground::YUp);
        prop_assert!((gait.velocity / beast.height).abs_diff_eq(beast.turn * Vec3::Z * speed, 0.04 * speed), "{}", gait.velocity);
        prop_assert_eq!(gait.contacts.len(), beast.legs);
        for contact in &gait.contacts {
            let late = (contact.from as f32 / lap - Beast::footfall(contact.foot) + 0.5).rem_euclid(1.0) - 0.5;
            prop_assert!(contact.is_footfall && late.abs() < 0.03, "{contact:?}");
            prop_assert!(((contact.to - contact.from) as f32 / lap - DUTY).abs() < 0.05, "{contact:?}");
        }
        prop_assert_eq!(gait.markers.len(), if beast.legs == 2 { 2 } else { 1 });
    }

    #[test]
    fn a_walk_on_another_build_keeps_the_bones_the_floor_and_the_feet(
        from in beasts(Just(4)), to in beasts(Just(4)), time in 0.12..0.6_f32,
    ) {
        let ([source, target], clip) = ([from, to].map(|beast| beast.figure()), from.gait("walk", 1.0, 0.6));
        let bodies = [Body::new(&source, &[&clip], None), Body::new(&target, &[], None)];
        let (skeleton, retargeter) = (&target.skeleton, Retargeter::new(&bodies[0], &bodies[1], &[]).unwrap());
        let result = retargeter.retarget(&clip, &source.skeleton, skeleton, Contacts::default());
        let pose = |time: f32| Posture::in_clip(skeleton, crate::animation::Transform::IDENTITY, &result, time);
        let (rest, now, later) = (Posture::at_rest(skeleton), pose(time), pose(time + 0.05));
        let [hip, ankle, foot] = [Beast::hip(0), to.ankle(0), to.foot(0)].map(|name| skeleton.find(&name).unwrap());
        let near = |a: f32, b: f32| (a - b).abs() < 0.01 * to.height;
        prop_assert!((hip..ankle).all(|bone| near(now.span(bone, bone + 1).length(), rest.span(bone, bone + 1).length())));
        prop_assert!(near(now.span(ankle, foot).length(), 0.0));
        prop_assert!(near((to.turn.inverse() * now.positions[foot]).y, 0.05 * to.height));
        // Steps grow with the distance from hip to ankle.
        let scale = to.height * to.sprawl.hypot(0.9) / from.sprawl.hypot(0.9);
        let moved = to.turn.inverse() * (later.positions[foot] - now.positions[foot]) / scale;
        prop_assert!(moved.abs_diff_eq(Vec3::NEG_Z * 0.6 * 0.05, 0.004), "{moved}");
    }
}

#[test]
fn the_user_has_the_last_word_on_a_chain() {
    let figure = Beast { legs: 6, ..Beast::DOG }.figure();
    let given = [("n00", Kind::Arm), ("n10", Kind::Arm), ("t0", Kind::None)];
    let given = given.map(|(name, kind)| (figure.skeleton.find(name).unwrap(), kind));
    let plan = Body::with_chains(&figure, &[], None, &given).plan.unwrap();
    let names: Vec<String> = plan.named_chains().map(|(name, ..)| name).collect();
    let legs = ["left fore leg", "right fore leg", "left hind leg", "right hind leg"];
    assert_eq!(names, [&legs[..], &["left arm", "right arm", "neck"]].concat());
}

#[test]
fn a_chain_that_stands_on_nothing_has_no_plan() {
    let chain = crate::model::Figure::bare(crate::testing::strategies::chain());
    assert!(Body::new(&chain, &[], None).plan.is_none());
}
