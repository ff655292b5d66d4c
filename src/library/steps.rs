//! Applies one entry's edits to a clip, in their order.

use glam::Vec3;

use super::edits::{ClipSpec, EditFault, EditRequest, RootEdit};
use super::pack::Pack;
use crate::animation::Clip;
use crate::authoring::cleanup::{self, Level, Walker};
use crate::authoring::edit;
use crate::authoring::gait::Gait;
use crate::error::{Error, Result, error};
use crate::formats::{Warning, WarningKind};
use crate::model::Figure;

/// Seconds by which a range may pass the clip's end, as a rounded number does.
const ROUNDING: f64 = 0.05;
const SPEEDS: std::ops::RangeInclusive<f64> = 1e-3..=1e3;
const HERTZ: std::ops::RangeInclusive<f64> = 0.1..=1e3;
const MAX_SPRING_KEYS: f64 = 2e7;
const MAX_CLEANED_KEYS: f64 = 1e8;

pub fn require(
    holds: bool,
    entry: usize,
    key: &'static str,
    message: impl FnOnce() -> String,
) -> Result<(), EditFault> {
    if holds { Ok(()) } else { Err(EditFault { entry, key, error: Error::new(message()) }) }
}

pub struct Steps<'a> {
    pub pack: &'a Pack,
    pub figure: &'a Figure,
    pub request: &'a EditRequest,
    pub entry: usize,
}

impl Steps<'_> {
    fn spec(&self) -> &ClipSpec {
        &self.request.specs[self.entry]
    }

    fn fault(&self, key: &'static str, error: Error) -> EditFault {
        EditFault { entry: self.entry, key, error }
    }

    /// Also returns the part of the source that `find_loop` has kept.
    pub fn applied_to(&self, source: &Clip) -> Result<(Clip, Option<[f64; 2]>), EditFault> {
        let (spec, skeleton, ground) = (self.spec(), &self.figure.skeleton, self.request.ground);
        let mut clip = self.retimed(source)?;
        if spec.mirror {
            clip = self.mirrored(&clip)?;
        }
        // The source's velocity says nothing of the way that a turned clip goes.
        let sides = Vec3::new(if spec.mirror { -1.0 } else { 1.0 }, 1.0, 1.0);
        let inherited = source.velocity.filter(|_| !spec.face_forward);
        let inherited = inherited.map(|velocity| velocity * sides * spec.speed.unwrap_or(1.0) as f32);
        clip.velocity = self.velocity()?.or(inherited);
        let (mut clip, found_loop) = self.cleaned(clip)?;
        if spec.close_loop {
            clip = edit::closed(skeleton, &clip, ground);
            // Leading the legs back to their first pose has moved the feet.
            clip = self.locked(clip)?;
        }
        // While the clip still travels, so that hair streams behind a run that is then made to stay in place.
        if spec.bake_springs {
            clip = self.with_springs(&clip)?;
        }
        let swaying = || spec.lock_feet.then(|| edit::swaying_in_place(skeleton, &clip, ground)).flatten();
        clip = match spec.root_motion {
            Some(RootEdit::InPlace) => swaying().unwrap_or_else(|| edit::in_place(skeleton, &clip, ground)),
            Some(RootEdit::RootBone) => edit::on_the_root_bone(self.figure, &clip, ground),
            None => clip,
        };
        clip.events = spec.keeping(found_loop).carried_events(&source.events, source.duration.into());
        if spec.from.is_some() {
            clip.name.clone_from(&spec.name);
        }
        Ok((clip, found_loop))
    }

    fn retimed(&self, source: &Clip) -> Result<Clip, EditFault> {
        let (spec, entry) = (self.spec(), self.entry);
        let mut clip = match spec.range {
            Some([from, to]) => {
                let (name, duration) = (spec.source(), f64::from(source.duration));
                require(from < to, entry, "range", || format!("the range from {from} to {to} s is empty"))?;
                require(0.0 <= from && from < duration && to <= duration + ROUNDING, entry, "range", || {
                    format!("the range from {from} to {to} s is not within {name:?}, which lasts {duration:.3} s")
                })?;
                edit::trimmed(source, from as f32, to.min(duration) as f32)
            }
            None => source.clone(),
        };
        if let Some(speed) = spec.speed {
            require(SPEEDS.contains(&speed.abs()), entry, "speed", || {
                format!("speed is {speed}, and must be from 0.001 to 1000, or the same below 0 for backwards")
            })?;
            clip = edit::at_speed(&clip, speed as f32);
        }
        Ok(clip)
    }

    fn mirrored(&self, clip: &Clip) -> Result<Clip, EditFault> {
        let lack = || self.fault("mirror", error!("the model has no left and right bones to swap"));
        let mirror = self.pack.mirror().ok_or_else(lack)?;
        let strays = mirror.strays_in(&self.figure.skeleton, clip);
        if !strays.is_empty() {
            self.warn(format!(
                "these bones lie to one side and have no partner, so a mirrored clip turns them in place: {}",
                crate::text::list(strays)
            ));
        }
        Ok(mirror.apply(&self.figure.skeleton, clip))
    }

    fn velocity(&self) -> Result<Option<Vec3>, EditFault> {
        let Some([x, z]) = self.spec().velocity else { return Ok(None) };
        let is_sound = [x, z].iter().all(|speed| speed.abs() < 1e9);
        require(is_sound, self.entry, "velocity", || format!("the velocity is [{x}, {z}], which is no speed"))?;
        Ok(Some(Vec3::X * x as f32 + Vec3::X.cross(self.request.ground.up()) * z as f32))
    }

    fn walker(&self, key: &'static str) -> Result<Walker<'_>, EditFault> {
        self.pack
            .walker()
            .ok_or_else(|| self.fault(key, error!("{key} needs a body that stands on legs, and none was found")))
    }

    fn cleaned(&self, mut clip: Clip) -> Result<(Clip, Option<[f64; 2]>), EditFault> {
        let (spec, skeleton, ground) = (self.spec(), &self.figure.skeleton, self.request.ground);
        if let Some(key) = spec.first_clean_up() {
            let keys = f64::from(clip.duration * clip.frame_rate().max(30.0)) * skeleton.len() as f64;
            require(keys < MAX_CLEANED_KEYS, self.entry, key, || "the clip is too long to clean up; trim it".into())?;
        }
        if let Some(hertz) = spec.smooth {
            require(HERTZ.contains(&hertz), self.entry, "smooth", || {
                format!("smooth is {hertz}, and must be from 0.1 to 1000 hertz; 6 suits most capture")
            })?;
            clip = cleanup::smoothed(skeleton, &clip, hertz as f32);
        }
        if spec.face_forward {
            clip = cleanup::facing_forward(skeleton, self.pack.walker(), &clip, ground);
        }
        if spec.on_floor {
            clip = cleanup::on_the_floor(self.walker("on_floor")?, &clip);
        }
        clip = self.locked(clip)?;
        let best = || cleanup::best_loops(skeleton, self.pack.walker(), &clip, ground, 1).pop();
        let Some(cleanup::Loop { span: [from, to], .. }) = spec.find_loop.then(best).flatten() else {
            return Ok((clip, None));
        };
        let found_loop = spec.range_of([from.into(), to.into()], clip.duration.into());
        clip = edit::trimmed(&clip, from, to);
        // The loop starts wherever the take had got to.
        if spec.face_forward {
            clip = cleanup::facing_forward(skeleton, self.pack.walker(), &clip, ground);
        }
        Ok((clip, Some(found_loop)))
    }

    fn locked(&self, clip: Clip) -> Result<Clip, EditFault> {
        if !self.spec().lock_feet {
            return Ok(clip);
        }
        let level = if self.spec().on_floor { Level::Floor } else { Level::Own };
        let locked = cleanup::with_locked_feet(self.walker("lock_feet")?, &clip, level);
        if let Some(slide) = locked.slide.map(crate::text::distance) {
            self.warn(format!("a foot of {:?} still slides by {slide}, as its leg cannot hold it", self.spec().name));
        }
        Ok(locked.clip)
    }

    fn warn(&self, text: String) {
        let file = self.pack.files[0].path.clone();
        self.pack.note(Warning { kind: WarningKind::Skipped, file, text, subject: String::new() });
    }

    fn with_springs(&self, clip: &Clip) -> Result<Clip, EditFault> {
        let (skeleton, ground, springs) =
            (&self.figure.skeleton, self.request.ground, self.request.springs_of(self.figure));
        require(!springs.is_empty(), self.entry, "bake_springs", || {
            "the model has no springs; add an [[actor.spring]]".into()
        })?;
        require(edit::spring_keys(clip, springs) < MAX_SPRING_KEYS, self.entry, "bake_springs", || {
            format!("baking would make over {MAX_SPRING_KEYS} keys; trim the clip")
        })?;
        let glide = || Gait::measure(skeleton, self.pack.feet(), clip, ground).glide;
        let glide = if self.request.bakes_driven { glide() } else { Vec3::ZERO };
        Ok(edit::with_springs(skeleton, clip, springs, edit::Baking { ground, glide, loops: self.spec().looping }))
    }
}
