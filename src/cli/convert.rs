//! `rigview convert`

use std::path::PathBuf;
use std::sync::Arc;

use glam::Quat;
use indicatif::ProgressIterator;

use super::{Input, Status, console};
use crate::error::{Locate, Result, ensure, error};
use crate::formats::{self, files};
use crate::model::{Model, reduce::reduce};
use crate::scene::{Opened, bake::bake};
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
    let opened = args.input.open()?;
    args.input.protect(&opened, &args.output)?;
    let (mut model, upright) = subject(args, opened)?;
    if extension != "glb" {
        keep_one_clip(&mut model, args)?;
    }
    let encode = |model: &Model| match &*extension {
        "glb" => formats::write_glb(model, upright),
        "xnb" => Ok(formats::write_xnb(&model.clips[0], &model.skeleton)),
        _ => Ok(formats::write_sequence_xml(&model.clips[0], &model.skeleton)),
    };
    let mut report = Vec::new();
    let (mut bytes, losses) = encode(&model).in_file(&args.output)?;
    if let Some(allowed) = args.reduce {
        let key_count = |model: &Model| model.clips.iter().map(|clip| clip.key_count()).sum::<usize>();
        let (keys, size) = (key_count(&model), bytes.len());
        let reduced: Vec<_> = model
            .clips
            .iter()
            .progress_with(console::progress("reducing", model.clips.len()))
            .map(|clip| reduce(&model, clip, allowed))
            .collect();
        let error = reduced.iter().map(|reduced| reduced.error).fold(0.0, f32::max);
        model.clips = reduced.into_iter().map(|reduced| reduced.clip).collect();
        bytes = encode(&model).in_file(&args.output)?.0;
        let saved = text::bytes(size.saturating_sub(bytes.len()));
        report.push(format!(
            "reduced {keys} keys to {}, which saves {saved} of {}; the largest error measured is {error:.3e}",
            key_count(&model),
            text::bytes(size)
        ));
    }
    losses.into_iter().for_each(console::warn);
    files::write(&args.output, &bytes)?;
    report.push(format!(
        "wrote {}: {}, {}",
        args.output.display(),
        text::count(model.clips.len(), "clip"),
        text::bytes(bytes.len())
    ));
    console::print_lines(report)?;
    Ok(Status::Done)
}

/// The model with its own clips, or a recording of what plays; and the turn that makes it Y up.
fn subject(args: &Args, Opened { scene, source }: Opened) -> Result<(Model, Quat)> {
    let playback = &args.input.playback;
    let changes_timing =
        args.duration.is_some() || args.rate.is_some() || playback.speed.is_some() || playback.root_motion.is_some();
    if source.is_some() || changes_timing {
        let duration = args.duration.unwrap_or_else(|| scene.duration()) as f32;
        let name = source
            .map(|source| files::stem(&source.path))
            .or_else(|| scene.spec.cues.first()?.play.clone())
            .unwrap_or_else(|| "scene".into());
        let (model, losses) = bake(&scene, &name, duration, args.rate.unwrap_or(30.0) as f32)?;
        losses.into_iter().for_each(console::warn);
        return Ok((model, Quat::IDENTITY));
    }
    let actor = &scene.actors[0];
    let mut model = Arc::unwrap_or_clone(actor.model.clone()).without_parts(&actor.hidden);
    if let Some(name) = playback.clip.first() {
        model.clips = vec![model.clips.swap_remove(actor.model.find_clip(name)?)];
    }
    Ok((model, actor.up.rotation()))
}

/// The first clip of the files after the model, which is why they were given; else the model's first.
fn keep_one_clip(model: &mut Model, args: &Args) -> Result<()> {
    ensure!(!model.clips.is_empty(), "there is no clip to write");
    let own = args.input.files.first().map(|file| files::name(file));
    let count = model.clips.len();
    let index = model
        .clips
        .iter()
        .position(|clip| args.input.files.len() > 1 && Some(&clip.source) != own.as_ref())
        .unwrap_or(0);
    model.clips = vec![model.clips.swap_remove(index)];
    if count > 1 {
        console::warn(format!(
            "this format holds one clip and no mesh: writing {:?} of {count}; choose with --clip",
            model.clips[0].name
        ));
    }
    Ok(())
}
