//! What tells one pipeline from another.

use super::{Light, Look, PaletteMode, Shadows};
use crate::model::Topology;

/// Mirrors the constants in `shaders/mesh.wgsl`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Shading {
    #[default]
    Material,
    Unlit,
    Toon,
    Outline,
    Weights,
    Tinted,
    Normals,
    FlatTint,
    Ghost,
    /// Hidden where it lies on a solid surface, so that only what differs shows.
    RecedingGhost,
}

/// How vertices are deformed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Deform {
    pub palette: PaletteMode,
    pub dual_quaternion: bool,
    pub morphed: bool,
}

/// Which of a blended material's pixels a draw covers. Mirrors the constants in `shaders/mesh.wgsl`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Coverage {
    #[default]
    All,
    /// Those that hide what is behind them. They go first, and write depth.
    Solid,
    Faint,
}

/// Mirrors the constants in `shaders/sun.wgsl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lit {
    pub light: u8,
    pub shadows: Shadows,
}

impl Lit {
    /// The same for all the shadings that take no light, so that they are compiled once.
    pub fn of(shading: Shading, look: &Look) -> Self {
        match look.light {
            Light::Sun if shading == Shading::Material => Self { light: 1, shadows: look.shadows },
            Light::Image(_) if shading == Shading::Material => Self { light: 2, shadows: look.shadows },
            _ => Self { light: 0, shadows: Shadows::None },
        }
    }
}

/// How a mesh is shaded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Surface {
    pub shading: Shading,
    pub topology: Topology,
    pub cull: Option<wgpu::Face>,
    pub maps: u8,
    pub has_normals: bool,
    pub has_tangents: bool,
    pub has_colors: bool,
    pub alpha_mask: bool,
    pub alpha_blend: bool,
    pub coverage: Coverage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Mesh {
        deform: Deform,
        surface: Surface,
        samples: u32,
        lit: Lit,
    },
    /// `holes` has the maps of a material that has any.
    Caster {
        deform: Deform,
        holes: Option<u8>,
    },
    Shadow {
        deform: Deform,
    },
    Capture {
        deform: Deform,
        size: [u32; 2],
    },
    Blur {
        vertical: bool,
    },
    Ground {
        samples: u32,
        shadowed: bool,
        shadows: Shadows,
    },
    Overlay {
        samples: u32,
    },
}
