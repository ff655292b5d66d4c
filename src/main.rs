//! The `rigview` command.

fn main() -> std::process::ExitCode {
    rigview::run_command_line()
}
