//! A list of what `check` finds in some clips, or of their best loops, each with its edit.

use std::sync::Arc;

use super::Cleanup;
use crate::animation::Clip;
use crate::authoring::cleanup::{Loop, best_loops};
use crate::error::Result;
use crate::inspect::check::{Finding, Limits, clip_check};
use crate::library::Model;
use crate::scene::Actor;
use crate::text;
use crate::viewer::editor::Command;
use crate::viewer::editor::clips::ClipEdit;
use crate::viewer::editor::jobs::{Done, Job, Kind};

const MOST_LOOPS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Topic {
    Faults,
    Loops,
}

pub struct Row {
    pub text: String,
    /// What a click on it does.
    pub show: Cleanup,
    /// With the title of its button.
    pub edit: Option<(&'static str, Command)>,
}

pub struct Review {
    pub topic: Topic,
    pub clips: Vec<String>,
    pub rows: Vec<Row>,
    pub actor: usize,
    /// The clips as they were looked at.
    seen: Vec<Arc<Clip>>,
}

impl Review {
    pub fn is_of(&self, actor: usize, model: &Model) -> bool {
        let is_same = |(name, seen): (&String, &Arc<Clip>)| {
            model.has_at_hand(name, None)
                && model.find_clip(name, None).is_ok_and(|found| Arc::ptr_eq(found.clip(), seen))
        };
        actor == self.actor && self.clips.iter().zip(&self.seen).all(is_same)
    }
}

pub fn job(topic: Topic, clips: Vec<String>) -> Job {
    Job::new(Kind::Rebuilding, move |base, _| {
        let actor = &base.scene.actors[base.actor];
        let found = clips.iter().map(|name| actor.model.find_clip(name, None)).collect::<Result<Vec<_>>>()?;
        let (check, mut rows) = (clip_check(actor, Limits::default()), Vec::new());
        for (name, found) in clips.iter().zip(&found) {
            let first = rows.len();
            match topic {
                Topic::Faults => rows.extend(check(found).into_iter().map(|finding| of_a_finding(name, finding))),
                Topic::Loops => rows.extend(loops(actor, name, found.clip())),
            }
            rows[first..]
                .iter_mut()
                .filter(|_| clips.len() > 1)
                .for_each(|row| row.text = format!("{name}: {}", row.text));
        }
        let seen = found.iter().map(|found| found.clip().clone()).collect();
        let review = Review { topic, clips, rows, actor: base.actor, seen };
        Ok(Done::then(|editor| editor.review = Some(review)))
    })
}

fn of_a_finding(clip: &str, finding: Finding) -> Row {
    let edit = |mend| Command::Clips(vec![clip.into()], ClipEdit::Mend(vec![vec![mend]]));
    Row {
        // The very end of a loop is its start.
        show: Cleanup::Show(clip.into(), (f64::from(finding.time.unwrap_or(0.0)) - 1e-4).max(0.0)),
        edit: finding.mend.map(|mend| (mend.title(), edit(mend))),
        text: finding.message,
    }
}

fn loops(actor: &Actor, name: &str, clip: &Clip) -> Vec<Row> {
    let model = &actor.model;
    let row = |Loop { span, strides, gap }| {
        let part @ [from, to] = span.map(|time| text::finely_rounded(time.into()));
        let strides = if strides > 0 { format!(", {}", text::count(strides, "stride")) } else { String::new() };
        let gap = gap * actor.centimetres_a_unit();
        Row {
            text: format!("{from:.2} to {to:.2} s{strides}; its ends differ by {gap:.1} cm"),
            show: Cleanup::Preview(name.into(), part),
            edit: Some(("Keep", Command::Clips(vec![name.into()], ClipEdit::KeepLoop(part)))),
        }
    };
    best_loops(&model.figure.skeleton, model.walker(), clip, actor.up.ground(), MOST_LOOPS)
        .into_iter()
        .map(row)
        .collect()
}
