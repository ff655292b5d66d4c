//! Which meshes are left out: by the user's choice, or else as the model and its clips say.

use crate::animation::Rig;
use crate::animation::visibility::shown_nodes;
use crate::model::Figure;

/// One entry for each part of the model.
#[derive(Clone, Debug)]
pub struct Hiding {
    /// Whether the user has hidden it or shown it.
    pub chosen: Vec<Option<bool>>,
    /// Whether it is hidden while no clip says otherwise.
    pub at_rest: Vec<bool>,
}

impl Hiding {
    pub fn new(figure: &Figure, hide: &[String], unhide: &[String]) -> Self {
        let choice = |node: usize| {
            let lists = |names: &[String]| names.iter().any(|name| name == figure.skeleton.name(node));
            (lists(hide) || lists(unhide)).then(|| lists(hide))
        };
        let mut shown = vec![0.0; figure.skeleton.len()];
        shown_nodes(&Rig::new(&figure.skeleton, &[]), &[], 0.0, &mut Vec::new(), &mut shown);
        Self {
            chosen: figure.parts.iter().map(|part| choice(part.node)).collect(),
            at_rest: figure.parts.iter().map(|part| choice(part.node).unwrap_or(shown[part.node] == 0.0)).collect(),
        }
    }
}
