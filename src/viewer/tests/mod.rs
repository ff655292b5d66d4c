//! Drives the real panels with no window: by keys, and by clicking on the text that they paint.

mod cleanup;
mod clips;
mod comparing;
mod driving;
mod editing;
mod godot;
mod machines;
mod packs;
mod springs;
mod staging;
mod takes;
mod typing;
mod unity;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Shape, vec2};

use super::editor::cues::CueChange;
use super::editor::files::{Effect, File, Prompt, Purpose};
use super::editor::{Command, Editor};
use super::shell::session::Session;
use super::{Origin, Start};
use crate::animation::Looping;
use crate::scene::Scene;
use crate::testing::{assert_near, position, sample};

struct Driver {
    session: Session,
    /// Each painted text with its place, and the rectangle that it is clipped to.
    texts: Vec<(String, Rect, Rect)>,
    effects: Vec<Effect>,
    repaint_delay: Duration,
    clock: f64,
    has_focus: bool,
}

impl Driver {
    fn open(files: &[PathBuf]) -> Self {
        Self::start(Start::new(Origin::of(files.into()), drop))
    }

    fn start(start: Start) -> Self {
        let mut session = Session::new(start, || {}).unwrap();
        session.finish_starting().unwrap();
        let mut driver = Self {
            session,
            texts: Vec::new(),
            effects: Vec::new(),
            repaint_delay: Duration::ZERO,
            clock: 0.0,
            has_focus: true,
        };
        driver.send([]);
        driver
    }

    fn editor(&self) -> &Editor {
        &self.session.editor
    }

    fn frame(&mut self, events: Vec<Event>, seconds: f64) {
        self.clock += 1.0 / 60.0;
        let input = egui::RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, vec2(1024.0, 640.0))),
            time: Some(self.clock),
            events,
            focused: self.has_focus,
            ..Default::default()
        };
        let (mut output, effects) = self.session.frame(input, seconds);
        output.textures_delta.clear();
        self.effects.extend(effects);
        self.repaint_delay = output.viewport_output[&egui::ViewportId::ROOT].repaint_delay;
        let text = |clipped: &egui::epaint::ClippedShape| match &clipped.shape {
            Shape::Text(text) => Some((text.galley.text().to_owned(), text.visual_bounding_rect(), clipped.clip_rect)),
            _ => None,
        };
        self.texts = output.shapes.iter().filter_map(text).collect();
    }

    /// One frame an event, then enough for the layout to settle. The scene's clock stands still.
    fn send(&mut self, events: impl IntoIterator<Item = Event>) {
        events.into_iter().for_each(|event| self.frame(vec![event], 0.0));
        (0..30).for_each(|_| self.frame(Vec::new(), 0.0));
    }

    fn run_for(&mut self, seconds: f64) {
        self.frame(Vec::new(), seconds);
    }

    fn press_with(&mut self, modifiers: Modifiers, key: Key) {
        self.send([true, false].map(|pressed| Event::Key {
            key,
            physical_key: None,
            pressed,
            repeat: false,
            modifiers,
        }));
    }

    fn press(&mut self, key: Key) {
        self.press_with(Modifiers::NONE, key);
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        };
        self.send([
            Event::PointerMoved(from),
            button(from, true),
            Event::PointerMoved(from.lerp(to, 0.5)),
            Event::PointerMoved(to),
            button(to, false),
            Event::PointerGone,
        ]);
    }

    /// The first place where exactly this is painted.
    #[track_caller]
    fn find(&self, text: &str) -> Rect {
        let found = self.texts.iter().find(|(painted, rect, clip)| painted == text && clip.contains(rect.center()));
        found
            .unwrap_or_else(|| {
                panic!("{text:?} is not among {:?}", self.texts.iter().map(|(text, ..)| text).collect::<Vec<_>>())
            })
            .1
    }

    #[track_caller]
    fn click(&mut self, text: &str) {
        self.drag(self.find(text).center(), self.find(text).center());
    }

    fn click_on_the_right(&mut self, text: &str) {
        let found =
            self.texts.iter().find(|(painted, rect, _)| painted == text && rect.left() > 740.0 && rect.top() < 450.0);
        let at = found.unwrap_or_else(|| panic!("{text:?} is not among {:?}", self.texts)).1.center();
        self.drag(at, at);
    }

    /// A clip's name also shows in the timeline and the layers: this is the one in the list.
    fn click_clip(&mut self, name: &str) {
        let in_list = self
            .texts
            .iter()
            .find(|(text, rect, _)| text == name && rect.left() < 100.0 && rect.top() < 450.0)
            .unwrap()
            .1;
        self.drag(in_list.center(), in_list.center());
    }

    /// Where a point of the world is on screen.
    fn seen(&self, point: glam::Vec3) -> Pos2 {
        let (look, view) = (self.editor().stage.look(), self.session.panels.viewport.rect().unwrap());
        let clip = look.camera.view_projection(look.aspect()).project_point3(point);
        view.center() + vec2(clip.x, -clip.y) * view.size() / 2.0
    }

    fn shows(&self, text: &str) -> bool {
        self.texts.iter().any(|(painted, ..)| painted == text)
    }

    /// Answers the dialog that the last click asked for.
    #[track_caller]
    fn answer(&mut self, path: impl Into<PathBuf>) {
        let Some(&Effect::Dialog(purpose)) = self.effects.last() else { panic!("no dialog was asked for") };
        self.file(File::Chosen(purpose, vec![path.into()]));
    }

    /// Saves, and opens the file anew.
    fn reopened(&mut self, path: PathBuf) -> Self {
        self.file(File::Chosen(Purpose::SaveAs, vec![path.clone()]));
        Self::open(&[path])
    }

    fn file(&mut self, file: File) {
        self.session.editor.apply(Command::File(file));
        self.frame(Vec::new(), 0.0);
        self.wait_until(|_| true);
    }

    #[track_caller]
    fn wait_until(&mut self, holds: impl Fn(&Editor) -> bool) {
        let started = Instant::now();
        while !holds(self.editor()) || self.session.panels.readings.loading.is_some() {
            assert!(
                started.elapsed() < Duration::from_secs(60),
                "it never came true; the error is {:?}",
                self.editor().notices.error()
            );
            std::thread::sleep(Duration::from_millis(10));
            self.frame(Vec::new(), 0.0);
        }
        self.send([]);
    }

    /// Each play's clip, start and fade.
    fn plays(&self, layer: usize) -> Vec<(&str, f64, f64)> {
        let actor = self.editor().selected();
        actor.layers[layer]
            .plays()
            .iter()
            .map(|play| (actor.name_of(play.source).unwrap_or("stop"), play.at, play.fade))
            .collect()
    }

    fn position(&self, node: &str) -> glam::Vec3 {
        position(self.editor().scene(), node, self.editor().clock.time())
    }
}

fn arm_in(folder: &Path) -> PathBuf {
    std::fs::copy(sample("arm.gltf"), folder.join("arm.gltf")).unwrap();
    folder.join("arm.gltf")
}
