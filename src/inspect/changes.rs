//! Says in words how a bone differs between two poses.

use std::collections::HashMap;
use std::fmt;

use glam::Mat4;
use serde::Serialize;

use crate::animation::{Transform, angle_between};
use crate::text;

/// The smallest differences that count.
#[derive(Clone, Copy, Debug)]
pub struct Tolerance {
    pub degrees: f32,
    /// In world units.
    pub distance: f32,
}

impl Tolerance {
    /// Allows as much movement as the turn would give a bone an eighth of the character's size.
    pub fn new(degrees: f32, character_size: f32) -> Self {
        Self { degrees, distance: degrees.to_radians() * character_size / 8.0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    TurnedDegrees(f32),
    Moved(f32),
    ScaledPercent(f32),
    MorphedBy(f32),
}

/// A node's own values: what a change can be blamed on.
#[derive(Clone, Copy)]
pub struct Local<'a> {
    pub transform: Transform,
    pub morph_weights: &'a [f32],
}

impl Change {
    /// The difference that is furthest past the tolerance, and by what factor.
    pub fn between(old: Local, new: Local, parent_world: &Mat4, tolerance: Tolerance) -> Option<(Self, f32)> {
        let (from, to) = (old.transform.with_signs(new.transform.scale), new.transform);
        let degrees = angle_between(from.rotation, to.rotation).to_degrees();
        let distance = parent_world.transform_vector3(to.translation - from.translation).length();
        let percent = 100.0 * (to.scale - from.scale).abs().max_element()
            / from.scale.abs().max(to.scale.abs()).max_element().max(1e-6);
        let morph =
            old.morph_weights.iter().zip(new.morph_weights).map(|(old, new)| (new - old).abs()).fold(0.0, f32::max);
        let all = [
            (Self::TurnedDegrees(degrees), degrees / tolerance.degrees),
            (Self::Moved(distance), distance / tolerance.distance),
            (Self::ScaledPercent(percent), percent / (100.0 * tolerance.degrees.to_radians())),
            (Self::MorphedBy(morph), morph / tolerance.degrees.to_radians()),
        ];
        all.into_iter().filter(|(_, excess)| *excess > 1.0).max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

impl fmt::Display for Change {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::TurnedDegrees(degrees) => {
                write!(formatter, "turned {degrees:.*}°", if degrees < 0.1 { 2 } else { 1 })
            }
            Self::Moved(distance) => write!(formatter, "moved {}", text::distance(distance)),
            Self::ScaledPercent(percent) => write!(formatter, "changed scale by {percent:.1}%"),
            Self::MorphedBy(weight) => write!(formatter, "changed a morph weight by {weight:.2}"),
        }
    }
}

pub fn of_actor_count(old: usize, new: usize) -> Option<String> {
    (old != new).then(|| format!("the scene has {}, and had {old}", text::count(new, "actor")))
}

pub fn of_duration(old: f64, new: f64) -> Option<String> {
    ((old - new).abs() > 1e-3).then(|| format!("it lasts {new:.2} s, and lasted {old:.2} s"))
}

/// The topmost node that changed, and how many did besides.
pub fn of_nodes(name: &str, how: &str, more: usize) -> String {
    match more {
        0 => format!("{name} {how}"),
        _ => format!("{name} {how}, and {} changed", text::count(more, "more node")),
    }
}

/// Which names two lists share. Repeated names pair up in order.
pub struct Pairing<'a> {
    /// An index into the old list and one into the new, in the order of the new.
    pub pairs: Vec<(usize, usize)>,
    pub added: Vec<&'a str>,
    pub removed: Vec<&'a str>,
}

impl<'a> Pairing<'a> {
    pub fn new(old: impl Iterator<Item = &'a str>, new: impl Iterator<Item = &'a str>) -> Self {
        let mut old: Vec<Option<&str>> = old.map(Some).collect();
        let mut free: HashMap<&str, Vec<usize>> = HashMap::new();
        old.iter()
            .flatten()
            .enumerate()
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
            .for_each(|(index, name)| free.entry(name).or_default().push(index));
        let (mut pairs, mut added) = (Vec::new(), Vec::new());
        for (index, name) in new.enumerate() {
            match free.get_mut(name).and_then(Vec::pop) {
                Some(paired) => pairs.extend(old[paired].take().map(|_| (paired, index))),
                None => added.push(name),
            }
        }
        Self { pairs, added, removed: old.into_iter().flatten().collect() }
    }

    /// What was removed and added, if anything. `things` says what the names are of.
    pub fn in_words(&self, things: &str) -> Option<String> {
        let lists =
            [("removed", &self.removed), ("added", &self.added)].into_iter().filter(|(_, names)| !names.is_empty());
        let listed: Vec<String> =
            lists.map(|(what, names)| format!("{things} {what}: {}", text::list(names))).collect();
        (!listed.is_empty()).then(|| listed.join("; "))
    }
}
