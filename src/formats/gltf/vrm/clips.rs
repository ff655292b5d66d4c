//! A .vrma keys each expression as the X of a node, and the gaze as the rotation of another.

use std::collections::HashSet;

use glam::{EulerRot, Vec2, Vec4};

use super::{Extension, node};
use crate::animation::{Channel, Clip, Interpolation, Property, Skeleton, Track, even_times, quat};
use crate::authoring::weights::{self, Weight};
use crate::error::Result;
use crate::formats::limits::Budget;
use crate::model::avatar::{Gaze, Vrm};

const GAZE_RATE: f32 = 30.0;
const MAX_GAZE_KEYS: f32 = 1e5;

impl Extension<'_> {
    /// Makes those keys the weights of the face.
    pub fn move_to_the_face(self, clip: &mut Clip, skeleton: &Skeleton, budget: &mut Budget) -> Result<()> {
        let Some(holder) = skeleton.face().filter(|_| self.version == Vrm::Animation) else { return Ok(()) };
        let keys =
            |entry: &serde_json::Value, property| clip.track(Channel::new(node(&entry["node"], skeleton)?, property));
        let of_expression = |(_, entry)| Some(Weight { track: keys(entry, Property::Translation)?, slot: 0 });
        let mut all: Vec<Option<Weight>> = self.expression_entries().into_iter().map(of_expression).collect();
        let looking = keys(&self.data["lookAt"], Property::Rotation);
        let used: HashSet<Channel> =
            all.iter().flatten().map(|weight| &weight.track).chain(&looking).map(|track| track.channel).collect();
        if let Some(track) = looking.map(|looking| gaze_weights(&looking, clip.duration)) {
            all.extend((0..4).map(|slot| Some(Weight { track: track.clone(), slot })));
        }
        // Any number of expressions may name one node.
        budget.spend_keys(all.iter().flatten().map(|weight| weight.track.times.len() as u64).sum())?;
        all.resize(skeleton.weight_range(holder).len(), None);
        let face = weights::tracks(holder, &all, &skeleton.nodes()[holder].morph_weights);
        *clip = clip.with_tracks(clip.tracks().filter(|track| !used.contains(&track.channel)).chain(face));
        Ok(())
    }
}

fn gaze_weights(looking: &Track, duration: f32) -> Track<'static> {
    let (mut times, is_stepped) = (looking.times.to_vec(), looking.interpolation == Interpolation::Step);
    if !is_stepped {
        times.extend(even_times(duration, GAZE_RATE.min(MAX_GAZE_KEYS / duration)));
        times.sort_by(f32::total_cmp);
        times.dedup_by(|later, earlier| *later - *earlier < 1e-5);
    }
    let weights = |&time: &f32| {
        let (yaw, pitch, _) = quat(looking.sample(time)).to_euler(EulerRot::YXZ);
        Vec4::from(Gaze::parts(Vec2::new(yaw.to_degrees(), pitch.to_degrees()))) / Gaze::FULL
    };
    let (values, interpolation) =
        (times.iter().map(weights).collect(), if is_stepped { Interpolation::Step } else { Interpolation::Linear });
    Track::new(Channel::new(0, Property::Weights(0)), interpolation, times, values)
}
