// What all the draws of a frame share. Mirrors `Globals` in src/render/globals.rs.
struct Globals {
    view_projection: mat4x4f,
    // From the world to the shadow's texture, squashed along the light.
    shadow_projection: mat4x4f,
    // xyz: the eye, or with w = 0 the direction to it.
    eye: vec4f,
    // Directions to the key, fill and rim lights.
    lights: array<vec4f, 3>,
    // xyz: the middle of the ground; w: its radius.
    ground: vec4f,
    // x: grid spacing; y: 1 on a light background; z: the blur's step in the shadow's texture.
    ground_style: vec4f,
    // xy: the middle of the square that the shadow's texture covers; z: half its side.
    shadow_area: vec4f,
    // Premultiplied.
    background: vec4f,
    // xy: the steps from the middle of the picture to its edge that a vertex is rounded to, or 0.
    snapping: vec4f,
}

@group(0) @binding(0) var<uniform> globals: Globals;
