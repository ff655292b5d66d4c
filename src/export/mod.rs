//! Pictures, films, sheets and converted models. Knows nothing of the window.

pub mod convert;
pub mod delivery;
pub mod film;
pub mod options;
pub mod picture;
pub mod render;
mod sprites;
