// Bones, lines and dots over the picture, already projected.

struct Mark {
    @builtin(position) clip: vec4f,
    // xy: pixels from the middle of the line or dot; z: its radius.
    @location(0) edge: vec3f,
    @location(1) color: vec4f,
}

@vertex
fn overlay_vertex(@location(0) clip: vec2f, @location(1) edge: vec3f, @location(2) color: vec4f) -> Mark {
    return Mark(vec4f(clip, 0.5, 1.0), edge, color);
}

@fragment
fn overlay_fragment(mark: Mark) -> @location(0) vec4f {
    return vec4f(mark.color.rgb, 1.0) * mark.color.a * saturate(mark.edge.z + 0.5 - length(mark.edge.xy));
}
