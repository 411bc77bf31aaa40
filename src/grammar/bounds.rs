//! The checks on every symbol of a grammar, compiled twice: for any processor, and for AVX2.
#![allow(unsafe_code)]

use super::{FIRST_RULE, Symbol};

/// Runs a loop that the compiler vectorises, with the widest vectors that the processor has.
#[inline(always)]
fn vectorised(check: impl FnOnce() -> bool) -> bool {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2(check: impl FnOnce() -> bool) -> bool {
            check()
        }
        // SAFETY: the processor has AVX2.
        return unsafe { with_avx2(check) };
    }
    check()
}

/// Whether each rule refers only to smaller symbols. There are fewer than 2^32 of them.
pub(super) fn are_ordered<S: Symbol>(rules: &[[S; 2]]) -> bool {
    vectorised(
        #[inline(always)]
        || {
            let (mut ordered, mut own) = (true, FIRST_RULE as u32);
            for &[left, right] in rules {
                ordered &= (left.index() as u32).max(right.index() as u32) < own;
                own = own.wrapping_add(1);
            }
            ordered
        },
    )
}

pub(super) fn are_below<S: Symbol>(symbols: &[S], limit: usize) -> bool {
    limit >= S::COUNT
        || vectorised(
            #[inline(always)]
            || {
                let mut largest = S::default();
                for &symbol in symbols {
                    largest = largest.max(symbol);
                }
                largest.index() < limit
            },
        )
}
