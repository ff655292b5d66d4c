//! Holds back keys that were typed before the field that they are meant for has the focus.
//!
//! On a slow frame, a click on a field and the first letters arrive together. The field gets the focus only
//! when the panels are next laid out, so until then those letters would be shortcuts.

use egui::{Event, Key};

/// A number field takes one frame to see its click, and one to become a text field.
const FRAMES_TO_SETTLE: u8 = 2;

#[derive(Default)]
pub struct Typeahead {
    held: Vec<Event>,
    frames_left: u8,
}

impl Typeahead {
    pub fn is_holding(&self) -> bool {
        !self.held.is_empty()
    }

    /// Keeps the keys for later, as there is nothing to act on yet.
    pub fn hold_keys(&mut self, events: &mut Vec<Event>) {
        self.held.extend(events.extract_if(.., |event| is_typed(event)));
    }

    /// Leaves in `events` those that this frame should see, in their order.
    pub fn release(&mut self, events: &mut Vec<Event>) {
        events.splice(..0, self.held.drain(..));
        self.frames_left = self.frames_left.saturating_sub(1);
        let mut index = 0;
        while index < events.len() {
            if self.frames_left > 0 && is_typed(&events[index]) {
                self.held = events.split_off(index);
                return;
            }
            if moves_the_focus(&events[index]) {
                self.frames_left = FRAMES_TO_SETTLE;
                // A key's own text belongs with it.
                index += usize::from(matches!(events[index..], [Event::Key { .. }, Event::Text(_), ..]));
            }
            index += 1;
        }
    }
}

fn is_typed(event: &Event) -> bool {
    matches!(event, Event::Key { .. } | Event::Text(_) | Event::Paste(_))
}

fn moves_the_focus(event: &Event) -> bool {
    matches!(
        event,
        Event::PointerButton { .. }
            | Event::Key { key: Key::Slash | Key::Enter | Key::Escape | Key::Tab, pressed: true, .. }
    )
}
