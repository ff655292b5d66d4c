//! The chains that were found in the selected actor's body, and the user's corrections.

use egui::Ui;

use crate::authoring::plan::Kind;
use crate::library::Model;
use crate::scene::file::ActorSpec;
use crate::text;
use crate::viewer::panels::Desk;
use crate::viewer::panels::widgets;

pub fn show(ui: &mut Ui, desk: &Desk, actor: &mut ActorSpec, model: &Model) {
    let (skeleton, plan) = (&model.figure.skeleton, model.body().plan.as_ref());
    if plan.is_none() && model.figure.skins.is_empty() {
        return;
    }
    let title = match plan {
        Some(plan) if plan.is_humanoid => "Body: a humanoid".to_owned(),
        Some(plan) => format!("Body: {}", text::count(plan.legs.len(), "leg")),
        None => "Body: no legs found".to_owned(),
    };
    let section = egui::CollapsingHeader::new(title).id_salt("body").show_unindented(ui, |ui| {
        for (name, kind, nodes) in plan.iter().flat_map(|plan| plan.named_chains()) {
            let bones: Vec<&str> = nodes.iter().map(|&node| skeleton.name(node)).collect();
            if let Some(chosen) = choose(ui, &name, bones[0], Some(kind), &bones.join(" › ")) {
                actor.chains.retain(|node, _| !bones.contains(&node.as_str()));
                actor.chains.insert(bones[0].into(), chosen);
            }
        }
        match desk.editor.selection.bone().map(|bone| skeleton.name(bone)) {
            Some(bone) => {
                let chosen = choose(ui, "selected", bone, None, "Start a chain at the selected bone");
                actor.chains.extend(chosen.map(|kind| (bone.to_owned(), kind)));
            }
            None => widgets::hint(ui, "To add a chain, select its first bone."),
        }
        if !actor.chains.is_empty()
            && ui.button("Back to what was found").on_hover_text("Forget the corrections").clicked()
        {
            actor.chains.clear();
        }
    });
    section.header_response.on_hover_text("The legs and other chains that footfalls, mirroring and retargeting go by");
}

/// The kind that the user has picked, if it is another.
fn choose(ui: &mut Ui, name: &str, bone: &str, kind: Option<Kind>, tip: &str) -> Option<Kind> {
    let mut chosen = kind;
    ui.columns_const(|[left, ui]| {
        left.add(egui::Label::new(name).truncate());
        let menu =
            egui::ComboBox::from_id_salt((name, bone)).width(ui.available_width()).truncate().selected_text(bone);
        let choices = menu.show_ui(ui, |ui| {
            for kind in Kind::ALL {
                let title = if kind == Kind::None { "no chain" } else { kind.name() };
                ui.selectable_value(&mut chosen, Some(kind), title);
            }
        });
        choices.response.on_hover_text(tip);
    });
    chosen.filter(|_| chosen != kind)
}
