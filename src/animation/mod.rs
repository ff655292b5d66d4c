//! What runs every frame: the stages from keys to skin matrices. Knows nothing of files or the GPU.

mod clip;
mod evaluator;
pub mod ik;
mod lanes;
mod layer;
mod mixer;
mod palette;
mod play;
pub mod root_motion;
mod sampling;
mod skeleton;
#[cfg(test)]
mod tests;
mod track;
mod transform;
pub mod visibility;

pub use clip::Clip;
pub use evaluator::{Evaluator, Rig};
pub use layer::{Fades, Layer};
pub use palette::{Binding, SkinMatrix, to_mat4, to_skin_matrix};
pub use play::{Looping, Play, Timing};
pub use skeleton::{Node, Skeleton, SkeletonError};
pub use track::{Channel, Interpolation, Property, Track, even_times, quat};
pub use transform::{Transform, angle_between, euler_zxy};
