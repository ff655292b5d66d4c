//! What a state plays: a clip or a blend tree.

use super::links::Link;
use super::source::{Source, decimal, parameter_name};
use crate::animation::locomotion::MAX_SAMPLES;
use crate::error::{Result, ensure};
use crate::formats::WarningKind;
use crate::formats::graph::{Child, Motion, Tree};
use crate::formats::unity::yaml::Value;

/// A state with no motion lasts a second.
pub const NOTHING: Motion = Motion::Nothing(1.0);
/// As deep as spaces may lie.
const MAX_DEPTH: usize = 8;

pub fn read(reference: &Value, state: &str, source: &mut Source) -> Result<Motion> {
    Reader { state, source, count: 0 }.motion(reference, 0)
}

struct Reader<'a, 'b> {
    state: &'a str,
    source: &'a mut Source<'b>,
    /// Of the motions so far. Trees that share a subtree could otherwise multiply without bound.
    count: usize,
}

impl Reader<'_, '_> {
    fn motion(&mut self, reference: &Value, depth: usize) -> Result<Motion> {
        self.count += 1;
        ensure!(self.count <= 2 * MAX_SAMPLES, "its blend tree is past the limit of {MAX_SAMPLES} clips");
        let Some(link) = Link::of(reference) else { return Ok(NOTHING) };
        if let Some((_, tree)) = self.source.objects.get(reference).filter(|(kind, _)| *kind == "BlendTree") {
            ensure!(depth < MAX_DEPTH, "its blend tree holds itself, or lies more than {MAX_DEPTH} deep");
            return self.tree(tree, depth);
        }
        let Source { links, swaps, reading, .. } = &mut *self.source;
        Ok(links.clip(swaps.get(&link).unwrap_or(&link), reading).unwrap_or_else(|why| {
            reading.warn_about(
                self.state,
                WarningKind::MissingClip,
                format!("the state {:?} lacks a clip: {why}", self.state),
            );
            NOTHING
        }))
    }

    fn tree(&mut self, tree: &Value, depth: usize) -> Result<Motion> {
        let (kind, state) = (tree["m_BlendType"].text(), self.state);
        self.source.omissions.note_if(kind == "4", "the direct blend tree of", state);
        self.source.omissions.note_if(
            ["1", "3"].contains(&kind),
            "Unity's own weights, for those of Freeform Directional, in",
            state,
        );
        let axis =
            |keys: [&str; 2]| keys.map(|key| parameter_name(&tree[key])).into_iter().find(|name| !name.is_empty());
        let mut parameters: Vec<String> = axis(["m_BlendParameter", "m_BlendEvent"]).into_iter().collect();
        if kind == "4" || parameters.is_empty() {
            return Ok(NOTHING);
        }
        let is_planar = !["0", ""].contains(&kind);
        parameters.extend(axis(["m_BlendParameterY", "m_BlendEventY"]).filter(|y| is_planar && *y != parameters[0]));
        let mut children = Vec::new();
        for child in tree["m_Childs"].items() {
            self.source.omissions.note_if(child["m_Mirror"].is_on(), "Mirror in", state);
            self.source.omissions.note_if(decimal(&child["m_CycleOffset"], 0.0) != 0.0, "the Cycle Offset in", state);
            let place = &child["m_Position"];
            let at = if is_planar { [&place["x"], &place["y"]] } else { [&child["m_Threshold"]; 2] };
            let motion = self.motion(&child["m_Motion"], depth + 1)?;
            self.source.omissions.note_if(
                Link::of(&child["m_Motion"]).is_none(),
                "an empty child of the blend tree of",
                state,
            );
            let at = at[..parameters.len()].iter().map(|number| decimal(number, 0.0)).collect();
            children.push(Child { motion, at, speed: decimal(&child["m_TimeScale"], 1.0), speed_by: None });
        }
        Ok(Motion::Tree(Tree { name: tree["m_Name"].text().to_owned(), parameters, children, ..Tree::default() }))
    }
}
