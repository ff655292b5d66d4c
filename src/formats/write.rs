//! The writer of each format.

pub use super::bvh::write::write as bvh;
pub use super::fbx::write::write as fbx;
pub use super::gltf::write::{write_glb as glb, write_packed_glb as packed_glb, write_vrma as vrma};
pub use super::numpy::write::write as npz;
pub use super::xna::{write_sequence_xml as sequence_xml, write_xnb as xnb, xml_comment};
