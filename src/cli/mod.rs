//! The command line: one file a command.

mod bench;
mod check;
mod console;
mod convert;
mod desktop;
mod diff;
mod info;
mod mesa;
mod pose;
mod render;
mod test;
mod trace;
mod view;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::error::Result;
use crate::scene::Models;
use crate::scene::play::open::{Opened, Playback};

const EXAMPLES: &str = "\
Examples:
  rigview                                       the built-in character, with layers to try
  rigview hero.glb clips/                       a model and a folder of clips
  rigview characters/                           a folder of models, one after another
  rigview render hero.glb --clip Run -o run.gif
  rigview test --init hero.glb && rigview test --update

Exit codes: 0 done, 1 a comparison or check failed, 2 bad input or usage, 3 no adapter or display.";

/// See character animation blended as a game blends it, and test it in CI
#[derive(Parser)]
#[command(name = "rigview", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    view: view::Args,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Draw a picture, an animation or a sprite sheet, with no window
    Render(render::Args),
    /// Print the pose as JSON
    Pose(pose::Args),
    /// List the states that are entered and the events that fire
    Trace(trace::Args),
    /// List nodes, skins, batches, clips and warnings
    Info(info::Args),
    /// Write .glb, .fbx, .bvh, .npz, .vrm, .vrma, .Animation or .xnb
    Convert(convert::Args),
    /// Run screenshot and pose regression tests
    Test(test::Args),
    /// Find faults in a rig and its clips
    Check(check::Args),
    /// Say what changed between two exports
    Diff(diff::Args),
    /// Measure speed on this machine
    Bench(bench::Args),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  rigview completions bash > ~/.local/share/bash-completion/completions/rigview")]
    Completions { shell: clap_complete::Shell },
}

/// How a command that ran to its end came out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Done,
    Failed,
}

/// The files of a command, and how to play them.
#[derive(clap::Args)]
struct Input {
    /// A scene file, or a model followed by files or folders of clips [default: the built-in character]
    files: Vec<PathBuf>,
    #[command(flatten)]
    playback: Playback,
}

impl Input {
    /// Loads with a progress line, and prints the warnings.
    fn open(&self) -> Result<Opened> {
        let opened = self.open_quietly()?;
        opened.scene.warnings().into_iter().for_each(console::warn);
        Ok(opened)
    }

    fn open_quietly(&self) -> Result<Opened> {
        let opened =
            console::loading(|progress| self.playback.open(&self.files, &mut Models::default().reporting(progress)))?;
        if let Some(file) = opened.scene.ignored_project() {
            console::say(format_args!(
                "note: {} has an engine's import settings beside it; --project applies them",
                file.display()
            ));
        }
        Ok(opened)
    }
}

fn run(cli: Cli) -> Result<Status> {
    match cli.command {
        None => view::run(cli.view),
        Some(Command::Render(args)) => render::run(&args),
        Some(Command::Pose(args)) => pose::run(&args),
        Some(Command::Trace(args)) => trace::run(&args),
        Some(Command::Info(args)) => info::run(&args),
        Some(Command::Convert(args)) => convert::run(&args),
        Some(Command::Test(args)) => test::run(&args),
        Some(Command::Check(args)) => check::run(&args),
        Some(Command::Diff(args)) => diff::run(&args),
        Some(Command::Bench(args)) => bench::run(&args),
        Some(Command::Completions { shell }) => {
            // Through memory, as the generator panics when a write fails.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "rigview", &mut script);
            console::output(|out| out.write_all(&script)).map(|()| Status::Done)
        }
    }
}

/// The whole `rigview` command.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    mesa::silence();
    match run(cli) {
        Ok(Status::Done) => ExitCode::SUCCESS,
        Ok(Status::Failed) => ExitCode::from(1),
        Err(error) => {
            console::say(format_args!("error: {error}"));
            ExitCode::from(if error.is_missing_graphics() { 3 } else { 2 })
        }
    }
}
