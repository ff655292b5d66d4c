//! Which meshes are left out: by the user's choice, or else as the model and its clips say.

use super::Actor;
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

impl Actor {
    pub fn keys_visibility(&self) -> bool {
        self.clips.iter().any(|clip| clip.keys_visibility)
    }

    /// Fills `hidden` for each part. If any clip keys visibility, it also fills `shown` for each node.
    pub fn hide_at(&self, time: f64, showing: &mut Vec<usize>, shown: &mut Vec<f32>, hidden: &mut [bool]) {
        if !self.keys_visibility() {
            return hidden.copy_from_slice(&self.hiding.at_rest);
        }
        shown.resize(self.model.figure.skeleton.len(), 0.0);
        shown_nodes(&self.rig(), &self.layers, time, showing, shown);
        for ((hidden, chosen), part) in hidden.iter_mut().zip(&self.hiding.chosen).zip(&self.model.figure.parts) {
            *hidden = chosen.unwrap_or(shown[part.node] == 0.0);
        }
    }
}
