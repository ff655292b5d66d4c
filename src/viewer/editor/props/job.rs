//! A second model joins the scene on a bone.

use std::ops::Range;
use std::path::Path;

use super::placing;
use crate::error::{Locate, Result, error};
use crate::formats::files;
use crate::scene::file::ActorSpec;
use crate::scene::{Models, Scene};
use crate::text;
use crate::viewer::editor::jobs::{Done, build, first_cue};

/// Of its carrier's size. Any other means that the two files have different units.
const LIKELY_SHARES: Range<f32> = 0.015..1.5;

/// With no bone, a humanoid takes it in its right hand, and anything else at its trunk.
pub fn add(base: &Scene, actor: usize, bone: Option<usize>, path: &Path, models: &mut Models) -> Result<Done> {
    let (mut spec, mut prop) = (base.spec.clone(), ActorSpec::new(files::relative(&base.folder, path)));
    let (model, carrier) = (models.get(&prop.request(&base.folder))?, &base.actors[actor]);
    if model.figure.parts.is_empty() {
        return Err(error!("a prop needs a mesh, and this file has none")).in_file(path);
    }
    let hand = || Some(carrier.model.body().bones.as_ref().ok()?.sides[1].arm[2]);
    let bone = bone.or_else(hand).or_else(|| carrier.trunk());
    let frame = base.frame_at(0.0);
    let share = model.figure.rest_size() / (carrier.model.figure.rest_size() * carrier.placement.x_axis.length());
    let scale = if share.is_normal() && !LIKELY_SHARES.contains(&share) { 0.4 / share } else { 1.0 };
    if let Some(bone) = bone {
        placing::attach(&mut prop, scale, base, &frame, (actor, bone));
    }
    prop.name = text::unused_name(&prop.name, |name| spec.actors.iter().any(|other| other.name == name));
    let place = prop.attach.as_ref().map_or("the scene", |attach| &attach.node);
    let fitted = if scale != 1.0 && bone.is_some() { ", scaled to fit" } else { "" };
    let said = format!("Added {} to {place}{fitted}: drag the arrows and the rings to place it", prop.name);
    spec.cues.extend(first_cue(&model, Some(prop.name.clone())));
    spec.actors.push(prop);
    Ok(Done::added(build(spec, &base.folder, models)?, said))
}
