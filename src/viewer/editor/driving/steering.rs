//! Keys, a gamepad and the pad become cues that set parameters, so what was driven is a scene like any other.

use glam::{DVec2, Vec2, Vec3};

use super::Gaits;
use super::errands::Errands;
use crate::animation::root_motion::RootMotion;
use crate::render::Camera;
use crate::scene::Cue;
use crate::scene::file::SceneSpec;
use crate::scene::file::pairing::Role;
use crate::text::rounded;
use crate::viewer::editor::cues::{is_from_gait_to_gait, list};
use crate::viewer::editor::focus::{Focus, tidy};

/// What the driver's hands say.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stick {
    /// To the right and forward, up to a length of 1.
    pub way: Vec2,
    /// To the left, from −1 to 1.
    pub turn: f32,
    /// Its length sets the pace, as on a gamepad.
    pub is_analog: bool,
    pub hurries: bool,
}

impl Stick {
    pub fn is_at_rest(&self) -> bool {
        self.way == Vec2::ZERO && self.turn == 0.0
    }
}

/// Seconds in which the character takes up a new pace and heading.
const RESPONSE: f64 = 0.3;
/// Seconds between the cues of something that moves all the time: a stick, the pad's point or the camera.
const INTERVAL: f64 = 0.1;
/// Degrees a second, with Q or E held.
const TURN_RATE: f64 = 120.0;
/// A held turn is cued this many seconds ahead, and again half way there.
const TURN_AHEAD: f64 = 2.0;

/// What was last cued, and when.
#[derive(Clone, Copy, Default)]
struct Sent {
    stick: Stick,
    at: f64,
    point: Option<DVec2>,
    heading: Option<f64>,
    turned_at: f64,
}

struct Driven {
    layer: usize,
    /// `None` for a machine that has only a speed to go by.
    space: Option<String>,
    errands: Option<Errands>,
}

impl Driven {
    /// A machine comes first, and then a space that plays.
    fn of(focus: Focus) -> Option<Self> {
        let actor = focus.actor();
        if let Some((running, errands)) = actor
            .machines
            .iter()
            .enumerate()
            .find_map(|(machine, running)| Some((running, Errands::of(actor, machine)?)))
        {
            let play = running.spec.goal(&errands.gaits[0]).map(|state| running.run.machine.states[state]);
            let space = play.and_then(|play| play.source.space()).map(|space| actor.space_names()[space].clone());
            return Some(Self { layer: running.layer, space, errands: Some(errands) });
        }
        let layers = || [focus.layer].into_iter().chain(0..actor.layers.len());
        let playing = |layer: usize| focus.on_layer(layer).playing_space();
        let of_states = |layer: usize| {
            actor.machines[actor.machine_on(layer)?].run.machine.states.iter().find_map(|play| play.source.space())
        };
        let in_a_machine =
            layers().find_map(|layer| Some((layer, of_states(layer).map(|first| playing(layer).unwrap_or(first))?)));
        let by_speed =
            actor.machines.first().filter(|_| actor.paired(Role::Speed).or(actor.paired(Role::Moving)).is_some());
        let (layer, space) = match in_a_machine.or_else(|| layers().find_map(|layer| Some((layer, playing(layer)?)))) {
            Some(found) => found,
            None if by_speed.is_some() => return Some(Self { layer: by_speed?.layer, space: None, errands: None }),
            None => (0, 0),
        };
        Some(Self { layer, space: Some(actor.space_names().get(space)?.clone()), errands: None })
    }
}

#[derive(Default)]
pub struct Driving {
    /// `None` while it is off.
    driven: Option<Driven>,
    /// The time at which it was switched on.
    began: Option<f64>,
    cruise: usize,
    sent: Sent,
    /// The state that a machine with errands was last sent to.
    errand: Option<String>,
    /// A point of the pad that came too soon after the last, with its space.
    held_point: Option<(usize, [f64; 2])>,
}

/// The cue that puts a space's parameters at a point, and tells a machine the speed.
fn setting(focus: Focus, space: Option<usize>, point: [f64; 2], fade: f64) -> Cue {
    let actor = focus.actor();
    let parameters = space.map_or(&[][..], |space| &actor.locomotion.spaces[space].parameters);
    let names = parameters.iter().map(|&index| actor.parameter_names()[index].clone());
    let mut cue = Cue { set: names.zip(point).collect(), fade: (fade > 0.0).then_some(fade), ..Cue::default() };
    if let Some(speed) = actor.paired(Role::Speed).filter(|_| !actor.machines.is_empty()) {
        cue.set.entry(speed.clone()).or_insert(rounded(DVec2::from(point).length()));
    }
    // A game's script sets these too, and a graph may start with them off.
    let in_the_air = actor.paired(Role::Grounded).filter(|name| actor.is_zero(name, f64::MAX));
    for name in actor.stopping_parameters(f64::MAX).chain(in_the_air) {
        cue.set.entry(name.clone()).or_insert(1.0);
    }
    cue
}

impl Driving {
    pub fn is_on(&self) -> bool {
        self.driven.is_some()
    }

    pub fn cruise(&self) -> usize {
        self.cruise
    }

    pub fn set_cruise(&mut self, cruise: usize) {
        self.cruise = cruise;
    }

    /// Whether [`Self::steer`] has anything to hear of this stick.
    pub fn minds(&self, stick: Stick) -> bool {
        self.is_on() && !(stick.is_at_rest() && self.sent.stick.is_at_rest())
    }

    /// Whether a hand has just moved, which a paused clock should not sleep through.
    pub fn is_news(&self, stick: Stick) -> bool {
        !stick.is_at_rest() && self.sent.stick.is_at_rest()
    }

    fn space(&self, focus: Focus) -> Option<usize> {
        let name = self.driven.as_ref()?.space.as_ref()?;
        focus.actor().space_names().iter().position(|known| known == name)
    }

    /// `None` if it is off, or what it drove is gone.
    pub fn gaits(&self, focus: Focus) -> Option<Gaits> {
        match self.driven.as_ref()? {
            Driven { space: Some(_), errands, .. } => {
                let stands_elsewhere = errands.as_ref().is_some_and(|errands| !errands.gaits.contains(&errands.idle));
                let gaits = Gaits::of(focus.actor(), self.space(focus)?);
                Some(if stands_elsewhere { gaits.all_moving() } else { gaits })
            }
            Driven { layer, .. } => Some(Gaits::of_states(focus.actor(), focus.actor().machine_on(*layer)?)),
        }
    }

    pub fn can_start(focus: Focus) -> bool {
        Driven::of(focus).is_some()
    }

    /// The scene with the character standing ready; `None` if it has nothing to drive.
    pub fn start(&mut self, focus: Focus) -> Option<SceneSpec> {
        let layer = self.driven.insert(Driven::of(focus)?).layer;
        self.sent = Sent::default();
        self.began = None;
        self.errand = None;
        let mut spec = focus.scene.spec.clone();
        spec.actors[focus.actor_index].root_motion = RootMotion::Drive;
        let is_ready = focus.on_layer(layer).playing_space().is_some() || focus.actor().machine_on(layer).is_some();
        // The rest of a take stays as it is until a key is pressed.
        if !is_ready || focus.scene.latest_cue <= focus.time {
            let stand = setting(focus, self.space(focus), self.gaits(focus)?.still.into(), RESPONSE);
            let cues = self.rejoin(focus).into_iter().chain([stand]);
            list::insert(focus, &mut spec, cues.map(|cue| (focus.actor_index, cue)).collect(), false);
        }
        self.began = Some(tidy(focus.time));
        Some(spec)
    }

    pub fn stop(&mut self) {
        self.driven = None;
    }

    /// The cue that brings the space or the machine back, if its layer plays something else.
    fn rejoin(&self, focus: Focus) -> Option<Cue> {
        let Driven { layer, space: name, errands: None } = self.driven.as_ref()? else { return None };
        let focus = focus.on_layer((*layer).min(focus.actor().layers.len() - 1));
        // A clip, such as a jump, plays through once. One that was looping before the drive began does not.
        let is_busy = focus.playing().is_some_and(|(_, play)| {
            let (whole, is_once) = (play.timing.end_after(0.0), play.timing.looping == crate::animation::Looping::Once);
            let is_wanted = is_once
                || (play.source.clip().is_some()
                    && self.began.is_some_and(|began| play.at >= began)
                    && whole.is_finite());
            is_wanted && play.at + whole - focus.time > RESPONSE.min(whole / 3.0)
        });
        let is_elsewhere = focus.playing_space() != self.space(focus);
        if let Some(machine) = focus.machine() {
            let states = &focus.actor().machines[machine].spec.states;
            let state = states.iter().find(|state| name.is_none() || state.source() == name.as_ref());
            // Once the drive has begun, a machine that runs is left to itself.
            let is_suspended = focus.actor().visit(machine, focus.time).is_none();
            let must_go = if is_suspended { !is_busy } else { self.began.is_none() && is_elsewhere };
            if let Some(state) = state {
                return must_go.then(|| Cue { layer: focus.layer_name(), ..Cue::goto(&state.name).fade(RESPONSE) });
            }
        }
        let name = name.as_ref()?;
        (is_elsewhere && !is_busy).then(|| Cue {
            layer: focus.layer_name(),
            sync: is_from_gait_to_gait(focus, name).then_some(true),
            ..Cue::play(name).fade(RESPONSE)
        })
    }

    /// What a game's script would tell the machine now: the state to go to, and whether the character moves.
    pub fn errands(&mut self, focus: Focus) -> Vec<Cue> {
        let (Some(driven), actor) = (&self.driven, focus.actor()) else { return Vec::new() };
        let moves = self.sent.stick.way != Vec2::ZERO;
        let flags = [(Role::Moving, moves), (Role::Still, !moves)].into_iter().filter_map(|(role, is_on)| {
            let name = actor
                .paired(role)
                .filter(|name| !actor.machines.is_empty() && actor.is_zero(name, f64::MAX) == is_on)?;
            Some(Cue::set(name, is_on.into()))
        });
        let gait = moves.then_some(self.cruise + usize::from(self.sent.stick.hurries));
        let wanted = driven.errands.as_ref().map(|errands| errands.wanted(actor, focus.time, gait).clone());
        let is_new = std::mem::replace(&mut self.errand, wanted.clone()) != wanted;
        let layer = focus.on_layer(driven.layer.min(actor.layers.len() - 1)).layer_name();
        flags.chain(wanted.filter(|_| is_new).map(|state| Cue { layer, ..Cue::goto(state) })).collect()
    }

    /// The cues that a stick calls for now.
    pub fn steer(&mut self, stick: Stick, focus: Focus, camera: &Camera) -> Vec<Cue> {
        let Some(gaits) = self.gaits(focus) else { return Vec::new() };
        let (space, now, before) = (self.space(focus), tidy(focus.time), self.sent);
        let is_sudden = stick.is_at_rest() != before.stick.is_at_rest() || (!stick.is_analog && stick != before.stick);
        if !is_sudden && (before.at..before.at + INTERVAL).contains(&now) {
            return Vec::new();
        }
        let mut cues: Vec<Cue> = self.rejoin(focus).filter(|_| !stick.is_at_rest()).into_iter().collect();
        let point = self.point_for(stick, &gaits);
        let heading = (!gaits.is_planar && stick.way != Vec2::ZERO).then(|| heading_for(stick.way, focus, camera));
        let has_moved = before.point.is_none_or(|old| old.distance(point) > 0.02 * old.length().max(point.length()));
        let has_turned = heading.is_some_and(|new| before.heading.is_none_or(|old| (new - old).abs() > 1.0));
        if is_sudden || has_moved || has_turned {
            cues.push(Cue { heading, ..setting(focus, space, point.into(), RESPONSE) });
            self.sent = Sent { at: now, point: Some(point), heading, ..before };
        }
        let turn = if heading.is_some() { 0.0 } else { stick.turn };
        let is_due = turn != 0.0 && !(before.turned_at..before.turned_at + TURN_AHEAD / 2.0).contains(&now);
        let has_changed = (turn - before.stick.turn).abs() > 0.05 || (turn == 0.0) != (before.stick.turn == 0.0);
        if heading.is_none() && (is_due || has_changed) {
            let ahead =
                focus.actor().locomotion.heading.value(now).to_degrees() + f64::from(turn) * TURN_RATE * TURN_AHEAD;
            cues.push(Cue {
                heading: Some(rounded(ahead)),
                fade: (turn != 0.0).then_some(TURN_AHEAD),
                ..Cue::default()
            });
            self.sent.turned_at = now;
            self.sent.at = now;
        }
        self.sent.stick = Stick { turn: if has_changed { turn } else { before.stick.turn }, ..stick };
        cues
    }

    fn point_for(&self, stick: Stick, gaits: &Gaits) -> DVec2 {
        let way = stick.way.as_dvec2();
        if way == DVec2::ZERO {
            return gaits.still;
        }
        if stick.is_analog {
            return gaits.analog(way).map(rounded);
        }
        let points = gaits.towards(way);
        points.get(self.cruise + usize::from(stick.hurries)).or(points.last()).map_or(gaits.still, |at| at.map(rounded))
    }

    pub fn hold_point(&mut self, space: usize, point: [f64; 2]) {
        self.held_point = Some((space, point.map(rounded)));
    }

    /// The cue for the pad's point, once it is due. While paused it takes effect at once.
    pub fn release_point(&mut self, focus: Focus, is_paused: bool) -> Option<Cue> {
        let now = tidy(focus.time);
        let is_due = is_paused || !(self.sent.at..self.sent.at + INTERVAL).contains(&now);
        let (space, point) = self.held_point.take_if(|_| is_due)?;
        let parameters = &focus.actor().locomotion.spaces.get(space)?.parameters;
        let is_there = |(&parameter, value): (&usize, f64)| {
            [now, f64::MAX].iter().all(|&time| focus.actor().locomotion.parameters[parameter].value(time) == value)
        };
        self.sent.at = now;
        let fade = if is_paused { 0.0 } else { INTERVAL };
        (!parameters.iter().zip(point).all(is_there)).then(|| setting(focus, Some(space), point, fade))
    }
}

/// Degrees that face the character where the stick points in the view, by the shorter turn.
fn heading_for(way: Vec2, focus: Focus, camera: &Camera) -> f64 {
    let (actor, right) = (focus.actor(), camera.rotation() * Vec3::X);
    let wanted = right * way.x + Vec3::Y.cross(right) * way.y;
    let facing = actor.turned(actor.forward(), focus.time);
    let turn = facing.cross(wanted).y.atan2(facing.with_y(0.0).dot(wanted)) * actor.placement.determinant().signum();
    ((actor.locomotion.heading.value(focus.time) + f64::from(turn)).to_degrees() * 10.0).round() / 10.0 + 0.0
}
