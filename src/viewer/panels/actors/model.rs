//! The selected actor: its placement, meshes, morph targets, clips' storage, retargeting and warnings.

use std::collections::BTreeMap;

use egui::{RichText, Ui};

use super::{body, springs, textures};
use crate::animation::root_motion::RootMotion;
use crate::library::Model;
use crate::render::Show;
use crate::scene::file::{ActorSpec, Scale, Up};
use crate::text;
use crate::viewer::editor::Command;
use crate::viewer::editor::actors::ActorEdit;
use crate::viewer::editor::props::{self, Prop};
use crate::viewer::panels::view::options;
use crate::viewer::panels::widgets::{self, field, heading};
use crate::viewer::panels::{Desk, theme};

/// More rows than this would slow every frame; a scene file can name the rest.
const MAX_ROWS: usize = 300;

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    let model = &*desk.editor.selected().model;
    for warning in model.warnings_so_far().iter().take(MAX_ROWS) {
        ui.add(egui::Label::new(RichText::new(warning.to_string()).small().color(theme::ACCENT)).wrap());
    }
    desk.edit_actor(|desk, actor| {
        placement(ui, desk, actor);
        root_motion(ui, desk, actor);
        body::show(ui, desk, actor, model);
        springs::of_the_actor(ui, desk, actor, model);
        retargeting(ui, desk, actor, model);
        meshes(ui, desk, actor, model);
        textures::show(ui, desk, actor, model);
        expressions_and_morphs(ui, desk, actor, model);
        storage(ui, desk, actor, model);
    });
}

fn placement(ui: &mut Ui, desk: &mut Desk, actor: &mut ActorSpec) {
    ui.horizontal(|ui| {
        ui.checkbox(&mut actor.visible, "Visible").on_hover_text("Show or hide this actor");
        let mut z_up = actor.up == Up::Z;
        ui.checkbox(&mut z_up, "Z is up").on_hover_text("Stand up a model that lies on its back");
        actor.up = if z_up { Up::Z } else { Up::Y };
        if desk.editor.scene().actors.len() > 1 {
            desk.button(ui, "Remove", "Take this actor out of the scene", Command::Actor(ActorEdit::Remove));
        }
    });
    let editor = desk.editor;
    if editor.scene().actors.len() > 1 {
        carrier(ui, desk, actor);
    }
    // A drag has the same pace on screen whatever unit a carrying bone has.
    let unit = props::carrier(editor.scene(), editor.stage.frame(), editor.selection.actor()).x_axis.length();
    let pace = f64::from(editor.stage.look().setting.size * 0.004 / unit.max(1e-6));
    field(ui, "Position", |ui| widgets::three_numbers(ui, &mut actor.position, pace, "Where it stands"));
    field(ui, "Rotation", |ui| widgets::three_numbers(ui, &mut actor.rotation, 1.0, "Degrees"));
    if let Scale::Even(scale) = &mut actor.scale
        && editor.scene().actors.len() > 1
    {
        let mut shown = *scale;
        let drag = egui::DragValue::new(&mut shown).speed(scale.abs() * 0.01).suffix("×");
        if field(ui, "Scale", |ui| ui.add(drag).on_hover_text("Its size").changed()) && (1e-9..1e9).contains(&shown) {
            *scale = shown;
        }
    }
}

fn carrier(ui: &mut Ui, desk: &mut Desk, actor: &ActorSpec) {
    let held_by =
        actor.attach.as_ref().map_or("nothing".to_owned(), |attach| format!("{} of {}", attach.node, attach.actor));
    field(ui, "Held by", |ui| ui.add(egui::Label::new(held_by).truncate()));
    field(ui, "", |ui| {
        let button = egui::Button::new("Pick a bone").selected(desk.editor.selection.awaits_a_bone);
        desk.wire(
            ui.add(button),
            "Then click the spot of another model that is to carry this one",
            Command::Prop(Prop::AwaitBone),
        );
        if actor.attach.is_some() {
            desk.button(ui, "Let go", "Leave it where it is now", Command::Prop(Prop::Detach));
        }
    });
}

fn root_motion(ui: &mut Ui, desk: &mut Desk, actor: &mut ActorSpec) {
    heading(ui, "Root motion");
    ui.horizontal_wrapped(|ui| {
        let modes = [
            (RootMotion::Authored, "As authored", "A travelling clip jumps back at each loop"),
            (RootMotion::InPlace, "In place", "Take the travel out"),
            (RootMotion::Accumulate, "Travel", "Go on over loops and through fades"),
            (RootMotion::AccumulateTurns, "Travel and turn", "Also keep the heading that a clip turns to"),
            (RootMotion::Drive, "Drive", "Also move a gait that was made in place, as fast as its feet say"),
            (RootMotion::Climb, "Climb", "Travel and turn, and keep the height that a lap gains on stairs"),
        ];
        modes.into_iter().for_each(|(mode, title, tip)| {
            _ = ui.selectable_value(&mut actor.root_motion, mode, title).on_hover_text(tip)
        });
    });
    options::check(ui, desk, Show::Path, "Show the path and the speed");
}

fn retargeting(ui: &mut Ui, desk: &mut Desk, actor: &mut ActorSpec, model: &Model) {
    if actor.clips.is_empty() {
        return;
    }
    heading(ui, "Retargeting");
    ui.horizontal(|ui| {
        let modes = [
            (None, "Automatic", "Where the rigs differ"),
            (Some(true), "Always", "Even for the same rig"),
            (Some(false), "By name", "Bind tracks by name as they are"),
        ];
        modes.into_iter().for_each(|(mode, title, tip)| {
            _ = ui.selectable_value(&mut actor.retarget, mode, title).on_hover_text(tip)
        });
    });
    let playing = desk.editor.selected().retargeted_play(desk.editor.clock.time()).map(|(retargeted, ..)| retargeted);
    let files = model.at_hand();
    let Some(retargeted) = playing.or_else(|| files.iter().find_map(|file| file.retargeted.as_ref())) else { return };
    ui.checkbox(&mut actor.plant_feet, "Plant the feet")
        .on_hover_text("Keep a foot where it came down while the source's is on the ground");
    ui.checkbox(&mut actor.join_hands, "Join the hands")
        .on_hover_text("Keep them together where the source's are, as on a rifle");
    options::check(ui, desk, Show::Source, "Show the source skeleton");
    options::check(ui, desk, Show::Standing, "Compare the standing poses");
    let [of_model, of_clip] = &retargeted.evidence;
    widgets::hint(ui, &format!("The model: {of_model}.\nThe clip: {of_clip}."));
    let map = egui::CollapsingHeader::new(format!("Bone map ({})", retargeted.retargeter.links().len()))
        .id_salt("bone map")
        .show_unindented(ui, |ui| {
            for [bone, source] in retargeted.bone_names(&model.figure).take(MAX_ROWS) {
                ui.columns_const(|[left, right]| {
                    left.add(egui::Label::new(bone).truncate());
                    let choices = egui::ComboBox::from_id_salt(bone)
                        .width(right.available_width())
                        .truncate()
                        .selected_text(source)
                        .show_ui(right, |ui| {
                            for name in [""].into_iter().chain(retargeted.source.figure.skeleton.names()).take(MAX_ROWS)
                            {
                                if ui
                                    .selectable_label(name == source, if name.is_empty() { "nothing" } else { name })
                                    .clicked()
                                {
                                    actor.bone_map.insert(bone.into(), name.into());
                                }
                            }
                        });
                    choices.response.on_hover_text(format!("The source bone that drives {bone}"));
                });
            }
            if !actor.bone_map.is_empty()
                && ui.button("Back to the guess").on_hover_text("Forget the corrections").clicked()
            {
                actor.bone_map.clear();
            }
        });
    map.header_response.on_hover_text("Each bone of the model, and the source bone that drives it");
}

fn meshes(ui: &mut Ui, desk: &Desk, actor: &mut ActorSpec, model: &Model) {
    if !model.figure.parts.is_empty() {
        heading(ui, "Meshes");
    }
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
    let mut seen = std::collections::HashSet::new();
    let parts = model.figure.parts.iter().zip(&desk.editor.selected_pose().hidden);
    for (part, hidden) in parts.filter(|(part, _)| seen.insert(part.node)).take(MAX_ROWS) {
        let name = model.figure.skeleton.name(part.node);
        let mut shown = !hidden;
        let vertices = text::count(
            model.figure.meshes[part.mesh].primitives.iter().map(|primitive| primitive.positions.len()).sum(),
            "vertex",
        );
        if ui
            .checkbox(&mut shown, name)
            .on_hover_text(format!(
                "Show or hide: {vertices}, {}",
                if part.skin.is_some() { "skinned" } else { "rigid" }
            ))
            .changed()
        {
            // A second click gives the mesh back to the model and its clips.
            let (wanted, opposite) =
                if shown { (&mut actor.unhide, &mut actor.hide) } else { (&mut actor.hide, &mut actor.unhide) };
            if opposite.extract_if(.., |chosen| chosen == name).count() == 0 {
                wanted.push(name.to_owned());
            }
        }
    }
}

fn expressions_and_morphs(ui: &mut Ui, desk: &Desk, actor: &mut ActorSpec, model: &Model) {
    sliders(ui, desk, "Expressions", model.figure.expressions(), &mut actor.expressions);
    sliders(ui, desk, "Morph targets", model.figure.morph_targets(), &mut actor.morphs);
}

/// A slider follows the clip until it is moved.
fn sliders<'a>(
    ui: &mut Ui,
    desk: &Desk,
    title: &str,
    weights: impl Iterator<Item = (&'a str, usize)>,
    set: &mut BTreeMap<String, f64>,
) {
    let mut seen = std::collections::HashSet::new();
    for (row, (name, index)) in weights.filter(|(name, _)| seen.insert(*name)).take(MAX_ROWS).enumerate() {
        if row == 0 {
            heading(ui, title);
        }
        let mut weight = f64::from(desk.editor.selected_pose().morph_weights[index]);
        if field(ui, name, |ui| widgets::fraction(ui, &mut weight, "Set this weight over the clip's")) {
            set.insert(name.into(), weight);
        }
    }
    if !set.is_empty()
        && ui.button("Back to the clip's weights").on_hover_text("Let the clips drive these again").clicked()
    {
        set.clear();
    }
}

fn storage(ui: &mut Ui, desk: &Desk, actor: &mut ActorSpec, model: &Model) {
    heading(ui, "Keys");
    ui.checkbox(&mut actor.spline, "Spline positions")
        .on_hover_text("Follow a Catmull-Rom spline through linear translation keys");
    ui.horizontal(|ui| {
        let mut baked = actor.bake.is_some();
        if ui
            .checkbox(&mut baked, "Bake")
            .on_hover_text("Sample the clips ahead and show the samples with no interpolation")
            .changed()
        {
            actor.bake = baked.then_some(30.0);
        }
        for rate in [10.0, 15.0, 30.0, 60.0].into_iter().filter(|_| baked) {
            ui.selectable_value(&mut actor.bake, Some(rate), rate.to_string()).on_hover_text("Samples a second");
        }
    });
    let is_of_arrays = |file: &std::path::PathBuf| crate::formats::has_arrays_extension(&file.to_string_lossy());
    if model.sources().take(MAX_ROWS).any(is_of_arrays) {
        field(ui, "Arrays", |ui| {
            ui.selectable_value(&mut actor.source_fps, None, "Own")
                .on_hover_text("The frame rate that each NumPy file has");
            for rate in [20.0, 25.0, 30.0, 60.0] {
                ui.selectable_value(&mut actor.source_fps, Some(rate), rate.to_string())
                    .on_hover_text("Frames a second");
            }
        });
    }
    let playing = desk.editor.focus().playing().map(|(clip, _)| {
        format!("This clip takes {}. ", text::bytes(desk.editor.selected().clips[clip].memory_bytes()))
    });
    widgets::hint(
        ui,
        &format!(
            "{}All that are in memory take {}.",
            playing.unwrap_or_default(),
            text::bytes(model.at_hand().iter().flat_map(|file| &file.clips).map(|clip| clip.memory_bytes()).sum())
        ),
    );
}
