//! Moves the camera: orbit, pan, zoom, fly, follow and the fixed viewpoints.

use glam::{Quat, Vec2, Vec3};

use crate::animation::Play;
use crate::render::{Camera, Look};
use crate::scene::Frame;
use crate::scene::play::crowd::Crowd;
use crate::viewer::editor::focus::Focus;
use crate::viewer::editor::notices::Notices;

/// Moves the camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Navigate {
    ToggleFollow,
    ToggleFly,
    Frame,
    SetViewpoint(Viewpoint),
    NextViewpoint,
    Move(Motion),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Viewpoint {
    Free,
    Front,
    Side,
    Top,
}

pub const VIEWPOINTS: [(Viewpoint, &str); 4] =
    [(Viewpoint::Free, "3/4"), (Viewpoint::Front, "Front"), (Viewpoint::Side, "Side"), (Viewpoint::Top, "Top")];

/// Drags are in heights of the view, with y down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Motion {
    Turn(Vec2),
    Pan(Vec2),
    /// The factor by which the distance changes.
    Zoom(f32),
    /// Seconds of flight along the camera's own axes.
    Fly(Vec3),
}

pub struct Navigation {
    viewpoint: Viewpoint,
    flying: bool,
    following: bool,
    followed: Option<Followed>,
    /// Following starts by itself for a clip that would leave the view, until the user says otherwise.
    may_start_following: bool,
    /// The actor and the play that were last judged for that.
    judged: Option<(usize, Play)>,
    /// Framing waits for the next frame, when the view's shape is known.
    wants_framing: bool,
    chase: Option<Chase>,
}

/// The camera behind a character that is being driven.
#[derive(Clone, Copy)]
struct Chase {
    /// Where the character faced in the last frame, if the camera turns along with it.
    facing: Option<Vec3>,
}

/// Where the character was when the camera last kept up with it.
#[derive(Clone, Copy)]
struct Followed {
    actor: usize,
    position: Vec3,
}

/// What the camera looks at.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub focus: Focus<'a>,
    pub frame: &'a Frame,
    pub crowd: Option<&'a Crowd>,
}

impl Navigation {
    pub fn new(wants_framing: bool, may_start_following: bool) -> Self {
        Self {
            viewpoint: Viewpoint::Free,
            flying: false,
            following: false,
            followed: None,
            may_start_following,
            judged: None,
            wants_framing,
            chase: None,
        }
    }

    pub fn viewpoint(&self) -> Viewpoint {
        self.viewpoint
    }

    pub fn is_flying(&self) -> bool {
        self.flying
    }

    pub fn is_following(&self) -> bool {
        self.following
    }

    pub fn wants_framing(&self) -> bool {
        self.wants_framing
    }

    pub fn follow(&mut self, following: bool) {
        self.following = following;
    }

    pub fn frame_soon(&mut self) {
        self.wants_framing = true;
    }

    pub fn chase(&mut self, look: &mut Look, focus: Focus, turns_along: bool) {
        let (facing, camera) = (facing(focus), &mut look.camera);
        camera.eye = camera.target + (Vec3::Y * 0.35 - facing).normalize() * camera.distance();
        camera.orthographic = false;
        self.chase = Some(Chase { facing: turns_along.then_some(facing) });
        self.viewpoint = Viewpoint::Free;
        self.flying = false;
        self.following = true;
        self.frame_soon();
    }

    pub fn stop_chasing(&mut self) {
        self.chase = None;
    }

    pub fn apply(&mut self, navigate: Navigate, look: &mut Look, subject: Subject, notices: &mut Notices) {
        match navigate {
            Navigate::Move(motion) => self.move_camera(motion, look),
            Navigate::ToggleFollow => {
                self.following ^= true;
                self.may_start_following = false;
                notices.say_switched("Follow", self.following);
            }
            Navigate::ToggleFly => {
                self.flying ^= true;
                look.camera.orthographic = false;
                notices.say(if self.flying { "Fly: W A S D to move, Q E down and up, drag to look" } else { "Orbit" });
            }
            Navigate::NextViewpoint => {
                let index = VIEWPOINTS.iter().position(|(known, _)| *known == self.viewpoint).unwrap_or(0);
                self.look_from(VIEWPOINTS[(index + 1) % VIEWPOINTS.len()].0, &mut look.camera, subject, notices);
            }
            Navigate::SetViewpoint(viewpoint) => self.look_from(viewpoint, &mut look.camera, subject, notices),
            Navigate::Frame => self.frame_selection(look, subject, notices),
        }
    }

    fn look_from(&mut self, viewpoint: Viewpoint, camera: &mut Camera, subject: Subject, notices: &mut Notices) {
        let (direction, said) = match viewpoint {
            Viewpoint::Free => (Camera::default().eye, "Three-quarter view"),
            Viewpoint::Front => (Vec3::Z, "Front view"),
            Viewpoint::Side => (Vec3::X, "Side view"),
            Viewpoint::Top => (Vec3::Y, "Top view"),
        };
        camera.eye = camera.target + subject.focus.scene.front() * direction * camera.distance();
        camera.orthographic = viewpoint != Viewpoint::Free;
        self.viewpoint = viewpoint;
        self.frame_soon();
        notices.say(said);
    }

    fn move_camera(&mut self, motion: Motion, look: &mut Look) {
        let (camera, size) = (&mut look.camera, look.setting.size);
        let (rotation, distance) = (camera.rotation(), camera.distance());
        match motion {
            Motion::Turn(drag) => {
                let (back, right) = (rotation * Vec3::Z, rotation * Vec3::X);
                let pace = if self.flying { 1.5 } else { 4.0 };
                let pitch = (back.y.clamp(-1.0, 1.0).asin() + drag.y * pace).clamp(-1.55, 1.55);
                let turn = Quat::from_rotation_y(-drag.x * pace) * Quat::from_axis_angle(right, -pitch);
                let offset = turn * right.cross(Vec3::Y) * distance;
                if self.flying {
                    camera.target = camera.eye - offset;
                } else {
                    camera.eye = camera.target + offset;
                }
                camera.orthographic = false;
                self.viewpoint = Viewpoint::Free;
            }
            Motion::Zoom(factor) => {
                camera.eye = camera.target + rotation * Vec3::Z * (distance * factor).max(size * 0.01).min(size * 1e3);
            }
            Motion::Pan(drag) => camera.shift(rotation * Vec3::new(-drag.x, drag.y, 0.0) * 2.0 * camera.half_height()),
            Motion::Fly(seconds) => camera.shift(rotation * seconds * size),
        }
    }

    /// The selected bone with what hangs from it, else the selected actor among several, else everything.
    fn frame_selection(&mut self, look: &mut Look, Subject { focus, frame, .. }: Subject, notices: &mut Notices) {
        let pose = &frame.poses[focus.actor_index];
        let (points, name) = match look.bone {
            Some((_, bone)) => {
                let margin = Vec3::AXES.map(|axis| axis * look.setting.size * 0.08);
                let around = |node: usize| {
                    margin.into_iter().flat_map(move |reach| [pose.position(node) + reach, pose.position(node) - reach])
                };
                (pose.figure.skeleton.subtree(bone).flat_map(around).collect(), pose.figure.skeleton.name(bone))
            }
            None if focus.actor_index > 0 => (pose.outline(), focus.actor_spec().name.as_str()),
            None => {
                self.frame_soon();
                notices.say("Framed the scene");
                return;
            }
        };
        look.camera = look.camera.framing(&points, look.aspect());
        notices.say(format!("Framed {name}"));
    }

    /// Once a frame, after posing.
    pub fn keep_up(&mut self, look: &mut Look, subject: Subject) {
        self.follow_if_it_leaves(look, subject);
        if self.wants_framing {
            self.wants_framing = false;
            self.frame_lap(look, subject);
        }
        let actor = subject.focus.actor_index;
        let trunk = if self.following { subject.focus.actor().trunk() } else { None };
        let rise = subject.focus.actor().followed_rise(subject.focus.time);
        let position = trunk.map(|node| subject.frame.poses[actor].position(node).with_y(0.0) + rise);
        let position = position.filter(|position| position.is_finite());
        if let Some(position) = position {
            let before = self.followed.filter(|followed| followed.actor == actor).map(|followed| followed.position);
            look.camera.shift(position - before.unwrap_or(look.camera.target.with_y(0.0)));
        }
        self.followed = position.map(|position| Followed { actor, position });
        if let Some(before) = self.chase.as_mut().and_then(|chase| chase.facing.as_mut()) {
            let (now, camera) = (facing(subject.focus), &mut look.camera);
            let turn = Quat::from_rotation_y(before.cross(now).y.atan2(before.dot(now)));
            camera.eye = camera.target + turn * (camera.eye - camera.target);
            *before = now;
        }
        // The pool of light stays under whatever the camera looks at.
        look.setting.ground = look.camera.target.with_y(look.setting.center().y).into();
    }

    /// Looks once at each new play. Among several actors, or in a crowd, no one is the one to follow.
    fn follow_if_it_leaves(&mut self, look: &Look, Subject { focus, frame, crowd }: Subject) {
        /// In sizes of the character: less is sway, or a step that the view has room for.
        const TRAVEL: [f32; 2] = [0.3, 0.8];
        let playing = focus.on_layer(0).playing().map(|(_, play)| (focus.actor_index, play));
        let is_alone =
            crowd.is_none() && focus.scene.actors.iter().filter(|actor| actor.attached_to.is_none()).count() == 1;
        let is_first = self.judged.is_none();
        if self.following
            || !self.may_start_following
            || !is_alone
            || std::mem::replace(&mut self.judged, playing) == playing
        {
            return;
        }
        let Some(((actor, play), trunk)) = playing.zip(focus.actor().trunk()) else { return };
        let (here, lap) =
            (frame.poses[actor].position(trunk), play.fade + play.timing.lap() / play.timing.speed.abs().max(0.1));
        let path: Vec<Vec3> = (0..=16)
            .map(|step| {
                focus.scene.frame_at(focus.time + lap * 0.999 * f64::from(step) / 16.0).poses[actor].position(trunk)
            })
            .collect();
        // A cut has moved the character already, and a camera may have been saved far along its way.
        let from = if self.wants_framing || (!is_first && play.fade > 0.0) { here } else { look.camera.target };
        let travel =
            path.iter().map(|point| (*point - from).with_y(0.0).length()).fold(0.0, f32::max) / look.setting.size;
        let view = look.camera.view_projection(look.aspect());
        let is_outside = |point: &Vec3| {
            let clip = view * point.extend(1.0);
            clip.x.abs().max(clip.y.abs()) > 0.75 * clip.w
        };
        // Walking at the camera or away from it stays inside the view for too long.
        self.following =
            travel > TRAVEL[1] || (travel > TRAVEL[0] && !self.wants_framing && path.iter().any(is_outside));
        // A camera that has the character in view goes on from where it is, with no jump.
        if self.following && !self.wants_framing && !is_outside(&here) && (is_first || play.fade > 0.0) {
            self.followed = Some(Followed { actor, position: here.with_y(0.0) });
        }
    }

    /// Fits the next lap of the first layer into the view.
    fn frame_lap(&mut self, look: &mut Look, subject: Subject) {
        let focus = subject.focus;
        let playing = focus.on_layer(0).playing();
        let lap = playing.map_or(0.0, |(_, play)| play.timing.lap() / play.timing.speed.abs().max(0.1));
        let times = [focus.time, focus.time + if self.following { 0.0 } else { lap }];
        let mut outline = look.settle(focus.scene, subject.crowd, times);
        if self.following {
            outline.extend(followed_outline(subject, lap));
        }
        if let Some(trunk) = focus.actor().trunk().filter(|_| subject.crowd.is_none()) {
            let here = subject.frame.poses[focus.actor_index].position(trunk);
            // The next clip may stand up from this one's crouch.
            let joints = focus.actor().model.figure.skeleton.rest_world().into_iter();
            let top = joints.map(|joint| (focus.actor().placement * joint).w_axis.y).fold(here.y, f32::max);
            outline.extend((top - here.y < 1.5 * look.setting.size).then_some(here.with_y(top)));
            self.followed = self.following.then_some(Followed { actor: focus.actor_index, position: here.with_y(0.0) });
        }
        look.camera = look.camera.framing(&outline, look.aspect());
        // Room for an arm that the next clip raises, or for the ground that a driven character is headed for.
        self.move_camera(Motion::Zoom(if self.chase.is_some() { 1.55 } else { 1.06 }), look);
    }
}

/// Level, and of length 1.
fn facing(focus: Focus) -> Vec3 {
    focus.actor().turned(focus.actor().forward(), focus.time).with_y(0.0).normalize_or(Vec3::Z)
}

/// The poses of the next `seconds` as a following camera sees them: with their travel taken out.
fn followed_outline(Subject { focus, frame, .. }: Subject, seconds: f64) -> Vec<Vec3> {
    let Some(trunk) = focus.actor().trunk() else { return Vec::new() };
    let here = frame.poses[focus.actor_index].position(trunk);
    let outline_at = |eighths: u32| {
        let later = focus.scene.frame_at(focus.time + seconds * f64::from(eighths) / 8.0);
        let pose = &later.poses[focus.actor_index];
        let travel = (pose.position(trunk) - here).with_y(0.0);
        pose.outline().into_iter().map(move |point| point - travel)
    };
    (1..8).flat_map(outline_at).collect()
}
