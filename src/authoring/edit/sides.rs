//! Pairs each left thing with its right one.

use std::collections::HashMap;

use glam::{Mat4, Vec3};

use crate::animation::Skeleton;
use crate::authoring::humanoid::{Humanoid, Words};
use crate::authoring::plan::Plan;
use crate::authoring::standing::Body;

/// Each item's partner, or itself. Those with no partner by their whole name try without a trailing number, which
/// exporters add to make names unique.
pub fn by_name<'a>(names: impl Iterator<Item = &'a str>) -> Vec<usize> {
    let names: Vec<&str> = names.collect();
    let words: Vec<Words> = names.iter().copied().map(Words::new).collect();
    let mut partners: Vec<usize> = (0..words.len()).collect();
    for keeps_number in [true, false] {
        let mut alike: HashMap<String, [Vec<usize>; 2]> = HashMap::new();
        for (index, words) in words.iter().enumerate().filter(|(index, _)| partners[*index] == *index) {
            if let Some(side) = words.side {
                alike.entry(words.without_side(keeps_number)).or_default()[side].push(index);
            }
        }
        for [left, right] in alike.into_values().filter(|[left, right]| keeps_number || left.len() == right.len()) {
            left.into_iter().zip(right).for_each(|(left, right)| [partners[left], partners[right]] = [right, left]);
        }
    }
    add_by_one_letter(&mut partners, &names);
    partners
}

/// Pairs names that differ only in an L and an R at the start or the end of a word: `lshoulder`, `Paw_FL`.
fn add_by_one_letter(partners: &mut [usize], names: &[&str]) {
    let by_name: HashMap<&str, usize> = names.iter().copied().zip(0..).collect();
    for (left, name) in names.iter().enumerate().filter(|(_, name)| name.len() <= 100) {
        let is_a_letter = |at: usize| name.as_bytes().get(at).is_some_and(u8::is_ascii_alphabetic);
        let at_edges =
            name.match_indices(['l', 'L']).filter(|(at, _)| !is_a_letter(at.wrapping_sub(1)) || !is_a_letter(at + 1));
        let swapped = at_edges
            .map(|(at, letter)| format!("{}{}{}", &name[..at], if letter == "l" { 'r' } else { 'R' }, &name[at + 1..]));
        let right = swapped.filter_map(|name| by_name.get(&*name).copied()).find(|&right| partners[right] == right);
        if let Some(right) = right.filter(|_| partners[left] == left) {
            [partners[left], partners[right]] = [right, left];
        }
    }
}

/// Pairs the chains of the body, and a humanoid's shoulders and fingers, whatever they are called.
pub fn add_limbs(partners: &mut [usize], body: &Body) {
    let small_bones = body.bones.iter().flat_map(|Humanoid { sides: [left, right], .. }| {
        let fingers = left.fingers.iter().zip(&right.fingers).flat_map(|(left, right)| left.iter().zip(right));
        fingers.chain(left.shoulder.iter().zip(&right.shoulder)).map(|(left, right)| [*left, *right])
    });
    for [left, right] in body.plan.iter().flat_map(Plan::partners).chain(small_bones) {
        if partners[left] == left && partners[right] == right {
            [partners[left], partners[right]] = [right, left];
        }
    }
}

/// Pairs what is left by where it lies: under parents that are partners, and each at the other's reflection.
pub fn add_by_place(partners: &mut [usize], skeleton: &Skeleton, places: &[Vec3], reflection: Mat4, tolerance: f32) {
    /// Comparing all the siblings of a very wide node would take long.
    const MOST_SIBLINGS: usize = 256;
    for node in 0..skeleton.len() {
        let Some(parent) = skeleton.parent(node).filter(|_| partners[node] == node) else { continue };
        let image = reflection.transform_point3(places[node]);
        let free = skeleton.children(partners[parent]).take(MOST_SIBLINGS).filter(|&other| partners[other] == other);
        let is_alike = |other: &usize| skeleton.subtree(*other).len() == skeleton.subtree(node).len();
        let nearest =
            free.filter(is_alike).min_by(|&a, &b| places[a].distance(image).total_cmp(&places[b].distance(image)));
        let is_on_the_plane = partners[parent] == parent && image.distance(places[node]) < tolerance;
        if let Some(other) = nearest.filter(|&other| !is_on_the_plane && places[other].distance(image) < tolerance) {
            [partners[node], partners[other]] = [other, node];
        }
    }
}
