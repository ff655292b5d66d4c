//! One module a format, each from one file to a figure and its clips, or back. Knows nothing of other files' rigs.

mod bvh;
mod collada;
mod contents;
mod controller;
mod detect;
mod directx;
mod dispatch;
mod fbx;
pub mod files;
mod frame_rate;
mod gltf;
pub mod godot;
pub mod graph;
pub mod limits;
mod matrices;
mod numpy;
mod omissions;
mod peek;
mod phong;
mod polygons;
mod reading;
mod split;
#[cfg(all(test, feature = "app"))]
mod tests;
pub mod unity;
mod warning;
#[cfg(feature = "app")]
pub mod write;
mod xml;
mod xna;

pub use contents::{ClipFile, Contents};
pub use controller::{is_a_controller, read_controller};
pub use detect::{Format, detect, sniff};
pub use dispatch::{read, read_clips};
pub use frame_rate::standard as standard_rate;
pub use numpy::{RATES as SOURCE_RATES, has_arrays_extension};
pub use peek::peek;
pub use reading::Reading;
pub use split::Split;
pub use warning::{Warning, WarningKind, grouped};
