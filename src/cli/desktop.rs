//! A start from the desktop, where there is no terminal to print to.

use crate::error::Error;

/// For what kept the window from opening. On Linux it takes zenity.
pub fn show(error: &Error) {
    let dialog = rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error).set_title("rigview");
    dialog.set_description(crate::text::printable(&error.to_string())).show();
}

/// Explorer gives the program a console, which would stay open beside the window. A copy that has none takes over.
/// Returns whether it has.
#[cfg(windows)]
pub fn hand_over() -> bool {
    use std::os::windows::process::CommandExt;
    use std::process::{Command, Stdio};

    const CREATE_NO_WINDOW: u32 = 0x0800_0000;
    let Some(program) = std::env::current_exe().ok().filter(|_| is_started_by_explorer() == Some(true)) else {
        return false;
    };
    let mut copy = Command::new(program);
    copy.arg("--desktop").args(std::env::args_os().skip(1)).creation_flags(CREATE_NO_WINDOW);
    copy.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().is_ok()
}

#[cfg(windows)]
fn is_started_by_explorer() -> Option<bool> {
    let mut all = winsafe::HPROCESSLIST::CreateToolhelp32Snapshot(winsafe::co::TH32CS::SNAPPROCESS, None).ok()?;
    let mut process = |id: u32| {
        let mut running = all.iter_processes().map_while(Result::ok);
        running.find(|found| found.th32ProcessID == id).map(|found| (found.th32ParentProcessID, found.szExeFile()))
    };
    let (parent, _) = process(std::process::id())?;
    Some(process(parent)?.1.eq_ignore_ascii_case("explorer.exe"))
}
