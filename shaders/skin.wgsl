// Morphs and skins a vertex. Drawing, the shadow and `pose --gpu` all call `deform`.

// The three rows of an affine matrix; for dual quaternions the real part, the dual part and a scale.
alias Bone = mat3x4f;

override MORPHED: bool = false;
override DUAL_QUATERNION: bool = false;

// For each target in use: where its offsets start, and the bits of its weight.
@group(0) @binding(1) var active_morphs: texture_2d<u32>;
// A position and a normal offset for each vertex of each target. Textures, unlike storage buffers,
// can be read by every adapter's vertex stage.
@group(3) @binding(0) var morph_offsets: texture_2d<f32>;

struct Vertex {
    @builtin(vertex_index) index: u32,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) tangent: vec4f,
    @location(3) uvs: vec4f,
    @location(4) color: vec4f,
    @location(5) joints: vec4u,
    @location(6) weights: vec4f,
    // For each instance: its first bone, its first active morph, their number, and one joint to single out.
    @location(7) instance: vec4u,
    @location(8) tint: vec4f,
}

struct Deformed {
    position: vec3f,
    normal: vec3f,
    tangent: vec3f,
    // −1 where the bones mirror the mesh, else 1.
    handedness: f32,
}

fn texel(index: u32, width: u32) -> vec2u {
    return vec2u(index % width, index / width);
}

fn deform(vertex: Vertex) -> Deformed {
    var position = vertex.position;
    var normal = vertex.normal;
    if MORPHED {
        let width = textureDimensions(morph_offsets).x;
        for (var slot = 0u; slot < vertex.instance.z; slot++) {
            let morph = textureLoad(active_morphs, texel(vertex.instance.y + slot, textureDimensions(active_morphs).x), 0);
            let at = morph.x + vertex.index * 2u;
            position += bitcast<f32>(morph.y) * textureLoad(morph_offsets, texel(at, width), 0).xyz;
            normal += bitcast<f32>(morph.y) * textureLoad(morph_offsets, texel(at + 1u, width), 0).xyz;
        }
    }

    let joints = vertex.joints + vertex.instance.x;
    let a = bone(joints.x);
    let b = bone(joints.y);
    let c = bone(joints.z);
    let d = bone(joints.w);
    var skin = a * vertex.weights.x + b * vertex.weights.y + c * vertex.weights.z + d * vertex.weights.w;
    if DUAL_QUATERNION {
        // Joints come heaviest first, so the signs follow `a`.
        let alignment = vec4f(1.0, dot(a[0], b[0]), dot(a[0], c[0]), dot(a[0], d[0]));
        let weights = select(vertex.weights, -vertex.weights, alignment < vec4f(0.0));
        let blend = a * weights.x + b * weights.y + c * weights.z + d * weights.w;
        skin = from_dual_quaternion(blend[0], blend[1], skin[2].xyz);
    }

    // The cofactors are the inverse transpose but for a factor, and exist even at a scale of 0.
    let cofactors = mat3x3f(cross(skin[1].xyz, skin[2].xyz), cross(skin[2].xyz, skin[0].xyz), cross(skin[0].xyz, skin[1].xyz));
    let handedness = select(1.0, -1.0, dot(skin[0].xyz, cofactors[0]) < 0.0);
    return Deformed(vec4f(position, 1.0) * skin, unit(normal * cofactors) * handedness, unit(vec4f(vertex.tangent.xyz, 0.0) * skin), handedness);
}

fn from_dual_quaternion(real: vec4f, dual: vec4f, scale: vec3f) -> Bone {
    let inverse_length = inverseSqrt(max(dot(real, real), 1e-36));
    let q = real * inverse_length;
    let d = dual * inverse_length;
    let translation = 2.0 * (q.w * d.xyz - d.w * q.xyz + cross(q.xyz, d.xyz));
    let diagonal = q.w * q.w - 0.5;
    return Bone(
        vec4f(2.0 * (q.x * q.xyz + vec3f(diagonal, -q.w * q.z, q.w * q.y)) * scale, translation.x),
        vec4f(2.0 * (q.y * q.xyz + vec3f(q.w * q.z, diagonal, -q.w * q.x)) * scale, translation.y),
        vec4f(2.0 * (q.z * q.xyz + vec3f(-q.w * q.y, q.w * q.x, diagonal)) * scale, translation.z),
    );
}
