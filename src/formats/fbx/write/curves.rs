//! The curves of one property, with keys on whole frames only.

use glam::DVec3;

use super::document::{Document, Id, ticks};
use super::nodes::property_name;
use super::record::Record;
use crate::animation::Property;

/// With automatic tangents.
const LINEAR: i32 = 0x104;
const HELD: i32 = 0x2;

pub struct Curves {
    pub property: Property,
    /// A value for every frame, or one for all. A property of one number has it in X.
    pub values: Vec<DVec3>,
    /// The frames that the clip has keys on.
    pub keyed: Vec<usize>,
    pub is_held: bool,
    /// How far a straight line may leave the values.
    pub slack: f64,
}

impl Curves {
    fn value(&self, frame: usize) -> DVec3 {
        self.values[frame.min(self.values.len() - 1)]
    }

    /// Both ends, so that an importer which goes by keys finds the take's length, and no key that changes nothing.
    fn key_frames(&self, last: usize) -> Vec<usize> {
        let mut is_key = vec![false; last + 1];
        self.keyed.iter().chain(&[0, last]).for_each(|&frame| is_key[frame.min(last)] = true);
        let keys = |is_key: &[bool]| -> Vec<usize> { (0..=last).filter(|&frame| is_key[frame]).collect() };
        if self.is_held {
            (1..=last).for_each(|frame| is_key[frame] = frame == last || self.value(frame) != self.value(frame - 1));
            return keys(&is_key);
        }
        // Euler angles and pivots do not go straight where the clip does.
        let mut spans: Vec<[usize; 2]> = keys(&is_key).windows(2).map(|pair| [pair[0], pair[1]]).collect();
        while let Some([from, to]) = spans.pop() {
            let straight =
                |frame: usize| self.value(from).lerp(self.value(to), (frame - from) as f64 / (to - from) as f64);
            if (from + 1..to).any(|frame| !straight(frame).abs_diff_eq(self.value(frame), self.slack)) {
                let middle = from.midpoint(to);
                is_key[middle] = true;
                spans.extend([[from, middle], [middle, to]]);
            }
        }
        for three in keys(&is_key).windows(3) {
            let [before, own, after] = [0, 1, 2].map(|place| self.value(three[place]).as_vec3());
            is_key[three[1]] = before != own || own != after;
        }
        keys(&is_key)
    }

    /// `last` is the take's last frame.
    pub fn write(&self, [layer, target]: [Id; 2], last: usize, rate: f64, document: &mut Document) {
        const AXES: &[&str] = &["d|X", "d|Y", "d|Z"];
        let (name, parts): (&str, &[&str]) = match self.property {
            Property::Translation => ("T", AXES),
            Property::Rotation => ("R", AXES),
            Property::Scale => ("S", AXES),
            Property::Weights(_) => ("DeformPercent", &["d|DeformPercent"]),
            Property::Visibility => ("Visibility", &["d|Visibility"]),
        };
        let frames = if self.values.len() == 1 && last > 0 { vec![0, last] } else { self.key_frames(last) };
        let first =
            |(axis, part): (usize, &&str)| Record::property(part, "Number", "", "A").value(self.values[0][axis]);
        let node = document.add(["AnimationCurveNode", "AnimCurveNode", ""], name, |node| {
            node.properties(parts.iter().enumerate().map(first))
        });
        document.connect(node, layer);
        document.connect_to_property(node, target, property_name(self.property));
        for (axis, part) in parts.iter().enumerate() {
            let curve = document.add(["AnimationCurve", "AnimCurve", ""], "", |curve| {
                curve
                    .field("Default", self.values[0][axis])
                    .field("KeyVer", 4008)
                    .field("KeyTime", frames.iter().map(|&frame| ticks(frame, rate)).collect::<Vec<_>>())
                    .field(
                        "KeyValueFloat",
                        frames.iter().map(|&frame| self.value(frame)[axis] as f32).collect::<Vec<_>>(),
                    )
                    .field("KeyAttrFlags", vec![if self.is_held { HELD } else { LINEAR }])
                    // No slopes, and both tangent weights a third, packed as two shorts.
                    .field("KeyAttrDataFloat", vec![0.0, 0.0, f32::from_bits(0x0d05_0d05), 0.0])
                    .field("KeyAttrRefCount", vec![frames.len() as i32])
            });
            document.connect_to_property(curve, node, part);
        }
    }
}
