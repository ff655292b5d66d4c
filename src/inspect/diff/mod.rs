//! What changed between two exports of a model.

mod graphs;
mod matching;
mod meshes;
mod side;

use std::collections::HashSet;
use std::path::Path;

use glam::Mat4;
use rayon::prelude::*;
use serde::Serialize;

use super::changes::{Change, Local, Pairing, Tolerance};
use crate::animation::{Channel, Clip, Property, Skeleton, Transform};
use crate::error::Result;
use crate::formats::files;
use crate::library::Model;
use crate::model::Bounds;
use crate::text;
pub use graphs::diff_graphs;
use side::Side;

/// Below what exporters change by rounding alone.
pub const TOLERANCE_DEGREES: f32 = 0.05;

#[derive(Serialize)]
pub struct Diff {
    pub equal: bool,
    pub bones: Section<Described>,
    pub clips: Section<ClipChange>,
    pub meshes: Section<Described>,
}

#[derive(Serialize)]
pub struct Section<T> {
    pub added: Vec<String>,
    pub removed: Vec<String>,
    pub changed: Vec<T>,
}

#[derive(Serialize)]
pub struct Described {
    pub name: String,
    pub message: String,
}

#[derive(Serialize)]
pub struct ClipChange {
    pub name: String,
    pub message: String,
    pub old_duration: f32,
    pub new_duration: f32,
    /// Topmost first, each at the time when it differs most.
    pub bones: Vec<BoneChange>,
    /// The node that ends up furthest from where it was.
    pub largest_deviation: Option<Deviation>,
}

#[derive(Serialize)]
pub struct BoneChange {
    pub name: String,
    pub time: f32,
    #[serde(flatten)]
    pub change: Change,
}

#[derive(Serialize)]
pub struct Deviation {
    pub node: String,
    pub time: f32,
    pub distance: f32,
}

impl<T> Section<T> {
    fn new(pairing: &Pairing, change: impl Fn(usize, usize) -> Option<T>) -> Self {
        let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
        Self {
            added: owned(&pairing.added),
            removed: owned(&pairing.removed),
            changed: pairing.pairs.iter().filter_map(|&(old, new)| change(old, new)).collect(),
        }
    }

    fn is_empty(&self) -> bool {
        self.added.is_empty() && self.removed.is_empty() && self.changed.is_empty()
    }
}

struct Pair<'a> {
    old: &'a Side<'a>,
    new: &'a Side<'a>,
    nodes: Pairing<'a>,
    tolerance: Tolerance,
}

/// Both have read all their files. `new_names` has the name that each clip of `new` is paired by.
pub fn diff(old: &Model, new: &Model, new_names: &[String]) -> Result<Diff> {
    let [old, new] = &Side::both(old, new)?;
    let figures = [old.figure(), new.figure()];
    let rest = figures[1].skeleton.rest_world();
    let size = rest.iter().map(|matrix| matrix.w_axis.truncate()).collect::<Bounds>().size();
    let tolerance = Tolerance::new(TOLERANCE_DEGREES, if size.is_normal() { size } else { 1.0 });
    let pair =
        Pair { old, new, nodes: Pairing::new(figures[0].skeleton.names(), figures[1].skeleton.names()), tolerance };
    let mut bones = Section::new(&pair.nodes, |old, new| pair.bone(old, new, &rest));
    if let (Some((_, was)), Some((name, is))) = (old.conversion(), new.conversion())
        && !was.matrix().abs_diff_eq(is.matrix(), 1e-6)
    {
        bones
            .changed
            .insert(0, Described { name: name.into(), message: "the file has another unit or other axes".into() });
    }
    let clips = pair.clips(new_names)?;
    let [old_parts, new_parts] = figures.map(|figure| figure.parts.iter().map(|part| figure.skeleton.name(part.node)));
    let meshes = Section::new(&Pairing::new(old_parts, new_parts), |from, to| {
        let message = meshes::changes([(figures[0], from), (figures[1], to)]).join("; ");
        let name = figures[1].skeleton.name(figures[1].parts[to].node);
        (!message.is_empty()).then(|| Described { name: name.into(), message })
    });
    Ok(Diff { equal: bones.is_empty() && clips.is_empty() && meshes.is_empty(), bones, clips, meshes })
}

impl Pair<'_> {
    fn place_shows(&self, old: usize, new: usize) -> bool {
        self.old.place_shows(old) || self.new.place_shows(new)
    }

    fn bone(&self, old: usize, new: usize, rest: &[Mat4]) -> Option<Described> {
        let sides = [(&self.old.figure().skeleton, old), (&self.new.figure().skeleton, new)];
        let shows = self.place_shows(old, new);
        let [was, is] = sides.map(|(skeleton, node)| {
            skeleton.parent(node).filter(|_| shows).map_or("the scene", |parent| skeleton.name(parent))
        });
        let [from, to] = sides.map(|(skeleton, node)| Local {
            transform: if shows { skeleton.nodes()[node].rest } else { Transform::IDENTITY },
            morph_weights: &skeleton.nodes()[node].morph_weights,
        });
        let parent = self.new.figure().skeleton.parent(new).map_or(Mat4::IDENTITY, |parent| rest[parent]);
        let at_rest =
            || Change::between(from, to, &parent, self.tolerance).map(|(change, _)| format!("its rest pose {change}"));
        let [was_visible, is_visible] = sides.map(|(skeleton, node)| skeleton.nodes()[node].visible);
        let shown =
            (was_visible != is_visible).then(|| format!("it is now {}", if is_visible { "shown" } else { "hidden" }));
        let message = (was != is).then(|| format!("its parent is {is}, and was {was}")).or_else(at_rest).or(shown)?;
        Some(Described { name: self.new.figure().skeleton.name(new).into(), message })
    }

    fn visibility_change(&self, old: &Clip, new: &Clip) -> Option<String> {
        let times = (old.keys_visibility || new.keys_visibility)
            .then(|| [vec![0.0], old.key_times(), new.key_times()].concat())?;
        let shows = |side: &Side, clip: &Clip, node: usize, time: f32| {
            let track = clip.track(Channel::new(node, Property::Visibility));
            track.map_or(side.figure().skeleton.nodes()[node].visible, |track| track.sample(time + 1e-4).x >= 0.5)
        };
        self.nodes.pairs.iter().find_map(|&(from, to)| {
            let time =
                times.iter().find(|&&time| shows(self.old, old, from, time) != shows(self.new, new, to, time))?;
            let state = if shows(self.new, new, to, *time) { "shown" } else { "hidden" };
            Some(format!("{} is now {state} at {time:.2} s", self.new.figure().skeleton.name(to)))
        })
    }

    fn clips(&self, new_names: &[String]) -> Result<Section<ClipChange>> {
        let (old, new) = (self.old.model.listing(), self.new.model.listing());
        let pairing = Pairing::new(self.old.model.clip_names(), new_names.iter().map(String::as_str));
        let compare = |&(from, to): &(usize, usize)| {
            let (was, is) = (self.old.model.clip(old.entries[from].id)?, self.new.model.clip(new.entries[to].id)?);
            Ok(self.clip(&self.old.clip(was.clip()), &self.new.clip(is.clip()), &new_names[to]))
        };
        let changes: Vec<Option<ClipChange>> = pairing.pairs.par_iter().map(compare).collect::<Result<_>>()?;
        Ok(Section { changed: changes.into_iter().flatten().collect(), ..Section::new(&pairing, |_, _| None) })
    }

    fn clip(&self, old: &Clip, new: &Clip, name: &str) -> Option<ClipChange> {
        let (skeleton, mut times) =
            (&self.new.figure().skeleton, [old.key_times(), new.key_times(), vec![0.0]].concat());
        times.sort_by(f32::total_cmp);
        times.dedup();
        // Half way between keys is where another interpolation shows.
        let between: Vec<f32> = times.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
        let (mut worst, mut largest) =
            (vec![None::<(f32, f32, Change)>; skeleton.len() + 1], None::<(f32, f32, usize)>);
        for time in times.into_iter().chain(between) {
            let (old_locals, new_locals) = (old.locals(&self.old.figure().skeleton, time), new.locals(skeleton, time));
            let (old_world, new_world) =
                (self.old.figure().skeleton.model_space(&old_locals), skeleton.model_space(&new_locals));
            let whole_models = (self.old.figure().skeleton.whole_model(), skeleton.whole_model());
            for &(from, to) in self.nodes.pairs.iter().chain([&whole_models]) {
                let (old_weights, new_weights) = (
                    morph_weights(old, &self.old.figure().skeleton, from, time),
                    morph_weights(new, skeleton, to, time),
                );
                let shows = self.place_shows(from, to);
                let (was, is) = (
                    Local {
                        transform: if shows { old_locals[from] } else { new_locals[to] },
                        morph_weights: &old_weights,
                    },
                    Local { transform: new_locals[to], morph_weights: &new_weights },
                );
                let parent = skeleton.parent(to).map_or(Mat4::IDENTITY, |parent| new_world[parent]);
                let change = Change::between(was, is, &parent, self.tolerance)
                    .filter(|(_, excess)| worst[to].is_none_or(|(most, ..)| *excess > most * 1.001));
                worst[to] = change.map(|(change, excess)| (excess, time, change)).or(worst[to]);
                let distance =
                    old_world.get(from).zip(new_world.get(to)).map_or(0.0, |(was, is)| was.w_axis.distance(is.w_axis));
                if shows && distance > largest.map_or(self.tolerance.distance, |(most, ..)| most * 1.001) {
                    largest = Some((distance, time, to));
                }
            }
        }
        let (depths, mut changed) = (
            skeleton.depths(),
            worst.iter().enumerate().filter_map(|(node, worst)| Some((node, (*worst)?))).collect::<Vec<_>>(),
        );
        changed.sort_by_key(|(node, _)| depths.get(*node));
        let bones: Vec<BoneChange> = changed
            .into_iter()
            .map(|(node, (_, time, change))| BoneChange { name: skeleton.name(node).into(), time, change })
            .collect();
        let largest_deviation =
            largest.map(|(distance, time, node)| Deviation { node: skeleton.name(node).into(), time, distance });

        let parts = [
            ((old.duration - new.duration).abs() > 1e-4)
                .then(|| format!("it lasts {:.3} s, and lasted {:.3} s", new.duration, old.duration)),
            self.visibility_change(old, new),
            bones.first().map(|bone| format!("{} {} at {:.2} s", bone.name, bone.change, bone.time)),
            (bones.len() > 1).then(|| format!("{} changed", text::count(bones.len() - 1, "more bone"))),
            largest_deviation.as_ref().map(|most| {
                format!("largest deviation {} at {}, {:.2} s", text::distance(most.distance), most.node, most.time)
            }),
        ];
        let message = parts.into_iter().flatten().collect::<Vec<_>>().join("; ");
        (!message.is_empty()).then(|| ClipChange {
            name: name.to_owned(),
            message,
            old_duration: old.duration,
            new_duration: new.duration,
            bones,
            largest_deviation,
        })
    }
}

fn morph_weights(clip: &Clip, skeleton: &Skeleton, node: usize, time: f32) -> Vec<f32> {
    let channels = (0..skeleton.nodes().get(node).map_or(0, |node| node.morph_weights.len().div_ceil(4)))
        .map(|group| Channel::new(node, Property::Weights(group as u16)));
    channels
        .flat_map(|channel| {
            clip.track(channel).map_or(skeleton.rest_value(channel), |track| track.sample(time)).to_array()
        })
        .collect()
}

/// A clip may be named after its file, and two exports are bound to have different names.
pub fn names_as_before([old_file, new_file]: [&Path; 2], old: &Model, new: &Model) -> Vec<String> {
    let before: HashSet<&str> = old.clip_names().collect();
    let now: HashSet<&str> = new.clip_names().collect();
    let renamed = |name: &str| {
        [files::stem, files::name].iter().find_map(|spell| {
            let rest = name.strip_prefix(&spell(new_file)).filter(|rest| rest.is_empty() || rest.starts_with('/'))?;
            Some(spell(old_file) + rest).filter(|was| before.contains(was.as_str()) && !now.contains(was.as_str()))
        })
    };
    new.clip_names().map(|name| renamed(name).unwrap_or_else(|| name.to_owned())).collect()
}
