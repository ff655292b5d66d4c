//! The layers of the selected actor, and its actions.

use egui::{Align, Layout, RichText, Ui};

use crate::animation::{Fades, Skeleton};
use crate::scene::file::Layer;
use crate::viewer::editor::Command;
use crate::viewer::editor::actors::ActorEdit;
use crate::viewer::editor::cues::CueChange;
use crate::viewer::editor::selection::Select;
use crate::viewer::panels::widgets::tree::Tree;
use crate::viewer::panels::widgets::{self, field};
use crate::viewer::panels::{Desk, driving, theme};

const MAX_CHOICES: usize = 300;

pub fn show(ui: &mut Ui, desk: &mut Desk, mask_tree: &mut Tree) {
    let focus = desk.editor.focus();
    // A machine's space keeps its place while other states play, so that nothing below jumps about.
    let of_states = |layer: usize| {
        focus.actor().machines[focus.actor().machine_on(layer)?]
            .run
            .machine
            .states
            .iter()
            .find_map(|play| play.source.space())
    };
    let is_in_use = desk.editor.driving.is_on() || desk.editor.graph.is_shown;
    let space_of =
        |layer: usize| focus.on_layer(layer).playing_space().or_else(|| of_states(layer).filter(|_| is_in_use));
    let mut spaces: Vec<usize> = (0..focus.actor().layers.len()).filter_map(space_of).collect();
    spaces.dedup();
    spaces.into_iter().for_each(|space| _ = ui.push_id(("space", space), |ui| driving::show(ui, desk, space)));
    desk.edit_actor(|desk, actor| {
        let mut layers = actor.layers_or_base();
        for (index, layer) in layers.iter_mut().enumerate() {
            let selected = index == desk.editor.selection.layer();
            let outline = egui::Stroke::new(1.0, if selected { theme::ACCENT_DIM } else { theme::RAISED });
            egui::Frame::new()
                .stroke(outline)
                .corner_radius(4)
                .inner_margin(6)
                .show(ui, |ui| ui.push_id(index, |ui| card(ui, desk, index, layer, mask_tree)));
        }
        if layers != actor.layers_or_base() {
            actor.layers = layers;
        }
    });
    desk.button(ui, "Add layer", "Play another clip over part of the body", Command::Actor(ActorEdit::AddLayer));
    actions(ui, desk);
}

/// The selected layer shows all its settings; the others only what plays, and any slider.
fn card(ui: &mut Ui, desk: &mut Desk, index: usize, layer: &mut Layer, mask_tree: &mut Tree) {
    let (editor, selected) = (desk.editor, index == desk.editor.selection.layer());
    let playing = editor.focus().on_layer(index).playing();
    let space = editor.focus().on_layer(index).playing_space();
    let clip_name = playing.and_then(|(_, play)| editor.selected().name_of(play.source)).unwrap_or("nothing");
    let (rect, header) = widgets::list_row(ui, false);
    let color = if selected { theme::ACCENT } else { theme::TEXT };
    let name = widgets::clipped_text(
        ui,
        rect.left_center(),
        egui::Align2::LEFT_CENTER,
        &layer.name,
        14.0,
        color,
        rect.width() * 0.5,
    );
    if !selected {
        widgets::clipped_text(
            ui,
            rect.right_center(),
            egui::Align2::RIGHT_CENTER,
            clip_name,
            12.0,
            theme::FAINT,
            rect.right() - name.right() - 10.0,
        );
    }
    desk.wire(header, "Select this layer: clips then play on it", Command::Select(Select::Layer(index)));

    let hold = playing.and_then(|(_, play)| editor.focus().on_layer(index).cue_of(&play).hold);
    if selected {
        field(ui, "Clip", |ui| {
            let choices = egui::ComboBox::from_id_salt("clip")
                .width(ui.available_width())
                .height(320.0)
                .truncate()
                .selected_text(clip_name)
                .show_ui(ui, |ui| {
                    desk.switch(ui, playing.is_none(), "nothing", "Fade this layer out", Command::Cue(CueChange::Stop));
                    for name in editor.selected().space_names() {
                        let play = Command::Cue(CueChange::PlayNamed(name.clone()));
                        desk.switch(ui, space.is_some() && name == clip_name, name, "A blend space", play);
                    }
                    let place = editor.focus().place_in_list().filter(|_| space.is_none());
                    let listing = editor.selected().model.listing();
                    // The list on the left has them all, and a search.
                    let first = place.unwrap_or(0).saturating_sub(MAX_CHOICES / 2);
                    for (number, entry) in listing.entries.iter().enumerate().skip(first).take(MAX_CHOICES) {
                        let (file, play) =
                            (editor.selected().model.file_name_of(entry.id), CueChange::PlayNamed(entry.name.clone()));
                        desk.switch(ui, place == Some(number), &entry.name, file, Command::Cue(play));
                    }
                });
            choices.response.on_hover_text("What this layer plays  (Up, Down, 1 to 9)");
        });
        field(ui, "Mask", |ui| mask_picker(ui, desk, layer, mask_tree));
        field(ui, "Weight", |ui| widgets::fraction(ui, &mut layer.weight, "How much of this layer shows"));
        ui.horizontal_wrapped(|ui| {
            ui.checkbox(&mut layer.additive, "Additive")
                .on_hover_text("Add the clip's movement to the layers before, and replace nothing");
            let mut per_bone = layer.fades == Fades::PerBone;
            ui.checkbox(&mut per_bone, "Clips keep to their own bones").on_hover_text(
                "A clip takes over only the bones that it has, so a legs clip and an arms clip run together",
            );
            layer.fades = if per_bone { Fades::PerBone } else { Fades::Pose };
            let toggled = Command::Cue(CueChange::SetHold { layer: index, hold: hold.is_none().then_some(0.5) });
            ui.end_row();
            ui.add_enabled_ui(playing.is_some() && space.is_none(), |ui| {
                desk.check(
                    ui,
                    hold.is_some(),
                    "Hold one pose of the clip",
                    "Drive the clip by a slider and not by time, as a joystick drives a lean",
                    toggled,
                )
            });
        });
    }
    if let Some(mut hold) = hold
        && field(ui, "Pose at", |ui| widgets::fraction(ui, &mut hold, "How far into the clip the pose is held"))
    {
        desk.send(Command::Cue(CueChange::SetHold { layer: index, hold: Some(hold) }));
    }
    if selected && index > 0 {
        ui.allocate_ui_with_layout(
            egui::vec2(ui.available_width(), 20.0),
            Layout::right_to_left(Align::Center),
            |ui| {
                desk.button(
                    ui,
                    "Remove",
                    "Remove this layer with its cues",
                    Command::Actor(ActorEdit::RemoveLayer(index)),
                );
            },
        );
    }
}

fn mask_picker(ui: &mut Ui, desk: &Desk, layer: &mut Layer, tree: &mut Tree) {
    let (actor, index) = (desk.editor.selected(), desk.editor.selection.layer());
    let mut summary = if layer.mask.is_empty() { "whole body".to_owned() } else { layer.mask.join(", ") };
    if !layer.nodes.is_empty() {
        let single = crate::text::count(layer.nodes.len(), "single bone");
        summary = if layer.mask.is_empty() { single } else { format!("{summary}, {single}") };
    }
    if !layer.exclude.is_empty() {
        summary += &format!(", not {}", layer.exclude.join(", "));
    }
    let button = ui
        .add_sized([ui.available_width(), 20.0], egui::Button::new(summary).truncate())
        .on_hover_text("Pick the bones that this layer moves");
    egui::Popup::menu(&button)
        .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside)
        .layout(Layout::top_down(Align::Min))
        .width(270.0)
        .show(|ui| {
            let is_masked = actor.layers[index].mask.is_some();
            let is_in = |node: usize| is_masked && actor.layers[index].moves(node);
            widgets::hint(ui, "Click a bone to add it with all below it; click inside the mask to leave a part out.");
            if let Some(node) =
                tree.show(ui, &actor.model.figure, 260.0, None, is_in, "Add to the mask, or take out of it")
            {
                toggle_in_mask(layer, &actor.model.figure.skeleton, node, is_in(node));
            }
            if ui.button("Whole body").on_hover_text("Clear the mask").clicked() {
                (layer.mask, layer.nodes, layer.exclude) = Default::default();
            }
        });
}

fn toggle_in_mask(layer: &mut Layer, skeleton: &Skeleton, node: usize, was_in: bool) {
    let is_below = |name: &String| skeleton.find(name).is_some_and(|other| skeleton.subtree(node).contains(&other));
    let is_above = |name: &String| {
        skeleton.find(name).is_some_and(|other| other != node && skeleton.subtree(other).contains(&node))
    };
    let is_carried = layer.mask.iter().any(is_above) || (layer.mask.is_empty() && !layer.exclude.is_empty());
    layer.mask.retain(|name| !is_below(name));
    layer.nodes.retain(|name| !is_below(name));
    layer.exclude.retain(|name| !is_below(name) && (was_in || !is_above(name)));
    match (was_in, is_carried) {
        (true, true) => layer.exclude.push(skeleton.name(node).into()),
        (false, false) => layer.mask.push(skeleton.name(node).into()),
        _ => {}
    }
}

/// One button for each key, and one for each action that has none.
fn triggers(desk: &Desk) -> Vec<(Option<String>, String, bool, CueChange)> {
    let mut triggers: Vec<(Option<String>, String, bool, CueChange)> = Vec::new();
    for actor in &desk.editor.scene().spec.actors {
        let is_selected = actor.name == desk.editor.selected_spec().name;
        let actions = actor
            .actions
            .iter()
            .filter(|action| action.key.is_some() || is_selected)
            .map(|action| (&action.key, action.name.clone().unwrap_or_default(), false));
        let toggles = actor
            .overrides
            .iter()
            .filter(|item| item.key.is_some())
            .map(|item| (&item.key, format!("turn {}", item.node), item.enabled));
        for (key, title, on) in actions.chain(toggles) {
            if key.is_none() || triggers.iter().all(|(known, ..)| known != key) {
                triggers.push((
                    key.clone(),
                    title.clone(),
                    on,
                    key.clone().map_or(CueChange::Action(title), CueChange::SceneKey),
                ));
            }
        }
    }
    triggers
}

fn actions(ui: &mut Ui, desk: &mut Desk) {
    let triggers = triggers(desk);
    if !triggers.is_empty() {
        widgets::heading(ui, "Actions");
    }
    ui.horizontal_wrapped(|ui| {
        for (key, title, on, change) in triggers {
            let tip = key.as_ref().map_or("Cue this action".to_owned(), |key| format!("Cue this action  ({key})"));
            let button = egui::Button::new(title)
                .selected(on)
                .shortcut_text(RichText::new(key.unwrap_or_default()).color(theme::ACCENT));
            desk.wire(ui.add(button), &tip, Command::Cue(change));
        }
    });
}
