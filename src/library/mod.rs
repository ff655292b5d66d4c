//! A model with its clip files: their names, their binding to its nodes, and reading them on demand.
//! Knows nothing of scenes.

mod bind;
mod bodies;
mod cache;
mod choosing;
mod clip_file;
mod controller;
mod derive;
mod edits;
mod folder;
mod gait;
mod godot;
mod identity;
mod links;
mod listing;
mod load;
mod lookup;
mod model;
mod names;
mod pack;
mod parts;
mod project;
mod request;
mod residency;
mod sources;
mod steps;

pub use bind::Retargeted;
pub use clip_file::{ClipId, Found};
pub use edits::RootEdit;
pub use edits::{ClipSpec, ColliderSpec, EditRequest, Markers, SpringFault, SpringSpec, resolved_springs};
pub use folder::models_in;
pub use gait::Gait;
pub use listing::Entry;
pub use listing::Listing;
pub use load::load;
pub use model::Model;
pub use parts::{Mesh, NodeId};
pub use project::has_settings;
pub use request::{Moment, Progress, Request};
