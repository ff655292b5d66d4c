//! Many characters of one model, each at its own phase, posed on all cores.

use std::ops::Range;
use std::sync::Arc;

use glam::{Mat4, Vec3};
use rayon::prelude::*;

use super::repertoire::Repertoire;
use super::stages::even_blend;
use super::{Actor, Pose};
use crate::animation::root_motion::RootMotion;
use crate::animation::{Binding, Evaluator, Rig, SkinMatrix, to_skin_matrix};
use crate::error::{Result, ensure};
use crate::formats::limits::MAX_BYTES;
use crate::library::{Found, Model};
use crate::model::Bounds;
use crate::model::posed::Posed;

/// Steps of the golden ratio never repeat, and spread evenly for any count.
const GOLDEN: f64 = 0.618_033_988_749_895;

/// Members that play the same clips. They share vector instructions, never a pose.
struct Cohort {
    actor: Actor,
    members: Range<usize>,
}

impl Cohort {
    fn new(actor: &Actor, blend: &[Found], members: Range<usize>) -> Self {
        let mut actor =
            Actor { clips: Repertoire::default(), overrides: Vec::new(), goals: Vec::new(), ..actor.clone() };
        // By place and not by clip, so that a clip may be blended with itself.
        let places: Vec<usize> = blend.iter().map(|found| actor.clips.add(found.clone(), &actor.model)).collect();
        actor.layers = even_blend(places.into_iter().map(|clip| (clip, actor.clips[clip].duration)));
        actor.plan_travel();
        Self { actor, members }
    }

    fn duration(&self) -> f64 {
        self.actor.clips.iter().map(|clip| f64::from(clip.duration)).fold(0.0, f64::max)
    }

    /// Around a member at the origin, all through its clips.
    fn reach(&self) -> Bounds {
        const SAMPLES: u32 = 8;
        let mut pose = Pose::new(&self.actor);
        let outline_at = |sample: u32| {
            pose.update(&self.actor, self.duration() * 0.999 * f64::from(sample) / f64::from(SAMPLES), Mat4::IDENTITY);
            pose.outline()
        };
        (0..=SAMPLES).flat_map(outline_at).collect()
    }
}

pub struct Crowd {
    pub model: Arc<Model>,
    /// Around all the members, wherever their clips take them.
    pub bounds: Bounds,
    cohorts: Vec<Cohort>,
    /// The model's; for a bare skeleton, one for each node.
    bindings: Vec<Binding>,
    phases: Vec<f64>,
    spots: Vec<Vec3>,
    placements: Vec<SkinMatrix>,
    /// One for each thread.
    evaluators: Vec<Evaluator>,
    /// Every member's palette, one after another.
    palettes: Vec<SkinMatrix>,
    morph_weights: Vec<f32>,
    /// For each member, whether each part is hidden.
    hidden: Vec<bool>,
}

impl Crowd {
    /// `count` copies of an actor on a grid, shared out over `blends`; each blend is an even mix of its clips.
    pub fn new(actor: &Actor, blends: &[Vec<Found>], count: usize, threads: usize) -> Result<Self> {
        let (model, figure) = (&actor.model, &actor.model.figure);
        let of_node = |node: usize| Binding { node, inverse_bind: to_skin_matrix(&Mat4::IDENTITY) };
        let bindings: Vec<Binding> = if figure.parts.is_empty() {
            (0..figure.skeleton.len()).map(of_node).collect()
        } else {
            figure.bindings().into()
        };
        let (joints, weights) = (bindings.len().max(1), figure.skeleton.weight_count().max(1));
        let each = (joints + 2) * size_of::<SkinMatrix>() + weights * 4 + figure.parts.len();
        let bytes = (count as u64).saturating_mul(each as u64);
        ensure!(count > 0, "a crowd needs at least one character");
        ensure!(
            bytes <= MAX_BYTES,
            "the palettes of {count} characters would take {bytes} bytes, past the limit of 2 GiB"
        );

        let first_member = |cohort: usize| (count * cohort).div_ceil(blends.len());
        let cohort = |(index, blend): (usize, &Vec<Found>)| {
            Cohort::new(actor, blend, first_member(index)..first_member(index + 1))
        };
        let mut cohorts: Vec<Cohort> = blends.iter().enumerate().map(cohort).collect();
        let longest = cohorts.iter().map(Cohort::duration).fold(0.0, f64::max);
        cohorts.retain(|cohort| !cohort.members.is_empty());

        let mut pose = Pose::new(actor);
        pose.update(actor, 0.0, Mat4::IDENTITY);
        let one: Bounds = pose.outline().into_iter().collect();
        let spots = grid(count, (one.size() * 0.6).max(f32::MIN_POSITIVE));
        let corners = |cohort: &Cohort| {
            let reach = cohort.reach();
            spots[cohort.members.clone()].iter().flat_map(move |&spot| [reach.min + spot, reach.max + spot])
        };
        Ok(Self {
            model: model.clone(),
            bounds: cohorts.iter().flat_map(corners).collect(),
            cohorts,
            bindings,
            phases: (0..count).map(|member| (member as f64 * GOLDEN).fract() * longest).collect(),
            placements: spots
                .iter()
                .map(|&spot| to_skin_matrix(&(Mat4::from_translation(spot) * actor.placement)))
                .collect(),
            spots,
            evaluators: vec![Evaluator::new(&actor.rig()); threads.clamp(1, count)],
            palettes: vec![SkinMatrix::default(); count * joints],
            morph_weights: vec![0.0; count * weights],
            hidden: actor.hiding.at_rest.repeat(count),
        })
    }

    /// One blend for each clip that moves the whole body; the rest pose if there is none.
    pub fn varied_clips(model: &Model) -> Vec<Vec<Found>> {
        let clips = model.sample_of_clips();
        let most_tracks = clips.iter().map(|found| found.clip().tracks().len()).max().unwrap_or(0);
        let is_whole =
            |found: &Found| found.clip().tracks().len() * 3 >= most_tracks && found.clip().key_times().len() > 1;
        let blends: Vec<Vec<Found>> = clips.into_iter().filter(is_whole).map(|found| vec![found]).collect();
        if blends.is_empty() { vec![Vec::new()] } else { blends }
    }

    /// One for each part of the model.
    pub fn hidden(&self, member: usize) -> &[bool] {
        let parts = self.model.figure.parts.len();
        &self.hidden[member * parts..][..parts]
    }

    /// The rare things that the vector stages leave out: root motion and keyed visibility.
    fn update_each(&mut self, time: f64) {
        let (mut showing, mut shown, parts) = (Vec::new(), Vec::new(), self.model.figure.parts.len());
        for Cohort { actor, members } in &self.cohorts {
            if actor.root_motion == RootMotion::Authored && !actor.keys_visibility() {
                continue;
            }
            for member in members.clone() {
                let time = time + self.phases[member];
                let [spot, shift] = [self.spots[member], actor.shift(time, &mut showing)].map(Mat4::from_translation);
                self.placements[member] = to_skin_matrix(&(spot * actor.placement * shift));
                actor.hide_at(time, &mut showing, &mut shown, &mut self.hidden[member * parts..][..parts]);
            }
        }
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
        self.update_each(time);
        let (count, threads) = (self.len(), self.evaluators.len());
        let (joints, weights) = (self.palettes.len() / count, self.morph_weights.len() / count);
        let share = count.div_ceil(threads).next_multiple_of(self.evaluators[0].lanes());
        let pose_share =
            |thread: usize, evaluator: &mut Evaluator, palettes: &mut [SkinMatrix], morph_weights: &mut [f32]| {
                let first = thread * share;
                for cohort in &self.cohorts {
                    let members = cohort.members.start.max(first)..cohort.members.end.min(first + share);
                    let rig = Rig { bindings: &self.bindings, ..cohort.actor.rig() };
                    if !members.is_empty() {
                        evaluator.plan(&rig, &cohort.actor.layers, time);
                    }
                    for start in members.clone().step_by(evaluator.lanes()) {
                        let group = start..(start + evaluator.lanes()).min(members.end);
                        evaluator.mix(&rig, &cohort.actor.layers, &self.phases[group.clone()]);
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
