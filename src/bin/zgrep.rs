//! The `zgrep` program.

#[global_allocator]
static ALLOCATOR: slpgrep::cli::Allocator = slpgrep::cli::Allocator;

fn main() -> std::process::ExitCode {
    slpgrep::cli::zgrep::main()
}
