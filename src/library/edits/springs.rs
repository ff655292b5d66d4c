//! A scene's own springs and colliders.

use glam::{DVec3, Vec3};
use serde::{Deserialize, Serialize};

use crate::animation::springs::{Collider, Joint, Settings, Springs};
use crate::error::{Error, error};
use crate::model::Figure;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SpringSpec {
    /// It and all below it swing.
    pub root: String,
    #[serde(default = "usual_stiffness")]
    pub stiffness: f64,
    #[serde(default = "usual_drag")]
    pub drag: f64,
    #[serde(default)]
    pub gravity: f64,
    #[serde(default = "usual_radius")]
    pub radius: f64,
}

fn usual_stiffness() -> f64 {
    1.0
}

fn usual_drag() -> f64 {
    0.4
}

fn usual_radius() -> f64 {
    0.02
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ColliderSpec {
    pub node: String,
    pub radius: f64,
    #[serde(default)]
    pub offset: [f64; 3],
    /// Makes it a capsule.
    pub tail: Option<[f64; 3]>,
}

/// What is wrong, with the table, the entry and the key where it is.
pub struct SpringFault(pub &'static str, pub usize, pub &'static str, pub Error);

/// The figure's own springs with a scene's, which win on a bone that has both.
pub fn resolved(figure: &Figure, springs: &[SpringSpec], colliders: &[ColliderSpec]) -> Result<Springs, SpringFault> {
    const LARGEST: f64 = 1e6;
    let within = |table, index, key, value: f64, [least, most]: [f64; 2]| match (least..=most).contains(&value) {
        true => Ok(value as f32),
        false => Err(SpringFault(table, index, key, error!("{key} is {value}, and must be from {least} to {most}"))),
    };
    let (skeleton, own) = (&figure.skeleton, &figure.avatar.springs);
    let (mut all_joints, mut all_colliders) = (own.joints().to_vec(), own.colliders().to_vec());
    for (index, spec) in colliders.iter().enumerate() {
        let point = |key, point: [f64; 3]| {
            within("collider", index, key, DVec3::from(point).length(), [0.0, LARGEST])
                .map(|_| DVec3::from(point).as_vec3())
        };
        all_colliders.push(Collider {
            node: figure.find_node(&spec.node).map_err(|error| SpringFault("collider", index, "node", error))?,
            ends: [point("offset", spec.offset)?, point("tail", spec.tail.unwrap_or(spec.offset))?],
            radius: within("collider", index, "radius", spec.radius, [0.0, LARGEST])?,
        });
    }
    let added = own.colliders().len()..all_colliders.len();
    all_joints.iter_mut().for_each(|joint| joint.settings.colliders.extend(added.clone()));
    let rest = skeleton.rest_world();
    for (index, spec) in springs.iter().enumerate() {
        let root = figure.find_node(&spec.root).map_err(|error| SpringFault("spring", index, "root", error))?;
        let settings = Settings {
            stiffness: within("spring", index, "stiffness", spec.stiffness, [0.0, LARGEST])?,
            drag: within("spring", index, "drag", spec.drag, [0.0, 1.0])?,
            gravity: Vec3::NEG_Y * within("spring", index, "gravity", spec.gravity, [-LARGEST, LARGEST])?,
            radius: within("spring", index, "radius", spec.radius, [0.0, LARGEST])?,
            colliders: (0..all_colliders.len()).collect(),
            center: None,
        };
        all_joints.extend(Joint::all_from(skeleton, &rest, root, &settings));
    }
    Ok(Springs::new(skeleton, all_joints, all_colliders))
}
