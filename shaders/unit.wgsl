// `normalize` that gives 0 for 0, where its own result is undefined.
fn unit(v: vec3f) -> vec3f {
    return v * inverseSqrt(max(dot(v, v), 1e-36));
}
