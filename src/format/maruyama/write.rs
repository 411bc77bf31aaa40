//! Encoding a grammar as trees.

use std::io::Write;

use super::{UNUSED_ID, leaf_width};
use crate::error::{Error, Result};
use crate::grammar::{FIRST_RULE, Grammar, Symbol};

/// Refuses a text that is too long for the header's 32 bits.
pub(crate) fn check_text_len(len: u64) -> Result<()> {
    let too_long = |_| Error::refused("the rp format cannot hold a text of 4 GiB or more");
    u32::try_from(len).map(drop).map_err(too_long)
}

enum Visit {
    Enter(usize),
    Complete(usize),
}

/// Writes a whole `.rp` file. Rules that the text does not use are left out.
pub(crate) fn write<S: Symbol>(grammar: &Grammar<S>, output: &mut dyn Write) -> Result<()> {
    check_text_len(grammar.text_len())?;
    // The file numbers rules in the order in which the text completes them.
    let mut ids: Vec<u32> = (0..FIRST_RULE as u32).collect();
    ids.resize(grammar.symbol_count(), UNUSED_ID);
    let mut last = UNUSED_ID;
    let (mut words, mut visits) = (Words::default(), Vec::new());
    for root in grammar.sequence() {
        visits.push(Visit::Enter(root.index()));
        while let Some(visit) = visits.pop() {
            match visit {
                Visit::Enter(symbol) if ids[symbol] == UNUSED_ID => {
                    let [left, right] = grammar.rules()[symbol - FIRST_RULE].map(S::index);
                    visits.extend([
                        Visit::Complete(symbol),
                        Visit::Enter(right),
                        Visit::Enter(left),
                    ]);
                }
                Visit::Enter(symbol) => {
                    words.put(1, 1);
                    words.put(ids[symbol], leaf_width(last));
                }
                Visit::Complete(symbol) => {
                    words.put(0, 1);
                    last += 1;
                    ids[symbol] = last;
                }
            }
        }
        words.put(0, 1);
    }
    let header = [grammar.text_len() as u32, last + 1, grammar.sequence().len() as u32];
    output.write_all(header.map(u32::to_le_bytes).as_flattened())?;
    Ok(output.write_all(&words.finish())?)
}

/// Little-endian words, each filled from its top bit down.
#[derive(Default)]
struct Words {
    bytes: Vec<u8>,
    pending: u64,
    pending_bits: u32,
}

impl Words {
    fn put(&mut self, value: u32, width: u32) {
        self.pending = self.pending << width | u64::from(value);
        self.pending_bits += width;
        if self.pending_bits >= 32 {
            self.pending_bits -= 32;
            self.bytes.extend(((self.pending >> self.pending_bits) as u32).to_le_bytes());
        }
    }

    fn finish(mut self) -> Vec<u8> {
        if self.pending_bits > 0 {
            self.put(0, 32 - self.pending_bits);
        }
        self.bytes
    }
}
