//! Finds the bytes of some kind in a text, 64 at a time.
//!
//! Where such bytes come every few places, this is faster than a new search for each.

use crate::system::top_bits;

/// The offsets of the bytes that pass `test`, which should be simple enough to be vectorised.
#[inline(always)]
pub(crate) fn where_true(
    text: &[u8],
    test: impl Fn(u8) -> bool + Copy,
) -> impl Iterator<Item = usize> {
    let (mut next, mut found) = (0, 0u64);
    std::iter::from_fn(
        #[inline(always)]
        move || {
            while found == 0 {
                found = mask(text.get(next..).filter(|rest| !rest.is_empty())?, test);
                next += 64;
            }
            let at = next - 64 + found.trailing_zeros() as usize;
            found &= found - 1;
            Some(at)
        },
    )
}

/// A bit for each of the first 64 bytes of `text`, set if it passes `test`.
#[inline(always)]
pub(crate) fn mask(text: &[u8], test: impl Fn(u8) -> bool) -> u64 {
    let Some(bytes) = text.first_chunk::<64>() else {
        return text.iter().rev().fold(0, |mask, &byte| mask << 1 | u64::from(test(byte)));
    };
    // Iterators would give the same code, but are several times slower unoptimised.
    let (mut flags, mut at) = ([0u8; 64], 0);
    while at < 64 {
        flags[at] = if test(bytes[at]) { u8::MAX } else { 0 };
        at += 1;
    }
    flags
        .as_chunks()
        .0
        .iter()
        .rev()
        .fold(0, |mask, &sixteen| mask << 16 | u64::from(top_bits(sixteen)))
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_finds_what_a_plain_loop_finds() {
        let mut rng = fastrand::Rng::with_seed(1);
        for len in 0..300 {
            let text: Vec<u8> = (0..len).map(|_| rng.u8(..)).collect();
            let limit = rng.u8(..);
            let expected = (0..len).filter(|&at| text[at] <= limit);
            assert!(super::where_true(&text, |byte| byte <= limit).eq(expected));
        }
    }
}
