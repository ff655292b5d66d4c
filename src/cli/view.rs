//! `rigview` with no command: the window.

use super::{Input, Status, console};
use crate::error::Result;
use crate::export::options::PictureOptions;
use crate::viewer;

#[derive(clap::Args)]
pub struct Args {
    /// Start paused at this time
    #[arg(long, value_name = "SECONDS", value_parser = crate::export::options::seconds)]
    time: Option<f64>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    picture: PictureOptions,
}

pub fn run(args: Args) -> Result<Status> {
    let origin = viewer::Origin { playback: args.input.playback, ..viewer::Origin::of(args.input.files) };
    viewer::run(viewer::Start {
        picture: args.picture,
        paused_at: args.time,
        ..viewer::Start::new(origin, console::warn)
    })?;
    Ok(Status::Done)
}
