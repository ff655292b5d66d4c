//! A scene's nodes, with those of the scenes that it instances, and which of them make the character.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::resources::{Resource, Resources};
use super::text::Value;
use crate::error::{Error, Result, ensure, error};
use crate::formats::{Reading, files};

const MODELS: [&str; 5] = ["glb", "gltf", "fbx", "dae", "blend"];
const MAX_DEPTH: usize = 16;
const MAX_NODES: usize = 200_000;
/// Nodes that change a pose after the tree has made it.
const MODIFIERS: [&str; 4] = ["IK", "Modifier", "Simulator", "Constraint"];

pub fn is_a_scene(path: &Path) -> bool {
    ["tscn", "scn", "escn"].contains(&&*files::extension(path))
}

#[derive(Clone, Default)]
pub struct Node {
    /// Of names from the root, which has none.
    pub path: Vec<String>,
    kind: String,
    model: Option<PathBuf>,
    /// Each overrides those before it.
    pub sections: Vec<Resource>,
}

impl Node {
    pub fn owner_of(&self, key: &str) -> Option<&Resource> {
        self.sections.iter().rfind(|section| section[key].is_there())
    }

    pub fn get(&self, key: &str) -> &Value {
        self.owner_of(key).map_or(&Value::Nothing, |owner| &owner[key])
    }

    fn name(&self) -> &str {
        self.path.last().map_or("the root", String::as_str)
    }
}

pub struct Scene {
    pub(super) resources: Resources,
    pub(super) path: PathBuf,
    nodes: Vec<Node>,
    by_path: HashMap<Vec<String>, usize>,
    /// Why the first instanced scene that could not be read was not.
    unread: Option<Error>,
}

impl Scene {
    /// Reads `reading.path`. Its project is that of `near`.
    pub fn read(near: &Path, reading: &mut Reading) -> Result<Self> {
        let (resources, path) = (Resources::around(near), reading.path.clone());
        let mut scene =
            Self { resources, path: path.clone(), nodes: Vec::new(), by_path: HashMap::new(), unread: None };
        scene.add(&path, &[], 0, reading)?;
        Ok(scene)
    }

    fn add(&mut self, path: &Path, root: &[String], depth: usize, reading: &mut Reading) -> Result<()> {
        ensure!(depth < MAX_DEPTH, "the scene instances itself, or scenes more than {MAX_DEPTH} deep");
        let file = self.resources.open(path, reading)?;
        for (index, section) in file.sections.iter().enumerate().filter(|(_, section)| section.tag == "node") {
            let mut own = root.to_vec();
            if section.head["parent"].is_there() {
                let above = section.head["parent"].text().split('/').filter(|name| *name != ".");
                own.extend(above.chain([section.head["name"].text()]).map(str::to_owned));
            }
            let instanced = self.resources.file_of(&file, &section.head["instance"]);
            let model = instanced.clone().filter(|file| MODELS.contains(&&*files::extension(file)));
            if let Some(inner) = instanced.filter(|_| model.is_none()) {
                match self.resources.open(&inner, reading) {
                    Ok(_) => self.add(&inner, &own, depth + 1, reading)?,
                    // It may be no part of the character.
                    Err(error) => _ = self.unread.get_or_insert(error),
                }
            }
            reading.budget.spend_bytes(own.len() as u64 + 1, 1024)?;
            ensure!(self.nodes.len() < MAX_NODES, "the scene is past the limit of {MAX_NODES} nodes");
            let place = *self.by_path.entry(own.clone()).or_insert(self.nodes.len());
            self.nodes.extend((place == self.nodes.len()).then(|| Node { path: own, ..Node::default() }));
            let node = &mut self.nodes[place];
            node.kind.push_str(section.head["type"].text());
            node.model = model.or(node.model.take());
            node.sections.push(Resource { file: file.clone(), section: index });
        }
        Ok(())
    }

    fn topmost(&self, is_it: impl Fn(&Node) -> bool) -> Option<&Node> {
        self.nodes.iter().filter(|node| is_it(node)).min_by_key(|node| node.path.len())
    }

    /// Where a `NodePath` leads from a node. What lies within a model has no node here unless the scene changes it.
    fn follow(&self, from: &[String], written: &str) -> Vec<String> {
        let mut path = from.to_vec();
        for step in written.split('/').filter(|step| !["", "."].contains(step)) {
            match (step, step.strip_prefix('%').and_then(|name| self.topmost(|node| node.name() == name))) {
                (_, Some(unique)) => path.clone_from(&unique.path),
                ("..", _) => _ = path.pop(),
                _ => path.push(step.to_owned()),
            }
        }
        path
    }

    fn trees(&self) -> impl Iterator<Item = &Node> {
        self.nodes.iter().filter(|node| node.kind == "AnimationTree" && node.get("tree_root").is_there())
    }

    pub(super) fn tree(&self) -> Option<&Node> {
        self.trees().min_by_key(|node| node.path.len())
    }

    /// The path of the node that holds the clips.
    fn player_path(&self) -> Option<Vec<String>> {
        let Some(tree) = self.tree() else {
            let model = self.topmost(|node| node.model.is_some())?;
            return Some(self.follow(&model.path, "AnimationPlayer"));
        };
        Some(self.follow(&tree.path, tree.get("anim_player").text()))
    }

    pub(super) fn player(&self) -> Option<&Node> {
        Some(&self.nodes[*self.by_path.get(&self.player_path()?)?])
    }

    /// The model that the player lies in, else the one that its tracks start in or above.
    fn model_node(&self) -> Option<&Node> {
        let player = self.player_path().unwrap_or_default();
        let written = self.player().map(|player| player.get("root_node").text()).filter(|path| !path.is_empty());
        let root = self.follow(&player, written.unwrap_or(".."));
        let models = || self.nodes.iter().filter(|node| node.model.is_some());
        let around =
            |path: &[String]| models().filter(|node| path.starts_with(&node.path)).max_by_key(|node| node.path.len());
        let below = || self.topmost(|node| node.model.is_some() && node.path.starts_with(&root));
        around(&root).or_else(|| around(&player)).or_else(below).or_else(|| self.topmost(|node| node.model.is_some()))
    }

    pub fn model(&self) -> Result<&Path> {
        let has_bones = self.nodes.iter().any(|node| node.kind == "Skeleton3D");
        let lack = || match &self.unread {
            _ if has_bones => error!(
                "the scene holds its own skeleton and meshes, which rigview does not read; name the model that they came from first: rigview MODEL SCENE"
            ),
            Some(unread) => error!("the scene instances no model, unless within one that cannot be read: {unread}"),
            None => error!("the scene instances no model: no .glb, .gltf, .fbx or .dae file"),
        };
        self.model_node().and_then(|node| node.model.as_deref()).ok_or_else(lack)
    }

    /// Of all that the scene does to its model, other than playing clips on it.
    pub fn warn(&self, reading: &mut Reading) {
        let model = self.model_node().map_or(&[][..], |model| &model.path);
        let within = || self.nodes.iter().filter(|node| node.path.len() > model.len() && node.path.starts_with(model));
        let has = |node: &Node, start: &str| {
            node.kind.is_empty() && node.sections.iter().any(|section| section.between(start, "").next().is_some())
        };
        let dressed = within().filter(|node| has(node, "surface_material_override") || has(node, "material_over"));
        reading.warn_of_skipped("the materials that the scene gives", dressed.map(Node::name));
        let moved = within().filter(|node| has(node, "transform") || has(node, "visible"));
        reading.warn_of_skipped("where the scene moves or hides", moved.map(Node::name));
        let modifiers = within().filter(|node| MODIFIERS.iter().any(|kind| node.kind.contains(kind)));
        reading.warn_of_skipped("the skeleton's modifiers", modifiers.map(Node::name));
        let others = self.trees().filter(|tree| self.tree().is_some_and(|first| first.path != tree.path));
        reading.warn_of_skipped("every AnimationTree but the topmost", others.map(|tree| tree.path.join("/")));
    }
}
