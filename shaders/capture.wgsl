// Draws each vertex as one pixel that holds its position, for `pose --gpu`.

override CAPTURE_WIDTH: u32 = 1u;
override CAPTURE_HEIGHT: u32 = 1u;

struct Captured {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat) position: vec3f,
}

@vertex
fn capture_vertex(vertex: Vertex) -> Captured {
    // Here the last number of the instance is the draw's first pixel.
    let pixel = vec2f(texel(vertex.instance.w + vertex.index, CAPTURE_WIDTH)) + 0.5;
    let clip = pixel / vec2f(f32(CAPTURE_WIDTH), f32(CAPTURE_HEIGHT)) * 2.0 - 1.0;
    return Captured(vec4f(clip.x, -clip.y, 0.5, 1.0), deform(vertex).position);
}

@fragment
fn capture_fragment(captured: Captured) -> @location(0) vec4u {
    return vec4u(bitcast<vec3u>(captured.position), 1u);
}
