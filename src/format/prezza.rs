//! Prezza's RePair `.rp`: packed integers that spell seven lists. See `formats/prezza.md`.

use std::iter;

use super::msb_bits::MsbBits;
use crate::error::{Error, Result};
use crate::grammar::{Block, FIRST_RULE, Grammar};

/// Integers share a width in groups of this many.
const GROUP: u64 = 6;
/// Seven lengths, one byte of alphabet and one symbol of text.
const MIN_INTEGERS: u64 = 9;
/// A sound table of widths for this many integers does not come about by chance.
const CONVINCING_INTEGERS: u64 = 1024;

enum Fault {
    RanOut,
    Invalid(&'static str),
}

const BAD_WIDTHS: Fault = Fault::Invalid("its table of widths is invalid");
const BAD_RULES: Fault = Fault::Invalid("its lists of rules do not agree");

/// Whether an input that begins with `prefix` is in this format; `None` if more is needed to tell.
pub(super) fn recognise(prefix: &[u8], is_whole: bool) -> Option<bool> {
    let mut bits = MsbBits::new(prefix);
    let verdict = Widths::read(&mut bits).and_then(|widths| match widths.integer_count {
        CONVINCING_INTEGERS.. => Ok(true),
        _ => widths.unpack(&mut bits).map(|integers| assemble(&integers).is_ok()),
    });
    match verdict {
        Err(Fault::RanOut) if !is_whole => None,
        verdict => Some(verdict.unwrap_or(false)),
    }
}

pub(super) fn decode(file: &[u8]) -> Result<Block> {
    let mut bits = MsbBits::new(file);
    let integers = Widths::read(&mut bits).and_then(|widths| widths.unpack(&mut bits));
    let (rules, sequence) = integers.and_then(|integers| assemble(&integers)).map_err(|fault| {
        let cause = match fault {
            Fault::RanOut => "it is truncated",
            Fault::Invalid(cause) => cause,
        };
        Error::damaged(format_args!("damaged Prezza RePair file: {cause}"))
    })?;
    Grammar::new(rules, sequence).map(Block::Wide)
}

/// The first layer's header: the width of each group, as runs of equal changes.
struct Widths {
    integer_count: u64,
    /// A change of width, and how many groups in a row make it.
    runs: Vec<(i64, u64)>,
}

impl Widths {
    fn read(bits: &mut MsbBits) -> Result<Self, Fault> {
        let integer_count = gamma(bits, u64::MAX)?;
        if integer_count < MIN_INTEGERS {
            return Err(BAD_WIDTHS);
        }
        let group_count = integer_count.div_ceil(GROUP);
        let run_count = gamma(bits, group_count)?;
        // The lists grow only as their bits are read, whatever the counts claim.
        let changes = gammas(bits, run_count, 2 * 32 + 1)?;
        let repeat_count = gamma(bits, run_count)?;
        let repeats = gammas(bits, repeat_count, run_count)?;
        if repeats.iter().map(|&repeat| u128::from(repeat)).sum::<u128>() != u128::from(run_count) {
            return Err(BAD_WIDTHS);
        }
        let lengths = gammas(bits, repeat_count, group_count)?;
        let lengths =
            iter::zip(lengths, repeats).flat_map(|(len, n)| iter::repeat_n(len, n as usize));
        let signed = |code: u64| (code / 2) as i64 * if code % 2 == 1 { 1 } else { -1 };
        let runs: Vec<_> = changes.into_iter().map(signed).zip(lengths).collect();

        let (mut width, mut groups) = (0, 0);
        for &(change, len) in &runs {
            // Within a run the width moves one way, so its ends bound it.
            width += change * len as i64;
            groups += len;
            if !(1..=32).contains(&width) || groups > group_count {
                return Err(BAD_WIDTHS);
            }
        }
        if groups < group_count { Err(BAD_WIDTHS) } else { Ok(Self { integer_count, runs }) }
    }

    fn unpack(&self, bits: &mut MsbBits) -> Result<Vec<u32>, Fault> {
        if self.integer_count > bits.remaining() as u64 {
            return Err(Fault::RanOut);
        }
        let mut integers = Vec::with_capacity(self.integer_count as usize);
        let mut width = 0;
        for change in
            self.runs.iter().flat_map(|&(change, len)| iter::repeat_n(change, len as usize))
        {
            width += change;
            for _ in 0..GROUP.min(self.integer_count - integers.len() as u64) {
                integers.push(bits.read(width as u32).ok_or(Fault::RanOut)? as u32);
            }
        }
        if bits.is_finished() { Ok(integers) } else { Err(Fault::Invalid("data follows its end")) }
    }
}

fn gamma(bits: &mut MsbBits, most: u64) -> Result<u64, Fault> {
    let zeros = bits.peek().leading_zeros().min(33);
    bits.read(zeros).ok_or(Fault::RanOut)?;
    if zeros > 32 {
        return Err(BAD_WIDTHS);
    }
    let value = bits.read(zeros + 1).ok_or(Fault::RanOut)?;
    if value <= most { Ok(value) } else { Err(BAD_WIDTHS) }
}

fn gammas(bits: &mut MsbBits, count: u64, most: u64) -> Result<Vec<u64>, Fault> {
    (0..count).map(|_| gamma(bits, most)).collect()
}

/// The second layer: rules and the top sequence from the integers.
fn assemble(mut integers: &[u32]) -> Result<(Vec<[u32; 2]>, Vec<u32>), Fault> {
    let mut lists = [&[][..]; 7];
    for list in &mut lists {
        let split =
            integers.split_first().and_then(|(&len, rest)| rest.split_at_checked(len as usize));
        (*list, integers) = split.ok_or(Fault::Invalid("a list runs past its end"))?;
    }
    let [alphabet, steps, restart_values, restart_gaps, differences, larger_first, sequence] =
        lists;
    if !integers.is_empty() || sequence.is_empty() {
        return Err(Fault::Invalid("its lists do not add up"));
    }
    let mut seen = [false; 256];
    let is_new = |&byte: &u32| {
        seen.get_mut(byte as usize).is_some_and(|seen| !std::mem::replace(seen, true))
    };
    if alphabet.is_empty() || !alphabet.iter().all(is_new) {
        return Err(Fault::Invalid("its alphabet is invalid"));
    }
    let rule_count = larger_first.len();
    if differences.len() != rule_count
        || restart_values.len() != restart_gaps.len()
        || restart_values.len() + steps.len() != rule_count
    {
        return Err(BAD_RULES);
    }

    // A file's id as our symbol, while `defined` rules exist.
    let symbol = |id: u64, defined: usize| match (id as usize).checked_sub(alphabet.len()) {
        None => Ok(alphabet[id as usize]),
        Some(rule) if rule < defined => Ok((FIRST_RULE + rule) as u32),
        Some(_) => Err(Fault::Invalid("it refers to an undefined rule")),
    };
    let restart_positions = restart_gaps.iter().scan(0, |position, &gap| {
        *position += u64::from(gap);
        Some(*position)
    });
    let mut restarts = restart_positions.zip(restart_values).peekable();
    let (mut steps, mut larger) = (steps.iter(), 0);
    let mut rules = Vec::with_capacity(rule_count);
    for (index, (&difference, &flag)) in iter::zip(differences, larger_first).enumerate() {
        // A restart that is repeated or out of range is never reached, so the steps run out.
        larger = match restarts.next_if(|&(position, _)| position == index as u64 && index > 0) {
            Some((_, &value)) => value.into(),
            None => larger + u64::from(*steps.next().ok_or(BAD_RULES)?),
        };
        let smaller = larger.checked_sub(difference.into()).ok_or(BAD_RULES)?;
        let (larger, smaller) = (symbol(larger, index)?, symbol(smaller, index)?);
        rules.push(match flag {
            0 => [smaller, larger],
            1 => [larger, smaller],
            _ => return Err(BAD_RULES),
        });
    }
    let sequence = sequence.iter().map(|&id| symbol(id.into(), rule_count));
    Ok((rules, sequence.collect::<Result<_, _>>()?))
}
