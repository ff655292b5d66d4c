//! Keeps Mesa from printing an error that is none.

/// With no runtime folder, as in most CI containers, Mesa's adapter-sorting layer prints "error:
/// XDG_RUNTIME_DIR is invalid" twice. A variable turns the layer off. Setting one in a running
/// process is unsafe, so the process starts again with it.
pub fn silence() {
    #[cfg(target_os = "linux")]
    {
        use std::os::unix::process::CommandExt;

        let is_set = |name: &&str| std::env::var_os(name).is_some();
        let is_fine = ["XDG_RUNTIME_DIR", "NODEVICE_SELECT", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"].iter().any(is_set);
        if let Some(program) = std::env::current_exe().ok().filter(|_| !is_fine) {
            // This returns only if it fails, and then the noise is no reason to stop.
            let _ = std::process::Command::new(program)
                .args(std::env::args_os().skip(1))
                .env("NODEVICE_SELECT", "1")
                .exec();
        }
    }
}
