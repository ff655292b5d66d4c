//! A figure and its clips on their way into a file.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use glam::Quat;

use super::format::Format;
use crate::animation::{Clip, Track};
use crate::authoring::gait::Feet;
use crate::authoring::reduce::Steps;
use crate::authoring::standing::Body;
use crate::error::{Result, ensure};
use crate::formats;
use crate::library::Model;
use crate::model::Figure;
use crate::text;

#[derive(Clone)]
pub struct Product {
    pub figure: Figure,
    pub clips: Vec<Take>,
    /// The turn that makes it Y up.
    pub upright: Quat,
    /// The first actor's.
    pub model: Arc<Model>,
    /// How many actors have a node of their own above their model.
    pub wrapped_actors: usize,
    /// Frames a second, for a format that declares them.
    pub rate: f64,
    /// Whether it is to be quantised and compressed.
    pub is_packed: bool,
    /// What it lacks of what was asked for.
    pub losses: BTreeSet<String>,
}

/// A clip as it is written.
#[derive(Clone)]
pub struct Take {
    pub clip: Arc<Clip>,
    /// Empty unless it has been packed.
    pub steps: Steps,
}

impl Product {
    pub fn new(model: &Arc<Model>, figure: Figure, upright: Quat) -> Self {
        let (model, losses) = (model.clone(), BTreeSet::new());
        Self { model, figure, clips: Vec::new(), upright, wrapped_actors: 0, rate: 30.0, is_packed: false, losses }
    }

    pub fn add(&mut self, clip: Arc<Clip>, losses: Vec<String>) {
        self.clips.push(Take { clip, steps: Steps::new() });
        self.losses.extend(losses);
    }

    /// `change` gives `None` for a clip that stays as it is.
    pub fn change_clips(&mut self, change: impl Fn(&Figure, &Clip) -> Option<Clip> + Sync) {
        use rayon::prelude::*;

        let figure = &self.figure;
        self.clips.par_iter_mut().for_each(|take| {
            if let Some(changed) = change(figure, &take.clip) {
                take.clip = changed.into();
            }
        });
    }

    fn body(&self) -> Result<Cow<'_, Body>> {
        ensure!(
            self.wrapped_actors <= 1,
            "this format holds one character, and the scene has several; choose a clip with --clips"
        );
        let clips: Vec<&Clip> = self.clips.iter().map(|take| &*take.clip).collect();
        Ok(match self.wrapped_actors {
            0 => Cow::Borrowed(self.model.body()),
            _ => Cow::Owned(Body::new(&self.figure, &clips, None)),
        })
    }

    pub fn drop_meshes(&mut self) {
        self.figure = self.figure.without_meshes();
        let moves_morphs = |clip: &Clip| clip.tracks().any(|track| track.channel.is_weights() && track.times.len() > 1);
        let with_morphs: Vec<&String> =
            self.clips.iter().filter(|take| moves_morphs(&take.clip)).map(|take| &take.clip.name).collect();
        let loss = format!("morph weights need their mesh; left out those of {}", text::list(&with_morphs));
        self.losses.extend((!with_morphs.is_empty()).then_some(loss));
        self.change_clips(|_, clip| Some(clip.with_tracks(clip.tracks().filter(|track| !track.channel.is_weights()))));
    }

    /// A bare clip plays on the model as it is, which has no node for the actor's placement.
    pub fn drop_placement(&mut self) {
        if self.wrapped_actors > 0 {
            let lost = "placement, root motion settings and other actors do not carry over";
            self.losses.insert(format!("this format moves the bones of one model; {lost}"));
            self.change_clips(|figure, clip| {
                let is_placement = |track: &Track| figure.skeleton.parent(track.channel.node()).is_none();
                Some(clip.with_tracks(clip.tracks().filter(|track| !is_placement(track))))
            });
        }
    }

    /// One file with these of its clips. Also returns what the format could not hold.
    pub fn encode(&self, format: Format, takes: &[Take]) -> Result<(Vec<u8>, Vec<String>)> {
        let Self { figure, upright, .. } = self;
        let clips: Vec<&Clip> = takes.iter().map(|take| &*take.clip).collect();
        let (mut bytes, mut losses) = match format {
            Format::Glb if self.is_packed => {
                let steps: Vec<&Steps> = takes.iter().map(|take| &take.steps).collect();
                formats::write::packed_glb(figure, &clips, *upright, &steps)?
            }
            Format::Glb | Format::Vrm => formats::write::glb(figure, &clips, *upright)?,
            Format::Vrma => formats::write::vrma(figure, &*self.body()?, clips[0])?,
            Format::Fbx => formats::write::fbx(figure, &clips, *upright, self.rate)?,
            Format::Bvh => formats::write::bvh(figure, clips[0], *upright)?,
            Format::Npz => {
                formats::write::npz(&figure.skeleton, Feet::of(&*self.body()?).as_ref(), clips[0], *upright)?
            }
            Format::Sequence => formats::write::sequence_xml(clips[0], &figure.skeleton),
            Format::Xnb => formats::write::xnb(clips[0], &figure.skeleton),
        };
        match (format, &figure.metadata.copyright) {
            (Format::Sequence, Some(credit)) => bytes.extend(formats::write::xml_comment(credit).bytes()),
            (Format::Bvh | Format::Npz | Format::Xnb, Some(credit)) => {
                losses.push(format!("this format has no place for credit, so pass it on beside the file: {credit}"));
            }
            _ => {}
        }
        Ok((bytes, losses))
    }
}
