//! `rigview diff`

use std::path::PathBuf;

use super::{Status, console};
use crate::error::Result;
use crate::formats::{self};
use crate::inspect::diff::{Section, diff};
use crate::library::Request;
use crate::scene::spec::BUILT_IN;

#[derive(clap::Args)]
#[command(
    after_help = "Exits with 1 if they differ.\n\nExamples:\n  rigview diff old/hero.glb hero.glb\n  rigview diff old/clips clips --model hero.glb"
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
}

pub fn run(args: &Args) -> Result<Status> {
    let load = |path: &PathBuf| {
        let model = Some(args.model.as_ref().unwrap_or(path).clone()).filter(|model| model.as_os_str() != BUILT_IN);
        let request = Request {
            model,
            clips: args.model.iter().map(|_| path.clone()).collect(),
            bare_clips: true,
            ..Request::default()
        };
        console::loading(|progress| crate::library::load(&request, progress))
            .inspect(|model| model.warnings().for_each(console::warn))
    };
    let (old, mut new) = (load(&args.old)?, load(&args.new)?);
    // Some formats name a clip after its file, and two exports are bound to have different names.
    if let Some((was, is)) = old.clips.last().zip(new.clips.last_mut()).filter(|(was, is)| {
        [(&**was, &args.old), (&**is, &args.new)].iter().all(|(clip, file)| clip.name == formats::files::stem(file))
    }) {
        is.name.clone_from(&was.name);
    }
    let diff = diff(&old, &new);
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

fn lines<T>(kind: &str, section: &Section<T>, describe: fn(&T) -> (&String, &String)) -> Vec<String> {
    let listed = [("-", &section.removed), ("+", &section.added)]
        .into_iter()
        .flat_map(|(sign, names)| names.iter().map(move |name| format!("{sign} {kind} {name}")));
    listed
        .chain(section.changed.iter().map(describe).map(|(name, message)| format!("~ {kind} {name}: {message}")))
        .collect()
}
