//! Results to standard output; warnings and progress to standard error. Neither can panic.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::{Locate, Result};
use crate::export::delivery::Watch;
use crate::library::{Model, Progress};
use crate::text;

/// A reader that has left, as `head` does, is no error.
pub fn output(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.at(|| "cannot write to standard output"),
    }
}

/// Each item stays one line, whatever the names in it hold.
pub fn print_lines<T: Display>(lines: impl IntoIterator<Item = T>) -> Result<()> {
    output(|out| {
        lines
            .into_iter()
            .try_for_each(|line| writeln!(out, "{}", text::printable(&line.to_string()).replace('\n', "\\n")))
    })
}

pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    output(|out| serde_json::to_writer(&mut *out, value).map_err(io::Error::from).and_then(|()| writeln!(out)))
}

/// Later lines are indented, so that no name from a file can pass for a line of its own.
pub fn say(message: impl Display) {
    // With standard error gone there is no one left to tell.
    let _ = writeln!(io::stderr(), "{}", text::printable(&message.to_string()).replace('\n', "\n  "));
}

pub fn warn(message: impl Display) {
    say(format_args!("warning: {message}"));
}

/// Shows only on a terminal, and clears itself.
pub fn progress(doing: &'static str, steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {bar:30} {pos}/{len}, {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(steps as u64)
        .with_style(style)
        .with_message(doing)
        .with_finish(indicatif::ProgressFinish::AndClear)
}

/// Watches an export.
pub struct Terminal(ProgressBar);

impl Terminal {
    pub fn new() -> Self {
        Self(progress("", 0))
    }
}

impl Watch for Terminal {
    fn step(&self, doing: &'static str, done: usize, total: usize) -> Result<()> {
        self.0.set_message(doing);
        self.0.set_length(total as u64);
        self.0.set_position(done as u64);
        Ok(())
    }

    fn warn(&self, warning: String) {
        self.0.suspend(|| warn(warning));
    }
}

/// Runs `load` under a spinner that names the file being read.
pub fn loading<T>(load: impl FnOnce(Progress) -> T) -> T {
    let spinner = ProgressBar::new_spinner().with_finish(indicatif::ProgressFinish::AndClear);
    if !spinner.is_hidden() {
        spinner.enable_steady_tick(Duration::from_millis(100));
    }
    load(&|path| spinner.set_message(text::printable(&format!("reading {}", path.display()))))
}

/// Runs `read` under a bar that counts the model's files.
pub fn reading<T>(model: &Model, read: impl FnOnce(Progress) -> T) -> T {
    let bar = progress("reading", model.file_count());
    read(&|_| bar.inc(1))
}
