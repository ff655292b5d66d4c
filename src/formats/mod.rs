//! One module a format, each from one file to a figure and its clips, or back. Knows nothing of other files' rigs.

mod bvh;
mod collada;
mod contents;
mod detect;
mod directx;
mod fbx;
pub mod files;
mod frame_rate;
mod gltf;
pub mod limits;
mod matrices;
mod peek;
mod phong;
mod polygons;
mod reading;
#[cfg(all(test, feature = "app"))]
mod tests;
mod warning;
mod xml;
mod xna;

#[cfg(feature = "app")]
pub use self::gltf::{write_glb, write_packed_glb, write_vrma};
#[cfg(feature = "app")]
pub use bvh::write::write as write_bvh;
pub use contents::{ClipFile, Contents, read, read_clips};
pub use detect::{Format, detect, sniff};
#[cfg(feature = "app")]
pub use fbx::write::write as write_fbx;
#[cfg(feature = "app")]
pub use frame_rate::standard as standard_rate;
pub use peek::peek;
pub use reading::Reading;
pub use warning::{Warning, WarningKind, grouped};
#[cfg(feature = "app")]
pub use xna::{write_sequence_xml, write_xnb, xml_comment};
