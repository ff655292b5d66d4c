// A material's numbers and textures. Mirrors src/render/materials.rs.

// One bit for each of its textures.
override MAPS: u32 = 0u;

struct Material {
    base_color: vec4f,
    // w: the alpha cutoff.
    emissive: vec4f,
    // Metallic, roughness, normal scale, occlusion strength.
    factors: vec4f,
    // A toon's. w: the shift.
    shade: vec4f,
    // w: the hardness.
    matcap: vec4f,
    // w: its power.
    rim: vec4f,
    // w: how much the surface tints it.
    outline: vec4f,
    // The rim's lift, the outline's width, and 1 if that is on the screen.
    toon: vec4f,
    // For each texture, the rows that make u and v from both UV sets, and then an offset.
    uv_rows: array<vec4f, 18>,
}

@group(2) @binding(0) var<uniform> material: Material;
@group(2) @binding(1) var base_color_map: texture_2d<f32>;
@group(2) @binding(2) var base_color_sampler: sampler;
@group(2) @binding(3) var metallic_roughness_map: texture_2d<f32>;
@group(2) @binding(4) var metallic_roughness_sampler: sampler;
@group(2) @binding(5) var normal_map: texture_2d<f32>;
@group(2) @binding(6) var normal_sampler: sampler;
@group(2) @binding(7) var occlusion_map: texture_2d<f32>;
@group(2) @binding(8) var occlusion_sampler: sampler;
@group(2) @binding(9) var emissive_map: texture_2d<f32>;
@group(2) @binding(10) var emissive_sampler: sampler;
@group(2) @binding(11) var width_map: texture_2d<f32>;
@group(2) @binding(12) var width_sampler: sampler;

fn has_map(slot: u32) -> bool {
    return (MAPS & (1u << slot)) != 0u;
}

fn map_uv(slot: u32, uvs: vec4f) -> vec2f {
    return vec2f(dot(material.uv_rows[slot * 3u], uvs), dot(material.uv_rows[slot * 3u + 1u], uvs)) + material.uv_rows[slot * 3u + 2u].xy;
}
