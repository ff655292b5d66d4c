//! `rigview convert`

use super::{Input, Status, console};
use crate::error::Result;
use crate::export::convert::ConvertOptions;

const EXAMPLES: &str = "\
Examples:
  rigview convert hero.fbx clips/ -o hero.glb --reduce 0.001
  rigview convert scene.toml --clips 'run*' --clips Idle -o hero.fbx
  rigview convert hero.fbx clips/ --for godot -o hero.glb
  rigview convert hero.glb --clips '*' -o 'bvh/*.bvh'
  rigview convert scene.toml --duration 2 -o blended.glb";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    options: ConvertOptions,
    #[command(flatten)]
    input: Input,
}

pub fn run(args: &Args) -> Result<Status> {
    args.options.check(&args.input.playback)?;
    let report = args.options.run(&args.input.open_quietly()?, &args.input.playback, &console::Terminal::new())?;
    console::print_lines(report)?;
    Ok(Status::Done)
}
