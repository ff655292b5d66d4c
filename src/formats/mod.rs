//! One module a format, each to or from a model and its clips. Knows nothing of scenes or the GPU.

mod bind;
mod bvh;
mod detect;
mod fbx;
pub mod files;
mod gltf;
pub mod limits;
mod load;
mod reading;
#[cfg(test)]
mod tests;
mod xna;

pub use self::gltf::write_glb;
pub use detect::{Format, sniff};
pub use load::{Request, load, needs_a_model};
pub use xna::{write_sequence_xml, write_xnb};
