//! The layouts of a block's body.

use bytes::Bytes;

use super::fields::{Fields, pad, put_number};
use super::header::Kind;
use super::rules::{self, Sorted};
use super::{bits, dense};
use crate::error::{Error, Result};
use crate::grammar::{Block, FIRST_RULE, Grammar, Symbol, Symbols};

/// The width at which a sequence is searched where it lies in the file.
const IN_PLACE: u32 = u16::BITS;

/// The width at which to store a sequence whose symbols need `needed` bits.
///
/// Unpacking a long sequence takes fresh memory, which is worth it only if it saves a quarter, or
/// if the symbols stand for so little text that the archive is large.
pub(crate) fn plain_width(needed: u32, sequence_len: usize, text_len: u64) -> u32 {
    let long = sequence_len > 1 << 16;
    match needed {
        13 | 14 if long && text_len / 7 > sequence_len as u64 => IN_PLACE,
        15 => IN_PLACE,
        _ => needed,
    }
}

fn start_grammar(grammar: &Sorted) -> Vec<u8> {
    let mut body = Vec::new();
    put_number(&mut body, grammar.rules.len() as u64);
    put_number(&mut body, grammar.sequence.len() as u64);
    rules::encode(&grammar.rules, &mut body);
    body
}

pub(super) fn encode_plain(grammar: &Sorted, text_len: u64) -> Vec<u8> {
    let needed = bits::width_of(grammar.symbol_count() as u32 - 1);
    let width = plain_width(needed, grammar.sequence.len(), text_len);
    let mut body = start_grammar(grammar);
    body.push(width as u8);
    pad(&mut body);
    bits::pack(&grammar.sequence, width, &mut body);
    body
}

pub(super) fn encode_dense(grammar: &Sorted) -> Result<Vec<u8>> {
    let mut body = start_grammar(grammar);
    dense::encode(&grammar.sequence, grammar.symbol_count(), &mut body)?;
    Ok(body)
}

pub(super) fn decode(kind: Kind, body: &Bytes, text_len: u64) -> Result<Block> {
    let mut fields = Fields::new(body);
    let block = match kind {
        Kind::STORED => {
            let text = fields.bytes(usize::try_from(text_len).unwrap_or(usize::MAX))?;
            Block::Text(body.slice_ref(text))
        }
        Kind::ZSTD => Block::Text(fields.zstd(text_len)?.into()),
        Kind::PLAIN | Kind::DENSE => {
            let (rule_count, len) = (fields.count()?, fields.count()?);
            let layout = Layout { kind, rule_count, len, text_len };
            if rule_count <= u16::COUNT - FIRST_RULE {
                let in_place = |bytes: &[u8]| Some(Symbols::from_le_bytes(body.slice_ref(bytes)));
                Block::Narrow(layout.decode(&mut fields, in_place)?)
            } else {
                Block::Wide(layout.decode(&mut fields, |_| None)?)
            }
        }
        Kind(kind) => {
            let cause = format!("encoding {kind} needs a newer version of this program");
            return Err(Error::refused(cause));
        }
    };
    fields.finish()?;
    Ok(block)
}

/// What is known of a grammar before its rules are read.
struct Layout {
    kind: Kind,
    rule_count: usize,
    len: usize,
    text_len: u64,
}

impl Layout {
    fn decode<S: Symbol>(
        self,
        fields: &mut Fields,
        in_place: impl Fn(&[u8]) -> Option<Symbols<S>>,
    ) -> Result<Grammar<S>> {
        let rules = rules::decode(fields, self.rule_count)?;
        let sequence = if self.kind == Kind::DENSE {
            dense::decode(fields, self.len, FIRST_RULE + rules.len())?.into()
        } else {
            let width = fields.byte()?.into();
            if !(u8::BITS..=8 * size_of::<S>() as u32).contains(&width) {
                return Err(Error::damaged(format!("its symbols are {width} bits wide")));
            }
            fields.skip_padding()?;
            let packed = fields.bytes(bits::packed_len(self.len, width))?;
            let borrowed = if width == IN_PLACE { in_place(packed) } else { None };
            borrowed.unwrap_or_else(|| bits::unpack_all(packed, width, self.len).into())
        };
        Grammar::with_claimed_len(rules, sequence, self.text_len)
    }
}
