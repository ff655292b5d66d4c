// Squashes the meshes onto the ground, darkest where they touch it.

struct Caster {
    @builtin(position) clip: vec4f,
    @location(0) height: f32,
}

@vertex
fn shadow_vertex(vertex: Vertex) -> Caster {
    let squashed = globals.shadow_projection * vec4f(deform(vertex).position, 1.0);
    return Caster(vec4f(squashed.xy, 0.5, 1.0), squashed.z);
}

@fragment
fn shadow_fragment(caster: Caster) -> @location(0) vec4f {
    return vec4f(1.0 / (1.0 + 3.5 * max(caster.height, 0.0)));
}
