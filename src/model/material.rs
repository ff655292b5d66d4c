//! Metallic-roughness and toon materials.

use glam::{Vec2, Vec3, Vec4};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Alpha {
    Opaque,
    Mask { cutoff: f32 },
    Blend,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wrap {
    #[default]
    Repeat,
    Mirror,
    Clamp,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sampler {
    pub wrap: [Wrap; 2],
    pub nearest_magnified: bool,
    pub nearest_minified: bool,
    pub no_mipmaps: bool,
}

/// An image as one material slot uses it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Texture {
    pub image: usize,
    pub sampler: Sampler,
    /// 0 or 1.
    pub uv_set: usize,
    pub offset: Vec2,
    pub rotation: f32,
    pub scale: Vec2,
}

impl Texture {
    pub fn new(image: usize) -> Self {
        Self { image, sampler: Sampler::default(), uv_set: 0, offset: Vec2::ZERO, rotation: 0.0, scale: Vec2::ONE }
    }

    pub fn uv_transform(&self) -> glam::Affine2 {
        // V points down, so a turn that looks anticlockwise has a negative angle.
        glam::Affine2::from_scale_angle_translation(self.scale, -self.rotation, self.offset)
    }
}

pub fn srgb_to_linear(level: f32) -> f32 {
    if level <= 0.04045 { level / 12.92 } else { ((level + 0.055) / 1.055).powf(2.4) }
}

/// Colours are linear.
#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    pub name: String,
    pub base_color: Vec4,
    pub metallic: f32,
    pub roughness: f32,
    pub emissive: Vec3,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    pub alpha: Alpha,
    pub double_sided: bool,
    pub unlit: bool,
    /// Indexed by the constants below.
    pub textures: [Option<Texture>; 5],
    /// Takes the place of metal and roughness in the picture. The rest stays for programs that lack it.
    pub toon: Option<Box<Toon>>,
}

/// VRM's MToon.
#[derive(Clone, Debug, PartialEq)]
pub struct Toon {
    pub shade: Vec3,
    /// Moves the border between lit and shade; above 0, more is lit.
    pub shift: f32,
    /// 1 makes that border a line.
    pub hardness: f32,
    pub matcap: Vec3,
    pub rim: Vec3,
    pub rim_power: f32,
    pub rim_lift: f32,
    pub outline: Vec3,
    /// In metres, or as a share of half the picture's height.
    pub outline_width: f32,
    pub outline_is_on_screen: bool,
    /// How much the shaded surface tints the outline.
    pub outline_tint: f32,
    pub shade_texture: Option<Texture>,
    pub matcap_texture: Option<Texture>,
    pub width_texture: Option<Texture>,
}

impl Material {
    pub const BASE_COLOR: usize = 0;
    pub const METALLIC_ROUGHNESS: usize = 1;
    pub const NORMAL: usize = 2;
    pub const OCCLUSION: usize = 3;
    pub const EMISSIVE: usize = 4;

    pub fn textures_mut(&mut self) -> impl Iterator<Item = &mut Texture> {
        let toon = self
            .toon
            .iter_mut()
            .flat_map(|toon| [&mut toon.shade_texture, &mut toon.matcap_texture, &mut toon.width_texture]);
        self.textures.iter_mut().chain(toon).flatten()
    }
}

/// For meshes with no material: matt grey, on which form reads better than on glTF's white metal.
impl Default for Material {
    fn default() -> Self {
        Self {
            name: String::new(),
            base_color: Vec4::new(0.6, 0.6, 0.6, 1.0),
            metallic: 0.0,
            roughness: 0.6,
            emissive: Vec3::ZERO,
            normal_scale: 1.0,
            occlusion_strength: 1.0,
            alpha: Alpha::Opaque,
            double_sided: false,
            unlit: false,
            textures: [None; 5],
            toon: None,
        }
    }
}
