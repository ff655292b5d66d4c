//! An Animator Controller or an override controller, in today's layout and in Unity 4's.

mod layers;
mod links;
mod machine;
mod motions;
mod source;

use std::collections::HashMap;
use std::path::Path;

use super::yaml::{self, Objects};
use crate::error::{Locate, Result, bail, error};
use crate::formats::graph::Graph;
use crate::formats::{Reading, files};
pub use links::answers;
use links::{Link, Links};
use source::Source;

/// Override controllers may override one another.
const MAX_OVERRIDES: usize = 8;

/// Reads `reading.path`. The files that it refers to are sought in the project of `near`.
pub fn read(near: &Path, reading: &mut Reading) -> Result<Graph> {
    let (mut links, mut file, mut swaps) = (Links::around(near), reading.path.clone(), HashMap::new());
    for _ in 0..MAX_OVERRIDES {
        reading.files.push(file.clone());
        let text = files::read_text(&file)?;
        let objects = Objects::read(&text, &mut reading.budget).in_file(&file)?;
        let Some(overriding) = objects.of_kind("AnimatorOverrideController") else {
            let controller = objects
                .of_kind("AnimatorController")
                .ok_or_else(|| error!("it holds no Animator Controller"))
                .in_file(&file)?;
            return layers::read(controller, &mut Source::new(&objects, links, swaps, reading)).in_file(&file);
        };
        for swap in overriding["m_Clips"].items() {
            if let [Some(original), Some(other)] = ["m_OriginalClip", "m_OverrideClip"].map(|key| Link::of(&swap[key]))
            {
                swaps.entry(original).or_insert(other);
            }
        }
        let guid = overriding["m_Controller"]["guid"].text();
        let lost = || error!("the controller that it overrides is not in the project; its GUID is {guid:?}");
        file = links.file(guid, &links::CONTROLLERS).ok_or_else(lost).in_file(&file)?;
    }
    bail!("the override controllers go round in a circle, or lie more than {MAX_OVERRIDES} deep")
}

pub fn is_one(head: &str, path: &Path) -> bool {
    /// A controller's own object is seldom the first of its file.
    const CLASSES: [u32; 7] = [91, 206, 221, 1101, 1102, 1107, 1109];
    let is_named_so = links::CONTROLLERS.contains(&&*files::extension(path));
    is_named_so || yaml::first_class(head).is_some_and(|class| CLASSES.contains(&class))
}
