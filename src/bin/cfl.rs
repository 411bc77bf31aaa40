//! The `cfl` program.

fn main() -> std::process::ExitCode {
    slpgrep::cli::cfl::main()
}
