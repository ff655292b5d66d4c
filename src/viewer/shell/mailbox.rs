//! How other threads reach the window.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use crate::error::Result;
use crate::viewer::editor::Command;
use crate::viewer::editor::driving::Stick;
use crate::viewer::editor::jobs::Done;

pub enum Message {
    Reading(String),
    /// A file has been read ahead.
    Read,
    Finished(Result<Done>),
    Exported(Result<String>),
    Changed(PathBuf),
    Command(Command),
    #[cfg_attr(not(feature = "gamepad"), expect(dead_code))]
    Gamepad(Stick),
    /// By its place in `key_names::BUTTONS`.
    #[cfg_attr(not(any(test, feature = "gamepad")), expect(dead_code))]
    GamepadButton(usize),
    Fonts(Vec<egui::FontData>),
}

#[derive(Clone)]
pub struct Mailbox {
    sender: Sender<Message>,
    wake: Arc<dyn Fn() + Send + Sync>,
}

impl Mailbox {
    pub fn new(wake: impl Fn() + Send + Sync + 'static) -> (Self, Receiver<Message>) {
        let (sender, inbox) = channel();
        (Self { sender, wake: Arc::new(wake) }, inbox)
    }

    /// Also wakes the window.
    pub fn send(&self, message: Message) {
        if self.sender.send(message).is_ok() {
            (self.wake)();
        }
    }
}
