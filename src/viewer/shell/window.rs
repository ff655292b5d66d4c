//! What exists only while there is a window.

use std::sync::Arc;
use std::time::Duration;

use winit::dpi::LogicalSize;
use winit::event_loop::ActiveEventLoop;
use winit::window::{Icon, WindowAttributes};

use super::display::Display;
use super::session::Session;
use crate::error::Result;
use crate::render::{Canvas, Look, Shot};
use crate::text;
use crate::viewer::editor::compare::{Comparison, Layout, Old};
use crate::viewer::editor::document::Document;

pub struct Window {
    pub display: Display,
    pub input: egui_winit::State,
    pub handle: Arc<winit::window::Window>,
    pub occluded: bool,
    title: String,
    /// Kept so that a hover over a panel does not draw the picture again.
    drawn: Option<Picture>,
}

/// All that decides what the view shows.
#[derive(PartialEq)]
struct Picture {
    revision: u64,
    time: f64,
    crowd: Option<usize>,
    layout: Option<Layout>,
    look: Look,
}

/// `size` is in logical pixels.
pub fn attributes(size: [u32; 2]) -> WindowAttributes {
    let [width, height] = size.map(|side| side.clamp(480, 16_384));
    let picture = image::load_from_memory(include_bytes!("../../../assets/desktop/rigview.png")).ok();
    let icon = picture.and_then(|icon| Icon::from_rgba(icon.to_rgba8().into_raw(), icon.width(), icon.height()).ok());
    let attributes = WindowAttributes::default()
        .with_title("rigview")
        .with_window_icon(icon)
        .with_inner_size(LogicalSize::new(width, height))
        .with_min_inner_size(LogicalSize::new(800, 480));
    // The desktop finds its entry by this name, on X11 too.
    #[cfg(target_os = "linux")]
    let attributes = winit::platform::wayland::WindowAttributesExtWayland::with_name(attributes, "rigview", "rigview");
    attributes
}

impl Window {
    pub fn new(
        handle: Arc<winit::window::Window>,
        event_loop: &ActiveEventLoop,
        context: egui::Context,
    ) -> Result<Self> {
        let display = Display::new(handle.clone(), &event_loop.owned_display_handle())?;
        let (scale, max_side) = (handle.scale_factor() as f32, display.studio.gpu().max_texture_side() as usize);
        let input = egui_winit::State::new(context, egui::ViewportId::ROOT, &handle, Some(scale), None, Some(max_side));
        Ok(Self { display, input, handle, occluded: false, title: String::new(), drawn: None })
    }

    pub fn draw_picture(&mut self, session: &mut Session, look: Look) -> Result<()> {
        if session.is_starting() {
            return Ok(());
        }
        let studio = &mut self.display.studio;
        if let Some(preview) = session.panels.preview() {
            studio.shoot(Shot::on(Canvas::Preview, &preview.scene), None, preview.time, &preview.look)?;
        }
        let (editor, readings) = (&mut session.editor, &mut session.panels.readings);
        let wanted = Picture {
            revision: editor.document.revision,
            time: editor.clock.time(),
            crowd: editor.stage.options().crowd,
            layout: editor.comparison.as_ref().map(|comparison| comparison.layout),
            look,
        };
        if self.drawn.as_ref() == Some(&wanted) {
            return Ok(());
        }
        let mut shot = Shot::on(Canvas::Main, &editor.document.scene);
        match &editor.comparison {
            Some(old) if old.layout == Layout::Overlaid => shot.ghost = Some((&old.scene, &old.frame)),
            Some(Comparison { layout: Layout::Stored, old: Old::Baseline { picture: Some(picture), .. }, .. }) => {
                studio.show(Canvas::Beside, picture)?
            }
            Some(old) => {
                let look = old.look_at_the_old(editor.selected_pose(), &wanted.look);
                studio.shoot(Shot::on(Canvas::Beside, &old.scene), None, wanted.time, &look)?;
            }
            None => {}
        }
        readings.statistics = editor.stage.draw(studio, shot, wanted.time, &wanted.look)?;
        readings.picture_size = wanted.look.size;
        readings.picture_samples = wanted.look.samples;
        if let Some(warning) = studio.take_warnings().pop() {
            editor.notices.fail(warning);
        }
        self.drawn = Some(wanted);
        Ok(())
    }

    pub fn retitle(&mut self, document: &Document) {
        let mark = if document.has_unsaved_edits() { "*" } else { "" };
        let title = format!("{}{mark} – rigview", text::printable(&document.name()));
        if title != self.title {
            self.handle.set_title(&title);
            self.title = title;
        }
    }

    /// The time from one refresh of the display to the next, if the system tells.
    pub fn refresh_period(&self) -> Option<Duration> {
        let millihertz = self.handle.current_monitor()?.refresh_rate_millihertz().filter(|rate| *rate >= 10_000)?;
        Some(Duration::from_secs(1000) / millihertz)
    }

    pub fn is_hidden(&self) -> bool {
        let size = self.handle.inner_size();
        self.occluded || size.width == 0 || size.height == 0 || self.handle.is_minimized() == Some(true)
    }
}
