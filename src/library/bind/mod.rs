//! Binds the clips of another file to a model's nodes: by name, or by retargeting.

mod spaces;

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::model::Retargeted;
use super::{Model, Request};
use crate::animation::{Channel, Clip, Property, Skeleton, Track};
use crate::authoring::humanoid::Humanoid;
use crate::authoring::retarget::{Retargeter, same_rig};
use crate::error::{Locate, Result, bail, ensure, error};
use crate::formats::{Contents, Reading, WarningKind};
use crate::model::Figure;
use crate::text;

/// A clip whose node numbers index `bones`, with local values in the model's own units.
pub fn by_name(
    bones: &[String],
    clip: &Clip,
    model: &Figure,
    request: &Request,
    reading: &mut Reading,
) -> Result<Clip> {
    let mut pairs = pair_names(bones.iter().map(String::as_str), &model.skeleton);
    for (bone, source) in &request.bone_map {
        let bone = model.find_node(bone).at(|| "bone map")?;
        for (pair, name) in pairs.iter_mut().zip(bones).filter(|(pair, name)| **pair == Some(bone) || *name == source) {
            *pair = (name == source).then_some(bone);
        }
    }
    let bound = clip
        .with_tracks(clip.tracks().filter_map(|track| moved_to(pairs[track.channel.node()]?, track, &model.skeleton)));
    let unbound: BTreeSet<&str> =
        bones.iter().zip(&pairs).filter(|(_, pair)| pair.is_none()).map(|(name, _)| name.as_str()).collect();
    ensure!(
        bound.tracks().len() > 0 || unbound.is_empty(),
        "no track fits the model: it has none of the nodes {}",
        text::list(&unbound)
    );
    report_unbound(&unbound, reading);
    Ok(bound)
}

/// The clips of a file that has a skeleton of its own.
pub fn from_model(source: Contents, model: &mut Model, request: &Request, reading: &mut Reading) -> Result<Vec<Clip>> {
    if source.clips.is_empty() {
        return Ok(Vec::new());
    }
    let pairs = pair_names(source.figure.skeleton.names(), &model.figure.skeleton);
    let bodies = [Humanoid::find(&source.figure.skeleton), Humanoid::find(&model.figure.skeleton)];
    let by_hand = bone_map(&source.figure, &model.figure, request).at(|| "bone map")?;
    let differ = matches!(&bodies, [Ok(from), Ok(to)] if !same_rig(&source.figure.skeleton, from, &model.figure.skeleton, to, &pairs));
    let names_agree =
        pairs.iter().flatten().count() * 2 >= source.figure.skeleton.len().min(model.figure.skeleton.len());
    if request.retarget.unwrap_or(differ || (!by_hand.is_empty() && !names_agree)) {
        let mut links = by_hand;
        if bodies.iter().any(Result::is_err) && names_agree {
            links.splice(0..0, pairs.iter().enumerate().filter_map(|(from, to)| Some(((*to)?, Some(from)))));
        }
        let Some(retargeter) = Retargeter::new(&source.figure.skeleton, &model.figure.skeleton, &links) else {
            bail!("{}", no_map(&source.figure, &model.figure, &bodies))
        };
        return retarget(source, retargeter, model, request, reading);
    }

    let mut pairs = pairs;
    for (bone, source) in by_hand {
        pairs.iter_mut().filter(|pair| **pair == Some(bone)).for_each(|pair| *pair = None);
        source.into_iter().for_each(|source| pairs[source] = Some(bone));
    }
    let spaces = spaces::Spaces::new(&source.figure, &model.figure, pairs);
    let moving = source
        .clips
        .iter()
        .flat_map(Clip::tracks)
        .filter(|track| !track.is_constant())
        .map(|track| track.channel.node());
    let moving: BTreeSet<usize> = moving.collect();
    let unbound: Vec<&str> =
        moving.iter().filter(|&&node| !spaces.carries(node)).map(|&node| source.figure.skeleton.name(node)).collect();
    // A few shared names such as "Head" do not make it the same rig.
    ensure!(
        request.retarget.is_some() || names_agree || unbound.len() * 2 <= moving.len(),
        "{}",
        no_map(&source.figure, &model.figure, &bodies)
    );
    let clips: Vec<Clip> = source.clips.iter().map(|clip| spaces.convert(clip)).collect();
    for (clip, own) in clips.iter().zip(&source.clips) {
        if clip.tracks().len() == 0 && own.tracks().len() > 0 {
            return Err(error!(
                "clip {:?} binds no node. {}",
                clip.name,
                no_map(&source.figure, &model.figure, &bodies)
            ));
        }
    }
    report_unbound(&unbound.into_iter().collect(), reading);
    Ok(clips)
}

fn retarget(
    source: Contents,
    retargeter: Retargeter,
    model: &mut Model,
    request: &Request,
    reading: &mut Reading,
) -> Result<Vec<Clip>> {
    use rayon::prelude::*;

    // Each frame is worked out for every node of the model before its keys are taken.
    let frames: u64 = source.clips.iter().map(|clip| Retargeter::key_times(clip).len() as u64).sum();
    reading.budget.spend_keys(frames * 3 * model.figure.skeleton.len() as u64).at(|| "retargeting")?;
    let carry =
        |clip: &Clip| retargeter.retarget(clip, &source.figure.skeleton, &model.figure.skeleton, request.plant_feet);
    let clips: Vec<Clip> = source.clips.par_iter().map(carry).collect();
    if request.retarget.is_none() {
        let (clips, bones) = (text::count(clips.len(), "clip"), text::count(retargeter.links().len(), "bone"));
        reading.warn(
            WarningKind::Retargeted,
            format!("made for another rig: retargeted {clips} onto {bones} (--no-retarget binds by name instead)"),
        );
    }
    model.retargeted.push(Retargeted {
        source: Arc::new(source),
        retargeter,
        clips: model.clips.len()..model.clips.len() + clips.len(),
    });
    Ok(clips)
}

/// The user's pairs, as the model's node and the source's.
fn bone_map(source: &Figure, model: &Figure, request: &Request) -> Result<Vec<(usize, Option<usize>)>> {
    let mut pairs = Vec::new();
    for (bone, source_bone) in &request.bone_map {
        let bone = model.find_node(bone)?;
        match source.find_node(source_bone) {
            _ if source_bone.is_empty() => pairs.push((bone, None)),
            Ok(source_bone) => pairs.push((bone, Some(source_bone))),
            Err(error) if request.clips.len() == 1 && !request.clips[0].is_dir() => return Err(error),
            // The entry may be meant for the skeleton of another clip file.
            Err(_) => {}
        }
    }
    Ok(pairs)
}

fn no_map(source: &Figure, model: &Figure, bodies: &[Result<Humanoid, Vec<String>>; 2]) -> String {
    let lacks = bodies
        .iter()
        .zip(["this file", "the model"])
        .filter_map(|(body, which)| Some(format!("; {which} has no {}", body.as_ref().err()?.join(", "))));
    let examples = |model: &Figure| -> Vec<String> {
        model
            .skeleton
            .names()
            .zip(model.bones())
            .filter(|(_, is_bone)| *is_bone)
            .map(|(name, _)| format!("{name:?}"))
            .take(2)
            .collect()
    };
    let rows: Vec<String> =
        examples(model).iter().zip(examples(source)).map(|(bone, from)| format!("\n    {bone} = {from}")).collect();
    format!(
        "its bones do not match the model's by name{}.\nPair them in a scene file, the model's bone first (`rigview info` lists both):\n    [actor.bone_map]{}",
        lacks.collect::<String>(),
        rows.concat()
    )
}

fn report_unbound(names: &BTreeSet<&str>, reading: &mut Reading) {
    // The clips of a pack mostly lack the same bones: saying so once is enough.
    let new: Vec<String> =
        names.iter().filter(|name| !reading.unbound_tracks.contains(**name)).map(|name| name.to_string()).collect();
    if !new.is_empty() {
        reading
            .warn(WarningKind::UnboundTracks, format!("the model has no node for these tracks: {}", text::list(&new)));
        reading.unbound_tracks.extend(new);
    }
}

/// The target's node for each name: exactly, else ignoring case, outer spaces and a namespace.
/// Nodes that share a name pair up in order.
fn pair_names<'a>(names: impl Iterator<Item = &'a str> + Clone, target: &Skeleton) -> Vec<Option<usize>> {
    let loose = |name: &str| name.rsplit([':', '|']).next().unwrap_or(name).trim().to_lowercase();
    let (mut pairs, mut taken) = (vec![None; names.clone().count()], vec![false; target.len()]);
    for key in [str::to_owned, loose] as [fn(&str) -> String; 2] {
        let mut free: HashMap<String, Vec<usize>> = HashMap::new();
        (0..target.len())
            .rev()
            .filter(|&node| !taken[node])
            .for_each(|node| free.entry(key(target.name(node))).or_default().push(node));
        for (pair, name) in pairs.iter_mut().zip(names.clone()).filter(|(pair, _)| pair.is_none()) {
            *pair = free.get_mut(&key(name)).and_then(Vec::pop).inspect(|&node| taken[node] = true);
        }
    }
    pairs
}

/// `None` for the weights of morph targets that the node lacks.
fn moved_to<'a>(node: usize, track: Track<'a>, target: &Skeleton) -> Option<Track<'a>> {
    let fits = match track.channel.property {
        Property::Weights(group) => usize::from(group) * 4 < target.weight_range(node).len(),
        _ => true,
    };
    fits.then(|| Track { channel: Channel::new(node, track.channel.property), ..track })
}
