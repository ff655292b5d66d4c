//! Faults in a rig and its clips.

mod clips;
mod feet;
mod graph;
mod mend;
mod transitions;

use serde::Serialize;

use crate::error::Result;
use crate::formats::WarningKind;
use crate::library::{Found, Progress};
use crate::model::batch;
use crate::scene::Actor;
use crate::scene::play::Trial;
use crate::text;
pub use feet::Limits;
pub use mend::Mend;
pub use transitions::check_machines;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
    Note,
}

/// The part of a machine that a finding is about, for the window to show.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    State { machine: usize, state: usize },
    Transition { machine: usize, transition: usize },
    Trial(Trial),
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub space: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub centimetres: Option<f32>,
    /// Of a transition, the state that it leads to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phase: Option<f64>,
    /// The edit of its clip that mends it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mend: Option<Mend>,
    #[serde(skip)]
    pub subject: Option<Subject>,
}

impl Finding {
    fn new(severity: Severity, code: &'static str, message: String) -> Self {
        Self {
            severity,
            code,
            message,
            clip: None,
            node: None,
            time: None,
            space: None,
            centimetres: None,
            state: None,
            from: None,
            phase: None,
            mend: None,
            subject: None,
        }
    }
}

/// Of what an actor plays: its machines, its fades and its spaces.
pub fn check_mix(actor: &Actor, limits: Limits) -> Result<Vec<Finding>> {
    let mut findings = check_machines(actor, limits);
    let Some(judge) = feet::Judge::new(actor, limits) else { return Ok(findings) };
    findings.extend(judge.of_fades());
    for space in 0..actor.space_names().len() {
        findings.extend(judge.of_space(space)?);
    }
    Ok(findings)
}

/// What checks one of an actor's clips. Its findings do not name the clip.
pub fn clip_check(actor: &Actor, limits: Limits) -> impl Fn(&Found) -> Vec<Finding> {
    let (model, feet) = (&actor.model, feet::Judge::new(actor, limits));
    let judge = clips::Judge::new(&model.figure);
    move |found| {
        let gait = model.gait_of(found, actor.up.ground());
        let mut findings = judge.check(found.clip(), gait.sound_span(found.clip()));
        findings.extend(feet.iter().flat_map(|feet| feet.of_clip(found.clip(), gait)));
        for finding in &mut findings {
            finding.mend = Mend::of(finding.code, model, found, gait);
        }
        findings
    }
}

/// Of an actor's model and all its clips.
///
/// A split is a warning if the cap was asked for, since that is the user's own budget; else a note.
pub fn check(actor: &Actor, cap: usize, cap_was_asked_for: bool, limits: Limits, progress: Progress) -> Vec<Finding> {
    let (model, mut findings) = (&actor.model, Vec::new());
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
    let of_clips = model.map_clips(progress, clip_check(actor, limits));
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
            WarningKind::Torn => (Severity::Warning, "torn-skin"),
            WarningKind::Skipped => (Severity::Note, "skipped"),
            WarningKind::Unusable => (Severity::Error, "unusable-file"),
            WarningKind::MissingClip => (Severity::Error, "missing-clip"),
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
    findings
}
