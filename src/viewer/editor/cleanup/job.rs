//! Applies a clean-up off the window's thread, and then shows the clips before and after it.

use rayon::prelude::*;

use super::report;
use crate::authoring::cleanup::Condition;
use crate::error::Result;
use crate::inspect::check::{Limits, Mend, clip_check};
use crate::library::Found;
use crate::scene::{Actor, Models};
use crate::viewer::editor::clips::{self, ClipEdit, entry_of};
use crate::viewer::editor::compare::{Comparison, Difference, Old};
use crate::viewer::editor::focus::Focus;
use crate::viewer::editor::jobs::{self, Done, Job, Kind};

/// With no edit, those that each clip needs.
pub fn cleaning(names: Vec<String>, edit: Option<ClipEdit>) -> Job {
    Job::new(Kind::Rebuilding, move |base, progress| {
        let old = &base.scene.actors[base.actor];
        let before = measured(old, &names)?;
        let edit = edit.unwrap_or_else(|| needed(old, &names, &before));
        let outcome =
            clips::apply(&edit, &names, Focus { scene: &base.scene, actor_index: base.actor, layer: 0, time: 0.0 })?;
        if outcome.spec == base.scene.spec {
            return Ok(Done::then(|editor| editor.notices.say(outcome.said)));
        }
        let scene = jobs::build(outcome.spec, &base.scene.folder, &mut Models::of(&base.scene).reporting(progress))?;
        let new = &scene.actors[base.actor];
        let (mut differences, mut entries) = (Vec::new(), Vec::new());
        for ((name, was), is) in names.iter().zip(&before).zip(&measured(new, &names)?) {
            let pair = [old, new].map(|actor| entry_of(&actor.model, name));
            if pair[0] != pair[1] {
                let message = report::in_words(&pair, [was, is], new.centimetres_a_unit());
                differences.push(Difference { title: name.clone(), message, moment: Some((name.clone(), 0.0)) });
                entries.push(pair);
            }
        }
        let said =
            if let [only] = &differences[..] { format!("{}: {}", only.title, only.message) } else { outcome.said };
        let titles = ["before", "after"].map(str::to_owned);
        let comparison = Comparison::new(Old::Entries { actor: base.actor, entries }, titles, differences, base.scene);
        Ok(Done::then(|editor| editor.show_cleaned(scene, comparison, said)))
    })
}

fn needed(actor: &Actor, names: &[String], measured: &[(Found, Condition)]) -> ClipEdit {
    let check = clip_check(actor, Limits::default());
    let needs = |(name, (found, condition)): (&String, &(Found, Condition))| {
        Mend::all_for(&entry_of(&actor.model, name), condition, &check(found))
    };
    ClipEdit::Mend(names.iter().zip(measured).map(needs).collect())
}

fn measured(actor: &Actor, names: &[String]) -> Result<Vec<(Found, Condition)>> {
    let (model, walker) = (&actor.model, actor.model.walker());
    let measure = |name: &String| {
        let found = model.find_clip(name, None)?;
        let condition = Condition::of(&model.figure.skeleton, walker, found.clip(), actor.up.ground());
        Ok((found, condition))
    };
    names.par_iter().map(measure).collect()
}
