//! Each stage from a clock value to skin palettes. `RIGVIEW_BENCH_MODEL` names another model, and the argument
//! `springs` measures that model's springs alone.

use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rigview::{Character, Cue, Error, Frame, Layer, Machine, Model, Scene, Space, Stages, State, Transition};

/// Prints the median time of one call, over batches that are long enough for the clock.
fn report(name: &str, mut call: impl FnMut()) {
    compare([name], |_| call());
}

/// The same for several calls, by their index. They take turns, so that a busy machine slows all alike.
fn compare<const N: usize>(names: [&str; N], mut call: impl FnMut(usize)) {
    const BATCH: u32 = 200;
    let (started, mut batches) = (Instant::now(), names.map(|_| Vec::new()));
    while started.elapsed() < Duration::from_secs(N as u64) {
        for (index, batches) in batches.iter_mut().enumerate() {
            let before = Instant::now();
            (0..BATCH).for_each(|_| call(index));
            batches.push(before.elapsed());
        }
    }
    for (name, mut batches) in names.into_iter().zip(batches) {
        batches.sort();
        println!("{name:32} {:8.0} ns", batches[batches.len() / 2].as_secs_f64() * 1e9 / f64::from(BATCH));
    }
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

/// From one clip to another within a second, by a fade and by a ramp through a space.
fn locomotion(model: &Arc<Model>) -> Result<(), Error> {
    let is_a_gait = |name: &&str| model.gait(name).is_ok_and(|gait| !gait.footfalls.is_empty());
    let clips: Vec<&str> = model.clip_names().filter(is_a_gait).chain(model.clip_names()).take(2).collect();
    let [first, second] = clips[..] else { return Ok(()) };
    let space = Space::new("space").parameter("mix").sample_at(first, &[0.0]).sample_at(second, &[1.0]);
    let mixes = [
        [Cue::play(first), Cue::play(second).fade(1.0)],
        [Cue::play(first), Cue::play(second).fade(1.0).sync()],
        [Cue::play("space"), Cue::set("mix", 1.0).fade(1.0)],
    ];
    let mut characters = mixes.each_ref().map(|_| Character::new(model.clone()));
    for (character, cues) in characters.iter_mut().zip(&mixes) {
        character.add_space(&space)?;
        cues.iter().try_for_each(|cue| character.cue(cue))?;
    }
    let mut times = (1..62).map(|frame| f64::from(frame) / 63.0).cycle();
    compare(["frame of a plain fade", "frame of a synced fade", "frame of a two-sample space"], |index| {
        black_box(characters[index].pose(times.next().unwrap_or(0.0)));
    });
    Ok(())
}

/// Twenty states in a ring. Each is left after half a second, and has two more ways out that are never taken.
fn machines(model: &Arc<Model>) -> Result<(), Error> {
    const STATES: usize = 20;
    let clips: Vec<&str> = model.clip_names().filter(|name| model.clip_duration(name) > Some(0.5)).collect();
    let clip = |state: usize| clips[state % STATES % clips.len()];
    let name = |state: usize| (state % STATES).to_string();
    let mut machine = Machine::new().trigger("hit").transition(Transition::new("*", "0").when("hit"));
    for state in 0..STATES {
        machine = machine
            .state(State::new(name(state)).play(clip(state)).range(0.0, 0.5))
            .transition(Transition::new(name(state), name(state + 7)).when("speed > 2"))
            .transition(Transition::new(name(state), name(state + 1)).exit(1.0).fade(0.2));
    }
    let mut characters = [(); 3].map(|()| Character::new(model.clone()));
    for character in &mut characters[1..] {
        character.add_parameter("speed", 0.0)?;
        character.add_machine(&machine)?;
    }
    // Each plays ten minutes at 60 frames a second, and then starts over.
    let (fresh, mut frames) = (characters.clone(), [0_u32; 3]);
    characters[2].pose(3600.0);
    let after_an_hour = characters[2].clone();
    compare(["frame of the same cues by hand", "frame of a 20-state machine", "the same after an hour"], |index| {
        let frame = frames[index];
        frames[index] = (frame + 1) % 36_000;
        let (character, now) =
            (&mut characters[index], f64::from(frame) / 60.0 + if index == 2 { 3600.0 } else { 0.0 });
        if frame == 0 {
            character.clone_from(if index == 2 { &after_an_hour } else { &fresh[index] });
        }
        if index == 0 && frame % 30 == 0 {
            _ = character.cue(&Cue::play(clip(frame as usize / 30)).range(0.0, 0.5).at(now).fade(0.2));
        }
        black_box(character.pose(now));
    });
    Ok(())
}

/// One character in the middle of a fade, and a thousand that each have their own.
fn inertia(model: &Arc<Model>) -> Result<(), Error> {
    let clips: Vec<&str> = model.clip_names().filter(|name| model.clip_duration(name) > Some(0.5)).take(8).collect();
    for count in [1, 1000] {
        let mut crowds = [(); 3].map(|()| vec![Character::new(model.clone()); count]);
        for (kind, crowd) in crowds.iter_mut().enumerate() {
            for (rank, character) in crowd.iter_mut().enumerate() {
                let fade = Cue::play(clips[(rank + 1) % clips.len()]).fade(1.0).start(rank as f64 * 0.21);
                character.cue(&Cue::play(clips[rank % clips.len()]).start(rank as f64 * 0.37))?;
                character.cue(&[fade.clone(), fade.clone().inertial(), fade.fade(0.0)][kind])?;
            }
        }
        let mut calls = [0; 3];
        let names = ["cross-fade", "inertial fade", "no fade"].map(|name| format!("{name}, among {count}"));
        compare(names.each_ref().map(String::as_str), |index| {
            calls[index] += 1;
            let frame = 1 + calls[index] / count % 58;
            black_box(crowds[index][calls[index] % count].pose(frame as f64 / 60.0));
        });
    }
    Ok(())
}

/// As the window writes it for a gamepad that never rests: ten cues a second.
fn drive(seconds: u32) -> Result<Scene, Box<dyn std::error::Error>> {
    let header = "version = 1\n[[actor]]\nmodel = 'built-in'\nroot_motion = 'drive'\n[[actor.space]]\nname = 'move'\n\
        parameters = ['speed']\nsamples = [{ clip = 'Idle' }, { clip = 'Walk' }, { clip = 'Run' }]\n[[cue]]\nplay = 'move'\n";
    let cue = |at: f64| {
        let (speed, heading) = (2.1 + at.sin() / 2.0, 90.0 * at.cos());
        format!("[[cue]]\nat = {at}\nset = {{ speed = {speed} }}\nheading = {heading}\nfade = 0.3\n")
    };
    let file = tempfile::NamedTempFile::new()?;
    let cues: String = (0..seconds * 10).map(|tenths| cue(f64::from(tenths) / 10.0)).collect();
    std::fs::write(&file, header.to_owned() + &cues)?;
    Ok(Scene::load(&file)?)
}

fn driving() -> Result<(), Box<dyn std::error::Error>> {
    let (scenes, mut frames) = ([drive(1)?, drive(3600)?], [(); 3].map(|()| Frame::default()));
    let mut times = (30..60).map(|frame| f64::from(frame) / 61.0).cycle();
    compare(["first frames of a drive", "frames after an hour's drive", "frames half way through it"], |index| {
        let (scene, second) = [(&scenes[0], 0.0), (&scenes[1], 3599.0), (&scenes[1], 1800.0)][index];
        scene.pose(second + times.next().unwrap_or(0.0), black_box(&mut frames[index]));
    });
    Ok(())
}

/// A frame of a VRM with its springs and without, and a jump into a take that has been played.
fn springs(model: &Arc<Model>) -> Result<(), Error> {
    let mut characters = [Character::new(model.clone()), Character::new(model.clone())];
    characters[1].set_springs(true);
    if let Some(clip) = model.clip_names().next() {
        characters.iter_mut().try_for_each(|character| character.cue(&Cue::play(clip)))?;
    }
    let mut frames = [0.5; 2];
    compare(["a frame without springs", "a frame with springs"], |index| {
        frames[index] += 1.0;
        black_box(characters[index].pose(frames[index] / 60.0));
    });
    characters[1].pose(600.0);
    let mut time = 0.0;
    report("a jump within ten minutes", || {
        time = (time + 217.37) % 600.0;
        black_box(characters[1].pose(time));
    });
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = std::env::var_os("RIGVIEW_BENCH_MODEL").map_or_else(Model::built_in, Model::load)?;
    let model = Arc::new(model);
    if std::env::args().any(|argument| argument == "springs") {
        return Ok(springs(&model)?);
    }
    stages(&model)?;
    cues(&model)?;
    locomotion(&model)?;
    machines(&model)?;
    inertia(&model)?;
    driving()
}
