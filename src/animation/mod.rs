//! What runs every frame: the stages from keys to skin matrices. Knows nothing of files or the GPU.

#[cfg(feature = "app")]
pub mod abreast;
mod blending;
mod clip;
mod evaluator;
pub mod ik;
mod lanes;
mod layer;
mod layout;
mod mixer;
mod palette;
mod play;
mod playable;
pub mod root_motion;
mod sampling;
mod skeleton;
#[cfg(test)]
mod tests;
mod timeline;
mod track;
mod transform;
pub mod visibility;

pub use clip::Clip;
pub use evaluator::{Evaluator, Locals, Rig};
#[cfg(feature = "app")]
pub use lanes::LANES;
pub use layer::{Fades, Layer};
pub use palette::{Binding, Bindings, SkinMatrix, World, to_mat4, to_skin_matrix};
pub use play::{Looping, Play, Timing};
pub use skeleton::{Node, Skeleton, SkeletonError};
pub use track::{Channel, Interpolation, Property, Track, even_times, quat};
pub use transform::{Transform, angle_between, euler_zxy};
