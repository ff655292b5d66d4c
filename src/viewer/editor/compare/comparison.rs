//! An earlier export, a baseline or clips before their clean-up, shown against the scene.

use std::collections::HashMap;
use std::path::PathBuf;

use image::RgbaImage;

use crate::error::Result;
use crate::inspect::changes::{Change, Local, Pairing, Tolerance};
use crate::inspect::diff::TOLERANCE_DEGREES;
use crate::inspect::pose::{self, ActorRecord};
use crate::library::ClipSpec;
use crate::render::{Look, Mark};
use crate::scene::file::SceneSpec;
use crate::scene::{Cue, Frame, Models, Pose, Scene};
use crate::viewer::editor::actors::edits::forget_missing_nodes;
use crate::viewer::editor::focus::Focus;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    SideBySide,
    Overlaid,
    /// A baseline's own picture, beside the scene.
    Stored,
}

/// One line of what differs.
pub struct Difference {
    pub title: String,
    pub message: String,
    /// The clip that shows it, and the time at which it is plainest.
    pub moment: Option<(String, f64)>,
}

pub enum Old {
    /// The first actor with these files. `names` has the old name of each clip that has another.
    Export { given: PathBuf, model: String, clips: Vec<String>, names: HashMap<String, String> },
    /// An actor with other entries for some of its clips. Each is the old one, and then the new.
    Entries { actor: usize, entries: Vec<[ClipSpec; 2]> },
    Baseline {
        path: PathBuf,
        pose: Vec<ActorRecord>,
        /// A moment between the frames has none.
        picture: Option<RgbaImage>,
    },
}

/// A bone that is elsewhere now.
pub struct Moved {
    /// In the old model and in the new.
    pub nodes: [usize; 2],
    pub change: Change,
    /// How many times the tolerance.
    excess: f32,
}

pub struct Comparison {
    pub old: Old,
    pub titles: [String; 2],
    pub layout: Layout,
    pub differences: Vec<Difference>,
    pub scene: Scene,
    pub frame: Frame,
    /// Of the selected actor, the largest first.
    pub moved: Vec<Moved>,
    pub actor: usize,
}

impl Comparison {
    /// `scene` has the old files loaded.
    pub fn new(old: Old, titles: [String; 2], differences: Vec<Difference>, scene: Scene) -> Self {
        Self {
            old,
            titles,
            layout: Layout::SideBySide,
            differences,
            frame: scene.frame_at(0.0),
            scene,
            moved: Vec::new(),
            actor: 0,
        }
    }

    pub fn has_a_picture(&self) -> bool {
        matches!(self.old, Old::Baseline { picture: Some(_), .. })
    }

    /// Whether the clean-up that it shows has been undone, or edited further.
    pub fn is_outdated_by(&self, scene: &Scene) -> bool {
        let Old::Entries { actor, entries } = &self.old else { return false };
        let holds = |known: &[ClipSpec], new: &ClipSpec| {
            known.iter().find(|entry| entry.name == new.name).map_or(new.says_nothing(), |entry| entry == new)
        };
        scene
            .spec
            .actors
            .get(*actor)
            .is_none_or(|actor| !entries.iter().all(|[_, new]| holds(&actor.clip_entries, new)))
    }

    /// Call when the scene has been replaced: the old side plays the same, as far as it can.
    pub fn follow(&mut self, scene: &Scene) -> Result<()> {
        self.scene = match &self.old {
            Old::Baseline { pose, .. } => pose::staged(pose, scene),
            Old::Entries { actor, entries } => {
                let mut spec = scene.spec.clone();
                let known = &mut spec.actors[*actor].clip_entries;
                for [old, _] in entries {
                    match known.iter_mut().find(|entry| entry.name == old.name) {
                        Some(entry) => entry.clone_from(old),
                        None => known.push(old.clone()),
                    }
                }
                Scene::build(spec, &scene.folder, &mut Models::of(&self.scene).and_those_of(scene))?
            }
            Old::Export { model, clips, names, .. } => {
                let (mut spec, mut models) = (scene.spec.clone(), Models::of(&self.scene).and_those_of(scene));
                spec.actors[0].model.clone_from(model);
                spec.actors[0].clips.clone_from(clips);
                spec.rename_clips(0, |name| names.get(name).cloned());
                leave_out_what_it_lacks(&mut spec, &mut models, scene)?;
                Scene::build(spec, &scene.folder, &mut models)?
            }
        };
        Ok(())
    }

    /// Once a frame, after the scene has been posed.
    pub fn pose(&mut self, focus: Focus, new: &Pose, look: &Look) {
        look.pose(&self.scene, focus.time, &mut self.frame);
        self.actor = focus.actor_index;
        self.moved.clear();
        let Some(old) = self.frame.poses.get(self.actor) else { return };
        let (skeleton, tolerance) = (&new.figure.skeleton, Tolerance::new(TOLERANCE_DEGREES, look.setting.size));
        for (from, to) in Pairing::new(old.figure.skeleton.names(), skeleton.names()).pairs {
            let parent = new.world(skeleton.parent(to).unwrap_or(skeleton.whole_model()));
            let change = Change::between(local(old, from), local(new, to), &parent, tolerance);
            self.moved.extend(change.map(|(change, excess)| Moved { nodes: [from, to], change, excess }));
        }
        self.moved.sort_by(|a, b| b.excess.total_cmp(&a.excess));
    }

    /// A clip that was turned or cut is elsewhere now, so the old side's camera stands by the old body.
    pub fn look_at_the_old(&self, new: &Pose, look: &Look) -> Look {
        let mut look = Look { marks: self.marks(0), bone: None, ..look.clone() };
        let is_moved =
            |[old, new]: &[ClipSpec; 2]| old.face_forward != new.face_forward || old.find_loop != new.find_loop;
        if let Old::Entries { entries, .. } = &self.old
            && entries.iter().any(is_moved)
            && let Some((old, feet)) = self
                .frame
                .poses
                .get(self.actor)
                .zip(self.scene.actors.get(self.actor).and_then(|actor| actor.model.feet()))
            && feet.hips < new.figure.skeleton.len()
        {
            look = look.shifted((old.position(feet.hips) - new.position(feet.hips)).with_y(0.0));
        }
        look
    }

    /// For the old side, 0, or the new, 1.
    pub fn marks(&self, side: usize) -> Vec<Mark> {
        self.moved.iter().map(|moved| Mark { actor: self.actor, node: moved.nodes[side], heat: moved.heat() }).collect()
    }
}

impl Moved {
    /// From 0 at half a degree to 1 at ten, or what counts as much.
    pub fn heat(&self) -> f32 {
        ((self.excess * TOLERANCE_DEGREES / 0.5).ln() / 20.0_f32.ln()).clamp(0.0, 1.0)
    }
}

fn local(pose: &Pose, node: usize) -> Local<'_> {
    let skeleton = &pose.figure.skeleton;
    let weights = if skeleton.nodes()[node].holds_expressions { 0..0 } else { skeleton.weight_range(node) };
    Local { transform: pose.local_transform(node), morph_weights: &pose.morph_weights[weights] }
}

/// In place of a clip that the old export does not have, its layer stops.
fn leave_out_what_it_lacks(spec: &mut SceneSpec, models: &mut Models, scene: &Scene) -> Result<()> {
    let actor = &mut spec.actors[0];
    let model = models.get(&actor.request(&scene.folder))?;
    actor.clip_files.clear();
    forget_missing_nodes(actor, &model);
    let model = actor.edited(&model).unwrap_or_else(|_| {
        actor.clip_entries.clear();
        model
    });
    let has = |clip: &str| model.look_up(clip, None).is_ok();
    actor.keep_clips(has);
    spec.forget_unused_names(0);
    let (first, spaces) = (spec.actors[0].name.clone(), spec.actors[0].spaces.clone());
    let cues = spec.cues.iter_mut().filter(|cue| cue.actor.as_ref().is_none_or(|name| *name == first));
    for cue in cues.chain(&mut spec.actors[0].actions) {
        if cue.play.as_ref().is_some_and(|name| !has(name) && spaces.iter().all(|space| space.name != *name)) {
            *cue = Cue { play: None, stop: true, ..cue.clone() };
        }
    }
    Ok(())
}
