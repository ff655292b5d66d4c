//! What the graph, its controls and its settings ask for.

use super::inputs::{self, Binding, InputKind};
use super::{Part, character, edits};
use crate::inspect::check::{Limits, Subject, check_machines};
use crate::scene::Cue;
use crate::scene::file::pairing::Role;
use crate::scene::file::{Machine, SceneSpec};
use crate::viewer::editor::Editor;
use crate::viewer::editor::cues::CueChange;
use crate::viewer::editor::jobs::{Done, Job, Kind};

/// Seconds in which a machine that has no way to a state fades there.
const FADE: f64 = 0.2;

/// On the machine of the selected layer.
#[derive(Clone, Debug, PartialEq)]
pub enum MachineCommand {
    ToggleGraph,
    /// A transition loops while it is selected.
    Select(Option<Part>),
    /// After how many laps the looped transition starts.
    SetPhase(f64),
    /// Changes that no cue can depend on: settings, places, and the order of the transitions.
    Set(Box<Machine>),
    /// For a clip or a space. The places are those of all the states, with the new one last.
    AddState(String, Vec<[f32; 2]>),
    /// From a state, or from any.
    Connect(Option<usize>, usize),
    Rename(usize, String),
    MakeFirst(usize),
    /// The selected transition is tried before the one above it.
    Promote,
    RemoveSelected,
    RemoveMachine,
    AddInput(String, InputKind),
    RemoveInput(String),
    Bind(String, Binding),
    /// Driving sets this parameter in that role; none if the name is empty.
    Pair(Role, String),
    Fire(String),
    SetParameter(String, f64),
    Goto(usize),
    MakeCharacter,
    Check,
    ShowFinding(Subject),
}

impl Editor {
    pub(crate) fn work_machine(&mut self, command: MachineCommand) {
        let focus = self.focus();
        match command {
            MachineCommand::ToggleGraph => {
                self.select_part(None);
                self.graph.is_shown ^= true;
            }
            MachineCommand::Select(part) => self.select_part(part),
            MachineCommand::SetPhase(phase) => {
                if let Some(trial) = self.graph.audition.as_ref().map(|audition| audition.trial) {
                    self.loop_transition(trial.transition, Some(trial.from), Some(phase));
                }
            }
            MachineCommand::Set(machine) => self.change(edits::with(focus, |own| *own = *machine), true),
            MachineCommand::AddState(source, places) => {
                self.end_audition();
                self.change(edits::with_state(self.focus(), source, &places), false);
            }
            MachineCommand::Connect(from, to) => {
                let added = edits::machine_of(focus).map_or(0, |machine| machine.transitions.len());
                self.restructure(edits::with_transition(focus, from, to), Some(Part::Transition(added, from)));
            }
            MachineCommand::Rename(state, name) => self.change(edits::renamed(focus, state, name.trim()), false),
            MachineCommand::MakeFirst(state) => {
                self.restructure(edits::with(focus, |machine| edits::make_first(machine, state)), Some(Part::State(0)))
            }
            MachineCommand::Promote => {
                if let Some(Part::Transition(index, from)) = self.graph.selected
                    && let Some(above) = edits::machine_of(focus).and_then(|machine| edits::rival_above(machine, index))
                {
                    let spec = edits::with(focus, |machine| machine.transitions[above..=index].rotate_right(1));
                    self.restructure(spec, Some(Part::Transition(above, from)));
                }
            }
            MachineCommand::RemoveSelected => self.restructure(edits::without(focus, self.graph.selected), None),
            MachineCommand::RemoveMachine => self.restructure(edits::without_machine(focus), None),
            MachineCommand::AddInput(name, kind) => match inputs::with_input(focus, name.trim(), kind) {
                Ok(spec) => self.change(spec, false),
                Err(error) => self.notices.say(error.to_string()),
            },
            MachineCommand::RemoveInput(name) => match inputs::without_input(focus, &name) {
                Ok(spec) => self.change(spec, false),
                Err(error) => self.notices.say(error.to_string()),
            },
            MachineCommand::Bind(name, binding) => self.change(inputs::with_binding(focus, &name, binding), false),
            MachineCommand::Pair(role, name) => self.change(inputs::with_pair(focus, role, name), false),
            MachineCommand::Fire(name) => {
                let has_an_action = inputs::action_of(focus.actor_spec(), &name).and_then(|action| action.name.clone());
                self.end_audition();
                match has_an_action {
                    Some(action) => self.cue(CueChange::Action(action)),
                    None => self.tell_machine(Cue::fire(name)),
                }
            }
            MachineCommand::SetParameter(name, value) => {
                self.end_audition();
                self.record(Cue::set(name, value), false);
            }
            MachineCommand::Goto(state) => {
                let name = edits::machine_of(focus).and_then(|machine| Some(machine.states.get(state)?.name.clone()));
                // With no way there, Godot cuts.
                let fade = edits::machine_of(focus).filter(|machine| !machine.goto_by_position).map(|_| FADE);
                let cue = name.map(|name| Cue { layer: focus.layer_name(), fade, ..Cue::goto(name) });
                self.end_audition();
                cue.into_iter().for_each(|cue| self.tell_machine(cue));
            }
            MachineCommand::MakeCharacter => {
                self.graph.is_shown = true;
                self.selection.select_layer(0, &self.document.scene);
                self.jobs.push(character::job());
            }
            MachineCommand::Check => self.check_machines(),
            MachineCommand::ShowFinding(subject) => self.show_finding(subject),
        }
    }

    fn tell_machine(&mut self, cue: Cue) {
        self.clock.resume();
        self.record(cue, false);
    }

    pub(crate) fn select_part(&mut self, part: Option<Part>) {
        self.end_audition();
        self.graph.selected = part;
        if let Some(Part::Transition(transition, from)) = part {
            self.loop_transition(transition, from, None);
        }
    }

    fn loop_transition(&mut self, transition: usize, from: Option<usize>, phase: Option<f64>) {
        self.audition(transition, from, phase);
        self.graph.selected = Some(Part::Transition(transition, from));
    }

    /// For a change that numbers the parts anew.
    fn restructure(&mut self, spec: SceneSpec, selected: Option<Part>) {
        self.select_part(None);
        self.change(spec, false);
        self.select_part(selected);
    }

    fn check_machines(&mut self) {
        self.select_part(None);
        self.jobs.push(Job::new(Kind::Apart, |base, _| {
            let mut findings = check_machines(&base.scene.actors[base.actor], Limits::default());
            findings.sort_by(|a, b| {
                a.severity.cmp(&b.severity).then(b.centimetres.unwrap_or(0.0).total_cmp(&a.centimetres.unwrap_or(0.0)))
            });
            let checked = base.scene.spec.actors[base.actor].clone();
            Ok(Done::then(|editor| editor.graph.findings = Some((checked, findings))))
        }));
    }

    fn show_finding(&mut self, subject: Subject) {
        let (machine, part) = match subject {
            Subject::State { machine, state } => (machine, Part::State(state)),
            Subject::Transition { machine, transition } => (machine, Part::Transition(transition, None)),
            Subject::Trial(trial) => (trial.machine, Part::Transition(trial.transition, Some(trial.from))),
        };
        self.end_audition();
        let Some(layer) = self.selected().machines.get(machine).map(|machine| machine.layer) else { return };
        self.selection.select_layer(layer, &self.document.scene);
        match subject {
            Subject::Trial(trial) => self.loop_transition(trial.transition, Some(trial.from), Some(trial.phase)),
            _ => self.select_part(Some(part)),
        }
    }
}
