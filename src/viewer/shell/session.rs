//! The editor with its panels, threads and file watching: the whole viewer but for window and GPU.

use std::path::PathBuf;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use super::mailbox::{Mailbox, Message};
use super::reader::Reader;
use super::typeahead::Typeahead;
use super::watcher::Watcher;
use super::{dialogs, fonts};
use crate::error::{Error, Result, error};
use crate::formats::files;
use crate::library::Model;
use crate::scene::Scene;
use crate::scene::play::open::Opened;
use crate::viewer::editor::cues::CueChange;
use crate::viewer::editor::export::Export;
use crate::viewer::editor::files::{Effect, Purpose, open, reload};
use crate::viewer::editor::jobs::{Base, Done};
use crate::viewer::editor::{Command, Editor, Origin, Start};
use crate::viewer::panels::{Panels, keys, theme};

/// A file must rest this long before it is read, or an export would be caught half written.
const SETTLE: Duration = Duration::from_millis(150);

pub struct Session {
    pub editor: Editor,
    pub panels: Panels,
    pub context: egui::Context,
    mailbox: Mailbox,
    inbox: Receiver<Message>,
    watcher: Option<Watcher>,
    watched: Vec<PathBuf>,
    reader: Reader,
    typeahead: Typeahead,
    /// Set until the first files have loaded; the editor is empty meanwhile.
    start: Option<Start>,
    /// Why they did not.
    failure: Option<Error>,
    reload_at: Option<Instant>,
    last_load_failed: bool,
    /// The revision of the scene and the news of its models, when its files and names were last looked at.
    caught_up_with: Option<(u64, usize)>,
    has_system_fonts: bool,
    /// Devices are opened only once someone drives, or opens the graph.
    #[cfg(feature = "gamepad")]
    gamepads: std::sync::Once,
}

impl Session {
    /// Starts loading at once.
    pub fn new(start: Start, wake: impl Fn() + Send + Sync + 'static) -> Result<Self> {
        let (mailbox, inbox) = Mailbox::new(wake);
        let nothing = Start { paused_at: Some(0.0), ..Start::new(Origin::default(), start.warn) };
        let (context, mut editor) =
            (egui::Context::default(), Editor::new(nothing, Opened { scene: Scene::empty()?, source: None })?);
        editor.jobs.push(open::job(start.origin.clone()));
        theme::apply(&context);
        let changes = mailbox.clone();
        let watcher = Watcher::new(move |path| changes.send(Message::Changed(path)))
            .inspect_err(|error| editor.notices.fail(error))
            .ok();
        let (watched, panels) = (Vec::new(), Panels::default());
        let mut session = Self {
            reader: Reader::new(mailbox.clone()),
            typeahead: Typeahead::default(),
            start: Some(start),
            failure: None,
            editor,
            panels,
            context,
            mailbox,
            inbox,
            watcher,
            watched,
            reload_at: None,
            last_load_failed: false,
            caught_up_with: None,
            has_system_fonts: false,
            #[cfg(feature = "gamepad")]
            gamepads: std::sync::Once::new(),
        };
        session.start_next_job();
        Ok(session)
    }

    pub fn is_starting(&self) -> bool {
        self.start.is_some()
    }

    /// Why the first files did not open, which ends the run as it would any other command's.
    pub fn take_failure(&mut self) -> Option<Error> {
        self.failure.take()
    }

    /// Blocks until the first files have loaded.
    pub fn finish_starting(&mut self) -> Result<()> {
        while self.is_starting() && self.failure.is_none() {
            let Ok(message) = self.inbox.recv() else { break };
            self.take_in(message);
        }
        self.take_failure().map_or(Ok(()), Err)
    }

    fn open_first(&mut self, start: Start, done: Result<Done>) -> Result<()> {
        let Done::Opened(opened, origin) = done? else { return Ok(()) };
        opened.scene.warnings().into_iter().for_each(start.warn);
        let empty = std::mem::replace(&mut self.editor, Editor::new(Start { origin: *origin, ..start }, *opened)?);
        empty.notices.error().into_iter().for_each(|error| self.editor.notices.fail(error));
        self.start = None;
        self.caught_up_with = None;
        Ok(())
    }

    /// Forgets egui's textures and fonts, for a new device.
    pub fn restart_panels(&mut self) {
        self.context = egui::Context::default();
        self.caught_up_with = None;
        self.has_system_fonts = false;
        theme::apply(&self.context);
    }

    /// Takes in what the threads have sent. Returns whether there is anything new to show.
    pub fn receive(&mut self) -> bool {
        let mut news = false;
        while let Ok(message) = self.inbox.try_recv() {
            news |= !matches!(message, Message::Changed(_));
            self.take_in(message);
        }
        news || self.reload_at.is_some_and(|at| at <= Instant::now() && self.panels.readings.loading.is_none())
    }

    pub fn take_in(&mut self, message: Message) {
        match message {
            Message::Reading(name) => self.panels.readings.loading = Some(name),
            Message::Read => {}
            Message::Finished(done) => self.finish(done),
            Message::Changed(path) if self.calls_for_reload(&path) => self.reload_at = Some(Instant::now() + SETTLE),
            Message::Changed(_) => {}
            Message::Command(command) => self.dispatch(command),
            Message::Exported(done) => {
                let known = self.editor.scene().warnings();
                self.editor.exporting.finish(done, &known, &mut self.editor.notices);
            }
            Message::Gamepad(stick) => self.panels.readings.gamepad = stick,
            // A gamepad is heard by every program, and may be playing a game in another window.
            Message::GamepadButton(_) if !self.context.input(|input| input.focused) => {}
            Message::GamepadButton(action) => self.dispatch(Command::Cue(CueChange::Button(action))),
            Message::Fonts(fonts) => fonts::install(&self.context, fonts),
        }
    }

    fn finish(&mut self, done: Result<Done>) {
        self.panels.readings.loading = None;
        if let Some(start) = self.start.clone() {
            match self.open_first(start.clone(), done) {
                Err(error) if start.opens_anyway => {
                    self.editor.notices.fail(error);
                    self.editor.jobs.push(open::job(Origin::default()));
                    self.start = Some(Start::new(Origin::default(), start.warn));
                    self.start_next_job();
                }
                opened => self.failure = opened.err(),
            }
            return;
        }
        if !self.editor.jobs.is_fetching() {
            self.last_load_failed = done.is_err();
            // Watches again even if the list is the same: a folder may have been replaced.
            self.watched.clear();
            self.caught_up_with = None;
        }
        self.editor.finish(done);
    }

    fn calls_for_reload(&self, changed: &std::path::Path) -> bool {
        match &self.editor.document.source {
            // Our own save is no news.
            Some(source) if files::resolved(&source.path) == changed => {
                self.last_load_failed || files::read_text(changed).map_or(true, |text| text != source.text)
            }
            // An edited scene may have failed on a file that is not watched yet.
            Some(source)
                if self.last_load_failed && files::read_text(&source.path).is_ok_and(|text| text != source.text) =>
            {
                true
            }
            _ => self.watcher.as_ref().is_some_and(|watcher| watcher.concerns(changed)),
        }
    }

    /// When to look again even if nothing happens.
    pub fn next_deadline(&self) -> Option<Instant> {
        self.reload_at.filter(|at| *at > Instant::now())
    }

    /// One frame: input to commands, commands to the editor, and the editor to shapes.
    /// Also returns the effects that need the window.
    pub fn frame(&mut self, mut input: egui::RawInput, seconds: f64) -> (egui::FullOutput, Vec<Effect>) {
        self.receive();
        if self.is_starting() {
            self.typeahead.hold_keys(&mut input.events);
            return (self.context.run_ui(input, |ui| self.panels.show_loading(ui)), Vec::new());
        }
        self.typeahead.release(&mut input.events);
        let typing = self.context.text_edit_focused()
            || egui::Popup::is_any_open(&self.context)
            || self.editor.filing.prompt().is_some()
            || self.panels.has_a_form();
        for command in keys::take_commands(&mut input.events, &self.editor, typing) {
            self.dispatch(command);
        }
        // Until the panels have been laid out once, the view has no shape to frame for.
        if self.panels.viewport.rect().is_some() {
            self.editor.tick(seconds);
        }
        let (mut commands, was_split) = (Vec::new(), self.panels.viewport.beside().is_some());
        let mut output = self.context.run_ui(input, |ui| self.panels.show(ui, &self.editor, &mut commands));
        let size = self.panels.viewport.rect().map_or(egui::Vec2::ZERO, |view| view.size() * output.pixels_per_point);
        self.editor.stage.resize([size.x, size.y].map(|side| (side.round() as u32).max(1)), output.pixels_per_point);
        if self.panels.viewport.beside().is_some() != was_split {
            self.editor.stage.navigation.frame_soon();
        }
        let has_changes = !commands.is_empty() || self.editor.stage.navigation.wants_framing();
        if has_changes {
            commands.into_iter().for_each(|command| self.dispatch(command));
            self.editor.tick(0.0);
        }
        self.carry_on();
        #[cfg(feature = "gamepad")]
        if self.editor.driving.is_on() || self.editor.graph.is_shown {
            self.gamepads.call_once(|| super::gamepad::listen(self.mailbox.clone()));
        }
        self.reader.keep_ahead_of(&self.editor, self.panels.clips_in_view());
        let is_behind = has_changes || self.typeahead.is_holding();
        if is_behind || self.panels.readings.loading.is_some() || self.editor.exporting.progress().is_some() {
            // The panels were laid out before the change.
            let soon = if is_behind { Duration::ZERO } else { SETTLE };
            output
                .viewport_output
                .values_mut()
                .for_each(|viewport| viewport.repaint_delay = viewport.repaint_delay.min(soon));
        }
        (output, self.editor.filing.take_effects())
    }

    /// The work that needs no picture, which goes on while the window is hidden.
    pub fn carry_on(&mut self) {
        self.start_next_job();
        self.start_export();
        self.keep_up_with_the_files();
    }

    fn dispatch(&mut self, command: Command) {
        match command {
            Command::Ask(form) => {
                self.editor.end_audition();
                self.panels.ask(form, &self.editor);
            }
            Command::Export(Export::Browse(path)) => dialogs::ask_where_to_export(&path, self.mailbox.clone()),
            command => self.editor.apply(command),
        }
    }

    /// Beside the jobs, so that it holds up no loading.
    fn start_export(&mut self) {
        let (Some(job), mailbox) = (self.editor.exporting.take_job(), self.mailbox.clone()) else { return };
        std::thread::spawn(move || mailbox.send(Message::Exported(guarded("the export", || job.run()))));
    }

    fn start_next_job(&mut self) {
        if self.panels.readings.loading.is_some() {
            return;
        }
        if self.reload_at.is_some_and(|at| at <= Instant::now()) {
            self.reload_at = None;
            self.editor.jobs.push(reload::job());
        }
        let Some(job) = self.editor.jobs.start_next() else { return };
        let base = Base::of(&self.editor.document, self.editor.selection.actor());
        self.panels.readings.loading = Some(String::new());
        let mailbox = self.mailbox.clone();
        std::thread::spawn(move || {
            let done = guarded("loading", || job.run(base, &|path| mailbox.send(Message::Reading(files::name(path)))));
            mailbox.send(Message::Finished(done));
        });
    }

    fn keep_up_with_the_files(&mut self) {
        let now = Some((self.editor.document.revision, self.editor.scene().models().map(Model::news).sum()));
        if std::mem::replace(&mut self.caught_up_with, now) == now {
            return;
        }
        let watched = self.editor.document.watched();
        if watched != self.watched {
            self.watcher.iter_mut().for_each(|watcher| watcher.watch(&watched));
            self.watched = watched;
        }
        if !self.has_system_fonts && fonts::are_needed(&self.editor.document) {
            self.has_system_fonts = true;
            let mailbox = self.mailbox.clone();
            std::thread::spawn(move || mailbox.send(Message::Fonts(fonts::from_the_system())));
        }
    }

    pub fn ask(&self, purpose: Purpose) {
        dialogs::ask(purpose, &self.editor.document.suggested_path(), self.mailbox.clone());
    }
}

/// Without an answer the window would wait for ever.
fn guarded<T>(what: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let done = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    done.unwrap_or_else(|_| Err(error!("{what} crashed; please report this file")))
}
