//! What every parser is given, and where it leaves its warnings.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::files;
use super::limits::{Budget, MAX_TEXTURE_SIDE};
use crate::error::{Result, bail, ensure, error};
use crate::formats::{Split, Warning, WarningKind};
use crate::model::{Image, InfluenceFaults};
use crate::text;

#[derive(Debug, Default)]
pub struct Reading {
    pub path: PathBuf,
    /// Meshes and materials will be thrown away, so need not be read.
    pub clips_only: bool,
    /// A .x file gets a root that turns its mirrored Z back up.
    pub turns_over: bool,
    /// Frames a second of NumPy arrays, in place of their own.
    pub source_fps: Option<f64>,
    /// The clips to make of an FBX file, in place of its takes.
    pub splits: Option<Vec<Split>>,
    /// An FBX file hides no node.
    pub shows_everything: bool,
    /// The file of each material's colour map, also where that is missing.
    pub colour_maps: HashMap<String, String>,
    pub budget: Budget,
    pub warnings: Vec<Warning>,
    pub files: Vec<PathBuf>,
}

impl Reading {
    pub fn warn(&mut self, kind: WarningKind, message: impl std::fmt::Display) {
        self.warn_about("", kind, message);
    }

    /// Warnings that differ only in their subject are shown as one.
    pub fn warn_about(&mut self, subject: &str, kind: WarningKind, message: impl std::fmt::Display) {
        self.warnings.push(Warning {
            kind,
            file: self.path.clone(),
            text: message.to_string(),
            subject: subject.into(),
        });
    }

    /// One warning for all the things of a kind that are left out, if there are any.
    pub fn warn_of_skipped<T: AsRef<str>>(&mut self, what: &str, names: impl IntoIterator<Item = T>) {
        let names: std::collections::BTreeSet<String> =
            names.into_iter().map(|name| name.as_ref().to_owned()).collect();
        if !names.is_empty() {
            self.warn(WarningKind::Skipped, format!("skipping {what}: {}", text::list(names)));
        }
    }

    pub fn warn_of_influences(&mut self, faults: InfluenceFaults) {
        let [crowded, unweighted] = [faults.crowded_vertices, faults.unweighted_vertices]
            .map(|count| (count > 0).then(|| text::count(count, "vertex")));
        if let Some(vertices) = crowded {
            let message = format!(
                "more than four influences on {vertices}: kept the four heaviest; the largest weight dropped is {:.3}",
                faults.largest_dropped
            );
            self.warn(WarningKind::DroppedInfluences, message);
        }
        if let Some(vertices) = unweighted {
            self.warn(
                WarningKind::UnweightedVertices,
                format!("no bone has any influence on {vertices}; each follows a single joint"),
            );
        }
    }

    /// Reads a file that the present one names.
    pub fn read_referenced(&mut self, written: &str) -> Result<Vec<u8>> {
        // One letter is a drive.
        let address = written.split_once("://").filter(|(scheme, _)| scheme.len() > 1);
        ensure!(
            address.is_none_or(|(scheme, _)| scheme.eq_ignore_ascii_case("file")),
            "{written} is an address, and nothing is fetched over a network; save it beside the model and name it there"
        );
        let folder = files::folder_of(&self.path);
        let local = address.map_or(written, |(_, path)| path);
        let local = local.strip_prefix('/').filter(|path| files::drive_of(path).is_some()).unwrap_or(local);
        // Where exporters put a model's textures, and where asset stores do.
        let others = [format!("{}.fbm", files::stem(&self.path)), "textures".into(), "../textures".into()];
        let bare_name = files::bare_name(local);
        let elsewhere = |other: &String| files::find_exactly_there(folder, &format!("{other}/{bare_name}"));
        let found = files::find(folder, local)
            .or_else(|| others.iter().find_map(elsewhere).filter(|path| path.is_file()))
            .or_else(|| files::misreadings(local).find_map(|meant| files::find(folder, &meant)));
        let Some(path) = found else {
            // So that the window reloads when it appears.
            let [.., plain] = files::spellings(local);
            self.files.push(folder.join(files::bare_name(&plain)));
            self.files.extend(Some(folder.join(&plain)).filter(|_| plain.contains('/') && !plain.starts_with('/')));
            bail!("{bare_name} is missing; put it beside the model");
        };
        self.files.push(path.clone());
        self.budget.spend_bytes(path.metadata().map_or(0, |metadata| metadata.len()), 1)?;
        files::read(&path).map_err(|error| error!("{error}"))
    }

    /// Fails if it is past a limit.
    pub fn admit(&mut self, Image { name, size: (width, height), .. }: &Image) -> Result<()> {
        ensure!(
            *width.max(height) <= MAX_TEXTURE_SIDE,
            "texture {name} is {width}×{height}, past the limit of 16,384 for a texture side"
        );
        self.budget.spend_bytes(u64::from(*width) * u64::from(*height), 4)
    }

    /// An image that is missing or unreadable is a warning; one past a limit is an error.
    pub fn image(&mut self, name: &str, bytes: Result<Arc<[u8]>>) -> Result<Option<Image>> {
        match bytes.and_then(|bytes| Image::new(name.to_owned(), bytes)) {
            Ok(image) => self.admit(&image).map(|()| Some(image)),
            Err(error) => {
                // Nothing more to spend; this only brings out a limit that reading the file passed.
                self.budget.spend_bytes(0, 0)?;
                self.warn_about(name, WarningKind::Texture, format!("drawing without texture {name}: {error}"));
                Ok(None)
            }
        }
    }
}
