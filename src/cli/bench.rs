//! `rigview bench`

use std::time::{Duration, Instant};

use serde::Serialize;

use super::{Input, Status, console};
use crate::error::{Error, Result, ensure};
use crate::export::options::PictureOptions;
use crate::library::Found;
use crate::render::{Gpu, Studio};
use crate::scene::crowd::Crowd;
use crate::scene::{Playback, Scene};
use crate::text;

const EXAMPLES: &str = "\
Examples:
  rigview bench hero.glb --clip Walk --clip Run --count 1000 --threads 2
  rigview bench hero.glb --draw --size 512x512 --palette packed";

const STEP: f64 = 1.0 / 60.0;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Characters, each at its own phase
    #[arg(long, value_name = "N", default_value_t = 1000)]
    count: usize,
    /// Threads that share them
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: u16,
    /// How long to measure
    #[arg(long, value_name = "SECONDS", default_value_t = 1.0, value_parser = super::seconds)]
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
    count: usize,
    threads: u16,
    lanes: usize,
    nodes: usize,
    joints: usize,
    clips: Vec<String>,
    clip_bytes: usize,
    ms_per_frame: Option<f64>,
    adapter: Option<String>,
}

pub fn run(args: &Args) -> Result<Status> {
    let names = &args.input.playback.clip;
    ensure!(names.len() <= 2, "give --clip once, or twice for an even blend");
    let playback = Playback { clip: names.iter().take(1).cloned().collect(), ..args.input.playback.clone() };
    let scene = Input { files: args.input.files.clone(), playback }.open()?.scene;
    let (actor, model) = (&scene.actors[0], &scene.actors[0].model);
    let clips: Vec<Found> = match names[..] {
        [] => model.first_clip().map(|clip| model.clip(clip)).into_iter().collect::<Result<_>>()?,
        _ => names.iter().map(|name| model.find_clip(name, None)).collect::<Result<_>>()?,
    };

    let mut crowd = Crowd::new(actor, std::slice::from_ref(&clips), args.count, args.threads.into())?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(args.threads.into()).build().map_err(Error::new)?;
    let step = pool.install(|| {
        median_step(args.duration, |time| {
            std::hint::black_box(&mut crowd).update(time);
            Ok(())
        })
    })?;
    let drawn = args.draw.then(|| draw(args, &scene)).transpose()?;
    let output = Output {
        ns_per_character: step.as_secs_f64() * 1e9 / args.count as f64,
        count: args.count,
        threads: args.threads,
        lanes: crate::animation::Evaluator::new(&actor.rig()).lanes(),
        nodes: model.figure.skeleton.len(),
        joints: model.figure.bindings().len(),
        clips: clips.iter().map(|found| model.name_of(found.id)).collect(),
        clip_bytes: clips.iter().map(|found| found.clip().memory_bytes()).sum(),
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
        let mut lines = vec![
            format!(
                "{}: {} nodes, {} joints, {} of keys",
                if self.clips.is_empty() { "rest pose".into() } else { self.clips.join(" + ") },
                self.nodes,
                self.joints,
                text::bytes(self.clip_bytes)
            ),
            format!(
                "{:.1} ns a character for {} on {} with {} vector lanes",
                self.ns_per_character,
                text::count(self.count, "character"),
                text::count(self.threads.into(), "thread"),
                self.lanes
            ),
        ];
        lines.extend(
            self.ms_per_frame
                .zip(self.adapter.as_ref())
                .map(|(frame, adapter)| format!("{frame:.2} ms to draw a frame on {adapter}")),
        );
        lines
    }
}
