//! The window itself: the winit loop, the surface, threads, dialogs and what is kept between runs.

mod app;
mod dialogs;
mod display;
mod fonts;
#[cfg(feature = "gamepad")]
mod gamepad;
pub mod mailbox;
mod painter;
mod patience;
mod quality;
mod reader;
pub mod session;
mod settings;
mod typeahead;
mod watcher;
mod window;

pub use app::run;
