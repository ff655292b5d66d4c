//! Makes a blend space of some clips, each at its ground velocity, or removes one.

use glam::DVec2;

use crate::animation::locomotion::MAX_SAMPLES;
use crate::animation::root_motion::RootMotion;
use crate::error::{Result, ensure};
use crate::scene::file::{SampleSpec, SceneSpec, Space};
use crate::scene::{Actor, Cue, Scene};
use crate::text;
use crate::viewer::editor::clips::follow_footfalls;
use crate::viewer::editor::cues::list;
use crate::viewer::editor::focus::Focus;
use crate::viewer::editor::jobs::{Done, Job, Kind};
use crate::viewer::editor::{Editor, takes};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SpaceEdit {
    /// Of the selected clips.
    Make,
    Remove(usize),
}

impl Editor {
    pub(crate) fn edit_space(&mut self, edit: SpaceEdit) {
        match edit {
            SpaceEdit::Make => {
                let space = NewSpace {
                    clips: self.selection.clips().to_vec(),
                    layer: self.selection.layer(),
                    time: self.clock.time(),
                    is_recording: self.taking.is_recording(),
                };
                self.jobs.push(Job::new(Kind::Rebuilding, |base, _| space.add(&base.scene, base.actor)));
                self.selection.select_clips(Vec::new());
            }
            SpaceEdit::Remove(space) => self.change(without_space(self.focus(), space), false),
        }
    }
}

/// Its cues, its actions and the parameters that only it had go with it.
fn without_space(focus: Focus, space: usize) -> SceneSpec {
    let mut spec = focus.scene.spec.clone();
    let actor = &mut spec.actors[focus.actor_index];
    if space < actor.spaces.len() {
        let name = Some(actor.spaces.remove(space).name);
        let (gone, model) = (name.as_deref().unwrap_or_default(), &focus.actor().model);
        actor.keep_clips(|clip| clip != gone || model.look_up(clip, None).is_ok());
        actor.actions.retain(|action| action.play != name);
        spec.cues.retain(|cue| cue.play != name || focus.scene.spec.actor_of(cue) != Some(focus.actor_index));
        spec.forget_unused_names(focus.actor_index);
    }
    spec
}

/// Clips whose directions are within this many radians of each other differ by their speed alone.
const ONE_WAY: f64 = 0.5;
/// Velocities within this share of each other are one: the mix between them would be a switch.
const ONE_VELOCITY: f64 = 0.1;

struct NewSpace {
    clips: Vec<String>,
    layer: usize,
    time: f64,
    is_recording: bool,
}

struct Candidate {
    clip: String,
    point: DVec2,
    is_a_gait: bool,
    /// By its root, and not by what its feet say.
    travels: bool,
}

/// The clips that make a space, with their points, and those that do not fit into it.
struct Layout {
    kept: Vec<Candidate>,
    left_out: Vec<String>,
    is_planar: bool,
    /// If no clip's speed can be told, they are spaced evenly.
    is_measured: bool,
}

impl Layout {
    fn new(actor: &Actor, clips: Vec<String>) -> Result<Self> {
        let measure = |clip: String| {
            let found = actor.model.find_clip(&clip, None)?;
            let gait = actor.model.gait_of(&found, actor.up.ground());
            let (point, travels) = (actor.up.on_the_ground(gait.velocity), gait.velocity != gait.glide);
            Ok(Candidate { clip, point, is_a_gait: actor.is_a_gait(&found), travels })
        };
        let mut all: Vec<Candidate> = clips.into_iter().map(measure).collect::<Result<_>>()?;
        if all.iter().all(|candidate| candidate.point == DVec2::ZERO) {
            all.iter_mut().zip(0_u32..).for_each(|(candidate, place)| candidate.point.x = place.into());
            return Ok(Self { kept: all, left_out: Vec::new(), is_planar: false, is_measured: false });
        }
        // A fall or a dodge travels too.
        let has_gaits = all.iter().any(|candidate| candidate.is_a_gait);
        let is_a_stunt =
            |candidate: &mut Candidate| has_gaits && !candidate.is_a_gait && candidate.point != DVec2::ZERO;
        let mut left_out: Vec<String> = all.extract_if(.., is_a_stunt).map(|candidate| candidate.clip).collect();
        let moving = || all.iter().map(|candidate| candidate.point).filter(|point| *point != DVec2::ZERO);
        let is_planar = moving().any(|one| moving().any(|other| one.angle_to(other).abs() > ONE_WAY));
        if !is_planar {
            all.iter_mut().for_each(|candidate| candidate.point = DVec2::X * candidate.point.length());
        }
        // Of two at one velocity, the plainer name tends to be the plainer clip: "walk" before "walk crouching".
        all.sort_by_key(|candidate| (!candidate.clip.to_lowercase().contains("idle"), candidate.clip.len()));
        let mut kept: Vec<Candidate> = Vec::new();
        for candidate in all {
            let is_alike =
                |other: &Candidate| other.point.distance(candidate.point) <= ONE_VELOCITY * other.point.length();
            if kept.iter().any(is_alike) { left_out.push(candidate.clip) } else { kept.push(candidate) }
        }
        kept.sort_by(|a, b| a.point.length().total_cmp(&b.point.length()));
        Ok(Self { kept, left_out, is_planar, is_measured: true })
    }

    /// The slowest clip that moves, and on a plane moves forward.
    fn start(&self, forward: DVec2) -> DVec2 {
        let moving = || self.kept.iter().map(|candidate| candidate.point).filter(|point| *point != DVec2::ZERO);
        moving().find(|point| point.angle_to(forward).abs() < ONE_WAY).or(moving().next()).unwrap_or_default()
    }
}

impl NewSpace {
    /// The space plays at once.
    fn add(self, scene: &Scene, actor_index: usize) -> Result<Done> {
        ensure!(self.clips.len() <= MAX_SAMPLES, "a space holds at most {MAX_SAMPLES} clips");
        let (actor, mut spec) = (&scene.actors[actor_index], scene.spec.clone());
        let layout = Layout::new(actor, self.clips)?;
        let is_taken = |name: &str| spec.actors[actor_index].has_space(name) || actor.model.look_up(name, None).is_ok();
        let name = text::unused_name("move", is_taken);
        let said = match (layout.is_measured, &layout.left_out[..]) {
            (false, _) => format!("Made “{name}”. No clip's speed could be measured, so they are spaced evenly"),
            (_, []) => format!("Made “{name}”: drag the point, or press Enter to drive"),
            (_, left_out) => {
                format!("Made “{name}” without {}: no steps, or another clip's velocity", text::short_list(left_out))
            }
        };
        let parameters: Vec<String> =
            if layout.is_planar { vec!["x".into(), "z".into()] } else { vec!["speed".into()] };
        let start = layout.start(actor.up.on_the_ground(actor.forward()));
        let set = Cue { set: parameters.iter().cloned().zip(start.to_array()).collect(), ..Cue::default() };
        let sample = |Candidate { clip, point, .. }| SampleSpec {
            clip,
            at: (!layout.is_measured).then(|| vec![point.x]),
            ..SampleSpec::default()
        };
        // As authored, each clip would jump back at its own time.
        if actor.root_motion == RootMotion::Authored && layout.kept.iter().any(|candidate| candidate.travels) {
            spec.actors[actor_index].root_motion = RootMotion::Drive;
        }
        let clips = layout.kept.iter().map(|candidate| candidate.clip.as_str());
        follow_footfalls(&actor.model, &mut spec.actors[actor_index], clips);
        let samples = layout.kept.into_iter().map(sample).collect();

        let focus = Focus { scene, actor_index, layer: self.layer.min(actor.layers.len() - 1), time: self.time };
        let play = Cue { layer: focus.layer_name(), ..Cue::play(&name) };
        spec.actors[actor_index].spaces.push(Space { parameters, samples, ..Space::new(name) });
        list::insert(focus, &mut spec, vec![(actor_index, set), (actor_index, play)], false);
        if !self.is_recording {
            takes::mark_as_tried(&scene.spec, &mut spec);
        }
        Ok(Done::added(scene.rebuilt(spec)?, said))
    }
}
