//! The winit loop. It draws only while something moves or has changed.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

use super::Start;
use super::command::{Command, File};
use super::display::Display;
use super::quality::Quality;
use super::session::Session;
use super::settings::Settings;
use super::state::Effect;
use crate::error::{Error, Result};
use crate::formats::files;
use crate::inspect::picture;
use crate::render::Look;

const NO_DISPLAY: &str = "there is no display to open a window on; `rigview render FILES -o picture.png` needs none";
/// Where the display sets no pace, as under a virtual one.
const SHORTEST_FRAME: Duration = Duration::from_millis(6);
const RETRY: Duration = Duration::from_millis(50);
/// After a longer stall the clock goes on from where it was.
const LONGEST_STEP: f64 = 0.25;

pub fn run(start: Start) -> Result<()> {
    let event_loop = EventLoop::new().map_err(|_| Error::graphics(NO_DISPLAY))?;
    let (proxy, mut settings) = (event_loop.create_proxy(), Settings::load());
    settings.window = start.picture.size.unwrap_or(settings.window);
    let session = Session::new(start, move || _ = proxy.send_event(()))?;
    let mut app = App {
        session,
        settings,
        shell: None,
        failure: None,
        dropped: Vec::new(),
        redraw_at: None,
        last_frame: Instant::now(),
        was_moving: false,
        quality: Quality::default(),
    };
    event_loop.run_app(&mut app).map_err(Error::graphics)?;
    app.failure.map_or(Ok(()), Err)
}

/// What exists only while there is a window.
struct Shell {
    display: Display,
    input: egui_winit::State,
    window: Arc<Window>,
    title: String,
    occluded: bool,
    /// What the picture shows, so that a hover over a panel does not draw it again.
    drawn: Option<(u64, f64, Option<usize>, Look)>,
}

struct App {
    session: Session,
    settings: Settings,
    shell: Option<Shell>,
    failure: Option<Error>,
    /// Files arrive one event each, and belong together.
    dropped: Vec<PathBuf>,
    redraw_at: Option<Instant>,
    last_frame: Instant,
    was_moving: bool,
    quality: Quality,
}

impl App {
    fn open(&mut self, event_loop: &ActiveEventLoop, window: Option<Arc<Window>>) -> Result<()> {
        let [width, height] = self.settings.window.map(|side| side.clamp(480, 16_384));
        let attributes = Window::default_attributes()
            .with_title("rigview")
            .with_inner_size(LogicalSize::new(width, height))
            .with_min_inner_size(LogicalSize::new(800, 480));
        let window =
            window.map_or_else(|| event_loop.create_window(attributes).map(Arc::new).map_err(Error::graphics), Ok)?;
        let display = Display::new(window.clone(), &event_loop.owned_display_handle())?;
        let max_side = Some(display.studio.gpu().max_texture_side() as usize);
        let input = egui_winit::State::new(
            self.session.context.clone(),
            egui::ViewportId::ROOT,
            &window,
            Some(window.scale_factor() as f32),
            None,
            max_side,
        );
        self.session.panels.adapter = display.studio.gpu().name();
        window.request_redraw();
        self.shell = Some(Shell { display, input, window, title: String::new(), occluded: false, drawn: None });
        Ok(())
    }

    fn stop_on_error(&mut self, event_loop: &ActiveEventLoop, result: Result<()>) {
        if let Err(error) = result {
            self.failure = Some(error);
            event_loop.exit();
        }
    }

    fn redraw(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        if let Some(lost) = self.shell.take_if(|shell| shell.display.studio.gpu().is_lost()) {
            // The glyphs were in the old device's texture, so egui starts over too.
            let window = lost.window.clone();
            drop(lost);
            self.session.restart_panels();
            self.open(event_loop, Some(window))?;
        }
        let Some(shell) = &mut self.shell else { return Ok(()) };
        let started = Instant::now();
        let interval = started - std::mem::replace(&mut self.last_frame, started);
        if self.was_moving {
            self.quality.observe(interval);
            self.session.panels.frame_time =
                self.session.panels.frame_time.mul_f32(0.9) + interval.min(Duration::from_secs(1)).mul_f32(0.1);
        }
        self.session.panels.recent.clone_from(&self.settings.recent);
        let seconds = if self.was_moving { interval.as_secs_f64().min(LONGEST_STEP) } else { 0.0 };
        let (mut output, effects) = self.session.frame(shell.input.take_egui_input(&shell.window), seconds);
        shell.input.handle_platform_output(&shell.window, std::mem::take(&mut output.platform_output));
        let wait = output
            .viewport_output
            .get(&egui::ViewportId::ROOT)
            .map_or(Duration::MAX, |viewport| viewport.repaint_delay);

        self.was_moving = !self.session.state.paused || self.session.panels.is_dragging;
        let look = if self.was_moving {
            self.quality.lowered(&self.session.state.look)
        } else {
            self.session.state.look.clone()
        };
        let presented = shell.draw_picture(&mut self.session, look).and(shell.display.present(
            &self.session.context,
            output,
            self.session.panels.view,
        ));
        let wait = match presented {
            Ok(true) if self.was_moving => Duration::ZERO,
            Ok(true) => wait,
            Ok(false) => RETRY,
            Err(error) => {
                // One more frame shows the message; the same failure after that is not tried again unasked.
                let is_new = self.session.state.error.replace(error.to_string()) != Some(error.to_string());
                if is_new || shell.display.studio.gpu().is_lost() { RETRY } else { Duration::MAX }
            }
        };
        self.redraw_at = started.checked_add(wait.max(SHORTEST_FRAME)).filter(|_| wait != Duration::MAX);
        shell.retitle(&self.session);
        effects.into_iter().for_each(|effect| self.perform(event_loop, effect));
        Ok(())
    }

    fn perform(&mut self, event_loop: &ActiveEventLoop, effect: Effect) {
        match effect {
            Effect::Dialog(purpose) => self.session.ask(purpose),
            Effect::Remember(files) => {
                self.settings.add_recent(&files);
                self.settings.save();
            }
            Effect::Screenshot => {
                let Some(shell) = &mut self.shell else { return };
                let (path, look) = (files::unused(Path::new(""), "rigview", "png"), self.session.state.look.clone());
                match shell
                    .draw_picture(&mut self.session, look)
                    .and_then(|()| picture::write_png(&path, &shell.display.studio.read()?))
                {
                    Ok(()) => self.session.state.say(format!("Saved {}", path.display())),
                    Err(error) => self.session.state.fail(&error),
                }
                shell.window.request_redraw();
            }
            Effect::Quit => event_loop.exit(),
        }
    }
}

impl Shell {
    fn draw_picture(&mut self, session: &mut Session, look: Look) -> Result<()> {
        let (state, studio) = (&mut session.state, &mut self.display.studio);
        let wanted = (state.document.revision, state.time, state.options.crowd, look);
        if self.drawn.as_ref() != Some(&wanted) {
            session.panels.statistics =
                studio.draw(&state.document.scene, state.crowd.as_mut(), state.time, &wanted.3)?;
            session.panels.drawn_with = (wanted.3.size, wanted.3.samples);
            state.error = studio.take_warnings().pop().or(state.error.take());
            self.drawn = Some(wanted);
        }
        Ok(())
    }

    fn retitle(&mut self, session: &Session) {
        let document = &session.state.document;
        let title = format!(
            "{}{} – rigview",
            crate::text::printable(&document.name()),
            if document.has_unsaved_edits() { "*" } else { "" }
        );
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
    }

    fn is_hidden(&self) -> bool {
        let size = self.window.inner_size();
        self.occluded || size.width == 0 || size.height == 0 || self.window.is_minimized() == Some(true)
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.shell.is_none() {
            let opened = self.open(event_loop, None);
            self.stop_on_error(event_loop, opened);
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(shell) = &mut self.shell else { return };
        match &event {
            WindowEvent::RedrawRequested if shell.is_hidden() => {
                return (self.redraw_at, self.was_moving) = (None, false);
            }
            WindowEvent::RedrawRequested => {
                let drawn = self.redraw(event_loop);
                return self.stop_on_error(event_loop, drawn);
            }
            WindowEvent::CloseRequested if !self.session.state.document.has_unsaved_edits() => event_loop.exit(),
            WindowEvent::CloseRequested => {
                shell.window.set_minimized(false);
                self.session.state.apply(Command::File(File::Close));
            }
            WindowEvent::Destroyed => return event_loop.exit(),
            WindowEvent::DroppedFile(path) => self.dropped.push(path.clone()),
            WindowEvent::Occluded(occluded) => shell.occluded = *occluded,
            WindowEvent::Resized(size) if size.width > 0 && size.height > 0 && !shell.window.is_maximized() => {
                self.settings.window = size.to_logical::<u32>(shell.window.scale_factor()).into();
            }
            _ => {}
        }
        if shell.input.on_window_event(&shell.window, &event).repaint {
            shell.window.request_redraw();
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if !self.dropped.is_empty() {
            self.session.state.apply(Command::File(File::Dropped(std::mem::take(&mut self.dropped))));
        }
        let is_due = self.redraw_at.take_if(|at| *at <= Instant::now()).is_some();
        if let Some(shell) = self.shell.as_ref().filter(|_| self.session.receive() || is_due) {
            shell.window.request_redraw();
        }
        let wake_at = [self.redraw_at, self.session.next_deadline()].into_iter().flatten().min();
        event_loop.set_control_flow(wake_at.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.settings.save();
        // The surface and the clipboard have to go before the display connection does.
        self.shell = None;
    }
}
