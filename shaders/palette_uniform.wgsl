// 60 matrices of 4×4 in a uniform buffer: 3,840 bytes.
@group(1) @binding(0) var<uniform> palette: array<mat4x4f, 60>;

fn bone(index: u32) -> Bone {
    let rows = transpose(palette[index]);
    return Bone(rows[0], rows[1], rows[2]);
}
