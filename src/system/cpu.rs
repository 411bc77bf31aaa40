//! Runs portable code with the instructions of a newer processor, where there is one.

/// Calls `work`, compiled a second time for AVX2 and the bit instructions of its time.
///
/// Only what is inlined gains, so `work` and its loops should be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn with_best_instructions<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
    {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has all of those.
        return unsafe { with_avx2(work) };
    }
    work()
}

/// The top bit of each byte, the first byte's lowest.
#[inline(always)]
pub(crate) fn top_bits(bytes: [u8; 16]) -> u16 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE2.
    return unsafe { std::arch::x86_64::_mm_movemask_epi8(bytemuck::cast(bytes)) } as u16;
    #[cfg(not(target_arch = "x86_64"))]
    portable_top_bits(bytes)
}

#[cfg(any(test, not(target_arch = "x86_64")))]
fn portable_top_bits(bytes: [u8; 16]) -> u16 {
    // The product brings the top bits of eight bytes together in its top byte.
    let gather = |eight: u64| {
        ((eight & 0x8080_8080_8080_8080).wrapping_mul(0x0002_0408_1020_4081) >> 56) as u16
    };
    let all = u128::from_le_bytes(bytes);
    gather((all >> 64) as u64) << 8 | gather(all as u64)
}

#[test]
fn top_bits_are_the_same_on_any_processor() {
    let mut rng = fastrand::Rng::with_seed(1);
    for bytes in (0..1000).map(|_| rng.u128(..).to_le_bytes()) {
        assert_eq!(top_bits(bytes), portable_top_bits(bytes));
    }
}
