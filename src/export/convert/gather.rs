//! Gathers what `convert` writes: a model with its clips as they are, or recordings of what a scene shows.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use glam::Quat;
use rayon::prelude::*;

use super::format::Format;
use super::product::Product;
use crate::animation::Clip;
use crate::authoring::handover::frame_count;
use crate::error::{Result, bail, ensure};
use crate::export::delivery::{Watch, counting};
use crate::formats::files;
use crate::formats::limits::MAX_BYTES;
use crate::library::{ClipId, Found, Model};
use crate::model::Figure;
use crate::model::avatar::Avatar;
use crate::model::skinning::Skinning;
use crate::scene::Scene;
use crate::scene::measure::record;
use crate::scene::play::open::{Opened, Playback};
use crate::text;

const DEFAULT_RATE: f64 = 30.0;

pub struct Gathering<'a> {
    pub playback: &'a Playback,
    pub duration: Option<f64>,
    pub rate: Option<f64>,
    pub format: Format,
    /// The first actor's model with these, whether or not it comes from a scene.
    pub chosen: Option<Vec<ClipId>>,
    pub watch: &'a dyn Watch,
}

impl Gathering<'_> {
    pub fn run(&self, Opened { scene, source }: &Opened) -> Result<Product> {
        let source = source.as_ref().filter(|_| self.chosen.is_none());
        let (actor, playback) = (&scene.actors[0], self.playback);
        let changes_timing = self.duration.is_some()
            || self.rate.is_some()
            || playback.speed.is_some()
            || playback.springs
            || playback.root_motion.is_some();
        let records = source.is_some() || (changes_timing && actor.model.first_clip().is_some());
        let others = text::list(scene.actor_names().skip(1).filter(|_| source.is_none()));
        let alone = (records && !others.is_empty()).then(|| scene.first_actor_alone()).transpose()?;
        let scene = alone.as_ref().unwrap_or(scene);
        let mut product = if records && record::needs_wrappers(scene) {
            Product {
                wrapped_actors: scene.actors.len(),
                ..Product::new(&actor.model, record::merged(scene)?, Quat::IDENTITY)
            }
        } else {
            let left_out: Vec<bool> = actor.hiding.chosen.iter().map(|hidden| *hidden == Some(true)).collect();
            Product::new(&actor.model, Figure::clone(&actor.model.figure).without_parts(&left_out), actor.up.rotation())
        };
        if records {
            // A recording has a VRM's expressions and constraints as plain keys already.
            product.figure.avatar = Avatar::default();
        }
        if !others.is_empty() && !self.format.holds_one_clip() {
            let loss = format!(
                "clips go out on the first actor's model alone; left out {others}, which an export of the scene keeps"
            );
            product.losses.insert(loss);
        }
        match source {
            Some(source) => {
                let cued = scene.actors.iter().flat_map(|actor| actor.clips.iter()).map(|clip| clip.own_rate());
                let own_rate = cued.reduce(f64::max).filter(|_| self.format == Format::Fbx).unwrap_or(DEFAULT_RATE);
                let (clip, losses) = self.record(scene, &product.figure, &files::stem(&source.path), own_rate)?;
                product.add(clip.into(), losses);
            }
            None => self.add_clips(scene, records, &mut product)?,
        }
        scene.models().try_for_each(Model::require_every_file)?;
        product.credit(scene, if source.is_some() { scene.actors.len() } else { 1 });
        product.note_lost_settings(scene);
        let is_stiff = product.clips.iter().any(|take| !take.clip.has_baked_springs);
        let keeps_springs = matches!(self.format, Format::Glb | Format::Vrm | Format::Vrma)
            && scene.spec.actors[0].own_springs.is_empty();
        if !records && actor.swinging.is_some() && is_stiff && !keeps_springs {
            product.losses.insert("the springs do not swing in these clips; bake_springs writes them in".into());
        }
        if !matches!(self.format, Format::Glb | Format::Vrm | Format::Vrma)
            && product.clips.iter().any(|take| !take.clip.events.is_empty())
        {
            product.losses.insert("left out the clips' events, which only a GLB holds".into());
        }
        Ok(product)
    }

    fn record(&self, scene: &Scene, figure: &Figure, name: &str, own_rate: f64) -> Result<(Clip, Vec<String>)> {
        let (duration, rate) =
            (self.duration.unwrap_or_else(|| scene.duration()) as f32, self.rate.unwrap_or(own_rate));
        // The keys are taken where the frames will be.
        let is_framed = self.format == Format::Fbx && duration > 0.0;
        let keys_a_second = if is_framed { frame_count(duration, rate) as f32 / duration } else { rate as f32 };
        let (mut clip, losses) = record::clip(scene, &figure.skeleton, name, duration, keys_a_second)?;
        clip.authored_rate = Some(rate);
        clip.events = record::events(scene, duration)?;
        Ok((clip, losses))
    }

    fn add_clips(&self, scene: &Scene, records: bool, product: &mut Product) -> Result<()> {
        let (model, bytes) = (&scene.actors[0].model, AtomicU64::new(0));
        let progress = &counting(self.watch, model.file_count());
        let make = |found: &Found| {
            let (clip, losses) = if records {
                let (mut clip, losses) = self.record(
                    &self.playback.playing_found(scene, found)?,
                    &product.figure,
                    "",
                    found.clip().own_rate(),
                )?;
                clip.extras.clone_from(&found.clip().extras);
                (Arc::new(clip), losses)
            } else {
                let mut clip = found.clip().clone();
                if clip.events != model.events_of(found) {
                    Arc::make_mut(&mut clip).events = model.events_of(found).into();
                }
                (clip, Vec::new())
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
            None if self.format.holds_one_clip() => {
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
    /// Every file that has a part in it keeps its notice.
    fn credit(&mut self, scene: &Scene, actors: usize) {
        self.figure.metadata.copyright = scene.credit_for(actors);
        for (actor, spec) in scene.actors.iter().zip(&scene.spec.actors).take(actors) {
            if actor.model.figure.metadata.forbids_modification {
                let name = files::bare_name(&spec.model);
                self.losses.insert(format!("the terms of {name} forbid modification; `rigview info` prints them"));
            }
        }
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
}
