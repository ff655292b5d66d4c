// Draws the depth of the meshes as a light sees them.

@group(0) @binding(0) var<uniform> light_view: mat4x4f;

struct Cast {
    @builtin(position) clip: vec4f,
    @location(0) uvs: vec4f,
}

@vertex
fn caster_vertex(vertex: Vertex) -> Cast {
    return Cast(light_view * vec4f(deform(vertex).position, 1.0), vertex.uvs);
}

// Only for a material with holes.
@fragment
fn caster_fragment(pixel: Cast) {
    var alpha = material.base_color.a;
    if has_map(0u) {
        alpha *= textureSample(base_color_map, base_color_sampler, map_uv(0u, pixel.uvs)).a;
    }
    if alpha < select(0.5, material.emissive.w, material.emissive.w > 0.0) {
        discard;
    }
}
