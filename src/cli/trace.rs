//! `rigview trace`

use serde_json::json;

use super::{Input, Status, console};
use crate::error::Result;
use crate::export::options::seconds;
use crate::scene::measure::trace::{Entry, Kind, trace};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  rigview trace hero.toml --duration 5")]
pub struct Args {
    /// How far to follow the scene [default: until its cues have played out]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    duration: Option<f64>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
}

pub fn run(args: &Args) -> Result<Status> {
    let scene = args.input.open()?.scene;
    let entries = trace(&scene, args.duration.unwrap_or_else(|| scene.duration()))?;
    if args.json {
        return console::print_json(&json!({"entries": entries})).map(|()| Status::Done);
    }
    if entries.is_empty() {
        console::say("no state is entered and no event fires in that time");
    }
    let line = |Entry { time, actor, layer, kind, name }: &Entry| {
        let whose = if scene.actors.len() > 1 { format!("{actor}/{layer}") } else { layer.clone() };
        format!("{time:9.3} s  {whose}: {} {name}", if *kind == Kind::State { "state" } else { "event" })
    };
    console::print_lines(entries.iter().map(line)).map(|()| Status::Done)
}
