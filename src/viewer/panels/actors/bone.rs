//! The bone tree, and all about the selected bone.

use egui::{RichText, Ui};
use glam::{Mat4, Vec3};

use crate::animation::to_mat4;
use crate::render::Show;
use crate::scene::file::{OverrideSpec, Scale};
use crate::text::decimal;
use crate::viewer::editor::Command;
use crate::viewer::editor::files::{File, Purpose};
use crate::viewer::editor::selection::Select;
use crate::viewer::panels::view::options;
use crate::viewer::panels::widgets::tree::Tree;
use crate::viewer::panels::widgets::{self, field, three_numbers};
use crate::viewer::panels::{Desk, theme};

pub fn show_tree(ui: &mut Ui, desk: &mut Desk, tree: &mut Tree) {
    let bone = desk.editor.selection.bone();
    let height = if bone.is_some() { ui.available_height() * 0.3 } else { ui.available_height() - 86.0 };
    if let Some(node) = tree.show(
        ui,
        &desk.editor.selected().model.figure,
        height,
        bone,
        |node| Some(node) == bone,
        "Select it  (Escape to deselect)",
    ) {
        desk.send(Command::Select(Select::Bone(Some(node))));
    }
}

pub fn show_selected(ui: &mut Ui, desk: &mut Desk, shows_curves: &mut bool) {
    let editor = desk.editor;
    let Some(node) = editor.selection.bone() else {
        return widgets::hint(ui, "Select a bone here, or click the character to see which bones move that spot.");
    };
    ui.add_space(2.0);
    ui.add(
        egui::Label::new(
            RichText::new(editor.selected().model.figure.skeleton.name(node)).heading().color(theme::ACCENT),
        )
        .truncate(),
    );
    ui.horizontal(|ui| {
        for show in [Show::Weights, Show::Trail] {
            options::check(ui, desk, show, show.title());
        }
        ui.checkbox(shows_curves, "Curves").on_hover_text("This bone's keys in the playing clip, under the view");
    });
    picked_vertex(ui, desk);
    desk.button(ui, "Add a prop…", "A second model, held by this bone", Command::File(File::Ask(Purpose::AddProp)));
    let section = |ui: &mut Ui, title: &str, tip: &str, add: &mut dyn FnMut(&mut Ui)| {
        egui::CollapsingHeader::new(title).show_unindented(ui, add).header_response.on_hover_text(tip);
    };
    section(ui, "Override", "Turn or move this bone on top of every clip, or give it a target", &mut |ui| {
        override_editor(ui, desk, node)
    });
    section(ui, "Make it swing", "As hair, cloth or a tail, with all below it", &mut |ui| {
        super::springs::of_the_bone(ui, desk, node)
    });
    section(ui, "Matrices", "Local, world and skin, row by row", &mut |ui| matrices(ui, desk, node));
}

fn picked_vertex(ui: &mut Ui, desk: &mut Desk) {
    let model = &desk.editor.selected().model;
    let Some(vertex) = desk.editor.selection.vertex() else { return };
    let mesh = model.figure.skeleton.name(model.figure.parts[vertex.part].node);
    ui.add(
        egui::Label::new(RichText::new(format!("Vertex {} of {mesh} is moved by", vertex.index)).color(theme::FAINT))
            .truncate(),
    );
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for &(node, weight) in &vertex.influences {
            let (rect, response) = widgets::list_row(ui, desk.editor.selection.bone() == Some(node));
            widgets::clipped_text(
                ui,
                rect.left_center() + egui::vec2(6.0, 0.0),
                egui::Align2::LEFT_CENTER,
                model.figure.skeleton.name(node),
                13.0,
                theme::TEXT,
                rect.width() - 60.0,
            );
            widgets::clipped_text(
                ui,
                rect.right_center() - egui::vec2(10.0, 0.0),
                egui::Align2::RIGHT_CENTER,
                &format!("{:.0}%", weight * 100.0),
                13.0,
                theme::TEXT,
                50.0,
            );
            desk.wire(response, "Select this bone", Command::Select(Select::Bone(Some(node))));
        }
    });
    desk.edit_actor(|_, actor| {
        if !actor.hide.iter().any(|name| name == mesh)
            && ui.button("Hide this mesh").on_hover_text("The Model tab shows it again").clicked()
        {
            actor.hide.push(mesh.into());
        }
    });
}

fn matrices(ui: &mut Ui, desk: &Desk, node: usize) {
    let pose = desk.editor.selected_pose();
    let skin = pose
        .figure
        .bindings()
        .iter()
        .position(|binding| binding.node == node)
        .map(|joint| to_mat4(&pose.palette[joint]));
    let text = |matrix: &Mat4| {
        let number = |value: f32| {
            format!("{:9.*}", if value.abs() < 1000.0 { 3 } else { 0 }, if value.abs() < 5e-4 { 0.0 } else { value })
        };
        [0, 1, 2].map(|row| matrix.row(row).to_array().map(number).concat()).join("\n")
    };
    for (title, matrix) in [("Local", Some(pose.local(node))), ("World", Some(pose.world(node))), ("Skin", skin)] {
        widgets::hint(ui, title);
        ui.add(
            egui::Label::new(
                RichText::new(matrix.as_ref().map_or("  It moves no vertex by itself.".into(), text)).monospace(),
            )
            .selectable(true)
            .extend(),
        );
    }
}

fn override_editor(ui: &mut Ui, desk: &mut Desk, node: usize) {
    let (pose, size) = (desk.editor.selected_pose(), desk.editor.stage.look().setting.size);
    let (name, here) = (pose.figure.skeleton.name(node), pose.position(node));
    // A drag moves the bone at the same pace on screen whatever unit its parent has.
    let local_pace = f64::from(size * 0.002 / pose.world(node).x_axis.length().max(1e-6));
    let has_limb = pose.figure.skeleton.ancestors(node).nth(1).is_some();
    desk.edit_actor(|_, actor| {
        let index = actor.overrides.iter().position(|item| item.node == name);
        let before = index.map_or_else(|| OverrideSpec::new(name.into()), |index| actor.overrides[index].clone());
        let mut item = before.clone();
        field(ui, "Rotation", |ui| three_numbers(ui, &mut item.rotation, 0.5, "Degrees"));
        field(ui, "Position", |ui| three_numbers(ui, &mut item.position, local_pace, "In the bone's own axes"));
        let mut scale = item.scale.per_axis();
        field(ui, "Scale", |ui| three_numbers(ui, &mut scale, 0.01, "Scale"));
        if scale != item.scale.per_axis() {
            item.scale = Scale::PerAxis(scale);
        }
        let target = |ui: &mut Ui, title: &str, tip: &str, target: &mut Option<[f64; 3]>, start: Vec3| {
            let mut on = target.is_some();
            if ui.checkbox(&mut on, title).on_hover_text(tip).changed() {
                *target = on.then(|| start.to_array().map(|number| decimal((number * 1e3).round() / 1e3)));
            }
            target.iter_mut().for_each(|point| {
                field(ui, "Target", |ui| three_numbers(ui, point, f64::from(size) * 0.002, "In the world"))
            });
        };
        ui.add_enabled_ui(has_limb, |ui| {
            target(
                ui,
                "Reach (two-bone IK)",
                "Bend the two bones above this one to hold it at a point",
                &mut item.reach,
                here,
            )
        });
        target(
            ui,
            "Look at",
            "Turn this bone to face a point",
            &mut item.look_at,
            here + Vec3::new(0.25, 0.0, 0.4) * size,
        );
        field(ui, "Weight", |ui| widgets::fraction(ui, &mut item.weight, "How much of the override shows"));
        let remove = ui.horizontal(|ui| {
            ui.checkbox(&mut item.enabled, "Enabled").on_hover_text(
                item.key
                    .as_ref()
                    .map_or("Compare with and without".into(), |key| format!("Compare with and without  ({key})")),
            );
            ui.add_enabled(index.is_some(), egui::Button::new("Reset")).on_hover_text("Remove the override").clicked()
        });
        match index {
            Some(index) if remove.inner => drop(actor.overrides.remove(index)),
            Some(index) => actor.overrides[index] = item,
            None => actor.overrides.extend((item != before).then_some(item)),
        }
    });
}
