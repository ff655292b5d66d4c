//! `rigview check`

use serde_json::json;

use super::{Input, Status, console};
use crate::error::Result;
use crate::export::options::PaletteOptions;
use crate::inspect::check::{Finding, Severity, check};
use crate::text;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  rigview check hero.glb clips/ --strict")]
pub struct Args {
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    palette: PaletteOptions,
}

pub fn run(args: &Args) -> Result<Status> {
    let cap = args.palette.resolve(false)?.cap;
    let scene = args.input.open_quietly()?.scene;
    let mut findings: Vec<Finding> = Vec::new();
    for model in scene.models() {
        findings
            .extend(console::reading(model, |progress| check(model, cap, args.palette.max_bones.is_some(), progress)));
        model.require_every_file()?;
    }
    if let Some(name) = args.input.playback.clip.first() {
        let model = &scene.actors[0].model;
        let chosen = &model.name_of(model.look_up(name, scene.spec.actors[0].file_of(name))?);
        findings.retain(|finding| finding.clip.as_ref().is_none_or(|clip| clip == chosen));
    }
    let [errors, warnings] = [Severity::Error, Severity::Warning]
        .map(|severity| findings.iter().filter(|finding| finding.severity == severity).count());
    if args.json {
        console::print_json(&json!({"errors": errors, "warnings": warnings, "findings": findings}))?;
    } else {
        let lines = findings.iter().map(|finding| {
            format!("{}: {} [{}]", format!("{:?}", finding.severity).to_lowercase(), finding.message, finding.code)
        });
        console::print_lines(lines.chain([format!(
            "{}, {}",
            text::count(errors, "error"),
            text::count(warnings, "warning")
        )]))?;
    }
    Ok(if errors > 0 || (args.strict && warnings > 0) { Status::Failed } else { Status::Done })
}
