//! `rigview convert`

use std::path::PathBuf;

use glam::Quat;
use indicatif::ProgressIterator;

use super::{Input, Status, console};
use crate::animation::Transform;
use crate::authoring::reduce::reduce;
use crate::error::{Locate, Result, bail, ensure, error};
use crate::formats::{self, Contents, files};
use crate::model::skinning::Skinning;
use crate::scene::{Opened, Scene, record};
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
    super::protect(opened.files(), [args.output.clone()])?;
    let (mut model, upright) = subject(args, opened, extension != "glb")?;
    let encode = |model: &Contents| match &*extension {
        "glb" => formats::write_glb(&model.figure, &model.clips, upright),
        "xnb" => Ok(formats::write_xnb(&model.clips[0], &model.figure.skeleton)),
        _ => Ok(formats::write_sequence_xml(&model.clips[0], &model.figure.skeleton)),
    };
    let mut report = Vec::new();
    let (mut bytes, losses) = encode(&model).in_file(&args.output)?;
    if let Some(allowed) = args.reduce {
        let key_count = |model: &Contents| model.clips.iter().map(|clip| clip.key_count()).sum::<usize>();
        let (keys, size) = (key_count(&model), bytes.len());
        let reduced: Vec<_> = model
            .clips
            .iter()
            .progress_with(console::progress("reducing", model.clips.len()))
            .map(|clip| reduce(&model.figure, clip, allowed))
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
        text::count(model.clips.iter().filter(|clip| clip.tracks().len() > 0).count(), "clip"),
        text::bytes(bytes.len())
    ));
    console::print_lines(report)?;
    Ok(Status::Done)
}

/// What to write, and the turn that makes it Y up.
fn subject(args: &Args, Opened { scene, source }: Opened, holds_one_clip: bool) -> Result<(Contents, Quat)> {
    let (playback, actor) = (&args.input.playback, &scene.actors[0]);
    let mut clips: Vec<usize> = playback.clip.first().map_or(Ok((0..actor.model.clips.len()).collect()), |name| {
        actor.model.find_clip(name).map(|clip| vec![clip])
    })?;
    if holds_one_clip && source.is_none() {
        // The first clip of the files after the model is why they were given.
        let Some(&clip) = clips.iter().find(|&&clip| clip >= actor.model.own_clips).or(clips.first()) else {
            bail!("there is no clip to write")
        };
        if clips.len() > 1 {
            console::warn(format!(
                "this format holds one clip: writing {:?} of {}; choose with --clip",
                actor.model.clips[clip].name,
                clips.len()
            ));
        }
        clips = vec![clip];
    }
    if scene.spec.skinning != Skinning::Linear {
        console::warn("no format here records dual quaternion skinning; players will skin linearly");
    }
    let changes_timing =
        args.duration.is_some() || args.rate.is_some() || playback.speed.is_some() || playback.root_motion.is_some();
    let mut recordings = match source {
        Some(source) => vec![record(args, &scene, &files::stem(&source.path))?],
        None if changes_timing && !clips.is_empty() => {
            let clips = clips.iter().progress_with(console::progress("recording", clips.len()));
            clips
                .map(|&clip| record(args, &playback.playing(&scene, clip)?, &actor.model.clips[clip].name))
                .collect::<Result<_>>()?
        }
        None => {
            let figure = actor.model.figure.as_ref().clone().without_parts(&actor.hidden);
            let clips = clips.iter().map(|&clip| actor.model.clips[clip].clone()).collect();
            return Ok((Contents { figure, clips }, actor.up.rotation()));
        }
    };
    let mut model = recordings.remove(0);
    model.clips.extend(recordings.into_iter().flat_map(|recording| recording.clips));
    if holds_one_clip {
        drop_placement(&mut model, scene.actors.len());
    }
    Ok((model, Quat::IDENTITY))
}

fn record(args: &Args, scene: &Scene, name: &str) -> Result<Contents> {
    let (model, losses) = record::record(
        scene,
        name,
        args.duration.unwrap_or_else(|| scene.duration()) as f32,
        args.rate.unwrap_or(30.0) as f32,
    )?;
    losses.into_iter().for_each(console::warn);
    Ok(model)
}

/// A bare clip plays on the model as it is, which has no node for the actor's placement.
fn drop_placement(model: &mut Contents, actors: usize) {
    let (clip, is_placement) = (&model.clips[0], |node: usize| model.figure.skeleton.parent(node).is_none());
    let is_moved = clip.tracks().any(|track| is_placement(track.channel.node()) && !track.is_constant());
    if actors > 1 || is_moved || model.figure.skeleton.nodes()[0].rest != Transform::IDENTITY {
        console::warn(
            "this format moves the bones of one model; placement, root motion settings and other actors do not carry over",
        );
    }
    model.clips[0] = clip.with_tracks(clip.tracks().filter(|track| !is_placement(track.channel.node())));
}
