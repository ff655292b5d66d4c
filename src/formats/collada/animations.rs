//! Channels, gathered for each node and sampled into clips.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use glam::Vec4;

use super::behaviour::Behaviour;
use super::curves::Curve;
use super::library::{Library, title};
use super::nodes::Scene;
use super::steps::{self, Kind};
use crate::animation::{Channel, Clip, Interpolation, Property, Track};
use crate::authoring::edit::trimmed;
use crate::error::{Locate, Result};
use crate::formats::matrices::{self, Splitter};
use crate::formats::xml::Element;
use crate::formats::{Reading, files};

/// The numbers of a node that a curve sets.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Aim {
    node: usize,
    /// `None` for its morph weights.
    step: Option<usize>,
    first: usize,
}

struct Bound {
    aim: Aim,
    curve: Rc<Curve>,
    /// From when it holds: where one curve follows another on the same numbers, from its first key.
    from: f32,
}

struct Reader<'a, 'b> {
    library: &'b Library<'a>,
    scene: &'b Scene<'a>,
    splitter: &'b mut Splitter,
    reading: &'b mut Reading,
    /// The nodes whose morph weights have each id.
    weights: HashMap<&'a str, Vec<usize>>,
    unused: BTreeSet<&'a str>,
    /// Targets with two curves at one time, and those with a kind of curve that is not known.
    contested: BTreeSet<&'a str>,
    straightened: BTreeSet<&'a str>,
    /// How long the clip that is being made lasts.
    end: f32,
}

pub fn read<'a>(
    library: &Library<'a>,
    scene: &Scene<'a>,
    splitter: &mut Splitter,
    reading: &mut Reading,
) -> Result<Vec<Clip>> {
    let mut weights: HashMap<&str, Vec<usize>> = HashMap::new();
    for (node, instance) in &scene.instances {
        instance.morph.iter().flat_map(|morph| &morph.ids).for_each(|id| weights.entry(id).or_default().push(*node));
    }
    let mut reader = Reader {
        library,
        scene,
        splitter,
        reading,
        weights,
        unused: BTreeSet::new(),
        contested: BTreeSet::new(),
        straightened: BTreeSet::new(),
        end: 0.0,
    };
    let (everything, mut clips) = (|| library.root.all("library_animations"), Vec::new());
    // Clips are often spans of the same animations.
    let mut timelines: HashMap<(Vec<usize>, u32), Clip> = HashMap::new();
    let goes_on = |part: Element| {
        part.attribute("post_behavior").is_some()
            || (part.name() == "post_infinity" && part.text().trim() != "CONSTANT")
    };
    let may_go_on = everything().flat_map(Element::subtree).any(goes_on);
    for (number, entry) in
        library.root.all("library_animation_clips").flat_map(|all| all.all("animation_clip")).enumerate()
    {
        let named = entry.all("instance_animation").map(|link| library.follow(link, "url", "animation"));
        let named: Vec<Element> = named.collect::<Result<_>>()?;
        let name = title(entry).map_or_else(|| format!("clip_{number}"), str::to_owned);
        let animations = if named.is_empty() { everything().collect() } else { named };
        let reach = entry.number::<f32>("end")?.filter(|end| may_go_on && end.is_finite()).unwrap_or(0.0);
        let whole =
            match timelines.entry((animations.iter().map(|animation| animation.index()).collect(), reach.to_bits())) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(reader.clip(String::new(), animations.into_iter(), reach)?),
            };
        let start: f32 = entry.number("start")?.unwrap_or(0.0);
        // Exporters write 0 for an end that they do not know.
        let end = entry.number("end")?.filter(|end| *end > start).unwrap_or(whole.duration.max(start));
        if !(end - start).is_finite() {
            return Err(entry.error("its start or its end is not finite"));
        }
        let mut clip = if (start, end) == (0.0, whole.duration) { whole.clone() } else { trimmed(whole, start, end) };
        reader.reading.budget.spend_keys(clip.key_count() as u64).at(|| entry.line())?;
        clip.name = name;
        clips.push(clip);
    }
    if clips.is_empty() {
        let takes = takes(library, everything().flat_map(Element::children));
        for (number, take) in takes.iter().enumerate() {
            let own = if let ([only], 2..) = (&take[..], takes.len()) { title(*only).map(str::to_owned) } else { None };
            let stem = files::stem(&reader.reading.path);
            let name = own.unwrap_or_else(|| if number == 0 { stem } else { format!("{stem} {}", number + 1) });
            clips.push(reader.clip(name, take.iter().copied(), 0.0)?);
        }
    }
    reader.reading.warn_of_skipped("the earlier of two curves at one time, on", reader.contested);
    reader.reading.warn_of_skipped("the bends of the B-spline and cardinal curves on", reader.straightened);
    reader.reading.warn_of_skipped("the channels that move no node", reader.unused);
    clips.retain(|clip| clip.tracks().len() > 0);
    Ok(clips)
}

/// An animation that moves what an earlier one moves, at the same time, starts another take.
fn takes<'a>(library: &Library<'a>, animations: impl Iterator<Item = Element<'a>>) -> Vec<Vec<Element<'a>>> {
    let span = |channel: Element<'a>| {
        let sampler = library.find("sampler", channel.attribute("source")?)?;
        let times = library.column(library.input(sampler, "INPUT").ok()??).ok()?;
        Some((channel.attribute("target")?, [times.get(0)?.x, times.get(times.count as u32 - 1)?.x]))
    };
    let (mut takes, mut taken) = (Vec::<Vec<Element>>::new(), HashMap::new());
    for animation in animations {
        let spans: Vec<_> = animation.subtree().filter(|part| part.name() == "channel").filter_map(span).collect();
        let clashes = spans.iter().any(|(target, own)| taken.get(target).is_some_and(|known| overlap(*known, *own)));
        match takes.last_mut().filter(|_| !clashes) {
            Some(take) => take.push(animation),
            None => {
                takes.push(vec![animation]);
                taken.clear();
            }
        }
        taken.extend(spans);
    }
    takes
}

/// Orders the curves of each aim by their starts, and lets the first hold before its keys too.
fn put_in_turn(group: &mut [Bound]) {
    let mut places: HashMap<Aim, usize> = HashMap::new();
    group.iter().enumerate().for_each(|(place, bound)| _ = places.entry(bound.aim).or_insert(place));
    group.sort_by(|a, b| places[&a.aim].cmp(&places[&b.aim]).then(a.from.total_cmp(&b.from)));
    group.chunk_by_mut(|a, b| a.aim == b.aim).for_each(|curves| curves[0].from = f32::NEG_INFINITY);
}

fn overlap([from, to]: [f32; 2], [start, end]: [f32; 2]) -> bool {
    from == start || from.max(start) < to.min(end)
}

impl<'a> Reader<'a, '_> {
    /// Curves that go on beyond their keys do so until `reach`, or the last key of all.
    fn clip(&mut self, name: String, animations: impl Iterator<Item = Element<'a>>, reach: f32) -> Result<Clip> {
        let mut groups: BTreeMap<(usize, bool), (Element, Vec<Bound>)> = BTreeMap::new();
        let (mut spans, mut holder) = (HashMap::new(), None);
        self.end = reach;
        for element in animations.flat_map(Element::subtree) {
            // Any number of clips may use one animation.
            self.reading.budget.spend_bytes(1, 16).at(|| element.line())?;
            holder = if element.name() == "animation" { Some(element) } else { holder };
            let Some(target) = element.attribute("target").filter(|_| element.name() == "channel") else { continue };
            let aims = self.aims(target);
            if aims.is_empty() {
                self.unused.insert(target);
                continue;
            }
            self.reading.budget.spend_bytes(aims.len() as u64, 64).at(|| element.line())?;
            let sampler = self.library.follow(element, "source", "sampler")?;
            let behaviours = Behaviour::of(
                sampler,
                holder.filter(|holder| holder.all("channel").nth(1).is_none()).unwrap_or(sampler),
            );
            let Some(curve) = Curve::read(self.library, sampler, behaviours, &mut self.reading.budget)?.map(Rc::new)
            else {
                continue;
            };
            let span = curve.span();
            self.end = self.end.max(span[1]);
            self.straightened.extend(curve.is_straightened.then_some(target));
            for aim in aims {
                self.contested.extend(spans.insert(aim, span).filter(|known| overlap(*known, span)).map(|_| target));
                let (_, group) = groups.entry((aim.node, aim.step.is_none())).or_insert((element, Vec::new()));
                group.push(Bound { aim, curve: curve.clone(), from: span[0] });
            }
        }
        groups.values_mut().for_each(|(_, group)| put_in_turn(group));
        let mut tracks = Vec::new();
        for ((node, is_morph), (channel, group)) in groups {
            let made = if is_morph { self.weight_tracks(node, &group) } else { self.transform_tracks(node, &group) };
            tracks.extend(made.at(|| channel.line())?);
        }
        Ok(Clip::of_tracks(name, tracks))
    }

    /// A target is `node/sid` or the id of morph weights, and then a selector.
    fn aims(&self, target: &'a str) -> Vec<Aim> {
        let Some((path, last)) = target.rsplit_once('/') else {
            let (id, index) = target.split_once('(').unwrap_or((target, "0"));
            let first = index.trim_end_matches(')').parse().unwrap_or(usize::MAX);
            let has_it = |node: &&usize| first < self.scene.skeleton.nodes()[**node].morph_weights.len();
            let nodes = self.weights.get(id).into_iter().flatten().filter(has_it);
            return nodes.map(|&node| Aim { node, step: None, first }).collect();
        };
        let by_sid = || self.scene.nodes_with("sid", path.rsplit('/').next().unwrap_or(path));
        let nodes = Some(self.scene.nodes_with("id", path)).filter(|nodes| !nodes.is_empty()).unwrap_or_else(by_sid);
        let aim = |&node: &usize| {
            self.scene.steps[node].iter().enumerate().find_map(|(index, step)| {
                Some(Aim { node, step: Some(index), first: step.select(last.strip_prefix(step.sid?)?)? })
            })
        };
        nodes.iter().filter_map(aim).collect()
    }

    /// `cost` is the work of one key, in keys.
    fn times(&mut self, group: &[Bound], cost: usize) -> Result<Vec<f32>> {
        let mut times = Vec::new();
        for Bound { aim, curve, from } in group {
            times.extend(from.is_finite().then(|| from.next_down().max(0.0)));
            let is_a_turn = aim.step.is_some_and(|step| self.scene.steps[aim.node][step].kind == Kind::Rotate);
            curve.add_times(is_a_turn.then(|| 3 - aim.first), self.end, &mut times, &mut self.reading.budget)?;
        }
        times.sort_by(f32::total_cmp);
        times.dedup();
        self.reading.budget.spend_keys((times.len() * (cost + group.len() / 4)) as u64)?;
        Ok(times)
    }

    fn transform_tracks(&mut self, node: usize, group: &[Bound]) -> Result<Vec<Track<'static>>> {
        let mut steps = self.scene.steps[node].clone();
        let (times, mut keys) = (self.times(group, 3 + steps.len() / 4)?, Vec::new());
        for &time in &times {
            for Bound { aim, curve, .. } in group.iter().filter(|bound| bound.from <= time) {
                let step = &mut steps[aim.step.unwrap_or(0)];
                curve.sample(time, &mut step.numbers[aim.first..step.count]);
            }
            keys.push(steps::product(&steps));
        }
        let own = &self.scene.skeleton.nodes()[node];
        let keys = self.splitter.split_keys(&keys, Some(own.rest), &own.name)?;
        Ok(matrices::tracks(node, &times, &keys).into())
    }

    fn weight_tracks(&mut self, node: usize, group: &[Bound]) -> Result<Vec<Track<'static>>> {
        let mut weights = self.scene.skeleton.nodes()[node].morph_weights.clone();
        weights.resize(weights.len().next_multiple_of(4), 0.0);
        let times = self.times(group, weights.len() / 4)?;
        let mut fours = vec![Vec::new(); weights.len() / 4];
        for &time in &times {
            group
                .iter()
                .filter(|bound| bound.from <= time)
                .for_each(|Bound { aim, curve, .. }| curve.sample(time, &mut weights[aim.first..]));
            fours.iter_mut().zip(weights.chunks(4)).for_each(|(keys, four)| keys.push(Vec4::from_slice(four)));
        }
        let track = |(keys, four): (Vec<Vec4>, u16)| {
            Track::new(Channel::new(node, Property::Weights(four)), Interpolation::Linear, times.clone(), keys)
        };
        Ok(fours.into_iter().zip(0..).map(track).collect())
    }
}
