//! Sprite sheets: clips from several sides, at one scale and around one pivot, with an atlas in TexturePacker's JSON.

use std::ops::Range;
use std::path::Path;

use glam::{Mat4, Quat, Vec2, Vec3};
use image::RgbaImage;
use serde_json::{Map, Value, json};

use super::delivery::Delivery;
use super::options::PictureOptions;
use super::picture::{self, MAX_SIDE};
use crate::error::{Result, ensure};
use crate::formats::files;
use crate::formats::limits::MAX_BYTES;
use crate::render::{Camera, Look, Studio};
use crate::scene::Scene;

/// Degrees by which the camera looks down, as in most isometric games.
const ELEVATION: f32 = 30.0;
/// Around what is drawn, as a share of it: the outline has only some of the vertices.
const MARGIN: f32 = 1.08;
/// The widest texture that every device takes.
const SAFE_SIDE: u32 = 4096;
/// Where the character faces on the screen, turning to its left from facing the viewer.
const COMPASS: [&str; 16] =
    ["S", "SSE", "SE", "ESE", "E", "ENE", "NE", "NNE", "N", "NNW", "NW", "WNW", "W", "WSW", "SW", "SSW"];

/// One thing to draw: a scene as it is, or with one of its clips.
pub struct Take {
    pub name: String,
    pub scene: Scene,
}

pub struct Sheet<'a> {
    takes: &'a [Take],
    /// For each take.
    times: &'a [Vec<f64>],
    directions: u16,
    look: Look,
    /// Where the character's spot is in a frame, as shares of it from the top left.
    pivot: Vec2,
    spot: Vec3,
}

impl<'a> Sheet<'a> {
    pub fn new(takes: &'a [Take], times: &'a [Vec<f64>], directions: u16, options: &PictureOptions) -> Result<Self> {
        let first = &takes[0].scene;
        let mut look = options.look(first, None, [0.0; 2], [128, 128])?;
        look.ground = false;
        look.follows = false;
        look.background = options.background.unwrap_or([0; 4]);
        // A given camera says only how steeply to look down.
        let given = options.camera.map(|_| (look.camera.eye - look.camera.target).normalize().y.asin());
        let view = Quat::from_rotation_x(-given.unwrap_or(ELEVATION.to_radians()));
        let spot = first.actors[0].placement.w_axis.truncate();
        let mut sheet = Self { takes, times, directions, look, pivot: Vec2::ZERO, spot };

        let (mut low, mut high) = (Vec2::ZERO, Vec2::ZERO);
        let turns: Vec<Quat> = (0..directions).map(|direction| view.inverse() * sheet.turn(direction)).collect();
        for (take, times) in takes.iter().zip(times) {
            for point in times
                .iter()
                .flat_map(|&time| take.scene.outline(&take.scene.frame_at(time)))
                .filter(|point| point.is_finite())
            {
                for seen in turns.iter().map(|turn| (*turn * (point - spot)).truncate()) {
                    (low, high) = (low.min(seen), high.max(seen));
                }
            }
        }
        let size = glam::UVec2::from(sheet.look.size).as_vec2();
        let reach = Vec2::new(2.0 * high.x.max(-low.x), high.y - low.y);
        let pixel =
            Some((reach / size).max_element() * MARGIN).filter(|pixel| pixel.is_normal()).unwrap_or(1.0 / size.y);
        // On a whole pixel, so that a game need not filter.
        sheet.pivot = (size / 2.0 + Vec2::Y * low.y.midpoint(high.y) / pixel).round() / size;
        let target = spot + view * ((Vec2::new(0.5 - sheet.pivot.x, sheet.pivot.y - 0.5) * size * pixel).extend(0.0));
        let fov = Camera::default().fov;
        let distance = size.y * pixel / 2.0 / (fov.to_radians() / 2.0).tan();
        sheet.look.camera = Camera { eye: target + view * Vec3::Z * distance, target, fov, orthographic: true };
        Ok(sheet)
    }

    /// The character turns and not the camera, so that the light falls alike on every side.
    fn turn(&self, direction: u16) -> Quat {
        let actor = &self.takes[0].scene.actors[0];
        let facing = actor.placement.transform_vector3(actor.forward());
        Quat::from_rotation_y(
            std::f32::consts::TAU * f32::from(direction) / f32::from(self.directions) - facing.x.atan2(facing.z),
        )
    }

    fn turned(&self, scene: &Scene, direction: u16) -> Scene {
        let (mut scene, turn) = (scene.clone(), Mat4::from_quat(self.turn(direction)));
        for actor in scene.actors.iter_mut().filter(|actor| actor.attached_to.is_none()) {
            actor.placement =
                Mat4::from_translation(self.spot) * turn * Mat4::from_translation(-self.spot) * actor.placement;
        }
        scene
    }

    fn name_of(&self, direction: u16) -> String {
        match COMPASS.len() % usize::from(self.directions) {
            0 => COMPASS[usize::from(direction) * COMPASS.len() / usize::from(self.directions)].to_owned(),
            _ => (f32::from(direction) * 360.0 / f32::from(self.directions)).round().to_string(),
        }
    }

    /// A row for each direction of a lone take, if that fits; else about square.
    fn grid(&self, takes: Range<usize>) -> Result<[u32; 2]> {
        let ([width, height], frames) =
            (self.look.size, self.times[takes.clone()].iter().map(Vec::len).sum::<usize>() as u64);
        let count = frames * u64::from(self.directions);
        let is_rows = takes.len() == 1 && frames * u64::from(width) <= SAFE_SIDE.into();
        let columns =
            if is_rows { frames } else { (count as f64 * f64::from(height) / f64::from(width)).sqrt().ceil() as u64 };
        let [wide, high] = [columns * u64::from(width), count.div_ceil(columns) * u64::from(height)];
        ensure!(
            wide.max(high) <= MAX_SIDE.into() && wide * high * 4 <= MAX_BYTES / 2,
            "the sheet would be {wide}×{high}, past the limit of {MAX_SIDE} a side; lower --fps or --size"
        );
        Ok([columns as u32, count.div_ceil(columns) as u32])
    }

    /// The picture of some of its takes, and its atlas. `step` is called before each frame.
    pub fn write(
        &self,
        takes: Range<usize>,
        output: &Path,
        delivery: &Delivery,
        studio: &mut Studio,
        step: &mut dyn FnMut() -> Result<()>,
    ) -> Result<()> {
        let ([columns, rows], [width, height]) = (self.grid(takes.clone())?, self.look.size);
        let mut sheet = RgbaImage::new(columns * width, rows * height);
        let (mut frames, mut animations, mut rates) = (Map::new(), Map::new(), Map::new());
        let (pivot, whole) = (json!({"x": self.pivot.x, "y": self.pivot.y}), json!({"w": width, "h": height}));
        for (take, times) in self.takes[takes.clone()].iter().zip(&self.times[takes]) {
            let frame_time = times.get(1).map_or(0.0, |second| second - times[0]);
            for direction in 0..self.directions {
                let (scene, animation) =
                    (self.turned(&take.scene, direction), format!("{}/{}", take.name, self.name_of(direction)));
                let names: Vec<String> = (0..times.len()).map(|frame| format!("{animation}/{frame:04}")).collect();
                for (name, &time) in names.iter().zip(times) {
                    step()?;
                    studio.draw(&scene, None, time, &self.look)?;
                    let [x, y] = [frames.len() as u32 % columns * width, frames.len() as u32 / columns * height];
                    image::imageops::replace(&mut sheet, &studio.read()?, x.into(), y.into());
                    let frame = json!({
                        "frame": {"x": x, "y": y, "w": width, "h": height},
                        "rotated": false,
                        "trimmed": false,
                        "spriteSourceSize": {"x": 0, "y": 0, "w": width, "h": height},
                        "sourceSize": whole,
                        "anchor": pivot,
                        "pivot": pivot,
                        "duration": (frame_time * 1e3).round() as u64,
                    });
                    frames.insert(name.clone(), frame);
                }
                animations.insert(animation, names.into());
            }
            rates.insert(
                take.name.clone(),
                json!(if frame_time > 0.0 { (frame_time.recip() * 1e3).round() / 1e3 } else { 0.0 }),
            );
        }
        let meta = json!({
            "app": "rigview",
            "image": files::name(output),
            "format": "RGBA8888",
            "size": {"w": sheet.width(), "h": sheet.height()},
            "scale": "1",
            "pixelsPerUnit": height as f32 / (2.0 * self.look.camera.half_height()),
            "framesPerSecond": rates,
        });
        let atlas: Value = json!({"frames": frames, "animations": animations, "meta": meta});
        delivery.add(output, |path| picture::write_png(path, &sheet, self.takes[0].scene.credit().as_deref()))?;
        delivery.add_bytes(&output.with_extension("json"), format!("{atlas:#}\n").as_bytes())
    }
}
