//! An actor as a scene file describes it.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::Mat4;
use serde::{Deserialize, Serialize};

use super::defaults::{is_default, is_one, is_true, numbers_or_flags, one, yes};
use super::pairing::Pairs;
use super::{Cue, Layer, Machine, Scale, Space, Up, transform};
use crate::animation::root_motion::RootMotion;
use crate::library::{ClipSpec, ColliderSpec, Moment, SpringSpec};

/// Stands for the character in the binary wherever a model's path is expected.
pub const BUILT_IN: &str = "built-in";
/// The one layer of an actor that lists none.
pub const BASE_LAYER: &str = "base";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ActorSpec {
    /// Filled from the model's file name if the file gives none.
    #[serde(default)]
    pub name: String,
    pub model: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub clips: Vec<String>,
    /// An Animator Controller or a Godot scene, which gives it its layers and machines and implies `project`.
    pub controller: Option<String>,
    #[serde(skip)]
    pub lent: Option<Arc<Lent>>,
    /// Its files are read as their project has them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub project: bool,
    pub texture: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub up: Up,
    #[serde(default, skip_serializing_if = "is_default")]
    pub position: [f64; 3],
    #[serde(default, skip_serializing_if = "is_default")]
    pub rotation: [f64; 3],
    #[serde(default, skip_serializing_if = "is_default")]
    pub scale: Scale,
    #[serde(default = "yes", skip_serializing_if = "is_true")]
    pub visible: bool,
    /// Nodes whose meshes are not drawn.
    #[serde(default, skip_serializing_if = "is_default")]
    pub hide: Vec<String>,
    /// Nodes whose meshes are drawn though the model or a clip hides them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub unhide: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub spline: bool,
    pub bake: Option<f64>,
    /// Frames a second of its NumPy arrays.
    pub source_fps: Option<f64>,
    pub retarget: Option<bool>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub plant_feet: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub join_hands: bool,
    /// Whether its springs are simulated.
    #[serde(default, skip_serializing_if = "is_default")]
    pub springs: bool,
    pub standing: Option<Moment>,
    pub source_standing: Option<Moment>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub root_motion: RootMotion,
    pub attach: Option<AttachSpec>,
    /// A colour texture for each material that is named.
    #[serde(default, skip_serializing_if = "is_default")]
    pub textures: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub bone_map: BTreeMap<String, String>,
    /// What the chain that starts at each of these bones is.
    #[serde(default, skip_serializing_if = "is_default")]
    pub chains: BTreeMap<String, crate::authoring::plan::Kind>,
    /// The file that each clip's name meant when the scene was saved, so that a new file cannot take the name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub clip_files: BTreeMap<String, String>,
    /// Morph weights that win over the clips', by the target's name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub morphs: BTreeMap<String, f64>,
    /// The same for a VRM's expressions and its gaze.
    #[serde(default, skip_serializing_if = "is_default")]
    pub expressions: BTreeMap<String, f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub drive: Pairs,
    /// What the parameters start at. One that only a space names starts at 0.
    #[serde(default, deserialize_with = "numbers_or_flags", skip_serializing_if = "is_default")]
    pub parameters: BTreeMap<String, f64>,
    #[serde(default, rename = "clip", skip_serializing_if = "is_default")]
    pub clip_entries: Vec<ClipSpec>,
    #[serde(default, rename = "spring", skip_serializing_if = "is_default")]
    pub own_springs: Vec<SpringSpec>,
    #[serde(default, rename = "collider", skip_serializing_if = "is_default")]
    pub colliders: Vec<ColliderSpec>,
    #[serde(default, rename = "space", skip_serializing_if = "is_default")]
    pub spaces: Vec<Space>,
    #[serde(default, rename = "layer", skip_serializing_if = "is_default")]
    pub layers: Vec<Layer>,
    #[serde(default, rename = "machine", skip_serializing_if = "is_default")]
    pub machines: Vec<Machine>,
    #[serde(default, rename = "override", skip_serializing_if = "is_default")]
    pub overrides: Vec<OverrideSpec>,
    #[serde(default, rename = "action", skip_serializing_if = "is_default")]
    pub actions: Vec<Cue>,
}

impl ActorSpec {
    pub fn new(model: String) -> Self {
        Self { name: Self::name_for(&model), model, visible: true, ..Self::default() }
    }

    pub fn name_for(model: &str) -> String {
        crate::formats::files::stem(model.replace('\\', "/").as_ref())
    }

    pub fn file_of(&self, clip: &str) -> Option<&str> {
        self.clip_files.get(clip).map(String::as_str)
    }

    /// A space wins over a clip of its name, so that a new file cannot take the name.
    pub fn has_space(&self, name: &str) -> bool {
        self.spaces.iter().any(|space| space.name == name)
    }

    /// Lets go of the clips that are no more. A space goes with its last sample, and a state is left with nothing to play.
    pub fn keep_clips(&mut self, stays: impl Fn(&str) -> bool) {
        let mut count = usize::MAX;
        while self.spaces.len() < count {
            count = self.spaces.len();
            let names: Vec<String> = self.spaces.iter().map(|space| space.name.clone()).collect();
            for space in &mut self.spaces {
                let own = space.name.clone();
                space
                    .keep_samples(|sample| stays(&sample.clip) || (sample.clip != own && names.contains(&sample.clip)));
            }
            self.spaces.retain(|space| !space.samples.is_empty());
        }
        let is_gone = |name: &String| !stays(name) && self.spaces.iter().all(|space| space.name != *name);
        for state in self.machines.iter_mut().flat_map(|machine| &mut machine.states) {
            if state.source().is_some_and(is_gone) {
                *state = state.clone().stop();
            }
        }
        for layer in &mut self.layers {
            layer.relative_to.take_if(|zero| zero.clip().is_some_and(|clip| !stays(clip)));
        }
    }

    /// Those that its spaces and its layers' weights go by. Some come twice.
    pub fn mixing_parameters(&self) -> impl Iterator<Item = &String> {
        let speeds = self.spaces.iter().flat_map(|space| &space.samples).flat_map(|sample| &sample.speed_by);
        let weights = self.layers.iter().flat_map(|layer| &layer.weight_by);
        self.spaces.iter().flat_map(|space| &space.parameters).chain(speeds).chain(weights)
    }

    /// Those, and with a machine all that it lists.
    pub fn parameter_names(&self) -> impl Iterator<Item = &String> {
        let listed = self.parameters.keys().filter(|_| !self.machines.is_empty());
        self.mixing_parameters().chain(listed)
    }

    pub fn placement(&self) -> Mat4 {
        transform(self.position, self.rotation, self.scale).matrix() * Mat4::from_quat(self.up.rotation())
    }

    pub fn layers_or_base(&self) -> Vec<Layer> {
        if self.layers.is_empty() { vec![Layer::new(BASE_LAYER)] } else { self.layers.clone() }
    }

    /// Every path that it names.
    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut String> {
        [&mut self.model]
            .into_iter()
            .filter(|model| *model != BUILT_IN)
            .chain(&mut self.clips)
            .chain(&mut self.controller)
            .chain(&mut self.texture)
            .chain(self.textures.values_mut())
    }
}

/// The parts of an actor that are its controller's.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lent {
    pub layers: Vec<Layer>,
    pub spaces: Vec<Space>,
    pub machines: Vec<Machine>,
    pub parameters: BTreeMap<String, f64>,
    pub clip_entries: Vec<ClipSpec>,
    pub actions: Vec<Cue>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AttachSpec {
    pub actor: String,
    pub node: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OverrideSpec {
    pub node: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub position: [f64; 3],
    #[serde(default, skip_serializing_if = "is_default")]
    pub rotation: [f64; 3],
    #[serde(default, skip_serializing_if = "is_default")]
    pub scale: Scale,
    /// Bends the two bones above the node to bring it to this point in the world.
    pub reach: Option<[f64; 3]>,
    /// Turns the node to face this point in the world.
    pub look_at: Option<[f64; 3]>,
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub weight: f64,
    #[serde(default = "yes", skip_serializing_if = "is_true")]
    pub enabled: bool,
    /// Toggles `enabled` in the window.
    pub key: Option<String>,
}

impl OverrideSpec {
    pub fn new(node: String) -> Self {
        Self { node, weight: 1.0, enabled: true, ..Self::default() }
    }
}
