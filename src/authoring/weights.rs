//! Makes a node's morph tracks, which hold four weights each, out of single weights.

use glam::Vec4;

use crate::animation::{Channel, Clip, Interpolation, Property, Track};

/// One of the four numbers of a track.
#[derive(Clone)]
pub struct Weight<'a> {
    pub track: Track<'a>,
    pub slot: usize,
}

impl<'a> Weight<'a> {
    /// Of a node's morph target; `None` if the clip does not key it.
    pub fn of(clip: &'a Clip, node: usize, target: usize) -> Option<Self> {
        Some(Self { track: clip.track(Channel::new(node, Property::Weights((target / 4) as u16)))?, slot: target % 4 })
    }

    pub fn moves(&self) -> bool {
        (1..self.track.times.len()).any(|key| (self.track.key(key) - self.track.key(0))[self.slot].abs() > 1e-4)
    }
}

/// One track for each four of the node's targets of which any is keyed. The others stay at `rest`.
pub fn tracks(node: usize, weights: &[Option<Weight>], rest: &[f32]) -> Vec<Track<'static>> {
    let groups =
        weights.chunks(4).zip(rest.chunks(4)).zip(0..).filter(|((four, _), _)| four.iter().any(Option::is_some));
    groups.map(|((four, rest), group)| joined(Channel::new(node, Property::Weights(group)), four, rest)).collect()
}

fn joined(channel: Channel, four: &[Option<Weight>], rest: &[f32]) -> Track<'static> {
    let value = |of: &dyn Fn(&Track) -> Vec4, unkeyed: f32| {
        let mut value = Vec4::ZERO;
        for (slot, (weight, rest)) in four.iter().zip(rest).enumerate() {
            value[slot] = weight.as_ref().map_or(rest * unkeyed, |weight| of(&weight.track)[weight.slot]);
        }
        value
    };
    let moving: Vec<&Track> =
        four.iter().flatten().map(|weight| &weight.track).filter(|track| track.times.len() > 1).collect();
    let Some(lead) = moving.first() else { return Track::constant(channel, value(&|track| track.key(0), 1.0)) };
    if moving.iter().all(|track| track.times == lead.times && track.interpolation == lead.interpolation) {
        let copied = (0..lead.values.len()).map(|index| {
            // A weight that stands still has no slope.
            let still = if lead.interpolation == Interpolation::Cubic && index % 3 != 1 { 0.0 } else { 1.0 };
            value(&|track| if track.times.len() > 1 { track.values[index] } else { track.key(0) * still }, still)
        });
        return Track::new(channel, lead.interpolation, lead.times.to_vec(), copied.collect());
    }
    let mut times: Vec<f32> = moving.iter().flat_map(|track| track.linear_times(0.0)).collect();
    times.sort_by(f32::total_cmp);
    times.dedup();
    let values = times.iter().map(|&time| value(&|track| track.sample(time), 1.0)).collect();
    Track::new(channel, Interpolation::Linear, times, values)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::translation;

    #[test]
    fn weights_with_keys_of_their_own_keep_their_curves_and_the_others_rest() {
        let weight =
            |interpolation, keys: &[(f32, f32)]| Some(Weight { track: translation(interpolation, keys), slot: 0 });
        let ramp = weight(Interpolation::Linear, &[(0.0, 0.0), (2.0, 1.0)]);
        let step = weight(Interpolation::Step, &[(0.0, 0.0), (1.0, 1.0)]);
        let made = tracks(0, &[ramp, None, step, None, None], &[0.0, 0.25, 0.0, 0.0, 0.0]);
        assert_eq!(made.len(), 1);
        assert!(made[0].sample(0.9).abs_diff_eq(Vec4::new(0.45, 0.25, 0.0, 0.0), 1e-6));
        assert!(made[0].sample(1.0).abs_diff_eq(Vec4::new(0.5, 0.25, 1.0, 0.0), 1e-6));
    }
}
