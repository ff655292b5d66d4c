//! Follows references to the resources within a file, and to other files of the project.

use std::collections::HashMap;
use std::ops::Index;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::text::{self, Section, Value};
use crate::error::{Locate, Result, ensure, error};
use crate::formats::{Reading, files};

pub const BINARY: &str = "it is in Godot's binary format, which rigview does not read; save it as .tscn or .tres";

pub fn is_binary(bytes: &[u8]) -> bool {
    bytes.starts_with(b"RSRC") || bytes.starts_with(b"RSCC")
}

pub struct File {
    pub path: PathBuf,
    pub sections: Vec<Section>,
    /// The sections of resources, by their tag and their id.
    by_id: HashMap<(String, String), usize>,
}

/// A section with its file. Indexing it gives its properties.
#[derive(Clone)]
pub struct Resource {
    pub file: Rc<File>,
    pub section: usize,
}

impl Index<&str> for Resource {
    type Output = Value;

    fn index(&self, key: &str) -> &Value {
        &self.section().body[key]
    }
}

impl Resource {
    pub fn section(&self) -> &Section {
        &self.file.sections[self.section]
    }

    pub fn kind(&self) -> &str {
        let is_the_file = self.section().tag == "resource";
        if is_the_file { &self.file.sections[0] } else { self.section() }.head["type"].text()
    }

    /// Gives an error this resource's place.
    pub fn locate<T>(&self, result: Result<T>) -> Result<T> {
        match result {
            Err(error) if error.file().is_none() => {
                Err(error).at(|| format!("line {}", self.section().line)).in_file(&self.file.path)
            }
            other => other,
        }
    }

    /// The properties whose keys have this start and this end, by what lies between.
    pub fn between<'a>(&'a self, start: &'a str, end: &'a str) -> impl Iterator<Item = (&'a str, &'a Value)> {
        let entries = self.section().body.entries().iter();
        entries.filter_map(move |(key, value)| Some((key.strip_prefix(start)?.strip_suffix(end)?, value)))
    }
}

pub struct Resources {
    /// What `res://` stands for.
    root: PathBuf,
    opened: HashMap<PathBuf, Result<Rc<File>>>,
}

impl Resources {
    pub fn around(file: &Path) -> Self {
        let folder = files::resolved(files::folder_of(file));
        let root = folder.ancestors().find(|above| above.join("project.godot").exists()).unwrap_or(&folder).to_owned();
        Self { root, opened: HashMap::new() }
    }

    pub fn open(&mut self, path: &Path, reading: &mut Reading) -> Result<Rc<File>> {
        let read = || {
            reading.files.push(path.into());
            File::read(path, reading).map(Rc::new).in_file(path)
        };
        self.opened.entry(path.into()).or_insert_with(read).clone()
    }

    /// A file that is missing where the path says may lie beside the one that names it.
    pub fn path(&self, owner: &Path, written: &str) -> PathBuf {
        let beside = files::folder_of(owner);
        let (folder, path) = written.strip_prefix("res://").map_or((beside, written), |path| (&self.root, path));
        let in_no_project = || files::find(beside, path).filter(|_| !self.root.join("project.godot").exists());
        files::find_exactly_there(folder, path).or_else(in_no_project).unwrap_or_else(|| folder.join(path))
    }

    /// The file that an `ExtResource` names.
    pub fn file_of(&self, owner: &File, reference: &Value) -> Option<PathBuf> {
        let section = owner.find(reference).filter(|&section| owner.sections[section].tag == "ext_resource")?;
        Some(self.path(&owner.path, owner.sections[section].head["path"].text()))
    }

    pub fn follow(&mut self, owner: &Resource, reference: &Value, reading: &mut Reading) -> Result<Resource> {
        let Some(path) = self.file_of(&owner.file, reference) else {
            let section =
                owner.file.find(reference).ok_or_else(|| error!("no resource has the id {:?}", id_of(reference)));
            return Ok(Resource { file: owner.file.clone(), section: owner.locate(section)? });
        };
        self.main_of(&path, reading)
    }

    /// What a `.tres` file holds.
    pub fn main_of(&mut self, path: &Path, reading: &mut Reading) -> Result<Resource> {
        let file = self.open(path, reading)?;
        let section = file.sections.iter().rposition(|section| section.tag == "resource");
        Ok(Resource { section: section.ok_or_else(|| error!("it holds no resource")).in_file(path)?, file })
    }
}

impl File {
    fn read(path: &Path, reading: &mut Reading) -> Result<Self> {
        let bytes = files::read(path)?;
        ensure!(!is_binary(&bytes), "{BINARY}");
        let text = files::decode_text(&bytes);
        let first_line = text.trim_start().lines().next().unwrap_or_default();
        ensure!(first_line.starts_with("[gd_"), "this is neither a scene nor a resource of Godot's");
        let is_old = ["format=1", "format=2"].iter().any(|old| first_line.contains(old));
        ensure!(!is_old, "this file is from Godot 3; open the project in Godot 4, and save the scene there");
        let sections = text::parse(&text, &mut reading.budget)?;
        let ids = sections.iter().map(|section| (section.tag.clone(), spelled(&section.head["id"])));
        Ok(Self { path: path.into(), by_id: ids.zip(0..).collect(), sections })
    }

    fn find(&self, reference: &Value) -> Option<usize> {
        let Value::Call(kind, _) = reference else { return None };
        let tag = if kind == "ExtResource" { "ext_resource" } else { "sub_resource" };
        self.by_id.get(&(tag.to_owned(), id_of(reference))).copied()
    }
}

fn id_of(reference: &Value) -> String {
    reference.items().first().map(spelled).unwrap_or_default()
}

fn spelled(id: &Value) -> String {
    id.number().map_or_else(|| id.text().to_owned(), |number| number.to_string())
}
