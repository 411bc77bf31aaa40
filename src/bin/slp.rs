//! The `slp` program.

fn main() -> std::process::ExitCode {
    slpgrep::cli::slp::main()
}
