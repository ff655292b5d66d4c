//! What the window has to say: the latest answer, and an error that stays until it is dismissed.

use std::fmt::Display;
use std::time::{Duration, Instant};

const SHOWN_FOR: Duration = Duration::from_millis(2200);
/// A long sentence stays until it can have been read.
const FOR_EACH_LETTER: Duration = Duration::from_millis(55);

#[derive(Default)]
pub struct Notices {
    said: Option<(String, Instant)>,
    error: Option<(String, Kind)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// The next load may mend it.
    OfTheScene,
    Unwritten,
    /// No error, but news that should not be missed.
    Report,
}

impl Notices {
    pub fn say(&mut self, text: impl Into<String>) {
        self.said = Some((text.into(), Instant::now()));
    }

    pub fn say_switched(&mut self, what: &str, on: bool) {
        self.say(format!("{what} {}", if on { "on" } else { "off" }));
    }

    /// What was said, and how much longer it shows.
    pub fn latest(&self) -> Option<(&str, Duration)> {
        let (text, since) = self.said.as_ref()?;
        Some((
            text,
            SHOWN_FOR.max(FOR_EACH_LETTER * text.chars().take(200).count() as u32).checked_sub(since.elapsed())?,
        ))
    }

    pub fn fail(&mut self, error: impl Display) {
        self.error = Some((error.to_string(), Kind::OfTheScene));
    }

    pub fn fail_to_write(&mut self, error: impl Display) {
        self.error = Some((error.to_string(), Kind::Unwritten));
    }

    /// It stays as an error does.
    pub fn report(&mut self, text: String) {
        self.error = Some((text, Kind::Report));
    }

    pub fn is_a_report(&self) -> bool {
        matches!(self.error, Some((_, Kind::Report)))
    }

    pub fn error(&self) -> Option<&str> {
        self.error.as_ref().map(|(text, _)| text.as_str())
    }

    pub fn clear_error(&mut self) {
        self.error = None;
    }

    pub fn note_a_load(&mut self) {
        self.error.take_if(|(_, kind)| *kind == Kind::OfTheScene);
    }

    pub fn note_a_save(&mut self) {
        self.error.take_if(|(_, kind)| *kind == Kind::Unwritten);
    }
}
