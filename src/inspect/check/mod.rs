//! Faults in a rig and its clips.

mod clips;

use serde::Serialize;

use crate::formats::WarningKind;
use crate::library::{Model, Progress};
use crate::model::batch;
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
    Note,
}

#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    pub severity: Severity,
    /// Stays the same between releases, unlike the message.
    pub code: &'static str,
    pub message: String,
    pub clip: Option<String>,
    pub node: Option<String>,
    pub time: Option<f32>,
}

impl Finding {
    fn new(severity: Severity, code: &'static str, message: String) -> Self {
        Self { severity, code, message, clip: None, node: None, time: None }
    }
}

/// A split is a warning if the cap was asked for, since that is the user's own budget; else a note.
pub fn check(model: &Model, cap: usize, cap_was_asked_for: bool, progress: Progress) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (part, primitive) in model.figure.primitives().filter(|(part, _)| model.figure.parts[*part].skin.is_some()) {
        let (batches, name) =
            (batch::split(primitive, true, cap), model.figure.skeleton.name(model.figure.parts[part].node));
        if batches.len() > 1 {
            let bones = batch::split(primitive, true, usize::MAX)[0].joints.len();
            let repeated = batches
                .iter()
                .map(|batch| batch.vertices.len())
                .sum::<usize>()
                .saturating_sub(primitive.positions.len());
            let message = format!(
                "{name} uses {bones} bones, over the cap of {cap}: it is drawn in {} batches, which repeat {}",
                batches.len(),
                text::count(repeated, "vertex")
            );
            findings.push(Finding {
                node: Some(name.into()),
                ..Finding::new(if cap_was_asked_for { Severity::Warning } else { Severity::Note }, "bone-cap", message)
            });
        }
    }
    let judge = clips::Judge::new(&model.figure);
    let of_clips = model.map_clips(progress, |found| judge.check(found.clip()));
    findings.extend(model.warnings_so_far().iter().map(|warning| {
        let (severity, code) = match warning.kind {
            WarningKind::UnweightedVertices => (Severity::Error, "unweighted-vertices"),
            WarningKind::UnboundTracks => (Severity::Error, "unbound-tracks"),
            WarningKind::DroppedInfluences => (Severity::Warning, "dropped-influences"),
            WarningKind::LostSkin => (Severity::Warning, "lost-skin"),
            WarningKind::RenormalisedWeights => (Severity::Note, "renormalised-weights"),
            WarningKind::Texture => (Severity::Warning, "texture"),
            WarningKind::Retargeted => (Severity::Note, "retargeted"),
            WarningKind::DoubtfulRetarget => (Severity::Warning, "doubtful-retarget"),
            WarningKind::Skipped => (Severity::Note, "skipped"),
            WarningKind::Unusable => (Severity::Error, "unusable-file"),
            WarningKind::ClipName => (Severity::Note, "clip-name"),
        };
        Finding::new(severity, code, warning.to_string())
    }));
    for (name, faults) in of_clips {
        let named = |fault: Finding| Finding {
            message: format!("{name}: {}", fault.message),
            clip: Some(name.clone()),
            ..fault
        };
        findings.extend(faults.into_iter().map(named));
    }
    findings.sort_by_key(|finding| finding.severity);
    findings
}
