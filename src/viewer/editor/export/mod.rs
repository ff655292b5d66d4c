//! An export from the window. It is the very command that the window shows, run on a thread.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use clap::Parser;

use super::document::Document;
use super::notices::Notices;
use super::{Editor, takes};
use crate::error::{Error, Result, ensure};
use crate::export::convert::ConvertOptions;
use crate::export::delivery::Watch;
use crate::export::options::PictureOptions;
use crate::export::render::{RenderOptions, Shoot};
use crate::locking::lock;
use crate::render::Gpu;
use crate::scene::play::open::{Opened, Playback, Source};
use crate::text;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ExportKind {
    #[default]
    Glb,
    Fbx,
    Bvh,
    Npz,
    Vrma,
    Gif,
    Mp4,
    ContactSheet,
    SpriteSheet,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Export {
    /// `convert` or `render` with its flags, for the scene as it is in the window.
    Start(Vec<String>),
    /// Asks the desktop's dialog for a path like this one.
    Browse(PathBuf),
    Cancel,
}

#[derive(Parser)]
#[command(no_binary_name = true)]
#[expect(clippy::large_enum_variant, reason = "one is made for each export")]
enum Order {
    Convert(ConvertOptions),
    Render {
        #[command(flatten)]
        options: RenderOptions,
        #[command(flatten)]
        picture: PictureOptions,
    },
}

#[derive(Default)]
struct Progress {
    /// What it is doing, and what share of that is done.
    step: Mutex<(&'static str, f32)>,
    warnings: Mutex<Vec<String>>,
    is_cancelled: AtomicBool,
}

impl Watch for Progress {
    fn step(&self, doing: &'static str, done: usize, total: usize) -> Result<()> {
        *lock(&self.step) = (doing, (done as f32 / total.max(1) as f32).min(1.0));
        ensure!(!self.is_cancelled.load(Ordering::Relaxed), "cancelled");
        Ok(())
    }

    fn warn(&self, warning: String) {
        lock(&self.warnings).push(warning);
    }
}

pub struct ExportJob {
    order: Order,
    opened: Opened,
    progress: Arc<Progress>,
}

impl ExportJob {
    /// Returns what it wrote, in words.
    pub fn run(self) -> Result<String> {
        let (opened, playback, watch) = (&self.opened, &Playback::default(), &*self.progress);
        match &self.order {
            Order::Convert(options) => {
                options.check(playback)?;
                // What was written comes first, and is all that a short notice shows.
                let lines: Vec<String> = options.run(opened, playback, watch)?.into_iter().rev().collect();
                Ok(lines.join("; "))
            }
            Order::Render { options, picture } => {
                options.check(playback, picture)?;
                options.run(&Shoot { opened, playback, picture, watch }, Gpu::headless())?;
                Ok(options.output.iter().map(|output| format!("wrote {}", output.display())).collect())
            }
        }
    }
}

#[derive(Default)]
pub struct Exporting {
    running: Option<Arc<Progress>>,
    /// Waiting for the window to give it a thread.
    job: Option<ExportJob>,
}

impl Exporting {
    /// What the running export is doing, and what share of that is done.
    pub fn progress(&self) -> Option<(&'static str, f32)> {
        Some(*lock(&self.running.as_ref()?.step))
    }

    pub fn start(&mut self, arguments: &[String], document: &Document, time: f64) -> Result<()> {
        ensure!(self.running.is_none(), "an export is running; wait for it, or cancel it");
        let order = Order::try_parse_from(arguments)
            .map_err(|error| Error::new(error.to_string().lines().next().unwrap_or_default()))?;
        // A scene that has no file yet is exported as that file would be.
        let source =
            document.source.clone().unwrap_or_else(|| Source { path: document.suggested_path(), text: String::new() });
        let scene = document.with_cues(takes::kept(&document.scene, time))?.into_owned();
        let progress = self.running.insert(Arc::default()).clone();
        self.job = Some(ExportJob { order, opened: Opened { scene, source: Some(source) }, progress });
        Ok(())
    }

    pub fn take_job(&mut self) -> Option<ExportJob> {
        self.job.take()
    }

    pub fn cancel(&self) {
        self.running.iter().for_each(|progress| progress.is_cancelled.store(true, Ordering::Relaxed));
    }

    /// `known` is what the window has warned of already.
    pub fn finish(&mut self, done: Result<String>, known: &[String], notices: &mut Notices) {
        let Some(progress) = self.running.take() else { return };
        let mut warnings = std::mem::take(&mut *lock(&progress.warnings));
        warnings.retain(|warning| !known.contains(warning));
        match done.map(|said| said.replacen("wrote", "Wrote", 1)) {
            Err(_) if progress.is_cancelled.load(Ordering::Relaxed) => {
                notices.say("Export cancelled; no file was written")
            }
            Err(error) => notices.fail_to_write(error),
            Ok(said) if warnings.is_empty() => notices.say(said),
            Ok(said) => {
                notices.report(format!("{said}.\n{}:\n{}", text::count(warnings.len(), "warning"), warnings.join("\n")))
            }
        }
    }
}

impl Editor {
    pub(super) fn export(&mut self, export: Export) {
        match export {
            Export::Start(arguments) => {
                self.notices.clear_error();
                if let Err(error) = self.exporting.start(&arguments, &self.document, self.clock.time()) {
                    self.notices.fail(error);
                }
            }
            Export::Browse(_) => {}
            Export::Cancel => self.exporting.cancel(),
        }
    }
}
