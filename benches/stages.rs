//! Each stage from a clock value to skin palettes. `RIGVIEW_BENCH_MODEL` names another model.

use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rigview::{Character, Cue, Error, Layer, Model, Stages};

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

fn main() -> Result<(), Error> {
    let model = std::env::var_os("RIGVIEW_BENCH_MODEL").map_or_else(Model::built_in, Model::load)?;
    let model = Arc::new(model);
    stages(&model)?;
    cues(&model)
}
