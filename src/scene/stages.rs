//! The stages one at a time, for `benches/stages.rs`, which sees only what is public.

use crate::animation::{Evaluator, Layer, Play, SkinMatrix, to_skin_matrix};
use crate::library::Model;

/// One vector's worth of characters. It is no part of the API.
pub struct Stages {
    model: Model,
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
        let mut model = model.clone();
        model.clips = model
            .clips
            .iter()
            .take(clips)
            .map(|clip| bake.map_or_else(|| clip.clone(), |rate| crate::authoring::bake::baked(clip, rate)))
            .collect();
        let layers = even_blend(&model, &(0..model.clips.len()).collect::<Vec<_>>());
        let mut evaluator = Evaluator::new(&model.rig());
        evaluator.plan(&model.rig(), &layers, 0.0);
        let lanes = evaluator.lanes();
        Self {
            phases: (0..lanes).map(|lane| lane as f64 * 0.13).collect(),
            placements: vec![to_skin_matrix(&glam::Mat4::IDENTITY); lanes],
            palettes: vec![SkinMatrix::default(); lanes * model.figure.bindings().len()],
            model,
            layers,
            evaluator,
        }
    }

    pub fn characters(&self) -> usize {
        self.phases.len()
    }

    pub fn mix(&mut self) {
        self.phases.iter_mut().for_each(|phase| *phase += 1.0 / 60.0);
        self.evaluator.mix(&self.model.rig(), &self.layers, &self.phases);
    }

    pub fn place(&mut self) {
        self.evaluator.place(&self.model.rig(), &self.placements, &[]);
    }

    pub fn skin(&mut self) {
        self.evaluator.skin(&self.model.rig(), &mut self.palettes);
    }
}

/// One layer for each clip, weighted so that all count alike.
pub fn even_blend(model: &Model, clips: &[usize]) -> Vec<Layer> {
    let layer = |(below, &clip): (usize, &usize)| {
        let mut layer = Layer::playing(Play::looped(clip, model.clips[clip].duration));
        layer.weight = 1.0 / (below + 1) as f32;
        layer
    };
    clips.iter().enumerate().map(layer).collect()
}
