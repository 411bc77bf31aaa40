//! Vector kernels for unpacking 16-bit grammars.
//!
//! Each takes as many whole groups from the front as it can, possibly none, and leaves the rest,
//! and anything invalid, to its portable twin. All memory is reached through checked slices.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::{cast, cast_slice, pod_read_unaligned};

use super::bits::GROUP;
use super::rules::Progress;
use crate::grammar::Symbol;

/// A step between 16-bit rules has one more bit, for its side.
const MAX_WIDTH: usize = 17;

/// A group at the greatest width, and room for a wide load of its last numbers.
const WINDOW: usize = 4 * MAX_WIDTH + 16;

fn serves<S: Symbol>() -> bool {
    S::COUNT == u16::COUNT && is_x86_feature_detected!("avx2")
}

/// Appends the rules of up to `groups` groups.
pub(super) fn unpack_rules<S: Symbol>(
    bytes: &[u8],
    groups: usize,
    out: &mut Vec<[S; 2]>,
) -> Progress {
    if !serves::<S>() {
        return Progress::default();
    }
    // SAFETY: the processor has AVX2.
    unsafe { rules_kernel(bytes, groups, out) }
}

/// Appends symbols of `width` bits, and tells how many bytes they took.
pub(super) fn unpack_symbols<S: Symbol>(bytes: &[u8], width: u32, out: &mut Vec<S>) -> usize {
    if !serves::<S>() || width > u16::BITS {
        return 0;
    }
    // SAFETY: the processor has AVX2.
    unsafe { symbols_kernel(bytes, width as usize, out) }
}

/// For each width: which bytes go to each of eight lanes, and how far each lane is then shifted.
/// The upper four lanes are loaded from the byte in which their first number starts.
static PLANS: [[[u32; 8]; 2]; MAX_WIDTH + 1] = {
    let mut plans = [[[0; 8]; 2]; MAX_WIDTH + 1];
    let mut index = 0;
    while index < 8 * plans.len() {
        let (width, lane) = (index / 8, index % 8);
        let bit = (lane * width - lane / 4 * (width / 2 * 8)) as u32;
        plans[width][0][lane] = 0x0302_0100 + bit / 8 * 0x0101_0101;
        plans[width][1][lane] = bit % 8;
        index += 1;
    }
    plans
};

/// The group at the start of `bytes`, a number to each 32-bit lane.
#[inline]
#[target_feature(enable = "avx2")]
fn unpack_group(bytes: &[u8], width: usize) -> Option<[__m256i; 4]> {
    let window = bytes.first_chunk::<WINDOW>()?;
    let [order, shifts]: [__m256i; 2] = cast(*PLANS.get(width)?);
    let mask = _mm256_set1_epi32((1 << width) - 1);
    let mut group = [_mm256_setzero_si256(); 4];
    for (index, numbers) in group.iter_mut().enumerate() {
        let low = pod_read_unaligned(&window[index * width..][..16]);
        let high = pod_read_unaligned(&window[index * width + width / 2..][..16]);
        let spread = _mm256_shuffle_epi8(_mm256_set_m128i(high, low), order);
        *numbers = _mm256_and_si256(_mm256_srlv_epi32(spread, shifts), mask);
    }
    Some(group)
}

#[target_feature(enable = "avx2")]
fn symbols_kernel<S: Symbol>(bytes: &[u8], width: usize, out: &mut Vec<S>) -> usize {
    let mut taken = 0;
    while let Some([a, b, c, d]) = unpack_group(&bytes[taken..], width) {
        let narrow =
            |low, high| _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packus_epi32(low, high));
        out.extend_from_slice(cast_slice(&[narrow(a, b), narrow(c, d)]));
        taken += GROUP / 8 * width;
    }
    taken
}

/// The list of a whole group that starts with its width at `at`, and where it ends.
#[inline]
#[target_feature(enable = "avx2")]
fn unpack_list(bytes: &[u8], at: usize, max_width: usize) -> Option<([__m256i; 4], usize)> {
    let (&width, packed) = bytes.get(at..)?.split_first()?;
    let width = Some(usize::from(width)).filter(|&width| width <= max_width)?;
    Some((unpack_group(packed, width)?, at + 1 + GROUP / 8 * width))
}

#[target_feature(enable = "avx2")]
fn rules_kernel<S: Symbol>(bytes: &[u8], groups: usize, out: &mut Vec<[S; 2]>) -> Progress {
    let mut progress = Progress::default();
    let mut before = _mm256_setzero_si256();
    for _ in 0..groups {
        let Some((steps, at)) = unpack_list(bytes, progress.bytes, MAX_WIDTH) else { break };
        let Some((mut rules, end)) = unpack_list(bytes, at, MAX_WIDTH - 1) else { break };
        for (rule, step) in rules.iter_mut().zip(steps) {
            let sums = running_sums(_mm256_srli_epi32::<1>(step));
            let larger = _mm256_add_epi32(before, sums);
            before =
                _mm256_add_epi32(before, _mm256_permutevar8x32_epi32(sums, _mm256_set1_epi32(7)));
            // The larger child goes to the upper half, the right one, if the step is odd.
            let side = _mm256_srli_epi32::<27>(_mm256_slli_epi32::<31>(step));
            let other_side = _mm256_xor_si256(side, _mm256_set1_epi32(16));
            *rule = _mm256_or_si256(
                _mm256_sllv_epi32(larger, side),
                _mm256_sllv_epi32(*rule, other_side),
            );
        }
        let Ok(larger) = u16::try_from(_mm256_cvtsi256_si32(before)) else { break };
        out.extend_from_slice(cast_slice(&rules));
        progress = Progress { bytes: end, larger: larger.into() };
    }
    progress
}

/// Each lane plus all the lanes below it.
#[inline]
#[target_feature(enable = "avx2")]
fn running_sums(numbers: __m256i) -> __m256i {
    let pairs = _mm256_add_epi32(numbers, _mm256_slli_si256::<4>(numbers));
    let halves = _mm256_add_epi32(pairs, _mm256_slli_si256::<8>(pairs));
    let totals = _mm256_shuffle_epi32::<0xff>(halves);
    _mm256_add_epi32(halves, _mm256_permute2x128_si256::<0x08>(totals, totals))
}
