//! The 48-bit marks that begin each block of a bzip2 stream, and its end. They lie at any bit.

pub(super) const BLOCK_MARK: u64 = 0x3141_5926_5359;
pub(super) const END_MARK: u64 = 0x1772_4538_5090;
pub(super) const MARK_BITS: usize = 48;
pub(super) const CHECKSUM_BITS: usize = 32;

/// For the second and the third byte that a mark touches, and each value of it: the bits of the
/// first byte at which a mark with that value there can begin.
const STARTS: [[u8; 256]; 2] = {
    let (mut tables, mut case) = ([[0; 256]; 2], 0);
    while case < 32 {
        let (mark, byte, bit) = ([BLOCK_MARK, END_MARK][case / 16], case / 8 % 2, case % 8);
        tables[byte][(mark >> (32 - 8 * byte + bit)) as u8 as usize] |= 1 << bit;
        case += 1;
    }
    tables
};

/// The `count` bits from bit number `from`, highest first, if they are all there. At most 56.
pub(super) fn bits_at(bytes: &[u8], from: usize, count: usize) -> Option<u64> {
    let end = from + count;
    let touched = bytes.get(from / 8..end.div_ceil(8))?;
    let all = touched.iter().fold(0, |all, &byte| all << 8 | u64::from(byte));
    Some(all >> (end.next_multiple_of(8) - end) & ((1 << count) - 1))
}

/// The bits, from `from` on, at which a mark of either kind begins.
pub(super) fn marks(bytes: &[u8], from: usize) -> impl Iterator<Item = usize> {
    let can_start =
        |three: &[u8]| STARTS[0][usize::from(three[1])] & STARTS[1][usize::from(three[2])] != 0;
    let firsts = bytes.windows(3).enumerate().skip(from / 8).filter(move |(_, it)| can_start(it));
    firsts.flat_map(|(first, _)| 8 * first..8 * (first + 1)).filter(move |&bit| {
        bit >= from && matches!(bits_at(bytes, bit, MARK_BITS), Some(BLOCK_MARK | END_MARK))
    })
}

/// The whole bytes that start at bit `from`, which is below 8.
pub(super) fn realigned(bytes: &[u8], from: usize) -> Vec<u8> {
    if from == 0 {
        return bytes.to_vec();
    }
    bytes.windows(2).map(|pair| pair[0] << from | pair[1] >> (8 - from)).collect()
}

#[test]
fn marks_are_found_at_every_bit() {
    for (mark, bit) in
        [BLOCK_MARK, END_MARK].into_iter().flat_map(|m| (0..=80).map(move |b| (m, b)))
    {
        let bytes = (u128::from(mark) << (80 - bit)).to_be_bytes();
        assert_eq!(Vec::from_iter(marks(&bytes, bit)), [bit]);
        assert_eq!(marks(&bytes, bit + 1).next(), None);
        assert_eq!(realigned(&bytes[bit / 8..], bit % 8)[..6], mark.to_be_bytes()[2..]);
    }
}
