//! Fits a product to its file, and to the engine that will read it.

use glam::Quat;
use rayon::prelude::*;

use super::format::{Format, Target};
use super::outline::Outline;
use super::product::Product;
use crate::animation::root_motion::Ground;
use crate::authoring::handover::{self, Rescaled, RootBone, Scales};
use crate::authoring::reduce::Gauge;
use crate::authoring::{avatar, edit};
use crate::error::Result;
use crate::formats::{self, Reading};
use crate::library::RootEdit;
use crate::text;

/// As a share of the figure's size: what putting keys on frames may change without a word.
const UNNOTICED: f32 = 0.005;

impl Product {
    /// `rate` is the one that the user asked for.
    pub fn fit(&mut self, format: Format, target: Option<Target>, rate: Option<f64>, ground: Ground) -> Result<()> {
        if format != Format::Vrma {
            self.change_clips(avatar::as_plain_keys);
        }
        if matches!(format, Format::Glb | Format::Vrm | Format::Fbx | Format::Bvh) {
            self.put_travel_on_a_root_bone(ground)?;
        }
        self.change_clips(|figure, clip| handover::on_own_nodes(figure, clip, ground));
        match target {
            Some(Target::Unity | Target::Unreal) if !self.model.figure.is_from_fbx() => self.rescale(0.01)?,
            Some(Target::Godot) => {
                self.rescale(1.0)?;
                self.mark_loops();
            }
            Some(Target::Web) => self.is_packed = true,
            _ => {}
        }
        match format {
            Format::Fbx => {
                self.put_on_frames(rate);
                self.drop_resting_tracks();
            }
            Format::Glb | Format::Vrm => self.complete_skins(target)?,
            Format::Sequence | Format::Xnb => self.drop_placement(),
            Format::Npz => self.change_clips(|_, clip| {
                let (rate, mut clip) = (rate?, clip.clone());
                clip.inherited_rate = Some(rate as f32);
                Some(clip)
            }),
            Format::Vrma | Format::Bvh => {}
        }
        Ok(())
    }

    /// A rig with none gets one if any of the scene's clips asks for it, so that all its exports have one skeleton.
    fn put_travel_on_a_root_bone(&mut self, ground: Ground) -> Result<()> {
        let model = self.model.clone();
        let (own, hips) = (&model.figure, || model.body().bones.as_ref().ok().map(|bones| bones.hips));
        let mut edited = model.edits.all().filter(|(spec, _)| spec.root_motion == Some(RootEdit::RootBone));
        let Some(keyed) = edited.find_map(|(_, edited)| edit::root_of(own, edited.unedited()?, hips(), ground)) else {
            return Ok(());
        };
        // The first actor keeps its file indices, and its wrapper follows them.
        let in_the_product = |node: usize| {
            let file_index = if node == own.skeleton.whole_model() { node } else { own.skeleton.file_index(node) };
            self.figure.skeleton.by_file_index().get(file_index).copied().unwrap_or(self.figure.skeleton.whole_model())
        };
        let root = match handover::find_root_bone(own, keyed, ground) {
            Some(root) => in_the_product(root),
            None => {
                let added = RootBone::add(&self.figure, in_the_product(keyed))?;
                self.change_clips(|_, clip| Some(added.clip(clip)));
                self.figure = added.figure;
                self.losses.insert(format!(
                    "the rig has no root bone, so it gets one named {:?}; give the engine the model from this export",
                    self.figure.skeleton.name(added.node)
                ));
                added.node
            }
        };
        // The edit may have had only a bone at the height of the hips to give the travel to.
        self.change_clips(|figure, clip| {
            let has_travel_there =
                model.edits.lineage(&clip.name).any(|spec| spec.root_motion == Some(RootEdit::RootBone));
            has_travel_there.then(|| edit::on_this_root(&figure.skeleton, clip, root, ground)).flatten()
        });
        Ok(())
    }

    fn complete_skins(&mut self, target: Option<Target>) -> Result<()> {
        if let Some(figure) = handover::with_every_bone_in_a_skin(&self.figure)? {
            self.figure = figure;
        }
        // Godot does without the common root, and would have it in every track's path.
        if target != Some(Target::Godot)
            && let Some((figure, renumbering)) = handover::with_skins_under_one_root(&self.figure)?
        {
            self.change_clips(|_, clip| Some(renumbering.clip(clip)));
            self.figure = figure;
        }
        Ok(())
    }

    fn rescale(&mut self, metres_a_unit: f32) -> Result<()> {
        let rescaled = Rescaled::new(&self.figure, self.upright, metres_a_unit, Scales::Applied)?;
        self.change_clips(|_, clip| Some(rescaled.clip(clip)));
        (self.figure, self.upright) = (rescaled.figure, Quat::IDENTITY);
        let (nodes, bones) = (self.figure.skeleton.nodes(), self.figure.engine_bones());
        let uneven = nodes
            .iter()
            .zip(bones)
            .filter(|(node, is_bone)| *is_bone && !node.rest.scale.abs_diff_eq(glam::Vec3::ONE, 1e-3));
        let names = text::list(uneven.map(|(node, _)| &node.name));
        self.losses.extend((!names.is_empty()).then(|| format!("an uneven scale has to stay on these bones: {names}")));
        Ok(())
    }

    /// Godot loops a clip by its name.
    fn mark_loops(&mut self) {
        let model = self.model.clone();
        self.change_clips(|_, clip| {
            let entry = model.edits.lineage(&clip.name).next();
            let said = entry.and_then(|spec| spec.looping.or(spec.close_loop.then_some(true))).or(clip.loops);
            let is_marked = clip.name.to_lowercase().ends_with("loop");
            (!is_marked && said.unwrap_or_else(|| handover::is_a_cycle(clip))).then(|| {
                let mut marked = clip.clone();
                marked.name += "_loop";
                marked
            })
        });
    }

    /// At the rate that was asked for, or else at that of the densest clip.
    fn put_on_frames(&mut self, rate: Option<f64>) {
        let own = self.clips.iter().map(|take| take.clip.own_rate()).reduce(f64::max);
        self.rate = rate.map(|rate| formats::standard_rate(rate).unwrap_or(rate)).or(own).unwrap_or(self.rate);
        let (rate, gauge) = (self.rate, Gauge::new(&self.figure));
        let changes = self.clips.par_iter_mut().map(|take| {
            let (framed, has_keys_between) = handover::on_whole_frames(&take.clip, rate);
            let speed = if framed.duration > 0.0 { take.clip.duration / framed.duration } else { 1.0 };
            let error = has_keys_between.then(|| {
                let whole = edit::at_speed(&take.clip, speed);
                gauge.error(&whole, &framed, &whole.key_times(), f32::INFINITY)
            });
            let is_retimed = f64::from((take.clip.duration - framed.duration).abs()) * rate > 0.02;
            take.clip = framed.into();
            (take.clip.name.clone(), is_retimed.then_some((speed - 1.0).abs()), error.flatten())
        });
        let changes: Vec<(String, Option<f32>, Option<f32>)> = changes.collect();
        let summary = |found: Vec<(&String, f32)>| {
            let most = found.iter().map(|(_, amount)| *amount).reduce(f32::max)?;
            Some((text::short_list(found.into_iter().map(|(name, _)| name)), most))
        };
        let rate = text::rounded(rate);
        if let Some((names, most)) = summary(changes.iter().filter_map(|(name, by, _)| Some((name, (*by)?))).collect())
        {
            self.losses.insert(format!(
                "to end on a whole frame at {rate} a second, the speed changed by up to {:.1}% in {names}",
                most * 100.0
            ));
        }
        let noticed = UNNOTICED * self.figure.rest_size();
        let errors =
            changes.iter().filter_map(|(name, _, error)| Some((name, error.filter(|error| *error > noticed)?)));
        if let Some((names, most)) = summary(errors.collect()) {
            self.losses.insert(format!(
                "keys go on whole frames, at {rate} a second, and between them the pose is up to {} off in {names}; \
                 a higher --rate keeps more",
                text::distance(most)
            ));
        }
    }

    /// Reads back the skeleton as it will be written. Returns what to say of it, and whether that is a warning.
    pub fn compare_skeletons(&self, format: Format, model_name: &str) -> Result<(String, bool)> {
        let bare = Self {
            is_packed: false,
            rate: self.rate,
            ..Self::new(&self.model, self.figure.without_meshes(), self.upright)
        };
        let written = formats::read(&bare.encode(format, &[])?.0, &mut Reading::default())?.figure;
        let model = Outline::of(&self.model.figure, &self.model.figure.engine_bones());
        Ok(Outline::of(&written, &written.declared_bones()).compared_with(&model, model_name))
    }
}
