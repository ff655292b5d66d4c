//! The picture in the middle of the window, what lies over it, and its tab.

mod advice;
mod gizmo;
pub mod options;
pub mod viewport;
