//! A `.anim` of transform and blend shape curves, as a clip on the model's nodes.

use std::collections::BTreeMap;

use glam::{EulerRot, Quat, Vec4};

use super::curves::{self, Curve};
use super::import;
use super::yaml::{self, Value};
use crate::animation::{Channel, Clip, Property, Skeleton, Track};
use crate::error::{Locate, Result, ensure, error};
use crate::formats::limits::Budget;
use crate::formats::{Reading, WarningKind, files, frame_rate};
use crate::model::Figure;
use crate::text;

/// The class of the curves that drive a humanoid's muscles.
const ANIMATOR: &str = "95";
const TRANSFORMS: [&str; 4] = ["m_PositionCurves", "m_RotationCurves", "m_EulerCurves", "m_ScaleCurves"];

pub fn read(text: &str, model: &Figure, reading: &mut Reading) -> Result<Clip> {
    let asset = yaml::asset(text, &mut reading.budget)?;
    let (source, settings) = (&asset["AnimationClip"], &asset["AnimationClip"]["m_AnimationClipSettings"]);
    let stop = settings["m_StopTime"].number().ok_or_else(|| error!("the clip has no m_StopTime"))?;
    let start = settings["m_StartTime"].number().unwrap_or(0.0);
    ensure!((0.0..f32::INFINITY).contains(&(stop - start)), "the clip stops at {stop} s, and starts at {start} s");

    let mut reader =
        Reader { model, start, duration: stop - start, reading, unbound: Vec::new(), weighted: Vec::new() };
    let mut tracks = reader.transforms(source)?;
    tracks.extend(reader.weights(source)?);
    let is_finite = |track: &Track| track.values.iter().all(|value| value.is_finite());
    ensure!(tracks.iter().all(is_finite), "a key is not finite");
    let Reader { duration, unbound, weighted, .. } = reader;
    let (skipped, unbound) = (skipped(source), text::list(unbound));
    ensure!(!tracks.is_empty() || unbound.is_empty(), "no curve fits the model: it has none of {unbound}");
    ensure!(!tracks.is_empty(), "{}", lack_of_curves(source));
    if !unbound.is_empty() {
        reading.warn(WarningKind::UnboundTracks, format!("the model has nothing for these curves: {unbound}"));
    }
    reading.warn_of_skipped("what rigview cannot play", skipped);
    reading.warn_of_skipped("the weights of the tangents of", weighted);

    // Unity renames the clip with its file, but not when the file is renamed outside it.
    let mut clip = Clip::new(files::stem(&reading.path), duration, tracks);
    clip.events = import::events(&source["m_Events"], duration)?;
    clip.loops = Some(settings["m_LoopTime"].is_on());
    clip.authored_rate = source["m_SampleRate"].number().and_then(|rate| frame_rate::standard(rate.into()));
    Ok(clip)
}

/// The length of a clip that has no curve that we play, and what it has instead.
pub fn unplayable(text: &str) -> Result<Option<(f64, String)>> {
    let asset = yaml::asset(text, &mut Budget::default())?;
    let source = &asset["AnimationClip"];
    let (has_transforms, shapes) =
        (TRANSFORMS.iter().any(|list| !source[list].items().is_empty()), source["m_FloatCurves"].items());
    let seconds = source["m_AnimationClipSettings"]["m_StopTime"].number().unwrap_or(1.0);
    Ok((!has_transforms && shapes.iter().all(|entry| shape_of(entry).is_none()))
        .then(|| (seconds.into(), lack_of_curves(source))))
}

fn lack_of_curves(source: &Value) -> String {
    match &skipped(source)[..] {
        [] => "it has no curves".into(),
        skipped => format!("it holds only what rigview cannot play: {}", text::list(skipped)),
    }
}

fn shape_of<'a>(entry: &'a Value) -> Option<&'a str> {
    entry["attribute"].text().strip_prefix("blendShape.")
}

fn skipped(source: &Value) -> Vec<String> {
    let others = source["m_FloatCurves"].items().iter().filter(|entry| shape_of(entry).is_none());
    let (muscles, properties): (Vec<&Value>, Vec<&Value>) =
        others.partition(|entry| entry["classID"].text() == ANIMATOR);
    let settings = &source["m_AnimationClipSettings"];
    let kinds = [
        (!muscles.is_empty(), "muscle curves (use the FBX file that they came from)"),
        (!source["m_CompressedRotationCurves"].items().is_empty(), "compressed rotations"),
        (!source["m_PPtrCurves"].items().is_empty(), "swapped sprites or materials"),
        (settings["m_LoopTime"].is_on() && settings["m_LoopBlend"].is_on(), "Loop Pose"),
    ];
    let kinds = kinds.into_iter().filter(|(is_there, _)| *is_there).map(|(_, kind)| kind.to_owned());
    let mut all: Vec<String> =
        kinds.chain(properties.iter().map(|entry| entry["attribute"].text().to_owned())).collect();
    all.dedup();
    all
}

struct Reader<'a> {
    model: &'a Figure,
    start: f32,
    duration: f32,
    reading: &'a mut Reading,
    unbound: Vec<String>,
    weighted: Vec<String>,
}

impl Reader<'_> {
    /// `None` if it has no keys, or the model no such node.
    fn curve(&mut self, entry: &Value) -> Result<Option<(usize, Curve)>> {
        let path = entry["path"].text();
        let name = Some(files::bare_name(path)).filter(|name| !name.is_empty()).unwrap_or("the Animator's own object");
        let curve = Curve::read(&entry["curve"], self.start, &mut self.reading.budget)
            .at(|| format!("the curve of {path:?}"))?;
        let node = node_at(&self.model.skeleton, path);
        if node.is_none() && !self.unbound.iter().any(|known| known == name) {
            self.unbound.push(name.to_owned());
        }
        self.weighted.extend(curve.as_ref().is_some_and(|curve| curve.is_weighted).then(|| name.to_owned()));
        Ok(node.zip(curve))
    }

    fn transforms(&mut self, source: &Value) -> Result<Vec<Track<'static>>> {
        let mut tracks = Vec::new();
        for list in TRANSFORMS {
            for entry in source[list].items() {
                let Some((node, curve)) = self.curve(entry)? else { continue };
                let (space, duration, budget) = (Space::of(self.model, node), self.duration, &mut self.reading.budget);
                let channel = |property| Channel::new(node, property);
                tracks.push(match list {
                    "m_PositionCurves" => {
                        curve.track(channel(Property::Translation), duration, |at| space.position(at), budget)
                    }
                    "m_RotationCurves" => {
                        curve.track(channel(Property::Rotation), duration, |turn| space.rotation(turn), budget)
                    }
                    "m_ScaleCurves" => curve.track(channel(Property::Scale), duration, |scale| scale, budget),
                    _ => {
                        let turn =
                            |time| space.rotation(from_euler(curve.sample(time), &entry["curve"]["m_RotationOrder"]));
                        curves::sampled(&[&curve], channel(Property::Rotation), duration, turn, budget)
                    }
                }?);
            }
        }
        Ok(tracks)
    }

    fn weights(&mut self, source: &Value) -> Result<Vec<Track<'static>>> {
        let mut groups: BTreeMap<(usize, usize), [Option<Curve>; 4]> = BTreeMap::new();
        for entry in source["m_FloatCurves"].items() {
            let Some(shape) = shape_of(entry) else { continue };
            let Some((node, curve)) = self.curve(entry)? else { continue };
            match self.find_shape(node, shape) {
                Some((node, target)) => groups.entry((node, target / 4)).or_default()[target % 4] = Some(curve),
                None => self.unbound.push(shape.to_owned()),
            }
        }
        let track = |((node, group), four): ((usize, usize), [Option<Curve>; 4])| {
            let channel = Channel::new(node, Property::Weights(group as u16));
            let rest = self.model.skeleton.rest_value(channel);
            let weight =
                |slot: usize, time| four[slot].as_ref().map_or(rest[slot], |curve| curve.sample(time).x / 100.0);
            let weights = |time| [0, 1, 2, 3].map(|slot| weight(slot, time)).into();
            curves::sampled(
                &four.iter().flatten().collect::<Vec<_>>(),
                channel,
                self.duration,
                weights,
                &mut self.reading.budget,
            )
        };
        groups.into_iter().map(track).collect()
    }

    /// Unity puts the deformer's name and a dot before the shape's. The mesh may be on a helper below its node.
    fn find_shape(&self, node: usize, shape: &str) -> Option<(usize, usize)> {
        let skeleton = &self.model.skeleton;
        let bare = |name: &'_ str| name.rsplit('.').next().unwrap_or(name).to_owned();
        skeleton.subtree(node).filter(|&holder| self.model.owner(holder) == node).find_map(|holder| {
            let names = &skeleton.nodes()[holder].morph_names;
            let exact = names.iter().position(|name| name == shape);
            Some((holder, exact.or_else(|| names.iter().position(|name| bare(name) == bare(shape)))?))
        })
    }
}

/// Of the nodes that have the path's last name, the one whose ancestors have most of the others.
fn node_at(skeleton: &Skeleton, path: &str) -> Option<usize> {
    let name = Some(path.rsplit('/').next()?).filter(|name| !name.is_empty())?;
    let agreement = |&node: &usize| {
        skeleton
            .ancestors(node)
            .zip(path.rsplit('/').skip(1))
            .take_while(|(above, name)| skeleton.name(*above) == *name)
            .count()
    };
    (0..skeleton.len()).rev().filter(|&node| skeleton.name(node) == name).max_by_key(agreement)
}

/// Unity's own order turns about Z, then X, then Y.
fn from_euler(degrees: Vec4, order: &Value) -> Vec4 {
    let (order, axes) = match order.text() {
        "0" => (EulerRot::XYZEx, [0, 1, 2]),
        "1" => (EulerRot::XZYEx, [0, 2, 1]),
        "2" => (EulerRot::YZXEx, [1, 2, 0]),
        "3" => (EulerRot::YXZEx, [1, 0, 2]),
        "5" => (EulerRot::ZYXEx, [2, 1, 0]),
        _ => (EulerRot::ZXYEx, [2, 0, 1]),
    };
    let [a, b, c] = axes.map(|axis| degrees[axis].to_radians());
    Quat::from_euler(order, a, b, c).into()
}

/// From Unity's left-handed metres to a node's own numbers.
struct Space {
    unturn: Quat,
    metres: f32,
}

impl Space {
    fn of(model: &Figure, node: usize) -> Self {
        let (unturn, metres) = model.engine_space(node);
        Self { unturn, metres }
    }

    fn position(&self, at: Vec4) -> Vec4 {
        (self.unturn * at.truncate().with_x(-at.x) / self.metres).extend(0.0)
    }

    fn rotation(&self, turn: Vec4) -> Vec4 {
        (self.unturn * Quat::from_xyzw(turn.x, -turn.y, -turn.z, turn.w)).into()
    }
}
