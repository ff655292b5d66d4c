//! Binds the clips of another file to a model's nodes: by name, or by retargeting.

mod morphs;
mod spaces;

use std::collections::{BTreeSet, HashMap};

use super::Request;
use crate::animation::{Channel, Clip, Property, Skeleton, Track};
use crate::authoring::retarget::{Retargeter, paired_plans, same_build, same_rig};
use crate::authoring::standing::{self, Body};
use crate::error::{Locate, Result, bail, ensure};
use crate::formats::{ClipFile, Contents, Reading, WarningKind};
use crate::model::Figure;
use crate::text;
use morphs::Morphs;

const HOW_TO_CORRECT: &str =
    "`rigview info` prints the bone map, and `bone_map`, `standing` and `source_standing` in a scene correct it";

/// Where clips that were made for another skeleton came from.
#[derive(Debug)]
pub struct Retargeted {
    pub source: Contents,
    pub retargeter: Retargeter,
    /// What each body was worked out from, in words: the model's, then the source's.
    pub evidence: [String; 2],
}

impl Retargeted {
    /// Each mapped bone of the model, with the source bone that drives it.
    pub fn bone_names<'a>(&'a self, figure: &'a Figure) -> impl Iterator<Item = [&'a str; 2]> {
        let links = self.retargeter.links().iter();
        links.map(|link| [figure.skeleton.name(link.target), self.source.figure.skeleton.name(link.source)])
    }
}

/// A file's clips on the model's nodes.
#[derive(Default)]
pub struct Bound {
    pub clips: Vec<Clip>,
    pub retargeted: Option<Retargeted>,
    pub copyright: Option<String>,
}

/// `bodies` gives the file's and the model's, which only a file with a skeleton calls for.
pub fn bind<'a>(
    file: ClipFile,
    model: &Figure,
    bodies: impl FnOnce(&Contents) -> (Body, &'a Body),
    request: &Request,
    reading: &mut Reading,
) -> Result<Bound> {
    let clips = match file {
        ClipFile::Numbered(clips) => clips,
        ClipFile::Named { bones, clips } => {
            clips.iter().map(|clip| by_name(&bones, clip, model, request, reading)).collect::<Result<_>>()?
        }
        ClipFile::Rigged(source) if source.clips.is_empty() => Vec::new(),
        ClipFile::Rigged(source) => {
            let copyright = source.figure.metadata.copyright.clone();
            let bodies = bodies(&source);
            return Ok(Bound { copyright, ..from_rig(*source, model, bodies, request, reading)? });
        }
    };
    Ok(Bound { clips, ..Bound::default() })
}

/// A clip whose node numbers index `bones`, with local values in the model's own units.
fn by_name(bones: &[String], clip: &Clip, model: &Figure, request: &Request, reading: &mut Reading) -> Result<Clip> {
    let mut pairs = pair_names(bones.iter().map(String::as_str), &model.skeleton);
    for (bone, source) in &request.bone_map {
        let bone = model.find_node(bone).at(|| "bone map").of_key("bone_map")?;
        for (pair, name) in pairs.iter_mut().zip(bones).filter(|(pair, name)| **pair == Some(bone) || *name == source) {
            *pair = (name == source).then_some(bone);
        }
    }
    let bound = clip.with_tracks(clip.tracks().filter_map(|track| Some(moved_to(pairs[track.channel.node()]?, track))));
    let unbound: BTreeSet<&str> =
        bones.iter().zip(&pairs).filter(|(_, pair)| pair.is_none()).map(|(name, _)| name.as_str()).collect();
    ensure!(
        bound.tracks().len() > 0 || unbound.is_empty(),
        "no track fits the model: it has none of the nodes {}",
        text::list(&unbound)
    );
    report_unbound("node", &unbound, WarningKind::UnboundTracks, reading);
    Ok(spaces::with_rest_signs(bound, &model.skeleton))
}

/// The clips of a file that has a skeleton of its own.
fn from_rig(
    source: Contents,
    model: &Figure,
    (source_body, body): (Body, &Body),
    request: &Request,
    reading: &mut Reading,
) -> Result<Bound> {
    let (from, to) = (&source.figure.skeleton, &model.skeleton);
    let mut pairs = pair_names(from.names(), to);
    let creatures = paired_plans(&source_body, body).filter(|[plan, _]| !plan.is_humanoid);
    let (source_body, body) =
        if creatures.is_some() { (&source_body, body) } else { (source_body.as_upright(), body.as_upright()) };
    let bodies = [&source_body.bones, &body.bones];
    let by_hand = bone_map(&source.figure, model, request).at(|| "bone map").of_key("bone_map")?;
    let names_agree = pairs.iter().flatten().count() * 2 >= from.len().min(to.len());
    let differ = match (creatures, bodies) {
        (Some([_, plan]), _) => !names_agree || !same_build(&source_body.standing, &body.standing, plan, &pairs),
        (None, [Ok(from_body), Ok(to_body)]) => !same_rig(from, from_body, to, to_body, &pairs),
        _ => false,
    };
    if request.retarget.unwrap_or(differ || (!by_hand.is_empty() && !names_agree)) {
        let mut links = by_hand;
        if bodies.iter().any(|bones| bones.is_err()) && names_agree && !(creatures.is_some() && differ) {
            links.splice(0..0, pairs.iter().enumerate().filter_map(|(from, to)| Some(((*to)?, Some(from)))));
        }
        let Some(retargeter) = Retargeter::new(source_body, body, &links) else {
            bail!("{}", no_map([source_body, body]))
        };
        let guesses = [(source_body, "its"), (body, "the model's")]
            .map(|(body, whose)| body.guesses().map(move |guess| format!("{whose} {guess}")));
        let guesses: Vec<String> = guesses.into_iter().flatten().collect();
        if !guesses.is_empty() {
            reading.warn(WarningKind::Retargeted, format!("guessed {}; {HOW_TO_CORRECT}", guesses.join(" and ")));
        }
        let evidence = [body, source_body].map(Body::evidence_in_words);
        return retarget(Retargeted { source, retargeter, evidence }, &pairs, model, request, reading);
    }

    for (bone, source) in by_hand {
        pairs.iter_mut().filter(|pair| **pair == Some(bone)).for_each(|pair| *pair = None);
        if let Some(source) = source {
            pairs[source] = Some(bone);
        }
    }
    let morphs = Morphs::new(from, to, &pairs);
    let measured = standing::with_bone_lengths(from, &source.clips.iter().collect::<Vec<_>>());
    let spaces = spaces::Spaces::new(&measured, model, pairs.clone());
    let is_moving = |track: &Track| !track.is_constant() && !track.channel.is_weights();
    let moving: BTreeSet<usize> = source
        .clips
        .iter()
        .flat_map(|clip| clip.tracks())
        .filter(is_moving)
        .map(|track| track.channel.node())
        .collect();
    let unbound: Vec<&str> =
        moving.iter().filter(|&&node| !spaces.carries(node)).map(|&node| from.name(node)).collect();
    // A few shared names such as "Head" do not make it the same rig.
    ensure!(
        request.retarget.is_some() || names_agree || unbound.len() * 2 <= moving.len(),
        "{}",
        no_map([source_body, body])
    );
    let lost_morphs = morphs.unbound(&source.clips);
    let keeps_lengths = request.retarget.is_none() && bodies.iter().any(|bones| bones.is_err());
    let lengths = if keeps_lengths { spaces.length_corrections(to) } else { HashMap::new() };
    let lengthened = |track: Track<'_>| match lengths.get(&track.channel) {
        Some(correction) => track.mapped(|value| value + *correction).into_owned(),
        None => track.into_owned(),
    };
    let mut clips = Vec::new();
    for own in &source.clips {
        let clip = own.with_tracks(
            spaces.convert(own).into_iter().map(lengthened).chain(morphs.convert(own)).chain(visibility(own, &pairs)),
        );
        if clip.tracks().len() == 0 && own.tracks().len() > 0 {
            ensure!(
                lost_morphs.is_empty(),
                "clip {:?} fits no morph target: the model has none of {}",
                clip.name,
                text::list(&lost_morphs)
            );
            bail!("clip {:?} binds no node. {}", clip.name, no_map([source_body, body]));
        }
        clips.push(clip);
    }
    report_unbound("node", &unbound.into_iter().collect(), WarningKind::UnboundTracks, reading);
    report_unbound("morph target", &lost_morphs, WarningKind::UnboundTracks, reading);
    Ok(Bound { clips, ..Bound::default() })
}

fn retarget(
    retargeted: Retargeted,
    pairs: &[Option<usize>],
    model: &Figure,
    request: &Request,
    reading: &mut Reading,
) -> Result<Bound> {
    use rayon::prelude::*;

    let Retargeted { source, retargeter, .. } = &retargeted;
    let (from, to) = (&source.figure.skeleton, &model.skeleton);
    // Each frame is worked out for every node of the model before its keys are taken.
    let frames: u64 = source.clips.iter().map(|clip| Retargeter::key_times(clip).len() as u64).sum();
    reading.budget.spend_keys(frames * 3 * to.len() as u64).at(|| "retargeting")?;
    let morphs = Morphs::new(from, to, pairs);
    let carry = |own: &Clip| {
        let body = retargeter.retarget(own, from, to, request.contacts);
        let others: Vec<Track> = morphs.convert(own).into_iter().chain(visibility(own, pairs)).collect();
        if others.is_empty() { body } else { body.with_tracks(body.tracks().chain(others)) }
    };
    let clips: Vec<Clip> = match &source.clips[..] {
        [only] => vec![carry(only)],
        several => several.par_iter().map(carry).collect(),
    };
    let fault = source
        .clips
        .iter()
        .zip(&clips)
        .find_map(|(own, clip)| Some((&own.name, retargeter.review((own, from), (clip, to))?)));
    if let Some((name, fault)) = fault {
        reading.warn(
            WarningKind::DoubtfulRetarget,
            format!("{name:?} may be retargeted wrongly: {fault}; {HOW_TO_CORRECT}"),
        );
    }
    if request.retarget.is_none() {
        let (clips, bones) = (text::count(clips.len(), "clip"), text::count(retargeter.links().len(), "bone"));
        let message =
            format!("made for another rig: retargeted {clips} onto {bones} (--no-retarget binds by name instead)");
        reading.warn_about(&clips, WarningKind::Retargeted, message);
    }
    // Another character is not expected to have the same face.
    report_unbound("morph target", &morphs.unbound(&source.clips), WarningKind::Skipped, reading);
    Ok(Bound { clips, retargeted: Some(retargeted), copyright: None })
}

fn visibility<'a>(clip: &'a Clip, pairs: &'a [Option<usize>]) -> impl Iterator<Item = Track<'a>> {
    let tracks = clip.tracks().filter(|track| track.channel.property == Property::Visibility);
    tracks.filter_map(|track| Some(moved_to((*pairs.get(track.channel.node())?)?, track)))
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

fn no_map(bodies: [&Body; 2]) -> String {
    let legs = bodies.map(|body| body.plan.as_ref().map_or(0, |plan| plan.legs.len()));
    let lacks =
        bodies.iter().zip(legs).zip(["this file", "the model"]).filter_map(|((body, count), which)| match legs {
            [own, other] if own.min(other) > 0 && own != other => {
                Some(format!("; {which} has {}", text::count(count, "leg")))
            }
            _ => Some(format!("; {which} has no {}", body.bones.as_ref().err()?.join(", "))),
        });
    format!(
        "its bones do not match the model's by name{}.\nPair them in a scene file, the model's bone first (`rigview info` lists both):\n    [actor.bone_map]\n    \"the model's bone\" = \"the clip's bone\"",
        lacks.collect::<String>()
    )
}

fn report_unbound(what: &str, names: &BTreeSet<&str>, kind: WarningKind, reading: &mut Reading) {
    if !names.is_empty() {
        reading.warn(kind, format!("the model has no {what} for these tracks: {}", text::list(names)));
    }
}

/// The target's node for each name: exactly, else ignoring case, outer spaces and a namespace, else with `_`
/// for a space. Nodes that share a name pair up in order.
fn pair_names<'a>(names: impl Iterator<Item = &'a str> + Clone, target: &Skeleton) -> Vec<Option<usize>> {
    fn loose(name: &str) -> String {
        text::without_namespace(name).trim().to_lowercase()
    }
    let (mut pairs, mut taken) = (vec![None; names.clone().count()], vec![false; target.len()]);
    for key in [str::to_owned, loose, |name| text::one_word(&loose(name))] as [fn(&str) -> String; 3] {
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

fn moved_to(node: usize, track: Track) -> Track {
    Track { channel: Channel::new(node, track.channel.property), ..track }
}
