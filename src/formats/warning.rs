//! What was wrong with a file, but did not stop it from loading.

use std::collections::HashMap;
use std::fmt;
use std::path::{Path, PathBuf};

use super::files;
use crate::error::Error;
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WarningKind {
    DroppedInfluences,
    UnweightedVertices,
    RenormalisedWeights,
    /// A mesh has weights, but its node has no skin.
    LostSkin,
    UnboundTracks,
    Texture,
    Retargeted,
    /// The result is unlike its source.
    DoubtfulRetarget,
    /// A clip pulls the skin apart.
    Torn,
    /// Something in the file that rigview has no use for.
    Skipped,
    /// A file in a folder that gives no clips.
    Unusable,
    /// A name that may not play what it used to.
    ClipName,
    /// A controller names a clip that is not there.
    MissingClip,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Warning {
    pub kind: WarningKind,
    pub file: PathBuf,
    pub text: String,
    /// The part of the text in which like warnings differ, such as a texture's name. May be empty.
    pub subject: String,
}

impl Warning {
    pub fn of_unusable(error: &Error) -> Self {
        let file = error.file().unwrap_or(Path::new("")).into();
        Self { kind: WarningKind::Unusable, file, text: error.cause().to_owned(), subject: String::new() }
    }

    /// What is left of the text without its subject and its numbers.
    fn pattern(&self) -> (WarningKind, String) {
        let general = if self.subject.is_empty() { self.text.clone() } else { self.text.replace(&self.subject, "") };
        let is_wording = |word: &&str| !word.trim_matches(|c: char| !c.is_alphanumeric()).starts_with(char::is_numeric);
        (self.kind, general.split(' ').filter(is_wording).collect())
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let verdict = if self.kind == WarningKind::Unusable { "skipped: " } else { "" };
        write!(formatter, "{}: {verdict}{}", self.file.display(), self.text)
    }
}

/// Like warnings become one: the first, with a count of the others and the names of a few.
pub fn grouped(warnings: Vec<Warning>) -> Vec<Warning> {
    let (mut groups, mut by_pattern) = (Vec::<(Warning, Vec<Warning>)>::new(), HashMap::new());
    for warning in warnings {
        let group = *by_pattern.entry(warning.pattern()).or_insert(groups.len());
        match groups.get_mut(group) {
            Some((first, _)) if *first == warning => {}
            Some((_, others)) => others.push(warning),
            None => groups.push((warning, Vec::new())),
        }
    }
    let summed_up = |(mut first, others): (Warning, Vec<Warning>)| {
        if others.is_empty() {
            return first;
        }
        let name =
            |other: &Warning| if other.file == first.file { other.subject.clone() } else { files::name(&other.file) };
        let names = others.iter().map(name).filter(|name| !name.is_empty());
        // A skipped file is missed unless it is named.
        let names = if first.kind == WarningKind::Unusable { text::list(names) } else { text::short_list(names) };
        let names = if names.is_empty() { names } else { format!(": {names}") };
        first.text = format!("{} (and {} more like it{names})", first.text, others.len());
        first
    };
    groups.into_iter().map(summed_up).collect()
}
