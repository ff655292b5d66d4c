//! `rigview info`

use serde::Serialize;

use super::{Input, Status, console};
use crate::authoring::plan::Kind;
use crate::error::Result;
use crate::export::options::PaletteOptions;
use crate::formats::{self, Format, WarningKind, files};
use crate::library::{Found, Request};
use crate::model::{Part, Topology, batch};
use crate::scene::Actor;
use crate::text;

/// Deeper nodes are not indented further.
const MAX_INDENT: usize = 24;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  rigview info hero.glb --max-bones 59")]
pub struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    palette: PaletteOptions,
}

#[derive(Serialize)]
struct Output<'a> {
    /// The first actor's model, which is the only one unless the file is a scene.
    #[serde(flatten)]
    first: &'a Info<'a>,
    other_actors: &'a [Info<'a>],
}

#[derive(Serialize)]
struct Info<'a> {
    name: &'a str,
    /// Parents first.
    nodes: Vec<Node<'a>>,
    skins: Vec<Skin<'a>>,
    meshes: Vec<Mesh<'a>>,
    /// `null` for the storage palette.
    bone_cap: Option<usize>,
    batches: usize,
    /// Legs first.
    chains: Vec<Chain<'a>>,
    clips: Vec<Clip>,
    spaces: Vec<Space<'a>>,
    /// A VRM's, and its gaze.
    expressions: Vec<&'a str>,
    /// For each retargeted file, the model's bone and the source's.
    bone_maps: Vec<Vec<[String; 2]>>,
    /// For each of those, what the model's body and the source's were worked out from.
    evidence: Vec<[String; 2]>,
    /// The copyright notices of its files, and a VRM's authors and terms.
    credit: Vec<&'a str>,
    warnings: Vec<&'a str>,
}

#[derive(Serialize)]
struct Node<'a> {
    index: usize,
    name: &'a str,
    parent: Option<usize>,
    depth: usize,
}

#[derive(Serialize)]
struct Chain<'a> {
    name: String,
    kind: Kind,
    bones: Vec<&'a str>,
}

#[derive(Serialize)]
struct Skin<'a> {
    name: &'a str,
    joints: Vec<usize>,
}

#[derive(Serialize)]
struct Mesh<'a> {
    node: &'a str,
    skin: Option<usize>,
    vertices: usize,
    triangles: usize,
    /// The number of bones in each draw.
    batches: Vec<usize>,
    morph_targets: &'a [String],
    /// At rest; a clip may show it.
    hidden: bool,
}

#[derive(Serialize)]
struct Clip {
    index: usize,
    name: String,
    source: String,
    duration: f32,
    tracks: usize,
    keys: usize,
    bytes: usize,
    /// Seconds, left first.
    footfalls: Vec<f64>,
    /// For each leg, and for two at least, the start and the end of each time on the ground.
    contacts: Vec<Vec<[f64; 2]>>,
    /// Metres a second along X and Z.
    velocity: [f64; 2],
    speed: f64,
}

#[derive(Serialize)]
struct Space<'a> {
    name: &'a str,
    parameters: Vec<&'a str>,
    samples: Vec<Sample>,
}

#[derive(Serialize)]
struct Sample {
    clip: String,
    at: Vec<f64>,
}

pub fn run(args: &Args) -> Result<Status> {
    let cap = args.palette.resolve(false)?.cap;
    let actors: Vec<(String, Actor)> = match &args.input.files[..] {
        [file] if matches!(formats::sniff(file), Ok(Format::XnaXml | Format::Xnb)) => {
            let request = Request {
                model: Some(file.clone()),
                bare_clips: true,
                spline: args.input.playback.spline,
                ..Request::default()
            };
            vec![(files::stem(file), Actor::at_rest(crate::library::load(&request, &|_| {})?.into()))]
        }
        _ => {
            let scene = args.input.open_quietly()?.scene;
            scene.actor_names().map(str::to_owned).zip(scene.actors.iter().cloned()).collect()
        }
    };
    let infos: Vec<Info> = actors.iter().map(|(name, actor)| Info::new(name, actor, cap)).collect();
    match args.json {
        true => console::print_json(&Output { first: &infos[0], other_actors: &infos[1..] })?,
        false => console::print_lines(infos.iter().flat_map(Info::lines))?,
    }
    Ok(Status::Done)
}

impl<'a> Info<'a> {
    fn new(name: &'a str, actor: &'a Actor, cap: usize) -> Self {
        let model = &*actor.model;
        let skeleton = &model.figure.skeleton;
        let node = |(node, depth): (usize, usize)| Node {
            index: skeleton.file_index(node),
            name: skeleton.name(node),
            parent: skeleton.parent(node).map(|parent| skeleton.file_index(parent)),
            depth,
        };
        let mesh = |(part, &hidden): (&Part, &bool)| {
            let primitives = || model.figure.meshes[part.mesh].primitives.iter();
            Mesh {
                node: skeleton.name(part.node),
                skin: part.skin,
                vertices: primitives().map(|primitive| primitive.positions.len()).sum(),
                triangles: primitives()
                    .filter(|primitive| primitive.topology == Topology::Triangles)
                    .map(|primitive| primitive.indices.len() / 3)
                    .sum(),
                batches: primitives()
                    .flat_map(|primitive| batch::split(primitive, part.skin.is_some(), cap))
                    .map(|batch| batch.joints.len())
                    .collect(),
                morph_targets: &model.figure.meshes[part.mesh].morph_names,
                hidden,
            }
        };
        let meshes: Vec<Mesh> = model.figure.parts.iter().zip(&actor.hiding.at_rest).map(mesh).collect();
        let describe = |found: &Found| {
            let retargeted = found.file.retargeted.as_ref().filter(|_| found.id.take == 0);
            let map = retargeted
                .map(|retargeted| retargeted.bone_names(&model.figure).map(|pair| pair.map(str::to_owned)).collect());
            (Clip::new(actor, found), map, retargeted.map(|retargeted| retargeted.evidence.clone()))
        };
        let chain = |(name, kind, nodes): (String, Kind, Vec<usize>)| Chain {
            name,
            kind,
            bones: nodes.into_iter().map(|node| model.figure.skeleton.name(node)).collect(),
        };
        let (mut clips, mut bone_maps, mut evidence) = (Vec::new(), Vec::new(), Vec::new());
        for (name, (clip, map, own_evidence)) in console::reading(model, |progress| model.map_clips(progress, describe))
        {
            clips.push(Clip { index: clips.len(), name, ..clip });
            bone_maps.extend(map);
            evidence.extend(own_evidence);
        }
        // Among thousands of lines, a missing clip would go unnoticed.
        model.warnings_so_far().iter().filter(|warning| warning.kind == WarningKind::Unusable).for_each(console::warn);
        Self {
            name,
            nodes: skeleton.depths().into_iter().enumerate().map(node).collect(),
            skins: model
                .figure
                .skins
                .iter()
                .map(|skin| Skin {
                    name: &skin.name,
                    joints: skin.joints.iter().map(|&joint| skeleton.file_index(joint)).collect(),
                })
                .collect(),
            bone_cap: Some(cap).filter(|&cap| cap != usize::MAX),
            batches: meshes.iter().map(|mesh| mesh.batches.len()).sum(),
            meshes,
            chains: model.body().plan.iter().flat_map(|plan| plan.named_chains()).map(chain).collect(),
            clips,
            spaces: (0..actor.space_names().len()).map(|space| Space::new(actor, space)).collect(),
            expressions: model.figure.expressions().map(|(name, _)| name).collect(),
            bone_maps,
            evidence,
            credit: model.copyrights(),
            warnings: model.warnings().collect(),
        }
    }

    fn lines(&self) -> Vec<String> {
        let cap = self.bone_cap.map_or("no bone cap".to_owned(), |cap| format!("at most {cap} bones each"));
        let vertices = text::count(self.meshes.iter().map(|mesh| mesh.vertices).sum(), "vertex");
        let mut lines = vec![format!(
            "{}: {}, {vertices}, {} ({cap}), {}",
            self.name,
            text::count(self.nodes.len(), "node"),
            text::count(self.batches, "batch"),
            text::count(self.clips.len(), "clip")
        )];
        let mut section = |title: &str, rows: Vec<String>| {
            lines.extend(
                (!rows.is_empty())
                    .then(|| [String::new(), title.to_owned()].into_iter().chain(rows))
                    .into_iter()
                    .flatten(),
            )
        };
        section(
            "Nodes",
            self.nodes
                .iter()
                .map(|node| format!("{:5}  {}{}", node.index, "  ".repeat(node.depth.min(MAX_INDENT)), node.name))
                .collect(),
        );
        section(
            "Skins",
            self.skins
                .iter()
                .enumerate()
                .map(|(index, skin)| format!("{index:5}  {}  {}", text::count(skin.joints.len(), "joint"), skin.name))
                .collect(),
        );
        section("Meshes", self.meshes.iter().map(Mesh::line).collect());
        let chain = |chain: &Chain| format!("       {:16}  {}", chain.name, chain.bones.join(", "));
        section("Chains", self.chains.iter().map(chain).collect());
        let width = self.clips.iter().map(|clip| clip.name.chars().count()).max().unwrap_or(0).min(48);
        let clip = |clip: &Clip| {
            format!(
                "{:5}  {:width$}  {:7.3} s  {:4} tracks  {:>9}  {}",
                clip.index,
                clip.name,
                clip.duration,
                clip.tracks,
                text::bytes(clip.bytes),
                clip.source
            )
        };
        section("Clips", self.clips.iter().map(clip).collect());
        section("Ground velocity and footfalls", self.clips.iter().filter_map(|clip| clip.gait_line(width)).collect());
        section(
            "Expressions",
            self.expressions.chunks(8).map(|names| format!("       {}", names.join(", "))).collect(),
        );
        for space in &self.spaces {
            let line = |sample: &Sample| {
                let at: String = sample.at.iter().map(|value| format!("  {value:7.2}")).collect();
                format!("       {:width$}{at}", sample.clip)
            };
            let title = format!("Space {} ({})", space.name, space.parameters.join(", "));
            section(&title, space.samples.iter().map(line).collect());
        }
        let mut seen = std::collections::HashSet::new();
        for (map, [model, source]) in self.bone_maps.iter().zip(&self.evidence).filter(|pair| seen.insert(*pair)) {
            let pairs = map.iter().map(|[bone, source]| format!("       {bone:?} = {source:?}"));
            let notes = [format!("       # the model: {model}"), format!("       # the clip: {source}")];
            section("Bone map (the model's bone = the clip's)", notes.into_iter().chain(pairs).collect());
        }
        section("Credit and terms", self.credit.iter().map(|notice| format!("       {notice}")).collect());
        section("Warnings", self.warnings.iter().map(|warning| format!("       {warning}")).collect());
        lines.push(String::new());
        lines
    }
}

impl Clip {
    /// Its index and its name are known only once the whole pack has been read.
    fn new(actor: &Actor, found: &Found) -> Self {
        let (clip, gait) = (found.clip(), actor.model.gait_of(found, actor.up.ground()));
        let velocity = actor.up.on_the_ground(gait.velocity);
        let feet = actor.model.feet().map_or(0..2, |feet| feet.each());
        let of_foot = |foot: usize| gait.contacts.iter().filter(move |contact| contact.foot == foot);
        Self {
            index: 0,
            name: String::new(),
            source: clip.source.clone(),
            duration: clip.duration,
            tracks: clip.tracks().len(),
            keys: clip.key_count(),
            bytes: clip.memory_bytes(),
            footfalls: gait.markers.clone(),
            contacts: feet.map(|foot| of_foot(foot).map(|contact| [contact.from, contact.to]).collect()).collect(),
            velocity: velocity.into(),
            speed: text::rounded(velocity.length()),
        }
    }

    /// `None` if it neither steps nor travels.
    fn gait_line(&self, width: usize) -> Option<String> {
        let footfall = |(index, time): (usize, &f64)| {
            format!("{} {time:.2}", ["L", "R"][if self.contacts.len() > 2 { 0 } else { index % 2 }])
        };
        let ([x, z], footfalls) = (self.velocity, text::list(self.footfalls.iter().enumerate().map(footfall)));
        (self.speed >= 0.005 || !footfalls.is_empty()).then(|| {
            let (index, name, speed) = (self.index, &self.name, self.speed);
            format!("{index:5}  {name:width$}  {speed:6.2} m/s  x {x:6.2}  z {z:6.2}  {footfalls}")
                .trim_end()
                .to_owned()
        })
    }
}

impl<'a> Space<'a> {
    fn new(actor: &'a Actor, index: usize) -> Self {
        let space = &actor.locomotion.spaces[index];
        let sample = |sample: &crate::animation::locomotion::Sample| Sample {
            clip: actor.model.name_of(actor.clips.found(space.clip_of(sample)).id),
            at: sample.at[..space.parameters.len()].into(),
        };
        Self {
            name: &actor.space_names()[index],
            parameters: space.parameters.iter().map(|&parameter| &*actor.parameter_names()[parameter]).collect(),
            samples: space.samples.iter().map(sample).collect(),
        }
    }
}

impl Mesh<'_> {
    fn line(&self) -> String {
        let bones = text::list(self.batches.iter().map(usize::to_string));
        let moved = self.skin.map_or("rigid".to_owned(), |skin| {
            format!("skin {skin}, {} of {bones} bones", text::count(self.batches.len(), "batch"))
        });
        let morphs = if self.morph_targets.is_empty() {
            String::new()
        } else {
            format!(", morph targets {}", text::list(self.morph_targets))
        };
        let hidden = if self.hidden { ", hidden" } else { "" };
        format!(
            "       {}: {}, {}, {moved}{morphs}{hidden}",
            self.node,
            text::count(self.vertices, "vertex"),
            text::count(self.triangles, "triangle")
        )
    }
}
