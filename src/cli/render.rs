//! `rigview render`

use std::path::{Path, PathBuf};

use image::RgbaImage;

use super::{Input, Status, console};
use crate::error::{Error, Result, ensure};
use crate::export::options::PictureOptions;
use crate::export::render::{RenderOptions, Shoot};
use crate::export::{delivery, picture};
use crate::inspect::pixels::{Comparison, DEFAULT_MAX_DIFFERING};
use crate::render::{Gpu, Studio};

const EXAMPLES: &str = "\
Examples:
  rigview render hero.glb --clip Run --time 0.4 -o run.png
  rigview render hero.glb --clip Run -o run.gif            also .apng, .mp4 and frames/###.png
  rigview render hero.glb --clip Run --sheet 8 -o sheet.png
  rigview render hero.glb --clip Run --directions 8 --fps 12 -o run.png
  rigview render hero.glb --show weights --bone Spine -o weights.png";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    options: RenderOptions,
    /// Compare with this picture: on a mismatch, write a diff picture and exit with 1
    #[arg(long, value_name = "PNG", conflicts_with_all = ["duration", "fps", "sheet"])]
    reference: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    picture: PictureOptions,
}

pub fn run(args: &Args) -> Result<Status> {
    let (output, playback) = (&args.options.output, &args.input.playback);
    ensure!(
        output.is_some() || args.reference.is_some(),
        "say what to write with --output OUT, or what to compare with"
    );
    let is_still = args.options.check(playback, &args.picture)?;
    ensure!(is_still || args.reference.is_none(), "--reference compares one still picture");
    let reference = args.reference.as_deref().map(picture::read).transpose()?;
    // Opening the device takes about as long as loading a model, so both go at once.
    let (opened, gpu) = std::thread::scope(|scope| {
        let gpu = scope.spawn(Gpu::headless);
        (args.input.open_quietly(), gpu.join().unwrap_or_else(|_| Err(Error::graphics("the graphics driver crashed"))))
    });
    let opened = opened?;
    let shoot = Shoot { opened: &opened, playback, picture: &args.picture, watch: &console::Terminal::new() };
    if !is_still {
        return args.options.run(&shoot, gpu).map(|()| Status::Done);
    }
    delivery::protect(opened.files().chain(&args.reference), output.clone())?;
    // Bad options are reported before a missing adapter.
    let mut studio = gpu
        .and_then(Studio::new)
        .or_else(|error| args.picture.look(&opened.scene, None, [0.0; 2], [1, 1]).and(Err(error)))?;
    let size = reference.as_ref().map_or([800, 800], |reference| reference.dimensions().into());
    let still = args.options.still(&shoot, &opened.scene, size, &mut studio)?;
    opened.scene.warnings().into_iter().chain(studio.take_warnings()).for_each(console::warn);
    let is_retargeted = opened.scene.actors.iter().any(|actor| actor.retargeted_play(args.options.time).is_some());
    if !is_retargeted && args.picture.show.iter().any(|show| show.needs_a_retargeted_clip()) {
        console::warn("the source and standing views show nothing, as no retargeted clip is playing");
    }
    output.iter().try_for_each(|output| picture::write_png(output, &still, opened.scene.credit().as_deref()))?;
    let compared = args.reference.as_ref().zip(reference);
    compared.map_or(Ok(Status::Done), |(path, reference)| compare(&reference, &still, path, output.as_deref()))
}

fn compare(reference: &RgbaImage, drawn: &RgbaImage, path: &Path, output: Option<&Path>) -> Result<Status> {
    let comparison = Comparison::new(reference, drawn);
    let Some(mismatch) = comparison.mismatch(DEFAULT_MAX_DIFFERING) else { return Ok(Status::Done) };
    let diff = output.unwrap_or(path).with_extension("diff.png");
    picture::write_png(&diff, &comparison.diff, None)?;
    console::print_lines([format!("{}: {mismatch}; see {}", path.display(), diff.display())])?;
    Ok(Status::Failed)
}
