//! One-click fixes for a model that opens looking wrong, offered over the view.

use egui::{Rect, Ui, UiBuilder};

use crate::animation::Fades;
use crate::authoring::humanoid::Humanoid;
use crate::scene::file::Up;
use crate::viewer::editor::Editor;
use crate::viewer::panels::{Desk, theme};

/// Worked out once for each revision of the scene, each actor and each file that is read.
#[derive(Default)]
pub struct Advice {
    made_for: Option<(u64, usize, usize)>,
    lies_down: bool,
    has_partial_clips: bool,
}

impl Advice {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, view: Rect) {
        // Whoever wrote a scene file has decided these things.
        if desk.editor.document.source.is_some() || desk.editor.notices.error().is_some() {
            return;
        }
        self.update(desk.editor);
        let mut ui =
            ui.new_child(UiBuilder::new().max_rect(view.shrink(10.0)).layout(egui::Layout::top_down(egui::Align::Max)));
        let mut offer = |text: &str, tip: &str| {
            ui.add(egui::Button::new(text).stroke((1.0, theme::ACCENT_DIM))).on_hover_text(tip).clicked()
        };
        desk.edit_actor(|_, actor| {
            if self.lies_down && offer("Stand it up", "This model has Z up") {
                actor.up = Up::Z;
            }
            if self.has_partial_clips
                && offer(
                    "Run leg and arm clips together",
                    "These clips each move part of the body: fade them bone by bone",
                )
            {
                actor.layers = actor.layers_or_base();
                actor.layers[0].fades = Fades::PerBone;
            }
        });
    }

    fn update(&mut self, editor: &Editor) {
        let now = Some((editor.document.revision, editor.selection.actor(), editor.selected().model.news()));
        if std::mem::replace(&mut self.made_for, now) == now {
            return;
        }
        let (actor, model) = (editor.selected(), &editor.selected().model);
        let is_along_z = |body: Humanoid| {
            let rest = model.figure.skeleton.rest_world();
            let [hip, _, foot] = body.sides[0].leg;
            // An animal's head is along Z from its feet too, but not its hip.
            let mut heights = [body.head, hip].into_iter().map(|top| (rest[top].w_axis - rest[foot].w_axis).truncate());
            heights.all(|height| height.z > 0.8 * height.length())
        };
        self.lies_down = actor.up == Up::Y && Humanoid::find(&model.figure.skeleton).is_ok_and(is_along_z);
        let files = model.at_hand();
        let clips: Vec<_> = files.iter().flat_map(|file| &file.clips).collect();
        let apart = clips.iter().filter(|clip| clip.tracks().len() > 2 && !clip.shares_a_channel(clips[0])).count();
        self.has_partial_clips = actor.layers[0].fades == Fades::Pose && apart > 0 && apart * 4 >= clips.len();
    }
}
