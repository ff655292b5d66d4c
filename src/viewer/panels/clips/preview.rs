//! The clip under the pointer, playing small beside its row.

use egui::{Align2, FontId, Rect, Ui, pos2, vec2};

use crate::animation::root_motion::RootMotion;
use crate::error::Result;
use crate::library::ClipId;
use crate::render::{Camera, Look, Shadows};
use crate::scene::file::{ActorSpec, SceneSpec};
use crate::scene::{Cue, Scene};
use crate::viewer::editor::Editor;
use crate::viewer::panels::theme;

const SIDE: f32 = 176.0;
/// Seconds that the pointer rests first, so that crossing the list shows nothing.
const DELAY: f64 = 0.3;

/// A row that the pointer is on.
pub struct Hover {
    pub clip: ClipId,
    pub name: String,
    pub caption: String,
    pub row: Rect,
}

pub struct Preview {
    pub scene: Scene,
    pub time: f64,
    pub look: Look,
    pub rect: Rect,
}

#[derive(Default)]
pub struct Previewer {
    /// The clip, the revision of the scene, and since when on egui's clock.
    hovered: Option<(ClipId, u64, f64)>,
    preview: Option<Result<Preview>>,
}

impl Previewer {
    pub fn preview(&self) -> Option<&Preview> {
        self.preview.as_ref()?.as_ref().ok()
    }

    /// It goes over the view: the panels are painted after all pictures, and would hide it.
    pub fn show(&mut self, ui: &Ui, editor: &Editor, hover: Option<Hover>, view: Rect) {
        let Some(hover) = hover.filter(|_| view.size().min_elem() > SIDE + 12.0) else {
            *self = Self::default();
            return;
        };
        let (now, revision) = (ui.input(|input| input.time), editor.document.revision);
        let since = match self.hovered {
            Some((clip, known, since)) if (clip, known) == (hover.clip, revision) => since,
            // From row to row it goes on at once.
            Some((clip, ..)) if clip != hover.clip && self.preview.take().is_some() => now - DELAY,
            _ => {
                self.preview = None;
                now
            }
        };
        self.hovered = Some((hover.clip, revision, since));
        ui.ctx().request_repaint();
        let time = now - since - DELAY;
        if time < 0.0 {
            return;
        }
        if self.preview.is_none() && editor.selected().model.has_at_hand(&hover.name, None) {
            self.preview = Some(Preview::new(editor, &hover.name, ui.pixels_per_point()));
        }
        let painter = ui.ctx().layer_painter(egui::LayerId::new(egui::Order::Tooltip, egui::Id::unique("preview")));
        let caption = painter.layout(hover.caption, FontId::proportional(11.0), theme::TEXT, SIDE - 12.0);
        let lowest = view.bottom() - 6.0 - SIDE - caption.size().y - 10.0;
        let corner = pos2(view.left() + 6.0, (hover.row.center().y - SIDE / 2.0).min(lowest).max(view.top() + 6.0));
        let picture = Rect::from_min_size(corner.round(), vec2(SIDE, SIDE));
        let plate = Rect::from_min_size(picture.left_bottom(), vec2(SIDE, caption.size().y + 10.0));
        painter.rect_filled(plate, 0.0, theme::PANEL);
        painter.galley(plate.min + vec2(6.0, 5.0), caption, theme::TEXT);
        if let Some(Ok(preview)) = &mut self.preview {
            preview.time = time;
            preview.rect = picture;
        } else {
            painter.rect_filled(picture, 0.0, theme::WELL);
            painter.text(picture.center(), Align2::CENTER_CENTER, "…", FontId::proportional(13.0), theme::FAINT);
        }
        painter.rect_stroke(picture.union(plate), 0.0, (1.0, theme::LINE), egui::StrokeKind::Outside);
    }
}

impl Preview {
    /// The selected actor alone and in place.
    fn new(editor: &Editor, clip: &str, pixels_per_point: f32) -> Result<Self> {
        let actor = ActorSpec {
            attach: None,
            visible: true,
            root_motion: RootMotion::InPlace,
            layers: Vec::new(),
            actions: Vec::new(),
            machines: Vec::new(),
            ..editor.selected_spec().clone()
        };
        let mut spec = SceneSpec {
            cues: vec![Cue::play(clip).at(0.0)],
            skinning: editor.scene().spec.skinning,
            ..SceneSpec::of(actor)
        };
        spec.forget_unused_names(0);
        let (scene, main) = (editor.scene().rebuilt(spec)?, editor.stage.look());
        let mut look = Look {
            light: main.light.clone(),
            shadows: Shadows::None,
            background: main.background,
            ..Look::new([(SIDE * pixels_per_point).round() as u32; 2])
        };
        let outline = look.settle(&scene, None, [0.0, scene.duration()]);
        look.camera = Camera::facing(&scene).framing(&outline, 1.0);
        Ok(Self { scene, time: 0.0, look, rect: Rect::NOTHING })
    }
}
