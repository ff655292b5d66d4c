//! What runs every frame: the stages from keys to skin matrices. Knows nothing of files or the GPU.

pub mod abreast;
mod blending;
mod clip;
pub mod euler;
mod evaluator;
pub mod ik;
mod inertia;
mod keys;
mod lanes;
mod layer;
mod layout;
pub mod locomotion;
pub mod machine;
mod mixer;
mod node;
pub mod offsets;
mod palette;
mod play;
mod playable;
mod rig;
pub mod root_motion;
mod sampling;
mod skeleton;
#[cfg(test)]
mod tests;
mod timeline;
mod track;
mod transform;
pub mod travel;
pub mod visibility;
mod voices;
mod winding;

pub use clip::{Clip, Event};
pub use evaluator::{Evaluator, Locals};
pub use inertia::PROBE;
pub use keys::Keys;
pub use lanes::LANES;
pub use layer::{Fades, Lap, Laps, Layer, Moment, Voice, WeightBy};
pub use node::Node;
pub use palette::{Binding, Bindings, SkinMatrix, World, to_mat4, to_skin_matrix};
pub use play::{Dial, Looping, Play, Source, SpeedBy, Timing};
pub use rig::Rig;
pub use skeleton::{Skeleton, SkeletonError};
pub use track::{Channel, Interpolation, Property, Track, even_times, quat};
pub use transform::{Transform, angle_between, euler_zxy};
pub(crate) use transform::{half_turn, reflected};
