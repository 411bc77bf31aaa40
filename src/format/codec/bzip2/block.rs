//! Decodes one sound bzip2 block, for speed alone: see `unsort`.
//!
//! Whatever is unusual or wrong gives `None`, and the library then has the last word on the block.

use super::marks::{MARK_BITS, bits_at};
use super::symbols::{Bits, read_sorted};
use super::unsort::unsort;
use crate::system::with_best_instructions;

/// Runs can make a block fifty times its size. The library gives such a text in pieces.
const MOST_TEXT: usize = 8 << 20;

/// The text of the block between the marks at bits `start` and `end`, in a stream of this `level`.
pub(super) fn decode(bytes: &[u8], start: usize, end: usize, level: u8) -> Option<Vec<u8>> {
    let checksum = bits_at(bytes, start + MARK_BITS, 32)? as u32;
    let bits = &mut Bits::new(bytes, start + MARK_BITS + 32);
    let (is_randomised, origin) = (bits.take(1) == 1, bits.take(24) as usize);
    let sorted = read_sorted(bits, 100_000 * usize::from(level - b'0'))?;
    if is_randomised || bits.position() != end || origin >= sorted.len() {
        return None;
    }
    expand_runs(&unsort(&sorted, origin)).filter(|text| checksum_of(text) == checksum)
}

/// Four equal bytes are followed by the number of further ones.
fn expand_runs(packed: &[u8]) -> Option<Vec<u8>> {
    let (mut text, mut copied, mut at) = (Vec::with_capacity(packed.len() * 9 / 8), 0, 0);
    while let Some(&[a, b, c, d]) = packed.get(at..).and_then(<[u8]>::first_chunk) {
        if c != d {
            at += 3;
        } else if a != d || b != d {
            at += 1;
        } else {
            text.extend_from_slice(&packed[copied..at + 4]);
            let len = text.len() + usize::from(*packed.get(at + 4)?);
            text.resize(Some(len).filter(|&len| len <= MOST_TEXT)?, d);
            (copied, at) = (at + 5, at + 5);
        }
    }
    text.extend_from_slice(&packed[copied..]);
    Some(text)
}

/// bzip2's checksum is gzip's with every byte, and the result, read from the other end.
fn checksum_of(text: &[u8]) -> u32 {
    let (mut hasher, mut mirrored) = (crc32fast::Hasher::new(), [0; 4 << 10]);
    for piece in text.chunks(mirrored.len()) {
        with_best_instructions(
            #[inline(always)]
            || mirrored.iter_mut().zip(piece).for_each(|(out, byte)| *out = byte.reverse_bits()),
        );
        hasher.update(&mirrored[..piece.len()]);
    }
    hasher.finalize().reverse_bits()
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::super::marks::marks;
    use super::*;
    use crate::fuzz::{Donor, mutate, run_cases};

    /// A stream of one block, and the bit at which that ends.
    fn pack(text: &[u8]) -> (Vec<u8>, usize) {
        let mut stored = Vec::new();
        bzip2::read::BzEncoder::new(text, bzip2::Compression::fast())
            .read_to_end(&mut stored)
            .unwrap();
        let end = marks(&stored, 0).last().unwrap();
        (stored, end)
    }

    /// With few or many byte values, of even or very uneven frequency, in runs and in repeats.
    fn text(rng: &mut fastrand::Rng) -> Vec<u8> {
        let (values, skew, len) = (rng.u32(1..=256), rng.i32(1..30), 1 << rng.usize(..14));
        let (mut text, longest_run) = (Vec::new(), *rng.choice(&[1, 6, 600]).unwrap());
        while text.len() < len {
            let byte = (rng.f32().powi(skew) * values as f32) as u8;
            text.resize(text.len() + rng.usize(1..=longest_run), byte);
        }
        text.repeat(rng.usize(1..5))
    }

    #[test]
    fn sound_blocks_need_no_library() {
        for seed in 0..300 {
            let text = text(&mut fastrand::Rng::with_seed(seed));
            let (stored, end) = pack(&text);
            assert!(decode(&stored, 32, end, b'1') == Some(text), "seed {seed}");
        }
    }

    #[test]
    fn fuzz_bzip2_blocks() {
        let texts = Vec::from_iter((0..40).map(|seed| text(&mut fastrand::Rng::with_seed(seed))));
        let packed = Vec::from_iter(texts.iter().map(|text| pack(text)));
        run_cases("bzip2 blocks", |random| {
            let (mut stored, end) = random.choice(&packed).unwrap().clone();
            mutate(&mut stored, Donor::File(&packed[0].0), random);
            decode(&stored, 32, end, b'1').inspect(|text| assert!(texts.contains(text))).is_some()
        });
    }
}
