//! A rig gives the same motion in whatever pose, under whatever names and with whatever axes it was saved.

use proptest::prelude::*;

use super::*;
use crate::Model;
use crate::animation::{Node, quat};
use crate::model::Figure;

/// The built-in character's nodes and its run, saved at `time` of that, renamed, and with every node's axes turned.
fn disguised(model: &Model, time: Option<f32>, is_renamed: bool, turns: &[Quat]) -> (Figure, Clip) {
    let (skeleton, found) = (&model.figure.skeleton, model.find_clip("Run", None).unwrap());
    let turn = |node: Option<usize>| node.map_or(Quat::IDENTITY, |node| turns[node % turns.len()]);
    let turned = |node: usize, local: Transform| {
        let above = turn(skeleton.parent(node)).inverse();
        Transform {
            translation: above * local.translation,
            rotation: above * local.rotation * turn(Some(node)),
            ..local
        }
    };
    let saved = time.map_or(skeleton.rest_locals(), |time| found.clip().locals(skeleton, time));
    let node = |(index, node): (usize, &Node)| {
        Node::new(
            if is_renamed { format!("n{}", index * 37 % 101) } else { node.name.clone() },
            node.parent,
            turned(index, saved[index]),
        )
    };
    let times = Retargeter::key_times(found.clip());
    let frames: Vec<Vec<Transform>> = times.iter().map(|&time| found.clip().locals(skeleton, time)).collect();
    let track = |(node, property): (usize, Property)| {
        let values = frames.iter().map(|frame| turned(node, frame[node]).value(property)).collect();
        Track::new(Channel::new(node, property), Interpolation::Linear, &times, values)
    };
    let channels = (0..skeleton.len()).flat_map(|node| [(node, Property::Translation), (node, Property::Rotation)]);
    let figure = Figure::bare(Skeleton::new(skeleton.nodes().iter().enumerate().map(node).collect()).unwrap());
    (figure, found.clip().with_tracks(channels.map(track)))
}

proptest! {
    #![proptest_config(crate::testing::seeded(12))]

    #[test]
    fn a_reposed_renamed_and_reaxed_rig_gives_the_same_motion(
        time in prop::option::weighted(0.8, 0.0..0.7_f32),
        is_renamed in any::<bool>(),
        turns in prop::collection::vec(prop::array::uniform4(-1.0..1.0_f32).prop_map(|numbers| quat(numbers.into())), 1..20),
    ) {
        let model = Model::built_in().unwrap();
        // A standing pose that has to be guessed is right only to within a posture.
        let most = if time.is_none() { [0.002, 0.5] } else { [0.1, 25.0] };
        let (source, clip) = disguised(&model, time, is_renamed, &turns);
        let (skeleton, body) = (&model.figure.skeleton, Body::new(&model.figure, &[], None));
        let retargeter = Retargeter::new(&Body::new(&source, &[&clip], None), &body, &[]).unwrap();
        let carried = retargeter.retarget(&clip, &source.skeleton, skeleton, Contacts::default());
        prop_assert_eq!(retargeter.review((&clip, &source.skeleton), (&carried, skeleton)), None);

        let (bones, run) = (body.bones.unwrap(), model.find_clip("Run", None).unwrap());
        for time in [0.0, 0.2, 0.5] {
            let [found, expected] = [&carried, run.clip()].map(|clip| Posture::in_clip(skeleton, Transform::IDENTITY, clip, time));
            for bone in bones.main_bones() {
                let (distance, turn) = (found.positions[bone].distance(expected.positions[bone]), angle_between(found.rotations[bone], expected.rotations[bone]));
                prop_assert!(distance < most[0] && turn.to_degrees() < most[1], "{} is {distance} m and {}° off", skeleton.name(bone), turn.to_degrees());
            }
        }
    }
}
