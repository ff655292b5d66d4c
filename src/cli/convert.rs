//! `rigview convert`

use std::path::PathBuf;

use rayon::prelude::*;

use super::{Input, Status, console};
use crate::authoring::reduce::reduce;
use crate::error::{Locate, Result, ensure, error};
use crate::export::conversion::{Conversion, Product};
use crate::formats::{self, files};
use crate::text;

const EXAMPLES: &str = "\
Examples:
  rigview convert hero.fbx clips/ -o hero.glb --reduce 0.001
  rigview convert hero.glb --clip Run -o Run.xnb
  rigview convert scene.toml --duration 2 -o blended.glb";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A .glb, .Animation or .xnb file
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// How much of a scene to record [default: until every play has run once]
    #[arg(long, value_name = "SECONDS", value_parser = super::seconds)]
    duration: Option<f64>,
    /// Keys a second when recording a scene [default: 30]
    #[arg(long, value_parser = super::rate)]
    rate: Option<f64>,
    /// Drop keys while no vertex moves further than this, in the model's units
    #[arg(long, value_name = "ERROR")]
    reduce: Option<f32>,
    #[command(flatten)]
    input: Input,
}

pub fn run(args: &Args) -> Result<Status> {
    let extension = files::extension(&args.output);
    if !matches!(&*extension, "glb" | "animation" | "xnb") {
        return Err(error!("convert writes .glb, .Animation and .xnb")).in_file(&args.output);
    }
    ensure!(args.reduce.is_none_or(|error| error >= 0.0 && error.is_finite()), "--reduce is a distance, 0 or more");
    let opened = args.input.open_quietly()?;
    let conversion = Conversion {
        playback: &args.input.playback,
        duration: args.duration,
        rate: args.rate,
        holds_one_clip: extension != "glb",
    };
    let mut product = console::reading(&opened.scene.actors[0].model, |progress| conversion.run(&opened, progress))?;
    super::protect(opened.files(), [args.output.clone()])?;
    let encode = |product: &Product| match &*extension {
        "glb" => formats::write_glb(&product.figure, &product.clips, product.upright),
        "xnb" => Ok(formats::write_xnb(&product.clips[0], &product.figure.skeleton)),
        _ => Ok(formats::write_sequence_xml(&product.clips[0], &product.figure.skeleton)),
    };
    let mut report = Vec::new();
    let (mut bytes, losses) = encode(&product).in_file(&args.output)?;
    if let Some(allowed) = args.reduce {
        let (keys, size) = (key_count(&product), std::mem::take(&mut bytes).len());
        let error = reduce_all(&mut product, allowed);
        bytes = encode(&product).in_file(&args.output)?.0;
        let saved = text::bytes(size.saturating_sub(bytes.len()));
        report.push(format!(
            "reduced {keys} keys to {}, which saves {saved} of {}; the largest error measured is {error:.3e}",
            key_count(&product),
            text::bytes(size)
        ));
    }
    opened.scene.warnings().iter().chain(&product.losses).chain(&losses).for_each(console::warn);
    files::write(&args.output, &bytes)?;
    report.push(format!(
        "wrote {}: {}, {}",
        args.output.display(),
        text::count(product.clips.iter().filter(|clip| clip.tracks().len() > 0).count(), "clip"),
        text::bytes(bytes.len())
    ));
    console::print_lines(report)?;
    Ok(Status::Done)
}

fn key_count(product: &Product) -> usize {
    product.clips.iter().map(|clip| clip.key_count()).sum()
}

/// Returns the largest error.
fn reduce_all(product: &mut Product, allowed: f32) -> f32 {
    let (figure, progress) = (&product.figure, console::progress("reducing", product.clips.len()));
    let errors = product.clips.par_iter_mut().map(|clip| {
        let reduced = reduce(figure, clip, allowed);
        *clip = reduced.clip.into();
        progress.inc(1);
        reduced.error
    });
    errors.reduce(|| 0.0, f32::max)
}
