//! What earlier releases wrote, and programs written for them, still work.

#[path = "../released/0.1.0/api.rs"]
mod api_0_1_0;

use crate::support::Folder;

#[test]
fn a_released_scene_plays_the_clips_that_it_named() {
    let folder = Folder::copy_of("tests/released/0.1.0");
    // Half way through the 60° take, then half way through the 90° one.
    for (time, degrees) in [(0.5, 30.0_f64), (1.5, 45.0)] {
        let pose = folder.run(&format!("pose scene.toml --time {time}")).exits(0).json();
        let hand = &pose["actors"][0]["nodes"][2];
        assert_eq!(hand["name"], "Hand");
        let [x, y] = [12, 13].map(|index| hand["world"][index].as_f64().unwrap());
        assert!((x + degrees.to_radians().sin()).hypot(y - 1.0 - degrees.to_radians().cos()) < 1e-3, "{x} {y}");
    }
}

#[test]
fn a_released_suite_passes_on_its_released_baselines() {
    let run = Folder::copy_of("tests/released/0.1.0").run("test").exits(0).says("9 passed, 0 failed");
    assert!(!run.out.contains("stale"), "{}", run.out);
}
