//! Pictures, films and contact sheets. Knows nothing of the window.

pub mod conversion;
pub mod film;
pub mod options;
pub mod picture;
