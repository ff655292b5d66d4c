//! `render`, as the command line and the window both run it.

use std::path::{Path, PathBuf};

use image::RgbaImage;

use super::delivery::{self, Delivery, Watch};
use super::film::{self, Film};
use super::options::{PictureOptions, rate, seconds};
use super::picture;
use super::sprites::{self, Take};
use crate::animation::root_motion::RootMotion;
use crate::error::{Locate, Result, bail, ensure};
use crate::formats::files;
use crate::render::{Gpu, Studio};
use crate::scene::Scene;
use crate::scene::play::open::{Opened, Playback};

const MAX_FRAMES: f64 = 100_000.0;
/// Browsers slow down a GIF whose frames last under two hundredths of a second.
const MAX_GIF_FPS: f64 = 50.0;

#[derive(Clone, Debug, clap::Args)]
pub struct RenderOptions {
    /// A .png, .gif, .apng or .mp4 file; ### or %03d in a .png name writes numbered frames, and * is each clip's name
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// The time of the picture, or of an animation's first frame; a clip loops
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = seconds)]
    pub time: f64,
    /// The length of an animation [default: the clip's or the scene's]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    duration: Option<f64>,
    /// Frames a second [default: 30]
    #[arg(long, value_parser = rate)]
    fps: Option<f64>,
    /// Write one PNG with N frames side by side; --size is then one frame's
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000), conflicts_with = "fps")]
    sheet: Option<u16>,
    /// Write a sprite sheet from N sides, with a JSON atlas beside it; --size is then one frame's
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=360))]
    directions: Option<u16>,
    /// Draw each clip that matches, from a scene too; * is any text. Repeat it for more
    #[arg(long, value_name = "PATTERN")]
    clips: Vec<String>,
}

type FilmWriter = fn(&Path, Film) -> Result<()>;

/// An export under way.
pub struct Shoot<'a> {
    pub opened: &'a Opened,
    pub playback: &'a Playback,
    pub picture: &'a PictureOptions,
    pub watch: &'a dyn Watch,
}

impl RenderOptions {
    /// `None` for a still picture.
    fn film_writer(&self, output: &Path) -> Result<Option<FilmWriter>> {
        Ok(Some(match files::extension(output).as_str() {
            "png" if self.sheet.is_some() => film::write_sheet,
            _ if self.sheet.is_some() => bail!("a contact sheet is a .png"),
            "png" if film::numbered(output, 0).is_some() => film::write_numbered,
            "png" if self.duration.is_none() && self.fps.is_none() => return Ok(None),
            "png" | "apng" => film::write_apng,
            "gif" if self.fps.is_some_and(|fps| fps > MAX_GIF_FPS) => {
                bail!("a GIF plays at most {MAX_GIF_FPS} frames a second; write .apng or .mp4")
            }
            "gif" => film::write_gif,
            "mp4" => film::write_mp4,
            _ => bail!("render writes .png, .gif, .apng and .mp4"),
        }))
    }

    /// What can be told before any file is read. Returns whether it makes one still picture.
    pub fn check(&self, playback: &Playback, picture: &PictureOptions) -> Result<bool> {
        ensure!(self.clips.is_empty() || playback.clip.is_empty(), "give --clip or --clips, not both");
        let Some(output) = &self.output else { return Ok(self.directions.is_none() && self.clips.is_empty()) };
        if self.directions.is_some() {
            ensure!(
                files::extension(output) == "png" && film::numbered(output, 0).is_none(),
                "a sprite sheet is one .png"
            );
            ensure!(picture.crowd.is_none(), "a sprite sheet shows one character, not a crowd");
            return Ok(false);
        }
        let is_still = self.film_writer(output).in_file(output)?.is_none();
        Ok(is_still && self.clips.is_empty() && !delivery::is_for_each_clip(output))
    }

    /// The one still picture.
    pub fn still(
        &self,
        shoot: &Shoot,
        scene: &Scene,
        default_size: [u32; 2],
        studio: &mut Studio,
    ) -> Result<RgbaImage> {
        let mut crowd = shoot.picture.crowd(scene, shoot.is_one_clip(self))?;
        let look = shoot.picture.look(scene, crowd.as_ref(), scene.span_around(self.time), default_size)?;
        studio.draw(scene, crowd.as_mut(), self.time, &look)?;
        studio.read()
    }

    /// Whole steps of the duration, so that a loop closes with no hitch. A sprite that plays once also gets its last pose.
    fn times(&self, scene: &Scene, is_once: bool) -> Result<Vec<f64>> {
        let duration = self.duration.unwrap_or_else(|| scene.duration());
        scene.require_reach(self.time + duration)?;
        let count = self.sheet.map_or((duration * self.fps.unwrap_or(30.0)).round().max(1.0), f64::from);
        ensure!(count <= MAX_FRAMES, "{count} frames are past the limit of {MAX_FRAMES}; give a shorter --duration");
        Ok((0..count as u32 + u32::from(is_once && self.directions.is_some() && duration > 0.0))
            .map(|frame| self.time + duration * f64::from(frame) / count)
            .collect())
    }

    /// Anything but the one still picture. `gpu` fails only once the input has turned out to be sound.
    pub fn run(&self, shoot: &Shoot, gpu: Result<Gpu>) -> Result<()> {
        let Some(output) = &self.output else { bail!("say what to write with --output") };
        let takes = shoot.takes(self)?;
        let each = delivery::is_for_each_clip(output)
            .then(|| delivery::for_each_clip(output, takes.iter().map(|take| &*take.name)));
        if self.directions.is_none() {
            delivery::require_room(output, takes.len())?;
        }
        let times =
            takes.iter().map(|take| self.times(&take.scene, shoot.playback.once)).collect::<Result<Vec<_>>>()?;
        let outputs = each.unwrap_or_else(|| vec![output.clone()]);
        delivery::protect(shoot.opened.files(), outputs.clone())?;
        shoot.opened.scene.warnings().into_iter().for_each(|warning| shoot.watch.warn(warning));
        shoot.picture.look(&takes[0].scene, None, [0.0; 2], [1, 1])?;

        let (mut studio, delivery) = (Studio::new(gpu?)?, Delivery::beside(output)?);
        let (mut done, total) =
            (0, times.iter().map(Vec::len).sum::<usize>() * usize::from(self.directions.unwrap_or(1)));
        let mut step = || {
            done += 1;
            shoot.watch.step("drawing", done - 1, total)
        };
        if let Some(directions) = self.directions {
            let sheet = sprites::Sheet::new(&takes, &times, directions, shoot.picture)?;
            let each = takes.len() / outputs.len();
            for (index, output) in outputs.iter().enumerate() {
                sheet.write(index * each..(index + 1) * each, output, &delivery, &mut studio, &mut step)?;
            }
        } else {
            for ((take, times), output) in takes.iter().zip(times).zip(&outputs) {
                delivery.add(output, |path| self.film(shoot, &take.scene, times, path, &mut studio, &mut step))?;
            }
        }
        studio.take_warnings().into_iter().for_each(|warning| shoot.watch.warn(warning));
        delivery.finish(shoot.opened.files(), shoot.watch)
    }

    fn film(
        &self,
        shoot: &Shoot,
        scene: &Scene,
        times: Vec<f64>,
        path: &Path,
        studio: &mut Studio,
        step: &mut dyn FnMut() -> Result<()>,
    ) -> Result<()> {
        let credit = scene.credit();
        let Some(write) = self.film_writer(path)? else {
            step()?;
            scene.require_reach(self.time)?;
            return picture::write_png(path, &self.still(shoot, scene, [800, 800], studio)?, credit.as_deref());
        };
        let mut crowd = shoot.picture.crowd(scene, shoot.is_one_clip(self))?;
        let shown = [self.time, self.time + self.duration.unwrap_or_else(|| scene.duration())];
        let look = shoot.picture.look(
            scene,
            crowd.as_ref(),
            shown,
            if self.sheet.is_some() { [300, 400] } else { [512, 512] },
        )?;
        let draw = &mut |time: f64| {
            // A GIF draws some frames twice, and is then a little ahead.
            step()?;
            studio.draw(scene, crowd.as_mut(), time, &look)?;
            studio.read()
        };
        write(path, Film { size: look.size, times, fps: self.fps.unwrap_or(30.0), credit: credit.as_deref(), draw })
    }
}

impl Shoot<'_> {
    fn is_one_clip(&self, options: &RenderOptions) -> bool {
        let is_for_each = options.output.as_deref().is_some_and(delivery::is_for_each_clip);
        is_for_each || !self.playback.clip.is_empty() || !options.clips.is_empty()
    }

    fn takes(&self, options: &RenderOptions) -> Result<Vec<Take>> {
        let mut scene = self.opened.scene.clone();
        let is_for_each =
            options.output.as_deref().is_some_and(delivery::is_for_each_clip) && self.playback.clip.is_empty();
        let patterns = if options.clips.is_empty() && is_for_each { vec!["*".into()] } else { options.clips.clone() };
        // A sprite is moved by its game, and a clip is not where a drive has left the camera.
        let mode = if options.directions.is_some() {
            Some(RootMotion::InPlace)
        } else {
            (!patterns.is_empty()).then_some(RootMotion::Authored)
        };
        if let Some(mode) = mode {
            scene.spec.camera = None;
            scene.actors[0].set_root_motion(self.playback.root_motion.unwrap_or(mode));
            scene.actors[0].plan();
        }
        let (actor, model) = (&scene.actors[0], &scene.actors[0].model);
        if patterns.is_empty() {
            let plays = || actor.layers.iter().flat_map(|layer| layer.plays());
            let only = plays().next().filter(|_| plays().count() == 1).and_then(|play| actor.name_of(play.source));
            let name = only.map_or_else(|| scene.spec.actors[0].name.clone(), str::to_owned);
            return Ok(vec![Take { name, scene }]);
        }
        let chosen = model.matching(&patterns, &delivery::counting(self.watch, model.file_count()))?;
        let take =
            |&id| Ok(Take { name: model.name_of(id), scene: self.playback.playing_found(&scene, &model.clip(id)?)? });
        chosen.iter().map(take).collect()
    }
}
