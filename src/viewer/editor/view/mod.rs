//! The picture in the middle of the window: what is drawn, how, and from where.

mod look;
mod navigation;
mod overlays;
mod stage;

pub use look::LookEdit;
pub use navigation::{Motion, Navigate, VIEWPOINTS, Viewpoint};
pub use overlays::{Overlay, Overlays};
pub use stage::{Stage, View};
