//! From a scene and a time to a picture.

use std::collections::BTreeMap;
use std::time::Instant;

use glam::{Mat4, Vec3, Vec4};
use image::RgbaImage;

use super::draws::{Ghost, Group};
use super::overlay::Overlay;
use super::renderer::{Canvas, Renderer, Statistics};
use super::variant::Shading;
use super::{Gpu, Look, Setting, Show, annotations, color};
use crate::error::{Result, error};
use crate::model::Bounds;
use crate::scene::play::crowd::Crowd;
use crate::scene::{Actor, Frame, Pose, Scene};

/// Seconds from now of each onion skin.
const GHOST_TIMES: [f64; 4] = [-0.2, -0.1, 0.1, 0.2];

/// What to draw, and where.
pub struct Shot<'a> {
    pub canvas: Canvas,
    pub scene: &'a Scene,
    /// Another scene with its pose, to be seen through.
    pub ghost: Option<(&'a Scene, &'a Frame)>,
}

impl<'a> Shot<'a> {
    pub fn on(canvas: Canvas, scene: &'a Scene) -> Self {
        Self { canvas, scene, ghost: None }
    }
}

pub struct Studio {
    renderer: Renderer,
    /// The pose that was last drawn.
    pub frame: Frame,
    ghosts: [Frame; GHOST_TIMES.len()],
}

impl Studio {
    pub fn new(gpu: Gpu) -> Result<Self> {
        Ok(Self { renderer: Renderer::new(gpu)?, frame: Frame::default(), ghosts: Default::default() })
    }

    pub fn gpu(&self) -> &Gpu {
        &self.renderer.gpu
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.renderer.warnings)
    }

    /// A crowd is drawn in place of the scene's actors.
    pub fn draw(&mut self, scene: &Scene, crowd: Option<&mut Crowd>, time: f64, look: &Look) -> Result<Statistics> {
        self.shoot(Shot::on(Canvas::Main, scene), crowd, time, look)
    }

    /// Puts a finished picture on a canvas.
    pub fn show(&mut self, canvas: Canvas, picture: &RgbaImage) -> Result<()> {
        self.renderer.show(canvas, picture)
    }

    pub fn shoot(
        &mut self,
        Shot { canvas, scene, ghost }: Shot,
        crowd: Option<&mut Crowd>,
        time: f64,
        look: &Look,
    ) -> Result<Statistics> {
        self.renderer.canvas = canvas;
        let followed = (look.follows && crowd.is_none()).then(|| look.shifted(scene.wandered(time)));
        let look = followed.as_ref().unwrap_or(look);
        let (started, mut overlay) = (Instant::now(), Overlay::new(look));
        look.pose(scene, time, &mut self.frame);
        let crowd = crowd.map(|crowd| {
            crowd.update(time);
            &*crowd
        });
        let animation = started.elapsed();

        annotations::floor_line(&mut overlay, look);
        let mut groups = Vec::new();
        if let Some(crowd) = crowd {
            annotations::annotate_crowd(&mut overlay, crowd, look);
            groups = crowd_groups(crowd, look);
        } else {
            annotations::annotate(&mut overlay, scene, &self.frame, time, look, &mut self.ghosts[0]);
            let bone_of = |actor: usize| look.bone.filter(|(chosen, _)| *chosen == actor).map(|(_, node)| node);
            groups.extend(
                scene
                    .shown(&self.frame)
                    .filter(|(_, actor, _)| annotations::compared(actor, time, look).is_none())
                    .map(|(index, actor, pose)| Group { bone: bone_of(index), ..group(actor, pose) }),
            );
            for (frame, offset) in self
                .ghosts
                .iter_mut()
                .zip(GHOST_TIMES)
                .filter(|(_, offset)| look.shows(Show::Onion) && time + offset >= 0.0)
            {
                scene.pose(time + offset, frame);
                let color = if offset < 0.0 { annotations::PAST } else { color::accent() };
                let ghost =
                    Some(Ghost { color: color.with_w(0.5 - 1.4 * offset.abs() as f32), shading: Shading::Ghost });
                groups.extend(scene.shown(frame).map(|(_, actor, pose)| Group { ghost, ..group(actor, pose) }));
            }
        }
        let earlier = ghost.into_iter().flat_map(|(scene, frame)| scene.shown(frame));
        let ghost = Some(Ghost { color: annotations::PAST.with_w(0.8), shading: Shading::RecedingGhost });
        groups.extend(earlier.map(|(_, actor, pose)| Group { ghost, ..group(actor, pose) }));
        Ok(Statistics { animation, ..self.renderer.draw(&groups, &overlay, look, scene.spec.skinning)? })
    }

    /// The last frame.
    pub fn picture(&self, canvas: Canvas) -> Option<&wgpu::Texture> {
        self.renderer.target(canvas).map(|target| target.picture.texture())
    }

    /// Waits for the last frame and copies it from the GPU.
    pub fn read(&self) -> Result<RgbaImage> {
        self.renderer.target(Canvas::Main).ok_or_else(|| error!("nothing has been drawn yet"))?.read(self.gpu())
    }

    /// An actor's vertices as the GPU computes them.
    pub fn vertices(&mut self, scene: &Scene, actor: &Actor, pose: &Pose, look: &Look) -> Result<Vec<Vec3>> {
        self.renderer.vertices(&[group(actor, pose)], look, scene.spec.skinning)
    }
}

impl Look {
    pub fn shifted(&self, by: Vec3) -> Self {
        let mut look = self.clone();
        look.camera.shift(by);
        look.setting.ground = (self.setting.center() + by.with_y(0.0)).into();
        look
    }

    /// The pose that this look shows at a time.
    pub fn pose(&self, scene: &Scene, time: f64, frame: &mut Frame) {
        if self.shows(Show::BindPose) { scene.bind_pose(frame) } else { scene.pose(time, frame) }
    }

    /// Lays the ground under all that shows between two times, and returns what a camera should frame.
    pub fn settle(&mut self, scene: &Scene, crowd: Option<&Crowd>, [from, to]: [f64; 2]) -> Vec<Vec3> {
        let mut frame = Frame::default();
        self.pose(scene, from, &mut frame);
        let one = scene.outline(&frame);
        let mut all = match crowd {
            Some(crowd) => crowd.bounds.corners().into(),
            None if self.shows(Show::BindPose) => one.clone(),
            None => scene.outline_over(from, to, self.follows),
        };
        self.setting = Setting::around(one.into_iter().collect(), all.iter().copied().collect());
        if self.shows(Show::Source) {
            all.extend(all.clone().iter().map(|point| point + annotations::source_offset(self)));
        }
        if self.shows(Show::Standing) {
            // Each with its arms out.
            let (middle, reach) =
                (self.setting.center() + Vec3::Y * self.setting.size * 0.8, annotations::source_offset(self) * 2.0);
            all.extend([middle + reach, middle - reach]);
        }
        all
    }
}

fn group<'a>(actor: &'a Actor, pose: &'a Pose) -> Group<'a> {
    Group { figure: &actor.model.figure, members: vec![pose.posed()], hidden: &pose.hidden, ghost: None, bone: None }
}

/// The members in view, by the parts that they show.
fn crowd_groups<'a>(crowd: &'a Crowd, look: &Look) -> Vec<Group<'a>> {
    let (view, figure) = (look.camera.view_projection(look.aspect()), &crowd.model.figure);
    let mut alike = BTreeMap::<&[bool], Vec<_>>::new();
    for index in (0..crowd.len()).filter(|_| !figure.parts.is_empty()) {
        let member = crowd.member(index);
        // The margin keeps the shadows of those just outside.
        if is_in_view(member.loose_bounds(), look.setting.size * 0.3, &view) {
            alike.entry(crowd.hidden(index)).or_default().push(member);
        }
    }
    let bone = look.bone.map(|(_, node)| node);
    alike.into_iter().map(|(hidden, members)| Group { figure, members, hidden, ghost: None, bone }).collect()
}

/// Whether any of the box, grown by `margin`, is within the four sides of the view.
fn is_in_view(bounds: Bounds, margin: f32, view: &Mat4) -> bool {
    let (center, half) = (bounds.center().extend(1.0), (bounds.max - bounds.min) / 2.0 + margin);
    let reaches = |plane: Vec4| plane.dot(center) + plane.truncate().abs().dot(half) >= 0.0;
    [view.row(0), -view.row(0), view.row(1), -view.row(1)].into_iter().all(|side| reaches(view.row(3) + side))
}
