//! The one error type.

use std::fmt;
use std::path::{Path, PathBuf};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something failed. Its text names the file, the place in it and the cause.
#[derive(Clone, Debug)]
pub struct Error {
    file: Option<PathBuf>,
    message: String,
    /// The key of an actor in a scene file that led to it.
    key: Option<&'static str>,
    missing_graphics: bool,
}

impl Error {
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self { file: None, message: message.to_string(), key: None, missing_graphics: false }
    }

    /// The machine is at fault, not the input: it has no adapter or no display.
    pub(crate) fn graphics(message: impl fmt::Display) -> Self {
        Self { missing_graphics: true, ..Self::new(message) }
    }

    pub(crate) fn is_missing_graphics(&self) -> bool {
        self.missing_graphics
    }

    /// The same, of another file.
    pub(crate) fn moved_to(self, file: &Path) -> Self {
        Self { file: Some(file.into()), ..self }
    }

    pub(crate) fn key(&self) -> Option<&'static str> {
        self.key
    }

    /// The text without the file.
    pub(crate) fn cause(&self) -> &str {
        &self.message
    }

    /// The file at fault, if there is one.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match &self.file {
            Some(file) => write!(formatter, "{}: {}", file.display(), self.message),
            None => formatter.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        let text = error.to_string();
        Self::new(text.split(" (os error").next().unwrap_or(&text))
    }
}

/// Adds to an error where it happened.
pub trait Locate<T> {
    /// Puts a place such as "mesh 3" before the message.
    fn at<P: fmt::Display>(self, place: impl FnOnce() -> P) -> Result<T>;
    /// Names the file, unless the error has one already.
    fn in_file(self, file: &Path) -> Result<T>;
    /// Names the actor's key that is at fault, unless the error has one already.
    fn of_key(self, key: &'static str) -> Result<T>;
}

impl<T, E: Into<Error>> Locate<T> for Result<T, E> {
    fn at<P: fmt::Display>(self, place: impl FnOnce() -> P) -> Result<T> {
        self.map_err(Into::into).map_err(|error| Error {
            file: None,
            message: format!("{}: {error}", place()),
            ..error
        })
    }

    fn in_file(self, file: &Path) -> Result<T> {
        self.map_err(Into::into).map_err(|error| Error { file: error.file.or_else(|| Some(file.into())), ..error })
    }

    fn of_key(self, key: &'static str) -> Result<T> {
        self.map_err(Into::into).map_err(|error| Error { key: error.key.or(Some(key)), ..error })
    }
}

macro_rules! error {
    ($($message:tt)*) => { $crate::error::Error::new(format!($($message)*)) };
}

macro_rules! bail {
    ($($message:tt)*) => { return Err($crate::error::error!($($message)*)) };
}

macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {{
        let holds: bool = $condition;
        if !holds {
            $crate::error::bail!($($message)*);
        }
    }};
}

pub(crate) use {bail, ensure, error};
