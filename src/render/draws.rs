//! Turns posed models into a list of draws, with their palettes and instances ready to upload.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::layouts::{Layouts, UNIFORM_PALETTE_BYTES};
use super::meshes::{GpuBatch, GpuFigure};
use super::variant::{Coverage, Deform, Shading, Surface};
use super::vertex::Instance;
use super::{Gpu, Look, PaletteMode, Show, color, transparency};
use crate::animation::{SkinMatrix, to_mat4};
use crate::error::Result;
use crate::model::posed::{Posed, dual_quaternion};
use crate::model::skinning::Skinning;
use crate::model::{Alpha, Figure, Topology};

/// Copies of one model, each in its own pose.
pub struct Group<'a> {
    pub figure: &'a Arc<Figure>,
    pub members: Vec<Posed<'a>>,
    /// One for each part.
    pub hidden: &'a [bool],
    pub ghost: Option<Ghost>,
    /// The node whose weights the heat map shows.
    pub bone: Option<usize>,
}

/// An onion skin, or an earlier export.
#[derive(Clone, Copy)]
pub struct Ghost {
    pub color: Vec4,
    pub shading: Shading,
}

#[derive(Clone)]
pub struct Draw {
    pub figure: Rc<GpuFigure>,
    pub batch: Rc<GpuBatch>,
    pub material: wgpu::BindGroup,
    pub deform: Deform,
    pub surface: Surface,
    /// Where its uniform palette starts, in bytes.
    pub palette_offset: Option<u32>,
    pub instances: Range<usize>,
    pub distance: f32,
    /// Its run of the list's sorted indices, in place of the batch's own.
    pub sorted: Option<Range<u32>>,
}

impl Draw {
    pub fn casts_a_shadow(&self) -> bool {
        let Surface { topology, shading, coverage, .. } = self.surface;
        topology == Topology::Triangles
            && !matches!(shading, Shading::Ghost | Shading::RecedingGhost | Shading::Outline)
            && coverage != Coverage::Faint
    }
}

#[derive(Default)]
pub struct DrawList {
    pub draws: Vec<Draw>,
    pub palettes: Vec<u8>,
    pub instances: Vec<Instance>,
    /// A target's first texel and the bits of its weight.
    pub active_morphs: Vec<[u32; 2]>,
    pub sorted_indices: Vec<u32>,
}

/// What stays the same for all the draws of a frame.
pub struct Context<'a> {
    pub gpu: &'a Gpu,
    pub layouts: &'a Layouts,
    pub look: &'a Look,
    pub skinning: Skinning,
    pub uniform_alignment: usize,
    /// False where only the vertices are wanted, each once.
    pub is_picture: bool,
}

impl DrawList {
    pub fn clear(&mut self) {
        self.draws.clear();
        self.palettes.clear();
        self.instances.clear();
        self.active_morphs.clear();
        self.sorted_indices.clear();
    }

    pub fn add(&mut self, group: &Group, gpu_figure: &Rc<GpuFigure>, context: &Context) -> Result<()> {
        let (figure, mode) = (group.figure, gpu_figure.palette.mode);
        let first_bone = self.palettes.len() / size_of::<SkinMatrix>();
        // A rigid part keeps its matrix even among dual quaternions, which cannot shear.
        let is_dual = |part: usize| context.skinning == Skinning::DualQuaternion && figure.parts[part].skin.is_some();
        if mode == PaletteMode::Storage {
            let dual = if context.skinning == Skinning::DualQuaternion {
                figure.skins.iter().map(|skin| skin.joints.len()).sum()
            } else {
                0
            };
            for member in &group.members {
                member.palette[..dual]
                    .iter()
                    .for_each(|matrix| self.palettes.extend(bytemuck::bytes_of(&dual_quaternion(matrix))));
                self.palettes.extend(bytemuck::cast_slice::<_, u8>(&member.palette[dual..figure.bindings().len()]));
            }
        }
        let shown = gpu_figure.parts.iter().enumerate().filter(|(part, _)| !group.hidden[*part]);
        for (number, (part, batch)) in
            shown.flat_map(|(part, batches)| batches.iter().map(move |batch| (part, batch))).enumerate()
        {
            let (bindings, weights) =
                (figure.part_bindings(part), figure.skeleton.weight_range(figure.parts[part].node));
            let joint = group
                .bone
                .and_then(|bone| figure.bindings()[bindings.clone()].iter().position(|binding| binding.node == bone));
            let singled_out = joint
                .and_then(|joint| GpuBatch::shader_joint(&batch.batch, mode, joint))
                .map_or(u32::MAX, |joint| joint as u32);
            let deform = Deform { palette: mode, dual_quaternion: is_dual(part), morphed: !batch.morphs.is_empty() };
            let members_a_draw = if mode == PaletteMode::Storage { group.members.len().max(1) } else { 1 };
            for members in group.members.chunks(members_a_draw) {
                let start = self.instances.len();
                for (index, member) in members.iter().enumerate() {
                    let (first_morph, weights) = (self.active_morphs.len(), &member.morph_weights[weights.clone()]);
                    let active = batch.morphs.iter().filter(|(target, _)| weights[*target] != 0.0);
                    self.active_morphs.extend(active.map(|&(target, texel)| [texel, weights[target].to_bits()]));
                    self.instances.push(Instance {
                        first_bone: if mode == PaletteMode::Storage {
                            (first_bone + index * figure.bindings().len() + bindings.start) as u32
                        } else {
                            0
                        },
                        first_morph: first_morph as u32,
                        morph_count: (self.active_morphs.len() - first_morph) as u32,
                        singled_out,
                        tint: group.ghost.map_or_else(|| color::distinct(number), |ghost| ghost.color).into(),
                    });
                }
                let bones = members.iter().flat_map(|member| {
                    batch.batch.joints.iter().map(|&joint| &member.palette[bindings.start + usize::from(joint)])
                });
                let center =
                    bones.clone().next().map_or(Vec3::ZERO, |matrix| to_mat4(matrix).transform_point3(batch.center));
                let draw = Draw {
                    figure: gpu_figure.clone(),
                    batch: batch.clone(),
                    material: material(gpu_figure, batch, &members[0], context)?,
                    deform,
                    surface: surface(gpu_figure, batch, group, context.look, faces_to_cull(bones.clone())),
                    palette_offset: (mode != PaletteMode::Storage)
                        .then(|| self.push_uniform_palette(bones.clone(), deform, context.uniform_alignment)),
                    instances: start..self.instances.len(),
                    distance: center.distance(context.look.camera.eye),
                    sorted: None,
                };
                if context.look.shows(Show::Wireframe) && batch.topology == Topology::Triangles && group.ghost.is_none()
                {
                    self.push_wireframe(&draw);
                }
                if context.is_picture {
                    self.draws.extend(outline(&draw, faces_to_cull(bones)));
                }
                if draw.surface.alpha_blend && group.ghost.is_none() && context.is_picture {
                    self.push_blended(draw, group, part, context);
                } else {
                    self.draws.push(draw);
                }
            }
        }
        Ok(())
    }

    /// A crowd's triangles are not sorted: that would skin every member on the CPU.
    fn push_blended(&mut self, draw: Draw, group: &Group, part: usize, context: &Context) {
        let [solid, faint] = transparency::split(draw.surface, &draw.figure.materials[&draw.batch.material].source);
        self.draws.extend(solid.map(|surface| Draw { surface, ..draw.clone() }));
        let Some(surface) = faint else { return };
        let start = self.sorted_indices.len() as u32;
        if let ([member], Topology::Triangles) = (&group.members[..], surface.topology) {
            let primitive = &group.figure.meshes[group.figure.parts[part].mesh].primitives[draw.batch.primitive];
            // Linear skinning is near enough to sort by.
            let position = |vertex: usize| member.vertex(part, primitive, vertex, Skinning::Linear);
            transparency::sort_triangles(&draw.batch, &context.look.camera, position, &mut self.sorted_indices);
        }
        let sorted = Some(start..self.sorted_indices.len() as u32).filter(|sorted| !sorted.is_empty());
        self.draws.push(Draw { surface, sorted, ..draw });
    }

    fn push_uniform_palette<'a>(
        &mut self,
        matrices: impl Iterator<Item = &'a SkinMatrix>,
        deform: Deform,
        alignment: usize,
    ) -> u32 {
        let offset = self.palettes.len().next_multiple_of(alignment);
        self.palettes.resize(offset, 0);
        for matrix in matrices {
            let rows = if deform.dual_quaternion { dual_quaternion(matrix) } else { *matrix };
            match deform.palette {
                PaletteMode::Uniform => self.palettes.extend(bytemuck::bytes_of(&to_mat4(&rows))),
                _ => self.palettes.extend(bytemuck::bytes_of(&rows)),
            }
        }
        offset as u32
    }

    fn push_wireframe(&mut self, solid: &Draw) {
        let start = self.instances.len();
        self.instances.extend_from_within(solid.instances.clone());
        self.instances[start..].iter_mut().for_each(|instance| instance.tint = [0.0, 0.0, 0.0, 0.7]);
        let surface = Surface {
            shading: Shading::FlatTint,
            topology: Topology::Lines,
            has_normals: true,
            alpha_blend: true,
            ..Surface::default()
        };
        self.draws.push(Draw { surface, instances: start..self.instances.len(), distance: 0.0, ..solid.clone() });
    }

    /// Puts what is opaque first, then what is transparent from back to front.
    pub fn finish(&mut self) {
        // Short palettes overlap the next, and each is bound at full length: the last needs room.
        self.palettes.resize(self.palettes.len() + UNIFORM_PALETTE_BYTES, 0);
        let depth = |draw: &Draw| if draw.surface.alpha_blend { -draw.distance } else { f32::NEG_INFINITY };
        self.draws.sort_by(|a, b| depth(a).total_cmp(&depth(b)));
    }
}

/// As the expressions of a VRM leave it.
fn material(figure: &GpuFigure, batch: &GpuBatch, member: &Posed, context: &Context) -> Result<wgpu::BindGroup> {
    let plain = &figure.materials[&batch.material];
    let face = member.figure.avatar.face.as_ref().zip(batch.material);
    match face.and_then(|(face, index)| face.dressed(index, &plain.source, member.morph_weights)) {
        Some(dressed) => plain.changed_to(&dressed, context.gpu, &context.layouts.material),
        None => Ok(plain.bind_group.clone()),
    }
}

/// A toon's outline is its back faces, pushed out along the normals.
fn outline(draw: &Draw, back_faces: Option<wgpu::Face>) -> Option<Draw> {
    let toon = draw.figure.materials[&draw.batch.material].source.toon.as_ref()?;
    let is_outlined = toon.outline_width > 0.0 && draw.surface.shading == Shading::Toon && draw.surface.has_normals;
    let cull = Some(if back_faces? == wgpu::Face::Back { wgpu::Face::Front } else { wgpu::Face::Back });
    let surface = Surface { shading: Shading::Outline, cull, ..draw.surface };
    is_outlined.then(|| Draw { surface, ..draw.clone() })
}

/// Mirroring bones turn faces inside out. Where only some do, neither side can be culled.
fn faces_to_cull<'a>(bones: impl Iterator<Item = &'a SkinMatrix>) -> Option<wgpu::Face> {
    let (mut plain, mut mirrored) = (false, false);
    for rows in bones {
        let [x, y, z] = rows.map(|row| Vec3::from_slice(&row));
        let determinant = x.dot(y.cross(z));
        (plain, mirrored) = (plain || determinant > 0.0, mirrored || determinant < 0.0);
    }
    match (plain, mirrored) {
        (_, false) => Some(wgpu::Face::Back),
        (false, true) => Some(wgpu::Face::Front),
        (true, true) => None,
    }
}

fn surface(
    figure: &GpuFigure,
    batch: &GpuBatch,
    group: &Group,
    look: &Look,
    back_faces: Option<wgpu::Face>,
) -> Surface {
    let material = &figure.materials[&batch.material];
    let is_solid = batch.topology == Topology::Triangles;
    let plain = Surface {
        topology: batch.topology,
        cull: back_faces.filter(|_| is_solid && !material.source.double_sided),
        has_normals: batch.has_normals,
        ..Surface::default()
    };
    if let Some(Ghost { shading, .. }) = group.ghost {
        return Surface { shading, alpha_blend: true, cull: back_faces.filter(|_| is_solid), ..plain };
    }
    let views =
        [(Show::Weights, Shading::Weights), (Show::Batches, Shading::Tinted), (Show::Normals, Shading::Normals)];
    match views.into_iter().find(|(view, _)| look.shows(*view)) {
        Some((_, shading)) => Surface { shading, ..plain },
        None => Surface {
            shading: if material.source.toon.is_some() && is_solid {
                Shading::Toon
            } else if material.source.unlit || !(is_solid || batch.has_normals) {
                Shading::Unlit
            } else {
                Shading::Material
            },
            maps: material.maps,
            has_tangents: batch.has_tangents && material.maps & (1 << crate::model::Material::NORMAL) != 0,
            // MToon has no vertex colours, and VRM exporters leave masks in them.
            has_colors: batch.has_colors && material.source.toon.is_none(),
            alpha_mask: matches!(material.source.alpha, Alpha::Mask { .. }),
            alpha_blend: material.source.alpha == Alpha::Blend,
            ..plain
        },
    }
}
