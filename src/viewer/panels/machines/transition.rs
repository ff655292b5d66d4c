//! The settings of the selected transition, which loops meanwhile.

use egui::{ComboBox, DragValue, Label, RichText, Ui};

use super::{button, send};
use crate::animation::Looping;
use crate::animation::machine::Operator;
use crate::scene::file::condition::{OPERATORS, Test, When, sign};
use crate::scene::file::{Machine, Transition};
use crate::viewer::editor::machines::{InputKind, MachineCommand, inputs, is_lent, rival_above};
use crate::viewer::panels::widgets::{self, field};
use crate::viewer::panels::{Desk, theme};

pub fn show(ui: &mut Ui, desk: &mut Desk, machine: &Machine, index: usize, transition: &mut Transition) {
    let from = if transition.is_from_any() { "Any state".into() } else { transition.from.join(", ") };
    ui.add(
        Label::new(RichText::new(format!("{from} to {}", transition.to)).size(14.0).color(theme::ACCENT)).truncate(),
    );
    let is_own = !is_lent(desk.editor.focus());
    ui.add_enabled_ui(is_own, |ui| settings(ui, desk, machine, transition));
    if let Some(mut phase) =
        desk.editor.graph.audition.as_ref().map(|audition| audition.trial.phase).filter(|_| transition.exit.is_none())
        && field(ui, "Try it at", |ui| {
            widgets::fraction(ui, &mut phase, "How far through its lap the old state is in this loop")
        })
    {
        send(desk, MachineCommand::SetPhase(phase));
    }
    ui.horizontal(|ui| {
        if is_own {
            ui.add_enabled_ui(rival_above(machine, index).is_some(), |ui| {
                button(
                    ui,
                    desk,
                    "Prefer it",
                    "Try it before the transition that now comes first",
                    MachineCommand::Promote,
                );
            });
            button(ui, desk, "Delete", "Take this transition away  (Delete)", MachineCommand::RemoveSelected);
        }
        button(ui, desk, "Done", "Back to the scene  (Escape)", MachineCommand::Select(None));
    });
}

fn settings(ui: &mut Ui, desk: &Desk, machine: &Machine, transition: &mut Transition) {
    conditions(ui, desk, machine, transition);
    timing(ui, transition);
    ui.horizontal_wrapped(|ui| {
        ui.checkbox(&mut transition.inertial, "Inertial")
            .on_hover_text("The new state shows at once, and the difference dies away");
        ui.checkbox(&mut transition.sync, "Sync").on_hover_text("Keep the feet in step, from one gait to another");
        ui.checkbox(&mut transition.interruptible, "Interruptible")
            .on_hover_text("Otherwise only “Any state” may cut into its fade");
        ui.checkbox(&mut transition.automatic, "Automatic")
            .on_hover_text("Otherwise it is only taken on the way to a state that is asked for");
        if transition.is_from_any() {
            ui.checkbox(&mut transition.again, "Also from itself")
                .on_hover_text("It may restart the state that it leads to");
        }
    });
}

fn conditions(ui: &mut Ui, desk: &Desk, machine: &Machine, transition: &mut Transition) {
    let inputs = inputs(desk.editor.focus());
    let mut rows = 0..;
    transition
        .when
        .retain_mut(|text| ui.push_id(rows.next(), |ui| ui.horizontal(|ui| condition(ui, text, &inputs)).inner).inner);
    let menu = ui.menu_button("Add a condition", |ui| {
        if inputs.is_empty() {
            widgets::hint(ui, "First add a trigger or a parameter, beside the graph.");
        }
        for &(name, kind) in inputs.iter().filter(|(name, _)| When::can_name(name)) {
            if ui.button(name).clicked() {
                // The exit that a new transition starts with would keep a looping state from answering at once.
                let plays_once = machine
                    .states
                    .iter()
                    .any(|state| transition.from.contains(&state.name) && state.looping == Some(Looping::Once));
                transition.exit.take_if(|_| transition.when.is_empty() && !plays_once);
                transition.when.push(When { name, test: first_test(kind) }.to_string());
            }
        }
    });
    menu.response.on_hover_text("It is taken when all its conditions hold");
}

fn first_test(kind: InputKind) -> Test {
    if kind == InputKind::Number { Test::Compare(Operator::Above, 0.5) } else { Test::Is }
}

/// Returns whether it stays.
fn condition(ui: &mut Ui, text: &mut String, inputs: &[(&str, InputKind)]) -> bool {
    let Ok(before) = When::parse(text) else { return true };
    let mut when = before;
    let names = ComboBox::from_id_salt("name").width(92.0).truncate().selected_text(when.name).show_ui(ui, |ui| {
        for &(name, kind) in inputs.iter().filter(|(name, _)| When::can_name(name)) {
            if ui.selectable_label(name == when.name, name).clicked() {
                when = When { name, test: first_test(kind) };
            }
        }
    });
    names.response.on_hover_text("A trigger or a parameter");
    let is_a_trigger = inputs.contains(&(when.name, InputKind::Trigger));
    let title = |test: Test| match test {
        Test::Is => "on",
        Test::Not => "off",
        Test::Compare(operator, _) => sign(operator),
    };
    let number = if let Test::Compare(_, number) = when.test { number } else { 0.0 };
    let tests = ComboBox::from_id_salt("test").width(44.0).selected_text(title(when.test)).show_ui(ui, |ui| {
        let comparisons =
            OPERATORS.into_iter().filter(|_| !is_a_trigger).map(|(_, operator)| Test::Compare(operator, number));
        for test in [Test::Is, Test::Not].into_iter().chain(comparisons) {
            ui.selectable_value(&mut when.test, test, title(test));
        }
    });
    tests.response.on_hover_text("What must hold of it");
    if let Test::Compare(_, number) = &mut when.test {
        let mut shown = *number;
        if ui
            .add(DragValue::new(&mut shown).speed(0.02).max_decimals(2))
            .on_hover_text("What it is compared with")
            .changed()
            && shown.abs() < 1e9
        {
            *number = crate::text::rounded(shown);
        }
    }
    if when != before {
        *text = when.to_string();
    }
    !ui.button("×").on_hover_text("Take this condition away").clicked()
}

fn timing(ui: &mut Ui, transition: &mut Transition) {
    optional(
        ui,
        "Exit",
        "It is taken only at this many laps of the old state",
        &mut transition.exit,
        0.9,
        |ui, laps| {
            number(ui, laps, " laps", "Up to 1, it comes again in each lap");
        },
    );
    optional(
        ui,
        "During",
        "It is taken only between these laps, as in a combo",
        &mut transition.during,
        [0.4, 0.9],
        |ui, [from, to]| {
            number(ui, from, "", "When the window opens, in laps");
            if to.is_finite() {
                number(ui, to, " laps", "When it closes");
            } else {
                ui.label("laps and on");
            }
            *to = to.max(*from);
        },
    );
    if transition.start.is_none() {
        optional(
            ui,
            "Phase",
            "The new state starts part of the way through",
            &mut transition.phase,
            0.25,
            |ui, phase| {
                number(ui, phase, " laps", "How far through");
                *phase = phase.min(1.0);
            },
        );
    }
    field(ui, "Fade", |ui| {
        let mut fade = transition.fade.unwrap_or(0.0);
        let unit = if transition.fade_in_laps { " laps" } else { " s" };
        if number(ui, &mut fade, unit, "How long the new state takes to come in") {
            transition.fade = Some(fade);
        }
    });
}

/// A checkbox, and while it is on the widgets of its value.
fn optional<T>(
    ui: &mut Ui,
    label: &str,
    tip: &str,
    value: &mut Option<T>,
    first: T,
    add: impl FnOnce(&mut Ui, &mut T),
) {
    field(ui, label, |ui| {
        let mut is_on = value.is_some();
        if ui.checkbox(&mut is_on, "").on_hover_text(tip).changed() {
            *value = is_on.then_some(first);
        }
        if let Some(value) = value {
            add(ui, value);
        }
    });
}

/// 0 or more. Returns whether it was changed; showing it never does that.
fn number(ui: &mut Ui, value: &mut f64, suffix: &str, tip: &str) -> bool {
    let mut shown = *value;
    let changed =
        ui.add(DragValue::new(&mut shown).speed(0.005).fixed_decimals(2).suffix(suffix)).on_hover_text(tip).changed()
            && shown < 1e6;
    if changed {
        *value = crate::text::rounded(shown.max(0.0));
    }
    changed
}
