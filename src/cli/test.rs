//! `rigview test`

use std::path::{Path, PathBuf};

use super::{Status, console};
use crate::error::{Locate, Result, ensure, error};
use crate::export::options::PictureOptions;
use crate::formats::files;
use crate::inspect::cases::{self, Case, Stale};
use crate::inspect::outcome::{Outcome, Verdict};
use crate::inspect::painter::Painter;
use crate::inspect::shot::{EVERY_CLIP, Shot, Written};
use crate::inspect::suite::{DEFAULT_FILE, Suite};
use crate::inspect::{junit, report, run};
use crate::scene::play::open::Playback;
use crate::scene::{Models, Scene};
use crate::text;
use crate::viewer::{self, Against, Failure, Start};

const EXAMPLES: &str = "\
Examples:
  rigview test --init hero.glb clips/      write rigview.toml, with a shot of every clip
  rigview test --update                    write the baselines; commit them
  rigview test --no-pictures               the quick test, for a pre-commit hook
  rigview test --report report --junit junit.xml";

const UNGUARDED: &str =
    "some baselines hold only their frames; `rigview test --update` will add the whole motion and the model";
const INIT_FRAMES: usize = 4;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The suite file
    #[arg(default_value = DEFAULT_FILE)]
    suite: PathBuf,
    /// Add a shot of every clip of these files to the suite, which is made if need be
    #[arg(long, value_name = "FILES", num_args = 1..)]
    init: Vec<PathBuf>,
    /// Write the baselines that are missing or differ
    #[arg(long)]
    update: bool,
    /// With --update, delete the baselines that no shot uses
    #[arg(long, requires = "update")]
    prune: bool,
    /// Compare the motion, the rest pose, the meshes, the weights and the materials, with no graphics adapter
    #[arg(long)]
    no_pictures: bool,
    /// Write DIR/index.html, with the failures first
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Write JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Run the Ith of N equal parts, counted from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<[usize; 2]>,
    /// Run only where "shot/clip" contains TEXT, in any letter case
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Afterwards, open the failures in the window, each beside its baseline
    #[arg(long, conflicts_with = "update")]
    view: bool,
    /// With --init, the up axis of the model
    #[arg(long, requires = "init", ignore_case = true)]
    up: Option<crate::scene::file::Up>,
    /// With --init, an image for a model that names none
    #[arg(long, value_name = "FILE", requires = "init")]
    texture: Option<PathBuf>,
}

fn shard(text: &str) -> Result<[usize; 2]> {
    let numbers = text.split_once('/').and_then(|(index, count)| Some([index.parse().ok()?, count.parse().ok()?]));
    numbers
        .filter(|&[index, count]| (1..=count).contains(&index))
        .ok_or_else(|| error!("write it as 2/4, counted from 1"))
}

pub fn run(args: &Args) -> Result<Status> {
    if !args.init.is_empty() {
        init(args)?;
        if !args.update {
            return console::print_lines(["`rigview test --update` writes its baselines"]).map(|()| Status::Done);
        }
    }
    let suite = Suite::read(&args.suite)?;
    let cases = console::loading(|progress| cases::cases(&suite, &suite.shots, progress));
    let mut scenes: Vec<&Scene> = cases.iter().filter_map(Case::opened).collect();
    scenes.dedup_by(|a, b| std::ptr::eq(*a, *b));
    let warnings: std::collections::BTreeSet<String> = scenes.iter().flat_map(|scene| scene.warnings()).collect();
    warnings.into_iter().for_each(console::warn);
    let given: Vec<PathBuf> =
        suite.shots.iter().flat_map(|shot| shot.paths(suite.folder())).chain([args.suite.clone()]).collect();
    crate::export::delivery::protect(
        given.iter().chain(scenes.iter().flat_map(|scene| scene.files())),
        args.junit.clone(),
    )?;
    let chosen = choose(args, &cases).in_file(&args.suite)?;

    let mut painter = (!args.no_pictures).then(Painter::new).transpose()?;
    let (mut outcomes, failures) = run_cases(&suite, &chosen, painter.as_mut(), args.update)?;
    let adapter = painter.map(|painter| painter.adapter());
    // Every shard sees the same stale baselines, so only the first speaks of them.
    let is_whole = args.filter.is_none() && args.shard.is_none_or(|[index, _]| index == 1);
    if args.prune && args.filter.is_some() {
        console::warn("--prune deletes nothing beside --filter, which hides what the other shots use");
    }
    let mut stale = if is_whole { cases::stale(&suite, &cases) } else { Vec::new() };
    outcomes.extend(settle_stale(&mut stale, args)?);

    let diffs = adapter.as_ref().and_then(|_| write_diff_pictures(&suite, &outcomes).map_err(console::warn).ok()?);
    let is_unguarded = outcomes.iter().any(|outcome| outcome.verdict == Verdict::Unguarded);
    outcomes.retain(|outcome| !outcome.is_implied);
    let has_passed = outcomes.iter().any(|outcome| outcome.verdict == Verdict::Passed);
    let name = files::name(&args.suite);
    args.junit.iter().try_for_each(|path| files::write(path, junit::xml(&name, &outcomes).as_bytes()))?;
    args.report.iter().try_for_each(|folder| {
        files::write(&folder.join("index.html"), report::html(&name, adapter.as_deref(), &outcomes, &stale).as_bytes())
    })?;
    let failed = outcomes.iter().filter(|outcome| outcome.is_failure()).count();
    let updated = outcomes.iter().filter(|outcome| outcome.verdict == Verdict::Updated).count();
    let notes = [
        (is_unguarded && has_passed).then(|| UNGUARDED.to_owned()),
        diffs.map(|folder| format!("the new and diff pictures are in {}", folder.display())),
        (!failures.is_empty() && !args.view).then(|| "--view opens the failures in the window".to_owned()),
        args.update
            .then(|| format!("wrote {} in {}", text::count(updated, "baseline"), suite.baseline_folder().display())),
        Some(format!("{} passed, {failed} failed", outcomes.len() - failed)),
    ];
    console::print_lines(notes.into_iter().flatten())?;
    if let Some(first) = failures.first().filter(|_| args.view) {
        let start = Start::new(first.origin.clone(), drop);
        viewer::run(Start { against: Some(Against::Failures(failures)), ..start })?;
    }
    Ok(if failed > 0 { Status::Failed } else { Status::Done })
}

/// Prints what fails as it goes. Also returns the failures that the window can show.
fn run_cases(
    suite: &Suite,
    chosen: &[&Case],
    mut painter: Option<&mut Painter>,
    update: bool,
) -> Result<(Vec<Outcome>, Vec<Failure>)> {
    let (mut outcomes, mut failures, progress) = (Vec::new(), Vec::new(), console::progress("testing", chosen.len()));
    for of_shot in chosen.chunk_by(|a, b| std::ptr::eq(a.shot, b.shot)) {
        let mut hear = |case: Option<&Case>, ran: Vec<Outcome>| {
            progress.inc(case.is_some().into());
            progress.suspend(|| console::print_lines(ran.iter().filter(|outcome| outcome.is_news()).map(line)))?;
            failures.extend(ran.iter().filter_map(|outcome| Failure::of(outcome, case?, suite)));
            outcomes.extend(ran);
            Ok(())
        };
        match &mut painter {
            Some(painter) => {
                run::with_pictures(suite, of_shot, painter, update, &mut hear)?;
                progress.suspend(|| painter.take_warnings().into_iter().for_each(console::warn));
            }
            None => run::without_pictures(suite, of_shot, update, &mut hear)?,
        }
    }
    progress.finish_and_clear();
    Ok((outcomes, failures))
}

fn init(args: &Args) -> Result<()> {
    let playback = Playback { up: args.up, texture: args.texture.clone(), ..Playback::default() };
    let opened = console::loading(|progress| playback.open(&args.init, &mut Models::default().reporting(progress)))?;
    for model in opened.scene.models() {
        console::reading(model, |progress| model.read_all(progress));
        model.require_every_file()?;
    }
    let clips = opened.scene.actors[0].model.clip_names().count();
    let every_clip = opened.source.is_none() && clips > 0;
    let shot = Shot {
        clip: every_clip.then(|| Written::Text(EVERY_CLIP.into())),
        frames: (!opened.scene.spec.cues.is_empty()).then_some(if every_clip { INIT_FRAMES } else { INIT_FRAMES * 3 }),
        ..Shot::new(
            files::stem(&args.init[0]),
            &args.init,
            &playback,
            &PictureOptions::default(),
            files::folder_of(&args.suite),
        )
    };
    let known = if args.suite.exists() { Suite::read(&args.suite)?.shots } else { Vec::new() };
    if let Some(same) = known.iter().find(|known| **known == Shot { name: known.name.clone(), ..shot.clone() }) {
        return console::print_lines([format!("{} already has this shot, as {:?}", args.suite.display(), same.name)]);
    }
    let name = Suite::add(&args.suite, shot)?;
    let covering = if every_clip { format!(", covering {}", text::count(clips, "clip")) } else { String::new() };
    console::print_lines([format!("added the shot {name:?} to {}{covering}", args.suite.display())])
}

fn choose<'a>(args: &Args, cases: &'a [Case<'a>]) -> Result<Vec<&'a Case<'a>>> {
    ensure!(!cases.is_empty(), "the suite has no [[shot]]; `rigview test --init FILES` adds one");
    let wanted = args.filter.as_deref().unwrap_or("").to_lowercase();
    let matching: Vec<&Case> =
        cases.iter().filter(|case| case.titles().any(|title| title.to_lowercase().contains(&wanted))).collect();
    ensure!(!matching.is_empty(), "no shot or clip has {wanted:?} in its name");
    let [index, count] = args.shard.unwrap_or([1, 1]);
    Ok(matching.into_iter().skip(index - 1).step_by(count).collect())
}

fn line(outcome: &Outcome) -> String {
    let verdict = if outcome.verdict == Verdict::Updated { "updated" } else { "FAIL" };
    format!("{verdict} {}: {}: {}", outcome.shot, outcome.name, outcome.cause)
}

/// Lists or deletes the stale baselines, and returns the failures of clips that are gone.
fn settle_stale(stale: &mut Vec<Stale>, args: &Args) -> Result<Vec<Outcome>> {
    if args.prune {
        stale.iter().try_for_each(|stale| std::fs::remove_file(&stale.path).in_file(&stale.path))?;
        console::print_lines(stale.drain(..).map(|stale| format!("deleted {}", stale.path.display())))?;
    }
    let lost: Vec<Outcome> = stale.iter_mut().filter_map(|stale| stale.lost_clip.take()).collect();
    let listed = stale
        .iter()
        .map(|stale| format!("stale {}: no shot uses it; --update --prune deletes it", stale.path.display()));
    console::print_lines(lost.iter().map(line).chain(listed))?;
    Ok(lost)
}

/// Leaves the pictures of the failures beside the suite, and clears those of frames that now pass.
fn write_diff_pictures(suite: &Suite, outcomes: &[Outcome]) -> Result<Option<PathBuf>> {
    let (folder, mut written) = (suite.path.with_extension("failures"), false);
    for outcome in outcomes {
        let Some(name) = outcome.baseline.as_deref().and_then(Path::file_name) else { continue };
        for (extension, picture) in [("new.png", &outcome.evidence.new), ("diff.png", &outcome.evidence.diff)] {
            let path = folder.join(name).with_extension(extension);
            match picture.as_ref().filter(|_| outcome.is_failure()) {
                Some(png) => written = files::write(&path, png).map(|()| true)?,
                None if path.exists() => std::fs::remove_file(&path).in_file(&path)?,
                None => {}
            }
        }
    }
    // This fails, as it should, unless the folder is empty.
    let _ = std::fs::remove_dir(&folder);
    Ok(written.then_some(folder))
}
