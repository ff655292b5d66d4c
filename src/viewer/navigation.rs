//! Moves the camera: orbit, pan, zoom, fly, follow and the fixed viewpoints.

use glam::{Quat, Vec2, Vec3};

use super::command::View;
use super::state::State;
use crate::render::Camera;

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
    pub viewpoint: Viewpoint,
    pub flying: bool,
    pub following: bool,
    /// Where the character was when the camera last kept up with it.
    pub followed: Option<Vec3>,
    /// Framing waits for the next frame, when the view's shape is known.
    pub wants_framing: bool,
}

impl Navigation {
    pub fn new(wants_framing: bool) -> Self {
        Self { viewpoint: Viewpoint::Free, flying: false, following: false, followed: None, wants_framing }
    }
}

impl State {
    pub fn navigate(&mut self, view: View) {
        match view {
            View::Move(motion) => self.move_camera(motion),
            View::ToggleFollow => {
                self.navigation.following ^= true;
                self.say_switched("Follow", self.navigation.following);
            }
            View::ToggleFly => {
                self.navigation.flying ^= true;
                self.look.camera.orthographic = false;
                self.say(if self.navigation.flying {
                    "Fly: W A S D to move, Q E down and up, drag to look"
                } else {
                    "Orbit"
                });
            }
            View::NextViewpoint => {
                let next =
                    VIEWPOINTS.iter().cycle().skip_while(|(known, _)| *known != self.navigation.viewpoint).nth(1);
                next.into_iter().for_each(|(viewpoint, _)| self.navigate(View::SetViewpoint(*viewpoint)));
            }
            View::SetViewpoint(viewpoint) => {
                let camera = &mut self.look.camera;
                let (direction, said) = match viewpoint {
                    Viewpoint::Free => (Camera::default().eye, "Three-quarter view"),
                    Viewpoint::Front => (Vec3::Z, "Front view"),
                    Viewpoint::Side => (Vec3::X, "Side view"),
                    Viewpoint::Top => (Vec3::Y, "Top view"),
                };
                (camera.eye, camera.orthographic) =
                    (camera.target + direction * camera.distance(), viewpoint != Viewpoint::Free);
                (self.navigation.viewpoint, self.navigation.wants_framing) = (viewpoint, true);
                self.say(said);
            }
            _ => self.frame_selection(),
        }
    }

    fn move_camera(&mut self, motion: Motion) {
        let (camera, size) = (&mut self.look.camera, self.look.setting.size);
        let (rotation, distance) = (camera.rotation(), camera.distance());
        let shift = match motion {
            Motion::Turn(drag) => {
                let (back, right) = (rotation * Vec3::Z, rotation * Vec3::X);
                let pace = if self.navigation.flying { 1.5 } else { 4.0 };
                let pitch = (back.y.clamp(-1.0, 1.0).asin() + drag.y * pace).clamp(-1.55, 1.55);
                let offset = Quat::from_rotation_y(-drag.x * pace)
                    * Quat::from_axis_angle(right, -pitch)
                    * right.cross(Vec3::Y)
                    * distance;
                if self.navigation.flying {
                    camera.target = camera.eye - offset
                } else {
                    camera.eye = camera.target + offset
                }
                (camera.orthographic, self.navigation.viewpoint) = (false, Viewpoint::Free);
                Vec3::ZERO
            }
            Motion::Zoom(factor) => {
                camera.eye = camera.target + rotation * Vec3::Z * (distance * factor).max(size * 0.01).min(size * 1e3);
                Vec3::ZERO
            }
            Motion::Pan(drag) => rotation * Vec3::new(-drag.x, drag.y, 0.0) * 2.0 * camera.half_height(),
            Motion::Fly(seconds) => rotation * seconds * size,
        };
        (camera.eye, camera.target) = (camera.eye + shift, camera.target + shift);
    }

    /// The selected bone with what hangs from it, else the selected actor among several, else everything.
    fn frame_selection(&mut self) {
        let pose = &self.frame.poses[self.actor];
        let (points, said) = match self.bone() {
            Some(bone) => {
                let margin = [Vec3::X, Vec3::Y, Vec3::Z].map(|axis| axis * self.look.setting.size * 0.08);
                let around = |node: usize| {
                    margin.into_iter().flat_map(move |reach| [pose.position(node) + reach, pose.position(node) - reach])
                };
                (
                    pose.model.skeleton.subtree(bone).flat_map(around).collect(),
                    pose.model.skeleton.name(bone).to_owned(),
                )
            }
            None if self.actor > 0 => (pose.outline(&self.selected().hidden), self.selected_spec().name.clone()),
            None => {
                self.navigation.wants_framing = true;
                return self.say("Framed the scene");
            }
        };
        self.look.camera = self.look.camera.framing(&points, self.look.aspect());
        self.say(format!("Framed {said}"));
    }

    /// The poses of the next `seconds` as a following camera sees them: with their travel taken out.
    fn followed_outline(&self, seconds: f64) -> Vec<Vec3> {
        let Some(trunk) = self.selected().trunk().filter(|_| self.navigation.following) else { return Vec::new() };
        let outline_at = |eighths: u32| {
            let frame = self.scene().frame_at(self.time + seconds * f64::from(eighths) / 8.0);
            let travel =
                (frame.poses[self.actor].position(trunk) - self.frame.poses[self.actor].position(trunk)).with_y(0.0);
            frame.poses[self.actor].outline(&self.selected().hidden).into_iter().map(move |point| point - travel)
        };
        (1..8).flat_map(outline_at).collect()
    }

    /// Once a frame, after posing.
    pub fn keep_camera_up(&mut self) {
        if std::mem::take(&mut self.navigation.wants_framing) {
            let lap = self.play_on(0).map_or(0.0, |(_, play)| play.timing.lap() / play.timing.speed.abs().max(0.1));
            let times = [self.time, self.time + if self.navigation.following { 0.0 } else { lap }];
            let mut outline = self.look.settle(&self.document.scene, self.crowd.as_ref(), times);
            outline.extend(self.followed_outline(lap));
            self.look.camera = self.look.camera.framing(&outline, self.look.aspect());
            // Room for an arm that the next clip raises.
            self.move_camera(Motion::Zoom(1.06));
        }
        let trunk = self.navigation.following.then(|| self.selected().trunk()).flatten();
        let position = trunk
            .map(|node| self.frame.poses[self.actor].position(node).with_y(0.0))
            .filter(|position| position.is_finite());
        let camera = &mut self.look.camera;
        if let Some(position) = position {
            let shift = position - self.navigation.followed.unwrap_or(camera.target.with_y(0.0));
            (camera.eye, camera.target) = (camera.eye + shift, camera.target + shift);
        }
        self.navigation.followed = position;
        // The pool of light stays under whatever the camera looks at.
        self.look.setting.ground = camera.target.with_y(self.look.setting.center().y).into();
    }
}
