//! Browsing, recording, and editing a take.

use super::*;

impl Driver {
    /// A spot on the first layer's bars.
    fn on_the_timeline(&self, time: f32) -> Pos2 {
        let [one, eleven] = ["1 s", "11 s"].map(|text| self.find(text).left_center() - vec2(3.5, -19.0));
        one.lerp(eleven, (time - 1.0) / 10.0)
    }
}

/// Bend from 0, Slide from 2 s and Ease from 5 s.
fn recorded(folder: &Path) -> Driver {
    let mut driver = Driver::open(&[arm_in(folder)]);
    driver.run_for(26.0);
    driver.click("Record");
    for (seconds, clip) in [(2.0, "Slide"), (3.0, "Ease")] {
        driver.run_for(seconds);
        driver.click_clip(clip);
    }
    driver.click("Stop");
    driver
}

#[test]
fn what_was_browsed_is_saved_as_what_plays_now_from_the_start() {
    let folder = tempfile::tempdir().unwrap();
    let mut driver = Driver::open(&[arm_in(folder.path())]);
    for clip in ["Ease", "Slide"] {
        driver.run_for(13.0);
        driver.click_clip(clip);
    }
    driver.click("Add layer");
    driver.click_clip("Bend");
    driver.run_for(1.0);
    driver.find("browsing");
    let reopened = driver.reopened(folder.path().join("setup.toml"));
    assert_eq!([reopened.plays(0), reopened.plays(1)], [[("Slide", 0.0, 0.0)], [("Bend", 0.0, 0.0)]]);
    assert!(!driver.editor().document.has_unsaved_edits() && !reopened.shows("take"));
}

#[test]
fn a_take_keeps_its_times_and_loses_nothing_to_browsing() {
    let folder = tempfile::tempdir().unwrap();
    let take = [("Bend", 0.0, 0.0), ("Slide", 2.0, 0.3), ("Ease", 5.0, 0.3)];
    let mut driver = recorded(folder.path()).reopened(folder.path().join("take.toml"));
    assert_eq!(driver.plays(0), take);
    driver.run_for(1.0);
    driver.click_clip("Grow");
    driver.find("trying, over a take");
    assert_eq!(driver.plays(0), [("Bend", 0.0, 0.0), ("Grow", 1.0, 0.3)]);
    assert_eq!(driver.reopened(folder.path().join("take.toml")).plays(0), take);

    driver.click("Take");
    driver.click("Back to the take");
    assert_eq!(driver.plays(0), take);
    driver.run_for(2.0);
    driver.click("Take");
    driver.click("Discard the take");
    assert_eq!(driver.plays(0), [("Slide", 0.0, 0.0)]);
}

#[test]
fn a_play_is_moved_faded_looped_and_deleted_and_each_is_one_step_to_undo() {
    let folder = tempfile::tempdir().unwrap();
    let mut driver = recorded(folder.path());
    driver.drag(driver.on_the_timeline(3.0), driver.on_the_timeline(4.0));
    driver.drag(driver.on_the_timeline(3.3), driver.on_the_timeline(3.8));
    assert_eq!(driver.plays(0), [("Bend", 0.0, 0.0), ("Slide", 3.0, 0.8), ("Ease", 5.0, 0.3)]);

    driver.click("Loop the transition");
    let times = (0..40).map(|_| {
        driver.run_for(0.25);
        driver.editor().clock.time()
    });
    let (first, last) = times.fold((f64::MAX, 0.0_f64), |(first, last), time| (first.min(time), last.max(time)));
    assert!((2.0..3.0).contains(&first) && (3.8..4.6).contains(&last), "{first} to {last}");

    driver.press(Key::Delete);
    assert_eq!(driver.plays(0), [("Bend", 0.0, 0.0), ("Ease", 5.0, 0.3)]);
    for slide in [(3.0, 0.8), (3.0, 0.3), (2.0, 0.3)] {
        driver.press_with(Modifiers::COMMAND, Key::Z);
        assert_eq!(driver.plays(0)[1], ("Slide", slide.0, slide.1));
    }
}

#[test]
fn a_shelved_cue_whose_clip_is_unread_holds_up_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let (model, clips) = (sample("arm.gltf"), sample("../released/0.1.0/clips"));
    let cues = "[[cue]]\nplay = 'Bend'\n[[cue]]\nat = 1\nplay = 'Salute'";
    let scene = format!("version = 1\n[[actor]]\nmodel = {model:?}\nclips = [{clips:?}]\n{cues}");
    std::fs::write(folder.path().join("a.toml"), scene).unwrap();
    let mut driver = Driver::open(&[folder.path().join("a.toml")]);
    driver.click_clip("Slide");
    driver.click("Model");
    driver.click("Spline positions");
    driver.wait_until(|editor| editor.selected_spec().spline);
    driver.click_clip("Grow");
    driver.wait_until(|editor| editor.scene().spec.cues.iter().any(|cue| cue.play.as_deref() == Some("Grow")));
    assert_eq!(driver.plays(0).last().unwrap().0, "Grow");
}

#[test]
fn a_stop_is_labelled_in_the_timeline() {
    let folder = tempfile::tempdir().unwrap();
    arm_in(folder.path());
    let cues = "[[cue]]\nplay = 'Bend'\n[[cue]]\nat = 2.0\nstop = true\nfade = 0.5";
    let scene = folder.path().join("stopped.toml");
    std::fs::write(&scene, format!("version = 1\n[[actor]]\nmodel = 'arm.gltf'\n{cues}")).unwrap();
    assert!(Driver::open(&[scene]).shows("stop"));
}
