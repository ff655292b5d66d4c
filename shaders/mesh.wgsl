// Shades meshes. The constants are fixed for each pipeline, so unused features cost nothing.

// Mirrors `Shading` in src/render/variant.rs.
const MATERIAL = 0u;
const UNLIT = 1u;
const TOON = 2u;
const OUTLINE = 3u;
const WEIGHTS = 4u;
const TINTED = 5u;
const NORMALS = 6u;
const FLAT_TINT = 7u;
const GHOST = 8u;
const RECEDING_GHOST = 9u;

// Mirrors `Coverage`, and `SOLID_ALPHA` in src/render/transparency.rs.
const SOLID = 1u;
const FAINT = 2u;
const SOLID_ALPHA = 0.99;

override SHADING: u32 = 0u;
override HAS_NORMALS: bool = true;
override HAS_TANGENTS: bool = false;
override HAS_COLORS: bool = false;
override ALPHA_MASK: bool = false;
override ALPHA_BLEND: bool = false;
override COVERAGE: u32 = 0u;

struct Surface {
    @builtin(position) clip: vec4f,
    // From the point towards the eye.
    @location(0) to_eye: vec3f,
    // w: the handedness.
    @location(1) normal: vec4f,
    @location(2) uvs: vec4f,
    @location(3) color: vec4f,
    @location(4) tangent: vec4f,
    @location(5) position: vec3f,
}

@vertex
fn mesh_vertex(vertex: Vertex) -> Surface {
    var deformed = deform(vertex);
    if SHADING == OUTLINE {
        deformed.position += deformed.normal * outline_width(deformed.position, vertex.uvs);
    }
    var surface: Surface;
    surface.clip = globals.view_projection * vec4f(deformed.position, 1.0);
    if globals.snapping.x > 0.0 && surface.clip.w > 0.0 {
        let steps = globals.snapping.xy / surface.clip.w;
        surface.clip = vec4f(round(surface.clip.xy * steps) / steps, surface.clip.zw);
    }
    surface.to_eye = globals.eye.xyz - deformed.position * globals.eye.w;
    surface.position = deformed.position;
    surface.normal = vec4f(deformed.normal, deformed.handedness);
    surface.tangent = vec4f(deformed.tangent, vertex.tangent.w * deformed.handedness);
    surface.uvs = vertex.uvs;
    surface.color = vertex.color;
    if SHADING == WEIGHTS {
        surface.color = vec4f(dot(vertex.weights, vec4f(vertex.joints == vec4u(vertex.instance.w))));
    } else if SHADING >= TINTED {
        surface.color = vertex.tint;
    }
    if SHADING == FLAT_TINT {
        // Lifts a wire off the faces that it outlines.
        surface.clip.z *= 1.0005;
    } else if SHADING == RECEDING_GHOST {
        surface.clip.z *= 0.9997;
    }
    return surface;
}

fn surface_normal(surface: Surface, front_facing: bool) -> vec3f {
    let side = select(-1.0, 1.0, front_facing == (surface.normal.w >= 0.0));
    var normal = unit(surface.normal.xyz);
    if !HAS_NORMALS {
        let face = unit(cross(unit(dpdx(surface.position)), unit(dpdy(surface.position))));
        normal = face * sign(dot(face, surface.to_eye)) * side;
    }
    if has_map(2u) {
        let uv = map_uv(2u, surface.uvs);
        var tangent = surface.tangent.xyz;
        var bitangent = cross(normal, tangent) * surface.tangent.w;
        if !HAS_TANGENTS {
            let turn = sign(dpdx(uv.x) * dpdy(uv.y) - dpdy(uv.x) * dpdx(uv.y));
            tangent = unit(dpdx(surface.position) * dpdy(uv.y) - dpdy(surface.position) * dpdx(uv.y)) * turn;
            bitangent = unit(dpdx(surface.position) * dpdy(uv.x) - dpdy(surface.position) * dpdx(uv.x)) * turn;
        }
        let bump = textureSample(normal_map, normal_sampler, uv).xyz * 2.0 - 1.0;
        let across = (tangent * bump.x + bitangent * bump.y) * material.factors.z;
        normal = unit(across - normal * dot(across, normal) + normal * bump.z);
    }
    return normal * side;
}

// The share of the sun and of the sky that reaches it.
fn seen(surface: Surface, normal: vec3f) -> vec2f {
    // A normal map would move the taps into the surface.
    var plain = normal;
    if HAS_NORMALS && has_map(2u) {
        plain = unit(surface.normal.xyz) * sign(dot(surface.normal.xyz, normal));
    }
    return vec2f(sun_seen(surface.position, plain, 1.0), sky_seen(surface.position, plain));
}

// Slate for none, then through blue, green and yellow to red.
fn heat(weight: f32) -> vec3f {
    let ramp = saturate(vec3f(weight * 4.0 - 2.0, min(weight * 4.0, 4.0 - weight * 4.0), 2.0 - weight * 4.0));
    return mix(vec3f(0.10, 0.11, 0.14), ramp * ramp * 0.8, saturate(weight * 25.0));
}

@fragment
fn mesh_fragment(surface: Surface, @builtin(front_facing) front_facing: bool) -> @location(0) vec4f {
    let normal = surface_normal(surface, front_facing);
    let to_eye = unit(surface.to_eye);
    if SHADING == NORMALS {
        let encoded = normal * 0.5 + 0.5;
        return vec4f(encoded * encoded, 1.0);
    }
    if SHADING == FLAT_TINT {
        return vec4f(surface.color.rgb, 1.0) * surface.color.a;
    }
    if SHADING >= GHOST {
        return vec4f(surface.color.rgb, 1.0) * surface.color.a * (1.0 - 0.75 * abs(dot(normal, to_eye)));
    }
    if SHADING >= WEIGHTS {
        let color = select(surface.color.rgb, heat(surface.color.r), SHADING == WEIGHTS);
        return vec4f(tone_map(studio_light(color, 0.0, 0.8, 1.0, normal, to_eye)), 1.0);
    }

    var color = material.base_color;
    var factors = material.factors.xy;
    var occlusion = 1.0;
    var emissive = material.emissive.rgb;
    if HAS_COLORS {
        color *= surface.color;
    }
    if has_map(0u) {
        color *= textureSample(base_color_map, base_color_sampler, map_uv(0u, surface.uvs));
    }
    if has_map(1u) && SHADING == MATERIAL {
        factors *= textureSample(metallic_roughness_map, metallic_roughness_sampler, map_uv(1u, surface.uvs)).bg;
    }
    if has_map(3u) && SHADING == MATERIAL {
        occlusion = mix(1.0, textureSample(occlusion_map, occlusion_sampler, map_uv(3u, surface.uvs)).r, material.factors.w);
    }
    if has_map(4u) {
        emissive *= textureSample(emissive_map, emissive_sampler, map_uv(4u, surface.uvs)).rgb;
    }
    // Before any discard, as it reads textures.
    if SHADING == TOON || SHADING == OUTLINE {
        // An outline shows its back faces, and is lit as the front that it was pushed out from.
        color = vec4f(toon_light(color.rgb, select(normal, -normal, SHADING == OUTLINE), to_eye, surface.uvs) + emissive, color.a);
    }
    if SHADING == OUTLINE {
        color = vec4f(material.outline.rgb * mix(vec3f(1.0), color.rgb, material.outline.w), color.a);
    }
    if ALPHA_MASK && color.a < material.emissive.w {
        discard;
    }
    if (COVERAGE == SOLID && color.a < SOLID_ALPHA) || (COVERAGE == FAINT && color.a >= SOLID_ALPHA) {
        discard;
    }
    var shaded = color.rgb;
    if SHADING == MATERIAL && LIGHT == STUDIO {
        shaded = tone_map(studio_light(color.rgb, saturate(factors.x), clamp(factors.y, 0.15, 1.0), occlusion, normal, to_eye) + emissive);
    } else if SHADING == MATERIAL {
        let reached = min(seen(surface, normal), vec2f(1.0, occlusion));
        shaded = tone_map(outdoor_light(color.rgb, saturate(factors.x), clamp(factors.y, 0.15, 1.0), reached, normal, to_eye) + emissive);
    }
    return vec4f(shaded, 1.0) * select(1.0, saturate(color.a), ALPHA_BLEND);
}
