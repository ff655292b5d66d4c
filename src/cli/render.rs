//! `rigview render`

use std::path::{Path, PathBuf};

use image::RgbaImage;

use super::{Input, Status, console};
use crate::error::{Error, Locate, Result, bail, ensure};
use crate::export::film::{self, Film};
use crate::export::options::PictureOptions;
use crate::export::picture;
use crate::formats::files;
use crate::inspect::pixels::{Comparison, DEFAULT_MAX_DIFFERING};
use crate::render::{Gpu, Studio};

const EXAMPLES: &str = "\
Examples:
  rigview render hero.glb --clip Run --time 0.4 -o run.png
  rigview render hero.glb --clip Run -o run.gif            also .apng, .mp4 and frames/###.png
  rigview render hero.glb --clip Run --sheet 8 -o sheet.png
  rigview render hero.glb --show weights --bone Spine -o weights.png";

const MAX_FRAMES: f64 = 100_000.0;
/// Browsers slow down a GIF whose frames last under two hundredths of a second.
const MAX_GIF_FPS: f64 = 50.0;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A .png, .gif, .apng or .mp4 file; ### or %03d in a .png name writes numbered frames
    #[arg(short, long, value_name = "OUT", required_unless_present = "reference")]
    output: Option<PathBuf>,
    /// The time of the picture, or of an animation's first frame; a clip loops
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = super::seconds)]
    time: f64,
    /// The length of an animation [default: the clip's or the scene's]
    #[arg(long, value_name = "SECONDS", value_parser = super::seconds)]
    duration: Option<f64>,
    /// Frames a second [default: 30]
    #[arg(long, value_parser = super::rate)]
    fps: Option<f64>,
    /// Write one PNG with N frames side by side; --size is then one frame's
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000), conflicts_with = "fps")]
    sheet: Option<u16>,
    /// Compare with this picture: on a mismatch, write a diff picture and exit with 1
    #[arg(long, value_name = "PNG", conflicts_with_all = ["duration", "fps", "sheet"])]
    reference: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    picture: PictureOptions,
}

type FilmWriter = fn(&Path, Film) -> Result<()>;

impl Args {
    /// `None` for a still picture.
    fn film_writer(&self, output: &Path) -> Result<Option<FilmWriter>> {
        let writer: FilmWriter = match files::extension(output).as_str() {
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
        };
        ensure!(self.reference.is_none(), "--reference compares one still picture");
        Ok(Some(writer))
    }
}

pub fn run(args: &Args) -> Result<Status> {
    let writer = args.output.as_ref().map_or(Ok(None), |output| args.film_writer(output).in_file(output))?;
    let reference = args.reference.as_deref().map(picture::read).transpose()?;
    let default_size = match (&reference, args.sheet, writer) {
        (Some(reference), ..) => reference.dimensions().into(),
        (_, Some(_), _) => [300, 400],
        (_, _, Some(_)) => [512, 512],
        _ => [800, 800],
    };
    // Opening the device takes about as long as loading a model, so both go at once.
    let (opened, gpu) = std::thread::scope(|scope| {
        let gpu = scope.spawn(Gpu::headless);
        (args.input.open_quietly(), gpu.join().unwrap_or_else(|_| Err(Error::graphics("the graphics driver crashed"))))
    });
    let opened = opened?;
    let inputs = || opened.files().chain(&args.reference);
    super::protect(inputs(), args.output.clone())?;
    let scene = &opened.scene;
    let duration = args.duration.unwrap_or_else(|| scene.duration());
    let mut crowd = args.picture.crowd(scene, !args.input.playback.clip.is_empty())?;
    scene.warnings().into_iter().for_each(console::warn);
    let shown = if writer.is_some() { [args.time, args.time + duration] } else { scene.span_around(args.time) };
    let look = args.picture.look(scene, crowd.as_ref(), shown, default_size)?;

    let mut studio = Studio::new(gpu?)?;
    let mut draw = |time: f64| {
        studio.draw(scene, crowd.as_mut(), time, &look)?;
        studio.take_warnings().into_iter().for_each(console::warn);
        studio.read()
    };
    let Some((write, output)) = writer.zip(args.output.as_ref()) else {
        let still = draw(args.time)?;
        args.output.iter().try_for_each(|output| picture::write_png(output, &still))?;
        return args
            .reference
            .as_ref()
            .zip(reference)
            .map_or(Ok(Status::Done), |(path, reference)| compare(&reference, &still, path, args.output.as_deref()));
    };
    let fps = args.fps.unwrap_or(30.0);
    let count = args.sheet.map_or((duration * fps).round().max(1.0), f64::from);
    ensure!(count <= MAX_FRAMES, "{count} frames are past the limit of {MAX_FRAMES}; give a shorter --duration");
    // Whole steps of the duration, so that a loop closes with no hitch.
    let times: Vec<f64> = (0..count as u32).map(|frame| args.time + duration * f64::from(frame) / count).collect();
    super::protect(inputs(), (0..times.len()).map_while(|frame| film::numbered(output, frame)))?;
    let progress = console::progress("drawing", times.len());
    write(output, Film { size: look.size, times, fps, draw: &mut |time| draw(time).inspect(|_| progress.inc(1)) })?;
    Ok(Status::Done)
}

fn compare(reference: &RgbaImage, drawn: &RgbaImage, path: &Path, output: Option<&Path>) -> Result<Status> {
    let comparison = Comparison::new(reference, drawn);
    let Some(mismatch) = comparison.mismatch(DEFAULT_MAX_DIFFERING) else { return Ok(Status::Done) };
    let diff = output.unwrap_or(path).with_extension("diff.png");
    picture::write_png(&diff, &comparison.diff)?;
    console::print_lines([format!("{}: {mismatch}; see {}", path.display(), diff.display())])?;
    Ok(Status::Failed)
}
