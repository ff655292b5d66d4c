//! What one state or one sample plays: a node as a clip or a space.

use super::node::{Amount, Kind, Node};
use crate::animation::locomotion::Pause;
use crate::formats::graph::{Child, Motion, State, Tree};
use crate::formats::omissions::Omissions;

/// A clip's speed goes by one parameter.
pub fn scaled<'a>(outer: Option<&'a str>, inner: &'a str, node: &Node, omissions: &mut Omissions) -> Option<&'a str> {
    omissions.note_if(outer.is_some(), "the outer of two TimeScale nodes, over", node.title());
    Some(inner)
}

/// It is named after the node. `speed_by` is that of a `TimeScale` above it.
pub fn state_of(node: &Node, speed_by: Option<&str>, omissions: &mut Omissions) -> State {
    let playing = |motion: Motion, speed: f64| State {
        name: node.name().to_owned(),
        motion,
        speed,
        speed_by: speed_by.map(str::to_owned),
        position: None,
    };
    let tree = |points: Vec<(Vec<f64>, &Node)>, omissions: &mut Omissions| {
        let child = |(at, node): (Vec<f64>, &Node)| {
            let State { motion, speed, speed_by, .. } = state_of(node, None, omissions);
            Child { motion, at, speed, speed_by }
        };
        Tree {
            name: node.name().to_owned(),
            children: points.into_iter().map(child).collect(),
            is_free: true,
            ..Tree::default()
        }
    };
    match &node.kind {
        Kind::Clip(motion, speed) => playing(motion.clone(), *speed),
        Kind::Scale { parameter, inner } => state_of(inner, scaled(speed_by, parameter, node, omissions), omissions),
        Kind::Space(space) => {
            let points = tree(space.points.iter().map(|(at, node)| (at.clone(), node)).collect(), omissions);
            let (parameters, triangles) = (space.parameters.clone(), space.triangles.clone());
            playing(Motion::Tree(Tree { parameters, triangles, pause: space.pause, ..points }), 1.0)
        }
        Kind::Mix(mix) => match &mix.amount {
            Amount::Parameter { name, .. } if mix.is_a_cross_fade() => {
                let points = tree(vec![(vec![0.0], &mix.under), (vec![1.0], &mix.over)], omissions);
                playing(
                    Motion::Tree(Tree {
                        parameters: vec![name.clone()],
                        pause: mix.pauses.then_some(Pause::Unweighted),
                        ..points
                    }),
                    1.0,
                )
            }
            _ if mix.under.is_nothing() => {
                omissions.note("the amounts of these nodes, for 1, as they lie within a blend", node.title());
                state_of(&mix.over, speed_by, omissions)
            }
            _ => {
                omissions.note("all but the main input of these nodes, as they lie within a blend", node.title());
                state_of(&mix.under, speed_by, omissions)
            }
        },
        Kind::Machine(machine) => {
            omissions.note("all but the first state of these machines, as they lie within a blend", node.title());
            state_of(&machine.states[machine.first].node, speed_by, omissions)
        }
    }
}
