// The same 3,840 bytes hold 80 bones when each drops its constant last row.
@group(1) @binding(0) var<uniform> palette: array<Bone, 80>;

fn bone(index: u32) -> Bone {
    return palette[index];
}
