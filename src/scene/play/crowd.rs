//! Many characters of one model, each at its own phase, posed on all cores.

use std::cell::RefCell;
use std::sync::Arc;

use glam::{Mat4, Vec3};

use super::parallel::share_out;
use super::repertoire::Repertoire;
use super::{Actor, Pose};
use crate::animation::abreast::{Abreast, Members, Rank};
use crate::animation::locomotion::Locomotion;
use crate::animation::{Binding, Bindings, Evaluator, LANES, Layer, Play, SkinMatrix, to_skin_matrix};
use crate::error::{Result, ensure};
use crate::formats::limits::MAX_BYTES;
use crate::library::{Found, Model};
use crate::model::Bounds;
use crate::model::posed::Posed;

/// Steps of the golden ratio never repeat, and spread evenly for any count.
const GOLDEN: f64 = 0.618_033_988_749_895;

struct Member {
    cohort: usize,
    phase: f64,
    placement: Mat4,
}

pub struct Crowd {
    pub model: Arc<Model>,
    /// Around all the members, wherever their clips take them.
    pub bounds: Bounds,
    /// Of all its clips.
    pub speed: f64,
    /// What the members play. They share clips and weights, never a pose.
    cohorts: Vec<(Actor, Option<Abreast>)>,
    members: Vec<Member>,
    /// The model's; for a bare skeleton, one for each node.
    bindings: Bindings,
    threads: usize,
    /// Every member's palette, one after another.
    palettes: Vec<SkinMatrix>,
    morph_weights: Vec<f32>,
    /// For each member, whether each part is hidden.
    hidden: Vec<bool>,
}

/// The actor with an even mix of these clips in place of its own.
fn playing(actor: &Actor, blend: &[Found]) -> Actor {
    let mut actor = Actor {
        clips: Repertoire::default(),
        overrides: Vec::new(),
        goals: Vec::new(),
        morphs: Vec::new(),
        layers: vec![Layer::new(true); blend.len()],
        locomotion: Locomotion::NONE,
        names: None,
        ..actor.clone()
    };
    actor.restart_travel();
    for (below, found) in blend.iter().enumerate() {
        let clip = actor.clips.add(found.clone(), &actor.model);
        actor.layers[below].weight = 1.0 / (below + 1) as f32;
        actor.start(below, Play::looped(clip, found.clip().duration), false);
    }
    actor.plan();
    actor
}

fn with_abreast(actor: Actor) -> (Actor, Option<Abreast>) {
    let blend: Vec<usize> = actor.layers.iter().flat_map(Layer::plays).filter_map(|play| play.source.clip()).collect();
    let is_plain = actor.unturned.is_none() && actor.model.figure.avatar.vrm.is_none();
    let abreast = Abreast::new(&actor.rig(), &blend).filter(|_| is_plain);
    (actor, abreast)
}

fn duration(actor: &Actor) -> f64 {
    actor.clips.iter().map(|clip| f64::from(clip.duration)).fold(0.0, f64::max)
}

/// Around an actor at these shares of its longest clip.
fn reach(actor: &Actor, shares: impl Iterator<Item = f64>) -> Bounds {
    let mut pose = Pose::new(actor);
    let outline_at = |share: f64| {
        Evaluator::with(|evaluator| pose.update(evaluator, actor, duration(actor) * share, &actor.placement));
        pose.outline()
    };
    shares.flat_map(outline_at).collect()
}

impl Crowd {
    /// `count` copies of an actor on a grid, shared out over `blends`; each blend is an even mix of its clips.
    pub fn new(actor: &Actor, blends: &[Vec<Found>], count: usize, threads: usize) -> Result<Self> {
        let (model, figure) = (&actor.model, &actor.model.figure);
        let of_node = |node: usize| Binding { node, inverse_bind: to_skin_matrix(&Mat4::IDENTITY) };
        let bindings: Vec<Binding> = if figure.parts.is_empty() {
            (0..figure.skeleton.len()).map(of_node).collect()
        } else {
            figure.bindings().to_vec()
        };
        let (joints, weights) = (bindings.len().max(1), figure.skeleton.weight_count().max(1));
        let each = (joints + 2) * size_of::<SkinMatrix>() + weights * 4 + figure.parts.len();
        let bytes = (count as u64).saturating_mul(each as u64);
        ensure!(count > 0, "a crowd needs at least one character");
        ensure!(
            bytes <= MAX_BYTES,
            "the palettes of {count} characters would take {bytes} bytes, past the limit of 2 GiB"
        );

        let cohorts: Vec<Actor> = blends.iter().map(|blend| playing(actor, blend)).collect();
        let longest = cohorts.iter().map(duration).fold(0.0, f64::max);
        let spots = grid(count, (reach(actor, [0.0].into_iter()).size() * 0.6).max(f32::MIN_POSITIVE));
        let member = |(index, &spot): (usize, &Vec3)| Member {
            cohort: index * blends.len() / count,
            phase: (index as f64 * GOLDEN).fract() * longest,
            placement: Mat4::from_translation(spot) * actor.placement,
        };
        let members: Vec<Member> = spots.iter().enumerate().map(member).collect();
        let (mut bounds, mut spots) = (Bounds::EMPTY, spots.iter());
        for alike in members.chunk_by(|a, b| a.cohort == b.cohort) {
            // Just short of the end, where a loop is back at its start.
            let one = reach(&cohorts[alike[0].cohort], (0..=8).map(|eighths| f64::from(eighths) * 0.999 / 8.0));
            bounds = spots
                .by_ref()
                .take(alike.len())
                .fold(bounds, |all, spot| all.with(one.min + spot).with(one.max + spot));
        }
        let mut rest_weights = vec![0.0; weights];
        for (index, node) in figure.skeleton.nodes().iter().enumerate() {
            rest_weights[figure.skeleton.weight_range(index)].copy_from_slice(&node.morph_weights);
        }
        let hidden = if figure.parts.is_empty() { &[false][..] } else { &actor.hiding.at_rest };
        Ok(Self {
            model: model.clone(),
            bounds,
            speed: 1.0,
            cohorts: cohorts.into_iter().map(with_abreast).collect(),
            members,
            bindings: Bindings::new(&figure.skeleton, bindings),
            threads: threads.max(1),
            palettes: vec![SkinMatrix::default(); count * joints],
            morph_weights: rest_weights.repeat(count),
            hidden: hidden.repeat(count),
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

    pub fn len(&self) -> usize {
        self.members.len()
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
        let (count, time) = (self.len(), time * self.speed);
        let [joints, weights, flags] =
            [self.palettes.len(), self.morph_weights.len(), self.hidden.len()].map(|all| all / count);
        // Few batches, as each starts by copying what stands still.
        let size = count.div_ceil(self.threads * if self.threads > 1 { 4 } else { 1 }).next_multiple_of(LANES);
        let batches = self.palettes.chunks_mut(size * joints).zip(self.morph_weights.chunks_mut(size * weights));
        let batches = batches.zip(self.hidden.chunks_mut(size * flags)).zip(self.members.chunks(size));
        let bindings = &self.bindings;
        share_out(batches, self.threads, |(((mut palettes, morph_weights), hidden), members), evaluator, placed| {
            let mut others = morph_weights.chunks_mut(weights).zip(hidden.chunks_mut(flags));
            for members in members.chunk_by(|a, b| a.cohort == b.cohort) {
                let (actor, abreast) = &self.cohorts[members[0].cohort];
                let palettes = palettes.split_off_mut(..members.len() * joints).unwrap_or_default();
                if let Some(abreast) = abreast.as_ref().filter(|_| members.len() >= LANES) {
                    pose_abreast(abreast, actor, bindings, members, time, evaluator, palettes);
                    others.nth(members.len() - 1);
                    continue;
                }
                for ((member, palette), (morph_weights, hidden)) in
                    members.iter().zip(palettes.chunks_mut(joints)).zip(&mut others)
                {
                    placed.update(evaluator, actor, time + member.phase, &member.placement);
                    evaluator.skin(&placed.world, bindings, &mut palette[..bindings.len()]);
                    actor.weigh_morphs(evaluator, morph_weights);
                    let hidden = &mut hidden[..actor.hiding.at_rest.len()];
                    actor.hide_at(time + member.phase, evaluator.showing(), &mut Vec::new(), hidden);
                }
            }
        });
    }
}

fn pose_abreast(
    abreast: &Abreast,
    actor: &Actor,
    bindings: &Bindings,
    members: &[Member],
    time: f64,
    evaluator: &mut Evaluator,
    palettes: &mut [SkinMatrix],
) {
    thread_local!(static RANK: RefCell<Rank> = RefCell::default());
    RANK.with_borrow_mut(|rank| {
        abreast.prepare(rank);
        let (mut eight, joints) = (Members::default(), palettes.len() / members.len());
        for (members, palettes) in members.chunks(LANES).zip(palettes.chunks_mut(LANES * joints)) {
            for (lane, member) in members.iter().enumerate() {
                eight.times[lane] = time + member.phase;
                eight.placements[lane] = actor.shifted(&member.placement, eight.times[lane], evaluator);
            }
            abreast.pose(evaluator.level, rank, (&actor.model.figure.skeleton, bindings), &eight, palettes);
        }
    });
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
