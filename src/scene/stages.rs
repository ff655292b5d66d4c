//! The stages one at a time, for `benches/stages.rs`, which sees only what is public.

use std::sync::Arc;

use crate::animation::{Clip, Evaluator, Layer, Play, Rig, SkinMatrix, to_skin_matrix};
use crate::library::Model;

/// One vector's worth of characters. It is no part of the API.
pub struct Stages {
    model: Model,
    clips: Vec<Arc<Clip>>,
    layers: Vec<Layer>,
    evaluator: Evaluator,
    phases: Vec<f64>,
    placements: Vec<SkinMatrix>,
    palettes: Vec<SkinMatrix>,
}

#[allow(missing_docs)]
impl Stages {
    /// An even blend of the model's first `clips` clips.
    pub fn new(model: &Model, clips: usize, bake: Option<f64>) -> Self {
        let found = model.clip_names().take(clips).filter_map(|name| model.find_clip(name, None).ok());
        let baked = |clip: &Arc<Clip>| {
            bake.map_or_else(|| clip.clone(), |rate| crate::authoring::bake::baked(clip, rate).into())
        };
        let clips: Vec<Arc<Clip>> = found.map(|found| baked(found.clip())).collect();
        let layers = even_blend(clips.iter().map(|clip| clip.duration).enumerate());
        let mut evaluator = Evaluator::new(&rig(model, &clips));
        evaluator.plan(&rig(model, &clips), &layers, 0.0);
        let lanes = evaluator.lanes();
        Self {
            phases: (0..lanes).map(|lane| lane as f64 * 0.13).collect(),
            placements: vec![to_skin_matrix(&glam::Mat4::IDENTITY); lanes],
            palettes: vec![SkinMatrix::default(); lanes * model.figure.bindings().len()],
            model: model.clone(),
            clips,
            layers,
            evaluator,
        }
    }

    pub fn characters(&self) -> usize {
        self.phases.len()
    }

    pub fn mix(&mut self) {
        self.phases.iter_mut().for_each(|phase| *phase += 1.0 / 60.0);
        self.evaluator.mix(&rig(&self.model, &self.clips), &self.layers, &self.phases);
    }

    pub fn place(&mut self) {
        self.evaluator.place(&rig(&self.model, &self.clips), &self.placements, &[]);
    }

    pub fn skin(&mut self) {
        self.evaluator.skin(&rig(&self.model, &self.clips), &mut self.palettes);
    }
}

fn rig<'a>(model: &'a Model, clips: &'a [Arc<Clip>]) -> Rig<'a> {
    Rig { skeleton: &model.figure.skeleton, clips, bindings: model.figure.bindings() }
}

/// One layer for each clip and its duration, weighted so that all count alike.
pub fn even_blend(clips: impl Iterator<Item = (usize, f32)>) -> Vec<Layer> {
    let layer = |(below, (clip, duration)): (usize, (usize, f32))| {
        let mut layer = Layer::playing(Play::looped(clip, duration));
        layer.weight = 1.0 / (below + 1) as f32;
        layer
    };
    clips.enumerate().map(layer).collect()
}
