use super::*;
use crate::scene::file::Machine;
use crate::scene::measure::trace::trace;
use crate::viewer::editor::clips::ClipEdit;
use crate::viewer::editor::machines::MachineCommand;

impl Driver {
    fn machine(&self) -> &Machine {
        &self.editor().selected_spec().machines[0]
    }

    fn state(&self) -> Option<&str> {
        self.editor().selected().state_name(0, self.editor().clock.time())
    }

    /// The middle of a state's box, which lies under the view and over the timeline.
    fn in_the_graph(&self, name: &str) -> Pos2 {
        let below = self.session.panels.viewport.rect().unwrap().bottom();
        let is_it = |(text, rect, _): &&(String, Rect, Rect)| {
            text == name && (below..below + 200.0).contains(&rect.top()) && rect.left() < 500.0
        };
        self.texts.iter().find(is_it).unwrap_or_else(|| panic!("no state {name}")).1.center()
    }

    fn click_at(&mut self, at: Pos2) {
        self.drag(at, at);
    }

    fn set_key(&mut self, key: Key, pressed: bool) {
        self.send([Event::Key { key, physical_key: None, pressed, repeat: false, modifiers: Modifiers::NONE }]);
    }

    fn type_in(&mut self, text: &str) {
        self.send([Event::Text(text.into())]);
    }
}

fn character() -> Driver {
    let mut driver = Driver::open(&["built-in".into()]);
    driver.click("States");
    driver.click("Make a character");
    driver.wait_until(|editor| editor.focus().machine().is_some());
    driver
}

#[test]
fn a_machine_is_built_by_dragging_given_a_trigger_with_a_key_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    let mut driver = Driver::open(&[arm_in(folder.path())]);
    driver.click("States");
    let canvas = driver.find("Make a character").center();
    for (clip, aside) in [("Slide", -120.0), ("Bend", 20.0)] {
        let row = driver.texts.iter().find(|(text, rect, _)| text == clip && rect.left() < 100.0).unwrap().1;
        driver.drag(row.center(), canvas + vec2(aside, 50.0));
    }
    assert_eq!(driver.machine().state_names().collect::<Vec<_>>(), ["Slide", "Bend"]);
    driver.click("Add…");
    driver.type_in("go");
    driver.click("As a trigger");
    driver.click("key…");
    driver.press(Key::T);

    driver.drag(driver.in_the_graph("Slide"), driver.in_the_graph("Bend"));
    assert!(driver.shows("Slide to Bend") && driver.editor().looped_span().is_some());
    driver.click("Add a condition");
    let choice = driver.texts.iter().rfind(|(text, ..)| text == "go").unwrap().1;
    driver.click_at(choice.center());
    let transition = &driver.machine().transitions[0];
    assert_eq!((&transition.when[..], transition.exit), (&["go".to_owned()][..], None));
    driver.press(Key::Escape);
    assert!(driver.editor().looped_span().is_none() && driver.editor().scene().spec.cues.is_empty());

    driver.run_for(0.5);
    assert_eq!(driver.state(), Some("Slide"));
    driver.press(Key::T);
    assert_eq!(driver.state(), Some("Bend"));
    let reopened = driver.reopened(folder.path().join("arm.toml"));
    assert!(
        reopened.machine() == driver.machine() && reopened.editor().graph.is_shown && reopened.state() == Some("Slide")
    );

    driver.click_at(driver.in_the_graph("Bend"));
    driver.press(Key::Delete);
    assert!(driver.machine().states.len() == 1 && driver.machine().transitions.is_empty());
    driver.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(driver.machine(), reopened.machine());
}

#[test]
fn a_made_character_jumps_while_it_runs_and_lands_into_the_run() {
    let mut driver = character();
    driver.press(Key::Enter);
    driver.set_key(Key::W, true);
    driver.run_for(1.0);
    let ground = driver.position("Hips");
    driver.press(Key::Space);
    driver.run_for(0.3);
    let flown = driver.position("Hips") - ground;
    assert!(flown.y > 0.6 && (flown.with_y(0.0).length() - 0.3 * 1.17).abs() < 0.08, "{flown}");
    driver.run_for(1.0);
    driver.press(Key::J);
    driver.run_for(2.0);
    driver.set_key(Key::W, false);
    driver.run_for(1.0);
    driver.press(Key::Space);
    let states: Vec<String> =
        trace(driver.editor().scene(), 20.0).unwrap().into_iter().map(|entry| entry.name).collect();
    assert_eq!(states, ["Move", "Jump", "Fall", "Move", "Attack", "Move", "Jump", "Fall", "Land", "Move"]);
    driver.press(Key::Enter);
    driver.press(Key::Space);
    assert!(driver.editor().clock.is_paused(), "off the drive, Space pauses");
}

#[test]
fn a_click_on_a_clip_suspends_the_machine_and_a_renamed_clip_or_state_is_followed() {
    let mut driver = character();
    driver.run_for(1.0);
    driver.click_clip("Wave");
    assert_eq!(driver.state(), None);
    driver.run_for(1.0);
    driver.click("Resume");
    assert_eq!(driver.state(), Some("Move"));
    driver.session.editor.apply(Command::Machine(MachineCommand::Rename(0, "Go".into())));
    driver.session.editor.apply(Command::Clips(vec!["Punch".into()], ClipEdit::Rename(vec!["Jab".into()])));
    assert!(driver.state() == Some("Go") && driver.editor().notices.error().is_none());
    assert_eq!(driver.machine().states.last().unwrap().play.as_deref(), Some("Jab"));
}

#[test]
fn a_click_on_a_finding_loops_its_moment_and_leaves_the_scene_as_it_was() {
    let mut driver = character();
    let mut cut = driver.machine().clone();
    cut.transitions.iter_mut().for_each(|transition| transition.fade = None);
    driver.session.editor.apply(Command::Machine(MachineCommand::Set(cut.into())));
    driver.run_for(3.0);
    let (spec, hand) = (driver.editor().scene().spec.clone(), driver.position("RightHand"));
    driver.click("Check");
    driver.wait_until(|editor| editor.graph.findings(editor.selected_spec()).is_some());
    let worst = driver.editor().graph.findings(driver.editor().selected_spec()).unwrap().0[0].clone();
    driver.click(worst.message.trim_start_matches("the transition from "));
    let at = driver.editor().graph.audition.as_ref().unwrap().at;
    let [before, after] =
        [-1.0, 1.0].map(|side| position(driver.editor().scene(), worst.node.as_ref().unwrap(), at + side / 120.0));
    assert!(before.distance(after) > 0.3 && driver.state() == worst.from.as_deref(), "{worst:?}");
    driver.click("Done");
    assert!(driver.editor().scene().spec == spec && driver.position("RightHand") == hand);
}

#[test]
fn events_are_added_named_and_dragged_on_the_strip() {
    let mut driver = Driver::open(&["built-in".into()]);
    driver.click_clip("Walk");
    driver.run_for(0.5);
    let frame = |driver: &Driver, number: &str| {
        driver.texts.iter().find(|(text, rect, _)| text == number && rect.top() > 450.0).unwrap().1.center()
    };
    let right_click = |driver: &mut Driver, pos: Pos2| {
        let button = |pressed| Event::PointerButton {
            pos,
            button: PointerButton::Secondary,
            pressed,
            modifiers: Modifiers::NONE,
        };
        driver.send([Event::PointerMoved(pos), button(true), button(false)]);
    };
    let events = |driver: &Driver| {
        let events = driver.editor().selected_spec().clip_entries[0].events.iter().flatten();
        events.map(|event| format!("{} {:.2}", event.name, event.time)).collect::<Vec<_>>()
    };
    let [sixth, twelfth, last] = ["6", "12", "28"].map(|number| frame(&driver, number));
    right_click(&mut driver, sixth);
    driver.click("Add an event here");
    driver.click("event");
    driver.press_with(Modifiers::COMMAND, Key::A);
    driver.type_in("hit");
    driver.press(Key::Enter);
    assert_eq!(events(&driver), ["hit 0.20"]);
    let flag = driver.find("hit").center();
    driver.drag(flag, flag + (twelfth - sixth));
    right_click(&mut driver, last);
    driver.click("Make events of the footfalls");
    assert_eq!(events(&driver), ["hit 0.40", "left foot 0.00", "right foot 0.53"]);
}
