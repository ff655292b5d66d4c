// VRM's MToon, under the key light alone. Its shade is in the slot of the metal map, and its matcap in the occlusion's.

fn toon_light(lit: vec3f, normal: vec3f, to_eye: vec3f, uvs: vec4f) -> vec3f {
    var shade = material.shade.rgb;
    if has_map(1u) {
        shade *= textureSample(metallic_roughness_map, metallic_roughness_sampler, map_uv(1u, uvs)).rgb;
    }
    let softness = max(1.0 - material.matcap.w, 0.005);
    let facing = dot(normal, globals.lights[0].xyz) + material.shade.w;
    var color = mix(shade, lit, saturate((facing + softness) / (2.0 * softness)));
    if has_map(3u) {
        let right = unit(vec3f(to_eye.z, 0.0, -to_eye.x));
        let seen = vec2f(dot(right, normal), -dot(cross(to_eye, right), normal));
        color += material.matcap.rgb * textureSample(occlusion_map, occlusion_sampler, seen * 0.495 + 0.5).rgb;
    }
    let edge = clamp(1.0 - dot(normal, to_eye) + material.toon.x, 1e-6, 1.0);
    return color + material.rim.rgb * pow(edge, max(material.rim.w, 1e-5));
}

// In the world.
fn outline_width(position: vec3f, uvs: vec4f) -> f32 {
    var width = material.toon.y;
    if has_map(5u) {
        width *= textureSampleLevel(width_map, width_sampler, map_uv(5u, uvs), 0.0).g;
    }
    let rows = transpose(globals.view_projection);
    let half_the_picture = dot(rows[3], vec4f(position, 1.0)) / length(rows[1].xyz);
    return width * mix(1.0, half_the_picture, material.toon.z);
}
