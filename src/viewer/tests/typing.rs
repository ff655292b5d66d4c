//! While a field has the focus, no letter is a shortcut.

use super::*;
use crate::render::Look;

const ALPHABET: &str = "abcdefghijklmnopqrstuvwxyz";

fn typed(text: &str, modifiers: Modifiers) -> Vec<Event> {
    let events = |letter: char| {
        let key = Key::from_name(&letter.to_string()).unwrap();
        let [down, up] =
            [true, false].map(|pressed| Event::Key { key, physical_key: Some(key), pressed, repeat: false, modifiers });
        [down, Event::Text(letter.into()), up]
    };
    text.chars().flat_map(events).collect()
}

/// Everything that some shortcut changes.
fn state(driver: &Driver) -> impl PartialEq + std::fmt::Debug + use<> {
    let editor = driver.editor();
    let switches = (editor.clock.is_paused(), editor.cueing.is_blending(), editor.stage.navigation.is_flying());
    let said = editor.notices.latest().map(|(text, _)| text.to_owned());
    (
        editor.scene().spec.clone(),
        Look { size: [1, 1], ..editor.stage.look().clone() },
        editor.filing.prompt().cloned(),
        switches,
        said,
        driver.effects.len(),
    )
}

#[test]
fn every_field_takes_the_whole_alphabet() {
    type Focusing = fn(&mut Driver);
    let fields: [(&str, Focusing); 7] = [
        ("clips", |driver| driver.click("Search 7 clips")),
        ("bones", |driver| ["Bones", "Search 68 nodes"].into_iter().for_each(|text| driver.click(text))),
        ("mask", |driver| ["whole body", "Search 68 nodes"].into_iter().for_each(|text| driver.click(text))),
        ("fade", |driver| driver.click("0.30")),
        ("weight", |driver| driver.click_on_the_right("1.00")),
        ("position", |driver| ["Model", "0"].into_iter().for_each(|text| driver.click_on_the_right(text))),
        ("path", |driver| driver.file(File::AskInWindow(Purpose::Open))),
    ];
    for (name, focus) in fields {
        // AltGr comes as Ctrl and Alt on Windows.
        for modifiers in [Modifiers::NONE, Modifiers::SHIFT, Modifiers::COMMAND.plus(Modifiers::ALT)] {
            let mut driver = Driver::open(&[]);
            focus(&mut driver);
            let before = state(&driver);
            driver.send(typed(ALPHABET, modifiers));
            assert_eq!(state(&driver), before, "{name}");
            assert!(modifiers.command || driver.texts.iter().any(|(text, ..)| text == ALPHABET), "{name}");
        }
    }
}

#[test]
fn letters_that_arrive_in_one_frame_with_the_click_or_the_slash_go_to_the_field() {
    for field in [None, Some("Search 7 clips"), Some("0.30")] {
        let mut driver = Driver::open(&[]);
        let before = state(&driver);
        let focusing = field.map_or(typed("/", Modifiers::NONE), |text| {
            let pos = driver.find(text).center();
            let button = |pressed| Event::PointerButton {
                pos,
                button: PointerButton::Primary,
                pressed,
                modifiers: Modifiers::NONE,
            };
            driver.send([Event::PointerMoved(pos)]);
            vec![button(true), button(false)]
        });
        driver.frame([focusing, typed("punch", Modifiers::NONE)].concat(), 0.0);
        driver.send([]);
        assert_eq!(state(&driver), before, "{field:?}");
        driver.find("punch");
    }
}
