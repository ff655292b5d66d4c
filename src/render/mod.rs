//! Draws a scene at a time into a texture, with wgpu. The window and the commands share it.

mod adapter;
mod annotations;
mod camera;
mod capture;
pub mod color;
mod draws;
mod globals;
mod gpu;
mod ground;
mod guard;
mod layouts;
mod light;
mod lighting;
mod look;
mod materials;
mod meshes;
mod overlay;
mod pipelines;
mod program;
mod renderer;
mod springs;
mod studio;
mod target;
pub(crate) mod textures;
mod transparency;
mod variant;
mod vertex;

pub use camera::Camera;
pub use gpu::{FILTERED_TEXTURE, FrameBuffer, Gpu, UNIFORM, begin_pass, texture_binding};
pub use guard::without_panic;
pub use light::{Light, Shadows};
pub use look::{Look, Mark, Palette, PaletteMode, Setting, Show};
pub use program::Program;
pub use renderer::{Canvas, Statistics};
pub use studio::{Shot, Studio};
