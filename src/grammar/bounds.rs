//! The checks on every symbol of a grammar, as loops that the compiler vectorises.

use super::{FIRST_RULE, Symbol};
use crate::system::with_best_instructions;

/// Whether each rule refers only to smaller symbols. There are fewer than 2^32 of them.
pub(super) fn are_ordered<S: Symbol>(rules: &[[S; 2]]) -> bool {
    with_best_instructions(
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
        || with_best_instructions(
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
