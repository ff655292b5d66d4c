//! What is drawn over the meshes: skeletons, trails and paths.

use glam::{Mat4, Vec3, Vec4};

use super::globals::grid_spacing;
use super::overlay::Overlay;
use super::{Look, Show, color};
use crate::animation::{Skeleton, to_mat4};
use crate::library::Retargeted;
use crate::scene::measure::footing::{Footing, Planted};
use crate::scene::play::crowd::Crowd;
use crate::scene::{Actor, Frame, Pose, Scene};

const BONE: Vec4 = Vec4::new(0.72, 0.78, 0.88, 0.92);
pub const PAST: Vec4 = Vec4::new(0.15, 0.45, 1.0, 1.0);
const SOURCE: Vec4 = Vec4::new(0.3, 0.6, 1.0, 0.95);
const SLIDE: Vec4 = Vec4::new(1.0, 0.2, 0.15, 1.0);
const FLOOR: Vec4 = Vec4::new(0.3, 0.33, 0.4, 0.9);
const OUTLINE: Vec4 = Vec4::new(0.01, 0.01, 0.015, 0.9);

/// Where the source skeleton stands: to the character's left in the picture.
pub fn source_offset(look: &Look) -> Vec3 {
    look.camera.rotation() * Vec3::NEG_X * look.setting.size * 0.5
}

/// `scratch` is working memory for poses at other times.
pub fn annotate(overlay: &mut Overlay, scene: &Scene, frame: &Frame, time: f64, look: &Look, scratch: &mut Frame) {
    for (index, actor, pose) in scene.shown(frame) {
        let chosen = look.bone.filter(|(actor, _)| *actor == index).map(|(_, node)| node);
        if let Some(retargeted) = compared(actor, time, look) {
            standing_poses(overlay, actor, retargeted, chosen, look);
            continue;
        }
        if look.shows(Show::Path) && actor.attached_to.is_none() {
            path(overlay, scene, index, time, look, scratch);
        }
        for mark in look
            .shows(Show::Feet)
            .then(|| Footing::of(actor.at(time)))
            .flatten()
            .iter()
            .flat_map(|footing| footing.marks(pose, time))
        {
            planted_foot(overlay, &mark, look);
        }
        if look.shows(Show::Springs) {
            super::springs::draw(overlay, actor.model.springs(), pose, look);
        }
        if look.shows(Show::Source) {
            source_skeleton(overlay, actor, pose, time, look);
        }
        let whole = look.shows(Show::Skeleton) || actor.model.figure.parts.is_empty();
        if whole || chosen.is_some() {
            let mut drawn =
                if whole { actor.model.figure.bones() } else { vec![false; actor.model.figure.skeleton.len()] };
            chosen.into_iter().for_each(|node| drawn[node] = true);
            let world: Vec<Mat4> = (0..drawn.len()).map(|node| pose.world(node)).collect();
            skeleton(
                overlay,
                &actor.model.figure.skeleton,
                &world,
                [&actor.model.figure.bones(), &drawn],
                look,
                |node| {
                    if Some(node) == chosen { color::accent() } else { BONE }
                },
            );
        }
        marked_bones(overlay, index, pose, look);
        if let Some(node) = chosen.filter(|_| look.shows(Show::Trail)) {
            trail(overlay, scene, (index, node), time, scratch);
        }
        for target in scene.spec.actors[index]
            .overrides
            .iter()
            .filter(|item| item.enabled && chosen.is_some())
            .flat_map(|item| [item.reach, item.look_at])
            .flatten()
        {
            overlay.dot(crate::scene::file::vector(target), 6.0, OUTLINE);
            overlay.dot(crate::scene::file::vector(target), 4.5, PAST);
        }
    }
}

fn marked_bones(overlay: &mut Overlay, actor: usize, pose: &Pose, look: &Look) {
    let nodes = &pose.figure.skeleton;
    let mut marks = look.marks.iter().filter(|mark| mark.actor == actor && mark.node < nodes.len()).peekable();
    if marks.peek().is_none() {
        return;
    }
    let mut heats = vec![None; nodes.len()];
    marks.for_each(|mark| heats[mark.node] = Some(mark.heat));
    let drawn: Vec<bool> = heats.iter().map(Option::is_some).collect();
    let world: Vec<Mat4> = (0..nodes.len()).map(|node| pose.world(node)).collect();
    skeleton(overlay, nodes, &world, [&pose.figure.bones(), &drawn], look, |node| {
        color::of_heat(heats[node].unwrap_or(0.0))
    });
}

/// A model with no mesh has only its skeleton to show.
pub fn annotate_crowd(overlay: &mut Overlay, crowd: &Crowd, look: &Look) {
    /// The overlay is drawn on the CPU, and more would be a blur.
    const MOST_BONES: usize = 200_000;
    let figure = &crowd.model.figure;
    if !figure.parts.is_empty() || figure.skeleton.len() == 0 {
        return;
    }
    let (bones, view) = (figure.bones(), look.camera.view_projection(look.aspect()));
    let mut members: Vec<(f32, usize)> = (0..crowd.len())
        .map(|member| (member, to_mat4(&crowd.member(member).palette[figure.skeleton.len() / 2]).w_axis))
        .filter(|(_, middle)| (view * *middle).w > 0.0)
        .map(|(member, middle)| (middle.truncate().distance(look.camera.eye), member))
        .collect();
    members.sort_by(|a, b| a.0.total_cmp(&b.0));
    for &(_, member) in members.iter().take(MOST_BONES.div_ceil(bones.len())).rev() {
        let world: Vec<Mat4> = crowd.member(member).palette.iter().map(to_mat4).collect();
        skeleton(overlay, &figure.skeleton, &world, [&bones, &bones], look, |_| BONE);
    }
}

/// Seen from its own level the ground has no height, so a line stands for it, with a tick at each line of the grid.
pub fn floor_line(overlay: &mut Overlay, look: &Look) {
    const MOST_TICKS: f32 = 200.0;
    let (camera, rotation) = (&look.camera, look.camera.rotation());
    if !(look.floor_line && look.ground && camera.orthographic && (rotation * Vec3::Z).y.abs() < 0.02) {
        return;
    }
    let (right, middle) = (rotation * Vec3::X, camera.target.with_y(look.setting.center().y));
    let (reach, spacing) = (camera.half_height() * look.aspect(), grid_spacing(look.setting.size));
    overlay.line(middle - right * reach, middle + right * reach, 1.5, FLOOR);
    let (offset, ticks) = (middle.dot(right).rem_euclid(spacing), (reach / spacing).ceil() + 1.0);
    for tick in (-ticks.min(MOST_TICKS) as i32..=ticks.min(MOST_TICKS) as i32).filter(|_| ticks <= MOST_TICKS) {
        let top = middle + right * (tick as f32 * spacing - offset);
        overlay.line(top, top - Vec3::Y * camera.half_height() * 0.025, 1.0, FLOOR);
    }
}

/// A bone runs from a drawn node to each of its children that is a bone.
fn skeleton(
    overlay: &mut Overlay,
    skeleton: &Skeleton,
    world: &[Mat4],
    [is_bone, drawn]: [&[bool]; 2],
    look: &Look,
    color: impl Fn(usize) -> Vec4,
) {
    let (position, size) = (|node: usize| world[node].w_axis.truncate(), look.setting.size);
    let above =
        |node: usize| skeleton.ancestors(node).take(4).find(|&above| is_bone[above]).filter(|&above| drawn[above]);
    let mut bones: Vec<(usize, usize)> =
        (0..skeleton.len()).filter(|&node| is_bone[node]).filter_map(|node| Some((above(node)?, node))).collect();
    let nearness = |&(head, tail): &(usize, usize)| -position(head).midpoint(position(tail)).distance(look.camera.eye);
    bones.sort_by(|a, b| nearness(a).total_cmp(&nearness(b)));
    for (head, tail) in bones {
        // A root on the ground is no limb: a thin line keeps it from hiding the legs.
        if !skeleton.ancestors(head).any(|above| is_bone[above])
            && position(head).distance(position(tail)) > 0.2 * size
            && position(head).y < look.setting.center().y + 0.05 * size
        {
            overlay.line(position(head), position(tail), 1.0, color(head).with_w(0.35));
        } else {
            overlay.bone(position(head), position(tail), world[head].z_axis.truncate(), size * 0.014, color(head));
        }
    }
    for node in (0..skeleton.len()).filter(|&node| drawn[node]) {
        let radius = if color(node) == color::accent() { 4.0 } else { 1.6 };
        overlay.dot(position(node), radius + 1.0, OUTLINE);
        overlay.dot(position(node), radius, color(node));
    }
}

/// Half a second each way, with a dot for every thirtieth.
fn trail(overlay: &mut Overlay, scene: &Scene, (actor, node): (usize, usize), time: f64, scratch: &mut Frame) {
    let mut previous = None;
    for step in (-30..=30_i32).filter(|step| time + f64::from(*step) / 60.0 >= 0.0) {
        scene.pose(time + f64::from(step) / 60.0, scratch);
        let point = scratch.poses[actor].position(node);
        let color = if step <= 0 { PAST } else { color::accent() }.with_w(1.0 - step.abs() as f32 / 40.0);
        previous.replace(point).into_iter().for_each(|previous| overlay.line(previous, point, 1.5, color));
        if step % 2 == 0 {
            overlay.dot(point, 2.0, color);
        }
    }
}

/// The last six seconds and the next two, on the ground.
fn path(overlay: &mut Overlay, scene: &Scene, actor: usize, time: f64, look: &Look, scratch: &mut Frame) {
    let Some(trunk) = scene.actors[actor].trunk() else { return };
    let mut previous: Option<Vec3> = None;
    let now = (time * 20.0).round();
    for step in (-120..=40_i32).filter(|step| now + f64::from(*step) >= 0.0) {
        scene.pose((now + f64::from(step)) / 20.0, scratch);
        let point = scratch.poses[actor].position(trunk).with_y(look.setting.center().y);
        // A loop's jump back to its start is no part of the path.
        if let Some(previous) =
            previous.replace(point).filter(|previous| previous.distance(point) < look.setting.size * 0.4)
        {
            overlay.line(
                previous,
                point,
                2.0,
                if step <= 0 { PAST } else { color::accent() }.with_w(0.9 - step.abs() as f32 / 150.0),
            );
        }
    }
}

/// A ring on the floor where the foot came down, and a line from there to where it is.
fn planted_foot(overlay: &mut Overlay, mark: &Planted, look: &Look) {
    const SIDES: u32 = 28;
    let now = mark.at.with_y(look.setting.center().y);
    let (then, color) = (now - mark.slid, if mark.side == 0 { PAST } else { color::accent() });
    let rim = |corner: u32| {
        let (sin, cos) = (std::f32::consts::TAU * corner as f32 / SIDES as f32).sin_cos();
        then + Vec3::new(sin, 0.0, cos) * 0.2 * mark.length
    };
    (0..SIDES).for_each(|corner| overlay.line(rim(corner), rim(corner + 1), 2.0, color));
    overlay.line(then, now, 3.0, SLIDE);
    overlay.dot(then, 2.5, color);
}

/// Set while the two standing poses take the actor's place.
pub fn compared<'a>(actor: &'a Actor, time: f64, look: &Look) -> Option<&'a Retargeted> {
    actor.retargeted_play(time).filter(|_| look.shows(Show::Standing)).map(|(retargeted, ..)| retargeted)
}

/// The source to the left of the view's middle and the model to its right, with a line for each pair of bones.
fn standing_poses(overlay: &mut Overlay, actor: &Actor, retargeted: &Retargeted, chosen: Option<usize>, look: &Look) {
    let (retargeter, offset) = (&retargeted.retargeter, source_offset(look));
    let place = |offset: Vec3| Mat4::from_translation(look.setting.center().with_y(0.0) + offset) * actor.placement;
    let placements = [place(offset) * retargeter.source_to_target(), place(-offset)];
    let [source, model] = [0, 1]
        .map(|body| retargeter.standing[body].iter().map(|matrix| placements[body] * *matrix).collect::<Vec<_>>());
    let [mut driving, mut driven] = [&source, &model].map(|world| vec![false; world.len()]);
    for link in retargeter.links() {
        (driving[link.source], driven[link.target]) = (true, true);
        let (width, color) =
            if Some(link.target) == chosen { (2.0, color::accent()) } else { (1.0, BONE.with_w(0.07)) };
        overlay.line(source[link.source].w_axis.truncate(), model[link.target].w_axis.truncate(), width, color);
    }
    skeleton(overlay, &retargeted.source.figure.skeleton, &source, [&driving, &driving], look, |_| SOURCE);
    let color = |node: usize| if Some(node) == chosen { color::accent() } else { BONE };
    skeleton(overlay, &actor.model.figure.skeleton, &model, [&driven, &driven], look, color);
}

fn source_skeleton(overlay: &mut Overlay, actor: &Actor, pose: &Pose, time: f64, look: &Look) {
    let Some((retargeted, clip, clip_time)) = actor.retargeted_play(time) else { return };
    let source = &retargeted.source;
    let beside = Mat4::from_translation(source_offset(look));
    let placement =
        beside * pose.world(actor.model.figure.skeleton.whole_model()) * retargeted.retargeter.source_to_target();
    let world: Vec<Mat4> = source.clips[clip]
        .world(&source.figure.skeleton, clip_time as f32)
        .iter()
        .map(|matrix| placement * *matrix)
        .collect();
    let mut mapped = vec![false; world.len()];
    retargeted.retargeter.links().iter().for_each(|link| mapped[link.source] = true);
    let mut shown = mapped.clone();
    // The unmapped bones between and just beyond the mapped ones complete the figure.
    (0..world.len())
        .for_each(|node| shown[node] |= source.figure.skeleton.ancestors(node).take(2).any(|above| mapped[above]));
    skeleton(overlay, &source.figure.skeleton, &world, [&shown, &shown], look, |node| {
        if mapped[node] { SOURCE } else { BONE }
    });
}
