//! A layer as a scene file and a game describe it.

use serde::{Deserialize, Serialize};

use super::defaults::{is_default, is_one, one, one_or_many};
use crate::animation::Fades;
use crate::library::Moment;

/// How a layer mixes its plays over the layers before it.
///
/// ```
/// let arms = rigview::Layer::new("arms").mask("Spine1").exclude("Neck").weight(0.9);
/// let lean = rigview::Layer::new("lean").additive();
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Layer {
    pub(crate) name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) mask: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) exclude: Vec<String>,
    /// In the mask, without the nodes below them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) nodes: Vec<String>,
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub(crate) weight: f64,
    #[serde(default, with = "one_or_many", skip_serializing_if = "is_default")]
    pub(crate) weight_by: Vec<String>,
    /// It is the product of `weight_by` below 0 that counts.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) below_zero: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) pause: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) pause_below: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) fill_gaps: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) mix_from_rest: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) additive: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) add_before: bool,
    pub(crate) relative_to: Option<RelativeTo>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) fades: Fades,
}

/// What an additive layer's clips are measured from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected \"rest\", or { clip = NAME, time = SECONDS }")]
pub enum RelativeTo {
    Rest(Rest),
    Clip(Moment),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Rest {
    Rest,
}

impl RelativeTo {
    pub fn clip(&self) -> Option<&String> {
        if let Self::Clip(moment) = self { Some(&moment.clip) } else { None }
    }
}

impl Layer {
    /// A layer that replaces the whole body at full weight.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            mask: Vec::new(),
            exclude: Vec::new(),
            nodes: Vec::new(),
            weight: 1.0,
            weight_by: Vec::new(),
            below_zero: false,
            pause: false,
            pause_below: false,
            fill_gaps: false,
            mix_from_rest: false,
            additive: false,
            add_before: false,
            relative_to: None,
            fades: Fades::Pose,
        }
    }

    /// Limits the layer to this node and all below it. Call it again to add another subtree.
    pub fn mask(mut self, node: impl Into<String>) -> Self {
        self.mask.push(node.into());
        self
    }

    /// Takes this node and all below it out of the mask.
    pub fn exclude(mut self, node: impl Into<String>) -> Self {
        self.exclude.push(node.into());
        self
    }

    /// From 0, which shows only what is below, to 1.
    pub fn weight(self, weight: f64) -> Self {
        Self { weight, ..self }
    }

    /// Adds how far a clip has moved from its first pose to what is below, and replaces nothing.
    pub fn additive(self) -> Self {
        Self { additive: true, ..self }
    }

    /// Adds how far a clip is from the rest pose, so that a clip of one held pose adds that pose.
    pub fn additive_to_rest(self) -> Self {
        Self { relative_to: Some(RelativeTo::Rest(Rest::Rest)), ..self.additive() }
    }

    /// Adds how far a clip is from this clip at this time.
    pub fn additive_to(self, clip: impl Into<String>, time: f64) -> Self {
        Self { relative_to: Some(RelativeTo::Clip(Moment { clip: clip.into(), time })), ..self.additive() }
    }

    /// A play takes over only the channels that its clip has, so a legs clip and an arms clip run together.
    pub fn per_bone_fades(self) -> Self {
        Self { fades: Fades::PerBone, ..self }
    }
}
