// Every palette of the frame, one after another.
@group(1) @binding(0) var<storage, read> palette: array<Bone>;

fn bone(index: u32) -> Bone {
    return palette[index];
}
