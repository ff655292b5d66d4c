//! What the window has to say: the latest answer, and an error that stays until it is dismissed.

use std::fmt::Display;
use std::time::{Duration, Instant};

const SHOWN_FOR: Duration = Duration::from_millis(2200);
/// A long sentence stays until it can have been read.
const FOR_EACH_LETTER: Duration = Duration::from_millis(55);

#[derive(Default)]
pub struct Notices {
    said: Option<(String, Instant)>,
    error: Option<String>,
    /// Whether that is no error, but news that should not be missed.
    is_a_report: bool,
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
        self.error = Some(error.to_string());
        self.is_a_report = false;
    }

    /// It stays as an error does.
    pub fn report(&mut self, text: String) {
        self.error = Some(text);
        self.is_a_report = true;
    }

    pub fn is_a_report(&self) -> bool {
        self.is_a_report
    }

    pub fn error(&self) -> Option<&str> {
        self.error.as_deref()
    }

    pub fn clear_error(&mut self) {
        self.error = None;
    }
}
