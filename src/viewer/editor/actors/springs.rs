//! Makes chains swing, with settings and colliders that suit the model.

use glam::Vec3;

use crate::animation::root_motion::body_size;
use crate::authoring::humanoid::Words;
use crate::authoring::swing::body_colliders;
use crate::library::{ColliderSpec, Model, SpringSpec, resolved_springs};
use crate::scene::file::ActorSpec;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Preset {
    Hair,
    Cloth,
    Tail,
}

impl Preset {
    pub const ALL: [(Self, &str); 3] = [(Self::Hair, "Hair"), (Self::Cloth, "Cloth"), (Self::Tail, "Tail")];

    pub fn for_a_bone(name: &str) -> Self {
        match Words::new(name) {
            words if words.has(&["hair"]) => Self::Hair,
            words if words.has(&["tail", "ear", "antenna"]) => Self::Tail,
            words if words.has(&["skirt", "cloth", "cape", "coat", "scarf", "sleeve", "dress"]) => Self::Cloth,
            _ => Self::Hair,
        }
    }

    pub fn spring(self, root: &str, model: &Model) -> SpringSpec {
        let [stiffness, drag, gravity] = match self {
            Self::Hair => [1.8, 0.3, 0.2],
            Self::Cloth => [2.5, 0.3, 0.5],
            Self::Tail => [4.0, 0.2, 0.0],
        };
        let sized = |value: f64| rounded((value * scale_of(model)) as f32);
        SpringSpec {
            root: root.into(),
            stiffness: sized(stiffness),
            drag,
            gravity: sized(gravity),
            radius: sized(0.015),
        }
    }
}

/// How many times as large as a person it is, as springs pull in metres.
pub fn scale_of(model: &Model) -> f64 {
    Some(f64::from(body_size(&model.figure.skeleton)) / 1.6).filter(|scale| scale.is_normal()).unwrap_or(1.0)
}

fn rounded(value: f32) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(0.0)
}

/// A body with no colliders gets some from its skin.
pub fn make_swing(actor: &mut ActorSpec, model: &Model, springs: impl IntoIterator<Item = SpringSpec>) {
    for spring in springs {
        actor.own_springs.retain(|known| known.root != spring.root);
        actor.own_springs.push(spring);
    }
    actor.springs = true;
    if actor.colliders.is_empty() && model.figure.avatar.springs.colliders().is_empty() {
        fit_colliders(actor, model);
    }
}

pub fn fit_colliders(actor: &mut ActorSpec, model: &Model) {
    let (Some(plan), Ok(springs)) = (&model.body().plan, resolved_springs(&model.figure, &actor.own_springs, &[]))
    else {
        return;
    };
    let numbers = |point: Vec3| point.to_array().map(rounded);
    let colliders = body_colliders(&model.figure, plan, &springs).into_iter().map(|collider| ColliderSpec {
        node: model.figure.skeleton.name(collider.node).into(),
        radius: rounded(collider.radius),
        offset: numbers(collider.ends[0]),
        tail: (collider.ends[0] != collider.ends[1]).then(|| numbers(collider.ends[1])),
    });
    actor.colliders = colliders.collect();
}
