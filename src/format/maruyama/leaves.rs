//! Reads runs of trees that are one leaf each, as most are. Such trees are equally long, so none
//! has to wait for the one before.
#![allow(unsafe_code)]

use super::UNUSED_ID;
use super::trees::{Batch, Fault, LEAF, Trees, bits_at, symbol_of};

/// Has `trees` fill `batch`, with the fastest kernel that the processor can run.
pub(super) fn read_fast(trees: &mut Trees, batch: &mut Batch) -> Result<(), Fault> {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2") {
        // SAFETY: the processor has both. The kernel reaches memory only through checked slices.
        return unsafe { read_with_avx2(trees, batch) };
    }
    trees.read(batch, lone_leaves)
}

/// Fills `roots` from bit `at` for as long as each tree is one sound leaf, and tells how far.
#[inline(always)]
pub(super) fn lone_leaves(
    words: &[u8],
    mut at: usize,
    width: u32,
    last: u32,
    roots: &mut [u32],
) -> usize {
    for (count, root) in roots.iter_mut().enumerate() {
        // With its first bit cleared, and its last moved to the top, any other tree is above `last`.
        let id = ((bits_at(words, at) ^ LEAF) >> (62 - width)).rotate_right(1);
        if id > u64::from(last) || id == u64::from(UNUSED_ID) {
            return count;
        }
        *root = symbol_of(id as u32);
        at += width as usize + 2;
    }
    roots.len()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi2")]
fn read_with_avx2(trees: &mut Trees, batch: &mut Batch) -> Result<(), Fault> {
    use std::arch::x86_64::*;

    /// Eight trees of this length, from any bit of the first word, lie within eight words.
    const MAX_TREE_BITS: u32 = 28;

    trees.read(batch, |words, mut at, width, last, roots| {
        let splat = |value: u32| _mm256_set1_epi32(value as i32);
        let tree_bits = width + 2;
        let starts =
            _mm256_mullo_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), splat(tree_bits));
        let mut count = 0;
        while tree_bits <= MAX_TREE_BITS
            && let Some(window) = words.get(at / 32 * 4..).and_then(<[u8]>::first_chunk::<32>)
            && let Some(eight) = roots[count..].first_chunk_mut::<8>()
        {
            let window: __m256i = bytemuck::cast(*window);
            let bit = _mm256_add_epi32(starts, splat(at as u32 % 32));
            let (word, shift) = (_mm256_srli_epi32::<5>(bit), _mm256_and_si256(bit, splat(31)));
            let high = _mm256_sllv_epi32(_mm256_permutevar8x32_epi32(window, word), shift);
            let next = _mm256_permutevar8x32_epi32(window, _mm256_add_epi32(word, splat(1)));
            let low = _mm256_srlv_epi32(next, _mm256_sub_epi32(splat(32), shift));
            let bits = _mm256_xor_si256(_mm256_or_si256(high, low), splat(1 << 31));
            let tree = _mm256_srlv_epi32(bits, splat(32 - tree_bits));
            let id = _mm256_srli_epi32::<1>(tree);
            *eight = bytemuck::cast(_mm256_add_epi32(id, _mm256_cmpgt_epi32(id, splat(UNUSED_ID))));

            let unsound = _mm256_or_si256(
                _mm256_cmpgt_epi32(id, splat(last)),
                _mm256_cmpeq_epi32(id, splat(UNUSED_ID)),
            );
            let others = _mm256_or_si256(unsound, _mm256_slli_epi32::<31>(tree));
            let others = _mm256_movemask_ps(_mm256_castsi256_ps(others));
            if others != 0 {
                return count + others.trailing_zeros() as usize;
            }
            (count, at) = (count + 8, at + 8 * tree_bits as usize);
        }
        count + lone_leaves(words, at, width, last, &mut roots[count..])
    })
}

#[cfg(test)]
mod tests {
    use super::super::{HEADER_LEN, write};
    use super::*;
    use crate::grammar::tests::random_grammar;

    #[test]
    fn both_kernels_read_sound_and_damaged_trees_alike() {
        let mut rng = fastrand::Rng::with_seed(3);
        for case in 0..300 {
            let (grammar, _) = random_grammar::<u32>(&mut rng, b"\0ab\xff");
            let mut file = Vec::new();
            write(&grammar, &mut file).unwrap();
            let words = &mut file[HEADER_LEN..];
            if case % 2 == 1 && !words.is_empty() {
                words[rng.usize(..words.len())] ^= 1 << rng.u8(..8);
            }
            let [fast, portable] = [true, false].map(|is_fast| {
                let mut batch =
                    Batch { rules: Vec::new(), roots: vec![0; grammar.sequence().len()] };
                let mut trees = Trees::new(words, grammar.rules().len() as u32);
                match is_fast {
                    true => read_fast(&mut trees, &mut batch),
                    false => trees.read(&mut batch, lone_leaves),
                }
                .map(|()| (batch.rules, batch.roots))
            });
            assert_eq!(fast, portable);
            assert!(fast.is_ok() || case % 2 == 1);
        }
    }
}
