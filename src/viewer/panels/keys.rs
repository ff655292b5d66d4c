//! The one table of keys, for the keyboard, the tooltips and the help.

use egui::{Event, Key, Modifiers};

use crate::render::Show;
use crate::viewer::editor::cues::{CueChange, key_names};
use crate::viewer::editor::driving::Drive;
use crate::viewer::editor::files::{File, Purpose};
use crate::viewer::editor::history::History;
use crate::viewer::editor::machines::MachineCommand;
use crate::viewer::editor::selection::Select;
use crate::viewer::editor::takes::Take;
use crate::viewer::editor::timeline::Transport;
use crate::viewer::editor::view::{LookEdit, Navigate, Overlay, View};
use crate::viewer::editor::{Command, Editor, Form};

pub struct Binding {
    pub key: Key,
    modifiers: Modifiers,
    pub command: Command,
    /// Empty for a second key that does the same.
    pub does: &'static str,
}

const fn plain(key: Key, command: Command, does: &'static str) -> Binding {
    Binding { key, modifiers: Modifiers::NONE, command, does }
}

const fn control(key: Key, command: Command, does: &'static str) -> Binding {
    Binding { key, modifiers: Modifiers::COMMAND, command, does }
}

const fn control_shift(key: Key, command: Command, does: &'static str) -> Binding {
    Binding { key, modifiers: Modifiers::COMMAND.plus(Modifiers::SHIFT), command, does }
}

const fn show(key: Key, view: Show, does: &'static str) -> Binding {
    plain(key, Command::View(View::Toggle(view)), does)
}

pub static GROUPS: [(&str, &[Binding]); 4] = [
    (
        "Playing",
        &[
            plain(Key::Space, Command::Transport(Transport::TogglePause), "Pause and resume"),
            plain(Key::ArrowLeft, Command::Transport(Transport::Step(-1)), "One frame back"),
            plain(Key::ArrowRight, Command::Transport(Transport::Step(1)), "One frame forward"),
            plain(Key::Home, Command::Transport(Transport::Rewind), "Back to the start"),
            plain(Key::ArrowUp, Command::Cue(CueChange::PlayNeighbour(-1)), "Previous clip"),
            plain(Key::ArrowDown, Command::Cue(CueChange::PlayNeighbour(1)), "Next clip"),
            plain(Key::B, Command::Cue(CueChange::ToggleBlending), "Cross-fade or cut"),
            plain(Key::OpenBracket, Command::Cue(CueChange::NudgeFade(-1)), "Shorter fade"),
            plain(Key::CloseBracket, Command::Cue(CueChange::NudgeFade(1)), "Longer fade"),
            plain(Key::X, Command::Cue(CueChange::ToggleDoubleSpeed), "Speed 1× and 2×"),
            plain(Key::Minus, Command::Cue(CueChange::NudgeSpeed(-1)), "Slower"),
            plain(Key::Equals, Command::Cue(CueChange::NudgeSpeed(1)), "Faster"),
            plain(Key::Plus, Command::Cue(CueChange::NudgeSpeed(1)), ""),
            plain(Key::Num0, Command::Cue(CueChange::SetSpeed(1.0)), "Normal speed"),
            plain(Key::R, Command::Cue(CueChange::Reverse), "Reverse"),
            plain(Key::L, Command::Cue(CueChange::NextLooping), "Loop, once, ping-pong"),
            plain(Key::Enter, Command::Drive(Drive::Toggle), "Drive with W A S D"),
            control(Key::G, Command::Machine(MachineCommand::ToggleGraph), "The graph of states"),
            control(Key::R, Command::Take(Take::ToggleRecording), "Record a take"),
            plain(Key::Delete, Command::Take(Take::Delete), "Delete the selected play"),
            plain(Key::Backspace, Command::Take(Take::Delete), ""),
        ],
    ),
    (
        "Views",
        &[
            show(Key::K, Show::Skeleton, "Skeleton"),
            show(Key::M, Show::Weights, "Weights of the bone"),
            show(Key::A, Show::Trail, "Trail of the bone"),
            show(Key::O, Show::Onion, "Onion skins"),
            show(Key::Z, Show::Wireframe, "Wireframe"),
            show(Key::N, Show::Normals, "Normals"),
            show(Key::U, Show::Batches, "Draw batches"),
            show(Key::Y, Show::BindPose, "Bind pose"),
            show(Key::E, Show::Path, "Path over the ground"),
            show(Key::S, Show::Source, "Source skeleton"),
            plain(Key::D, Command::Look(LookEdit::ToggleSkinning), "Dual quaternions"),
            plain(Key::Q, Command::View(View::ToggleGround), "Ground"),
            plain(Key::I, Command::Toggle(Overlay::Statistics), "Statistics"),
        ],
    ),
    (
        "Camera",
        &[
            plain(Key::F, Command::Navigate(Navigate::Frame), "Frame the selection"),
            plain(Key::V, Command::Navigate(Navigate::NextViewpoint), "Front, side, top"),
            plain(Key::C, Command::Navigate(Navigate::ToggleFollow), "Follow the character"),
            plain(Key::G, Command::Navigate(Navigate::ToggleFly), "Fly with W A S D Q E"),
        ],
    ),
    (
        "General",
        &[
            plain(Key::Tab, Command::Select(Select::NextActor), "Next actor"),
            plain(Key::PageUp, Command::File(File::Browse(-1)), "Previous model"),
            plain(Key::PageDown, Command::File(File::Browse(1)), "Next model"),
            plain(Key::Slash, Command::Ask(Form::SearchClips), "Search the clips"),
            plain(Key::F2, Command::Ask(Form::Rename(Vec::new())), "Rename the clip"),
            plain(Key::Escape, Command::Dismiss, "Close, deselect"),
            plain(Key::P, Command::File(File::Screenshot), "Screenshot"),
            plain(Key::H, Command::Toggle(Overlay::Help), "This help"),
            plain(Key::F1, Command::Toggle(Overlay::Help), ""),
            control(Key::O, Command::File(File::Ask(Purpose::Open)), "Open"),
            control_shift(Key::O, Command::File(File::Ask(Purpose::AddClips)), "Add clips"),
            control(Key::S, Command::File(File::Save), "Save the scene"),
            control_shift(Key::S, Command::File(File::Ask(Purpose::SaveAs)), "Save as"),
            control(Key::E, Command::Ask(Form::Export(None)), "Export"),
            control(Key::T, Command::File(File::AddToSuite), "Add the view to the tests"),
            control(Key::Z, Command::History(History::Undo), "Undo"),
            control_shift(Key::Z, Command::History(History::Redo), "Redo"),
            control(Key::Y, Command::History(History::Redo), ""),
            control(Key::Q, Command::File(File::Close), "Quit"),
        ],
    ),
];

/// For flying and for driving.
pub const FLY_KEYS: [Key; 6] = [Key::D, Key::A, Key::E, Key::Q, Key::S, Key::W];

impl Binding {
    pub fn label(&self) -> String {
        let control = if cfg!(target_os = "macos") { "Cmd+" } else { "Ctrl+" };
        let name = match self.key {
            Key::Minus => "-",
            Key::OpenBracket | Key::CloseBracket | Key::Equals | Key::Slash => self.key.symbol_or_name(),
            key => key.name(),
        };
        format!(
            "{}{}{name}",
            if self.modifiers.command { control } else { "" },
            if self.modifiers.shift { "Shift+" } else { "" }
        )
    }
}

fn bindings() -> impl Iterator<Item = &'static Binding> {
    GROUPS.iter().flat_map(|(_, bindings)| *bindings)
}

pub fn label_of(command: &Command) -> Option<String> {
    bindings().find(|binding| binding.command == *command).map(Binding::label)
}

/// Takes the presses that are commands out of the input, so that no widget also acts on them.
pub fn take_commands(events: &mut Vec<Event>, editor: &Editor, typing: bool) -> Vec<Command> {
    let mut commands = Vec::new();
    events.retain(|event| {
        let Event::Key { key, physical_key, pressed: true, modifiers, .. } = event else { return true };
        // The physical key makes digits and letters work on layouts that shift or lack them.
        let physical_key = physical_key.filter(|_| !matches!(key.name().as_bytes(), [b'A'..=b'Z']));
        let command =
            [Some(*key), physical_key].into_iter().flatten().find_map(|key| command_of(key, *modifiers, editor));
        let command = command.filter(|command| !typing || (modifiers.command && matches!(command, Command::File(_))));
        let is_kept = command.is_none();
        commands.extend(command);
        is_kept
    });
    commands
}

fn command_of(key: Key, modifiers: Modifiers, editor: &Editor) -> Option<Command> {
    // Windows reports AltGr, which types letters, as Ctrl and Alt.
    if modifiers.command && modifiers.alt {
        return None;
    }
    if !modifiers.command {
        if (editor.stage.navigation.is_flying() || editor.driving.is_on()) && FLY_KEYS.contains(&key) {
            return None;
        }
        if editor.graph.selected.is_some() && matches!(key, Key::Delete | Key::Backspace) {
            return Some(Command::Machine(MachineCommand::RemoveSelected));
        }
        // Space is the key that everyone jumps with, and also the one that pauses.
        let jumps = || editor.selected_spec().actions.iter().any(|action| action.jump.is_some());
        let pauses = key == Key::Space && !editor.driving.is_on() && jumps();
        if let Some(name) = editor.scene().spec.keys().find(|name| !pauses && key_names::named(name) == Some(key)) {
            return Some(Command::Cue(CueChange::SceneKey(name.clone())));
        }
        if let Ok(number @ 1..=9) = key.name().parse::<usize>() {
            return Some(Command::Cue(CueChange::Play(number - 1)));
        }
    }
    let fits = |binding: &&Binding| {
        binding.modifiers.command == modifiers.command
            && (!modifiers.command || binding.modifiers.shift == modifiers.shift)
    };
    bindings().filter(fits).find(|binding| binding.key == key).map(|binding| binding.command.clone())
}
