//! Fits a figure and its clips to what an engine binds by: its nodes, its units and whole frames.

mod cycles;
mod frames;
mod hand_down;
mod rebuild;
mod root_bone;
mod skins;
mod units;

pub use cycles::is_a_cycle;
pub use frames::{frame_count, frame_time, on_whole_frames};
pub use hand_down::{find_root_bone, on_own_nodes};
pub use root_bone::RootBone;
pub use skins::{with_every_bone_in_a_skin, with_skins_under_one_root};
pub use units::{Rescaled, Scales};
