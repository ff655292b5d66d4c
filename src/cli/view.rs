//! `rigview` with no command: the window.

use super::{Input, Status};
use crate::error::Result;
use crate::export::options::PictureOptions;
use crate::viewer;

#[derive(clap::Args)]
pub struct Args {
    /// Start paused at this time
    #[arg(long, value_name = "SECONDS", value_parser = super::seconds)]
    time: Option<f64>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    picture: PictureOptions,
}

pub fn run(args: Args) -> Result<Status> {
    // Loaded before the window opens, so that a broken file is an exit code like anywhere else.
    let opened = args.input.open()?;
    viewer::run(viewer::Start {
        opened,
        origin: viewer::Origin { files: args.input.files, playback: args.input.playback },
        picture: args.picture,
        paused_at: args.time,
    })?;
    Ok(Status::Done)
}
