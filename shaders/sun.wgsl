// The shadows of the sun and of the sky. Mirrors src/render/lighting.rs.

// Mirrors `Light`.
const STUDIO = 0u;
const IMAGE = 2u;
override LIGHT: u32 = 0u;

// Mirrors `Shadows`.
const QUICK = 1u;
const FULL = 2u;
override SHADOWS: u32 = 0u;

const SKY_VIEWS = 32;
const SUN_TAPS = 20;

struct Lighting {
    to_sun_map: mat4x4f,
    // w: how dark its shadow is on the ground.
    sun: vec4f,
    // In the world: a texel of the sun's map, one of the sky's, and the radius of a shadow's edge.
    reach: vec4f,
    // For each view: three rows from the world to its tile, then the way to it with its brightness.
    sky: array<vec4f, 128>,
}

@group(0) @binding(2) var<uniform> lighting: Lighting;
@group(0) @binding(3) var sun_map: texture_depth_2d;
@group(0) @binding(4) var sky_maps: texture_depth_2d;
@group(0) @binding(5) var comparison: sampler_comparison;
@group(0) @binding(6) var panorama: texture_2d<f32>;
@group(0) @binding(7) var panorama_sampler: sampler;

fn sun_tap(position: vec3f) -> f32 {
    let at = lighting.to_sun_map * vec4f(position, 1.0);
    return textureSampleCompareLevel(sun_map, comparison, at.xy, saturate(at.z));
}

// The share of the sun that reaches a point. The taps lie in the surface's own plane, so that it does not shade itself.
fn sun_seen(position: vec3f, normal: vec3f, softness: f32) -> f32 {
    if SHADOWS == QUICK {
        return sun_tap(position + (normal * 2.0 + globals.lights[0].xyz) * lighting.reach.x);
    }
    if SHADOWS != FULL {
        return 1.0;
    }
    let radius = lighting.reach.z * softness;
    let middle = position + normal * (lighting.reach.x * 1.5 + lighting.reach.z * 0.25) + globals.lights[0].xyz * lighting.reach.x * 2.0;
    let across = unit(cross(normal, select(vec3f(0.0, 1.0, 0.0), vec3f(1.0, 0.0, 0.0), abs(normal.y) > 0.9)));
    let along = cross(normal, across);
    var seen = 0.0;
    for (var tap = 0; tap < SUN_TAPS; tap++) {
        let angle = f32(tap) * 2.399963;
        let out = sqrt((f32(tap) + 0.5) / f32(SUN_TAPS)) * radius;
        seen += sun_tap(middle + (across * cos(angle) + along * sin(angle)) * out);
    }
    return seen / f32(SUN_TAPS);
}

// The share of the sky's light that reaches a point.
fn sky_seen(position: vec3f, normal: vec3f) -> f32 {
    if SHADOWS != FULL {
        return 1.0;
    }
    var seen = vec2f(1e-4);
    for (var view = 0; view < SKY_VIEWS; view++) {
        let way = lighting.sky[view * 4 + 3];
        let facing = saturate(dot(normal, way.xyz));
        let point = vec4f(position + (normal * 1.3 + way.xyz * 0.8) * lighting.reach.y, 1.0);
        let at = vec3f(dot(lighting.sky[view * 4], point), dot(lighting.sky[view * 4 + 1], point), dot(lighting.sky[view * 4 + 2], point));
        seen += vec2f(textureSampleCompareLevel(sky_maps, comparison, at.xy, at.z), 1.0) * facing * way.w;
    }
    return seen.x / seen.y;
}
