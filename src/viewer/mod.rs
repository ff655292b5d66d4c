//! The window, in three parts that each use only those before it.
//!
//! `editor` is plain state that commands change. `panels` turns that state into shapes, and keys and
//! clicks into commands. `shell` gives both a window, a surface, threads and dialogs.

mod editor;
mod panels;
mod shell;
#[cfg(test)]
mod tests;

pub use editor::compare::{Against, Failure};
pub use editor::{Origin, Start};
pub use shell::run;
