//! One take for each clip. All its curves are linear, which every importer reads alike.

use glam::{DVec3, Vec4};

use super::document::{Document, Id, ticks, time_property};
use super::nodes::{Nodes, XYZ, degrees, property_name};
use super::record::Record;
use crate::animation::{Channel, Clip, Interpolation, Property, Skeleton, Track, angle_between, euler, quat};
use crate::model::Figure;

/// Seconds that a jump takes.
const JUMP: f32 = 1e-3;
/// Radians by which a straight line through Euler angles may leave the arc between two keys.
const EULER_ERROR: f32 = 0.002;
const MAX_HALVINGS: u32 = 7;
/// Linear, with automatic tangents.
const KEY_FLAGS: i32 = 0x104;

pub struct Targets<'a> {
    pub figure: &'a Figure,
    pub nodes: &'a Nodes,
    /// For each part, the blend channel of each morph target.
    pub channels: &'a [Vec<Id>],
}

pub fn write(clip: &Clip, targets: &Targets, document: &mut Document) {
    let spans =
        [("LocalStart", 0.0), ("LocalStop", clip.duration), ("ReferenceStart", 0.0), ("ReferenceStop", clip.duration)];
    let stack = document.add(["AnimationStack", "AnimStack", ""], &clip.name, |stack| {
        stack.properties(spans.map(|(name, seconds)| time_property(name, seconds)))
    });
    let layer = document.add(["AnimationLayer", "AnimLayer", ""], &clip.name, |layer| layer);
    document.connect(layer, stack);
    let others = clip.tracks().filter(|track| track.channel.property != Property::Visibility);
    for track in others.chain(handed_down_visibility(&targets.figure.skeleton, clip)) {
        let (node, property, keys) = (track.channel.node(), track.channel.property, linear_keys(&track, clip.duration));
        let parts =
            || targets.figure.parts.iter().enumerate().filter(|(_, part)| part.node == node).map(|(index, _)| index);
        let mut write = |target: Id, keys: &[(f32, DVec3)]| curves(layer, target, property, keys, document);
        let plain =
            |of: &dyn Fn(Vec4) -> DVec3| keys.iter().map(|&(time, value)| (time, of(value))).collect::<Vec<_>>();
        match (property, targets.nodes.of_node[node]) {
            (Property::Weights(group), _) => {
                let of_part =
                    |part: usize| targets.channels[part].iter().skip(usize::from(group) * 4).take(4).enumerate();
                for (slot, &channel) in parts().flat_map(of_part) {
                    write(channel, &plain(&|weights| DVec3::X * f64::from(weights[slot]) * 100.0));
                }
            }
            (Property::Visibility, own) => {
                let meshes = parts().map(|part| targets.nodes.of_part[part]).filter(|&mesh| Some(mesh) != own);
                own.into_iter()
                    .chain(meshes)
                    .for_each(|target| write(target, &plain(&|shown| DVec3::X * f64::from(shown.x))));
            }
            (Property::Rotation, Some(own)) => write(own, &angles(&track, &keys)),
            (_, Some(own)) => write(own, &plain(&|value| value.truncate().as_dvec3())),
            (_, None) => {}
        }
    }
}

/// A track for every node that the clip shows or hides, if only by one above it. Importers differ in whether that
/// is inherited, and a skinned mesh is written outside the hierarchy.
fn handed_down_visibility(skeleton: &Skeleton, clip: &Clip) -> Vec<Track<'static>> {
    let mut all: Vec<(bool, Track)> = Vec::new();
    for (index, node) in skeleton.nodes().iter().enumerate().filter(|_| clip.keys_visibility) {
        let channel = Channel::new(index, Property::Visibility);
        let keyed = clip.track(channel);
        let above = node.parent.filter(|_| node.inherits_visibility).map(|parent| &all[parent]);
        let is_keyed = keyed.is_some() || above.is_some_and(|(is_keyed, _)| *is_keyed);
        let own = keyed.unwrap_or_else(|| Track::constant(channel, Vec4::X * f32::from(node.visible)));
        let both = || [&own].into_iter().chain(above.map(|(_, track)| track));
        let mut times: Vec<f32> = both().flat_map(|track| track.times.iter().copied()).collect();
        times.sort_by(f32::total_cmp);
        times.dedup();
        let shown = |&time: &f32| Vec4::X * f32::from(both().all(|track| track.sample(time).x >= 0.5));
        let values = times.iter().map(shown).collect();
        all.push((is_keyed, Track::new(channel, Interpolation::Step, times, values)));
    }
    all.into_iter().filter_map(|(is_keyed, track)| is_keyed.then_some(track)).collect()
}

/// At times that rise, from 0 to the clip's end, so that an importer which goes by keys finds its length.
fn linear_keys(track: &Track, duration: f32) -> Vec<(f32, Vec4)> {
    let inside = track.linear_times(JUMP).filter(|time| (0.0..=duration).contains(time));
    let mut times: Vec<f32> = inside.chain([0.0, duration]).collect();
    times.sort_by(f32::total_cmp);
    times.dedup_by_key(|time| ticks(*time));
    times.into_iter().map(|time| (time, track.sample(time))).collect()
}

/// In degrees, with more keys wherever Euler angles would take another way than the rotation does.
fn angles(track: &Track, keys: &[(f32, Vec4)]) -> Vec<(f32, DVec3)> {
    fn extend(angles: &mut Vec<(f32, DVec3)>, track: &Track, to: f32, halvings: u32) {
        let (from, before) = angles[angles.len() - 1];
        let (after, middle) = (euler::nearest(XYZ, quat(track.sample(to)), before), from.midpoint(to));
        let strays = |share: f32| {
            let straight = euler::rotation(XYZ, before.lerp(after, share.into())).as_quat();
            angle_between(straight, quat(track.sample(from + (to - from) * share))) > EULER_ERROR
        };
        if halvings < MAX_HALVINGS
            && to - from > 2.0 * JUMP
            && from < middle
            && middle < to
            && [0.25, 0.5].into_iter().any(strays)
        {
            extend(angles, track, middle, halvings + 1);
            extend(angles, track, to, halvings + 1);
        } else {
            angles.push((to, after));
        }
    }
    let mut angles = vec![(keys[0].0, euler::nearest(XYZ, quat(keys[0].1), DVec3::ZERO))];
    keys[1..].iter().for_each(|&(time, _)| extend(&mut angles, track, time, 0));
    angles.into_iter().map(|(time, radians)| (time, degrees(radians))).collect()
}

/// A property of one number takes the keys' X.
fn curves(layer: Id, target: Id, property: Property, keys: &[(f32, DVec3)], document: &mut Document) {
    const AXES: &[&str] = &["d|X", "d|Y", "d|Z"];
    let (name, parts): (&str, &[&str]) = match property {
        Property::Translation => ("T", AXES),
        Property::Rotation => ("R", AXES),
        Property::Scale => ("S", AXES),
        Property::Weights(_) => ("DeformPercent", &["d|DeformPercent"]),
        Property::Visibility => ("Visibility", &["d|Visibility"]),
    };
    let first = |(axis, part): (usize, &&str)| Record::property(part, "Number", "", "A").value(keys[0].1[axis]);
    let node = document.add(["AnimationCurveNode", "AnimCurveNode", ""], name, |node| {
        node.properties(parts.iter().enumerate().map(first))
    });
    document.connect(node, layer);
    document.connect_to_property(node, target, property_name(property));
    for (axis, part) in parts.iter().enumerate() {
        let curve = document.add(["AnimationCurve", "AnimCurve", ""], "", |curve| {
            curve
                .field("Default", keys[0].1[axis])
                .field("KeyVer", 4008)
                .field("KeyTime", keys.iter().map(|(time, _)| ticks(*time)).collect::<Vec<_>>())
                .field("KeyValueFloat", keys.iter().map(|(_, value)| value[axis] as f32).collect::<Vec<_>>())
                .field("KeyAttrFlags", vec![KEY_FLAGS])
                // No slopes, and both tangent weights a third, packed as two shorts.
                .field("KeyAttrDataFloat", vec![0.0, 0.0, f32::from_bits(0x0d05_0d05), 0.0])
                .field("KeyAttrRefCount", vec![keys.len() as i32])
        });
        document.connect_to_property(curve, node, part);
    }
}
