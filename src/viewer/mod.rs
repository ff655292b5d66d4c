//! The window: the winit loop, input to commands, and the egui panels.
//!
//! Keys and panels produce [`command::Command`]s, which change the plain [`state::State`]. Whatever
//! needs a thread comes back out as a [`jobs::Job`], and whatever needs the window as a [`state::Effect`].

mod app;
mod command;
mod cues;
mod display;
mod document;
mod edits;
mod filing;
mod fonts;
mod jobs;
mod keys;
mod navigation;
mod painter;
mod panels;
mod picking;
mod quality;
mod session;
mod settings;
mod state;
#[cfg(test)]
mod tests;
mod theme;
mod transport;
mod watcher;

use crate::inspect::picture::PictureOptions;
use crate::scene::Opened;
pub use app::run;
pub use document::Origin;

/// What the window opens with.
pub struct Start {
    pub opened: Opened,
    pub origin: Origin,
    pub picture: PictureOptions,
    pub paused_at: Option<f64>,
}
