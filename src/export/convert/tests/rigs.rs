//! Random rigs as ASCII FBX, with every part that a node's transform can have.

use std::fmt::Write;

use proptest::prelude::*;

/// The parts of a transform that a rig may state, with the range of their numbers.
pub const PARTS: [(&str, f64); 8] = [
    ("Lcl Translation", 30.0),
    ("Lcl Rotation", 80.0),
    ("PreRotation", 170.0),
    ("PostRotation", 170.0),
    ("RotationPivot", 9.0),
    ("RotationOffset", 9.0),
    ("ScalingPivot", 9.0),
    ("ScalingOffset", 9.0),
];
/// Up, front and right, each with its sign: Y up, Z up, X up and a left-handed one.
const AXES: [[i32; 6]; 4] = [[1, 1, 2, 1, 0, 1], [2, 1, 1, -1, 0, 1], [0, 1, 1, 1, 2, 1], [1, 1, 2, -1, 0, 1]];
pub const FRAMES: usize = 12;

#[derive(Clone, Debug)]
pub struct RigNode {
    pub parent: Option<usize>,
    pub class: &'static str,
    pub parts: [[f64; 3]; 8],
    pub scale: f64,
    pub order: i32,
    pub inheritance: i32,
    /// Degrees or units a frame, for its rotation and its translation, and its change of scale.
    speeds: [f64; 3],
}

#[derive(Clone, Debug)]
pub struct Rig {
    pub nodes: Vec<RigNode>,
    pub unit: f64,
    pub axes: [i32; 6],
    pub rate: f64,
}

fn node() -> impl Strategy<Value = (prop::sample::Index, RigNode)> {
    let sometimes = |range: f64| prop_oneof![Just([0.0; 3]), prop::array::uniform3(-range..range)];
    let parts = PARTS.map(|(_, range)| sometimes(range));
    let class = prop::sample::select(&["LimbNode", "LimbNode", "Null", "Mesh"][..]);
    let scale = prop_oneof![Just(1.0), 0.5..2.0];
    (any::<prop::sample::Index>(), class, parts, scale, 0..6, 0..3, sometimes(1.0)).prop_map(
        |(parent, class, parts, scale, order, inheritance, [turn, slide, growth])| {
            let speeds = [turn * 9.0, slide, growth * 0.02];
            (parent, RigNode { parent: None, class, parts, scale, order, inheritance, speeds })
        },
    )
}

pub fn rig() -> impl Strategy<Value = Rig> {
    let file =
        (prop::sample::select(&[1.0, 100.0, 2.54][..]), 0..AXES.len(), prop::sample::select(&[24.0, 30.0, 60.0][..]));
    (prop::collection::vec(node(), 2..8), file).prop_map(|(nodes, (unit, axes, rate))| {
        let placed = |(index, (parent, node)): (usize, (prop::sample::Index, RigNode))| match index {
            // The first travels.
            0 => RigNode { class: "LimbNode", speeds: [1.0, 20.0, 0.0], ..node },
            _ => RigNode { parent: Some(parent.index(index)), ..node },
        };
        let mut nodes: Vec<RigNode> = nodes.into_iter().enumerate().map(placed).collect();
        // Where ufbx moves a scale to a helper, it leaves pivots and offsets unscaled.
        let helped: Vec<usize> =
            nodes.iter().filter(|node| node.inheritance != 1).filter_map(|node| node.parent).collect();
        for (index, node) in nodes.iter_mut().enumerate() {
            if node.inheritance != 1 || helped.contains(&index) {
                node.parts[4..].fill([0.0; 3]);
            }
        }
        Rig { nodes, unit, axes: AXES[axes], rate }
    })
}

impl Rig {
    pub fn text(&self) -> String {
        let tick = |frame: usize| (frame as f64 * 46_186_158_000.0 / self.rate).round() as i64;
        let (mut objects, mut links, mut settings) = (String::new(), String::new(), String::new());
        for (name, value) in
            ["UpAxis", "UpAxisSign", "FrontAxis", "FrontAxisSign", "CoordAxis", "CoordAxisSign"].iter().zip(self.axes)
        {
            _ = writeln!(settings, "P: \"{name}\", \"int\", \"Integer\", \"\",{value}");
        }
        for (name, value) in [("UnitScaleFactor", self.unit), ("TimeMode", 14.0), ("CustomFrameRate", self.rate)] {
            _ = writeln!(settings, "P: \"{name}\", \"double\", \"Number\", \"\",{value}");
        }
        for (index, node) in self.nodes.iter().enumerate() {
            let (id, class) = (100 * (index + 1), node.class);
            _ = writeln!(objects, "Model: {id}, \"Model::node {index}\", \"{class}\" {{\nProperties70: {{");
            let others = [("Lcl Scaling", [node.scale; 3]), ("GeometricTranslation", [f64::from(class == "Mesh"); 3])];
            for (name, [x, y, z]) in PARTS.iter().map(|(name, _)| *name).zip(node.parts).chain(others) {
                _ = writeln!(objects, "P: \"{name}\", \"Vector3D\", \"Vector\", \"A\",{x},{y},{z}");
            }
            for (name, value) in
                [("RotationActive", 1), ("RotationOrder", node.order), ("InheritType", node.inheritance)]
            {
                _ = writeln!(objects, "P: \"{name}\", \"enum\", \"\", \"\",{value}");
            }
            objects += "}\n}\n";
            _ = match class {
                "Mesh" => writeln!(
                    objects,
                    "Geometry: {}, \"Geometry::\", \"Mesh\" {{\nVertices: *9 {{ a: 0,0,0,9,0,0,0,9,0 }}\nPolygonVertexIndex: *3 {{ a: 0,1,-3 }}\n}}",
                    id + 1
                ),
                _ => writeln!(objects, "NodeAttribute: {}, \"NodeAttribute::\", \"{class}\" {{ }}", id + 1),
            };
            _ = writeln!(
                links,
                "C: \"OO\",{id},{}\nC: \"OO\",{},{id}",
                node.parent.map_or(0, |parent| 100 * (parent + 1)),
                id + 1
            );
            let moved =
                [("Lcl Rotation", node.parts[1]), ("Lcl Translation", node.parts[0]), ("Lcl Scaling", [node.scale; 3])];
            for (number, ((property, start), speed)) in
                moved.into_iter().zip(node.speeds).enumerate().filter(|(_, (_, speed))| *speed != 0.0)
            {
                let own = id + 10 * (number + 1);
                _ = writeln!(objects, "AnimationCurveNode: {own}, \"AnimCurveNode::\", \"\" {{ }}");
                _ = writeln!(links, "C: \"OO\",{own},2\nC: \"OP\",{own},{id}, \"{property}\"");
                for (axis, letter) in ["X", "Y", "Z"].iter().enumerate() {
                    let list = |of: &dyn Fn(usize) -> String| (0..=FRAMES).map(of).collect::<Vec<_>>().join(",");
                    let (times, values) = (
                        list(&|frame| tick(frame).to_string()),
                        list(&|frame| (start[axis] + speed * frame as f64).to_string()),
                    );
                    let (curve, count) = (own + axis + 1, FRAMES + 1);
                    _ = writeln!(
                        objects,
                        "AnimationCurve: {curve}, \"AnimCurve::\", \"\" {{\nKeyTime: *{count} {{ a: {times} }}\nKeyValueFloat: *{count} {{ a: {values} }}"
                    );
                    _ = writeln!(
                        objects,
                        "KeyAttrFlags: *1 {{ a: 4 }}\nKeyAttrDataFloat: *4 {{ a: 0,0,0,0 }}\nKeyAttrRefCount: *1 {{ a: {count} }}\n}}"
                    );
                    _ = writeln!(links, "C: \"OP\",{curve},{own}, \"d|{letter}\"");
                }
            }
        }
        let take = format!(
            "AnimationStack: 1, \"AnimStack::Move\", \"\" {{\nProperties70: {{\nP: \"LocalStop\", \"KTime\", \"Time\", \"\",{}\n}}\n}}",
            tick(FRAMES)
        );
        format!(
            "; FBX 7.4.0 project file\nFBXHeaderExtension: {{\nFBXVersion: 7400\n}}\nGlobalSettings: {{\nProperties70: {{\n{settings}}}\n}}\n\
             Objects: {{\n{take}\nAnimationLayer: 2, \"AnimLayer::\", \"\" {{ }}\n{objects}}}\nConnections: {{\nC: \"OO\",2,1\n{links}}}\n"
        )
    }
}
