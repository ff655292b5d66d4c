//! Which adapter to draw with.

use wgpu::Backends;

/// Returns the first that opens: any real GPU before a software one, and OpenGL after the others.
/// `open` is told whether a software adapter will do.
pub fn choose<T>(
    by_hand: Option<Backends>,
    may_have_a_gpu: bool,
    mut open: impl FnMut(Backends, bool) -> Option<T>,
) -> Option<T> {
    let backends = by_hand.map_or(vec![Backends::PRIMARY, Backends::GL], |chosen| vec![chosen]);
    // Merely loading OpenGL is slow, which a machine with no GPU is spared.
    let rounds: &[bool] = if may_have_a_gpu && by_hand.is_none() { &[false, true] } else { &[true] };
    rounds.iter().find_map(|&takes_software| backends.iter().find_map(|&backend| open(backend, takes_software)))
}

/// On Linux a GPU has a device file: the kernel's, NVIDIA's, or that of WSL.
pub fn may_have_a_gpu() -> bool {
    !cfg!(target_os = "linux")
        || ["/dev/dri", "/dev/nvidiactl", "/dev/dxg"].iter().any(|path| std::path::Path::new(path).exists())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each adapter is a backend, and whether it is a software one.
    fn chosen(by_hand: Option<Backends>, adapters: &[(Backends, bool)]) -> Option<Backends> {
        choose(by_hand, true, |backends, takes_software| {
            adapters
                .iter()
                .find(|(own, is_software)| backends.contains(*own) && (takes_software || !is_software))
                .map(|found| found.0)
        })
    }

    #[test]
    fn a_real_opengl_adapter_wins_over_a_software_vulkan_one_and_over_nothing_else() {
        let (vulkan, gl) = (Backends::VULKAN, Backends::GL);
        assert_eq!(chosen(None, &[(vulkan, true), (gl, false)]), Some(gl));
        assert_eq!(chosen(None, &[(vulkan, false), (gl, false)]), Some(vulkan));
        assert_eq!(chosen(None, &[(vulkan, true), (gl, true)]), Some(vulkan));
        assert_eq!(chosen(None, &[(gl, true)]), Some(gl));
        assert_eq!(chosen(Some(vulkan), &[(vulkan, true), (gl, false)]), Some(vulkan));
    }
}
