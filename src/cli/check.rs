//! `rigview check`

use std::sync::Arc;

use serde_json::json;

use super::{Input, Status, console};
use crate::error::{Result, ensure};
use crate::export::options::PaletteOptions;
use crate::inspect::check::{Finding, Limits, Severity, check, check_mix};
use crate::library::Progress;
use crate::text;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  rigview check hero.glb clips/ --strict\n  rigview check scene.toml --max-foot-slide 10"
)]
pub struct Args {
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    palette: PaletteOptions,
}

pub fn run(args: &Args) -> Result<Status> {
    let cap = args.palette.resolve(false)?.cap;
    let scene = args.input.open_quietly()?.scene;
    let mut findings: Vec<Finding> = Vec::new();
    for (index, actor) in scene.actors.iter().enumerate() {
        if scene.actors[..index].iter().all(|earlier| !Arc::ptr_eq(&earlier.model, &actor.model)) {
            let check = |progress: Progress| check(actor, cap, args.palette.max_bones.is_some(), args.limits, progress);
            findings.extend(console::reading(&actor.model, check));
            actor.model.require_every_file()?;
        }
        findings.extend(check_mix(actor, args.limits)?);
    }
    let has_limits = args.limits.max_foot_slide.or(args.limits.max_below_floor).is_some();
    ensure!(
        !has_limits || scene.models().any(|model| model.feet().is_some()),
        "the limits for feet need a body that stands on legs, and none was found"
    );
    if let Some(name) = args.input.playback.clip.first() {
        let (model, actor) = (&scene.actors[0].model, &scene.spec.actors[0]);
        let clip = (!actor.has_space(name)).then(|| model.look_up(name, actor.file_of(name))).transpose()?;
        let (clip, space) = (clip.map(|clip| model.name_of(clip)), clip.is_none().then_some(name));
        findings.retain(|finding| finding.clip.is_none() || finding.clip == clip);
        findings.retain(|finding| finding.space.is_none() || finding.space.as_ref() == space);
    }
    findings.sort_by_key(|finding| finding.severity);
    let [errors, warnings] = [Severity::Error, Severity::Warning]
        .map(|severity| findings.iter().filter(|finding| finding.severity == severity).count());
    if args.json {
        console::print_json(&json!({"errors": errors, "warnings": warnings, "findings": findings}))?;
    } else {
        let lines = findings.iter().map(|finding| {
            let severity = format!("{:?}", finding.severity).to_lowercase();
            let mend = finding.mend.map_or(String::new(), |mend| format!("; to mend it, give the clip {mend}"));
            format!("{severity}: {}{mend} [{}]", finding.message, finding.code)
        });
        console::print_lines(lines.chain([format!(
            "{}, {}",
            text::count(errors, "error"),
            text::count(warnings, "warning")
        )]))?;
    }
    Ok(if errors > 0 || (args.strict && warnings > 0) { Status::Failed } else { Status::Done })
}
