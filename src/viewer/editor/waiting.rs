//! Holds commands back while what they need is being loaded.

use super::actors::ActorEdit;
use super::clips::ClipEdit;
use super::files::File;
use super::history::History;
use super::machines::MachineCommand;
use super::props::Prop;
use super::selection::Select;
use super::{Command, Editor};

impl Editor {
    /// `None` if the command has to wait, or cannot be taken now.
    pub(super) fn admit(&mut self, command: Command) -> Option<Command> {
        // Another actor or an earlier scene is not what the keys were steering.
        if matches!(
            command,
            Command::Select(Select::Actor(_) | Select::NextActor)
                | Command::History(History::Undo | History::Redo)
                | Command::Actor(ActorEdit::Remove)
        ) {
            self.stop_driving();
        }
        if !leaves_an_audition_alone(&command) {
            self.end_audition();
        }
        if matches!(command, Command::Select(Select::Actor(_) | Select::NextActor | Select::Layer(_))) {
            self.graph.selected = None;
        }
        let must_wait = match command {
            Command::Navigate(_) | Command::View(_) | Command::Toggle(_) => false,
            // It holds all of the actor's settings, so it would take back what is being loaded.
            Command::Actor(ActorEdit::Set(_)) | Command::Machine(MachineCommand::Set(_)) if self.jobs.is_building() => {
                self.notices.say("Still loading; try that again in a moment");
                return None;
            }
            Command::File(File::Close) if self.exporting.progress().is_some() => {
                self.notices.say("An export is running; wait for it, or cancel it");
                return None;
            }
            _ => !self.waiting.is_empty() || (needs_the_whole_scene(&command) && self.jobs.is_building()),
        };
        if must_wait {
            self.waiting.push(command);
            return None;
        }
        Some(command)
    }

    /// Goes on with the commands that were waiting, but for the first few.
    pub(super) fn go_on(&mut self, failed: usize) {
        std::mem::take(&mut self.waiting).into_iter().skip(failed).for_each(|command| self.apply(command));
    }
}

/// Whether it changes or saves the scene, which a job may be about to replace.
fn needs_the_whole_scene(command: &Command) -> bool {
    match command {
        Command::Actor(_)
        | Command::Cleanup(_)
        | Command::Clips(..)
        | Command::Cue(_)
        | Command::Machine(_)
        | Command::Space(_)
        | Command::History(_)
        | Command::Take(_)
        | Command::Look(_) => true,
        Command::Prop(prop) => *prop == Prop::Detach,
        Command::File(file) => *file == File::Save,
        _ => false,
    }
}

/// A looping transition stands in for the actor's cues, so whatever reads or adds to those ends it.
fn leaves_an_audition_alone(command: &Command) -> bool {
    match command {
        Command::Select(select) => matches!(select, Select::Bone(_) | Select::Clips(_)),
        Command::Actor(edit) => matches!(edit, ActorEdit::Set(_)),
        Command::Clips(_, edit) => matches!(edit, ClipEdit::Events(_) | ClipEdit::Markers(_)),
        Command::Machine(_) | Command::History(_) | Command::Transport(_) | Command::Dismiss => true,
        Command::Look(_) | Command::Navigate(_) | Command::Toggle(_) | Command::View(_) => true,
        _ => false,
    }
}
