//! `rigview diff`

use std::path::PathBuf;

use super::{Status, console};
use crate::error::{Error, Locate, Result, ensure};
use crate::formats::{self, Reading, WarningKind};
use crate::inspect::diff::{Section, diff, diff_graphs, names_as_before};
use crate::library::Request;
use crate::scene::file::BUILT_IN;
use crate::viewer::{self, Against, Origin, Start};

#[derive(clap::Args)]
#[command(
    after_help = "Exits with 1 if they differ.\n\nExamples:\n  rigview diff old/hero.glb hero.glb --view\n  rigview diff old/clips clips --model hero.glb"
)]
pub struct Args {
    /// The earlier export
    old: PathBuf,
    /// The later one
    new: PathBuf,
    /// Take OLD and NEW as clip files or folders for this model
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Show the two in the window, on one clock and camera, and exit with 0
    #[arg(long, conflicts_with = "json")]
    view: bool,
}

pub fn run(args: &Args) -> Result<Status> {
    if formats::is_a_controller(&args.new) {
        return of_controllers(args);
    }
    if args.view {
        let origin = Origin::of(args.model.iter().chain([&args.new]).cloned().collect());
        viewer::run(Start { against: Some(Against::Export(args.old.clone())), ..Start::new(origin, console::warn) })?;
        return Ok(Status::Done);
    }
    let load = |path: &PathBuf| {
        let model = Some(args.model.as_ref().unwrap_or(path).clone()).filter(|model| model.as_os_str() != BUILT_IN);
        let request = Request {
            model,
            clips: args.model.iter().map(|_| path.clone()).collect(),
            bare_clips: true,
            ..Request::default()
        };
        let model = console::loading(|progress| crate::library::load(&request, progress))?;
        console::reading(&model, |progress| model.read_all(progress));
        model.warnings().for_each(console::warn);
        Ok::<_, Error>(model)
    };
    let (old, new) = (load(&args.old)?, load(&args.new)?);
    let diff = diff(&old, &new, &names_as_before([&args.old, &args.new], &old, &new))?;
    if args.json {
        console::print_json(&diff)?;
    } else {
        let bones = lines("bone", &diff.bones, |bone| (&bone.name, &bone.message));
        let meshes = lines("mesh", &diff.meshes, |mesh| (&mesh.name, &mesh.message));
        let clips = lines("clip", &diff.clips, |clip| (&clip.name, &clip.message));
        console::print_lines(
            [bones, meshes, clips].concat().into_iter().chain(diff.equal.then(|| "no differences".to_owned())),
        )?;
    }
    Ok(if diff.equal { Status::Done } else { Status::Failed })
}

/// An old version is seldom in a project, so its clips are sought in the new one's.
fn of_controllers(args: &Args) -> Result<Status> {
    ensure!(
        !args.view && args.model.is_none(),
        "two controllers are compared as graphs, with no --view and no --model"
    );
    let read = |path: &PathBuf| {
        let mut reading = Reading { path: path.clone(), ..Reading::default() };
        let graph = formats::read_controller(&args.new, &mut reading).in_file(path)?;
        reading.warnings.retain(|warning| warning.kind == WarningKind::MissingClip);
        formats::grouped(reading.warnings).into_iter().for_each(console::warn);
        Ok::<_, Error>(graph)
    };
    let diff = diff_graphs(&read(&args.old)?, &read(&args.new)?);
    if args.json {
        console::print_json(&diff)?;
    } else {
        let sections = [
            ("parameter", &diff.parameters),
            ("layer", &diff.layers),
            ("state", &diff.states),
            ("transition", &diff.transitions),
        ];
        let changes =
            sections.into_iter().flat_map(|(kind, section)| lines(kind, section, |part| (&part.name, &part.message)));
        console::print_lines(changes.chain(diff.equal.then(|| "no differences".to_owned())))?;
    }
    Ok(if diff.equal { Status::Done } else { Status::Failed })
}

fn lines<T>(kind: &str, section: &Section<T>, describe: fn(&T) -> (&String, &String)) -> Vec<String> {
    let listed = [("-", &section.removed), ("+", &section.added)]
        .into_iter()
        .flat_map(|(sign, names)| names.iter().map(move |name| format!("{sign} {kind} {name}")));
    listed
        .chain(section.changed.iter().map(describe).map(|(name, message)| format!("~ {kind} {name}: {message}")))
        .collect()
}
