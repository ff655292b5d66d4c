// The light on a surface: a neutral studio of three lights under a soft sky, a sun, or an image.

fn direct_light(to_light: vec3f, normal: vec3f, to_eye: vec3f, diffuse: vec3f, reflectance: vec3f, roughness: f32) -> vec3f {
    let half_way = unit(to_light + to_eye);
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

// `blur` runs from 0, a mirror, to 4, a matt surface.
fn surroundings(way: vec3f, blur: f32) -> vec3f {
    if LIGHT == IMAGE {
        // `atan2` is undefined straight up and down, and rough where its second argument is 0.
        let ahead = select(-way.z, 1e-6, abs(way.z) < 1e-6);
        let uv = vec2f(atan2(way.x, ahead) / 6.283185 + 0.5, acos(clamp(way.y, -1.0, 1.0)) / 3.141593);
        return textureSampleLevel(panorama, panorama_sampler, uv, blur).rgb;
    }
    let height = clamp(way.y / (0.12 + 0.22 * blur), -1.0, 1.0) * 0.5 + 0.5;
    return mix(vec3f(0.23, 0.20, 0.17), vec3f(0.42, 0.47, 0.58), height);
}

// `seen` is the share of the sun and of the sky that reaches the point.
fn outdoor_light(color: vec3f, metallic: f32, roughness: f32, seen: vec2f, normal: vec3f, to_eye: vec3f) -> vec3f {
    let diffuse = color * (1.0 - metallic);
    let reflectance = mix(vec3f(0.04), color, metallic);
    var light = direct_light(globals.lights[0].xyz, normal, to_eye, diffuse, reflectance, roughness) * lighting.sun.rgb * seen.x;
    if LIGHT != IMAGE {
        // A rim from behind parts the figure from the background.
        light += (diffuse + reflectance) * saturate(dot(normal, globals.lights[2].xyz)) * vec3f(0.36, 0.40, 0.48) * seen.y * seen.y;
    }
    let edge = 1.0 - saturate(dot(normal, to_eye));
    let fresnel = reflectance + (max(vec3f(1.0 - roughness), reflectance) - reflectance) * (edge * edge * edge * edge * edge);
    let mirrored = surroundings(reflect(-to_eye, normal), roughness * 4.0) * select(1.5, 1.0, LIGHT == IMAGE);
    // What hides the sky gives some light back, in its own colour.
    let bounced = mix(color * 0.3, vec3f(1.0), seen.y * (0.5 + 0.5 * seen.y));
    return light + diffuse * surroundings(normal, 4.0) * bounced + fresnel * mirrored * seen.y;
}

// Leaves colours as they are up to the knee, and rolls brighter ones off towards white.
fn tone_map(color: vec3f) -> vec3f {
    let knee = 0.75;
    let over = max(color - knee, vec3f(0.0));
    return min(color, vec3f(knee)) + (1.0 - knee) * over / (over + 1.0 - knee);
}
