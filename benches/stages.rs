//! Each stage from a clock value to skin palettes. `RIGVIEW_BENCH_MODEL` names another model.

use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rigview::{Character, Cue, Error, Frame, Layer, Model, Scene, Space, Stages};

/// Prints the median time of one call, over batches that are long enough for the clock.
fn report(name: &str, mut call: impl FnMut()) {
    const BATCH: u32 = 200;
    let (started, mut batches) = (Instant::now(), Vec::new());
    while started.elapsed() < Duration::from_secs(1) {
        let before = Instant::now();
        (0..BATCH).for_each(|_| call());
        batches.push(before.elapsed());
    }
    batches.sort();
    println!("{name:32} {:8.0} ns", batches[batches.len() / 2].as_secs_f64() * 1e9 / f64::from(BATCH));
}

/// One character, with all its memory in the cache.
fn stages(model: &Arc<Model>) -> Result<(), Error> {
    let looping = model.clip_names().filter(|name| name.contains("Loop"));
    let clips: Vec<&str> = looping.chain(model.clip_names()).take(2).collect();
    let [first, second] = clips[..] else { return Ok(()) };
    let masked = model.nodes().nth(model.nodes().len() / 8).map_or("", |(_, name, _)| name);
    let overs = [
        ("sample", None),
        ("sample two and fade", Some(Cue::play(second).fade(1e9))),
        ("sample two and mask", Some(Cue::play(second).layer("masked"))),
        ("sample two and add", Some(Cue::play(second).layer("additive"))),
    ];
    for (name, over) in overs {
        let mut character = Character::new(model.clone());
        character.add_layer(&Layer::new("masked").mask(masked))?;
        character.add_layer(&Layer::new("additive").additive())?;
        [Cue::play(first)].iter().chain(&over).try_for_each(|cue| character.cue(cue))?;
        let mut stages = Stages::of(&character);
        report(name, || black_box(&mut stages).mix());
    }
    let mut stages = Stages::new(model, 1, Some(30.0));
    report("sample baked", || black_box(&mut stages).mix());
    report("world", || black_box(&mut stages).place());
    report("skin", || black_box(&mut stages).skin());
    Ok(())
}

/// One character in the middle of a cross-fade, with few and with many cues behind it.
fn cues(model: &Arc<Model>) -> Result<(), Error> {
    let clips: Vec<&str> = model.clip_names().take(2).collect();
    for count in [10, 10_000] {
        let mut character = Character::new(model.clone());
        for (second, clip) in (0..count).zip(clips.iter().cycle()) {
            character.cue(&Cue::play(*clip).at(second.into()).fade(0.5))?;
        }
        let time = f64::from(count) - 0.75;
        report(&format!("frame after {count} cues"), || _ = black_box(character.pose(black_box(time))));
    }
    Ok(())
}

/// An even mix of the same two clips, by a fade and by a space.
fn locomotion(model: &Arc<Model>) -> Result<(), Error> {
    let is_a_gait = |name: &&str| model.gait(name).is_ok_and(|gait| !gait.footfalls.is_empty());
    let clips: Vec<&str> = model.clip_names().filter(is_a_gait).chain(model.clip_names()).take(2).collect();
    let [first, second] = clips[..] else { return Ok(()) };
    let space = Space::new("space").parameter("mix").sample_at(first, &[0.0]).sample_at(second, &[1.0]);
    let halfway = |cue: Cue| cue.at(-1e6).fade(2e6);
    let mixes = [
        ("frame of a plain fade", [Cue::play(first).at(-2e6), halfway(Cue::play(second))]),
        ("frame of a synced fade", [Cue::play(first).at(-2e6), halfway(Cue::play(second).sync())]),
        ("frame of a two-sample space", [Cue::play("space").at(-2e6), halfway(Cue::set("mix", 1.0))]),
    ];
    for (name, cues) in mixes {
        let (mut character, mut time) = (Character::new(model.clone()), 0.0);
        character.add_space(&space)?;
        cues.iter().try_for_each(|cue| character.cue(cue))?;
        report(name, || {
            time += 1.0 / 60.0;
            black_box(character.pose(time));
        });
    }
    Ok(())
}

/// As the window writes it for a gamepad that never rests: ten cues a second.
fn driving() -> Result<(), Box<dyn std::error::Error>> {
    let header = "version = 1\n[[actor]]\nmodel = 'built-in'\nroot_motion = 'drive'\n[[actor.space]]\nname = 'move'\n\
        parameters = ['speed']\nsamples = [{ clip = 'Idle' }, { clip = 'Walk' }, { clip = 'Run' }]\n[[cue]]\nplay = 'move'\n";
    for (name, seconds) in [("first frames of a drive", 1), ("frames after an hour's drive", 3600)] {
        let cue = |at: f64| {
            format!(
                "[[cue]]\nat = {at}\nset = {{ speed = {} }}\nheading = {}\nfade = 0.3\n",
                2.1 + at.sin() / 2.0,
                90.0 * at.cos()
            )
        };
        let file = tempfile::NamedTempFile::new()?;
        let cues: String = (0..seconds * 10).map(|tenths| cue(f64::from(tenths) / 10.0)).collect();
        std::fs::write(&file, header.to_owned() + &cues)?;
        let (scene, mut frame, mut frames) = (Scene::load(&file)?, Frame::default(), (30..60).cycle());
        report(name, || {
            let within = f64::from(frames.next().unwrap_or(0)) / 61.0;
            scene.pose(f64::from(seconds - 1) + within, black_box(&mut frame));
        });
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = std::env::var_os("RIGVIEW_BENCH_MODEL").map_or_else(Model::built_in, Model::load)?;
    let model = Arc::new(model);
    stages(&model)?;
    cues(&model)?;
    locomotion(&model)?;
    driving()
}
