//! Many characters of one model, each at its own phase, posed on all cores.

use std::ops::Range;
use std::sync::Arc;

use glam::{Mat4, Vec3};
use rayon::prelude::*;

use super::stages::even_blend;
use super::{Actor, Pose};
use crate::animation::{Evaluator, Layer, SkinMatrix, to_skin_matrix};
use crate::error::{Result, ensure};
use crate::formats::limits::MAX_BYTES;
use crate::library::Model;
use crate::model::Bounds;
use crate::model::posed::Posed;

/// Steps of the golden ratio never repeat, and spread evenly for any count.
const GOLDEN: f64 = 0.618_033_988_749_895;

/// Members that play the same clips. They share vector instructions, never a pose.
struct Cohort {
    layers: Vec<Layer>,
    members: Range<usize>,
}

pub struct Crowd {
    pub model: Arc<Model>,
    /// One for each part of the model.
    pub hidden: Vec<bool>,
    /// Around all the members in their first pose.
    pub bounds: Bounds,
    cohorts: Vec<Cohort>,
    phases: Vec<f64>,
    placements: Vec<SkinMatrix>,
    /// One for each thread.
    evaluators: Vec<Evaluator>,
    /// Every member's palette, one after another.
    palettes: Vec<SkinMatrix>,
    morph_weights: Vec<f32>,
}

impl Crowd {
    /// `count` copies of an actor on a grid, shared out over `blends`; each blend is an even mix of its clips.
    pub fn new(actor: &Actor, blends: &[Vec<usize>], count: usize, threads: usize) -> Result<Self> {
        let model = &actor.model;
        let (joints, weights) = (model.figure.bindings().len().max(1), model.figure.skeleton.weight_count().max(1));
        let bytes = (count as u64).saturating_mul(((joints + 2) * size_of::<SkinMatrix>() + weights * 4) as u64);
        ensure!(count > 0, "a crowd needs at least one character");
        ensure!(
            bytes <= MAX_BYTES,
            "the palettes of {count} characters would take {bytes} bytes, past the limit of 2 GiB"
        );

        let first_member = |cohort: usize| (count * cohort).div_ceil(blends.len());
        let cohort = |(index, clips): (usize, &Vec<usize>)| Cohort {
            layers: even_blend(model, clips),
            members: first_member(index)..first_member(index + 1),
        };
        let longest = blends.iter().flatten().map(|&clip| f64::from(model.clips[clip].duration)).fold(0.0, f64::max);

        let mut pose = Pose::new(model);
        pose.update(actor, 0.0, Mat4::IDENTITY);
        let one: Bounds = pose.outline(&actor.hidden).into_iter().collect();
        let spots = grid(count, (one.size() * 0.6).max(f32::MIN_POSITIVE));
        Ok(Self {
            model: model.clone(),
            hidden: actor.hidden.clone(),
            bounds: spots.iter().flat_map(|&spot| [one.min + spot, one.max + spot]).collect(),
            cohorts: blends.iter().enumerate().map(cohort).collect(),
            phases: (0..count).map(|member| (member as f64 * GOLDEN).fract() * longest).collect(),
            placements: spots
                .iter()
                .map(|&spot| to_skin_matrix(&(Mat4::from_translation(spot) * actor.placement)))
                .collect(),
            evaluators: vec![Evaluator::new(&model.rig()); threads.clamp(1, count)],
            palettes: vec![SkinMatrix::default(); count * joints],
            morph_weights: vec![0.0; count * weights],
        })
    }

    /// One blend for each clip that moves the whole body; the rest pose if there is none.
    pub fn varied_clips(model: &Model) -> Vec<Vec<usize>> {
        let most_tracks = model.clips.iter().map(|clip| clip.tracks().len()).max().unwrap_or(0);
        let is_whole = |&clip: &usize| {
            model.clips[clip].tracks().len() * 3 >= most_tracks && model.clips[clip].key_times().len() > 1
        };
        let blends: Vec<Vec<usize>> = (0..model.clips.len()).filter(is_whole).map(|clip| vec![clip]).collect();
        if blends.is_empty() { vec![Vec::new()] } else { blends }
    }

    pub fn len(&self) -> usize {
        self.phases.len()
    }

    pub fn member(&self, index: usize) -> Posed<'_> {
        let (joints, weights) = (self.palettes.len() / self.len(), self.morph_weights.len() / self.len());
        Posed {
            figure: &self.model.figure,
            palette: &self.palettes[index * joints..][..joints],
            morph_weights: &self.morph_weights[index * weights..][..weights],
        }
    }

    pub fn update(&mut self, time: f64) {
        let (rig, count, threads) = (self.model.rig(), self.len(), self.evaluators.len());
        let (joints, weights) = (self.palettes.len() / count, self.morph_weights.len() / count);
        let share = count.div_ceil(threads).next_multiple_of(self.evaluators[0].lanes());
        let pose_share =
            |thread: usize, evaluator: &mut Evaluator, palettes: &mut [SkinMatrix], morph_weights: &mut [f32]| {
                let first = thread * share;
                for cohort in &self.cohorts {
                    let members = cohort.members.start.max(first)..cohort.members.end.min(first + share);
                    if !members.is_empty() {
                        evaluator.plan(&rig, &cohort.layers, time);
                    }
                    for start in members.clone().step_by(evaluator.lanes()) {
                        let group = start..(start + evaluator.lanes()).min(members.end);
                        evaluator.mix(&rig, &cohort.layers, &self.phases[group.clone()]);
                        let palettes = &mut palettes[(start - first) * joints..][..group.len() * joints];
                        evaluator.place_ahead_of(&rig, &self.placements[group.clone()], &[], palettes);
                        evaluator.skin(&rig, palettes);
                        for (lane, member) in group.enumerate() {
                            evaluator.morph_weights(
                                &rig,
                                lane,
                                &mut morph_weights[(member - first) * weights..][..weights],
                            );
                        }
                    }
                }
            };
        if let [evaluator] = &mut self.evaluators[..] {
            pose_share(0, evaluator, &mut self.palettes, &mut self.morph_weights);
        } else {
            let shares = self.evaluators.par_iter_mut().zip(self.palettes.par_chunks_mut(share * joints));
            shares.zip(self.morph_weights.par_chunks_mut(share * weights)).enumerate().for_each(
                |(thread, ((evaluator, palettes), weights))| pose_share(thread, evaluator, palettes, weights),
            );
        }
    }
}

/// Spots on a square grid around the origin, shuffled so that neighbours play different clips.
fn grid(count: usize, spacing: f32) -> Vec<Vec3> {
    let columns = (count as f64).sqrt().ceil() as usize;
    let middle = Vec3::new(columns as f32 - 1.0, 0.0, count.div_ceil(columns) as f32 - 1.0) / 2.0;
    let mut cells: Vec<usize> = (0..count).collect();
    cells.sort_by_key(|&cell| (cell as u32).wrapping_mul(0x9e37_79b9).rotate_left(13).wrapping_mul(0x85eb_ca6b));
    cells
        .iter()
        .map(|cell| (Vec3::new((cell % columns) as f32, 0.0, (cell / columns) as f32) - middle) * spacing)
        .collect()
}
