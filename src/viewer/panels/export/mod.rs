//! The form for an export, and its progress.

mod quoting;

use std::path::{Path, PathBuf};

use egui::{Button, Id, Key, Rect, RichText, Ui, UiBuilder, vec2};

use super::widgets::{self, field};
use super::{Desk, theme};
use crate::export::convert::Target;
use crate::export::delivery;
use crate::formats::files;
use crate::model::skinning::Skinning;
use crate::render::Camera;
use crate::scene::file::{ActorSpec, BUILT_IN, CameraSpec, SUN, respelled_light};
use crate::text;
use crate::viewer::editor::export::{Export, ExportKind};
use crate::viewer::editor::{Command, Editor, takes};
use quoting::quoted;

/// Each with its title, its extension and its tooltip.
pub const KINDS: [(ExportKind, &str, &str, &str); 9] = [
    (ExportKind::Glb, "GLB", "glb", "The model with its clips, for Godot, Bevy and the web"),
    (ExportKind::Fbx, "FBX", "fbx", "The model with one take for each clip, for Unity, Unreal and Maya"),
    (ExportKind::Bvh, "BVH", "bvh", "The skeleton's motion, one file for each clip"),
    (ExportKind::Npz, "NumPy", "npz", "Joint positions, rotations and foot contacts, one file for each clip"),
    (ExportKind::Vrma, "VRMA", "vrma", "A humanoid's motion and face for any VRM avatar, one file for each clip"),
    (ExportKind::Gif, "GIF", "gif", "An animated picture"),
    (ExportKind::Mp4, "MP4", "mp4", "A video; it needs ffmpeg"),
    (ExportKind::ContactSheet, "Contact sheet", "png", "Frames side by side, with their times"),
    (
        ExportKind::SpriteSheet,
        "Sprite sheet",
        "png",
        "Frames from several sides, with a JSON atlas for Phaser and PixiJS",
    ),
];

/// Each with its title and its tooltip.
const TARGETS: [(Option<Target>, &str, &str); 5] = [
    (Some(Target::Unity), "Unity", "FBX, in centimetres unless the model is an FBX file"),
    (Some(Target::Unreal), "Unreal", "FBX, in centimetres unless the model is an FBX file"),
    (Some(Target::Godot), "Godot", "GLB in metres with no scale on the skeleton, and with looping clips marked"),
    (Some(Target::Web), "The web", "A small GLB: reduced, quantised and compressed with meshopt"),
    (None, "As it came", "The model's own skeleton and units, in any format"),
];

#[derive(Clone, Copy, Default, PartialEq)]
enum Subject {
    Selected,
    #[default]
    All,
    Scene,
}

#[derive(Default)]
pub struct ExportForm {
    is_open: bool,
    /// It is kept between runs, and applies while its format is chosen.
    pub target: Option<Target>,
    kind: ExportKind,
    subject: Subject,
    no_mesh: bool,
    /// Each as an index into what is offered, counted from the usual choice.
    size: usize,
    directions: usize,
    rate: usize,
    path: String,
    scene_duration: f64,
}

impl ExportForm {
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    pub fn open(&mut self, kind: Option<ExportKind>, editor: &Editor) {
        self.is_open = true;
        let kept = editor.document.with_cues(takes::kept(editor.scene(), editor.clock.time()));
        self.scene_duration = kept.map_or(0.0, |scene| scene.duration());
        let was_never_open = self.path.is_empty();
        self.kind = kind.unwrap_or(if was_never_open { kind_for(self.target, editor) } else { self.kind });
        let is_seen = !self.is_converted();
        self.subject = match editor.clips_in_hand().len() {
            _ if !editor.selection.clips().is_empty() => Subject::Selected,
            1 if is_seen && editor.selected().layers.iter().map(|layer| layer.plays().len()).sum::<usize>() == 1 => {
                Subject::Selected
            }
            _ if is_seen => Subject::Scene,
            _ => Subject::All,
        };
        self.suggest_a_path(editor);
    }

    pub fn set_path(&mut self, path: &Path) {
        self.path = path.display().to_string();
    }

    fn writes_a_model(&self) -> bool {
        matches!(self.kind, ExportKind::Glb | ExportKind::Fbx)
    }

    fn extension(&self) -> &'static str {
        KINDS.iter().find(|(kind, ..)| *kind == self.kind).map_or("", |(_, _, extension, _)| extension)
    }

    fn applied_target(&self) -> Option<Target> {
        self.target.filter(|target| target.extension() == self.extension())
    }

    fn is_converted(&self) -> bool {
        self.writes_a_model() || matches!(self.kind, ExportKind::Bvh | ExportKind::Npz | ExportKind::Vrma)
    }

    /// `None` for the scene.
    fn clips(&self, editor: &Editor) -> Option<Vec<String>> {
        let model = &editor.selected().model;
        match self.subject {
            Subject::Selected => Some(editor.clips_in_hand()),
            Subject::All => Some(
                model
                    .listing()
                    .entries
                    .iter()
                    .filter(|entry| model.is_exported(entry.id))
                    .map(|entry| entry.name.clone())
                    .collect(),
            ),
            Subject::Scene => None,
        }
    }

    /// Not among the clip files, where it would be read as one of them.
    fn suggest_a_path(&mut self, editor: &Editor) {
        let extension = self.extension();
        let folder =
            if self.path.is_empty() { "export".into() } else { files::folder_of(self.path.as_ref()).to_owned() };
        let holds_many = self.writes_a_model() || self.kind == ExportKind::SpriteSheet;
        let stem = match self.clips(editor).as_deref() {
            Some([only]) if !self.writes_a_model() => {
                files::name(&delivery::for_each_clip("*".as_ref(), [only.as_str()])[0])
            }
            Some(_) if !holds_many => "*".into(),
            _ => files::stem(&editor.document.suggested_path()),
        };
        self.set_path(&folder.join(format!("{stem}.{extension}")));
    }

    fn sizes(&self) -> [u32; 3] {
        match self.kind {
            ExportKind::SpriteSheet => [128, 64, 256],
            ExportKind::ContactSheet => [300, 200, 500],
            _ => [512, 256, 1024],
        }
    }

    /// The command's name and its flags.
    fn arguments(&self, editor: &Editor) -> Vec<String> {
        let is_converted = self.is_converted();
        let mut arguments = vec![if is_converted { "convert" } else { "render" }.to_owned()];
        let mut flag = |name: &str, value: String| match &*value {
            "" => arguments.push(name.into()),
            _ if value.starts_with('-') => arguments.push(format!("{name}={value}")),
            _ => arguments.extend([name.into(), value]),
        };
        match self.subject {
            Subject::Selected => editor.clips_in_hand().into_iter().for_each(|clip| flag("--clips", clip)),
            Subject::All => flag("--clips", "*".into()),
            Subject::Scene => {}
        }
        if let Some(target) = self.applied_target() {
            flag("--for", target.name().into());
        }
        if self.writes_a_model() && self.no_mesh {
            flag("--no-mesh", String::new());
        }
        if !is_converted {
            flag("--size", self.sizes()[self.size].to_string());
            // As the window shows it, whether or not the command needs the scene.
            let (spec, folder) = (&editor.scene().spec, &editor.scene().folder);
            let from_here = |file: &str| files::find_or_join(folder, file).display().to_string();
            flag("--light", respelled_light(spec.light.as_deref().unwrap_or(SUN), from_here));
            if let Some(background) = spec.background.clone().filter(|_| self.kind != ExportKind::SpriteSheet) {
                flag("--background", background);
            }
        }
        if self.kind == ExportKind::ContactSheet {
            flag("--sheet", "8".into());
        }
        if self.kind == ExportKind::SpriteSheet {
            flag("--directions", DIRECTIONS[self.directions].to_string());
            flag("--fps", RATES[self.rate].to_string());
        } else if !is_converted && self.subject == Subject::Scene {
            let camera = editor.stage.saved_camera(editor.scene(), editor.clock.time());
            let digits = 3 - (editor.stage.look().setting.size.log10().floor() as i32).clamp(-6, 3);
            let numbers = camera.eye.iter().chain(&camera.target).map(|number| format!("{number:.*}", digits as usize));
            flag("--camera", numbers.collect::<Vec<_>>().join(","));
            if camera.fov != CameraSpec::from(Camera::default()).fov {
                flag("--fov", camera.fov.to_string());
            }
            for (name, _) in [("--follow", camera.follow), ("--orthographic", camera.orthographic)]
                .into_iter()
                .filter(|(_, is_on)| *is_on)
            {
                flag(name, String::new());
            }
        }
        flag("-o", self.path.trim().into());
        arguments
    }

    pub fn show(&mut self, ui: &Ui, desk: &mut Desk) {
        if self.is_open && widgets::modal(ui, Id::unique("export"), |ui| self.contents(ui, desk)) {
            self.is_open = false;
        }
    }

    fn contents(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let editor = desk.editor;
        ui.set_width(560.0);
        ui.heading("Export");
        let (before, entered) = ((self.kind, self.subject), ui.input(|input| input.key_pressed(Key::Enter)));
        self.choices(ui, editor);
        if before != (self.kind, self.subject) {
            self.suggest_a_path(editor);
        }
        field(ui, "To", |ui| {
            let width = ui.available_width() - 80.0;
            let tip = "A * stands for each clip's name. Relative to the folder that rigview was started in";
            ui.add(egui::TextEdit::singleline(&mut self.path).desired_width(width).margin(vec2(6.0, 4.0)))
                .on_hover_text(tip);
            desk.button(
                ui,
                "Browse…",
                "Choose in the desktop's dialog",
                Command::Export(Export::Browse(self.path.clone().into())),
            );
        });
        let (arguments, clips) = (self.arguments(editor), self.clips(editor));
        command_line(ui, editor, &arguments, clips.is_some());

        let path = PathBuf::from(self.path.trim());
        let each = clips
            .as_ref()
            .filter(|_| delivery::is_for_each_clip(&path))
            .map(|clips| delivery::for_each_clip(&path, clips.iter().map(String::as_str)));
        let is_for_each = delivery::is_for_each_clip(&path);
        let mut outputs = each.unwrap_or_else(|| vec![path]);
        if self.kind == ExportKind::SpriteSheet {
            outputs.extend(outputs.iter().map(|sheet| sheet.with_extension("json")).collect::<Vec<_>>());
        }
        let replaced = outputs.iter().filter(|path| path.exists()).count();
        let obstacle = match &clips {
            Some(_) if editor.selection.actor() > 0 => {
                Some("Clips are exported from the first actor; select that one.")
            }
            Some(clips) if clips.is_empty() => Some("There is no clip to export."),
            None if is_for_each => Some("The scene is one file: take the * out of its name."),
            _ => None,
        };
        let caution = obstacle
            .map(str::to_owned)
            .or((replaced > 0).then(|| format!("This replaces {}.", text::count(replaced, "file"))));
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            let is_ready = obstacle.is_none() && !self.path.trim().is_empty();
            let button =
                ui.add_enabled(is_ready, Button::selectable(true, if replaced > 0 { "Replace" } else { "Export" }));
            // Replacing takes a click, so that Enter cannot lose a file.
            if button.on_hover_text("It runs beside the window  (Enter)").clicked()
                || (entered && is_ready && replaced == 0)
            {
                desk.send(Command::Export(Export::Start(arguments)));
                self.is_open = false;
            }
            self.is_open &= !ui.button("Cancel").on_hover_text("Close this  (Escape)").clicked();
            ui.label(RichText::new(caution.unwrap_or_default()).color(theme::ACCENT));
        });
    }

    fn choices(&mut self, ui: &mut Ui, editor: &Editor) {
        field(ui, "For", |ui| {
            for (target, title, tip) in TARGETS {
                if ui.selectable_label(self.applied_target() == target, title).on_hover_text(tip).clicked() {
                    self.target = target;
                    self.kind = kind_for(target, editor);
                }
            }
        });
        field(ui, "As", |ui| {
            KINDS.into_iter().for_each(|(kind, title, _, tip)| {
                _ = ui.selectable_value(&mut self.kind, kind, title).on_hover_text(tip)
            })
        });
        let (in_hand, all) = (editor.clips_in_hand(), Self::default().clips(editor).unwrap_or_default());
        let selected = if let [only] = &in_hand[..] {
            widgets::shortened(ui, only, 13.0, 190.0)
        } else {
            format!("{} selected", in_hand.len())
        };
        field(ui, "What", |ui| {
            let subjects = [
                (Subject::Selected, selected, "The selected clips, or else the one that plays"),
                (
                    Subject::All,
                    format!("All {}", text::count(all.len(), "clip")),
                    "But for those that are left out of the export",
                ),
                (
                    Subject::Scene,
                    format!("The scene, {:.1} s", self.scene_duration),
                    "What a save keeps, as one clip: the take, or else what plays now",
                ),
            ];
            for (subject, title, tip) in
                subjects.into_iter().filter(|(subject, ..)| *subject != Subject::Selected || !in_hand.is_empty())
            {
                ui.selectable_value(&mut self.subject, subject, title).on_hover_text(tip);
            }
        });
        let sizes = self.sizes();
        field(ui, "", |ui| match self.kind {
            ExportKind::Glb | ExportKind::Fbx => {
                ui.checkbox(&mut self.no_mesh, "Without the mesh").on_hover_text("The skeleton and the clips alone");
            }
            ExportKind::Bvh | ExportKind::Npz | ExportKind::Vrma => {}
            kind => {
                numbers(ui, &mut self.size, &sizes, "px", "The side of one frame");
                if kind == ExportKind::SpriteSheet {
                    ui.separator();
                    numbers(ui, &mut self.directions, &DIRECTIONS, "sides", "How many ways the character faces");
                    ui.separator();
                    numbers(ui, &mut self.rate, &RATES, "fps", "Frames a second");
                }
            }
        });
    }
}

fn kind_for(target: Option<Target>, editor: &Editor) -> ExportKind {
    let is_fbx = target.map_or(editor.selected().model.figure.is_from_fbx(), |target| target.extension() == "fbx");
    if is_fbx { ExportKind::Fbx } else { ExportKind::Glb }
}

/// The usual choice first.
const DIRECTIONS: [u32; 3] = [8, 1, 4];
const RATES: [u32; 3] = [12, 8, 24];

/// In rising order.
fn numbers(ui: &mut Ui, chosen: &mut usize, offered: &[u32], unit: &str, tip: &str) {
    let mut order: Vec<usize> = (0..offered.len()).collect();
    order.sort_by_key(|&index| offered[index]);
    order
        .into_iter()
        .for_each(|index| _ = ui.selectable_value(chosen, index, offered[index].to_string()).on_hover_text(tip));
    ui.label(RichText::new(unit).color(theme::FAINT));
}

fn command_line(ui: &mut Ui, editor: &Editor, arguments: &[String], is_of_clips: bool) {
    let (document, actor) = (&editor.document, &editor.scene().spec.actors[0]);
    let is_as_opened = *actor == ActorSpec { clips: actor.clips.clone(), ..ActorSpec::new(actor.model.clone()) };
    let needs_no_scene = is_of_clips
        && document.source.is_none()
        && (editor.scene().actors.len(), editor.scene().spec.skinning) == (1, Skinning::Linear)
        && (is_as_opened || actor.model == BUILT_IN && !document.has_unsaved_settings());
    let given: Vec<String> = match needs_no_scene {
        true => [&actor.model].into_iter().chain(&actor.clips).cloned().collect(),
        false => vec![document.suggested_path().display().to_string()],
    };
    let words = arguments[..1].iter().chain(&given).chain(&arguments[1..]).map(|word| quoted(word, cfg!(windows)));
    let line = format!("rigview {}", words.collect::<Vec<_>>().join(" "));
    let is_saved = document.source.is_some()
        && !if is_of_clips { document.has_unsaved_settings() } else { document.has_unsaved_edits() };
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        widgets::hint(
            ui,
            if needs_no_scene || is_saved {
                "The same as a command:"
            } else {
                "The same as a command, once the scene is saved:"
            },
        );
        if ui.small_button("Copy").on_hover_text("For a script or CI").clicked() {
            ui.ctx().copy_text(line.clone());
        }
    });
    egui::Frame::new().fill(theme::WELL).corner_radius(3).inner_margin(6).show(ui, |ui| {
        egui::ScrollArea::vertical().max_height(44.0).min_scrolled_height(44.0).auto_shrink(false).show(ui, |ui| {
            ui.add(egui::Label::new(RichText::new(line.chars().take(4000).collect::<String>()).monospace()).wrap());
        });
    });
}

/// Over the view, while an export runs.
pub fn progress(ui: &mut Ui, desk: &mut Desk, view: Rect) {
    let Some((doing, share)) = desk.editor.exporting.progress() else { return };
    let rect = egui::Align2::RIGHT_TOP.align_size_within_rect(vec2(270.0, 34.0), view.shrink(10.0));
    ui.painter().rect_filled(rect, 5.0, theme::PANEL);
    let mut ui = ui.new_child(
        UiBuilder::new().max_rect(rect.shrink(7.0)).layout(egui::Layout::right_to_left(egui::Align::Center)),
    );
    desk.button(&mut ui, "Cancel", "Stop the export; older files stay as they are", Command::Export(Export::Cancel));
    ui.add(
        egui::ProgressBar::new(share)
            .fill(theme::ACCENT_DIM)
            .corner_radius(3)
            .text(format!("Export: {doing} {:.0}%", share * 100.0)),
    );
}
