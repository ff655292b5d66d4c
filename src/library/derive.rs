//! Checks a scene's clip entries, and makes their clips.

use std::sync::Arc;

use glam::Vec3;

use super::clip_file::{ClipId, Found, Loaded};
use super::edits::{ClipSpec, EditFault, EditRequest, Edited, Edits, RootEdit};
use super::pack::Pack;
use super::{Listing, Model};
use crate::animation::Clip;
use crate::animation::springs::Springs;
use crate::authoring::edit;
use crate::authoring::gait::Gait;
use crate::error::{Error, Result, error};
use crate::formats::{Warning, WarningKind};

/// Seconds by which a range may pass the clip's end, as a rounded number does.
const ROUNDING: f64 = 0.05;
const SPEEDS: std::ops::RangeInclusive<f64> = 1e-3..=1e3;

const MAX_SPRING_KEYS: f64 = 2e7;

struct Maker<'a> {
    /// With the edits from before, which need not be made again.
    model: &'a Model,
    pack: &'a Pack,
    request: &'a EditRequest,
    entries: Vec<Option<Edited>>,
}

fn require(holds: bool, entry: usize, key: &'static str, message: impl FnOnce() -> String) -> Result<(), EditFault> {
    if holds { Ok(()) } else { Err(EditFault { entry, key, error: Error::new(message()) }) }
}

impl Model {
    /// A VRM's, and the scene's.
    pub(crate) fn springs(&self) -> &Arc<Springs> {
        self.edits.request.springs.as_ref().unwrap_or(&self.figure.avatar.springs)
    }

    /// The same files with these edits in place of its own.
    pub(crate) fn edited(self: &Arc<Self>, request: EditRequest) -> Result<Arc<Self>, EditFault> {
        if self.edits.is_for(&request) {
            return Ok(self.clone());
        }
        Ok(Arc::new(self.with_edits(Edits::new(self, request)?)))
    }
}

impl Edits {
    fn new(model: &Model, request: EditRequest) -> Result<Self, EditFault> {
        check_names(&model.pack, &request.specs)?;
        let mut maker = Maker { model, pack: &model.pack, request: &request, entries: vec![None; request.specs.len()] };
        // Annotations first, as a new clip takes markers from them.
        let mut order: Vec<usize> = (0..request.specs.len()).collect();
        order.sort_by_key(|&entry| request.specs[entry].from.is_some());
        for entry in order {
            for entry in maker.unmade_sources(entry)?.into_iter().rev() {
                maker.entries[entry] = Some(maker.make(entry)?);
            }
        }
        Ok(Self { entries: maker.entries.into_iter().flatten().collect(), request })
    }
}

fn check_names(pack: &Pack, specs: &[ClipSpec]) -> Result<(), EditFault> {
    let listing = specs.iter().any(|spec| spec.from.is_some()).then(|| Listing::new(pack));
    for (entry, spec @ ClipSpec { name, .. }) in specs.iter().enumerate() {
        require(spec.from.as_ref() != Some(name), entry, "from", || {
            format!("the clip {name:?} is made from itself; leave out `from` to change it in place")
        })?;
        require(!name.trim().is_empty(), entry, "name", || "a clip needs a name".into())?;
        require(spec.from.is_some() || !spec.replace, entry, "replace", || "replace needs from".into())?;
        let is_repeated = specs[..entry].iter().any(|earlier| earlier.name == *name);
        require(!is_repeated, entry, "name", || format!("the name {name:?} is taken: it has an earlier entry"))?;
        let is_a_file_s =
            spec.from.is_some() && listing.iter().flat_map(|listing| &listing.entries).any(|clip| clip.name == *name);
        require(!is_a_file_s, entry, "name", || format!("the name {name:?} is taken by a clip of the files"))?;
    }
    Ok(())
}

impl Maker<'_> {
    /// The entry that makes the new clip that this one is made from.
    fn parent(&self, entry: usize) -> Option<usize> {
        let from = self.request.specs[entry].from.as_ref()?;
        self.request.specs.iter().position(|spec| spec.from.is_some() && spec.name == *from)
    }

    /// The entry, its source and so on, as far as they have not been made.
    fn unmade_sources(&self, entry: usize) -> Result<Vec<usize>, EditFault> {
        let (mut chain, mut next) = (Vec::new(), Some(entry));
        while let Some(link) = next.filter(|&link| self.entries[link].is_none()) {
            require(!chain.contains(&link), link, "from", || {
                let round = chain.iter().skip_while(|&&earlier| earlier != link).chain([&link]);
                let names: Vec<&str> = round.map(|&link| self.request.specs[link].name.as_str()).collect();
                format!("the clip {:?} is made from itself: {}", names[0], names.join(" ← "))
            })?;
            chain.push(link);
            next = self.parent(link);
        }
        Ok(chain)
    }

    fn make(&self, entry: usize) -> Result<Edited, EditFault> {
        let spec = &self.request.specs[entry];
        let at = |key: &'static str| move |error: Error| EditFault { entry, key, error };
        let key = if spec.from.is_some() { "from" } else { "name" };
        let parent = self.parent(entry).and_then(|parent| self.entries[parent].as_ref());
        let tied_to = self.request.files.get(spec.source()).map(String::as_str);
        let source = parent
            .map_or_else(|| self.pack.look_up(spec.source(), tied_to), |parent| Ok(parent.id))
            .map_err(at(key))?;
        let id = if spec.from.is_some() { ClipId::derived(source.file, entry) } else { source };
        let earlier = |id: ClipId| {
            self.request.specs.iter().zip(&self.entries).find_map(|(spec, edited)| {
                edited.as_ref().filter(|edited| edited.id == id).map(|edited| (spec, edited))
            })
        };
        require(earlier(id).is_none(), entry, "name", || format!("the clip {:?} has two entries", spec.name))?;
        if !spec.makes_a_clip() {
            return Ok(Edited { id, source, made: None, markers: spec.markers.clone(), events: spec.events.clone() });
        }

        let found = parent.and_then(|parent| Some(parent.made.as_ref()?[1].clone()));
        let found = found.map_or_else(|| self.pack.found(source), Ok).map_err(at(key))?;
        let known = self.model.edits.all().find_map(|(old, edited)| {
            let [was, result] =
                edited.made.as_ref().filter(|_| self.model.edits.request.ground == self.request.ground)?;
            let is_same =
                Arc::ptr_eq(was.clip(), found.clip()) && old.name == spec.name && old.key_edits() == spec.key_edits();
            let (then, now) = (&self.model.edits.request, self.request);
            let swings_alike =
                !spec.bake_springs || (then.springs == now.springs && then.bakes_driven == now.bakes_driven);
            (is_same && swings_alike).then(|| result.file.clone())
        });
        let file = known
            .map_or_else(|| self.edited(entry, found.clip()).map(|clip| Arc::new(Loaded::of_an_edit(clip))), Ok)?;
        // The markers of a file's clip that is changed in place are not those of the clip as the file has it.
        let of_source = earlier(source).filter(|(own, _)| own.from.is_some() || !own.changes_keys());
        let inherited = of_source
            .and_then(|(_, edited)| Some(spec.carried(edited.markers.as_ref()?, found.clip().duration.into())));
        let events = of_source
            .and_then(|(_, edited)| Some(spec.carried_events(edited.events.as_ref()?, found.clip().duration.into())));
        Ok(Edited {
            id,
            source,
            markers: spec.markers.clone().or(inherited),
            events: spec.events.clone().or(events),
            made: Some([found, Found { id, file }]),
        })
    }

    fn edited(&self, entry: usize, source: &Clip) -> Result<Clip, EditFault> {
        let (spec, figure, ground) = (&self.request.specs[entry], &self.model.figure, self.request.ground);
        let mut clip = source.clone();
        if let Some([from, to]) = spec.range {
            let (name, duration) = (spec.source(), f64::from(source.duration));
            require(from < to, entry, "range", || format!("the range from {from} to {to} s is empty"))?;
            require(0.0 <= from && from < duration && to <= duration + ROUNDING, entry, "range", || {
                format!("the range from {from} to {to} s is not within {name:?}, which lasts {duration:.3} s")
            })?;
            clip = edit::trimmed(&clip, from as f32, to.min(duration) as f32);
        }
        if let Some(speed) = spec.speed {
            require(SPEEDS.contains(&speed.abs()), entry, "speed", || {
                format!("speed is {speed}, and must be from 0.001 to 1000, or the same below 0 for backwards")
            })?;
            clip = edit::at_speed(&clip, speed as f32);
        }
        if spec.mirror {
            let error =
                || EditFault { entry, key: "mirror", error: error!("the model has no left and right bones to swap") };
            let mirror = self.pack.mirror().ok_or_else(error)?;
            let strays = mirror.strays_in(&figure.skeleton, &clip);
            if !strays.is_empty() {
                let text = format!(
                    "these bones lie to one side and have no partner, so a mirrored clip turns them in place: {}",
                    crate::text::list(strays)
                );
                self.pack.note(Warning {
                    kind: WarningKind::Skipped,
                    file: self.pack.files[0].path.clone(),
                    text,
                    subject: String::new(),
                });
            }
            clip = mirror.apply(&figure.skeleton, &clip);
        }
        if spec.close_loop {
            clip = edit::closed(&figure.skeleton, &clip, ground);
        }
        if let Some([x, z]) = spec.velocity {
            let is_sound = [x, z].iter().all(|speed| speed.abs() < 1e9);
            require(is_sound, entry, "velocity", || format!("the velocity is [{x}, {z}], which is no speed"))?;
        }
        let given = |[x, z]: [f64; 2]| Vec3::X * x as f32 + Vec3::X.cross(ground.up()) * z as f32;
        let sides = Vec3::new(if spec.mirror { -1.0 } else { 1.0 }, 1.0, 1.0);
        let inherited = source.velocity.map(|velocity| velocity * sides * spec.speed.unwrap_or(1.0) as f32);
        clip.velocity = spec.velocity.map(given).or(inherited);
        // While the clip still travels, so that hair streams behind a run that is then made to stay in place.
        if spec.bake_springs {
            let springs = self.request.springs.as_ref().unwrap_or(&figure.avatar.springs);
            require(!springs.is_empty(), entry, "bake_springs", || {
                "the model has no springs; add an [[actor.spring]]".into()
            })?;
            require(edit::spring_keys(&clip, springs) < MAX_SPRING_KEYS, entry, "bake_springs", || {
                format!("baking would make over {MAX_SPRING_KEYS} keys; trim the clip")
            })?;
            let glide = || Gait::measure(&figure.skeleton, self.pack.feet(), &clip, ground).glide;
            let glide = if self.request.bakes_driven { glide() } else { Vec3::ZERO };
            let baking = edit::Baking { ground, glide, loops: spec.looping };
            clip = edit::with_springs(&figure.skeleton, &clip, springs, baking);
        }
        clip = match spec.root_motion {
            Some(RootEdit::InPlace) => edit::in_place(&figure.skeleton, &clip, ground),
            Some(RootEdit::RootBone) => edit::on_the_root_bone(figure, &clip, ground),
            None => clip,
        };
        clip.events = spec.carried_events(&source.events, source.duration.into());
        if spec.from.is_some() {
            clip.name.clone_from(&spec.name);
        }
        Ok(clip)
    }
}
