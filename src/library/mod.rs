//! A model with its clip files: their names, their binding to its nodes, and reading them on demand.
//! Knows nothing of scenes.

mod bind;
mod bodies;
mod cache;
mod clip_file;
mod edits;
mod folder;
mod gait;
mod listing;
mod load;
mod lookup;
mod model;
mod names;
mod pack;
mod parts;
mod request;
#[cfg(feature = "app")]
mod survey;

#[cfg(feature = "app")]
pub use bind::Retargeted;
pub use clip_file::{ClipId, Found};
#[cfg(feature = "app")]
pub use edits::RootEdit;
pub use edits::{ClipSpec, EditRequest};
#[cfg(feature = "app")]
pub use folder::models_in;
pub use gait::Gait;
#[cfg(feature = "app")]
pub use listing::Entry;
pub use listing::Listing;
pub use load::load;
pub use model::Model;
pub use parts::{Mesh, NodeId};
pub use request::{Moment, Progress, Request};
