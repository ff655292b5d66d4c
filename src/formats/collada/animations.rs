//! Channels, gathered for each node and sampled into clips.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use glam::Vec4;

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
#[derive(Clone, Copy)]
struct Aim {
    node: usize,
    /// `None` for its morph weights.
    step: Option<usize>,
    first: usize,
}

struct Bound {
    aim: Aim,
    curve: Rc<Curve>,
}

struct Reader<'a, 'b> {
    library: &'b Library<'a>,
    scene: &'b Scene<'a>,
    splitter: &'b mut Splitter,
    reading: &'b mut Reading,
    /// The nodes whose morph weights have each id.
    weights: HashMap<&'a str, Vec<usize>>,
    unused: BTreeSet<&'a str>,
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
    let mut reader = Reader { library, scene, splitter, reading, weights, unused: BTreeSet::new() };
    let (everything, mut clips) = (|| library.root.all("library_animations"), Vec::new());
    // Clips are often spans of the same animations.
    let mut timelines: HashMap<Vec<usize>, Clip> = HashMap::new();
    for (number, entry) in
        library.root.all("library_animation_clips").flat_map(|all| all.all("animation_clip")).enumerate()
    {
        let named = entry.all("instance_animation").map(|link| library.follow(link, "url", "animation"));
        let named: Vec<Element> = named.collect::<Result<_>>()?;
        let name = title(entry).map_or_else(|| format!("clip_{number}"), str::to_owned);
        let animations = if named.is_empty() { everything().collect() } else { named };
        let whole = match timelines.entry(animations.iter().map(|animation| animation.index()).collect()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(reader.clip(String::new(), animations.into_iter())?),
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
        clips.push(reader.clip(files::stem(&reader.reading.path), everything())?);
    }
    reader.reading.warn_of_skipped("the channels that move no node", reader.unused);
    clips.retain(|clip| clip.tracks().len() > 0);
    Ok(clips)
}

impl<'a> Reader<'a, '_> {
    fn clip(&mut self, name: String, animations: impl Iterator<Item = Element<'a>>) -> Result<Clip> {
        let mut groups: BTreeMap<(usize, bool), (Element, Vec<Bound>)> = BTreeMap::new();
        for element in animations.flat_map(Element::subtree) {
            // Any number of clips may use one animation.
            self.reading.budget.spend_bytes(1, 16).at(|| element.line())?;
            let Some(target) = element.attribute("target").filter(|_| element.name() == "channel") else { continue };
            let aims = self.aims(target);
            if aims.is_empty() {
                self.unused.insert(target);
                continue;
            }
            self.reading.budget.spend_bytes(aims.len() as u64, 64).at(|| element.line())?;
            let sampler = self.library.follow(element, "source", "sampler")?;
            let Some(curve) = Curve::read(self.library, sampler, &mut self.reading.budget)?.map(Rc::new) else {
                continue;
            };
            for aim in aims {
                let (_, group) = groups.entry((aim.node, aim.step.is_none())).or_insert((element, Vec::new()));
                group.push(Bound { aim, curve: curve.clone() });
            }
        }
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
        for Bound { aim, curve } in group {
            let is_a_turn = aim.step.is_some_and(|step| self.scene.steps[aim.node][step].kind == Kind::Rotate);
            curve.add_times(is_a_turn.then(|| 3 - aim.first), &mut times, &mut self.reading.budget)?;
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
            for Bound { aim, curve } in group {
                let step = &mut steps[aim.step.unwrap_or(0)];
                curve.sample(time, &mut step.numbers[aim.first..step.count]);
            }
            keys.push(self.splitter.split(steps::product(&steps), self.scene.skeleton.name(node))?);
        }
        Ok(matrices::tracks(node, &times, &keys).into())
    }

    fn weight_tracks(&mut self, node: usize, group: &[Bound]) -> Result<Vec<Track<'static>>> {
        let mut weights = self.scene.skeleton.nodes()[node].morph_weights.clone();
        weights.resize(weights.len().next_multiple_of(4), 0.0);
        let times = self.times(group, weights.len() / 4)?;
        let mut fours = vec![Vec::new(); weights.len() / 4];
        for &time in &times {
            group.iter().for_each(|Bound { aim, curve }| curve.sample(time, &mut weights[aim.first..]));
            fours.iter_mut().zip(weights.chunks(4)).for_each(|(keys, four)| keys.push(Vec4::from_slice(four)));
        }
        let track = |(keys, four): (Vec<Vec4>, u16)| {
            Track::new(Channel::new(node, Property::Weights(four)), Interpolation::Linear, times.clone(), keys)
        };
        Ok(fours.into_iter().zip(0..).map(track).collect())
    }
}
