// A neutral studio: three lights that follow the camera, under a soft sky.

fn direct_light(to_light: vec3f, normal: vec3f, to_eye: vec3f, diffuse: vec3f, reflectance: vec3f, roughness: f32) -> vec3f {
    let half_way = normalize(to_light + to_eye);
    let facing = saturate(dot(normal, half_way));
    let grazing = dot(to_light, half_way);
    // GGX, with Kelemen's visibility term.
    let alpha = roughness * roughness;
    let spread = alpha / (facing * facing * (alpha * alpha - 1.0) + 1.0);
    let highlight = spread * spread * 0.25 / max(grazing * grazing, 0.1);
    return (diffuse + reflectance * highlight) * saturate(dot(normal, to_light));
}

fn sky(up: f32) -> vec3f {
    return mix(vec3f(0.13, 0.125, 0.12), vec3f(0.44, 0.46, 0.50), up * 0.5 + 0.5);
}

fn studio_light(color: vec3f, metallic: f32, roughness: f32, occlusion: f32, normal: vec3f, to_eye: vec3f) -> vec3f {
    let diffuse = color * (1.0 - metallic);
    let reflectance = mix(vec3f(0.04), color, metallic);
    var light = direct_light(globals.lights[0].xyz, normal, to_eye, diffuse, reflectance, roughness) * vec3f(0.92, 0.88, 0.82);
    light += direct_light(globals.lights[1].xyz, normal, to_eye, diffuse, reflectance, max(roughness, 0.4)) * vec3f(0.20, 0.22, 0.26);
    light += (diffuse + reflectance) * saturate(dot(normal, globals.lights[2].xyz)) * vec3f(0.50, 0.53, 0.58);

    // Smooth surfaces mirror a sharper horizon, without which metal looks like paint.
    let edge = 1.0 - saturate(dot(normal, to_eye));
    let fresnel = reflectance + (max(vec3f(1.0 - roughness), reflectance) - reflectance) * (edge * edge * edge * edge * edge);
    let mirrored = clamp(reflect(-to_eye, normal).y / (0.15 + roughness), -1.0, 1.0);
    return light + (diffuse * sky(normal.y) + fresnel * sky(mirrored) * 1.7) * occlusion;
}

// Leaves colours as they are up to the knee, and rolls brighter ones off towards white.
fn tone_map(color: vec3f) -> vec3f {
    let knee = 0.75;
    let over = max(color - knee, vec3f(0.0));
    return min(color, vec3f(knee)) + (1.0 - knee) * over / (over + 1.0 - knee);
}
