//! `rigview` with no command: the window.

use super::{Input, Status, console, desktop};
use crate::error::Result;
use crate::export::options::PictureOptions;
use crate::viewer;

#[derive(clap::Args)]
pub struct Args {
    /// Start paused at this time
    #[arg(long, value_name = "SECONDS", value_parser = crate::export::options::seconds)]
    time: Option<f64>,
    /// For a launcher with no terminal: show errors in the window or a dialog
    #[arg(long)]
    desktop: bool,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    picture: PictureOptions,
}

pub fn run(args: Args) -> Result<Status> {
    #[cfg(windows)]
    if !args.desktop && desktop::hand_over() {
        return Ok(Status::Done);
    }
    let origin = viewer::Origin { playback: args.input.playback, ..viewer::Origin::of(args.input.files) };
    let ran = viewer::run(viewer::Start {
        opens_anyway: args.desktop,
        picture: args.picture,
        paused_at: args.time,
        ..viewer::Start::new(origin, console::warn)
    });
    if let Err(error) = &ran
        && args.desktop
    {
        desktop::show(error);
    }
    ran.map(|()| Status::Done)
}
