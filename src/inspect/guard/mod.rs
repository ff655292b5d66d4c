//! What a suite keeps beside its pictures: each clip's whole motion, and each shot's model. Comparing those needs no
//! adapter.

mod curve;
pub mod file;
mod materials;
mod meshes;
mod model;
mod motion;
mod motion_change;
mod sample;
mod sketch;

pub use model::ModelPrint;
pub use motion::Motion;

pub const MOTION_EXTENSION: &str = "motion";
pub const MODEL_EXTENSION: &str = "model";
