//! Synced fades, markers, blend spaces and driving.

use glam::{Vec2, Vec3};

use super::*;
use crate::viewer::editor::driving::Stick;

impl Driver {
    fn hold(&mut self, key: Key, seconds: f64) {
        let event =
            |pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers: Modifiers::NONE };
        self.frame(vec![event(true)], 0.0);
        (0..(seconds * 20.0) as u32).for_each(|_| self.run_for(0.05));
        self.frame(vec![event(false)], 0.0);
    }

    fn parameter(&self, index: usize) -> f64 {
        self.editor().selected().locomotion.parameters[index].value(self.editor().clock.time())
    }

    fn is_synced(&self) -> bool {
        self.editor().focus().playing().unwrap().1.is_synced
    }
}

#[test]
fn only_a_fade_between_two_gaits_is_synced_and_only_while_sync_is_on() {
    let mut driver = Driver::open(&[]);
    for (clip, is_synced) in [("Run", true), ("Idle", false), ("Walk", false), ("move", true), ("Run", true)] {
        driver.run_for(0.7);
        driver.click_clip(clip);
        assert_eq!(driver.is_synced(), is_synced, "{clip}");
    }
    driver.click("Sync");
    driver.run_for(0.7);
    driver.click_clip("Walk");
    assert!(!driver.is_synced());
}

#[test]
fn a_marker_is_dragged_along_the_clip_and_undone() {
    let mut driver = Driver::open(&[]);
    let row = driver.texts.iter().find(|(text, ..)| text.starts_with("steps · 1.1")).unwrap().1.center().y;
    let at = |share: f32| Pos2::new(131.0 + share * (1005.0 - 131.0), row);
    driver.drag(at(0.5), at(0.625));
    let note = &driver.editor().selected_spec().clip_entries[0];
    // Frame 20 of 32.
    assert_eq!(
        (note.name.as_str(), note.markers.as_ref().map(|markers| markers.times())),
        ("Walk", Some(&[0.0, 0.6666][..]))
    );
    driver.press_with(Modifiers::COMMAND, Key::Z);
    assert!(driver.editor().selected_spec().clip_entries.is_empty());
}

#[test]
fn selected_clips_become_a_space_whose_point_can_be_dragged() {
    let mut driver = Driver::open(&["built-in".into()]);
    driver.press(Key::Enter);
    assert!(!driver.editor().driving.is_on());
    for (modifiers, clip) in [(Modifiers::COMMAND, "Wave"), (Modifiers::COMMAND, "Idle"), (Modifiers::SHIFT, "Run")] {
        driver.send([Event::ModifiersChanged(modifiers)]);
        driver.click_clip(clip);
    }
    driver.send([Event::ModifiersChanged(Modifiers::NONE)]);
    driver.click("Make blend space");
    driver.wait_until(|editor| editor.focus().playing_space().is_some());
    let space = &driver.editor().selected_spec().spaces[0];
    assert_eq!(space.samples.iter().map(|sample| &sample.clip).collect::<Vec<_>>(), ["Idle", "Walk", "Run"]);
    assert!(driver.editor().notices.latest().unwrap().0.contains("without Wave"));
    assert!((driver.parameter(0) - 1.15).abs() < 0.04);

    driver.press(Key::Space);
    let on_the_pad = driver.texts.iter().find(|(text, rect, _)| text == "Run" && rect.left() > 740.0).unwrap().1;
    let cues = driver.editor().scene().spec.cues.len();
    driver.drag(on_the_pad.center() - vec2(100.0, 16.0), on_the_pad.center() + vec2(60.0, -16.0));
    assert!(driver.parameter(0) >= 3.1);
    assert_eq!(driver.editor().scene().spec.cues.len(), cues);

    driver.click("Remove");
    assert!(driver.plays(0).is_empty() && driver.editor().notices.error().is_none());
}

#[test]
fn a_drive_goes_where_the_keys_say_and_is_saved_scrubbed_and_undone() {
    let (mut driver, folder) = (Driver::open(&[]), tempfile::tempdir().unwrap());
    let untouched = driver.editor().scene().spec.clone();
    driver.press(Key::Enter);
    driver.run_for(1.0);
    let go = |driver: &mut Driver, key: Key| {
        let before = driver.position("Hips");
        driver.hold(key, 2.0);
        driver.run_for(1.0);
        (driver.position("Hips") - before).with_y(0.0)
    };
    // The camera is behind a character that faces +Z, so its right is −X.
    assert!(go(&mut driver, Key::W).abs_diff_eq(Vec3::Z * 2.3, 0.15));
    driver.send([Event::ModifiersChanged(Modifiers::SHIFT)]);
    let ran = go(&mut driver, Key::D);
    assert!((ran.x + 6.1).abs() < 0.4 && ran.z < 0.4, "{ran}");
    driver.send([Event::ModifiersChanged(Modifiers::NONE)]);
    assert!(driver.editor().stage.look().camera.target.with_y(0.0).distance(driver.position("Hips").with_y(0.0)) < 0.3);

    driver.session.panels.readings.gamepad = Stick { way: Vec2::Y * 0.5, is_analog: true, ..Stick::default() };
    driver.send([]);
    driver.run_for(1.0);
    driver.press(Key::J);
    assert!((driver.parameter(0) - 1.6).abs() < 0.06 && driver.plays(1)[0].0 == "Punch");
    driver.press(Key::Enter);
    driver.run_for(1.0);
    assert_eq!(driver.parameter(0), 0.0);

    let path = folder.path().join("drive.toml");
    driver.file(File::Chosen(Purpose::SaveAs, vec![path.clone()]));
    let saved = Scene::load(&path).unwrap();
    assert!(saved.spec.camera.unwrap().follow);
    for time in [2.0, 5.5, 7.7] {
        assert_eq!(position(&saved, "LeftFoot", time), position(driver.editor().scene(), "LeftFoot", time));
    }
    driver.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(driver.editor().scene().spec, untouched);
}

#[test]
fn driving_from_an_earlier_time_replaces_the_rest_of_the_take() {
    let mut driver = Driver::open(&[]);
    driver.press(Key::Enter);
    driver.run_for(2.0);
    driver.hold(Key::W, 1.0);
    let take = driver.editor().scene().spec.clone();
    driver.press(Key::Home);
    driver.run_for(1.0);
    assert_eq!(driver.editor().scene().spec, take);
    driver.hold(Key::S, 0.5);
    driver.run_for(5.0);
    assert!(driver.position("Hips").z < -0.3 && driver.editor().scene().latest_cue < 1.6);
}

#[test]
fn a_planar_space_strafes_and_turns() {
    let folder = tempfile::tempdir().unwrap();
    let text = "version = 1\n[[actor]]\nmodel = 'built-in'\n[[actor.space]]\nname = 'move'\nparameters = ['x', 'y']\n\
        samples = [{ clip = 'Idle', at = [0, 0] }, { clip = 'Walk', at = [0, 1] }, { clip = 'Wave', at = [2, 0] }]";
    std::fs::write(folder.path().join("plane.toml"), text).unwrap();
    let mut driver = Driver::open(&[folder.path().join("plane.toml")]);
    driver.press(Key::Enter);
    driver.hold(Key::D, 0.5);
    assert_eq!([driver.parameter(0), driver.parameter(1)], [2.0, 0.0]);
    // A quarter turn to the left, and then ahead.
    driver.hold(Key::Q, 0.75);
    driver.hold(Key::W, 2.0);
    driver.run_for(1.0);
    assert!(driver.position("Hips").with_y(0.0).abs_diff_eq(Vec3::X * 2.3, 0.15), "{}", driver.position("Hips"));
    let camera = driver.editor().stage.look().camera;
    assert!((camera.target - camera.eye).normalize().x > 0.9);
}

#[test]
fn a_clip_that_is_cued_while_running_plays_through_once() {
    let mut driver = Driver::open(&[]);
    driver.press(Key::Enter);
    driver.session.panels.readings.gamepad = Stick { way: Vec2::Y, is_analog: true, ..Stick::default() };
    (0..20).for_each(|_| driver.run_for(0.05));
    driver.click_clip("Jump");
    (0..8).for_each(|_| driver.run_for(0.05));
    assert!(driver.editor().focus().playing_space().is_none());
    (0..40).for_each(|_| driver.run_for(0.05));
    assert!(driver.editor().focus().playing_space().is_some());
}

#[test]
fn a_gamepad_is_heard_only_while_the_window_has_the_focus() {
    use crate::viewer::shell::mailbox::Message;
    let mut driver = Driver::open(&[]);
    driver.press(Key::Enter);
    driver.run_for(0.5);
    for has_focus in [false, true] {
        let before = driver.editor().scene().spec.cues.clone();
        driver.has_focus = has_focus;
        driver.send([]);
        driver.session.take_in(Message::GamepadButton(0));
        driver.send([]);
        assert_eq!(driver.editor().scene().spec.cues != before, has_focus);
    }
}

#[test]
fn an_animals_gaits_become_a_space_that_keeps_step_and_a_wrong_chain_is_corrected() {
    let folder = tempfile::tempdir().unwrap();
    let mut driver = Driver::open(&[crate::testing::beast::Beast::DOG.write(folder.path().join("dog.glb"))]);
    driver.send([Event::ModifiersChanged(Modifiers::COMMAND)]);
    ["Idle", "Walk", "Run"].into_iter().for_each(|clip| driver.click_clip(clip));
    driver.send([Event::ModifiersChanged(Modifiers::NONE)]);
    driver.click("Make blend space");
    driver.wait_until(|editor| editor.focus().playing_space().is_some());
    let speeds = driver.editor().selected().locomotion.spaces[0].samples.iter().map(|sample| sample.at[0]);
    assert_eq!(speeds.map(|speed| (speed * 10.0).round()).collect::<Vec<_>>(), [0.0, 8.0, 20.0]);
    let entries = &driver.editor().selected_spec().clip_entries;
    assert_eq!(entries.iter().filter(|entry| entry.markers == Some(crate::library::Markers::Footfalls)).count(), 3);
    assert!(toml::to_string(&entries[0]).unwrap().contains("markers = \"footfalls\""));

    driver.click("Model");
    driver.click("Body: 4 legs");
    driver.run_for(0.5);
    driver.click("t0");
    driver.click("no chain");
    driver.wait_until(|editor| editor.selected().model.body().plan.as_ref().is_some_and(|plan| plan.chains.len() == 1));
}
