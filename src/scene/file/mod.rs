//! The scene as plain data: reading it, saving it, and loading the models that it names.

mod actor;
mod camera;
pub mod condition;
mod cue;
pub mod defaults;
mod layer;
mod lending;
mod lent;
mod machine;
mod models;
pub mod pairing;
mod placement;
mod references;
mod save;
mod space;
mod spec;
pub mod toml_file;
pub mod toml_merge;
mod transition;

pub use actor::{ActorSpec, AttachSpec, BASE_LAYER, BUILT_IN, OverrideSpec};
pub use camera::CameraSpec;
pub use cue::{Cue, Keeping};
pub use layer::{Layer, RelativeTo};
pub use machine::{Group, Machine, State};
pub use models::Models;
pub use placement::{Scale, Up, transform, vector};
pub use space::{SampleSpec, Space};
pub use spec::{STUDIO, SUN, SceneSpec, is_a_file, respelled_light};
pub use transition::{ANY, Transition};
