//! The stream of `sequitur -c`: the top sequence, with each rule defined at its first use.

use super::model::{MAX_VALUE, Model};
use super::range::RangeDecoder;
use super::{damaged, join, numeric};
use crate::error::{Error, Result};
use crate::grammar::{Block, Grammar};

const NEW_RULE: usize = 0;
const END_OF_FILE: usize = 1;
const STOP_FORGETTING: usize = 2;
/// Bytes are the odd values from here, and rules the even ones after it.
const FIRST_BYTE: usize = 3;
const LAST_BYTE: usize = FIRST_BYTE + 2 * 255;
const FIRST_RULE: usize = 4;

const VALUE_LIMIT: u64 = 100_000_000;
const LENGTH_LIMIT: u64 = 10_000;

const KEEP: usize = 1;
const FORGET_ONLY: usize = 2;

/// An item can cost next to no bits, so a stream of a few bytes could keep the decoder busy for
/// hours. Real grammars take several bits an item; we allow this many, and 64 more for each bit.
const FREE_ITEMS: usize = 1 << 22;
const ITEMS_PER_BYTE: usize = 8 * 64;

struct Header {
    is_dynamic: bool,
    min_value: usize,
    max_value: usize,
    max_len: usize,
}

impl Header {
    fn read(stream: &[u8]) -> Result<(Self, RangeDecoder<'_>)> {
        let (mut decoder, is_static) = RangeDecoder::new(stream)?;
        let min_value = decoder.number(VALUE_LIMIT)?;
        let max_value = decoder.number(VALUE_LIMIT)?;
        let max_len = decoder.number(LENGTH_LIMIT)?;
        let is_empty_text = max_value == END_OF_FILE;
        if min_value % 2 == 0
            || max_value % 2 == 0
            || min_value > max_value
            || (min_value < FIRST_BYTE && !is_empty_text)
            || max_len < 2
        {
            return Err(damaged("its header is invalid"));
        }
        if max_len as u64 == LENGTH_LIMIT - 1 {
            return Err(damaged(
                "it had a rule of 9,999 symbols or more, which the format garbles",
            ));
        }
        if max_value > LAST_BYTE {
            return Err(numeric());
        }
        Ok((Self { is_dynamic: !is_static, min_value, max_value, max_len }, decoder))
    }
}

/// Whether an input begins with the header of a stream of byte text.
pub(in crate::format) fn has_header(prefix: &[u8]) -> bool {
    Header::read(prefix).is_ok()
}

pub(in crate::format) fn decode(stream: &[u8]) -> Result<Block> {
    let (header, decoder) = Header::read(stream)?;
    let bytes = (header.min_value..=header.max_value).step_by(2);
    let mut items = Items {
        decoder,
        values: Model::new(header.is_dynamic, (0..FIRST_BYTE).chain(bytes)),
        lengths: Model::new(header.is_dynamic, 2..=header.max_len),
        symbols: Vec::new(),
        rules: Vec::new(),
        budget: FREE_ITEMS + ITEMS_PER_BYTE * stream.len(),
    };
    let sequence = items.read_sequence()?;
    // The stream of the empty text has its end mark twice.
    if header.max_value == END_OF_FILE && sequence.is_empty() {
        items.values.decode(&mut items.decoder)?;
    }
    if !items.decoder.is_finished() {
        return Err(damaged("it does not end where its text does"));
    }
    Grammar::new(items.rules, sequence).map(Block::Wide)
}

enum Item {
    Byte(u32),
    /// A rule defined earlier: its value and its symbol.
    Known(usize, u32),
    /// A rule whose body follows: its number and length.
    New(usize, usize),
    Mark(usize),
}

struct Items<'a> {
    decoder: RangeDecoder<'a>,
    values: Model,
    lengths: Model,
    /// Our symbol for each of the stream's rules, once its body is complete.
    symbols: Vec<Option<u32>>,
    rules: Vec<[u32; 2]>,
    budget: usize,
}

impl Items<'_> {
    fn read_sequence(&mut self) -> Result<Vec<u32>> {
        let mut fates = Model::new(false, 0..3);
        let (mut sequence, mut is_forgetting) = (Vec::new(), true);
        loop {
            match self.read_item()? {
                Item::Mark(END_OF_FILE) => return Ok(sequence),
                Item::Mark(_) => is_forgetting = false,
                Item::Byte(symbol) => sequence.push(symbol),
                Item::New(rule, len) => self.read_rule(rule, len, &mut sequence)?,
                Item::Known(_, symbol) if !is_forgetting => sequence.push(symbol),
                Item::Known(value, symbol) => {
                    let fate = fates.decode(&mut self.decoder)?;
                    if fate != Some(KEEP) {
                        self.values.remove(value);
                    }
                    if fate != Some(FORGET_ONLY) {
                        sequence.push(symbol);
                    }
                }
            }
        }
    }

    /// Reads a rule's body, with the rules defined inside it, and appends its symbol to `stack`.
    fn read_rule(&mut self, rule: usize, len: usize, stack: &mut Vec<u32>) -> Result<()> {
        let mut open = vec![(rule, stack.len(), len)];
        while let Some(&(rule, start, len)) = open.last() {
            if stack.len() - start == len {
                let symbol = join(&mut stack[start..], &mut self.rules)?;
                stack.truncate(start);
                stack.push(symbol);
                self.symbols[rule] = Some(symbol);
                open.pop();
                continue;
            }
            match self.read_item()? {
                Item::Byte(symbol) | Item::Known(_, symbol) => stack.push(symbol),
                Item::New(rule, len) => open.push((rule, stack.len(), len)),
                Item::Mark(_) => return Err(damaged("an end mark stands inside a rule")),
            }
        }
        Ok(())
    }

    fn read_item(&mut self) -> Result<Item> {
        self.budget = self.budget.checked_sub(1).ok_or_else(too_large)?;
        let value = match self.values.decode(&mut self.decoder)? {
            Some(value) => value,
            None => self.read_escaped_byte()?,
        };
        match value {
            NEW_RULE => self.open_rule(),
            END_OF_FILE | STOP_FORGETTING => Ok(Item::Mark(value)),
            _ if value % 2 == 1 => Ok(Item::Byte(((value - FIRST_BYTE) / 2) as u32)),
            _ => match self.symbols[(value - FIRST_RULE) / 2] {
                Some(symbol) => Ok(Item::Known(value, symbol)),
                None => Err(damaged("a rule contains itself")),
            },
        }
    }

    fn read_escaped_byte(&mut self) -> Result<usize> {
        let value = self.decoder.number(VALUE_LIMIT)?;
        if value < FIRST_BYTE || value % 2 == 0 {
            return Err(damaged("a new terminal is invalid"));
        }
        if value > LAST_BYTE {
            return Err(numeric());
        }
        self.values.install(value);
        Ok(value)
    }

    fn open_rule(&mut self) -> Result<Item> {
        let rule = self.symbols.len();
        let value = FIRST_RULE + 2 * rule;
        if value > MAX_VALUE {
            return Err(Error::refused("the Sequitur stream has more than 2^24 rules"));
        }
        self.symbols.push(None);
        self.values.install(value);
        let len = match self.lengths.decode(&mut self.decoder)? {
            Some(len) => len,
            None => self.decoder.number(LENGTH_LIMIT)?,
        };
        if len < 2 {
            Err(damaged("a rule has fewer than two symbols"))
        } else {
            Ok(Item::New(rule, len))
        }
    }
}

fn too_large() -> Error {
    Error::refused("the Sequitur stream holds implausibly many symbols for its size")
}
