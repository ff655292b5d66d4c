// The floor: a pool of light, a grid that fades out, and the blurred shadow.

@group(1) @binding(0) var shadow: texture_2d<f32>;
@group(1) @binding(1) var shadow_sampler: sampler;

// Draws only the square that the shadow falls in.
override SHADOWED: bool = false;

struct Floor {
    @builtin(position) clip: vec4f,
    // xy: from the middle, in radii; zw: in grid cells.
    @location(0) place: vec4f,
    @location(1) shadow_uv: vec2f,
    @location(2) position: vec3f,
}

// A triangle strip over an octagon, which wastes fewer pixels on the round floor than a square.
@vertex
fn ground_vertex(@builtin(vertex_index) index: u32) -> Floor {
    let angle = f32((index + 1u) / 2u) * select(0.7854, -0.7854, index % 2u == 1u);
    var offset = vec2f(cos(angle), sin(angle)) * 1.02;
    if SHADOWED {
        let corner = vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0 - 1.0;
        offset = (globals.shadow_area.xy + corner * globals.shadow_area.z - globals.ground.xz) / globals.ground.w;
    }
    let position = vec4f(globals.ground.xyz + vec3f(offset.x, 0.0, offset.y) * globals.ground.w, 1.0);
    let squashed = globals.shadow_projection * position;
    return Floor(globals.view_projection * position, vec4f(offset, position.xz / globals.ground_style.x), squashed.xy * vec2f(0.5, -0.5) + 0.5, position.xyz);
}

@fragment
fn ground_fragment(floor: Floor) -> @location(0) vec4f {
    let cells_per_pixel = max(fwidth(floor.place.zw), vec2f(1e-12));
    let pixels_from_line = abs(fract(floor.place.zw + 0.5) - 0.5) / cells_per_pixel;
    // Lines that crowd together would shimmer, so they fade first.
    let lines = saturate(1.1 - pixels_from_line) * saturate(1.0 - cells_per_pixel * 3.0);
    let near = saturate(1.0 - dot(floor.place.xy, floor.place.xy));
    let glow = near * near * near * (0.030 + 0.050 * max(lines.x, lines.y));
    var dark = 0.0;
    if SHADOWED {
        dark = textureSampleLevel(shadow, shadow_sampler, floor.shadow_uv, 0.0).r * 0.85;
        if SHADOWS == FULL && lighting.sun.w > 0.0 {
            dark = 1.0 - (1.0 - dark * 0.7) * (1.0 - lighting.sun.w * (1.0 - sun_seen(floor.position, vec3f(0.0, 1.0, 0.0), 2.0)));
        }
    }
    // Light on a dark background, and dark on a light one.
    let on_light = globals.ground_style.y;
    let cover = glow * (1.0 + 3.0 * on_light);
    let lit = mix(globals.background, vec4f(vec3f(0.92, 0.96, 1.0) * (1.0 - on_light), 1.0), cover);
    return mix(lit, vec4f(0.0, 0.0, 0.0, 1.0), dark);
}

struct Blurred {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
}

override VERTICAL: bool = false;

@vertex
fn blur_vertex(@builtin(vertex_index) index: u32) -> Blurred {
    let uv = vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0;
    return Blurred(vec4f(uv * vec2f(2.0, -2.0) + vec2f(-1.0, 1.0), 0.0, 1.0), uv);
}

fn taps(uv: vec2f, steps: f32) -> f32 {
    let offset = select(vec2f(1.0, 0.0), vec2f(0.0, 1.0), VERTICAL) * globals.ground_style.z * steps;
    return textureSampleLevel(shadow, shadow_sampler, uv + offset, 0.0).r + textureSampleLevel(shadow, shadow_sampler, uv - offset, 0.0).r;
}

@fragment
fn blur_fragment(pixel: Blurred) -> @location(0) vec4f {
    return vec4f(taps(pixel.uv, 0.5) * 0.28 + taps(pixel.uv, 1.5) * 0.165 + taps(pixel.uv, 2.5) * 0.055);
}
