//! The bodies that a pack's clips are retargeted between, with the standing poses that the user has named.

use std::sync::OnceLock;

use super::clip_file::{ClipFile, Loaded};
use super::{Moment, Request, project};
use crate::animation::{Clip, Skeleton, Transform};
use crate::authoring::edit::Mirror;
use crate::authoring::gait::Feet;
use crate::authoring::plan::Kind;
use crate::authoring::seams::Seams;
use crate::authoring::standing::Body;
use crate::error::{Locate, Result, bail, ensure};
use crate::formats::{self, Contents, Reading, files};
use crate::model::Figure;
use crate::text;

#[derive(Debug)]
pub struct Bodies {
    /// Worked out when a clip file first calls for it.
    model: OnceLock<Body>,
    feet: OnceLock<Option<Feet>>,
    upright_feet: OnceLock<Option<Feet>>,
    seams: OnceLock<Seams>,
    chains: Vec<(usize, Kind)>,
    mirror: OnceLock<Option<Mirror>>,
    model_standing: Option<Vec<Transform>>,
    /// A clip file's skeleton, at rest in the named pose.
    source_standing: Option<Skeleton>,
}

impl Bodies {
    /// `files` starts with the model's, whose clips are `own`.
    pub fn new(figure: &Figure, own: &Loaded, files: &[ClipFile], request: &Request) -> Result<Self> {
        let of_model = |moment: &Moment| {
            let takes = files[0].takes().iter().zip(&own.clips);
            match takes.clone().find(|(take, clip)| **take == moment.clip || clip.name == moment.clip) {
                Some((_, clip)) => locals(clip, &figure.skeleton, moment),
                None => Err(text::unknown("clip", &moment.clip, takes.map(|(take, _)| take.as_str()))),
            }
        };
        let of_source = |moment: &Moment| source_standing(&files[1..], moment, request);
        let chain = |(node, kind): &(String, Kind)| Ok((figure.find_node(node)?, *kind));
        Ok(Self {
            model: OnceLock::new(),
            feet: OnceLock::new(),
            upright_feet: OnceLock::new(),
            seams: OnceLock::new(),
            chains: request.chains.iter().map(chain).collect::<Result<_>>().at(|| "chains").of_key("chains")?,
            mirror: OnceLock::new(),
            model_standing: request.standing.as_ref().map(of_model).transpose().at(|| "standing").of_key("standing")?,
            source_standing: request
                .source_standing
                .as_ref()
                .map(of_source)
                .transpose()
                .at(|| "source_standing")
                .of_key("source_standing")?,
        })
    }

    pub fn of_model(&self, figure: &Figure, own: &Loaded) -> &Body {
        let standing = self.model_standing.as_deref();
        self.model.get_or_init(|| Body::with_chains(figure, &clips_of(own), standing, &self.chains))
    }

    /// Of a body that also passes for a plain humanoid, the two feet that its default markers go by.
    pub fn upright_feet(&self, figure: &Figure, own: &Loaded) -> Option<&Feet> {
        self.upright_feet.get_or_init(|| Feet::of(self.of_model(figure, own).upright.as_ref()?)).as_ref()
    }

    pub fn seams(&self, figure: &Figure, own: &Loaded) -> &Seams {
        self.seams.get_or_init(|| Seams::new(figure, self.of_model(figure, own).plan.as_ref(), &clips_of(own)))
    }

    pub fn feet(&self, figure: &Figure, own: &Loaded) -> Option<&Feet> {
        self.feet.get_or_init(|| Feet::of(self.of_model(figure, own))).as_ref()
    }

    pub fn mirror(&self, figure: &Figure, own: &Loaded) -> Option<&Mirror> {
        self.mirror.get_or_init(|| Mirror::new(figure, self.of_model(figure, own))).as_ref()
    }

    /// The named pose serves every file that has mostly the same nodes.
    pub fn of_source(&self, source: &Contents, model: &Figure) -> Body {
        let skeleton = &source.figure.skeleton;
        let named = self.source_standing.as_ref().and_then(|named| {
            let found: Vec<Option<usize>> = skeleton.names().map(|name| named.find(name)).collect();
            let local = |(node, found): (&crate::animation::Node, &Option<usize>)| {
                found.map_or(node.rest, |found| named.nodes()[found].rest)
            };
            (found.iter().flatten().count() * 4 >= skeleton.len().min(named.len()) * 3)
                .then(|| skeleton.nodes().iter().zip(&found).map(local).collect::<Vec<_>>())
        });
        // A file of the model's own rig needs the same corrections.
        let chain = |&(node, kind): &(usize, Kind)| Some((skeleton.find(model.skeleton.name(node))?, kind));
        let chains: Vec<_> = self.chains.iter().map(chain).collect::<Option<_>>().unwrap_or_default();
        Body::with_chains(&source.figure, &source.clips.iter().collect::<Vec<_>>(), named.as_deref(), &chains)
    }
}

fn clips_of(file: &Loaded) -> Vec<&Clip> {
    file.clips.iter().map(|clip| &**clip).collect()
}

fn locals(clip: &Clip, skeleton: &Skeleton, moment: &Moment) -> Result<Vec<Transform>> {
    let (time, duration) = (moment.time, f64::from(clip.duration));
    ensure!((0.0..=duration + 1e-3).contains(&time), "the time is {time}, and {:?} lasts {duration:.3} s", moment.clip);
    Ok(clip.locals(skeleton, time as f32))
}

fn source_standing(files: &[ClipFile], moment: &Moment, request: &Request) -> Result<Skeleton> {
    let answers = |file: &ClipFile, take: &String| {
        file.is_spelled(take, &moment.clip) || file.is_spelled(file.stem(), &moment.clip)
    };
    let mut answering = files.iter().filter(|file| file.takes().iter().any(|take| answers(file, take)));
    let Some(file) = answering.next() else {
        return Err(text::unknown("clip", &moment.clip, files.iter().map(ClipFile::stem)));
    };
    if let Some(other) = answering.next() {
        bail!("both {} and {} have a clip {:?}; put its path before it", file.label, other.label, moment.clip);
    }
    let mut reading = Reading { clips_only: true, ..request.reading(file.path.clone()) };
    let bytes = files::read(&file.path)?;
    let imported = if file.follows_project { project::read(&bytes, &mut reading)? } else { None };
    let Contents { figure, clips } =
        imported.map_or_else(|| formats::read(&bytes, &mut reading), Ok).at(|| file.label.clone())?;
    let Some(clip) = clips.iter().find(|clip| file.is_spelled(&clip.name, &moment.clip)).or(clips.last()) else {
        bail!("{} has no clips", file.label)
    };
    Ok(figure.skeleton.resting_in(&locals(clip, &figure.skeleton, moment)?))
}
