//! A model with its clip files: their names, and their binding to its nodes. Knows nothing of scenes.

mod bind;
mod load;
mod model;

pub use load::{Request, load};
pub use model::Model;
#[cfg(feature = "app")]
pub use model::Retargeted;
