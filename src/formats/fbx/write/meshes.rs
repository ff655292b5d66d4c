//! Geometry and blend shapes.

use glam::{Mat3, Mat4, Vec2, Vec3, Vec4};

use super::document::{Document, Id};
use super::record::Record;
use crate::model::{Figure, Material, Primitive};

/// One mesh, with its primitives one after another.
pub struct Geometry<'a> {
    pub figure: &'a Figure,
    /// All of triangles.
    pub primitives: &'a [&'a Primitive],
    /// Is applied to the vertices.
    pub place: Mat4,
}

fn flat<const N: usize>(vectors: impl Iterator<Item = [f32; N]>) -> Vec<f64> {
    vectors.flatten().map(f64::from).collect()
}

fn element(kind: &'static str, number: i32, name: &str, mapping: &str, reference: &str) -> Record {
    let element = Record::new(kind).value(number).field("Version", 101).field("Name", name);
    element.field("MappingInformationType", mapping).field("ReferenceInformationType", reference)
}

impl Geometry<'_> {
    /// An attribute of every vertex, with `missing` in the primitives that lack it; `None` if all do.
    fn attribute<T: Copy>(&self, of: impl Fn(&Primitive) -> Vec<T>, missing: T) -> Option<Vec<T>> {
        let lists: Vec<Vec<T>> = self.primitives.iter().map(|primitive| of(primitive)).collect();
        let filled = |(mut list, primitive): (Vec<T>, &&Primitive)| {
            list.resize(primitive.positions.len(), missing);
            list
        };
        lists
            .iter()
            .any(|list| !list.is_empty())
            .then(|| lists.into_iter().zip(self.primitives).flat_map(filled).collect())
    }

    fn corners(&self) -> Vec<i32> {
        let (mut corners, mut first) = (Vec::new(), 0);
        for primitive in self.primitives {
            for &[a, b, c] in primitive.indices.as_chunks().0 {
                let triangle = if self.place.determinant() < 0.0 { [a, c, b] } else { [a, b, c] };
                corners.extend(triangle.map(|index| first + index as i32));
            }
            first += primitive.positions.len() as i32;
        }
        corners
    }

    fn turn_normals(&self) -> Mat3 {
        Mat3::from_mat4(self.place).inverse().transpose()
    }

    /// With the colour texture's own transform applied, and V counted from the bottom.
    fn uvs(&self, primitive: &Primitive, set: usize) -> Vec<Vec2> {
        let texture =
            primitive.material.and_then(|material| self.figure.materials[material].textures[Material::BASE_COLOR]);
        let transform =
            texture.filter(|texture| texture.uv_set == set).map(|texture| texture.uv_transform()).unwrap_or_default();
        primitive.uvs[set]
            .iter()
            .map(|uv| transform.transform_point2(*uv))
            .map(|uv| Vec2::new(uv.x, 1.0 - uv.y))
            .collect()
    }

    /// `slots` gives each primitive's place among the node's materials.
    pub fn write(&self, name: &str, slots: &[i32], document: &mut Document) -> Id {
        let (corners, turn) = (self.corners(), self.turn_normals());
        let positions = self.primitives.iter().flat_map(|primitive| &primitive.positions);
        // A polygon's last corner is marked by its complement.
        let polygons: Vec<i32> = corners.as_chunks().0.iter().flat_map(|&[a, b, c]| [a, b, !c]).collect();
        let mut elements: Vec<(i32, Record)> = Vec::new();
        let has_all_normals = self.primitives.iter().all(|primitive| !primitive.normals.is_empty());
        if let Some(normals) =
            self.attribute(|primitive| primitive.normals.clone(), Vec3::Y).filter(|_| has_all_normals)
        {
            let at_corners =
                corners.iter().map(|&corner| (turn * normals[corner as usize]).normalize_or(Vec3::Y).to_array());
            elements.push((
                0,
                element("LayerElementNormal", 0, "", "ByPolygonVertex", "Direct").field("Normals", flat(at_corners)),
            ));
        }
        if let Some(colors) = self.attribute(|primitive| primitive.colors.clone(), Vec4::ONE) {
            let element = element("LayerElementColor", 0, "Color", "ByPolygonVertex", "IndexToDirect");
            elements.push((
                0,
                element.field("Colors", flat(colors.iter().map(Vec4::to_array))).field("ColorIndex", corners.clone()),
            ));
        }
        let sets =
            (0..2).filter_map(|set| Some((set, self.attribute(|primitive| self.uvs(primitive, set), Vec2::ZERO)?)));
        for (number, (set, uvs)) in (0..).zip(sets) {
            let element = element("LayerElementUV", number, &format!("UV{set}"), "ByPolygonVertex", "IndexToDirect");
            elements.push((
                number,
                element.field("UV", flat(uvs.iter().map(Vec2::to_array))).field("UVIndex", corners.clone()),
            ));
        }
        let of_polygons =
            self.primitives.iter().zip(slots).flat_map(|(primitive, &slot)| vec![slot; primitive.indices.len() / 3]);
        elements.push((
            0,
            element("LayerElementMaterial", 0, "", "ByPolygon", "IndexToDirect")
                .field("Materials", of_polygons.collect::<Vec<_>>()),
        ));

        let layer = |number: i32| {
            let entry = |(_, element): &(i32, Record)| {
                Record::new("LayerElement").field("Type", element.name()).field("TypedIndex", number)
            };
            Record::new("Layer")
                .value(number)
                .field("Version", 100)
                .children(elements.iter().filter(|(own, _)| *own == number).map(entry))
        };
        let layers: Vec<Record> =
            (0..=elements.iter().map(|(number, _)| *number).max().unwrap_or(0)).map(layer).collect();
        document.add(["Geometry", "Geometry", "Mesh"], name, |geometry| {
            geometry
                .field("GeometryVersion", 124)
                .field("Vertices", flat(positions.map(|position| self.place.transform_point3(*position).to_array())))
                .field("PolygonVertexIndex", polygons)
                .children(elements.into_iter().map(|(_, element)| element))
                .children(layers)
        })
    }

    /// Returns the channel of each target.
    pub fn write_shapes(&self, names: &[String], weights: &[f32], geometry: Id, document: &mut Document) -> Vec<Id> {
        if names.is_empty() {
            return Vec::new();
        }
        let deformer =
            document.add(["Deformer", "Deformer", "BlendShape"], "Morphs", |deformer| deformer.field("Version", 100));
        document.connect(deformer, geometry);
        let channel = |(target, name): (usize, &String)| {
            let offsets = |of: fn(&crate::model::MorphTarget) -> &Vec<Vec3>| {
                let own =
                    |primitive: &Primitive| primitive.morph_targets.get(target).map(of).cloned().unwrap_or_default();
                self.attribute(own, Vec3::ZERO).unwrap_or_default()
            };
            let (positions, normals) = (offsets(|target| &target.positions), offsets(|target| &target.normals));
            let at = |list: &[Vec3], point: usize| list.get(point).copied().unwrap_or_default();
            let moves =
                |&point: &usize| point == 0 || at(&positions, point) != Vec3::ZERO || at(&normals, point) != Vec3::ZERO;
            let points: Vec<usize> = (0..positions.len().max(normals.len()).max(1)).filter(moves).collect();
            let turn = self.turn_normals() * self.place.determinant().abs().cbrt();
            let shape = document.add(["Geometry", "Geometry", "Shape"], name, |shape| {
                shape
                    .field("Version", 100)
                    .field("Indexes", points.iter().map(|&point| point as i32).collect::<Vec<_>>())
                    .field(
                        "Vertices",
                        flat(
                            points.iter().map(|&point| self.place.transform_vector3(at(&positions, point)).to_array()),
                        ),
                    )
                    .field("Normals", flat(points.iter().map(|&point| (turn * at(&normals, point)).to_array())))
            });
            let percent = f64::from(weights.get(target).copied().unwrap_or(0.0)) * 100.0;
            let channel = document.add(["Deformer", "SubDeformer", "BlendShapeChannel"], name, |channel| {
                let property = Record::property("DeformPercent", "Number", "", "A+").value(percent);
                channel
                    .properties([property])
                    .field("Version", 100)
                    .field("DeformPercent", percent)
                    .field("FullWeights", vec![100.0])
            });
            document.connect(shape, channel);
            document.connect(channel, deformer);
            channel
        };
        names.iter().enumerate().map(channel).collect()
    }
}
