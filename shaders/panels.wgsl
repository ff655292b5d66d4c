// Draws egui's triangles. Colours are sRGB with premultiplied alpha, and are blended as such.

// The window's surface encodes sRGB itself, and so wants linear values.
override DECODE: bool = false;

// xy: the window's size in points.
@group(0) @binding(0) var<uniform> screen: vec4f;
@group(0) @binding(1) var glyphs: texture_2d<f32>;

struct Corner {
    @builtin(position) clip: vec4f,
    @location(0) texel: vec2f,
    @location(1) color: vec4f,
}

@vertex
fn panels_vertex(@location(0) position: vec2f, @location(1) uv: vec2f, @location(2) color: vec4f) -> Corner {
    return Corner(vec4f(position / screen.xy * vec2f(2.0, -2.0) + vec2f(-1.0, 1.0), 0.0, 1.0), uv * vec2f(textureDimensions(glyphs)), color);
}

@fragment
fn panels_fragment(corner: Corner) -> @location(0) vec4f {
    // Glyphs are rasterised at their size on screen, so there is nothing to filter.
    let color = corner.color * textureLoad(glyphs, vec2i(corner.texel), 0);
    if DECODE {
        return vec4f(select(pow((color.rgb + 0.055) / 1.055, vec3f(2.4)), color.rgb / 12.92, color.rgb < vec3f(0.04045)), color.a);
    }
    return color;
}
