//! A blend space: clips at points along one or two parameters.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::bands::{self, Polar};
use super::{Parameter, Steps, triangles};
use crate::animation::{Clip, Looping, Skeleton};

pub const MAX_SAMPLES: usize = 96;
/// A lap of several clips is over when all of them end one, unless that takes more steps than this.
const MAX_LAP: usize = 1 << 12;

#[derive(Clone, Debug)]
pub struct Sample {
    /// With one parameter the second number is 0.
    pub at: [f64; 2],
    /// Set if it is another space, and no clip.
    pub inner: Option<Space>,
    /// Its first among the leaves of its space.
    pub leaf: usize,
}

/// A clip of a space, or of a space within it.
#[derive(Clone, Copy, Debug)]
pub struct Leaf {
    pub clip: usize,
    pub speed: f64,
    /// These two are for a free clip: a parameter that scales its speed, and how it ends if not as its space does.
    pub speed_by: Option<usize>,
    pub looping: Option<Looping>,
    /// `None` for a free clip, which runs on its own clock.
    pub steps: Option<u32>,
    /// What stands for `steps` when the space plays once: the whole clip as one step.
    pub whole: Option<u32>,
}

/// Which free samples of a space stand still.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Pause {
    /// Those with no weight.
    Unweighted,
    /// All but the ends of the stretch, or the corners of the triangle, that the parameters are in.
    Distant,
}

/// They sum to 1.
pub type Weights = [f32; MAX_SAMPLES];

#[derive(Clone, Debug)]
pub struct Space {
    pub parameters: Vec<usize>,
    pub samples: Vec<Sample>,
    /// At most [`MAX_SAMPLES`], in the order of the samples.
    pub leaves: Vec<Leaf>,
    pub pause: Option<Pause>,
    /// Of samples. With none, two parameters are weighted by direction and distance.
    pub triangles: Vec<[usize; 3]>,
    is_nested: bool,
    /// The steps in a lap; 0 if all its clips are free.
    pub lap: usize,
    /// For each row of a pose, the lanes that any of its clips has a track for.
    pub lanes: Vec<u8>,
    /// Empty with one parameter.
    polar: Vec<Polar>,
    /// The furthest sample's distance from the origin.
    reach: f64,
}

impl Space {
    /// It has from 1 to [`MAX_SAMPLES`] samples, each at a point of its own.
    pub fn new(
        parameters: Vec<usize>,
        samples: Vec<Sample>,
        leaves: Vec<Leaf>,
        skeleton: &Skeleton,
        clips: &[Arc<Clip>],
        steps: &[Steps],
    ) -> Self {
        let reach = samples.iter().map(|sample| sample.at[0].hypot(sample.at[1])).fold(f64::MIN_POSITIVE, f64::max);
        let polar = samples.iter().filter(|_| parameters.len() == 2).map(|sample| Polar::new(sample.at, reach));
        let tracks = leaves.iter().flat_map(|leaf| clips[leaf.clip].tracks());
        let counts = leaves.iter().filter_map(|leaf| Some(&steps[leaf.steps? as usize]));
        let common = |lap: usize, count: usize| (lap..=MAX_LAP).step_by(lap).find(|steps| steps % count == 0);
        Self {
            lap: counts.map(Steps::count).reduce(|lap, count| common(lap, count).unwrap_or(lap)).unwrap_or(0),
            lanes: skeleton.layout.lanes_of(tracks.map(|track| track.channel)),
            polar: polar.collect(),
            reach,
            pause: None,
            triangles: Vec::new(),
            is_nested: samples.iter().any(|sample| sample.inner.is_some()),
            parameters,
            samples,
            leaves,
        }
    }

    /// A sample's clip, or the first one of a sample that is a space.
    pub fn clip_of(&self, sample: &Sample) -> usize {
        self.leaves[sample.leaf].clip
    }

    /// Whether its leaves need clocks of their own.
    pub fn has_clocks(&self) -> bool {
        self.pause.is_some()
            || self.leaves.iter().any(|leaf| leaf.speed_by.is_some())
            || self.samples.iter().flat_map(|sample| &sample.inner).any(Self::has_clocks)
    }

    /// Whether a leaf is not paused, by this space or one within it. `weighs` is whether the space has any weight.
    pub fn runs(&self, leaf: usize, weighs: bool, parameters: &[Parameter], time: f64) -> bool {
        let index = self.samples.partition_point(|sample| sample.leaf <= leaf) - 1;
        let (sample, point) = (&self.samples[index], self.point(parameters, time));
        let weight = self.weights(point)[index];
        let runs = match self.pause {
            None => true,
            Some(Pause::Unweighted) => weighs && weight > 0.0,
            Some(Pause::Distant) if self.polar.is_empty() => {
                self.neighbours(point[0]).iter().flatten().any(|(near, _)| *near == index)
            }
            Some(Pause::Distant) if self.triangles.is_empty() => weight > 0.0,
            Some(Pause::Distant) => self.corners(point).iter().any(|(corner, _)| *corner == index),
        };
        let within = |inner: &Self| inner.runs(leaf - sample.leaf, weighs && weight > 0.0, parameters, time);
        runs && sample.inner.as_ref().is_none_or(within)
    }

    #[inline(always)]
    pub(super) fn point(&self, parameters: &[Parameter], time: f64) -> [f64; 2] {
        let mut point = [0.0; 2];
        for (value, &parameter) in point.iter_mut().zip(&self.parameters) {
            *value = parameters[parameter].value(time);
        }
        point
    }

    #[inline(always)]
    pub(super) fn leaf_weights(&self, parameters: &[Parameter], time: f64) -> Weights {
        if !self.is_nested {
            return self.weights(self.point(parameters, time));
        }
        let mut weights = [0.0; MAX_SAMPLES];
        self.share_out(1.0, parameters, time, &mut weights);
        weights
    }

    fn share_out(&self, share: f32, parameters: &[Parameter], time: f64, leaves: &mut [f32]) {
        for (sample, weight) in self.samples.iter().zip(self.weights(self.point(parameters, time))) {
            match &sample.inner {
                Some(inner) => inner.share_out(share * weight, parameters, time, &mut leaves[sample.leaf..]),
                None => leaves[sample.leaf] = share * weight,
            }
        }
    }

    /// One for each sample.
    #[inline(always)]
    pub fn weights(&self, point: [f64; 2]) -> Weights {
        let mut weights = [0.0; MAX_SAMPLES];
        if self.polar.is_empty() {
            self.weigh_along_a_line(point[0], &mut weights);
        } else if !self.triangles.is_empty() {
            self.corners(point).into_iter().for_each(|(corner, weight)| weights[corner] += weight);
        } else {
            bands::weigh(&self.polar, Polar::new(point, self.reach), &mut weights[..self.samples.len()]);
        }
        weights
    }

    fn corners(&self, point: [f64; 2]) -> [(usize, f32); 3] {
        triangles::weigh(|sample| self.samples[sample].at.into(), &self.triangles, point.into())
    }

    /// The nearest sample at or below a value and the nearest above it, each with its place.
    #[inline(always)]
    fn neighbours(&self, value: f64) -> [Option<(usize, f64)>; 2] {
        let (mut below, mut above) = (None::<(usize, f64)>, None::<(usize, f64)>);
        for (index, &Sample { at: [at, _], .. }) in self.samples.iter().enumerate() {
            if at <= value && below.is_none_or(|(_, low)| low < at) {
                below = Some((index, at));
            } else if at > value && above.is_none_or(|(_, high)| at < high) {
                above = Some((index, at));
            }
        }
        [below, above]
    }

    #[inline(always)]
    fn weigh_along_a_line(&self, value: f64, weights: &mut Weights) {
        let [below, above] = self.neighbours(value);
        match below.zip(above) {
            Some(((below, low), (above, high))) => {
                weights[above] = ((value - low) / (high - low)) as f32;
                weights[below] = 1.0 - weights[above];
            }
            None => weights[below.or(above).map_or(0, |(end, _)| end)] = 1.0,
        }
    }
}
