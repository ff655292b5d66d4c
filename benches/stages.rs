//! Each stage from a clock value to skin palettes. `RIGVIEW_BENCH_MODEL` names another model.

use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rigview::{Character, Cue, Error, Model, Stages};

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

fn stages(model: &Model) {
    for (name, clips, bake) in [("sample", 1, None), ("sample baked", 1, Some(30.0)), ("sample and blend", 2, None)] {
        let mut stages = Stages::new(model, clips, bake);
        report(name, || black_box(&mut stages).mix());
    }
    let mut stages = Stages::new(model, 1, None);
    stages.mix();
    report("world", || black_box(&mut stages).place());
    report("skin", || black_box(&mut stages).skin());
    println!("Each call above is for {} characters.", stages.characters());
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
    stages(&model);
    cues(&Arc::new(model))
}
