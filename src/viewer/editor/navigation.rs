//! Moves the camera: orbit, pan, zoom, fly, follow and the fixed viewpoints.

use glam::{Quat, Vec3};

use super::command::{Motion, Navigate, VIEWPOINTS, Viewpoint};
use super::focus::Focus;
use super::notices::Notices;
use crate::render::{Camera, Look};
use crate::scene::Frame;
use crate::scene::crowd::Crowd;

pub struct Navigation {
    viewpoint: Viewpoint,
    flying: bool,
    following: bool,
    followed: Option<Followed>,
    /// Framing waits for the next frame, when the view's shape is known.
    wants_framing: bool,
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
    pub fn new(wants_framing: bool) -> Self {
        Self { viewpoint: Viewpoint::Free, flying: false, following: false, followed: None, wants_framing }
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

    pub fn apply(&mut self, navigate: Navigate, look: &mut Look, subject: Subject, notices: &mut Notices) {
        match navigate {
            Navigate::Move(motion) => self.move_camera(motion, look),
            Navigate::ToggleFollow => {
                self.following ^= true;
                notices.say_switched("Follow", self.following);
            }
            Navigate::ToggleFly => {
                self.flying ^= true;
                look.camera.orthographic = false;
                notices.say(if self.flying { "Fly: W A S D to move, Q E down and up, drag to look" } else { "Orbit" });
            }
            Navigate::NextViewpoint => {
                let index = VIEWPOINTS.iter().position(|(known, _)| *known == self.viewpoint).unwrap_or(0);
                self.look_from(VIEWPOINTS[(index + 1) % VIEWPOINTS.len()].0, &mut look.camera, notices);
            }
            Navigate::SetViewpoint(viewpoint) => self.look_from(viewpoint, &mut look.camera, notices),
            Navigate::Frame => self.frame_selection(look, subject, notices),
        }
    }

    fn look_from(&mut self, viewpoint: Viewpoint, camera: &mut Camera, notices: &mut Notices) {
        let (direction, said) = match viewpoint {
            Viewpoint::Free => (Camera::default().eye, "Three-quarter view"),
            Viewpoint::Front => (Vec3::Z, "Front view"),
            Viewpoint::Side => (Vec3::X, "Side view"),
            Viewpoint::Top => (Vec3::Y, "Top view"),
        };
        camera.eye = camera.target + direction * camera.distance();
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
            None if focus.actor_index > 0 => (pose.outline(&focus.actor().hidden), focus.actor_spec().name.as_str()),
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
        if self.wants_framing {
            self.wants_framing = false;
            self.frame_lap(look, subject);
        }
        let actor = subject.focus.actor_index;
        let trunk = if self.following { subject.focus.actor().trunk() } else { None };
        let position = trunk.map(|node| subject.frame.poses[actor].position(node).with_y(0.0));
        let position = position.filter(|position| position.is_finite());
        if let Some(position) = position {
            let before = self.followed.filter(|followed| followed.actor == actor).map(|followed| followed.position);
            look.camera.shift(position - before.unwrap_or(look.camera.target.with_y(0.0)));
        }
        self.followed = position.map(|position| Followed { actor, position });
        // The pool of light stays under whatever the camera looks at.
        look.setting.ground = look.camera.target.with_y(look.setting.center().y).into();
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
        look.camera = look.camera.framing(&outline, look.aspect());
        // Room for an arm that the next clip raises.
        self.move_camera(Motion::Zoom(1.06), look);
    }
}

/// The poses of the next `seconds` as a following camera sees them: with their travel taken out.
fn followed_outline(Subject { focus, frame, .. }: Subject, seconds: f64) -> Vec<Vec3> {
    let Some(trunk) = focus.actor().trunk() else { return Vec::new() };
    let here = frame.poses[focus.actor_index].position(trunk);
    let outline_at = |eighths: u32| {
        let later = focus.scene.frame_at(focus.time + seconds * f64::from(eighths) / 8.0);
        let pose = &later.poses[focus.actor_index];
        let travel = (pose.position(trunk) - here).with_y(0.0);
        pose.outline(&focus.actor().hidden).into_iter().map(move |point| point - travel)
    };
    (1..8).flat_map(outline_at).collect()
}
