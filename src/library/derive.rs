//! Checks a scene's clip entries, and makes their clips.

use std::sync::Arc;

use super::clip_file::{ClipId, Found, Loaded};
use super::edits::{ClipSpec, EditFault, EditRequest, Edited, Edits};
use super::pack::Pack;
use super::steps::{Steps, require};
use super::{Listing, Model};
use crate::animation::springs::Springs;
use crate::error::{Error, Result};

struct Maker<'a> {
    /// With the edits from before, which need not be made again.
    model: &'a Model,
    pack: &'a Pack,
    request: &'a EditRequest,
    entries: Vec<Option<Edited>>,
}

impl Model {
    /// A VRM's, and the scene's.
    pub(crate) fn springs(&self) -> &Arc<Springs> {
        self.edits.request.springs_of(&self.figure)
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
            return Ok(Edited {
                id,
                source,
                made: None,
                found_loop: None,
                markers: spec.markers.clone(),
                events: spec.events.clone(),
            });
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
            (is_same && swings_alike).then(|| (result.file.clone(), edited.found_loop))
        });
        let (file, found_loop) = match known {
            Some(known) => known,
            None => {
                let steps = Steps { pack: self.pack, figure: &self.model.figure, request: self.request, entry };
                let (clip, found_loop) = steps.applied_to(found.clip())?;
                (Arc::new(Loaded::of_an_edit(clip)), found_loop)
            }
        };
        let cut = spec.keeping(found_loop);
        // The markers of a file's clip that is changed in place are not those of the clip as the file has it.
        let of_source = earlier(source).filter(|(own, _)| own.from.is_some() || !own.changes_keys());
        let inherited =
            of_source.and_then(|(_, edited)| Some(cut.carried(edited.markers.as_ref()?, found.clip().duration.into())));
        let events = of_source
            .and_then(|(_, edited)| Some(cut.carried_events(edited.events.as_ref()?, found.clip().duration.into())));
        Ok(Edited {
            id,
            source,
            found_loop,
            markers: spec.markers.clone().or(inherited),
            events: spec.events.clone().or(events),
            made: Some([found, Found { id, file }]),
        })
    }
}
