//! What the last check found in the machines. A click on a finding loops its moment.

use egui::{Button, RichText, Ui};

use super::{button, send};
use crate::inspect::check::{Severity, Subject};
use crate::viewer::editor::machines::MachineCommand;
use crate::viewer::panels::{Desk, theme, widgets};

/// The worst come first.
const MAX_SHOWN: usize = 100;

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    let Some((findings, is_outdated)) = desk.editor.graph.findings(desk.editor.selected_spec()) else { return };
    let title = if findings.is_empty() {
        "The check found nothing".into()
    } else {
        crate::text::count(findings.len(), "finding")
    };
    egui::CollapsingHeader::new(title).id_salt("findings").default_open(true).show_unindented(ui, |ui| {
        if is_outdated {
            button(ui, desk, "Check again", "The character has been changed since", MachineCommand::Check);
        }
        let looped = desk.editor.graph.audition.as_ref().map(|audition| Subject::Trial(audition.trial));
        for finding in findings.iter().take(MAX_SHOWN) {
            let color = if finding.severity == Severity::Note { theme::TEXT } else { theme::ERROR };
            let text =
                RichText::new(finding.message.trim_start_matches("the transition from ")).size(11.5).color(color);
            let row = Button::selectable(looped.is_some() && looped == finding.subject, text)
                .wrap()
                .min_size(egui::vec2(ui.available_width(), widgets::ROW_HEIGHT));
            if let Some(subject) = finding.subject.filter(|_| ui.add(row).on_hover_text("Show it").clicked()) {
                send(desk, MachineCommand::ShowFinding(subject));
            }
        }
    });
}
