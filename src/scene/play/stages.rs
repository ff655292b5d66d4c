//! The stages one at a time, for `benches/stages.rs`, which sees only what is public.

use std::sync::Arc;

use super::Character;
use crate::animation::locomotion::Locomotion;
use crate::animation::{Clip, Evaluator, Layer, Play, Rig, SkinMatrix, World, to_skin_matrix};
use crate::authoring::bake::baked;
use crate::library::Model;
use crate::model::Figure;

/// One character's frame, in parts. It is no part of the API.
pub struct Stages {
    figure: Arc<Figure>,
    clips: Vec<Arc<Clip>>,
    locomotion: Locomotion,
    layers: Vec<Layer>,
    time: f64,
    evaluator: Evaluator,
    world: World,
    palette: Vec<SkinMatrix>,
}

#[allow(missing_docs)]
impl Stages {
    /// An even blend of the model's first `clips` clips.
    pub fn new(model: &Model, clips: usize, bake: Option<f64>) -> Self {
        let found = model.clip_names().take(clips).filter_map(|name| model.find_clip(name, None).ok());
        let clips: Vec<Arc<Clip>> = found
            .map(|found| bake.map_or_else(|| found.clip().clone(), |rate| baked(found.clip(), rate).into()))
            .collect();
        let layer = |(index, clip): (usize, &Arc<Clip>)| {
            let mut layer = Layer::new(true);
            layer.weight = 1.0 / (index + 1) as f32;
            layer.cue(Play::looped(index, clip.duration), false, &Rig::new(&model.figure.skeleton, &clips));
            layer
        };
        Self::playing(model, clips.iter().enumerate().map(layer).collect(), clips, Locomotion::NONE)
    }

    pub fn of(character: &Character) -> Self {
        let actor = &character.actor;
        Self::playing(&actor.model, actor.layers.clone(), actor.clips.to_vec(), actor.locomotion.clone())
    }

    fn playing(model: &Model, layers: Vec<Layer>, clips: Vec<Arc<Clip>>, locomotion: Locomotion) -> Self {
        let mut stages = Self {
            figure: model.figure.clone(),
            clips,
            locomotion,
            layers,
            time: 0.0,
            evaluator: Evaluator::new(),
            world: World::default(),
            palette: vec![SkinMatrix::default(); model.figure.bindings().len()],
        };
        stages.mix();
        stages.place();
        stages
    }

    pub fn characters(&self) -> usize {
        1
    }

    pub fn mix(&mut self) {
        self.time += 1.0 / 60.0;
        let rig = Rig { locomotion: &self.locomotion, ..Rig::new(&self.figure.skeleton, &self.clips) };
        self.evaluator.mix(&rig, &self.layers, self.time);
    }

    pub fn place(&mut self) {
        self.evaluator.place(&self.figure.skeleton, &to_skin_matrix(&glam::Mat4::IDENTITY), &[], &mut self.world);
    }

    pub fn skin(&mut self) {
        self.evaluator.skin(&self.world, self.figure.bindings(), &mut self.palette);
    }
}
