//! What the view shows: the pose, the crowd, and how they are drawn.

use super::Navigate;
use super::navigation::{Navigation, Subject};
use crate::error::Result;
use crate::export::options::PictureOptions;
use crate::render::{Camera, Light, Look, Mark, Palette, PaletteMode, Shadows, Shot, Show, Statistics, Studio};
use crate::scene::file::CameraSpec;
use crate::scene::play::crowd::Crowd;
use crate::scene::{Frame, Scene};
use crate::viewer::editor::focus::Focus;
use crate::viewer::editor::notices::Notices;

/// Changes how the scene is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum View {
    Toggle(Show),
    ToggleGround,
    SetPalette(Palette),
    SetCrowd(Option<usize>),
}

pub struct Stage {
    pub navigation: Navigation,
    look: Look,
    frame: Frame,
    crowd: Option<Crowd>,
    options: PictureOptions,
    /// Whether a clip was named at the start, which a whole crowd then plays.
    clip_chosen: bool,
}

impl Stage {
    pub fn new(scene: &Scene, time: f64, options: PictureOptions, clip_chosen: bool) -> Result<Self> {
        let crowd = options.crowd(scene, clip_chosen)?;
        // `--size` is the window's; the picture takes what the panels leave.
        let unsized_options = PictureOptions { size: None, ..options.clone() };
        let look = unsized_options.look(scene, crowd.as_ref(), scene.span_around(time), [800, 600])?;
        Ok(Self {
            navigation: Navigation::new(
                options.camera.is_none() && scene.spec.camera.is_none(),
                options.camera.is_none(),
            ),
            look: Look {
                floor_line: true,
                follows: false,
                light: light_in_the_window(scene, look.light.clone()),
                ..look
            },
            frame: scene.frame_at(time),
            crowd,
            options,
            clip_chosen,
        })
    }

    pub fn look(&self) -> &Look {
        &self.look
    }

    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    pub fn options(&self) -> &PictureOptions {
        &self.options
    }

    /// `size` is in pixels.
    pub fn resize(&mut self, size: [u32; 2], pixels_per_point: f32) {
        self.look.size = size;
        self.look.line_scale = pixels_per_point;
    }

    pub fn single_out(&mut self, actor: usize, bone: Option<usize>) {
        self.look.bone = bone.map(|node| (actor, node));
    }

    pub fn mark(&mut self, marks: Vec<Mark>) {
        self.look.marks = marks;
    }

    /// Keeps the ways of looking, and takes the camera and the ground from the scene.
    pub fn open(&mut self, scene: &Scene, clip_chosen: bool) {
        self.clip_chosen = clip_chosen;
        self.navigation = Navigation::new(scene.spec.camera.is_none(), true);
        self.look.camera = scene.spec.camera.map_or_else(|| Camera::facing(scene), Into::into);
        self.look.settle(scene, None, scene.span_around(0.0));
    }

    /// The camera as a scene file has it. One that follows root motion is saved for the character's first spot.
    pub fn saved_camera(&self, scene: &Scene, time: f64) -> CameraSpec {
        let (mut camera, follow) =
            (self.look.camera, self.navigation.is_following() && scene.actors[0].root_motion.travels());
        if follow {
            camera.shift(-scene.wandered(time));
        }
        CameraSpec { follow, ..camera.into() }
    }

    /// Puts the camera behind the character. With `turns_along` it stays there.
    pub fn chase(&mut self, focus: Focus, turns_along: bool) {
        self.navigation.chase(&mut self.look, focus, turns_along);
    }

    /// Call when the scene has been replaced.
    pub fn show(&mut self, focus: Focus, notices: &mut Notices) {
        self.gather_crowd(focus.scene, notices);
        self.options.dress(&mut self.look, focus.scene).unwrap_or_else(|error| notices.fail(error));
        self.look.light = light_in_the_window(focus.scene, self.look.light.clone());
        self.look.pose(focus.scene, focus.time, &mut self.frame);
    }

    /// Call once a frame.
    pub fn pose(&mut self, focus: Focus) {
        self.look.pose(focus.scene, focus.time, &mut self.frame);
        self.navigation.keep_up(&mut self.look, Subject { focus, frame: &self.frame, crowd: self.crowd.as_ref() });
    }

    /// `look` is [`Self::look`], at this quality or a lower one.
    pub fn draw(&mut self, studio: &mut Studio, shot: Shot, time: f64, look: &Look) -> Result<Statistics> {
        studio.shoot(shot, self.crowd.as_mut(), time, look)
    }

    pub fn navigate(&mut self, navigate: Navigate, focus: Focus, notices: &mut Notices) {
        let subject = Subject { focus, frame: &self.frame, crowd: self.crowd.as_ref() };
        self.navigation.apply(navigate, &mut self.look, subject, notices);
    }

    pub fn apply(&mut self, view: View, focus: Focus, notices: &mut Notices) {
        match view {
            View::Toggle(show) => {
                self.toggle(show, focus, notices);
                if show == Show::Standing {
                    self.navigation.frame_soon();
                }
            }
            View::ToggleGround => {
                self.look.ground ^= true;
                notices.say_switched("Ground", self.look.ground);
            }
            View::SetPalette(palette) => self.look.palette = palette,
            View::SetCrowd(count) => {
                if count.is_some() != self.options.crowd.is_some() {
                    let mode = if count.is_some() { PaletteMode::Storage } else { PaletteMode::Uniform };
                    self.look.palette = Palette::of(mode);
                }
                self.options.crowd = count;
                self.gather_crowd(focus.scene, notices);
                self.navigation.frame_soon();
            }
        }
    }

    fn gather_crowd(&mut self, scene: &Scene, notices: &mut Notices) {
        let clip_chosen = self.clip_chosen || scene.actors[0].layers[0].plays().len() > 1;
        self.crowd = self.options.crowd(scene, clip_chosen).unwrap_or_else(|error| {
            notices.fail(error);
            None
        });
        self.look.shadows = if self.crowd.is_some() { Shadows::Quick } else { Shadows::Full };
    }

    fn toggle(&mut self, show: Show, focus: Focus, notices: &mut Notices) {
        const COLOURINGS: [Show; 3] = [Show::Weights, Show::Batches, Show::Normals];
        let on = !self.look.shows.remove(&show);
        if on {
            self.look.shows.retain(|other| !(COLOURINGS.contains(&show) && COLOURINGS.contains(other)));
            self.look.shows.insert(show);
        }
        if on && show.needs_a_bone() && self.look.bone.is_none() {
            notices.say(format!("{} on: click the character to pick a bone", show.title()));
        } else if on && show.needs_a_retargeted_clip() && focus.actor().retargeted_play(focus.time).is_none() {
            notices.say(format!("{} on: that needs a retargeted clip to be playing", show.title()));
        } else {
            notices.say_switched(show.title(), on);
        }
    }
}

/// Unless the scene names one.
fn light_in_the_window(scene: &Scene, named: Light) -> Light {
    if scene.spec.light.is_some() { named } else { Light::Sun }
}
