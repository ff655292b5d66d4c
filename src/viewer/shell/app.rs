//! The winit loop. It draws only while something moves or has changed.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::error::EventLoopError;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop, EventLoopProxy};
use winit::window::WindowId;

use super::patience::Patience;
use super::quality::Quality;
use super::session::Session;
use super::settings::Settings;
use super::window::Window;
use crate::error::{Error, Result};
use crate::export::picture;
use crate::formats::files;
use crate::viewer::editor::files::{Effect, File};
use crate::viewer::editor::{Command, Start, takes};

const NO_DISPLAY: &str = "there is no display to open a window on; `rigview render FILES -o picture.png` needs none";
/// Where the display sets no pace, as under a virtual one.
const SHORTEST_FRAME: Duration = Duration::from_millis(6);
const RETRY: Duration = Duration::from_millis(50);
/// After a longer stall the clock goes on from where it was.
const LONGEST_STEP: f64 = 0.25;

pub fn run(start: Start) -> Result<()> {
    let (mut settings, proxy) = (Settings::load(), Arc::new(OnceLock::<EventLoopProxy<()>>::new()));
    settings.window = start.picture.size.unwrap_or(settings.window);
    let waker = proxy.clone();
    let mut session = Session::new(start, move || _ = waker.get().map(|proxy| proxy.send_event(())))?;
    let Ok(event_loop) = event_loop() else {
        // Bad input is reported before a missing display, as in the other commands.
        return session.finish_starting().and(Err(Error::graphics(NO_DISPLAY)));
    };
    _ = proxy.set(event_loop.create_proxy());
    let mut app = App {
        session,
        settings,
        window: None,
        failure: None,
        dropped: Vec::new(),
        redraw_at: None,
        last_frame: Instant::now(),
        was_moving: false,
        quality: Quality::default(),
        failed_frames: Patience::default(),
        may_discard: false,
    };
    event_loop.run_app(&mut app).map_err(|error| match error {
        EventLoopError::ExitFailure(_) => Error::graphics("the connection to the display was lost"),
        other => Error::graphics(other),
    })?;
    match app.failure {
        Some(failure) if failure.is_missing_graphics() => app.session.finish_starting().and(Err(failure)),
        failure => failure.map_or(Ok(()), Err),
    }
}

fn event_loop() -> Result<EventLoop<()>, winit::error::EventLoopError> {
    let mut builder = EventLoop::builder();
    // The default menu takes Cmd+Q, and quits with no question about unsaved edits.
    #[cfg(target_os = "macos")]
    winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(&mut builder, false);
    builder.build()
}

struct App {
    session: Session,
    settings: Settings,
    window: Option<Window>,
    failure: Option<Error>,
    /// Files arrive one event each, and belong together.
    dropped: Vec<PathBuf>,
    redraw_at: Option<Instant>,
    last_frame: Instant,
    was_moving: bool,
    quality: Quality,
    failed_frames: Patience,
    /// The user has answered the question about unsaved edits.
    may_discard: bool,
}

impl App {
    fn open(&mut self, event_loop: &ActiveEventLoop, window: Option<Arc<winit::window::Window>>) -> Result<()> {
        let attributes = super::window::attributes(self.settings.window);
        let window =
            window.map_or_else(|| event_loop.create_window(attributes).map(Arc::new).map_err(Error::graphics), Ok)?;
        let window = Window::new(window, event_loop, self.session.context.clone())?;
        self.session.panels.readings.adapter = window.display.studio.gpu().name();
        self.quality.set_refresh_period(window.refresh_period());
        self.quality.expect_software(window.display.studio.gpu().is_software());
        window.handle.request_redraw();
        self.window = Some(window);
        Ok(())
    }

    fn stop_on_error(&mut self, event_loop: &ActiveEventLoop, result: Result<()>) {
        if let Err(error) = result {
            self.failure.get_or_insert(error);
            event_loop.exit();
        }
    }

    fn redraw(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        if let Some(lost) = self.window.take_if(|window| window.display.studio.gpu().is_lost()) {
            // The glyphs were in the old device's texture, so egui starts over too.
            let window = lost.handle.clone();
            drop(lost);
            self.session.restart_panels();
            self.open(event_loop, Some(window))?;
        }
        let Some(window) = &mut self.window else { return Ok(()) };
        let started = Instant::now();
        let interval = started - std::mem::replace(&mut self.last_frame, started);
        if self.was_moving {
            self.quality.observe(interval);
            self.session.panels.readings.frame_time = self.session.panels.readings.frame_time.mul_f32(0.9)
                + interval.min(Duration::from_secs(1)).mul_f32(0.1);
        }
        self.session.panels.readings.recent.clone_from(&self.settings.recent);
        self.session.panels.export.target = self.settings.export_for;
        let seconds = if self.was_moving { interval.as_secs_f64().min(LONGEST_STEP) } else { 0.0 };
        let (mut output, effects) = self.session.frame(window.input.take_egui_input(&window.handle), seconds);
        if self.settings.export_for != self.session.panels.export.target {
            self.settings.export_for = self.session.panels.export.target;
            self.settings.save();
        }
        window.input.handle_platform_output(&window.handle, std::mem::take(&mut output.platform_output));
        let wait = output
            .viewport_output
            .get(&egui::ViewportId::ROOT)
            .map_or(Duration::MAX, |viewport| viewport.repaint_delay);

        self.was_moving = !self.session.editor.clock.is_paused() || self.session.panels.viewport.is_dragging();
        let look = if self.was_moving {
            self.quality.lowered(self.session.editor.stage.look())
        } else {
            self.session.editor.stage.look().clone()
        };
        let presented = window.draw_picture(&mut self.session, look).and(window.display.present(
            &self.session.context,
            output,
            &self.session.panels.pictures(),
        ));
        if let Some(error) = self.failed_frames.observe(window.display.take_fault()) {
            return Err(error);
        }
        let wait = match presented {
            Ok(true) if self.was_moving => Duration::ZERO,
            Ok(true) => wait,
            Ok(false) => RETRY,
            Err(error) => {
                // One more frame shows the message; the same failure after that is not tried again unasked.
                let is_new = self.session.editor.notices.error() != Some(&error.to_string());
                self.session.editor.notices.fail(error);
                if is_new || window.display.studio.gpu().is_lost() { RETRY } else { Duration::MAX }
            }
        };
        self.redraw_at = started.checked_add(wait.max(SHORTEST_FRAME)).filter(|_| wait != Duration::MAX);
        if !self.session.is_starting() {
            window.retitle(&self.session.editor.document);
        }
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
                let Some(window) = &mut self.window else { return };
                let (path, look) =
                    (files::unused(Path::new(""), "rigview", "png"), self.session.editor.stage.look().clone());
                let credit = self.session.editor.scene().credit();
                match window
                    .draw_picture(&mut self.session, look)
                    .and_then(|()| picture::write_png(&path, &window.display.studio.read()?, credit.as_deref()))
                {
                    Ok(()) => self.session.editor.notices.say(format!("Saved {}", path.display())),
                    Err(error) => self.session.editor.notices.fail(&error),
                }
                window.handle.request_redraw();
            }
            Effect::Quit => {
                self.may_discard = true;
                event_loop.exit();
            }
        }
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.window.is_none() {
            let opened = self.open(event_loop, None);
            self.stop_on_error(event_loop, opened);
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(window) = &mut self.window else { return };
        match &event {
            WindowEvent::RedrawRequested if window.is_hidden() => {
                self.redraw_at = None;
                self.was_moving = false;
                return self.session.carry_on();
            }
            WindowEvent::RedrawRequested => {
                let drawn = self.redraw(event_loop);
                return self.stop_on_error(event_loop, drawn);
            }
            WindowEvent::CloseRequested if !self.session.editor.has_work_to_lose() => event_loop.exit(),
            WindowEvent::CloseRequested => {
                window.handle.set_minimized(false);
                self.session.editor.apply(Command::File(File::Close));
            }
            WindowEvent::Destroyed => return event_loop.exit(),
            WindowEvent::DroppedFile(path) => self.dropped.push(path.clone()),
            WindowEvent::Moved(_) => self.quality.set_refresh_period(window.refresh_period()),
            WindowEvent::Occluded(occluded) => window.occluded = *occluded,
            WindowEvent::Resized(size) if size.width > 0 && size.height > 0 && !window.handle.is_maximized() => {
                self.settings.window = size.to_logical::<u32>(window.handle.scale_factor()).into();
            }
            _ => {}
        }
        if window.input.on_window_event(&window.handle, &event).repaint {
            window.handle.request_redraw();
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if !self.dropped.is_empty() && !self.session.is_starting() {
            self.session.editor.apply(Command::File(File::Dropped(std::mem::take(&mut self.dropped))));
        }
        let is_due = self.redraw_at.take_if(|at| *at <= Instant::now()).is_some();
        if let Some(window) = self.window.as_ref().filter(|_| self.session.receive() || is_due) {
            window.handle.request_redraw();
        }
        let started = self.session.take_failure().map_or(Ok(()), Err);
        self.stop_on_error(event_loop, started);
        let wake_at = [self.redraw_at, self.session.next_deadline()].into_iter().flatten().min();
        event_loop.set_control_flow(wake_at.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The Dock, a logout or a failed adapter ends the run with no chance to ask.
        let editor = &self.session.editor;
        if !self.may_discard && editor.document.has_unsaved_edits() {
            let camera = editor.stage.saved_camera(editor.scene(), editor.clock.time());
            self.settings.rescue(|path| {
                editor
                    .document
                    .spec_for(takes::kept(editor.scene(), editor.clock.time()), path, camera)
                    .save(path, None)
            });
        }
        self.settings.save();
        // The surface and the clipboard have to go before the display connection does.
        self.window = None;
    }
}
