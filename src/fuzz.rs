//! Seeded mutation of the samples, through loading, posing, splitting, checking and writing.
//!
//! `RIGVIEW_FUZZ_CASES` and `RIGVIEW_FUZZ_SEED` make a longer or another run.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::animation::Clip;
use crate::authoring::cleanup;
use crate::formats::{self, files};
use crate::inspect::check;
use crate::inspect::suite::Suite;
use crate::model::batch;
use crate::model::skinning::Skinning;
use crate::scene::Models;
use crate::scene::play::open::Playback;
use crate::testing::sample;

const NUMBERS: [&str; 20] = [
    "0",
    "1",
    "2",
    "3",
    "4",
    "-1",
    "0.5",
    "255",
    "5121",
    "5125",
    "65535",
    "65536",
    "4294967295",
    "18446744073709551615",
    "1e38",
    "-1e38",
    "1e-40",
    "1e300",
    "nan",
    "\"\"",
];
const WORDS: [u32; 6] = [0, 1, 0x7fff_ffff, 0xffff_ffff, 0x7f7f_ffff, 0x7fc0_0000];

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % limit.max(1) as u64) as usize
    }

    /// A run of bytes of one kind.
    fn run(&mut self, bytes: &[u8], is_part: impl Fn(&u8) -> bool) -> std::ops::Range<usize> {
        let starts: Vec<usize> =
            (0..bytes.len()).filter(|&at| is_part(&bytes[at]) && (at == 0 || !is_part(&bytes[at - 1]))).collect();
        let start = starts.get(self.below(starts.len())).copied().unwrap_or(0);
        start..start + bytes[start..].iter().take_while(|byte| is_part(byte)).count()
    }

    /// Mostly whole numbers, words and lines, so that the damage gets past the syntax.
    fn mutate(&mut self, bytes: &mut Vec<u8>) {
        let (at, is_word) = (self.below(bytes.len()), |byte: &u8| byte.is_ascii_alphabetic() || *byte == b'_');
        let is_binary = bytes.contains(&0);
        let (range, mut new) = match self.below(12) {
            0..=4 => (
                self.run(bytes, |byte| byte.is_ascii_digit() || *byte == b'.'),
                NUMBERS[self.below(NUMBERS.len())].into(),
            ),
            5 | 6 => (self.run(bytes, is_word), bytes[self.run(bytes, is_word)].to_vec()),
            7 if !is_binary => (self.run(bytes, |byte| *byte != b'\n'), Vec::new()),
            8 if !is_binary => {
                (self.run(bytes, |byte| *byte != b'\n'), bytes[self.run(bytes, |byte| *byte != b'\n')].to_vec())
            }
            7..=9 => (at..(at + 4).min(bytes.len()), WORDS[self.below(WORDS.len())].to_le_bytes().into()),
            10 => (at..(at + 1).min(bytes.len()), vec![self.below(256) as u8]),
            _ if self.below(4) == 0 => (at..bytes.len(), Vec::new()),
            _ => (at..(at + 1).min(bytes.len()), vec![b"A/fw8"[self.below(5)]]),
        };
        // A binary file's offsets hold only if its length does.
        if is_binary && !new.is_empty() {
            new.resize(range.len(), b' ');
        }
        bytes.splice(range, new);
    }
}

fn exercise(given: &[PathBuf]) -> bool {
    let Ok(opened) = Playback::default().open(given, &mut Models::default()) else { return false };
    let scene = &opened.scene;
    for model in scene.models() {
        let clips = model.every_clip();
        for (clip, name) in clips.iter().zip(scene.actors[0].model.clip_names()).take(9) {
            let frame = Playback::default().playing(scene, name).unwrap().frame_at(0.7);
            frame.poses[0].posed().vertices(&[], Skinning::DualQuaternion, 1).for_each(drop);
            formats::write::xnb(clip, &model.figure.skeleton);
        }
        model.figure.primitives().for_each(|(part, primitive)| {
            drop(batch::split(primitive, model.figure.parts[part].skin.is_some(), batch::MIN_BONE_CAP))
        });
        let is_short = |clip: &Arc<Clip>| clip.duration < 10.0 && clip.key_count() < 1000;
        let short: Vec<_> = clips.into_iter().filter(is_short).take(2).collect();
        short.iter().for_each(|clip| clean_up(model, clip));
        // The built-in character is never the one that was mutated.
        if model.figure.vertex_count() < 1000 {
            crate::export::convert::tests::write_in_every_way(&Arc::new(model.clone()), &short);
        }
    }
    crate::render::Camera::default().framing(&scene.outline_over(0.0, scene.duration(), true), 1.0);
    _ = crate::scene::measure::trace::trace(scene, 5.0);
    for actor in &scene.actors {
        check::check(actor, 60, false, Default::default(), &|_| {});
        _ = check::check_mix(actor, Default::default());
    }
    true
}

fn clean_up(model: &crate::library::Model, clip: &Clip) {
    let (skeleton, walker, ground) = (&model.figure.skeleton, model.walker(), Default::default());
    let mut clip = cleanup::facing_forward(skeleton, walker, &cleanup::smoothed(skeleton, clip, 6.0), ground);
    if let Some(walker) = walker {
        clip = cleanup::with_locked_feet(walker, &cleanup::on_the_floor(walker, &clip), cleanup::Level::Floor).clip;
    }
    cleanup::best_loops(skeleton, walker, &clip, ground, 2);
    cleanup::Condition::of(skeleton, walker, &clip, ground);
}

fn fuzz(originals: &[Vec<u8>], accepts: impl Fn(&Path) -> bool) {
    let setting = |name: &str, default: u64| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (first, cases, folder) =
        (setting("RIGVIEW_FUZZ_SEED", 0), setting("RIGVIEW_FUZZ_CASES", 400), tempfile::tempdir().unwrap());
    ["arm.gltf", "content.xml"]
        .into_iter()
        .for_each(|name| _ = std::fs::copy(sample(name), folder.path().join(name)).unwrap());
    let (path, mut accepted) = (folder.path().join("mutant"), 0);
    for seed in first..first + cases {
        let mut random = Random(seed);
        let mut bytes = originals[random.below(originals.len())].clone();
        (0..=random.below(3)).for_each(|_| random.mutate(&mut bytes));
        std::fs::write(&path, bytes).unwrap();
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| accepts(&path)));
        accepted += u64::from(outcome.unwrap_or_else(|_| panic!("RIGVIEW_FUZZ_SEED={seed} panics")));
    }
    assert!(
        cases < 100 || (cases / 20..cases * 19 / 20).contains(&accepted),
        "{accepted} of {cases} were accepted: the mutations test little"
    );
}

fn samples(names: &[&str]) -> Vec<Vec<u8>> {
    names.iter().map(|name| files::read(&sample(name)).unwrap()).collect()
}

/// As a model, and as clips for one.
fn both_ways(path: &Path) -> bool {
    exercise(&[path.into()]) | exercise(&[sample("arm.gltf"), path.into()])
}

#[test]
fn gltf() {
    fuzz(&samples(&["arm.gltf", "arm.gltf", "arm-meshopt.glb", "arm-draco.glb"]), both_ways);
}

#[test]
fn fbx() {
    fuzz(&samples(&["arm.fbx"]), both_ways);
}

#[test]
fn directx() {
    fuzz(&samples(&["arm.x", "arm.x", "arm-binary.x", "arm-mszip.x"]), both_ways);
}

#[test]
fn collada() {
    fuzz(&samples(&["arm.dae"]), both_ways);
}

#[test]
fn numpy() {
    fuzz(&samples(&["knee.npz", "step.npy"]), |path| exercise(&[path.into()]));
}

#[test]
fn vrm() {
    fuzz(&samples(&["arm.vrm", "arm-0.vrm", "smile.vrma"]), |path| {
        exercise(&[path.into(), sample("smile.vrma")]) | exercise(&[sample("arm.vrm"), path.into()])
            && exercise(&[path.into()])
    });
}

#[test]
fn dds() {
    let plain = samples(&["quarters.dds"]).remove(0);
    let with_dxgi = |format: u8| [&plain[..84], b"DX10", &plain[88..128], &[format], &[0; 19], &[0x6a; 256]].concat();
    fuzz(&[with_dxgi(28), with_dxgi(77), with_dxgi(83), with_dxgi(98), plain.clone()], |path| {
        crate::model::Image::new(String::new(), files::read(path).unwrap().into())
            .and_then(|image| image.decode())
            .is_ok()
    });
}

#[test]
fn hdr() {
    fuzz(&samples(&["sky.hdr"]), |path| crate::render::Light::named(&path.to_string_lossy(), Path::new("")).is_ok());
}

#[test]
fn bvh() {
    fuzz(&samples(&["arm.bvh"]), both_ways);
}

#[test]
fn xna_sequence() {
    fuzz(&samples(&["sequence.Animation"]), both_ways);
}

#[test]
fn xna_content() {
    fuzz(&samples(&["content.xml"]), both_ways);
}

#[test]
fn xnb() {
    let model = crate::Model::load_with_clips(sample("arm.gltf"), [sample("sequence.Animation")]).unwrap();
    fuzz(&[formats::write::xnb(model.every_clip().last().unwrap(), &model.figure.skeleton).0], both_ways);
}

#[test]
fn scenes_and_suites() {
    let suite = include_bytes!("../tests/screenshots/rigview.toml").to_vec();
    fuzz(&[samples(&["scene-v1.toml", "spaces.toml", "machine.toml"]), vec![suite]].concat(), |path| {
        exercise(&[path.into()]) | Suite::read(path).is_ok()
    });
}

#[test]
fn unity() {
    let folder = tempfile::tempdir().unwrap();
    let files = crate::testing::unity_project(folder.path());
    let names = ["Arm.controller", "Arm.fbx.meta", "Slide.anim"];
    let originals = names.map(|name| files::read(&folder.path().join(name)).unwrap());
    fuzz(&[&originals[..], &originals[..1]].concat(), |path| {
        let mutant = std::fs::read(path).unwrap();
        // Their lengths are far apart, and only a cut changes one by much.
        let nearest = (0..names.len()).min_by_key(|&file| originals[file].len().abs_diff(mutant.len()));
        for (file, name) in names.iter().enumerate() {
            std::fs::write(folder.path().join(name), if Some(file) == nearest { &mutant } else { &originals[file] })
                .unwrap();
        }
        exercise(&files)
    });
}

#[test]
fn godot() {
    let folder = tempfile::tempdir().unwrap();
    let scene = crate::testing::godot_project(folder.path());
    let [own, settings] = ["godot/Arm.tscn", "godot/arm.gltf.import"].map(|name| files::read(&sample(name)).unwrap());
    fuzz(&[own.clone(), own.clone(), settings.clone()], |path| {
        let mutant = std::fs::read(path).unwrap();
        let is_the_scene = mutant.len() > 2 * settings.len();
        std::fs::write(&scene, if is_the_scene { &mutant } else { &own }).unwrap();
        std::fs::write(folder.path().join("arm.gltf.import"), if is_the_scene { &settings } else { &mutant }).unwrap();
        exercise(std::slice::from_ref(&scene))
    });
}

#[test]
fn stored_motion_and_models() {
    use crate::inspect::guard::{ModelPrint, Motion};
    let scene = Playback::default().open(&[sample("arm.gltf")], &mut Models::default()).unwrap().scene;
    let originals = [Motion::of(&scene, 0.5).to_bytes().unwrap(), ModelPrint::of(&scene, true).to_bytes().unwrap()];
    fuzz(&originals, |path| {
        let bytes = std::fs::read(path).unwrap();
        let motion = Motion::from_bytes(&bytes).map(|motion| {
            motion.difference(&scene, 0.5, &[0.3]);
            crate::inspect::pose::staged(&motion.pose_at(0.3), &scene).frame_at(0.0);
        });
        motion.is_ok() | ModelPrint::from_bytes(&bytes).map(|model| model.difference(&scene, 0.5)).is_ok()
    });
}
