// Copies the picture into the window's viewport.

// The window's surface holds sRGB values but does not encode them itself.
override ENCODE: bool = false;

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var picture_sampler: sampler;

struct Pixel {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
}

@vertex
fn present_vertex(@builtin(vertex_index) index: u32) -> Pixel {
    let uv = vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0;
    return Pixel(vec4f(uv * vec2f(2.0, -2.0) + vec2f(-1.0, 1.0), 0.0, 1.0), uv);
}

@fragment
fn present_fragment(pixel: Pixel) -> @location(0) vec4f {
    let color = textureSampleLevel(picture, picture_sampler, pixel.uv, 0.0).rgb;
    if ENCODE {
        return vec4f(select(1.055 * pow(max(color, vec3f(0.003)), vec3f(1.0 / 2.4)) - 0.055, color * 12.92, color < vec3f(0.0031308)), 1.0);
    }
    return vec4f(color, 1.0);
}
