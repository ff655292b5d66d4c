//! The tabs about the selected actor: its layers, its bones and its model.

mod body;
pub mod bone;
pub mod curves;
pub mod layers;
pub mod model;
mod springs;
mod textures;
