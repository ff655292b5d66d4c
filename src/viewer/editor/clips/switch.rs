//! The edits of a clip that are on or off.

use crate::library::{ClipSpec, Markers, RootEdit};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClipSwitch {
    Mirror,
    Smooth,
    FaceForward,
    OnFloor,
    LockFeet,
    FindLoop,
    CloseLoop,
    InPlace,
    RootBone,
    BakeSprings,
    LeaveOut,
}

impl ClipSwitch {
    pub fn is_a_clean_up(self) -> bool {
        matches!(self, Self::Smooth | Self::FaceForward | Self::OnFloor | Self::LockFeet | Self::FindLoop)
    }

    pub fn is_on(self, entry: &ClipSpec) -> bool {
        match self {
            Self::Mirror => entry.mirror,
            Self::Smooth => entry.smooth.is_some(),
            Self::FaceForward => entry.face_forward,
            Self::OnFloor => entry.on_floor,
            Self::LockFeet => entry.lock_feet,
            Self::FindLoop => entry.find_loop,
            Self::CloseLoop => entry.close_loop,
            Self::InPlace => entry.root_motion == Some(RootEdit::InPlace),
            Self::RootBone => entry.root_motion == Some(RootEdit::RootBone),
            Self::BakeSprings => entry.bake_springs,
            Self::LeaveOut => entry.export == Some(false),
        }
    }

    pub fn set(self, entry: &mut ClipSpec, on: bool) {
        match self {
            Self::Mirror if entry.mirror == on => {}
            Self::Mirror => {
                entry.mirror = on;
                // They start with a left foot.
                if let Some(Markers::At(markers)) = entry.markers.as_mut().filter(|markers| !markers.times().is_empty())
                {
                    if on { markers.rotate_left(1) } else { markers.rotate_right(1) }
                }
            }
            Self::Smooth => entry.smooth = on.then(|| entry.smooth.unwrap_or(ClipSpec::USUAL_HERTZ)),
            Self::FaceForward => entry.face_forward = on,
            Self::OnFloor => entry.on_floor = on,
            Self::LockFeet => entry.lock_feet = on,
            Self::FindLoop => entry.find_loop = on,
            Self::CloseLoop => entry.close_loop = on,
            Self::InPlace => entry.root_motion = on.then_some(RootEdit::InPlace),
            Self::RootBone => entry.root_motion = on.then_some(RootEdit::RootBone),
            Self::BakeSprings => entry.bake_springs = on,
            Self::LeaveOut => entry.export = on.then_some(false),
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Mirror => "Mirror",
            Self::Smooth => "Smooth",
            Self::FaceForward => "Face forward",
            Self::OnFloor => "On the floor",
            Self::LockFeet => "Lock the feet",
            Self::FindLoop => "Find the loop",
            Self::CloseLoop => "Close the loop",
            Self::InPlace => "In place",
            Self::RootBone => "Root bone",
            Self::BakeSprings => "Bake springs",
            Self::LeaveOut => "Leave out of the export",
        }
    }
}
