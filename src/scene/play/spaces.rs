//! From a blend space's spec, with its names and its numbers checked, to what the mixer reads.

use glam::DVec2;

use super::Actor;
use crate::animation::Timing;
use crate::animation::locomotion::{Leaf, MAX_SAMPLES, Sample, Space, Steps};
use crate::scene::file::toml_file::{Fault, Under, require};
use crate::scene::file::{self, SampleSpec};
use crate::text;

const MAX_DEPTH: usize = 8;

impl Actor {
    pub(super) fn add_space(&mut self, spec: &file::Space) -> Result<(), Fault> {
        let name = &spec.name;
        require(!name.is_empty(), "name", "a space needs a name")?;
        require(!self.space_names().contains(name), "name", format_args!("two spaces are named {name:?}"))?;
        let space = self.space_of(spec, 0)?;
        self.locomotion.spaces.push(space);
        let names = self.names.get_or_insert_default();
        names.spaces.push(name.clone());
        if !names.space_specs.contains(spec) {
            names.space_specs.push(spec.clone());
        }
        Ok(())
    }

    /// The name of its clip, or of the space that it is.
    pub fn sample_name(&self, space: usize, sample: usize) -> &str {
        let (own, name) = (&self.locomotion.spaces[space], &self.space_names()[space]);
        let spec = self.names.iter().flat_map(|names| &names.space_specs).find(|spec| spec.name == *name);
        match spec.filter(|_| own.samples[sample].inner.is_some()) {
            Some(spec) => &spec.samples[sample].clip,
            None => &self.clips[own.clip_of(&own.samples[sample])].name,
        }
    }

    fn space_of(&mut self, spec: &file::Space, depth: usize) -> Result<Space, Fault> {
        let (name, axes) = (&spec.name, &spec.parameters);
        let has_axes = axes.len() == 1 || (axes.len() == 2 && axes[0] != axes[1]);
        require(has_axes, "parameters", format_args!("the space {name:?} needs one parameter, or two different ones"))?;
        require(!spec.samples.is_empty(), "samples", format_args!("the space {name:?} has no samples"))?;
        let (mut samples, mut leaves) = (Vec::new(), Vec::new());
        for (index, sample) in spec.samples.iter().enumerate() {
            let count = spec.samples.len().max(leaves.len());
            require(
                count <= MAX_SAMPLES,
                "samples",
                format_args!("{count} samples are past the limit of {MAX_SAMPLES}"),
            )?;
            samples.push(self.sample_of(sample, spec, depth, &mut leaves).under(index).under("samples")?);
        }
        let count = leaves.len();
        require(count <= MAX_SAMPLES, "samples", format_args!("{count} samples are past the limit of {MAX_SAMPLES}"))?;
        if let Some([first, second]) = coinciding(&samples.iter().map(|sample| sample.at).collect::<Vec<_>>()) {
            let (one, other) = (&spec.samples[first], &spec.samples[second]);
            let advice = if one.at.is_some() && other.at.is_some() { "" } else { "; place one with `at`" };
            let point = samples[second].at.map(|number| (number * 1e3).round() / 1e3);
            let message =
                format!("{:?} and {:?} are at one point, {:?}{advice}", one.clip, other.clip, &point[..axes.len()]);
            return Err(Fault::new(&format!("samples.{second}"), message));
        }
        let parameters = axes.iter().map(|axis| self.parameter_named(axis)).collect();
        let is_sound = |&[a, b, c]: &[usize; 3]| a != b && b != c && c != a && a.max(b).max(c) < samples.len();
        let are_sound = spec.triangles.iter().all(|corners| axes.len() == 2 && is_sound(corners));
        require(are_sound, "triangles", "a triangle joins three samples of a space of two parameters, counted from 0")?;
        let skeleton = &self.model.figure.skeleton;
        let mut space = Space::new(parameters, samples, leaves, skeleton, &self.clips, &self.locomotion.steps);
        space.pause = spec.pause;
        space.triangles.clone_from(&spec.triangles);
        Ok(space)
    }

    /// Also adds its clips to `leaves`.
    fn sample_of(
        &mut self,
        spec: &SampleSpec,
        space: &file::Space,
        depth: usize,
        leaves: &mut Vec<Leaf>,
    ) -> Result<Sample, Fault> {
        let (axes, speed, leaf) = (space.parameters.len(), spec.speed.unwrap_or(1.0), leaves.len());
        require((1e-3..=1e3).contains(&speed.abs()), "speed", "speed must be from 0.001 to 1000, or the same below 0")?;
        let inner = self.inner_space(spec, space, depth).under("clip")?;
        match &inner {
            Some(inner) => leaves.extend(inner.leaves.iter().map(|leaf| Leaf { speed: leaf.speed * speed, ..*leaf })),
            None => leaves.push(self.leaf_of(&spec.clip, speed).under("clip")?),
        }
        let speed_by = spec.speed_by.as_ref().map(|name| self.parameter_named(name));
        for own in leaves[leaf..].iter_mut().filter(|_| speed_by.is_some() || spec.looping.is_some()) {
            let key = if speed_by.is_some() { "speed_by" } else { "loop" };
            require(own.whole.is_none(), key, format_args!("{key} is for a clip that keeps no step: markers = []"))?;
            require(speed_by.and(own.speed_by).is_none(), key, "a sample within this one has a speed_by already")?;
            (own.speed_by, own.looping) = (own.speed_by.or(speed_by), own.looping.or(spec.looping));
        }
        let at = match &spec.at {
            Some(at) => {
                let fits = at.len() == axes && at.iter().all(|number| (*number as f32).is_finite());
                require(fits, "at", format_args!("at needs {}, one for each parameter", text::count(axes, "number")))?;
                [at[0], at.get(1).copied().unwrap_or(0.0)]
            }
            None if inner.is_some() => return Err(Fault::new("clip", "a sample that is a space needs `at`")),
            None if axes == 1 => [self.ground_velocity(leaves[leaf].clip).length() * speed.abs(), 0.0],
            None => (self.ground_velocity(leaves[leaf].clip) * speed).into(),
        };
        Ok(Sample { at, inner, leaf })
    }

    /// A clip wins over a space of its name here, so that a space may be named after one of its clips.
    fn inner_space(&mut self, sample: &SampleSpec, outer: &file::Space, depth: usize) -> Result<Option<Space>, Fault> {
        let mut specs = self.names.iter().flat_map(|names| &names.space_specs);
        let spec = specs.find(|spec| spec.name == sample.clip).cloned();
        let Some(spec) = spec.filter(|_| self.clips.index_of(&sample.clip, &self.model).is_err()) else {
            return Ok(None);
        };
        if depth >= MAX_DEPTH {
            return Err(Fault::new(
                "",
                format!("the space {:?} holds itself, or lies more than {MAX_DEPTH} deep", outer.name),
            ));
        }
        // Its faults are at its own keys, not below this one.
        Ok(Some(self.space_of(&spec, depth + 1).map_err(crate::error::Error::from)?))
    }

    fn leaf_of(&mut self, name: &str, speed: f64) -> crate::error::Result<Leaf> {
        let clip = self.clips.index_of(name, &self.model)?;
        let timing = Timing::looped(self.clips[clip].duration);
        let is_free = self.given_markers(self.clips.found(clip).id).is_some_and(<[f64]>::is_empty);
        let whole =
            Steps::new(&[0.0], timing.length).filter(|_| !is_free).map(|steps| self.locomotion.add_steps(steps));
        Ok(Leaf { clip, speed, speed_by: None, looping: None, steps: self.steps_of(clip, &timing), whole })
    }
}

/// The first two points that are too close to tell apart.
fn coinciding(points: &[[f64; 2]]) -> Option<[usize; 2]> {
    let point = |index: usize| DVec2::from(points[index]);
    let reach = (0..points.len()).map(|index| point(index).distance(point(0))).fold(0.0, f64::max);
    let mut pairs = (0..points.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    pairs.find(|&[first, second]| point(first).distance(point(second)) <= 1e-5 * reach)
}
