//! Changes to clips, each from the present scene to a spec with other `[[actor.clip]]` entries.

use super::ClipSwitch;
use crate::animation::{Event, Play};
use crate::error::{Result, bail, ensure};
use crate::inspect::check::Mend;
use crate::library::{ClipSpec, Markers, Model};
use crate::scene::Cue;
use crate::scene::file::ActorSpec;
use crate::scene::file::SceneSpec;
use crate::text;
use crate::viewer::editor::focus::{Focus, tidy};

#[derive(Clone, Debug, PartialEq)]
pub enum ClipEdit {
    /// A new name for each.
    Rename(Vec<String>),
    Duplicate,
    MirroredCopy,
    /// To the range that the selected layer plays.
    Trim,
    /// At the time in the selected layer's clip.
    Split,
    /// On for all, unless all have it on.
    Toggle(ClipSwitch),
    /// For each clip, all of its list.
    Mend(Vec<Vec<Mend>>),
    /// A copy of this part, as a closed loop that starts at the origin.
    KeepLoop([f64; 2]),
    Markers(Markers),
    Events(Vec<Event>),
    /// A copy goes, and a file's clip is as the file has it again.
    Revert,
}

pub struct Outcome {
    pub spec: SceneSpec,
    pub said: String,
    /// What the clips are called now, or the new ones that they gave.
    pub clips: Vec<String>,
}

/// The entry of a listed clip, or one that says nothing.
pub fn entry_of(model: &Model, name: &str) -> ClipSpec {
    let id = model.listing().entries.iter().find(|entry| entry.name == name).map(|entry| entry.id);
    id.and_then(|id| model.edits.of(id))
        .map_or_else(|| ClipSpec { name: name.into(), ..ClipSpec::default() }, |(spec, _)| spec.clone())
}

/// Has a creature's clips keep step by their footfalls, unless they have markers.
pub fn follow_footfalls<'a>(model: &Model, spec: &mut ActorSpec, clips: impl IntoIterator<Item = &'a str>) {
    for clip in clips.into_iter().filter(|_| model.body().creature().is_some()) {
        let Ok(id) = model.look_up(clip, spec.file_of(clip)) else { continue };
        let entry = entry_of(model, &model.name_of(id));
        match spec.clip_entries.iter_mut().find(|known| known.name == entry.name) {
            _ if model.edits.of(id).is_some_and(|(_, edited)| edited.markers.is_some()) => {}
            Some(known) => known.markers = Some(Markers::Footfalls),
            None => spec.clip_entries.push(ClipSpec { markers: Some(Markers::Footfalls), ..entry }),
        }
    }
}

/// Why these clips cannot have these names.
pub fn name_fault(focus: Focus, old: &[String], new: &[String]) -> Option<String> {
    let (model, listing) = (&focus.actor().model, focus.actor().model.listing());
    let fault = |(index, (old, name)): (usize, (&String, &String))| {
        let is_a_source =
            || model.edits.all().any(|(spec, _)| spec.replace && spec.source() == name && spec.name != *old);
        let is_taken = || {
            listing.entries.iter().any(|entry| entry.name == *name)
                || is_a_source()
                || focus.actor_spec().has_space(name)
        };
        match name {
            _ if name.trim().is_empty() => Some("A clip needs a name".to_owned()),
            _ if new[..index].contains(name) || (name != old && is_taken()) => {
                Some(format!("The name “{name}” is taken"))
            }
            _ => None,
        }
    };
    old.iter().zip(new).enumerate().find_map(fault)
}

struct Work<'a> {
    focus: Focus<'a>,
    spec: SceneSpec,
    clips: Vec<String>,
}

pub fn apply(edit: &ClipEdit, clips: &[String], focus: Focus) -> Result<Outcome> {
    let model = &focus.actor().model;
    let entries: Vec<ClipSpec> = clips.iter().map(|name| entry_of(model, name)).collect();
    let mut work = Work { focus, spec: focus.scene.spec.clone(), clips: Vec::new() };
    let subject = if let [only] = clips { format!("“{only}”") } else { text::count(clips.len(), "clip") };
    let said = match edit {
        ClipEdit::Rename(names) => {
            if let Some(fault) = name_fault(focus, clips, names) {
                bail!("{fault}");
            }
            clips.iter().zip(entries).zip(names).for_each(|((old, entry), new)| work.rename(old, entry, new));
            format!("Renamed {subject}")
        }
        ClipEdit::Duplicate => {
            clips.iter().zip(entries).for_each(|(name, entry)| work.add_copy(entry, &format!("{name} copy")));
            format!("Duplicated {subject}")
        }
        ClipEdit::MirroredCopy => {
            for (name, mut entry) in clips.iter().zip(entries) {
                let on = !entry.mirror;
                ClipSwitch::Mirror.set(&mut entry, on);
                let other_side = Some(with_sides_swapped(name)).filter(|swapped| !work.is_taken(swapped));
                work.add_copy(entry, &other_side.unwrap_or_else(|| format!("{name} mirrored")));
            }
            format!("Made a mirrored copy of {subject}")
        }
        ClipEdit::Trim => {
            work.trim(clips, entries)?;
            format!("Trimmed {subject}")
        }
        ClipEdit::Split => {
            work.split(clips, entries)?;
            format!("Split {subject}")
        }
        ClipEdit::Toggle(switch) => {
            let on = !entries.iter().all(|entry| switch.is_on(entry));
            for (name, mut entry) in clips.iter().zip(entries) {
                switch.set(&mut entry, on);
                work.store(name, entry);
            }
            format!("{} {} for {subject}", switch.title(), if on { "on" } else { "off" })
        }
        ClipEdit::Mend(mends) => {
            for ((name, entry), mends) in clips.iter().zip(entries).zip(mends) {
                let entry = mends.iter().fold(entry, |entry, mend| work.mended(name, entry, *mend));
                work.store(name, entry);
            }
            if mends.iter().all(Vec::is_empty) {
                format!("Nothing to clean up in {subject}")
            } else {
                format!("Cleaned up {subject}")
            }
        }
        ClipEdit::KeepLoop(part) => {
            for (name, entry) in clips.iter().zip(entries) {
                let entry = ClipSpec { face_forward: true, close_loop: true, ..work.part_of(name, &entry, *part) };
                work.add_copy(entry, &format!("{name} loop"));
            }
            format!("Kept it as “{}”", work.clips.join(", "))
        }
        ClipEdit::Markers(markers) => {
            let is_default = *markers == Markers::Footfalls && work.focus.actor().model.body().creature().is_none();
            let markers = (!is_default).then(|| markers.clone());
            clips
                .iter()
                .zip(entries)
                .for_each(|(name, entry)| work.store(name, ClipSpec { markers: markers.clone(), ..entry }));
            String::new()
        }
        ClipEdit::Events(events) => {
            clips
                .iter()
                .zip(entries)
                .for_each(|(name, entry)| work.store(name, ClipSpec { events: Some(events.clone()), ..entry }));
            String::new()
        }
        ClipEdit::Revert => {
            clips.iter().zip(entries).for_each(|(name, entry)| work.revert(name, entry));
            format!("Took back the edits of {subject}")
        }
    };
    Ok(Outcome { spec: work.spec, said, clips: work.clips })
}

fn with_sides_swapped(name: &str) -> String {
    let sides = [["left", "right"], ["Left", "Right"], ["LEFT", "RIGHT"]];
    sides.into_iter().fold(name.to_owned(), |name, [left, right]| {
        name.split(left).map(|part| part.replace(right, left)).collect::<Vec<_>>().join(right)
    })
}

impl Work<'_> {
    fn entries(&mut self) -> &mut Vec<ClipSpec> {
        &mut self.spec.actors[self.focus.actor_index].clip_entries
    }

    fn duration(&self, name: &str) -> f64 {
        self.focus.actor().model.clip_duration(name).unwrap_or(0.0).into()
    }

    fn part_of(&self, name: &str, entry: &ClipSpec, part: [f64; 2]) -> ClipSpec {
        let found = self.focus.actor().model.edits.all().find(|(spec, _)| spec.name == entry.name);
        entry.keeping(found.and_then(|(_, edited)| edited.found_loop)).narrowed(part, self.duration(name))
    }

    fn mended(&self, name: &str, entry: ClipSpec, mend: Mend) -> ClipSpec {
        match mend {
            Mend::Trim { part, .. } => self.part_of(name, &entry, part),
            Mend::Smooth(hertz) => ClipSpec { smooth: Some(hertz), ..entry },
            Mend::FaceForward => ClipSpec { face_forward: true, ..entry },
            Mend::OnFloor => ClipSpec { on_floor: true, ..entry },
            Mend::LockFeetOnFloor => ClipSpec { on_floor: true, lock_feet: true, ..entry },
            Mend::LockFeet => ClipSpec { lock_feet: true, ..entry },
            Mend::CloseLoop => ClipSpec { close_loop: true, ..entry },
        }
    }

    fn is_taken(&self, name: &str) -> bool {
        let actor = &self.spec.actors[self.focus.actor_index];
        let is_in_an_entry = actor.clip_entries.iter().any(|entry| entry.name == name || entry.source() == name);
        is_in_an_entry
            || actor.has_space(name)
            || self.focus.actor().model.listing().entries.iter().any(|entry| entry.name == name)
    }

    /// In place of the entry that the listed clip had. One that says nothing goes.
    fn store(&mut self, listed: &str, entry: ClipSpec) {
        let old = entry_of(&self.focus.actor().model, listed).name;
        self.clips.push(if entry.name == old { listed.into() } else { entry.name.clone() });
        let says_something = !entry.says_nothing();
        let entries = self.entries();
        let place = entries.iter().position(|known| known.name == old);
        entries.splice(
            place.map_or(entries.len()..entries.len(), |place| place..place + 1),
            says_something.then_some(entry),
        );
    }

    /// It starts from the same source, so later edits of the one leave the other alone.
    fn add_copy(&mut self, entry: ClipSpec, wanted: &str) {
        let name = text::unused_name(wanted, |name| self.is_taken(name));
        self.clips.push(name.clone());
        let from = Some(entry.source().clone());
        self.entries().push(ClipSpec { name, from, replace: false, export: None, ..entry });
    }

    fn rename(&mut self, listed: &str, entry: ClipSpec, name: &str) {
        let (actor, source) = (self.focus.actor(), entry.source().clone());
        let id = actor.model.listing().entries.iter().find(|known| known.name == listed).map(|known| known.id);
        let means_it = |written: &str| {
            written == listed || actor.clips.named().any(|(known, found)| known == written && Some(found.id) == id)
        };
        self.spec.rename_clips(self.focus.actor_index, |used| means_it(used).then(|| name.into()));
        if entry.from.is_some() {
            let made_from_it =
                self.entries().iter_mut().filter_map(|other| other.from.as_mut()).filter(|from| *from == listed);
            made_from_it.for_each(|from| *from = name.into());
        }
        let is_back = name == source || (name == listed && entry.from.is_none());
        let replace = !is_back && (entry.replace || entry.from.is_none());
        self.store(listed, ClipSpec { name: name.into(), from: (!is_back).then_some(source), replace, ..entry });
    }

    fn trim(&mut self, clips: &[String], entries: Vec<ClipSpec>) -> Result<()> {
        let ranged = self.focus.playing().filter(|(_, play)| self.focus.cue_of(play).range.is_some());
        let Some((clip, play @ Play { cue: Some(cue), .. })) = ranged else {
            bail!("to trim, first drag the handles at the ends of the timeline's upper strip")
        };
        let (from, to) = (play.timing.from, play.timing.from + play.timing.length);
        // A handle that is still at the end leaves each clip its own.
        let to = if to > f64::from(self.focus.actor().clips[clip].duration) - 1e-3 { f64::INFINITY } else { to };
        for (name, entry) in clips.iter().zip(entries) {
            let duration = self.duration(name);
            ensure!(from < duration, "the range would be empty: {name:?} ends before {from:.2} s");
            self.store(name, self.part_of(name, &entry, [from, to.min(duration)]));
        }
        let cue = &mut self.spec.cues[cue];
        if self.focus.listed_name().is_some_and(|name| clips.contains(&name)) {
            *cue = Cue { range: None, start: None, ..cue.clone() };
        }
        Ok(())
    }

    fn split(&mut self, clips: &[String], entries: Vec<ClipSpec>) -> Result<()> {
        let Some(((clip, _), time)) = self.focus.playing().zip(self.focus.clip_time()) else {
            bail!("to split, first play a clip and pause where it is to be cut")
        };
        let rate = f64::from(self.focus.actor().clips[clip].frame_rate());
        let time = (time * rate + 1e-3).floor() / rate;
        for (name, entry) in clips.iter().zip(entries) {
            let duration = self.duration(name);
            ensure!(
                0.0 < time && time < tidy(duration),
                "one part would be empty: the playhead is at {time:.2} s, and {name:?} lasts {duration:.2} s"
            );
            for (number, part) in [(1, [0.0, time]), (2, [time, duration])] {
                self.add_copy(
                    ClipSpec { close_loop: false, ..self.part_of(name, &entry, part) },
                    &format!("{name} {number}"),
                );
            }
        }
        Ok(())
    }

    fn revert(&mut self, listed: &str, entry: ClipSpec) {
        let plain = ClipSpec {
            name: entry.name.clone(),
            from: entry.from.clone(),
            replace: entry.replace,
            ..ClipSpec::default()
        };
        if entry.replace || entry.from.is_none() {
            return self.rename(listed, plain, &entry.source().clone());
        }
        // What played the copy plays its source.
        let renamed = self
            .entries()
            .iter()
            .find(|other| other.replace && other.from == entry.from)
            .map(|other| other.name.clone());
        let source = renamed.unwrap_or_else(|| entry.source().clone());
        self.entries().retain(|known| known.name != entry.name);
        let actor = &mut self.spec.actors[self.focus.actor_index];
        actor
            .spaces
            .iter_mut()
            .filter(|space| space.samples.len() > 1)
            .for_each(|space| space.keep_samples(|sample| sample.clip != listed));
        self.spec.rename_clips(self.focus.actor_index, |used| (used == listed).then(|| source.clone()));
    }
}
