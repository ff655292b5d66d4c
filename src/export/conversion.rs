//! What `convert` writes: a model with its clips as they are, or recordings of what a scene shows.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use glam::Quat;
use rayon::prelude::*;

use super::delivery::{Watch, counting};
use crate::animation::{Clip, Track, Transform};
use crate::authoring::avatar;
use crate::authoring::standing::Body;
use crate::error::{Result, bail, ensure};
use crate::formats::files;
use crate::formats::limits::MAX_BYTES;
use crate::library::{ClipId, Found, Model};
use crate::model::Figure;
use crate::model::skinning::Skinning;
use crate::scene::{Opened, Playback, Scene, record};
use crate::text;

const DEFAULT_RATE: f64 = 30.0;

pub struct Conversion<'a> {
    pub playback: &'a Playback,
    pub duration: Option<f64>,
    pub rate: Option<f64>,
    /// The format has one clip and no model.
    pub holds_one_clip: bool,
    /// The first actor's model with these, whether or not it comes from a scene.
    pub chosen: Option<Vec<ClipId>>,
    pub watch: &'a dyn Watch,
}

pub struct Product {
    pub figure: Figure,
    pub clips: Vec<Arc<Clip>>,
    /// The turn that makes it Y up.
    pub upright: Quat,
    /// The first actor's.
    model: Arc<Model>,
    /// Each has a node of its own above its model.
    recorded_actors: usize,
    /// What it lacks of what was asked for.
    pub losses: BTreeSet<String>,
}

impl Conversion<'_> {
    pub fn run(&self, Opened { scene, source }: &Opened) -> Result<Product> {
        let source = source.as_ref().filter(|_| self.chosen.is_none());
        let (actor, playback) = (&scene.actors[0], self.playback);
        let changes_timing = self.duration.is_some()
            || self.rate.is_some()
            || playback.speed.is_some()
            || playback.root_motion.is_some();
        let records = source.is_some() || (changes_timing && actor.model.first_clip().is_some());
        let alone =
            (records && source.is_none() && scene.actors.len() > 1).then(|| scene.first_actor_alone()).transpose()?;
        let scene = alone.as_ref().unwrap_or(scene);
        let mut product = if records {
            Product::new(&actor.model, record::merged(scene)?, Quat::IDENTITY)
        } else {
            let left_out: Vec<bool> = actor.hiding.chosen.iter().map(|hidden| *hidden == Some(true)).collect();
            Product::new(&actor.model, Figure::clone(&actor.model.figure).without_parts(&left_out), actor.up.rotation())
        };
        match source {
            Some(source) => {
                let (clip, losses) = self.record(scene, &product.figure, &files::stem(&source.path))?;
                product.add(clip.into(), losses);
            }
            None => self.add_clips(scene, records, &mut product)?,
        }
        scene.models().try_for_each(Model::require_every_file)?;
        product.recorded_actors = if records { scene.actors.len() } else { 0 };
        product.credit(scene);
        product.note_lost_settings(scene);
        Ok(product)
    }

    fn record(&self, scene: &Scene, figure: &Figure, name: &str) -> Result<(Clip, Vec<String>)> {
        let (duration, rate) = (self.duration.unwrap_or_else(|| scene.duration()), self.rate.unwrap_or(DEFAULT_RATE));
        record::clip(scene, &figure.skeleton, name, duration as f32, rate as f32)
    }

    fn add_clips(&self, scene: &Scene, records: bool, product: &mut Product) -> Result<()> {
        let (model, bytes) = (&scene.actors[0].model, AtomicU64::new(0));
        let progress = &counting(self.watch, model.file_count());
        let make = |found: &Found| {
            let (clip, losses) = if records {
                let (mut clip, losses) =
                    self.record(&self.playback.playing_found(scene, found)?, &product.figure, "")?;
                clip.extras.clone_from(&found.clip().extras);
                (Arc::new(clip), losses)
            } else {
                (found.clip().clone(), Vec::new())
            };
            let total = bytes.fetch_add(clip.memory_bytes() as u64, Ordering::Relaxed);
            ensure!(
                total <= MAX_BYTES,
                "the clips are past the limit of 2 GiB for one file; convert the folder in parts"
            );
            Ok((clip, losses))
        };
        let only = match self.playback.clip.first() {
            _ if self.chosen.is_some() => None,
            Some(name) => Some(model.find_clip(name, None)?),
            None if self.holds_one_clip => {
                model.read_all(progress);
                let Some(first) = model.first_added_clip() else { bail!("there is no clip to write") };
                let (name, count) = (model.name_of(first), model.listing().entries.len());
                let loss = format!("this format holds one clip: writing {name:?} of {count}; choose with --clip");
                product.losses.extend((count > 1).then_some(loss));
                Some(model.clip(first)?)
            }
            None => None,
        };
        let made = match (&self.chosen, only) {
            (Some(chosen), _) => {
                let done = AtomicUsize::new(0);
                let read = |&id: &ClipId| {
                    self.watch.step("reading", done.fetch_add(1, Ordering::Relaxed), chosen.len())?;
                    Ok((model.name_of(id), make(&model.clip(id)?)))
                };
                chosen.par_iter().map(read).collect::<Result<_>>()?
            }
            (None, Some(found)) => vec![(found.clip().name.clone(), make(&found))],
            (None, None) => model.map_clips(progress, make),
        };
        for (name, made) in made {
            let (mut clip, losses) = made?;
            if clip.name != name {
                Arc::make_mut(&mut clip).name = name;
            }
            product.add(clip, losses);
        }
        Ok(())
    }
}

impl Product {
    fn new(model: &Arc<Model>, figure: Figure, upright: Quat) -> Self {
        Self { model: model.clone(), figure, clips: Vec::new(), upright, recorded_actors: 0, losses: BTreeSet::new() }
    }

    fn add(&mut self, clip: Arc<Clip>, losses: Vec<String>) {
        self.clips.push(clip);
        self.losses.extend(losses);
    }

    pub fn body(&self) -> Result<Cow<'_, Body>> {
        ensure!(
            self.recorded_actors <= 1,
            "this format holds one character, and the scene has several; choose a clip with --clips"
        );
        Ok(match self.recorded_actors {
            0 => Cow::Borrowed(self.model.body()),
            _ => Cow::Owned(Body::new(&self.figure, &self.clips.iter().map(|clip| &**clip).collect::<Vec<_>>(), None)),
        })
    }

    /// A recording has a VRM's expressions and constraints as plain keys already.
    pub fn key_the_avatar(&mut self) {
        let figure = &self.figure;
        self.clips.par_iter_mut().for_each(|clip| {
            if let Some(plain) = avatar::as_plain_keys(figure, clip) {
                *clip = plain.into();
            }
        });
    }

    /// Leaves the nodes, and the skins that tell an importer which of them are bones.
    pub fn drop_meshes(&mut self) {
        let old = &self.figure;
        let mut figure = Figure::new(old.skeleton.clone(), Vec::new(), old.skins.clone(), Vec::new());
        figure.metadata.copyright.clone_from(&old.metadata.copyright);
        figure.metadata.attached =
            old.metadata.attached.iter().filter(|(place, _)| place.starts_with("/nodes/")).cloned().collect();
        self.figure = figure;
        let moves_morphs =
            |clip: &&Arc<Clip>| clip.tracks().any(|track| track.channel.is_weights() && track.times.len() > 1);
        let with_morphs: Vec<String> = self.clips.iter().filter(moves_morphs).map(|clip| clip.name.clone()).collect();
        self.clips.iter_mut().for_each(|clip| *clip = without_morphs(clip).into());
        let loss = format!("morph weights need their mesh; left out those of {}", text::list(&with_morphs));
        self.losses.extend((!with_morphs.is_empty()).then_some(loss));
    }

    /// Every file that has a part in it keeps its notice.
    fn credit(&mut self, scene: &Scene) {
        let mut seen = BTreeSet::new();
        let notices: Vec<&str> =
            scene.models().flat_map(Model::copyrights).filter(|notice| seen.insert(*notice)).collect();
        self.figure.metadata.copyright = (!notices.is_empty()).then(|| notices.join("; "));
    }

    fn note_lost_settings(&mut self, scene: &Scene) {
        if scene.spec.skinning != Skinning::Linear {
            self.losses.insert("no format here records dual quaternion skinning; players will skin linearly".into());
        }
        let unhidden: Vec<&String> = scene.spec.actors.iter().flat_map(|actor| &actor.unhide).collect();
        if !unhidden.is_empty() {
            self.losses.insert(format!("unhide does not carry over; these hide as they did: {}", text::list(unhidden)));
        }
    }

    /// A bare clip plays on the model as it is, which has no node for the actor's placement.
    pub fn drop_placement(&mut self) {
        let skeleton = &self.figure.skeleton;
        let is_placement = |track: &Track| skeleton.parent(track.channel.node()).is_none();
        for clip in self.clips.iter_mut().filter(|_| self.recorded_actors > 0) {
            let is_moved = clip.tracks().any(|track| is_placement(&track) && !track.is_constant());
            if self.recorded_actors > 1 || is_moved || skeleton.nodes()[0].rest != Transform::IDENTITY {
                let lost = "placement, root motion settings and other actors do not carry over";
                self.losses.insert(format!("this format moves the bones of one model; {lost}"));
            }
            *clip = clip.with_tracks(clip.tracks().filter(|track| !is_placement(track))).into();
        }
    }
}

pub fn without_morphs(clip: &Clip) -> Clip {
    clip.with_tracks(clip.tracks().filter(|track| !track.channel.is_weights()))
}
