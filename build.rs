//! Dresses the Windows program. Other builds need nothing.

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=assets/desktop");
    #[cfg(feature = "app")]
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "windows") {
        // As on Linux: the parsers' limits on nesting are set for this, and Windows gives an eighth of it.
        let is_msvc = std::env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|environment| environment == "msvc");
        println!("cargo::rustc-link-arg-bins={}{}", if is_msvc { "/STACK:" } else { "-Wl,--stack," }, 8 << 20);
        let mut resources = winresource::WindowsResource::new();
        resources.set_icon("assets/desktop/rigview.ico").set_manifest_file("assets/desktop/rigview.manifest");
        resources.compile()?;
    }
    Ok(())
}
