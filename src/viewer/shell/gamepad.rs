//! Listens to gamepads, on a thread of its own.

use gilrs::{Axis, Button, EventType, Gilrs};
use glam::Vec2;

use super::mailbox::{Mailbox, Message};
use crate::viewer::editor::cues::key_names::BUTTONS;
use crate::viewer::editor::driving::Stick;

/// Worn sticks rest this far from their middle.
const DEAD_ZONE: f32 = 0.15;
/// gilrs calls the bumpers triggers.
const ACTION_BUTTONS: [Button; BUTTONS.len()] = [
    Button::South,
    Button::East,
    Button::West,
    Button::North,
    Button::LeftTrigger,
    Button::RightTrigger,
    Button::LeftTrigger2,
    Button::RightTrigger2,
];

pub fn listen(mailbox: Mailbox) {
    std::thread::spawn(move || {
        let Ok(mut gilrs) = Gilrs::new() else { return };
        let mut sticks = Sticks::default();
        loop {
            if let Some(message) = gilrs.next_event_blocking(None).and_then(|event| sticks.hear(event.event.into())) {
                mailbox.send(message);
            }
        }
    });
}

/// What gilrs reports, without the codes that only a device can make.
enum Input {
    Axis(Axis, f32),
    Press(Button),
    Unplugged,
    Other,
}

impl From<EventType> for Input {
    fn from(event: EventType) -> Self {
        match event {
            EventType::AxisChanged(axis, value, _) => Self::Axis(axis, value),
            EventType::ButtonPressed(button, _) => Self::Press(button),
            EventType::Disconnected => Self::Unplugged,
            _ => Self::Other,
        }
    }
}

#[derive(Default)]
struct Sticks {
    left: Vec2,
    right: f32,
}

impl Sticks {
    fn hear(&mut self, input: Input) -> Option<Message> {
        match input {
            Input::Axis(Axis::LeftStickX, value) => self.left.x = value,
            Input::Axis(Axis::LeftStickY, value) => self.left.y = value,
            Input::Axis(Axis::RightStickX, value) => self.right = value,
            Input::Unplugged => *self = Self::default(),
            Input::Press(button) => {
                let action = ACTION_BUTTONS.iter().position(|known| *known == button)?;
                return Some(Message::GamepadButton(action));
            }
            _ => return None,
        }
        let live = |push: f32| ((push - DEAD_ZONE) / (1.0 - DEAD_ZONE)).clamp(0.0, 1.0);
        let way = self.left.normalize_or_zero() * live(self.left.length());
        let turn = -live(self.right.abs()).copysign(self.right);
        Some(Message::Gamepad(Stick { way, turn, is_analog: true, hurries: false }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sticks_have_a_dead_zone_and_let_go_when_the_pad_is_unplugged() {
        let mut sticks = Sticks::default();
        let mut stick = |input| match sticks.hear(input) {
            Some(Message::Gamepad(stick)) => stick,
            _ => panic!("no stick"),
        };
        assert!(stick(Input::Axis(Axis::LeftStickY, 0.1)).is_at_rest());
        assert!(stick(Input::Axis(Axis::LeftStickY, 0.575)).way.abs_diff_eq(Vec2::Y * 0.5, 1e-6));
        assert_eq!(stick(Input::Axis(Axis::RightStickX, 1.0)).turn, -1.0);
        assert!(stick(Input::Unplugged).is_at_rest());
    }
}
