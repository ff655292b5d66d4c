//! The layout that rigview writes, which names its nodes and their parents.

use glam::{Quat, Vec4};

use super::Arrays;
use super::motion::{Motion, Take, by_node};
use crate::animation::{Node, Transform, quat};
use crate::error::{Result, ensure};

pub fn fits(arrays: &Arrays) -> bool {
    ["names", "parents", "rotations", "translations"].iter().all(|name| arrays.has(&[name]))
}

pub fn read(arrays: &mut Arrays) -> Result<Motion> {
    let (names, parents) = (arrays.texts("names")?, arrays.numbers(&["parents"])?.values);
    let (count, (translations, frames)) = (names.len(), arrays.vectors(&["translations"], None)?);
    let rotations = quaternions(arrays, "rotations")?;
    ensure!(
        parents.len() == count && translations.len() == frames * count && rotations.len() == frames * count,
        "each of the names needs a parent, and in each frame a translation and a rotation; {}",
        arrays.in_words()
    );
    ensure!(parents.iter().all(|parent| *parent < count as f32), "a parent is past the last of the {count} nodes");
    // With no rest pose, the first frame serves.
    let has_rest = arrays.has(&["rest_translations"]) && arrays.has(&["rest_rotations"]);
    let places = if has_rest { &arrays.vectors(&["rest_translations"], Some(count))?.0 } else { &translations };
    let turns = if has_rest { &quaternions(arrays, "rest_rotations")? } else { &rotations };
    ensure!(turns.len() >= count, "rest_rotations must be nodes × 4; {}", arrays.in_words());
    let node = |(index, name): (usize, String)| {
        let rest = Transform { translation: places[index], rotation: turns[index], ..Transform::IDENTITY };
        Node::new(name, (parents[index] >= 0.0).then_some(parents[index] as usize), rest)
    };
    let mut nodes: Vec<Node> = names.into_iter().enumerate().map(node).collect();
    if arrays.has(&["roles"]) {
        nodes.iter_mut().zip(arrays.texts("roles")?).for_each(|(node, role)| node.role = role);
    }
    let take = Take { rotations: by_node(&rotations, count), translations: by_node(&translations, count) };
    Ok(Motion { nodes, takes: vec![take], usual_rate: None })
}

fn quaternions(arrays: &mut Arrays, name: &str) -> Result<Vec<Quat>> {
    let numbers = arrays.numbers(&[name])?;
    ensure!(numbers.shape.last() == Some(&4), "{name} must have four numbers each; {}", arrays.in_words());
    Ok(numbers.values.as_chunks().0.iter().map(|&parts| quat(Vec4::from(parts))).collect())
}
