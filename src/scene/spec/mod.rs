//! A scene as its file spells it: plain data, with names and not indices.

mod layer;
mod space;

use std::collections::BTreeMap;

use glam::{DVec2, DVec3, Mat4, Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::Cue;
use crate::animation::root_motion::{Ground, RootMotion};
use crate::animation::{Transform, euler_zxy};
use crate::library::{ClipSpec, Moment};
use crate::model::skinning::Skinning;
pub use layer::Layer;
pub use space::{SampleSpec, Space};

pub const VERSION: i64 = 1;
/// Stands for the character in the binary wherever a model's path is expected.
pub const BUILT_IN: &str = "built-in";
/// The lights that need no file.
pub const STUDIO: &str = "studio";
pub const SUN: &str = "sun";
/// The one layer of an actor that lists none.
pub const BASE_LAYER: &str = "base";

pub fn is_a_file(light: &str) -> bool {
    ![STUDIO, SUN].contains(&light)
}

/// A light's name with its path, if it has one, put another way.
pub fn respelled_light(name: &str, respell: impl FnOnce(&str) -> String) -> String {
    if is_a_file(name) { respell(name) } else { name.to_owned() }
}

pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn is_one(value: &f64) -> bool {
    *value == 1.0
}

fn is_true(value: &bool) -> bool {
    *value
}

fn one() -> f64 {
    1.0
}

fn yes() -> bool {
    true
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SceneSpec {
    pub version: i64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub skinning: Skinning,
    /// [`STUDIO`], [`SUN`] or a file.
    pub light: Option<String>,
    pub background: Option<String>,
    pub camera: Option<CameraSpec>,
    #[serde(default, rename = "actor")]
    pub actors: Vec<ActorSpec>,
    #[serde(default, rename = "cue", skip_serializing_if = "Vec::is_empty")]
    pub cues: Vec<Cue>,
}

impl SceneSpec {
    pub fn of(actor: ActorSpec) -> Self {
        Self {
            version: VERSION,
            skinning: Skinning::Linear,
            light: None,
            background: None,
            camera: None,
            actors: vec![actor],
            cues: Vec::new(),
        }
    }

    /// The keyboard keys of all actions and overrides.
    pub fn keys(&self) -> impl Iterator<Item = &String> {
        self.actors
            .iter()
            .flat_map(|actor| {
                actor.actions.iter().map(|action| &action.key).chain(actor.overrides.iter().map(|item| &item.key))
            })
            .flatten()
    }

    /// The name of each clip that an actor needs from its files.
    pub fn clips_of(&self, actor: usize) -> impl Iterator<Item = &String> {
        let is_its = move |cue: &&Cue| self.actor_of(cue) == Some(actor) && cue.keeping != super::Keeping::Shelved;
        let (cues, actor) = (self.cues.iter().filter(is_its), &self.actors[actor]);
        let played = cues.chain(&actor.actions).filter_map(|cue| cue.play.as_ref());
        let sampled = actor.spaces.iter().flat_map(|space| &space.samples).map(|sample| &sample.clip);
        let edited = actor.clip_entries.iter().filter(|clip| clip.makes_a_clip() || clip.markers.is_some());
        let all = played.filter(|name| !actor.has_space(name)).chain(sampled).chain(edited.map(ClipSpec::source));
        all.filter(|name| !actor.clip_entries.iter().any(|clip| clip.from.is_some() && clip.name == **name))
    }

    /// Every place where the actor's cues, actions and spaces name a clip.
    pub fn uses_of_clips(&mut self, actor: usize) -> impl Iterator<Item = &mut String> {
        let is_its: Vec<bool> = self.cues.iter().map(|cue| self.actor_of(cue) == Some(actor)).collect();
        let ActorSpec { actions, spaces, .. } = &mut self.actors[actor];
        let space_names: Vec<String> = spaces.iter().map(|space| space.name.clone()).collect();
        let cues = self.cues.iter_mut().zip(is_its).filter_map(|(cue, is_its)| is_its.then_some(cue));
        let played =
            cues.chain(actions).filter_map(|cue| cue.play.as_mut()).filter(move |name| !space_names.contains(name));
        played.chain(spaces.iter_mut().flat_map(|space| &mut space.samples).map(|sample| &mut sample.clip))
    }

    /// Drops every mention of a parameter that none of the actor's spaces has any more.
    pub fn forget_unused_parameters(&mut self, actor: usize) {
        let is_its: Vec<bool> = self.cues.iter().map(|cue| self.actor_of(cue) == Some(actor)).collect();
        let ActorSpec { spaces, parameters, actions, .. } = &mut self.actors[actor];
        let is_used = |name: &String| spaces.iter().any(|space| space.parameters.contains(name));
        let does_something = |cue: &mut Cue| {
            cue.set.retain(|name, _| is_used(name));
            cue.steers() || cue.stop || cue.play.is_some() || cue.action.is_some()
        };
        parameters.retain(|name, _| is_used(name));
        actions.retain_mut(does_something);
        let has_action = |cue: &Cue| cue.action.is_none() || actions.iter().any(|action| action.name == cue.action);
        let mut is_its = is_its.into_iter();
        self.cues.retain_mut(|cue| is_its.next() != Some(true) || (does_something(cue) && has_action(cue)));
    }

    /// The actor that a cue is for, if it exists.
    pub fn actor_of(&self, cue: &Cue) -> Option<usize> {
        self.actors.iter().position(|actor| cue.actor.as_ref().is_none_or(|name| actor.name == *name))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CameraSpec {
    pub eye: [f64; 3],
    pub target: [f64; 3],
    /// Vertical, in degrees.
    #[serde(default = "CameraSpec::default_fov")]
    pub fov: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub orthographic: bool,
    /// It goes along with the first actor's root motion.
    #[serde(default, skip_serializing_if = "is_default")]
    pub follow: bool,
}

impl CameraSpec {
    pub const DEFAULT_FOV: f64 = 30.0;

    fn default_fov() -> f64 {
        Self::DEFAULT_FOV
    }

    /// What is wrong with it, if anything.
    pub fn fault(&self) -> Option<&'static str> {
        let distance = vector(self.eye).distance(vector(self.target));
        if !distance.is_normal() {
            return Some("the camera's eye and target must be finite and apart");
        }
        (!(0.1..=179.0).contains(&self.fov)).then_some("the field of view must be from 0.1 to 179 degrees")
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Up {
    #[default]
    #[serde(alias = "Y")]
    Y,
    #[serde(alias = "Z")]
    Z,
}

impl Up {
    /// From the model's axes to Y up.
    pub fn rotation(self) -> Quat {
        Quat::from_rotation_x(if self == Self::Z { -std::f32::consts::FRAC_PI_2 } else { 0.0 })
    }

    pub fn ground(self) -> Ground {
        if self == Self::Z { Ground::ZUp } else { Ground::YUp }
    }

    /// A vector's X and Z once the model has been stood upright.
    pub fn on_the_ground(self, vector: Vec3) -> DVec2 {
        let tidy = |number: f32| if number.is_finite() { crate::text::rounded(number.into()) } else { 0.0 };
        DVec2::new(tidy(vector.x), tidy(if self == Self::Z { -vector.y } else { vector.z }))
    }

    pub fn axis(self) -> Vec3 {
        self.ground().up()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a number, or three in a list")]
pub enum Scale {
    Even(f64),
    PerAxis([f64; 3]),
}

impl Scale {
    pub fn per_axis(self) -> [f64; 3] {
        match self {
            Self::Even(scale) => [scale; 3],
            Self::PerAxis(scale) => scale,
        }
    }
}

impl Default for Scale {
    fn default() -> Self {
        Self::Even(1.0)
    }
}

pub fn vector(numbers: [f64; 3]) -> Vec3 {
    DVec3::from(numbers).as_vec3()
}

/// With no more digits than single precision has, so that files stay readable.
pub fn decimal(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(0.0)
}

pub fn transform(position: [f64; 3], degrees: [f64; 3], scale: Scale) -> Transform {
    Transform {
        translation: vector(position),
        rotation: euler_zxy(vector(degrees.map(f64::to_radians))),
        scale: vector(scale.per_axis()),
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ActorSpec {
    /// Filled from the model's file name if the file gives none.
    #[serde(default)]
    pub name: String,
    pub model: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub clips: Vec<String>,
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
    pub retarget: Option<bool>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub plant_feet: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub join_hands: bool,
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
    /// The file that each clip's name meant when the scene was saved, so that a new file cannot take the name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub clip_files: BTreeMap<String, String>,
    /// Morph weights that win over the clips', by the target's name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub morphs: BTreeMap<String, f64>,
    /// The same for a VRM's expressions and its gaze.
    #[serde(default, skip_serializing_if = "is_default")]
    pub expressions: BTreeMap<String, f64>,
    /// What the spaces' parameters start at; 0 for the others.
    #[serde(default, skip_serializing_if = "is_default")]
    pub parameters: BTreeMap<String, f64>,
    #[serde(default, rename = "clip", skip_serializing_if = "is_default")]
    pub clip_entries: Vec<ClipSpec>,
    #[serde(default, rename = "space", skip_serializing_if = "is_default")]
    pub spaces: Vec<Space>,
    #[serde(default, rename = "layer", skip_serializing_if = "is_default")]
    pub layers: Vec<Layer>,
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

    /// A space goes with its last sample.
    pub fn keep_samples(&mut self, stays: impl Fn(&str) -> bool) {
        self.spaces.iter_mut().for_each(|space| space.samples.retain(|sample| stays(&sample.clip)));
        self.spaces.retain(|space| !space.samples.is_empty());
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
            .chain(&mut self.texture)
            .chain(self.textures.values_mut())
    }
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
