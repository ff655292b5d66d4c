//! Finds a mesh's vertices and faces again in another export, which may have reordered, split or joined them.

use std::collections::{BTreeSet, HashMap};

use glam::{Mat4, Vec3};

use crate::model::{Mesh, Primitive};

/// More points than this in one place are not told apart.
const MOST_IN_A_CELL: usize = 256;

/// A primitive's index in its mesh, and a vertex's in that.
pub type Vertex = (usize, usize);

pub struct Matching {
    /// Each new vertex, with the old ones that it may be: those in its place, or else the one with its number.
    pub vertices: Vec<(Vertex, Vec<Vertex>)>,
    pub has_same_faces: bool,
    /// The old and the new primitive of the faces that both have.
    pub primitives: BTreeSet<(usize, usize)>,
}

impl Matching {
    /// `to_old` takes the new mesh's positions to the old one's space, where those within `slack` are the same.
    pub fn new(old: &Mesh, new: &Mesh, to_old: Mat4, slack: f32) -> Self {
        let pairs = || old.primitives.iter().zip(&new.primitives);
        let is_alike = |(was, is): (&Primitive, &Primitive)| {
            was.positions.len() == is.positions.len() && was.indices == is.indices
        };
        if old.primitives.len() != new.primitives.len() || !pairs().all(is_alike) {
            return Self::by_place(old, new, to_old, slack);
        }
        let by_number = Self {
            vertices: vertices(new).map(|vertex| (vertex, vec![vertex])).collect(),
            has_same_faces: true,
            primitives: (0..new.primitives.len()).map(|index| (index, index)).collect(),
        };
        // Vertices that are numbered as they are first used may trade places under the same indices.
        let has_moved = |vertex| position(old, vertex).distance(to_old.transform_point3(position(new, vertex))) > slack;
        let moved = vertices(new).filter(|&vertex| has_moved(vertex)).count();
        let by_place = (moved > 0).then(|| Self::by_place(old, new, to_old, slack));
        let explains_more =
            |by_place: &Self| by_place.vertices.iter().filter(|(_, old)| old.is_empty()).count() * 2 < moved;
        by_place.filter(explains_more).unwrap_or(by_number)
    }

    fn by_place(old: &Mesh, new: &Mesh, to_old: Mat4, slack: f32) -> Self {
        let old_vertices = Places::new(vertices(old).map(|vertex| (position(old, vertex), vertex)), slack);
        let in_its_place = |vertex: Vertex| {
            (vertex, old_vertices.near(to_old.transform_point3(position(new, vertex))).copied().collect())
        };
        let old_faces = Places::new(faces(old, Mat4::IDENTITY).map(|face| (face.middle(), face)), slack);
        let (mut has_same_faces, mut primitives) = (true, BTreeSet::new());
        for face in faces(new, to_old) {
            let same = old_faces.near(face.middle()).filter(|was| was.is(&face, slack));
            match same.min_by_key(|was| was.primitive.abs_diff(face.primitive)) {
                Some(was) => _ = primitives.insert((was.primitive, face.primitive)),
                None => has_same_faces = false,
            }
        }
        Self { vertices: vertices(new).map(in_its_place).collect(), has_same_faces, primitives }
    }
}

fn vertices(mesh: &Mesh) -> impl Iterator<Item = Vertex> {
    let primitives = mesh.primitives.iter().enumerate();
    primitives.flat_map(|(index, primitive)| (0..primitive.positions.len()).map(move |vertex| (index, vertex)))
}

fn position(mesh: &Mesh, (primitive, vertex): Vertex) -> Vec3 {
    mesh.primitives[primitive].positions[vertex]
}

/// A line or a point repeats its last corner.
struct Face {
    primitive: usize,
    corners: [Vec3; 3],
}

impl Face {
    fn middle(&self) -> Vec3 {
        self.corners.iter().sum::<Vec3>() / 3.0
    }

    /// It may start at any corner, but not go the other way round.
    fn is(&self, other: &Self, slack: f32) -> bool {
        (0..3).any(|start| {
            (0..3).all(|corner| self.corners[(start + corner) % 3].distance(other.corners[corner]) <= slack)
        })
    }
}

fn faces(mesh: &Mesh, place: Mat4) -> impl Iterator<Item = Face> {
    let order = if place.determinant() < 0.0 { [0, 2, 1] } else { [0, 1, 2] };
    mesh.primitives.iter().enumerate().flat_map(move |(index, primitive)| {
        primitive.indices.chunks_exact(primitive.topology.corners()).map(move |face| {
            let corner =
                |slot: usize| place.transform_point3(primitive.positions[face[slot.min(face.len() - 1)] as usize]);
            Face { primitive: index, corners: order.map(corner) }
        })
    })
}

/// Things by where they are.
struct Places<T> {
    cells: HashMap<[i32; 3], Vec<(Vec3, T)>>,
    slack: f32,
}

impl<T> Places<T> {
    fn new(things: impl Iterator<Item = (Vec3, T)>, slack: f32) -> Self {
        let mut places = Self { cells: HashMap::new(), slack };
        for (at, thing) in things {
            let cell = places.cells.entry(places.cell(at)).or_default();
            cell.extend((cell.len() < MOST_IN_A_CELL).then_some((at, thing)));
        }
        places
    }

    fn cell(&self, at: Vec3) -> [i32; 3] {
        at.to_array().map(|number| (number / (2.0 * self.slack)).floor().clamp(-1e9, 1e9) as i32)
    }

    fn near(&self, at: Vec3) -> impl Iterator<Item = &T> {
        let [x, y, z] = self.cell(at - self.slack);
        let cells =
            (0..8).filter_map(move |bits| self.cells.get(&[x + (bits & 1), y + (bits >> 1 & 1), z + (bits >> 2)]));
        cells.flatten().filter(move |(there, _)| there.distance(at) <= self.slack).map(|(_, thing)| thing)
    }
}
