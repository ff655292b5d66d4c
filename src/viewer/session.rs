//! The state with its panels, threads and file watching: the whole viewer but for window and GPU.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use super::command::{Command, File, Purpose};
use super::jobs::{Done, Job};
use super::panels::Panels;
use super::state::{Effect, State};
use super::watcher::Watcher;
use super::{Start, fonts, keys, theme};
use crate::error::{Result, error};
use crate::formats::files;

/// A file must rest this long before it is read, or an export would be caught half written.
const SETTLE: Duration = Duration::from_millis(150);
/// No one cancels a dialog this fast: there was none.
const NO_DIALOG: Duration = Duration::from_millis(700);

enum Message {
    Reading(String),
    Finished(Box<Result<Done>>),
    Changed(PathBuf),
    Command(Command),
    Fonts(Vec<egui::FontData>),
}

/// Sends from any thread, and wakes the window.
#[derive(Clone)]
struct Mailbox(Sender<Message>, Arc<dyn Fn() + Send + Sync>);

impl Mailbox {
    fn send(&self, message: Message) {
        if self.0.send(message).is_ok() {
            self.1();
        }
    }
}

pub struct Session {
    pub state: State,
    pub panels: Panels,
    pub context: egui::Context,
    mailbox: Mailbox,
    inbox: Receiver<Message>,
    watcher: Option<Watcher>,
    watched: Vec<PathBuf>,
    reload_at: Option<Instant>,
    last_load_failed: bool,
    fonts_checked_at: Option<u64>,
    has_system_fonts: bool,
}

impl Session {
    pub fn new(start: Start, wake: impl Fn() + Send + Sync + 'static) -> Result<Self> {
        let (sender, inbox) = channel();
        let (mailbox, context, mut state) =
            (Mailbox(sender, Arc::new(wake)), egui::Context::default(), State::new(start)?);
        theme::apply(&context);
        let changes = mailbox.clone();
        let watcher =
            Watcher::new(move |path| changes.send(Message::Changed(path))).inspect_err(|error| state.fail(error)).ok();
        let (watched, panels) = (Vec::new(), Panels::default());
        Ok(Self {
            state,
            panels,
            context,
            mailbox,
            inbox,
            watcher,
            watched,
            reload_at: None,
            last_load_failed: false,
            fonts_checked_at: None,
            has_system_fonts: false,
        })
    }

    /// Forgets egui's textures and fonts, for a new device.
    pub fn restart_panels(&mut self) {
        (self.context, self.fonts_checked_at, self.has_system_fonts) = (egui::Context::default(), None, false);
        theme::apply(&self.context);
    }

    /// Takes in what the threads have sent. Returns whether there is anything new to show.
    pub fn receive(&mut self) -> bool {
        let mut news = false;
        while let Ok(message) = self.inbox.try_recv() {
            news |= !matches!(message, Message::Changed(_));
            match message {
                Message::Reading(name) => self.panels.loading = Some(name),
                Message::Finished(done) => {
                    (self.panels.loading, self.last_load_failed) = (None, done.is_err());
                    self.state.finish(*done);
                    // Watches again even if the list is the same: a folder may have been replaced.
                    self.watched.clear();
                }
                Message::Changed(path) if self.calls_for_reload(&path) => {
                    self.reload_at = Some(Instant::now() + SETTLE)
                }
                Message::Changed(_) => {}
                Message::Command(command) => self.state.apply(command),
                Message::Fonts(fonts) => fonts::install(&self.context, fonts),
            }
        }
        news || self.reload_at.is_some_and(|at| at <= Instant::now() && self.panels.loading.is_none())
    }

    fn calls_for_reload(&self, changed: &std::path::Path) -> bool {
        match &self.state.document.source {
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

    /// One frame: input to commands, commands to the state, and the state to shapes.
    /// Also returns the effects that need the window.
    pub fn frame(&mut self, mut input: egui::RawInput, seconds: f64) -> (egui::FullOutput, Vec<Effect>) {
        self.receive();
        let typing =
            self.context.text_edit_focused() || egui::Popup::is_any_open(&self.context) || self.state.prompt.is_some();
        for command in keys::take_commands(&mut input.events, &self.state, typing) {
            self.state.apply(command);
        }
        // Until the panels have been laid out once, the view has no shape to frame for.
        if self.panels.view.is_some() {
            self.state.tick(seconds);
        }
        let mut commands = Vec::new();
        let mut output = self.context.run_ui(input, |ui| self.panels.show(ui, &self.state, &mut commands));
        self.state.wants_search = false;
        let size = self.panels.view.map_or(egui::Vec2::ZERO, |view| view.size() * output.pixels_per_point);
        (self.state.look.size, self.state.look.line_scale) =
            ([size.x, size.y].map(|side| (side.round() as u32).max(1)), output.pixels_per_point);
        let has_changes = !commands.is_empty() || self.state.navigation.wants_framing;
        if has_changes {
            commands.into_iter().for_each(|command| self.state.apply(command));
            self.state.tick(0.0);
        }
        self.start_next_job();
        self.keep_up_with_the_files();
        if has_changes || self.panels.loading.is_some() {
            // The panels were laid out before the change.
            let soon = if has_changes { Duration::ZERO } else { SETTLE };
            output
                .viewport_output
                .values_mut()
                .for_each(|viewport| viewport.repaint_delay = viewport.repaint_delay.min(soon));
        }
        (output, std::mem::take(&mut self.state.effects))
    }

    fn start_next_job(&mut self) {
        if self.panels.loading.is_some() {
            return;
        }
        let document = &self.state.document;
        let reload = |_| Job::Reload {
            base: document.scene.clone(),
            source: document.source.clone(),
            origin: document.origin.clone(),
        };
        let Some(mut job) =
            self.state.jobs.pop_front().or_else(|| self.reload_at.take_if(|at| *at <= Instant::now()).map(reload))
        else {
            return;
        };
        // A drop that had to wait joins what the job before it made.
        if let Job::Add { base, actor, replaces_built_in, .. } = &mut job {
            (*base, *actor, *replaces_built_in) =
                (document.scene.clone(), self.state.actor, *replaces_built_in && document.is_built_in());
        }
        self.panels.loading = Some(String::new());
        let mailbox = self.mailbox.clone();
        std::thread::spawn(move || {
            let run =
                std::panic::AssertUnwindSafe(|| job.run(&mut |path| mailbox.send(Message::Reading(files::name(path)))));
            // Without an answer the window would say "Loading" for ever.
            let done = std::panic::catch_unwind(run)
                .unwrap_or_else(|_| Err(error!("loading crashed; please report this file")));
            mailbox.send(Message::Finished(Box::new(done)));
        });
    }

    fn keep_up_with_the_files(&mut self) {
        let watched = self.state.document.watched();
        if watched != self.watched {
            self.watcher.iter_mut().for_each(|watcher| watcher.watch(&watched));
            self.watched = watched;
        }
        let revision = Some(self.state.document.revision);
        if !self.has_system_fonts
            && std::mem::replace(&mut self.fonts_checked_at, revision) != revision
            && fonts::are_needed(&self.state.document)
        {
            self.has_system_fonts = true;
            let mailbox = self.mailbox.clone();
            std::thread::spawn(move || mailbox.send(Message::Fonts(fonts::from_the_system())));
        }
    }

    /// Opens the desktop's file dialog without blocking the window.
    pub fn ask(&self, purpose: Purpose) {
        let suggested = files::resolved(&self.state.suggested_path());
        let (dialog, mailbox, started) = (
            rfd::AsyncFileDialog::new().set_directory(files::folder_of(&suggested)),
            self.mailbox.clone(),
            Instant::now(),
        );
        // macOS wants the dialog made on the main thread; any thread may wait for it.
        let chosen: std::pin::Pin<Box<dyn Future<Output = Option<Vec<rfd::FileHandle>>> + Send>> = match purpose {
            Purpose::Open => Box::pin(dialog.set_title("Open a model, its clips or a scene").pick_files()),
            Purpose::AddClips => Box::pin(dialog.set_title("Add clips").pick_files()),
            Purpose::AddClipFolder => Box::pin(dialog.set_title("Add folders of clips").pick_folders()),
            Purpose::SaveAs => {
                let saving = dialog
                    .set_title("Save the scene")
                    .add_filter("Scene", &["toml"])
                    .set_file_name(files::name(&suggested))
                    .save_file();
                Box::pin(async { saving.await.map(|file| vec![file]) })
            }
        };
        std::thread::spawn(move || match pollster::block_on(chosen).filter(|chosen| !chosen.is_empty()) {
            Some(chosen) => mailbox.send(Message::Command(Command::File(File::Chosen(
                purpose,
                chosen.iter().map(|file| file.path().into()).collect(),
            )))),
            None if started.elapsed() < NO_DIALOG => {
                mailbox.send(Message::Command(Command::File(File::AskInWindow(purpose))))
            }
            None => {}
        });
    }
}
