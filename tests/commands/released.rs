//! What earlier releases wrote, and programs written for them, still work.

#[path = "../released/0.1.0/api.rs"]
mod api_0_1_0;
#[path = "../released/0.2.0/api.rs"]
#[expect(clippy::type_complexity, reason = "it spells out every type")]
mod api_0_2_0;

use crate::support::Folder;

#[test]
fn a_released_scene_plays_the_clips_that_it_named() {
    let folder = Folder::copy_of("tests/released/0.1.0");
    // Half way through the 60° take, then half way through the 90° one.
    for (time, degrees) in [(0.5, 30.0_f64), (1.5, 45.0)] {
        let pose = folder.run(&format!("pose scene.toml --time {time}")).exits(0).json();
        let elbow = &pose["actors"][0]["nodes"][1];
        assert_eq!(elbow["name"], "Elbow");
        let cosine = elbow["world"][0].as_f64().unwrap();
        assert!((cosine.acos().to_degrees() - degrees).abs() < 0.01, "{cosine}");
    }
}

#[test]
fn a_released_suite_passes_on_its_released_baselines() {
    let folder = Folder::copy_of("tests/released");
    for (release, frames) in [("0.1.0", 9), ("0.2.0", 3)] {
        let passes = |flags: &str| {
            let run = folder.run(&format!("test {release}/rigview.toml {flags}")).exits(0);
            assert!(!run.out.contains("stale"), "{}", run.out);
            run
        };
        for flags in ["", "--no-pictures"] {
            let run = passes(flags).says(&format!("{frames} passed, 0 failed"));
            assert_eq!(run.out.matches("`rigview test --update` will add the whole motion").count(), 1);
        }
        passes("--update");
        assert_eq!(passes("").out, format!("{frames} passed, 0 failed\n"));
        assert!(!passes("--no-pictures").out.contains("--update"));
    }
}
