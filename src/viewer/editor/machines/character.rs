//! Builds a first machine from a pack's names and gaits: move, jump, fall, land and attack.

use super::edits::add_machine;
use super::roles::Roles;
use crate::animation::Looping;
use crate::animation::root_motion::RootMotion;
use crate::error::{Result, ensure};
use crate::scene::file::{ANY, ActorSpec, Machine, SampleSpec, Space, State, Transition};
use crate::scene::{Actor, Cue, Scene};
use crate::text;
use crate::viewer::editor::clips::follow_footfalls;
use crate::viewer::editor::focus::{Focus, tidy};
use crate::viewer::editor::jobs::{Done, Job, Kind};

/// Driving pairs these parameters by their names.
const SPEED: &str = "speed";
const GROUNDED: &str = "grounded";
const VERTICAL_SPEED: &str = "vertical_speed";
const MOVE: &str = "Move";
/// Between the places of the states in the graph.
const GRID: [f32; 2] = [150.0, 66.0];
/// A jump's height, as a share of the model's size.
const JUMP: f32 = 0.4;
/// Metres a second, for gaits whose own speed cannot be measured.
const USUAL_SPEEDS: [f64; 3] = [1.5, 4.0, 6.5];
/// Of a pack whose names tell nothing, this many clips are measured.
const MAX_MEASURED: usize = 64;

pub fn job() -> Job {
    Job::new(Kind::Rebuilding, |base, _| make(&base.scene, base.actor))
}

fn make(scene: &Scene, actor_index: usize) -> Result<Done> {
    let focus = Focus { scene, actor_index, layer: 0, time: 0.0 };
    ensure!(focus.machine().is_none(), "the first layer has a machine already; remove that first");
    let (actor, mut spec) = (focus.actor(), scene.spec.clone());
    let roles = Roles::of(actor.model.listing().entries.iter().map(|entry| entry.name.as_str()));
    let mut maker = Maker { actor, spec: &mut spec.actors[actor_index], machine: Machine::new() };
    maker.add_moving(&roles)?;
    let can_jump = maker.add_jumping(&roles)?;
    maker.add_attacks(&roles.attacks);
    let machine = maker.machine;
    add_machine(focus, &mut spec, machine);
    let keys = [(can_jump, ", Space jumps"), (!roles.attacks.is_empty(), ", J attacks")];
    let keys: String = keys.into_iter().filter_map(|(has_it, key)| has_it.then_some(key)).collect();
    let lacking = if can_jump { "" } else { ". No clip is named like a jump" };
    Ok(Done::added(
        scene.rebuilt(spec)?,
        format!("Made a character. Press Enter to drive: W A S D moves{keys}{lacking}"),
    ))
}

struct Maker<'a> {
    actor: &'a Actor,
    spec: &'a mut ActorSpec,
    machine: Machine,
}

/// Seconds into a clip at which the hips pass their standing height on the way up, are highest, and pass it again.
struct Leap {
    take_off: f64,
    apex: f64,
    touch_down: f64,
    end: f64,
}

impl Maker<'_> {
    fn add_state(&mut self, state: State, [column, row]: [u8; 2]) {
        self.machine
            .states
            .push(State { position: Some([f32::from(column) * GRID[0], f32::from(row) * GRID[1]]), ..state });
    }

    fn add_action(&mut self, trigger: &str, key: &str, button: &str, jump: Option<f64>) {
        let actions = &mut self.spec.actions;
        let name = text::unused_name(trigger, |name| actions.iter().any(|action| action.name.as_deref() == Some(name)));
        self.machine.triggers.push(trigger.into());
        actions.push(Cue {
            name: Some(name),
            key: Some(key.into()),
            button: Some(button.into()),
            jump,
            ..Cue::fire(trigger)
        });
    }

    /// Forwards, in metres a second; 0 if it cannot be told.
    fn speed_of(&self, clip: &str) -> Result<f64> {
        let (model, up) = (&self.actor.model, self.actor.up);
        let velocity = up.on_the_ground(model.gait_of(&model.find_clip(clip, None)?, up.ground()).velocity);
        let is_forwards = velocity.dot(up.on_the_ground(self.actor.forward())) > 0.8 * velocity.length();
        Ok(if is_forwards { velocity.length() } else { 0.0 })
    }

    /// The slowest and the fastest of the clips that step forwards.
    fn measured_gaits(&self) -> Vec<String> {
        let (model, listing) = (&self.actor.model, self.actor.model.listing());
        let steps = |name: &&String| model.find_clip(name, None).is_ok_and(|found| self.actor.is_a_gait(&found));
        let names = listing.entries.iter().take(MAX_MEASURED).map(|entry| &entry.name).filter(steps);
        let mut gaits: Vec<(f64, &String)> =
            names.filter_map(|name| Some((self.speed_of(name).ok().filter(|speed| *speed > 0.0)?, name))).collect();
        gaits.sort_by(|a, b| a.0.total_cmp(&b.0));
        gaits.first().into_iter().chain(gaits.last()).map(|(_, name)| (*name).clone()).collect()
    }

    /// A space that the actor has already is used as it is.
    fn add_moving(&mut self, roles: &Roles) -> Result<()> {
        if self.spec.spaces.is_empty() {
            let gaits = if roles.gaits.is_empty() { self.measured_gaits() } else { roles.gaits.clone() };
            ensure!(
                roles.idle.is_some() || !gaits.is_empty(),
                "no clip is named like an idle, a walk or a run, and none takes steps; drag clips into the graph instead"
            );
            let sample = |clip: &String, at: Option<f64>| SampleSpec {
                clip: clip.clone(),
                at: at.map(|at| vec![at]),
                ..SampleSpec::default()
            };
            let (mut samples, mut fastest) =
                (Vec::from_iter(roles.idle.iter().map(|idle| sample(idle, Some(0.0)))), 0.0);
            for (clip, usual) in gaits.iter().zip(USUAL_SPEEDS) {
                let measured = Some(self.speed_of(clip)?).filter(|speed| *speed > 0.0);
                if measured.unwrap_or(usual) > fastest * 1.1 {
                    fastest = measured.unwrap_or(usual);
                    samples.push(sample(clip, measured.is_none().then_some(usual)));
                }
            }
            follow_footfalls(&self.actor.model, self.spec, samples.iter().map(|sample| sample.clip.as_str()));
            let name = text::unused_name("move", |name| self.actor.model.look_up(name, None).is_ok());
            self.spec.spaces.push(Space { parameters: vec![SPEED.into()], samples, ..Space::new(name) });
        }
        self.spec.parameters.entry(SPEED.into()).or_insert(0.0);
        self.spec.root_motion = RootMotion::Drive;
        self.add_state(State::new(MOVE).play(&self.spec.spaces[0].name), [1, 1]);
        Ok(())
    }

    fn leap_of(&self, name: &str) -> Result<Leap> {
        const SAMPLES: usize = 60;
        let (found, skeleton) = (self.actor.model.find_clip(name, None)?, &self.actor.model.figure.skeleton);
        let (clip, trunk) = (found.clip(), self.actor.trunk().unwrap_or(0));
        let time = |sample: usize| f64::from(clip.duration) * sample as f64 / SAMPLES as f64;
        let height = |sample: usize| {
            clip.world(skeleton, time(sample) as f32)
                .get(trunk)
                .map_or(0.0, |hips| hips.w_axis.truncate().dot(self.actor.up.axis()))
        };
        let heights: Vec<f32> = (0..=SAMPLES).map(height).collect();
        let apex = (1..SAMPLES).max_by(|&a, &b| heights[a].total_cmp(&heights[b])).unwrap_or(1);
        let take_off = (0..apex).rfind(|&sample| heights[sample] <= heights[0]).unwrap_or(0);
        let touch_down = (apex + 1..SAMPLES)
            .find(|&sample| heights[sample] <= heights[SAMPLES])
            .unwrap_or(SAMPLES - 1)
            .max(apex + 1);
        let [take_off, apex, touch_down, end] = [take_off, apex, touch_down, SAMPLES].map(time).map(tidy);
        Ok(Leap { take_off, apex, touch_down, end })
    }

    /// The parts that have no clip of their own are cut from a whole jump. Returns whether there was anything to play.
    fn add_jumping(&mut self, roles: &Roles) -> Result<bool> {
        let once = |state: &str, clip: &str| State::new(state).play(clip).looping(Looping::Once);
        let whole = roles.whole_jump.as_ref().map(|clip| self.leap_of(clip).map(|leap| (clip, leap))).transpose()?;
        let part = |state: &str, range: fn(&Leap) -> [f64; 2]| {
            whole.as_ref().map(|(clip, leap)| State { range: Some(range(leap)), ..once(state, clip) })
        };
        // The character leaves the ground at once, so its crouch is left out.
        let own_start = roles
            .take_off
            .as_ref()
            .map(|clip| self.leap_of(clip).map(|leap| once("Jump", clip).range(leap.take_off, leap.end)))
            .transpose()?;
        let jump = own_start.or_else(|| part("Jump", |leap| [leap.take_off, leap.apex]));
        let own_fall = roles.in_the_air.as_ref().map(|clip| State::new("Fall").play(clip));
        let fall = own_fall.or_else(|| part("Fall", |leap| [leap.apex, leap.touch_down]));
        let land = roles
            .landing
            .as_ref()
            .map(|clip| once("Land", clip))
            .or_else(|| part("Land", |leap| [leap.touch_down, leap.end]));
        let airborne: Vec<State> = jump.into_iter().chain(fall).collect();
        let (Some(first), Some(last)) = (airborne.first(), airborne.last()) else { return Ok(false) };

        let (moves, mut ways) =
            (format!("{SPEED} > 0.1"), vec![Transition::new(ANY, &first.name).when("jump").fade(0.08)]);
        if airborne.len() > 1 {
            ways.push(Transition::new(&first.name, &last.name).when(format!("{VERTICAL_SPEED} <= 0")).fade(0.2));
        }
        ways.push(Transition::new(MOVE, &last.name).when(format!("not {GROUNDED}")).fade(0.2));
        let back = Transition::new(&last.name, MOVE).when(GROUNDED).fade(0.15);
        ways.push(if land.is_some() { back.when(&moves) } else { back });
        if let Some(land) = land {
            ways.push(Transition::new(&last.name, "Land").when(GROUNDED).fade(0.08));
            ways.push(Transition::new("Land", MOVE).when(moves).fade(0.2));
            ways.push(Transition::new("Land", MOVE).exit(0.7).fade(0.25));
            self.add_state(land, [2, 0]);
        }
        self.machine.transitions.append(&mut ways);
        airborne.into_iter().zip(0..).for_each(|(state, column)| self.add_state(state, [column, 0]));
        self.spec.parameters.extend([(GROUNDED.into(), 1.0), (VERTICAL_SPEED.into(), 0.0)]);
        let size = self.actor.model.figure.rest_size() * self.actor.placement.x_axis.length();
        self.add_action(
            "jump",
            "Space",
            "South",
            Some((f64::from((JUMP * size).clamp(0.1, 3.0)) * 100.0).round() / 100.0),
        );
        Ok(true)
    }

    /// A press during one attack gives the next.
    fn add_attacks(&mut self, clips: &[String]) {
        let mut before = MOVE.to_owned();
        for (clip, column) in clips.iter().zip(0..) {
            let name = if clips.len() > 1 { format!("Attack {}", column + 1) } else { "Attack".to_owned() };
            let attack = Transition::new(&before, &name).when("attack").fade(0.1);
            self.machine.transitions.push(if column > 0 { attack.during(0.5, 0.85) } else { attack });
            self.machine.transitions.push(Transition::new(&name, MOVE).exit(0.85).fade(0.2));
            self.add_state(State::new(&name).play(clip).looping(Looping::Once), [column, 2]);
            before = name;
        }
        if !clips.is_empty() {
            self.add_action("attack", "J", "West", None);
        }
    }
}
