//! What the window tells the panels.

use std::path::PathBuf;
use std::time::Duration;

use crate::render::Statistics;
use crate::viewer::editor::driving::Stick;

#[derive(Default)]
pub struct Readings {
    /// The file being read, while a job runs.
    pub loading: Option<String>,
    pub recent: Vec<Vec<PathBuf>>,
    pub adapter: String,
    pub statistics: Statistics,
    pub frame_time: Duration,
    /// The picture as it was last drawn, which may be smaller than the view.
    pub picture_size: [u32; 2],
    pub picture_samples: u32,
    pub gamepad: Stick,
}
