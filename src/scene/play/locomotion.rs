//! An actor's markers, spaces and parameters, from their names to what the mixer reads.

use glam::DVec2;

use super::Actor;
use crate::animation::locomotion::{MAX_SAMPLES, Parameter, Sample, Space, Steps};
use crate::animation::{Looping, Source, Timing};
use crate::authoring::gait::Gait;
use crate::error::{Result, ensure};
use crate::library::ClipId;
use crate::scene::file::toml_file::{Fault, Under, require};
use crate::scene::file::{self, ActorSpec, Cue, SampleSpec};
use crate::text;

impl Actor {
    pub(super) fn add_locomotion(&mut self, spec: &ActorSpec) -> Result<(), Fault> {
        for (index, (_, edited)) in self.model.clone().edits.all().enumerate() {
            if let Some(markers) = &edited.markers {
                let clip =
                    self.clips.add(self.model.clip(edited.id).under("name").under(index).under("clip")?, &self.model);
                self.set_markers(clip, markers).under("markers").under(index).under("clip")?;
            }
        }
        for (index, space) in spec.spaces.iter().enumerate() {
            self.add_space(space).under(index).under("space")?;
        }
        for (name, &value) in &spec.parameters {
            let parameter = self.find_parameter(name).under(name).under("parameters")?;
            self.locomotion.parameters[parameter] = Parameter::new(value);
        }
        Ok(())
    }

    pub fn space_names(&self) -> &[String] {
        self.names.as_ref().map_or(&[], |names| &names.spaces)
    }

    pub fn parameter_names(&self) -> &[String] {
        self.names.as_ref().map_or(&[], |names| &names.parameters)
    }

    pub fn find_parameter(&self, name: &str) -> Result<usize> {
        text::position("parameter", name, self.parameter_names().iter().map(String::as_str))
    }

    /// A space wins over a clip of its name.
    pub(super) fn find_source(&mut self, name: &str) -> Result<Source> {
        if let Some(space) = self.space_names().iter().position(|known| known == name) {
            return Ok(Source::Space(space));
        }
        let clip = self.clips.index_of(name, &self.model);
        let is_near = |space: &&String| strsim::damerau_levenshtein(&space.to_lowercase(), &name.to_lowercase()) < 3;
        match self.space_names().iter().find(|space| clip.is_err() && is_near(space)) {
            Some(space) => Err(text::unknown("clip or space", name, [space.as_str()])),
            None => clip.map(Source::Clip),
        }
    }

    pub fn gait(&self, clip: usize) -> &Gait {
        self.model.gait_of(self.clips.found(clip), self.up.ground())
    }

    /// Those that the user has given.
    pub fn given_markers(&self, clip: ClipId) -> Option<&[f64]> {
        self.names.as_ref()?.markers.iter().find(|(id, _)| *id == clip).map(|(_, markers)| &markers[..])
    }

    /// The user's, or else a humanoid's footfalls; `None` for another model.
    pub fn markers(&self, clip: usize) -> Option<&[f64]> {
        self.given_markers(self.clips.found(clip).id)
            .or_else(|| self.model.feet().map(|_| &self.gait(clip).markers[..]))
    }

    pub(super) fn set_markers(&mut self, clip: usize, markers: &[f64]) -> Result<()> {
        let (name, duration) = (&self.clips[clip].name, f64::from(self.clips[clip].duration));
        if let Some(marker) = markers.iter().find(|marker| !(0.0..=duration + 1e-4).contains(*marker)) {
            crate::error::bail!("a marker is at {marker} s, and {name:?} lasts {duration:.3} s");
        }
        ensure!(
            markers.is_empty() || Steps::new(markers, duration).is_some(),
            "the markers of {name:?} are out of order; list them as they play, wrapping past the end once at most"
        );
        let (id, known) = (self.clips.found(clip).id, &mut self.names.get_or_insert_default().markers);
        known.retain(|(other, _)| *other != id);
        known.push((id, markers.into()));
        Ok(())
    }

    /// `None` if a play of the clip with this timing is free.
    pub(super) fn steps_of(&mut self, clip: usize, timing: &Timing) -> Option<u32> {
        if timing.speed == 0.0 || timing.looping == Looping::PingPong {
            return None;
        }
        let markers: Vec<f64> = match self.markers(clip) {
            Some(markers) => {
                let within = markers.iter().map(|marker| marker - timing.from);
                within.filter(|marker| (0.0..=timing.length + 1e-4).contains(marker)).collect()
            }
            None => (timing.looping == Looping::Loop).then_some(0.0).into_iter().collect(),
        };
        Some(self.locomotion.add_steps(Steps::new(&markers, timing.length)?))
    }

    pub(super) fn add_space(&mut self, spec: &file::Space) -> Result<(), Fault> {
        let (name, axes, count) = (&spec.name, &spec.parameters, spec.samples.len());
        require(!name.is_empty(), "name", "a space needs a name")?;
        require(!self.space_names().contains(name), "name", format_args!("two spaces are named {name:?}"))?;
        let has_axes = axes.len() == 1 || (axes.len() == 2 && axes[0] != axes[1]);
        require(has_axes, "parameters", format_args!("the space {name:?} needs one parameter, or two different ones"))?;
        require(count > 0, "samples", format_args!("the space {name:?} has no samples"))?;
        require(count <= MAX_SAMPLES, "samples", format_args!("{count} samples are past the limit of {MAX_SAMPLES}"))?;
        let mut samples: Vec<Sample> = Vec::new();
        for (index, sample) in spec.samples.iter().enumerate() {
            samples.push(self.sample_of(sample, axes.len()).under(index).under("samples")?);
        }
        if let Some([first, second]) = coinciding(&samples.iter().map(|sample| sample.at).collect::<Vec<_>>()) {
            let (one, other) = (&spec.samples[first], &spec.samples[second]);
            let advice = if one.at.is_some() && other.at.is_some() { "" } else { "; place one with `at`" };
            let point = samples[second].at.map(|number| (number * 1e3).round() / 1e3);
            let message =
                format!("{:?} and {:?} are at one point, {:?}{advice}", one.clip, other.clip, &point[..axes.len()]);
            return Err(Fault::new(&format!("samples.{second}"), message));
        }

        let names = self.names.get_or_insert_default();
        let mut index_of = |axis: &String| {
            names.parameters.iter().position(|known| known == axis).unwrap_or_else(|| {
                names.parameters.push(axis.clone());
                self.locomotion.parameters.push(Parameter::default());
                names.parameters.len() - 1
            })
        };
        let parameters = axes.iter().map(&mut index_of).collect();
        names.spaces.push(name.clone());
        let space = Space::new(parameters, samples, &self.model.figure.skeleton, &self.clips, &self.locomotion.steps);
        self.locomotion.spaces.push(space);
        Ok(())
    }

    fn sample_of(&mut self, spec: &SampleSpec, axes: usize) -> Result<Sample, Fault> {
        let clip = self.clips.index_of(&spec.clip, &self.model).under("clip")?;
        let at = match &spec.at {
            Some(at) => {
                let fits = at.len() == axes && at.iter().all(|number| (*number as f32).is_finite());
                require(fits, "at", format_args!("at needs {}, one for each parameter", text::count(axes, "number")))?;
                [at[0], at.get(1).copied().unwrap_or(0.0)]
            }
            None if axes == 1 => [self.ground_velocity(clip).length(), 0.0],
            None => self.ground_velocity(clip).into(),
        };
        Ok(Sample { clip, steps: self.steps_of(clip, &Timing::looped(self.clips[clip].duration)), at })
    }

    /// Along X and Z, with the model stood upright.
    pub fn ground_velocity(&self, clip: usize) -> DVec2 {
        self.up.on_the_ground(self.gait(clip).velocity)
    }

    /// The cue's names have been checked.
    pub(super) fn steer(&mut self, cue: &Cue) {
        let (at, fade) = (cue.at.unwrap_or(0.0), cue.fade.unwrap_or(0.0));
        for (name, &value) in &cue.set {
            if self.find_parameter(name).is_ok_and(|index| self.locomotion.parameters[index].set(at, fade, value)) {
                self.layers.iter_mut().for_each(|layer| layer.outdate(at));
            }
        }
        if let Some(degrees) = cue.heading {
            self.locomotion.heading.set(at, fade, degrees.to_radians());
        }
        self.unplanned_from = self.unplanned_from.min(at);
    }
}

/// The first two points that are too close to tell apart.
fn coinciding(points: &[[f64; 2]]) -> Option<[usize; 2]> {
    let point = |index: usize| DVec2::from(points[index]);
    let reach = (0..points.len()).map(|index| point(index).distance(point(0))).fold(0.0, f64::max);
    let mut pairs = (0..points.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    pairs.find(|&[first, second]| point(first).distance(point(second)) <= 1e-5 * reach)
}
