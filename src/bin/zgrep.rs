//! The `zgrep` program.

fn main() -> std::process::ExitCode {
    slpgrep::cli::zgrep::main()
}
