//! How an avatar shows where it looks.

use glam::Quat;

use super::{Extension, number};
use crate::animation::{Skeleton, Transform};
use crate::model::avatar::{Expression, Eye, Gaze, Range, Vrm};

impl Extension<'_> {
    pub(super) fn has_gaze(self) -> bool {
        self.data[if self.version == Vrm::Old { "firstPerson" } else { "lookAt" }].is_object()
    }

    /// The curves of version 0 are taken as straight lines, as version 1 has them.
    pub(super) fn gaze(self, skeleton: &Skeleton, expressions: &[Expression], front: Quat) -> Gaze {
        let (settings, prefix, [input, output]) = match self.version {
            Vrm::Old => (&self.data["firstPerson"], "lookAt", ["xRange", "yRange"]),
            _ => (&self.data["lookAt"], "rangeMap", ["inputMaxValue", "outputScale"]),
        };
        let by_expressions = settings["type"] == "expression" || settings["lookAtTypeName"] == "BlendShape";
        let [inner, outer, up, down] =
            ["HorizontalInner", "HorizontalOuter", "VerticalUp", "VerticalDown"].map(|way| {
                let range = &settings[format!("{prefix}{way}")];
                Range {
                    input: number(&range[input], 90.0),
                    output: number(&range[output], if by_expressions { 1.0 } else { 10.0 }),
                }
            });
        if by_expressions {
            let ways = [("lookLeft", outer), ("lookRight", outer), ("lookUp", up), ("lookDown", down)];
            let find =
                |(name, range): (&str, Range)| Some((expressions.iter().position(|known| known.name == name)?, range));
            return Gaze { eyes: Vec::new(), expressions: ways.map(find) };
        }
        let world = skeleton.rest_world();
        let eye = |(role, ranges): (&str, [Range; 4])| {
            let node = skeleton.nodes().iter().position(|node| node.role == role)?;
            Some(Eye { node, axes: front.inverse() * Transform::from_matrix(world[node]).rotation, ranges })
        };
        let eyes = [("leftEye", [outer, inner, up, down]), ("rightEye", [inner, outer, up, down])];
        Gaze { eyes: eyes.into_iter().filter_map(eye).collect(), ..Gaze::default() }
    }
}
