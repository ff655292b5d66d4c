//! Meshes, materials and skins, and their splitting by the bone cap. Knows nothing of paths or the GPU.

pub mod avatar;
pub mod batch;
mod bounds;
mod figure;
mod image;
mod material;
mod mesh;
mod metadata;
pub mod posed;
pub mod skinning;
mod stated;

pub use bounds::Bounds;
pub use figure::{Figure, Part, Skin};
pub use image::{Image, Insert, Level};
pub use material::{Alpha, Material, Sampler, Texture, Toon, Wrap, srgb_to_linear};
pub use mesh::{InfluenceFaults, Mesh, MorphTarget, Primitive, Topology};
pub use metadata::{Metadata, Reference, RoleSource};
pub use stated::{FbxNode, Inheritance, NodeKind, Stated};
