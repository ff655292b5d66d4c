//! The window itself: the winit loop, the surface, threads, dialogs and what is kept between runs.

mod app;
mod dialogs;
mod display;
mod fonts;
mod mailbox;
mod painter;
mod quality;
pub mod session;
mod settings;
mod watcher;
mod window;

pub use app::run;
