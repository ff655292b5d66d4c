//! Keys, a gamepad and the pad become cues that set parameters, so what was driven is a scene like any other.

use glam::{DVec2, Vec2, Vec3};

use super::Gaits;
use crate::animation::root_motion::RootMotion;
use crate::render::Camera;
use crate::scene::Cue;
use crate::scene::file::SceneSpec;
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

#[derive(Default)]
pub struct Driving {
    /// The layer and the name of the space, while it is on.
    driven: Option<(usize, String)>,
    /// The time at which it was switched on.
    began: Option<f64>,
    cruise: usize,
    sent: Sent,
    /// A point of the pad that came too soon after the last, with its space.
    held_point: Option<(usize, [f64; 2])>,
}

/// The cue that puts a space's parameters at a point.
pub fn setting(focus: Focus, space: usize, point: [f64; 2], fade: f64) -> Cue {
    let actor = focus.actor();
    let names = actor.locomotion.spaces[space].parameters.iter().map(|&index| actor.parameter_names()[index].clone());
    Cue { set: names.zip(point).collect(), fade: (fade > 0.0).then_some(fade), ..Cue::default() }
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

    pub fn space(&self, focus: Focus) -> Option<usize> {
        let (_, name) = self.driven.as_ref()?;
        focus.actor().space_names().iter().position(|known| known == name)
    }

    /// The scene with the character standing ready in a space; `None` if it has none.
    pub fn start(&mut self, focus: Focus) -> Option<SceneSpec> {
        let mut layers = [focus.layer].into_iter().chain(0..focus.actor().layers.len());
        let playing = layers.find_map(|layer| Some((layer, focus.on_layer(layer).playing_space()?)));
        let (layer, space) = playing.or((!focus.actor().space_names().is_empty()).then_some((0, 0)))?;
        self.driven = Some((layer, focus.actor().space_names()[space].clone()));
        (self.sent, self.began) = (Sent::default(), None);
        let mut spec = focus.scene.spec.clone();
        spec.actors[focus.actor_index].root_motion = RootMotion::Drive;
        // The rest of a take stays as it is until a key is pressed.
        if playing.is_none() || focus.scene.latest_cue <= focus.time {
            let stand = setting(focus, space, Gaits::of(focus.actor(), space).still.into(), RESPONSE);
            let cues = self.rejoin(focus).into_iter().chain([stand]);
            list::insert(focus, &mut spec, cues.map(|cue| (focus.actor_index, cue)).collect(), false);
        }
        self.began = Some(tidy(focus.time));
        Some(spec)
    }

    pub fn stop(&mut self) {
        self.driven = None;
    }

    /// The cue that brings the space back, if its layer plays something else.
    fn rejoin(&self, focus: Focus) -> Option<Cue> {
        let (layer, name) = self.driven.as_ref()?;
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
        (focus.playing_space() != self.space(focus) && !is_busy).then(|| Cue {
            layer: focus.layer_name(),
            sync: is_from_gait_to_gait(focus, name).then_some(true),
            ..Cue::play(name).fade(RESPONSE)
        })
    }

    /// The cues that a stick calls for now.
    pub fn steer(&mut self, stick: Stick, focus: Focus, camera: &Camera) -> Vec<Cue> {
        let Some(space) = self.space(focus) else { return Vec::new() };
        let (gaits, now, before) = (Gaits::of(focus.actor(), space), tidy(focus.time), self.sent);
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
        (!parameters.iter().zip(point).all(is_there)).then(|| setting(focus, space, point, fade))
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
