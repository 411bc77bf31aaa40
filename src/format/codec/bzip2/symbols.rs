//! Reads a bzip2 block's tables and symbols, and gives its bytes in their sorted order.
//!
//! A symbol is a byte's place in a move-to-front list, a binary digit of the length of a run, or
//! the end. Each fifty of them are in one of up to six Huffman codes.

const GROUP_LEN: usize = 50;
const LONGEST_CODE: usize = 20;
/// Codes of up to this many bits are found by one look-up.
const SHORT_CODE: usize = 10;

/// Bits, highest first. Past the end they are zeros.
pub(super) struct Bits<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Bits<'a> {
    pub(super) fn new(bytes: &'a [u8], position: usize) -> Self {
        Self { bytes, position }
    }

    pub(super) fn position(&self) -> usize {
        self.position
    }

    /// The next 32.
    #[inline(always)]
    fn peek(&self) -> u32 {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let padded = || std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
        let word = u64::from_be_bytes(rest.first_chunk().copied().unwrap_or_else(padded));
        (word << (self.position % 8) >> 32) as u32
    }

    pub(super) fn take(&mut self, count: usize) -> u32 {
        let bits = self.peek() >> (32 - count);
        self.position += count;
        bits
    }
}

struct Code {
    /// By the next bits, a symbol and its length; a length of 0 if it is longer.
    short: [(u16, u8); 1 << SHORT_CODE],
    /// The longer codes in rising order: their bits, padded with zeros, and the same two.
    long: Vec<(u32, u16, u8)>,
}

impl Code {
    /// Each length is told as steps up and down from the one before.
    fn read(bits: &mut Bits, symbols: u16) -> Option<Self> {
        let (mut len, mut lens) = (bits.take(5) as usize, Vec::new());
        while lens.len() < symbols.into() {
            if !(1..=LONGEST_CODE).contains(&len) {
                return None;
            } else if bits.take(1) == 0 {
                lens.push((len, lens.len() as u16));
            } else {
                len = if bits.take(1) == 0 { len + 1 } else { len - 1 };
            }
        }
        lens.sort_unstable();
        let (mut code, mut next) = (Self { short: [(0, 0); _], long: Vec::new() }, 0usize);
        for (len, symbol) in lens {
            let first = next;
            next += 1 << (LONGEST_CODE - len);
            if len > SHORT_CODE {
                code.long.push((first as u32, symbol, len as u8));
            } else {
                let [from, to] = [first, next].map(|bits| bits >> (LONGEST_CODE - SHORT_CODE));
                code.short.get_mut(from..to)?.fill((symbol, len as u8));
            }
        }
        Some(code)
    }

    #[inline(always)]
    fn next_symbol(&self, bits: &mut Bits) -> Option<usize> {
        let next = bits.peek();
        let (mut symbol, mut len) = self.short[(next >> (32 - SHORT_CODE)) as usize];
        if len == 0 {
            let after = self.long.partition_point(|code| code.0 <= next >> (32 - LONGEST_CODE));
            (_, symbol, len) = self.long[after.checked_sub(1)?];
        }
        bits.position += usize::from(len);
        Some(symbol.into())
    }
}

/// `bits` stand at the block's map of the bytes that it uses. It may have `most` bytes.
pub(super) fn read_sorted(bits: &mut Bits, most: usize) -> Option<Vec<u8>> {
    let (mut list, mut used, rows) = ([0; 256], 0, bits.take(16));
    for row in (0..16).filter(|row| rows >> (15 - row) & 1 == 1) {
        let columns = bits.take(16);
        for column in (0..16).filter(|column| columns >> (15 - column) & 1 == 1) {
            (list[used], used) = (16 * row + column, used + 1);
        }
    }
    let (code_count, group_count) = (bits.take(3) as usize, bits.take(15));
    let (mut order, mut choices) = ([0, 1, 2, 3, 4, 5, 6], Vec::new());
    for _ in 0..group_count {
        let place =
            Some(bits.peek().leading_ones() as usize).filter(|&place| place < code_count)?;
        bits.position += place + 1;
        order[..=place].rotate_right(1);
        choices.push(order[0]);
    }
    let codes = (0..code_count).map(|_| Code::read(bits, used as u16 + 2));
    let codes = codes.collect::<Option<Vec<Code>>>()?;

    let (mut sorted, mut run, mut digit_worth) = (Vec::with_capacity(most), 0, 1);
    for code in choices.into_iter().map(|choice| &codes[choice]) {
        for _ in 0..GROUP_LEN {
            let symbol = code.next_symbol(bits)?;
            if symbol < 2 {
                (run, digit_worth) = (run + (digit_worth << symbol), 2 * digit_worth);
                if sorted.len() + run > most {
                    return None;
                }
                continue;
            }
            if run > 0 {
                sorted.resize(sorted.len() + run, list[0]);
                (run, digit_worth) = (0, 1);
            }
            if symbol > used {
                return Some(sorted).filter(|sorted| sorted.len() <= most);
            }
            sorted.push(move_to_front(&mut list, symbol - 1));
        }
    }
    None
}

#[inline(always)]
fn move_to_front(list: &mut [u8; 256], place: usize) -> u8 {
    let byte = list[place];
    if place < 16 {
        let front: &mut [u8; 16] = list.first_chunk_mut().expect("it is longer");
        let (old, moved) = (u128::from_le_bytes(*front), u128::MAX >> (8 * (15 - place)));
        *front = ((old << 8 | u128::from(byte)) & moved | old & !moved).to_le_bytes();
    } else {
        list.copy_within(..place, 1);
        list[0] = byte;
    }
    byte
}
