//! All that the window shows, as plain data that commands change.
//!
//! Each feature is a folder with its state, its commands and its background jobs. This file hands a command to the
//! feature that it is for. The files beside it are what the features share.

pub mod actors;
pub mod cleanup;
pub mod clips;
pub mod compare;
pub mod cues;
pub mod document;
pub mod driving;
pub mod export;
pub mod files;
mod focus;
pub mod history;
pub mod jobs;
pub mod machines;
mod notices;
pub mod origin;
pub mod props;
pub mod selection;
mod start;
pub mod takes;
pub mod timeline;
pub mod view;
mod waiting;

use crate::scene::file::ActorSpec;
use crate::scene::{Actor, Pose, Scene};
use document::Document;
pub use focus::{Focus, tidy};
pub use origin::Origin;
use selection::Selection;
pub use start::Start;
use timeline::Clock;

/// Everything that a key, a button or a drop can ask for.
#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    Actor(actors::ActorEdit),
    Cleanup(cleanup::Cleanup),
    /// On these clips, by their listed names.
    Clips(Vec<String>, clips::ClipEdit),
    Compare(compare::Compare),
    Cue(cues::CueChange),
    Drive(driving::Drive),
    Space(driving::SpaceEdit),
    Export(export::Export),
    File(files::File),
    History(history::History),
    Machine(machines::MachineCommand),
    Prop(props::Prop),
    Select(selection::Select),
    Take(takes::Take),
    Transport(timeline::Transport),
    Look(view::LookEdit),
    Navigate(view::Navigate),
    Toggle(view::Overlay),
    View(view::View),
    Ask(Form),
    /// Closes the topmost thing that is open, or else clears the selection.
    Dismiss,
}

/// Something to type or choose, which is the panels' own affair until it is done.
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    SearchClips,
    /// With no names, the selected clips or else the one that plays.
    Rename(Vec<String>),
    Export(Option<export::ExportKind>),
    /// The answer of the desktop's dialog.
    ExportTo(std::path::PathBuf),
}

pub struct Editor {
    pub document: Document,
    pub clock: Clock,
    pub selection: Selection,
    pub cueing: cues::Cueing,
    pub driving: driving::Driving,
    pub graph: machines::Graph,
    pub taking: takes::Taking,
    pub comparison: Option<compare::Comparison>,
    pub review: Option<cleanup::Review>,
    /// Of the test run that opened the window.
    pub failures: Vec<compare::Failure>,
    pub stage: view::Stage,
    pub overlays: view::Overlays,
    pub notices: notices::Notices,
    pub filing: files::Filing,
    pub exporting: export::Exporting,
    pub jobs: jobs::Queue,
    /// Commands that wait, in order, while the clip that the first one cues is being read or the scene is built.
    waiting: Vec<Command>,
}

/// Borrows only the document, so that the other parts may change meanwhile.
fn focus<'a>(document: &'a Document, selection: &Selection, clock: &Clock) -> Focus<'a> {
    Focus { scene: &document.scene, actor_index: selection.actor(), layer: selection.layer(), time: clock.time() }
}

impl Editor {
    pub fn scene(&self) -> &Scene {
        &self.document.scene
    }

    pub fn focus(&self) -> Focus<'_> {
        focus(&self.document, &self.selection, &self.clock)
    }

    pub fn selected(&self) -> &Actor {
        self.focus().actor()
    }

    pub fn selected_spec(&self) -> &ActorSpec {
        self.focus().actor_spec()
    }

    pub fn selected_pose(&self) -> &Pose {
        &self.stage.frame().poses[self.selection.actor()]
    }

    pub fn has_work_to_lose(&self) -> bool {
        self.document.has_unsaved_edits() || self.exporting.progress().is_some()
    }

    /// Moves the clock on, and poses the scene.
    pub fn tick(&mut self, seconds: f64) {
        self.clock.advance(seconds);
        if let Some([from, to]) = self.looped_span().filter(|_| !self.clock.is_paused()) {
            self.clock.jump(Some(self.clock.time()).filter(|time| (from..to).contains(time)).unwrap_or(from));
        }
        self.keep_driving();
        self.stage.pose(focus(&self.document, &self.selection, &self.clock));
        self.pose_the_old_side();
    }

    pub fn apply(&mut self, command: Command) {
        let Some(command) = self.admit(command) else { return };
        let focus = focus(&self.document, &self.selection, &self.clock);
        match command {
            Command::Actor(edit) => self.edit_actor(edit),
            Command::Cleanup(cleanup) => self.work_cleanup(cleanup),
            Command::Clips(clips, edit) => self.edit_clips(&clips, &edit),
            Command::Compare(compare) => self.compare(compare),
            Command::Cue(change) => self.cue(change),
            Command::Drive(drive) => self.drive(drive),
            Command::Space(edit) => self.edit_space(edit),
            Command::Export(export) => self.export(export),
            Command::File(file) => self.file(file),
            Command::History(history) => self.go_through(history),
            Command::Machine(command) => self.work_machine(command),
            Command::Prop(prop) => self.edit_prop(prop),
            Command::Select(select) => self.select(select),
            Command::Take(take) => self.take(take),
            Command::Transport(transport) => self.clock.apply(transport, focus, &mut self.notices),
            Command::Look(edit) => self.edit_look(edit),
            Command::Navigate(navigate) => self.stage.navigate(navigate, focus, &mut self.notices),
            Command::Toggle(overlay) => self.overlays.toggle(overlay, &mut self.notices),
            Command::View(view) => self.stage.apply(view, focus, &mut self.notices),
            Command::Ask(_) => {}
            Command::Dismiss => self.dismiss(),
        }
        self.stage.single_out(self.selection.actor(), self.selection.bone());
    }

    fn dismiss(&mut self) {
        if self.filing.prompt().is_some() {
            self.filing.cancel_prompt();
        } else if self.overlays.shows(view::Overlay::Help) {
            self.overlays.toggle(view::Overlay::Help, &mut self.notices);
        } else if self.notices.error().is_some() {
            self.notices.clear_error();
        } else if self.selection.awaits_a_bone {
            self.selection.awaits_a_bone = false;
        } else if self.graph.selected.is_some() {
            self.select_part(None);
        } else if self.selected_play().is_some() {
            self.take(takes::Take::Select(None));
        } else if self.driving.is_on() {
            self.drive(driving::Drive::Toggle);
        } else {
            self.selection.select_clips(Vec::new());
            self.selection.pick(None, &self.document.scene);
            self.notices.say("Nothing selected");
        }
    }
}
