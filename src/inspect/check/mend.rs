//! The edit of a clip that mends a finding.

use std::fmt;

use super::Finding;
use crate::authoring::cleanup::{Condition, hover};
use crate::authoring::gait::Gait;
use crate::library::{ClipSpec, Found, Model};

/// It takes a spike out, and leaves fast motion as it is.
const SPIKE_HERTZ: f64 = 12.0;
/// In legs, but for the turns, which are radians: what is not worth an edit.
const UNSEEN_JITTER: f32 = 0.003;
const UNSEEN_OFFSET: f32 = 0.3;
const UNSEEN_HEIGHT: f32 = 0.012;
const UNSEEN_SLIDE: f32 = 0.012;
const UNSEEN_DRIFT: f32 = 0.05;
/// A stance may be as far from square as this.
const UNSEEN_TURN: f32 = 1.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mend {
    /// To this part of the clip as it plays, which is that `range` of its source.
    Trim {
        part: [f64; 2],
        range: [f64; 2],
    },
    /// Above so many hertz.
    Smooth(f64),
    FaceForward,
    OnFloor,
    /// Which also keeps the soles out of the floor.
    LockFeetOnFloor,
    LockFeet,
    CloseLoop,
}

impl Mend {
    /// `None` if there is none, or the clip has it already.
    pub fn of(code: &str, model: &Model, found: &Found, gait: &Gait) -> Option<Self> {
        let edited = model.edits.of(found.id);
        let entry = edited.map(|(spec, edited)| spec.keeping(edited.found_loop)).unwrap_or_default();
        let clip = found.clip();
        let stands_too_low = || {
            let walker = model.walker()?;
            let prints = walker.prints(clip, gait);
            Some(-hover(walker.feet, &prints) > 0.6 * walker.feet.deepest(&prints)?.distance)
        };
        Some(match code {
            "stray-frame" => {
                let part = gait.sound_span(clip).map(f64::from);
                Self::Trim { part, range: entry.range_of(part, clip.duration.into()) }
            }
            "spike" if entry.smooth.is_none() => Self::Smooth(SPIKE_HERTZ),
            "seam-pop" if !entry.close_loop => Self::CloseLoop,
            "foot-slide" if !entry.lock_feet => Self::LockFeet,
            "below-floor" if !entry.on_floor && stands_too_low()? => Self::OnFloor,
            // A creature's paws are not held in height, and a body that lies has no planted feet.
            "below-floor" if !(entry.on_floor && entry.lock_feet) && model.body().creature().is_none() => {
                gait.contacts.first().map(|_| Self::LockFeetOnFloor)?
            }
            _ => return None,
        })
    }

    /// All that a clip needs: what mends its findings, and what is too slight for one or is no fault in itself.
    pub fn all_for(entry: &ClipSpec, condition: &Condition, findings: &[Finding]) -> Vec<Self> {
        let Condition { jitter, offset, turn, travels, hover, slide, size, .. } = *condition;
        let is_askew = offset > UNSEEN_OFFSET * size || turn.abs() > if travels { UNSEEN_DRIFT } else { UNSEEN_TURN };
        let slight = [
            (jitter > UNSEEN_JITTER * size && entry.smooth.is_none(), Self::Smooth(ClipSpec::USUAL_HERTZ)),
            (is_askew && !entry.face_forward, Self::FaceForward),
            (hover.abs() > UNSEEN_HEIGHT * size && !entry.on_floor, Self::OnFloor),
            (slide > UNSEEN_SLIDE * size && !entry.lock_feet, Self::LockFeet),
        ];
        // A spike that is only a note is a snap that was meant.
        let is_a_fault = |finding: &&Finding| finding.code != "spike" || finding.severity != super::Severity::Note;
        let of_findings = findings.iter().filter(is_a_fault).filter_map(|finding| finding.mend);
        of_findings.chain(slight.into_iter().filter(|(is_needed, _)| *is_needed).map(|(_, mend)| mend)).collect()
    }

    /// On its button.
    pub fn title(self) -> &'static str {
        match self {
            Self::Trim { .. } => "Trim it off",
            Self::Smooth(_) => "Smooth",
            Self::FaceForward => "Face forward",
            Self::OnFloor => "Put on the floor",
            Self::LockFeetOnFloor => "Lock on the floor",
            Self::LockFeet => "Lock the feet",
            Self::CloseLoop => "Close the loop",
        }
    }
}

/// As a scene file spells it.
impl fmt::Display for Mend {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Trim { range: [from, to], .. } => write!(out, "range = [{from:?}, {to:?}]"),
            Self::Smooth(hertz) => write!(out, "smooth = {hertz:?}"),
            Self::FaceForward => out.write_str("face_forward = true"),
            Self::OnFloor => out.write_str("on_floor = true"),
            Self::LockFeetOnFloor => out.write_str("on_floor = true, lock_feet = true"),
            Self::LockFeet => out.write_str("lock_feet = true"),
            Self::CloseLoop => out.write_str("close_loop = true"),
        }
    }
}

impl serde::Serialize for Mend {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
