//! A model's nodes and meshes, as a game sees them.

use std::ops::Range;
use std::sync::Arc;

use super::Model;
use crate::error::{Result, ensure};
use crate::model::{Figure, Material, Primitive, Texture};

/// A node of one model, found once so that no frame has to search by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId {
    index: usize,
    /// The address of its figure, so that another model's is refused and not mistaken for some other node.
    owner: usize,
}

impl NodeId {
    /// Its place among [`Model::nodes`].
    pub fn index(self) -> usize {
        self.index
    }

    fn new(figure: &Arc<Figure>, index: usize) -> Self {
        Self { index, owner: Arc::as_ptr(figure).addr() }
    }

    pub(crate) fn within(self, figure: &Arc<Figure>) -> Result<usize> {
        ensure!(
            self == Self::new(figure, self.index) && self.index < figure.skeleton.len(),
            "the node belongs to another model"
        );
        Ok(self.index)
    }
}

impl Model {
    /// The first node with this name.
    ///
    /// # Errors
    /// If there is none; the error gives the nearest name.
    pub fn node(&self, name: &str) -> Result<NodeId> {
        Ok(NodeId::new(&self.figure, self.figure.find_node(name)?))
    }

    /// Every node with its name and its parent, parents first.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (NodeId, &str, Option<NodeId>)> {
        let (nodes, id) =
            (self.figure.skeleton.nodes().iter().enumerate(), |index: usize| NodeId::new(&self.figure, index));
        nodes.map(move |(index, node)| (id(index), node.name.as_str(), node.parent.map(id)))
    }

    /// What there is to draw: one entry for each material of each mesh.
    pub fn meshes(&self) -> impl Iterator<Item = Mesh<'_>> {
        self.figure.primitives().map(|(part, primitive)| Mesh { figure: &self.figure, part, primitive })
    }
}

/// The vertices and indices of one draw. Each list has an entry for every vertex, or is empty if the file has none.
///
/// A vertex is its position plus each morph target's offset by its weight, taken through the sum of its four joints'
/// skin matrices by their weights. `examples/game.rs` does that on the CPU.
#[derive(Clone, Copy, Debug)]
pub struct Mesh<'a> {
    figure: &'a Arc<Figure>,
    part: usize,
    primitive: &'a Primitive,
}

impl<'a> Mesh<'a> {
    /// The node that shows it, whose morph weights apply.
    pub fn node(&self) -> NodeId {
        NodeId::new(self.figure, self.figure.parts[self.part].node)
    }

    /// The entries of the skin palette that [`Self::joints`] index. A rigid mesh has one, which moves all of it.
    pub fn palette_range(&self) -> Range<usize> {
        self.figure.part_bindings(self.part)
    }

    /// 3 for triangles, 2 for lines and 1 for points.
    pub fn indices_per_face(&self) -> usize {
        self.primitive.topology.corners()
    }

    /// The corners of each face, anticlockwise.
    pub fn indices(&self) -> &'a [u32] {
        &self.primitive.indices
    }

    /// As they were bound to the skin.
    pub fn positions(&self) -> &'a [[f32; 3]] {
        bytemuck::cast_slice(&self.primitive.positions)
    }

    /// In the same space as the positions.
    pub fn normals(&self) -> &'a [[f32; 3]] {
        bytemuck::cast_slice(&self.primitive.normals)
    }

    /// Linear RGBA.
    pub fn colors(&self) -> &'a [[f32; 4]] {
        bytemuck::cast_slice(&self.primitive.colors)
    }

    /// Heaviest first; empty for a rigid mesh.
    pub fn joints(&self) -> &'a [[u16; 4]] {
        if self.is_skinned() { &self.primitive.joints } else { &[] }
    }

    /// They sum to 1; empty for a rigid mesh.
    pub fn weights(&self) -> &'a [[f32; 4]] {
        if self.is_skinned() { &self.primitive.weights } else { &[] }
    }

    /// Each morph target's offsets of the positions, and of the normals.
    pub fn morph_targets(&self) -> impl ExactSizeIterator<Item = [&'a [[f32; 3]]; 2]> + use<'a> {
        self.primitive
            .morph_targets
            .iter()
            .map(|target| [&target.positions, &target.normals].map(|offsets| bytemuck::cast_slice(offsets)))
    }

    /// The material's colour as linear RGBA, which multiplies the image and the vertex colours.
    pub fn base_color(&self) -> [f32; 4] {
        self.material().map_or(Material::default().base_color, |material| material.base_color).into()
    }

    /// The material's colour image as its file has it: PNG, JPEG, WebP, KTX2, DDS, TGA, TIFF or BMP.
    pub fn color_image(&self) -> Option<&'a [u8]> {
        Some(&*self.figure.images[self.texture()?.image].bytes).filter(|bytes| !bytes.is_empty())
    }

    /// Where each vertex lies on the colour image, from its top left, with the material's UV set and transform applied.
    pub fn uvs(&self) -> impl ExactSizeIterator<Item = [f32; 2]> + use<'a> {
        let texture = self.texture().unwrap_or(Texture::new(0));
        let transform = texture.uv_transform();
        self.primitive.uvs[texture.uv_set].iter().map(move |uv| transform.transform_point2(*uv).into())
    }

    pub(crate) fn part(&self) -> usize {
        self.part
    }

    fn is_skinned(&self) -> bool {
        self.figure.parts[self.part].skin.is_some()
    }

    fn material(&self) -> Option<&'a Material> {
        Some(&self.figure.materials[self.primitive.material?])
    }

    fn texture(&self) -> Option<Texture> {
        self.material()?.textures[Material::BASE_COLOR]
    }
}
