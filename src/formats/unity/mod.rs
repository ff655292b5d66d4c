//! The text files of a Unity project: what a `.meta` says of a model, its materials, `.anim` clips and controllers.

mod anim;
pub mod controller;
mod curves;
mod import;
mod materials;
mod project;
mod shader;
mod yaml;

pub use anim::read as read_anim;
pub use import::Import;
pub use materials::dress;
pub use project::meta_of;
pub use yaml::{BINARY, first_class};
