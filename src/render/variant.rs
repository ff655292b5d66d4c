//! What tells one pipeline from another.

use super::PaletteMode;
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
    Mesh { deform: Deform, surface: Surface, samples: u32 },
    Shadow { deform: Deform },
    Capture { deform: Deform, size: [u32; 2] },
    Blur { vertical: bool },
    Ground { samples: u32, shadowed: bool },
    Overlay { samples: u32 },
}
