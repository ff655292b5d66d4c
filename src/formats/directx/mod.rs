//! DirectX .x: text, binary and MSZIP. It is left-handed, so Z is mirrored.

mod animations;
mod materials;
mod meshes;
mod mszip;
mod objects;
mod tokens;

use std::collections::{HashMap, HashSet};

use super::Contents;
use super::matrices::Splitter;
use super::reading::Reading;
use crate::animation::{Node, Skeleton, Transform};
use crate::error::{Error, Locate, Result};
use crate::model::{Figure, NodeKind, Stated};
use objects::Object;

/// The templates that are read, and those that say nothing of how a model looks or moves.
const KNOWN: [&str; 26] = [
    "",
    "animation",
    "animationkey",
    "animationoptions",
    "animationset",
    "animtickspersecond",
    "decldata",
    "effectinstance",
    "frame",
    "frametransformmatrix",
    "header",
    "keyvaluepair",
    "material",
    "mesh",
    "meshfacewraps",
    "meshmateriallist",
    "meshnormals",
    "meshtexturecoords",
    "meshvertexcolors",
    "normalmapfilename",
    "objectmatrixcomment",
    "pminfo",
    "skinweights",
    "texturefilename",
    "vertexduplicationindices",
    "xskinmeshheader",
];

/// The frames in the order of the file, with the meshes on them.
#[derive(Default)]
struct Frames<'a> {
    nodes: Vec<Node>,
    meshes: Vec<(usize, &'a Object)>,
    splitter: Splitter,
}

/// Also tells whether the file has keys alone. Its nodes then only stand in for the frames that those name.
pub fn read(bytes: &[u8], reading: &mut Reading) -> Result<(Contents, bool)> {
    let file = objects::parse(bytes, &mut reading.budget)?;
    let mut frames = Frames::of(&file)?;
    let has_keys_alone = frames.nodes.is_empty();
    if has_keys_alone {
        frames.nodes = animations::targets(&file).map(|name| Node::new(name, None, Transform::IDENTITY)).collect();
    }
    let is_turned_over = reading.turns_over && !has_keys_alone;
    if is_turned_over {
        frames.turn_over();
    }
    let skeleton = Skeleton::new(frames.nodes).map_err(Error::new)?;
    let names: HashMap<&str, usize> = (0..skeleton.len()).rev().map(|node| (skeleton.name(node), node)).collect();
    let clips = animations::read(&file, &names, &mut frames.splitter, reading)?;
    frames.splitter.warn(reading);
    if reading.clips_only {
        // Frames may refer to one mesh many times.
        let mut seen = HashSet::new();
        let skins = frames
            .meshes
            .iter()
            .filter(|(_, mesh)| seen.insert(std::ptr::from_ref(*mesh)))
            .filter_map(|(_, mesh)| meshes::bind_pose(mesh, &names))
            .collect();
        let figure = Figure::new(skeleton.clone(), Vec::new(), skins, Vec::new());
        return Ok((Contents { figure, clips }, has_keys_alone));
    }

    let mut reader = meshes::Reader::new(&file, &names, reading);
    for (node, mesh) in frames.meshes {
        reader.add(skeleton.by_file_index()[node], mesh)?;
    }
    let mut figure = reader.finish(skeleton.clone());
    figure.metadata.stated = stated(&figure, is_turned_over);
    let mut unknown = Vec::new();
    find_unknown(&file, &mut unknown);
    reading.warn_of_skipped("the objects of the templates", unknown);
    Ok((Contents { figure, clips }, has_keys_alone))
}

/// The format has no bones but a skin's. A frame below one, with no mesh, is taken for another.
fn stated(figure: &Figure, is_turned_over: bool) -> Vec<Stated> {
    let skeleton = &figure.skeleton;
    let mut is_bone = vec![false; skeleton.len()];
    figure.skins.iter().flat_map(|skin| &skin.joints).for_each(|&joint| is_bone[joint] = true);
    let with_meshes: HashSet<usize> = figure.parts.iter().map(|part| part.node).collect();
    for node in 0..skeleton.len() {
        let is_below_a_bone = skeleton.parent(node).is_some_and(|parent| is_bone[parent]);
        is_bone[node] = (is_bone[node] || is_below_a_bone) && !with_meshes.contains(&node);
    }
    let kind = |&node: &usize| match node {
        0 if is_turned_over => NodeKind::Conversion,
        _ if is_bone[node] => NodeKind::Bone,
        _ => NodeKind::Plain,
    };
    skeleton.by_file_index().iter().map(|node| kind(node).into()).collect()
}

impl<'a> Frames<'a> {
    fn of(file: &'a Object) -> Result<Self> {
        let mut frames = Self::default();
        let named = file.all("mesh").map(|mesh| (mesh.name.as_str(), mesh)).collect();
        file.all("frame").try_for_each(|frame| frames.add(frame, None, &named))?;
        let placed: std::collections::HashSet<&str> = frames.meshes.iter().map(|(_, mesh)| &*mesh.name).collect();
        for mesh in file.all("mesh").filter(|mesh| mesh.name.is_empty() || !placed.contains(&*mesh.name)) {
            let node = frames.push(&mesh.name, None);
            frames.meshes.push((node, mesh));
        }
        Ok(frames)
    }

    /// `named` has the meshes outside any frame, to which frames may refer.
    fn add(&mut self, frame: &'a Object, parent: Option<usize>, named: &HashMap<&str, &'a Object>) -> Result<()> {
        let node = self.push(&frame.name, parent);
        for child in &frame.children {
            match &*child.kind {
                "frametransformmatrix" => {
                    let rest = self.splitter.split(child.members().matrix()?, &self.nodes[node].name);
                    self.nodes[node].rest = rest.at(|| child.place)?;
                }
                "frame" => self.add(child, Some(node), named)?,
                "mesh" => self.meshes.push((node, child)),
                "" => {
                    let missing = || child.error("a frame may refer only to a mesh outside all frames");
                    self.meshes.push((node, named.get(&*child.name).ok_or_else(missing)?));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn turn_over(&mut self) {
        let root = self.nodes.len();
        self.nodes.iter_mut().for_each(|node| _ = node.parent.get_or_insert(root));
        let rotation = glam::Quat::from_rotation_y(std::f32::consts::PI);
        self.nodes.push(Node::new("Z up", None, Transform { rotation, ..Transform::IDENTITY }));
    }

    fn push(&mut self, name: &str, parent: Option<usize>) -> usize {
        let node = self.nodes.len();
        let name = if name.is_empty() { format!("node_{node}") } else { name.to_owned() };
        self.nodes.push(Node::new(name, parent, Transform::IDENTITY));
        node
    }
}

fn find_unknown<'a>(object: &'a Object, unknown: &mut Vec<&'a str>) {
    for child in &object.children {
        match &*child.kind {
            "effectinstance" => {}
            kind if KNOWN.contains(&kind) => find_unknown(child, unknown),
            kind => unknown.push(kind),
        }
    }
}
