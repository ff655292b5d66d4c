//! An actor's markers and parameters, from their names to what the mixer reads.

use glam::DVec2;

use super::Actor;
use crate::animation::locomotion::{Parameter, Steps};
use crate::animation::{Looping, Source, Timing};
use crate::authoring::gait::Gait;
use crate::error::{Result, ensure};
use crate::library::{ClipId, Markers};
use crate::scene::file::pairing::{self, Role};
use crate::scene::file::toml_file::{Fault, Under};
use crate::scene::file::{ActorSpec, Cue};
use crate::text;

impl Actor {
    pub(super) fn add_locomotion(&mut self, spec: &ActorSpec) -> Result<(), Fault> {
        for (index, (_, edited)) in self.model.clone().edits.all().enumerate() {
            if let Some(markers) = &edited.markers {
                let clip =
                    self.clips.add(self.model.clip(edited.id).under("name").under(index).under("clip")?, &self.model);
                let markers = match markers {
                    Markers::Footfalls => self.gait(clip).markers.clone(),
                    Markers::At(times) => times.clone(),
                };
                self.set_markers(clip, &markers).under("markers").under(index).under("clip")?;
            }
        }
        if !spec.spaces.is_empty() {
            self.names.get_or_insert_default().space_specs.clone_from(&spec.spaces);
        }
        for (index, space) in spec.spaces.iter().enumerate() {
            self.add_space(space).under(index).under("space")?;
        }
        spec.mixing_parameters().for_each(|name| _ = self.parameter_named(name));
        for (name, &value) in &spec.parameters {
            if !spec.machines.is_empty() {
                self.parameter_named(name);
            }
            let parameter = self.find_parameter(name).under(name).under("parameters")?;
            self.locomotion.parameters[parameter] = Parameter::new(value);
        }
        let triggers = spec.machines.iter().flat_map(|machine| &machine.triggers);
        for name in
            spec.drive.values().filter(|name| !name.is_empty() && triggers.clone().all(|trigger| trigger != *name))
        {
            self.find_parameter(name).under("drive")?;
        }
        if !spec.drive.is_empty() {
            self.names.get_or_insert_default().pairs.clone_from(&spec.drive);
        }
        Ok(())
    }

    /// The parameter that driving sets in this role.
    pub fn paired(&self, role: Role) -> Option<&String> {
        let names = self.names.as_ref()?;
        pairing::paired(role, &names.pairs, names.parameters.iter())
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

    /// Adds it if it is new.
    pub(super) fn parameter_named(&mut self, name: &str) -> usize {
        let names = &mut self.names.get_or_insert_default().parameters;
        names.iter().position(|known| known == name).unwrap_or_else(|| {
            names.push(name.into());
            self.locomotion.parameters.push(Parameter::default());
            names.len() - 1
        })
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
            .or_else(|| self.model.feet().and_then(|_| self.gait(clip).default_markers.as_deref()))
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

    /// Along X and Z, with the model stood upright.
    pub fn ground_velocity(&self, clip: usize) -> DVec2 {
        self.up.on_the_ground(self.gait(clip).velocity)
    }

    /// The cue's names have been checked.
    pub(super) fn steer(&mut self, cue: &Cue) {
        let (at, fade) = (cue.at.unwrap_or(0.0), cue.fade.unwrap_or(0.0));
        for (name, &value) in &cue.set {
            self.set_parameter(name, at, fade, value);
        }
        if let Some(degrees) = cue.heading {
            self.locomotion.heading.set(at, fade, degrees.to_radians());
        }
        self.unplanned_from = self.unplanned_from.min(at);
    }

    /// If it has one of this name.
    pub(super) fn set_parameter(&mut self, name: &str, at: f64, fade: f64, value: f64) {
        let index = self.parameter_names().iter().position(|known| known == name);
        if index.is_some_and(|index| self.locomotion.parameters[index].set(at, fade, value)) {
            self.layers.iter_mut().for_each(|layer| layer.outdate(at));
        }
    }
}
