//! `rigview bench`

mod independent;

use std::time::{Duration, Instant};

use serde::Serialize;

use super::{Input, Status, console};
use crate::animation::{LANES, SkinMatrix};
use crate::error::{Error, Result, bail, ensure};
use crate::export::options::PictureOptions;
use crate::formats::limits::MAX_BYTES;
use crate::library::Found;
use crate::render::{Gpu, Studio};
use crate::scene::Scene;
use crate::scene::play::crowd::Crowd;
use crate::scene::play::open::Playback;
use crate::text;

const EXAMPLES: &str = "\
Examples:
  rigview bench hero.glb --independent --threads 2
  rigview bench hero.glb --clip Walk --clip Run --count 1000 --threads 2
  rigview bench hero.glb --draw --size 512x512 --palette packed";

const STEP: f64 = 1.0 / 60.0;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Characters, each at its own phase
    #[arg(long, value_name = "N", default_value_t = 1000)]
    count: usize,
    /// Give each its own clip, time and fade, as a game does, and pose them through the library's API
    #[arg(long)]
    independent: bool,
    /// Threads that share them
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: u16,
    /// How long to measure
    #[arg(long, value_name = "SECONDS", default_value_t = 1.0, value_parser = crate::export::options::seconds)]
    duration: f64,
    /// Also time drawing a frame and reading it back, with the picture options
    #[arg(long)]
    draw: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    picture: PictureOptions,
}

#[derive(Serialize)]
struct Output {
    /// From a clock value to finished skin palettes in memory: the median step over the count.
    ns_per_character: f64,
    #[serde(flatten)]
    independent: Option<Independent>,
    count: usize,
    threads: u16,
    lanes: usize,
    nodes: usize,
    joints: usize,
    clips: Vec<String>,
    clip_bytes: usize,
    /// What the clips take beyond that once they are cued.
    playing_bytes: usize,
    ms_per_frame: Option<f64>,
    adapter: Option<String>,
}

#[derive(Serialize)]
struct Independent {
    /// Through `Character::pose`, in the middle of a fade.
    ns_per_character_fading: f64,
    /// Through `pose_all`, on `threads`.
    ns_per_character_together: f64,
    ns_per_character_together_fading: f64,
}

pub fn run(args: &Args) -> Result<Status> {
    let names = &args.input.playback.clip;
    ensure!(args.independent || names.len() <= 2, "give --clip once, or twice for an even blend");
    // The pool that a game's call would use.
    rayon::ThreadPoolBuilder::new().num_threads(args.threads.into()).build_global().map_err(Error::new)?;
    let playback = Playback { clip: names.iter().take(1).cloned().collect(), ..args.input.playback.clone() };
    let scene = Input { files: args.input.files.clone(), playback }.open()?.scene;
    let (actor, model) = (&scene.actors[0], &scene.actors[0].model);
    if let Some(space) = names.iter().find(|name| scene.spec.actors[0].has_space(name)) {
        bail!("{space:?} is a blend space, and bench measures clips");
    }
    let names = match names[..] {
        [] if args.independent => independent::default_clips(model),
        [] => model.first_clip().map(|clip| model.name_of(clip)).into_iter().collect(),
        _ => names.clone(),
    };
    let clips: Vec<Found> = names.iter().map(|name| model.find_clip(name, None)).collect::<Result<_>>()?;

    let (ns_per_character, independent) = if args.independent {
        let bytes = (model.figure.skeleton.len() + 2 * model.figure.bindings().len() + 32) * size_of::<SkinMatrix>();
        let fits = (1..=MAX_BYTES).contains(&(args.count as u64).saturating_mul(bytes as u64));
        ensure!(fits, "--count must be at least 1, and the characters must fit in 2 GiB");
        let measure = |fades| {
            independent::measure(&mut independent::characters(model, &names, args.count, fades)?, args.duration / 4.0)
        };
        let ([alone, together], [fading, together_fading]) = (measure(false)?, measure(true)?);
        let others = Independent {
            ns_per_character_fading: fading,
            ns_per_character_together: together,
            ns_per_character_together_fading: together_fading,
        };
        (alone, Some(others))
    } else {
        let mut crowd = Crowd::new(actor, std::slice::from_ref(&clips), args.count, args.threads.into())?;
        let step = median_step(args.duration, |time| {
            std::hint::black_box(&mut crowd).update(time);
            Ok(())
        })?;
        (step.as_secs_f64() * 1e9 / args.count as f64, None)
    };
    let drawn = args.draw.then(|| draw(args, &scene)).transpose()?;
    let output = Output {
        ns_per_character,
        independent,
        count: args.count,
        threads: args.threads,
        lanes: LANES,
        nodes: model.figure.skeleton.len(),
        joints: model.figure.bindings().len(),
        clips: clips.iter().map(|found| model.name_of(found.id)).collect(),
        clip_bytes: clips.iter().map(|found| found.clip().memory_bytes()).sum(),
        playing_bytes: clips.iter().map(|found| found.clip().playable(&model.figure.skeleton).memory_bytes()).sum(),
        ms_per_frame: drawn.as_ref().map(|(frame, _)| frame.as_secs_f64() * 1e3),
        adapter: drawn.map(|(_, adapter)| adapter),
    };
    if args.json { console::print_json(&output) } else { console::print_lines(output.lines()) }?;
    Ok(Status::Done)
}

fn draw(args: &Args, scene: &Scene) -> Result<(Duration, String)> {
    let mut crowd = args.picture.crowd(scene, !args.input.playback.clip.is_empty())?;
    let look = args.picture.look(scene, crowd.as_ref(), scene.span_around(0.0), [512, 512])?;
    let mut studio = Studio::new(Gpu::headless()?)?;
    let frame = median_step(args.duration, |time| {
        studio.draw(scene, crowd.as_mut(), time, &look).and_then(|_| studio.read()).map(drop)
    })?;
    Ok((frame, studio.gpu().name()))
}

/// The median, which the first step's page faults and shader compiles do not move.
fn median_step(seconds: f64, mut step: impl FnMut(f64) -> Result<()>) -> Result<Duration> {
    const STEPS: std::ops::Range<usize> = 9..5_000_000;
    let (started, mut steps) = (Instant::now(), Vec::new());
    while steps.len() < STEPS.start || (steps.len() < STEPS.end && started.elapsed().as_secs_f64() < seconds) {
        let before = Instant::now();
        step(steps.len() as f64 * STEP)?;
        steps.push(before.elapsed());
    }
    steps.sort();
    Ok(steps[steps.len() / 2])
}

impl Output {
    fn lines(&self) -> Vec<String> {
        let (characters, threads) = (text::count(self.count, "character"), text::count(self.threads.into(), "thread"));
        let clips = self.clips.join(if self.independent.is_some() { ", " } else { " + " });
        let mut lines = vec![format!(
            "{}: {} nodes, {} joints, {} of keys and {} more to play them",
            if clips.is_empty() { "rest pose" } else { &clips },
            self.nodes,
            self.joints,
            text::bytes(self.clip_bytes),
            text::bytes(self.playing_bytes)
        )];
        let alone = self.ns_per_character;
        match self.independent {
            None => lines.push(format!("{alone:.1} ns a character for a crowd of {characters} on {threads}")),
            Some(Independent {
                ns_per_character_fading: fading,
                ns_per_character_together: together,
                ns_per_character_together_fading: both,
            }) => {
                lines.push(format!(
                    "Character::pose for {characters} on 1 thread: {alone:.1} ns each, {fading:.1} ns in mid-fade"
                ));
                lines.push(format!(
                    "pose_all for {characters} on {threads}: {together:.1} ns each, {both:.1} ns in mid-fade"
                ));
            }
        }
        lines.extend(
            self.ms_per_frame
                .zip(self.adapter.as_ref())
                .map(|(frame, adapter)| format!("{frame:.2} ms to draw a frame on {adapter}")),
        );
        lines
    }
}
