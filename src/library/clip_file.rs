//! One file of clips: what is known of it so far, and the names that its clips answer to.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use super::bind::Retargeted;
use super::names::{self, Numbering};
use super::project;
use crate::animation::Clip;
use crate::authoring::gait::Gait;
use crate::error::Result;
use crate::formats::{self, Warning, files};

/// A clip by its place: the file among the model's, and the take in that file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClipId {
    pub file: usize,
    pub take: usize,
}

impl ClipId {
    const FIRST_DERIVED: usize = usize::MAX / 2;

    /// Of the clip that a scene's entry makes from one of this file.
    pub fn derived(file: usize, entry: usize) -> Self {
        Self { file, take: Self::FIRST_DERIVED + entry }
    }

    pub fn is_derived(self) -> bool {
        self.take >= Self::FIRST_DERIVED
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The model's own file. Given alone, it keeps even a default name, which games may refer to.
    Model {
        is_alone: bool,
    },
    Named,
    InFolder,
    /// Given once before. It counts only towards the names of release 0.1.0.
    Repeat,
}

/// What stays known of a file once it has been read.
#[derive(Debug)]
pub struct Summary {
    /// As the file names them.
    pub takes: Vec<String>,
    pub durations: Vec<f32>,
    pub warnings: Vec<Warning>,
    /// The files that it refers to.
    pub files: Vec<PathBuf>,
    pub copyright: Option<String>,
}

/// A file's clips, bound to the model.
#[derive(Debug)]
pub struct Loaded {
    pub clips: Vec<Arc<Clip>>,
    pub retargeted: Option<Retargeted>,
    /// For each clip, with Y up and with Z up.
    gaits: Vec<[OnceLock<Gait>; 2]>,
    /// It is no file, and holds one edited clip.
    is_an_edit: bool,
}

impl Loaded {
    pub fn new(clips: Vec<Arc<Clip>>, retargeted: Option<Retargeted>) -> Self {
        Self { gaits: vec![Default::default(); clips.len()], clips, retargeted, is_an_edit: false }
    }

    pub fn of_an_edit(clip: Clip) -> Self {
        Self { is_an_edit: true, ..Self::new(vec![clip.into()], None) }
    }
}

/// A clip that is ready to play. It keeps its file's clips in memory.
#[derive(Clone, Debug)]
pub struct Found {
    pub id: ClipId,
    pub file: Arc<Loaded>,
}

impl Found {
    pub fn of_no_file(clip: Clip) -> Self {
        Self { id: ClipId::derived(0, 0), file: Loaded::of_an_edit(clip).into() }
    }

    pub fn clip(&self) -> &Arc<Clip> {
        &self.file.clips[self.slot()]
    }

    pub fn gaits(&self) -> &[OnceLock<Gait>; 2] {
        &self.file.gaits[self.slot()]
    }

    fn slot(&self) -> usize {
        if self.file.is_an_edit { 0 } else { self.id.take }
    }
}

#[derive(Debug)]
pub struct ClipFile {
    pub path: PathBuf,
    pub role: Role,
    /// The path below the folder that was given, with `/`; the bare name of a file that was named.
    pub label: String,
    /// The folders above `label`, innermost first.
    above: Arc<[String]>,
    pub follows_project: bool,
    /// A controller names it, and the user did not.
    pub is_linked: bool,
    pub summary: OnceLock<Result<Summary>>,
    peeked: OnceLock<Option<Vec<String>>>,
}

impl ClipFile {
    pub fn new(path: PathBuf, role: Role, label: String, above: Arc<[String]>) -> Self {
        Self {
            path,
            role,
            label,
            above,
            follows_project: false,
            is_linked: false,
            summary: OnceLock::new(),
            peeked: OnceLock::new(),
        }
    }

    pub fn is_model(&self) -> bool {
        matches!(self.role, Role::Model { .. })
    }

    pub fn name(&self) -> &str {
        self.label.rsplit('/').next().unwrap_or_default()
    }

    pub fn stem(&self) -> &str {
        let name = self.name();
        name.rsplit_once('.').map(|(stem, _)| stem).filter(|stem| !stem.is_empty()).unwrap_or(name)
    }

    /// The takes that a glance at the file shows; `None` if only reading it will tell.
    pub fn peek(&self) -> Option<&[String]> {
        let split = || self.follows_project.then(|| project::peek(&self.path)).flatten();
        // Godot's import renames takes and adds slices.
        let is_as_it_seems = || !self.follows_project || !formats::godot::settings_of(&self.path).exists();
        let glance = || is_as_it_seems().then(|| formats::peek(&self.path)).flatten();
        self.peeked.get_or_init(|| split().or_else(glance).map(Numbering::within_a_file)).as_deref()
    }

    /// Whether [`Self::peek`] would have to open the file.
    pub fn needs_a_glance(&self) -> bool {
        self.summary.get().is_none() && self.peeked.get().is_none() && !files::has_extension(self.name(), "bvh")
    }

    /// Its takes if it has been read, and else those that it may have: reading drops any that are empty.
    pub fn takes(&self) -> &[String] {
        match self.summary.get() {
            Some(summary) => summary.as_ref().map_or(&[], |summary| &summary.takes),
            None => self.peek().unwrap_or_default(),
        }
    }

    /// [`Self::takes`], less the empty take that exporters tend to add beside the real one.
    pub fn likely_takes(&self) -> &[String] {
        match self.takes() {
            takes @ [.., last] if self.summary.get().is_none() && takes.iter().all(|take| names::is_default(take)) => {
                std::slice::from_ref(last)
            }
            takes => takes,
        }
    }

    /// What a take is called where no other clip shares the name.
    pub fn plain_name<'a>(&'a self, take: &'a str, is_only_take: bool) -> &'a str {
        let keeps_names = self.role == Role::Model { is_alone: true };
        if is_only_take && !keeps_names && names::is_default(take) { self.stem() } else { take }
    }

    /// The plain name, then the same behind ever more of the path.
    pub fn spellings<'a>(&'a self, plain: &'a str) -> impl Iterator<Item = String> + 'a {
        let longer = self.above.iter().scan(self.label.clone(), |label, folder| {
            *label = format!("{folder}/{label}");
            Some(label.clone())
        });
        let extension = self.name().len() - self.stem().len();
        let labels = [self.label.clone()].into_iter().chain(longer).filter(|_| !self.is_model());
        let paths = labels.flat_map(move |label| [label[..label.len() - extension].to_owned(), label]);
        let spelled = paths.map(move |path| if plain == self.stem() { path } else { format!("{path}/{plain}") });
        [plain.to_owned()].into_iter().chain(spelled.filter(move |spelled| spelled != plain))
    }

    /// Whether a take with this plain name answers to `name`.
    pub fn is_spelled(&self, plain: &str, name: &str) -> bool {
        (name.ends_with(plain) || name.ends_with(self.name())) && self.spellings(plain).any(|spelled| spelled == name)
    }

    /// The plain names that a take may turn out to have.
    pub fn possible_names<'a>(&'a self, take: &'a str) -> impl Iterator<Item = &'a str> {
        let (count, is_read) = (self.takes().len(), self.summary.get().is_some());
        let alone = (count == 1 || !is_read).then(|| self.plain_name(take, true));
        let among_others = (count > 1 && alone != Some(take)).then_some(take);
        alone.into_iter().chain(among_others)
    }
}
