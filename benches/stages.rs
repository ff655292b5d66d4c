//! Each stage from a clock value to skin palettes. `RIGVIEW_BENCH_MODEL` names another model.

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use rigview::{Character, Cue, Model, Stages};

fn model() -> Model {
    std::env::var_os("RIGVIEW_BENCH_MODEL").map_or_else(Model::built_in, Model::load).expect("the model loads")
}

fn stages(criterion: &mut Criterion) {
    let model = model();
    let mut group = criterion.benchmark_group("stage");
    for (name, clips, bake) in [("sample", 1, None), ("sample baked", 1, Some(30.0)), ("sample and blend", 2, None)] {
        let mut stages = Stages::new(&model, clips, bake);
        group.throughput(Throughput::Elements(stages.characters() as u64));
        group.bench_function(name, |bencher| bencher.iter(|| black_box(&mut stages).mix()));
    }
    let mut stages = Stages::new(&model, 1, None);
    stages.mix();
    group.bench_function("world", |bencher| bencher.iter(|| black_box(&mut stages).place()));
    group.bench_function("skin", |bencher| bencher.iter(|| black_box(&mut stages).skin()));
}

/// One character in the middle of a cross-fade, with few and with many cues behind it.
fn cues(criterion: &mut Criterion) {
    let model = std::sync::Arc::new(model());
    let clips: Vec<&str> = model.clip_names().take(2).collect();
    for count in [10, 10_000] {
        let mut character = Character::new(model.clone());
        for (second, clip) in (0..count).zip(clips.iter().cycle()) {
            character.cue(&Cue::play(*clip).at(second.into()).fade(0.5)).expect("the clip exists");
        }
        let time = f64::from(count) - 0.75;
        criterion.bench_function(&format!("frame after {count} cues"), |bencher| {
            bencher.iter(|| character.pose(black_box(time)).skin_palette()[0])
        });
    }
}

criterion_group!(benches, stages, cues);
criterion_main!(benches);
