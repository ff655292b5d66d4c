//! Springs: those of the selected bone, and the actor's as a whole.

use egui::Ui;

use crate::authoring::swing::idle_chains;
use crate::library::{Model, SpringSpec};
use crate::render::Show;
use crate::scene::file::ActorSpec;
use crate::text;
use crate::viewer::editor::actors::springs::{Preset, fit_colliders, make_swing, scale_of};
use crate::viewer::panels::Desk;
use crate::viewer::panels::view::options;
use crate::viewer::panels::widgets::{self, field, heading};

pub fn of_the_bone(ui: &mut Ui, desk: &mut Desk, node: usize) {
    let model = &*desk.editor.selected().model;
    let skeleton = &model.figure.skeleton;
    desk.edit_actor(|_, actor| {
        let place = |above: usize| actor.own_springs.iter().rposition(|spring| spring.root == skeleton.name(above));
        let known = [node].into_iter().chain(skeleton.ancestors(node)).find_map(place);
        let root = known.map_or(skeleton.name(node).to_owned(), |index| actor.own_springs[index].root.clone());
        widgets::hint(
            ui,
            &format!("{root} and all below it {}", if known.is_some() { "swing." } else { "can swing as:" }),
        );
        ui.horizontal(|ui| {
            for (preset, title) in Preset::ALL {
                if ui.button(title).on_hover_text("Start from settings that suit this").clicked() {
                    make_swing(actor, model, [preset.spring(&root, model)]);
                }
            }
            if known.is_some() && ui.button("Remove").on_hover_text("Leave it to the clips").clicked() {
                actor.own_springs.retain(|spring| spring.root != root);
            }
        });
        if let Some(spring) = actor.own_springs.iter_mut().rfind(|spring| spring.root == root) {
            sliders(ui, spring, scale_of(model));
        }
    });
}

fn sliders(ui: &mut Ui, spring: &mut SpringSpec, scale: f64) {
    for (title, value, most, tip) in [
        ("Stiffness", &mut spring.stiffness, 6.0 * scale, "How hard it pulls back to the clip's pose"),
        ("Drag", &mut spring.drag, 1.0, "How much speed it loses"),
        ("Gravity", &mut spring.gravity, 2.0 * scale, "How hard it is pulled down"),
        ("Radius", &mut spring.radius, 0.1 * scale, "How far it keeps from the colliders"),
    ] {
        let mut shown = *value;
        let slider = egui::Slider::new(&mut shown, 0.0..=most).clamping(egui::SliderClamping::Edits).max_decimals(3);
        if field(ui, title, |ui| ui.add(slider).on_hover_text(tip).changed()) {
            *value = shown;
        }
    }
}

pub fn of_the_actor(ui: &mut Ui, desk: &mut Desk, actor: &mut ActorSpec, model: &Model) {
    let skeleton = &model.figure.skeleton;
    let is_retargeted = desk.editor.selected().retargeted_play(desk.editor.clock.time()).is_some();
    let clip =
        desk.editor.focus().playing().filter(|_| is_retargeted).map(|(clip, _)| &desk.editor.selected().clips[clip]);
    let mut idle =
        clip.zip(model.body().plan.as_ref()).map_or(Vec::new(), |(clip, plan)| idle_chains(&model.figure, plan, clip));
    idle.retain(|&root| !skeleton.subtree(root).any(|node| model.springs().has(node)));
    if idle.is_empty() && model.springs().is_empty() {
        return;
    }
    heading(ui, "Springs");
    if !idle.is_empty() {
        let names = idle.iter().map(|&root| skeleton.name(root));
        let button = ui.button(format!("Make {} swing", text::count(idle.len(), "chain")));
        if button.on_hover_text(format!("This clip leaves them stiff: {}", text::list(names.clone()))).clicked() {
            make_swing(actor, model, names.map(|root| Preset::for_a_bone(root).spring(root, model)));
        }
    }
    if !model.springs().is_empty() {
        ui.checkbox(&mut actor.springs, "Swing").on_hover_text("Simulate hair, tails and cloth");
        options::check(ui, desk, Show::Springs, "Show the chains and the colliders");
    }
    if !actor.own_springs.is_empty()
        && ui.button("Fit the colliders").on_hover_text("Anew, from the body's skin").clicked()
    {
        fit_colliders(actor, model);
    }
}
