//! The `zgrep` program.
//!
//! Scripts call it in loops, so with glibc it saves two costs of a Rust program's start, which
//! together are a seventh of a small search: loading `libgcc_s`, and reading `/proc/self/maps` in
//! order to report a stack overflow by name.
#![cfg_attr(all(target_os = "linux", target_env = "gnu", not(test)), no_main)]

#[global_allocator]
static ALLOCATOR: slpgrep::cli::Allocator = slpgrep::cli::Allocator;

#[cfg(all(target_os = "linux", target_env = "gnu", not(test)))]
#[allow(unsafe_code)]
mod quick_start {
    // SAFETY: it declares nothing, and only links the unwinder into the program.
    #[link(name = "gcc_eh", kind = "static", modifiers = "+whole-archive")]
    unsafe extern "C" {}

    // SAFETY: under `no_main`, nothing else has this name.
    #[unsafe(no_mangle)]
    extern "C" fn main() -> std::ffi::c_int {
        slpgrep::cli::zgrep::main().into()
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu", not(test))))]
fn main() -> std::process::ExitCode {
    slpgrep::cli::zgrep::main().into()
}
