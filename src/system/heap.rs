//! Puts the start of the heap on huge pages.
//!
//! A search touches a few megabytes of tables once. Faulting them in 4 KiB at a time costs more
//! than the search, and handing them back between blocks makes it pay again.

/// For a program to call first, before it has other threads. A library must leave the heap alone.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(crate) fn prepare_heap() {
    const HUGE_PAGE: usize = 2 << 20;
    /// Only the part that is used takes memory.
    const RESERVE: usize = 64 << 20;
    const LARGEST_ON_HEAP: i32 = 16 << 20;
    /// One arena keeps all threads on the huge pages. Many threads would queue for its lock.
    const MOST_CORES_FOR_ONE_ARENA: usize = 8;

    let shares_arena = super::threads::allowed_cores() <= MOST_CORES_FOR_ONE_ARENA;
    // SAFETY: `mallopt` and `madvise` change no memory's content, the two blocks are never used,
    // and the one that is freed came from `malloc`.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGEST_ON_HEAP);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * RESERVE as i32);
        if shares_arena {
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
        libc::mallopt(libc::M_TOP_PAD, RESERVE as i32);
        let probe = std::hint::black_box(libc::malloc(HUGE_PAGE / 4));
        libc::mallopt(libc::M_TOP_PAD, HUGE_PAGE as i32);
        libc::free(probe);
        let aligned = (probe.addr() + HUGE_PAGE / 4 + 4096).next_multiple_of(HUGE_PAGE);
        let len = libc::sbrk(0).addr().saturating_sub(aligned).min(RESERVE);
        if !probe.is_null()
            && libc::madvise(probe.with_addr(aligned), len, libc::MADV_HUGEPAGE) == 0
        {
            // Uses up the addresses before the first huge page, without touching them.
            std::hint::black_box(libc::malloc(aligned - probe.addr()));
        }
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(crate) fn prepare_heap() {}
