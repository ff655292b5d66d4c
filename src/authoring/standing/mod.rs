//! The standing pose: how a body looks upright on the ground. A file's nodes hold whatever pose it was saved in.

mod motion;
mod upright;

use super::humanoid::{self, Humanoid};
use super::plan::{Kind, Plan};
use super::posture::Posture;
use crate::animation::{Clip, Skeleton, Transform};
use crate::model::avatar::Vrm;
use crate::model::{Figure, RoleSource};
use upright::{Axes, bound, brought_home, stands};

/// What the standing pose was taken from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// A moment of a clip that the user named.
    Named,
    Rest,
    Bind,
    /// Soles that are flat while they are planted, and knees and elbows that bend one way.
    Motion,
    /// The lengths and the axes of the bones, with no motion to go by.
    Geometry,
}

/// A skeleton with its body map and its standing pose.
#[derive(Clone, Debug)]
pub struct Body {
    /// The file's nodes, at rest in the standing pose.
    pub standing: Skeleton,
    pub evidence: Evidence,
    /// On failure, the bones that were not found.
    pub bones: Result<Humanoid, Vec<String>>,
    /// It is the skeleton of a .vrma, whose rules say how a VRM plays it.
    pub is_vrma: bool,
    /// `None` unless it stands on legs.
    pub plan: Option<Plan>,
    /// The reading as a plain humanoid that its bones also allow, if it has four legs or three bones in each.
    pub upright: Option<Box<Self>>,
}

impl Body {
    /// `clips` are on the figure's own nodes. `named` is the pose that the user says it stands in.
    pub fn new(figure: &Figure, clips: &[&Clip], named: Option<&[Transform]>) -> Self {
        Self::with_chains(figure, clips, named, &[])
    }

    /// `given` says what the chain through a node is.
    pub fn with_chains(figure: &Figure, clips: &[&Clip], named: Option<&[Transform]>, given: &[(usize, Kind)]) -> Self {
        let (skeleton, frames) = (with_bone_lengths(&figure.skeleton, clips), frames(&figure.skeleton, clips));
        let body = Self::upright(figure, skeleton.clone(), &frames, named);
        let standing = named.map(|locals| skeleton.resting_in(locals)).unwrap_or(skeleton);
        let evidence = if named.is_some() { Evidence::Named } else { Evidence::Rest };
        // Legs that zigzag stand as they rest, and must not be straightened.
        let zigzags = |plan: &Plan| plan.floor == 0.0 && plan.legs.iter().all(|leg| leg.bones.len() > 2);
        let at_rest = body.bones.as_ref().ok().and_then(|bones| Plan::of_humanoid(&standing, bones, &frames));
        if let Some(plan) = at_rest.filter(|plan| given.is_empty() && zigzags(plan)) {
            return Self { standing, evidence, plan: Some(plan), upright: Some(body.clone().into()), ..body };
        }
        let is_surely_human =
            |bones: &Humanoid| body.has_vrm_table() || bones.sides[0].fingers.iter().any(|finger| !finger.is_empty());
        if given.is_empty() && body.bones.as_ref().is_ok_and(is_surely_human) {
            return body;
        }
        let plan = Plan::find(figure, &standing, &frames, given);
        let is_on_all_fours = |plan: &Plan| {
            let is_level = |pose: &Posture| {
                let spine = pose.span(plan.legs[plan.legs.len() - 1].bones[0], plan.legs[0].bones[0]);
                spine.normalize_or_zero().dot(plan.ground.up()).abs() < 0.6
            };
            plan.legs.len() >= 4 && frames.iter().filter(|pose| is_level(pose)).count() * 2 >= frames.len()
        };
        match plan {
            plan if body.bones.is_err() => Self { plan, ..body },
            Some(plan) if is_on_all_fours(&plan) || !given.is_empty() => Self {
                standing,
                evidence,
                bones: Err(vec!["arms".to_owned()]),
                is_vrma: false,
                plan: Some(plan),
                upright: Some(body.into()),
            },
            _ => body,
        }
    }

    /// The skeleton of a .vrma.
    pub fn of_a_vrma(standing: Skeleton) -> Self {
        let bones = Humanoid::find(&standing);
        Self { bones, standing, evidence: Evidence::Rest, is_vrma: true, plan: None, upright: None }
    }

    /// As a humanoid, if it can pass for one.
    pub fn as_upright(&self) -> &Self {
        self.upright.as_deref().filter(|_| self.bones.is_err()).unwrap_or(self)
    }

    /// `None` for a humanoid.
    pub fn creature(&self) -> Option<&Plan> {
        self.plan.as_ref().filter(|plan| !plan.is_humanoid)
    }

    fn upright(figure: &Figure, skeleton: Skeleton, frames: &[Posture], named: Option<&[Transform]>) -> Self {
        let bones = Humanoid::find(&skeleton);
        let is_vrma = figure.avatar.vrm == Some(Vrm::Animation);
        let (standing, evidence) = match (&bones, named) {
            (_, Some(locals)) => (skeleton.resting_in(locals), Evidence::Named),
            (Err(_), None) => (skeleton, Evidence::Rest),
            (_, None) if is_vrma => (figure.skeleton.clone(), Evidence::Rest),
            (Ok(body), None) => {
                let rest = Posture::at_rest(&skeleton);
                let axes = Axes::of(&rest, body, frames);
                if stands(&rest, body).is_some_and(|up| up == axes.up) {
                    (brought_home(skeleton, &rest, body, axes, frames), Evidence::Rest)
                } else if let Some(bound) = bound(figure, body, axes) {
                    (bound, Evidence::Bind)
                } else {
                    let evidence = if frames.len() > 1 { Evidence::Motion } else { Evidence::Geometry };
                    (motion::standing(&skeleton, body, axes, frames.to_vec()), evidence)
                }
            }
        };
        let bones = bones.map(|body| match body.evidence {
            humanoid::Evidence::Table(_) => {
                Humanoid { evidence: humanoid::Evidence::Table(figure.metadata.role_source), ..body }
            }
            _ => body,
        });
        let plan = bones.as_ref().ok().and_then(|body| Plan::of_humanoid(&standing, body, frames));
        Self { standing, evidence, bones, is_vrma, plan, upright: None }
    }

    /// What the body map and the standing pose were taken from, in words.
    pub fn evidence_in_words(&self) -> String {
        let bones = match self.bones.as_ref().map(|body| body.evidence) {
            Ok(humanoid::Evidence::Table(RoleSource::Vrm)) => "its VRM table",
            Ok(humanoid::Evidence::Table(RoleSource::Unity)) => "its .meta",
            Ok(humanoid::Evidence::Table(RoleSource::Layout)) => "its arrays",
            Ok(humanoid::Evidence::Names) => "their names",
            Ok(humanoid::Evidence::Shape) => "their shape",
            Err(_) if self.plan.is_some() => "their chains",
            Err(_) => "the bone map",
        };
        let pose = match self.evidence {
            Evidence::Named => "the scene",
            Evidence::Rest => "its rest pose",
            Evidence::Bind => "its bind pose",
            Evidence::Motion => "its motion",
            Evidence::Geometry => "its bones' axes",
        };
        format!("bones from {bones}, standing pose from {pose}")
    }

    pub fn has_vrm_table(&self) -> bool {
        self.bones.as_ref().is_ok_and(|body| body.evidence == humanoid::Evidence::Table(RoleSource::Vrm))
    }

    /// What had to be guessed, in words.
    pub fn guesses(&self) -> impl Iterator<Item = &'static str> {
        let by_shape = self.bones.as_ref().is_ok_and(|body| body.evidence == humanoid::Evidence::Shape);
        let pose = match self.evidence {
            Evidence::Motion => Some("standing pose from its motion"),
            Evidence::Geometry => Some("standing pose from its bones' axes"),
            _ => None,
        };
        by_shape.then_some("bones from their shape").into_iter().chain(pose)
    }
}

/// A BVH file may leave its offsets at zero, or in other units, and give the true ones in every frame.
pub fn with_bone_lengths(skeleton: &Skeleton, clips: &[&Clip]) -> Skeleton {
    let mut locals = skeleton.rest_locals();
    let keyed = clips.first().map(|clip| clip.locals(skeleton, 0.0)).unwrap_or_default();
    let lengths =
        || locals.iter().zip(&keyed).map(|(rest, keyed)| (rest.translation.length(), keyed.translation.length()));
    let unlike = lengths().filter(|(rest, keyed)| (rest - keyed).abs() > 0.3 * keyed).count();
    if unlike * 2 <= lengths().filter(|(_, keyed)| *keyed > 0.0).count() {
        return skeleton.clone();
    }
    locals.iter_mut().zip(&keyed).for_each(|(rest, keyed)| rest.translation = keyed.translation);
    skeleton.resting_in(&locals)
}

/// Enough to tell how the body moves, from all over its clips.
fn frames(skeleton: &Skeleton, clips: &[&Clip]) -> Vec<Posture> {
    const FRAMES: usize = 48;
    let clips: Vec<&&Clip> = clips.iter().filter(|clip| clip.duration > 0.1).take(FRAMES / 4).collect();
    let each = FRAMES / clips.len().max(1);
    let times = |clip: &Clip| {
        let count = each.min((clip.duration * 15.0) as usize + 4);
        (0..count).map(|frame| clip.duration * frame as f32 / count as f32).collect::<Vec<_>>()
    };
    clips
        .into_iter()
        .flat_map(|clip| {
            times(clip).into_iter().map(|time| Posture::in_clip(skeleton, Transform::IDENTITY, clip, time))
        })
        .collect()
}
