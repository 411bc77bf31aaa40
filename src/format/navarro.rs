//! Navarro's RePair and BigRePair: rules in `.R`, the top sequence in `.C`.
//! See `formats/navarro.md`.

use std::array;
use std::path::{Path, PathBuf};

use super::{Format, Source};
use crate::bom;
use crate::error::{Error, Result};
use crate::grammar::{Block, FIRST_RULE, Grammar};
use crate::system;

pub(super) fn is_rules_file(path: &Path) -> bool {
    path.extension().is_some_and(|suffix| suffix == "R")
}

/// The other file of the pair.
pub(crate) fn partner(path: &Path) -> PathBuf {
    path.with_extension(if is_rules_file(path) { "C" } else { "R" })
}

pub(super) fn partner_len(path: &Path) -> u64 {
    system::metadata(&partner(path)).map_or(0, |metadata| metadata.len())
}

pub(super) fn require_paired_name(path: Option<&Path>) -> Result<&Path> {
    path.filter(|path| Format::from_suffix(path) == Some(Format::Navarro))
        .ok_or_else(|| Error::refused("the navarro format needs two files, NAME.R and NAME.C"))
}

/// Whether a `.R` file begins with the size of an alphabet of bytes.
pub(super) fn has_byte_alphabet(rules_prefix: &[u8]) -> bool {
    rules_prefix.first_chunk().is_some_and(|&size| (1..=256).contains(&u32::from_le_bytes(size)))
}

/// Whether the start of a file looks like the numbers of either file: most end in a zero byte.
pub(super) fn has_small_numbers(sample: &[u8]) -> bool {
    let zeros = sample.iter().filter(|&&byte| byte == 0).count();
    // A log that was truncated under its writer begins with a long run of zeros instead.
    zeros > 0 && zeros * 8 >= sample.len() && !sample.starts_with(&[0; 8])
}

/// Whether the start of a file could be that of either file, judged without its partner.
pub(super) fn is_sequence_or_rules(sample: &[u8]) -> bool {
    has_byte_alphabet(sample) || (has_small_numbers(sample) && !bom::has_wide_mark(sample))
}

/// Reads the pair of which `source`, called `path`, is one.
pub(super) fn read(source: &mut Source, path: &Path) -> Result<Block> {
    let own = source.take_rest()?;
    let other = Source::open(&partner(path)).and_then(|mut other| other.take_rest());
    let other = other.map_err(|error| {
        let suffix = if is_rules_file(path) { "C" } else { "R" };
        Error::damaged(format_args!("cannot read the .{suffix} file of this grammar: {error}"))
    })?;
    if is_rules_file(path) { decode(&own, &other) } else { decode(&other, &own) }
}

pub(super) fn decode(rules_file: &[u8], sequence_file: &[u8]) -> Result<Block> {
    let (&size, body) = rules_file.split_first_chunk().ok_or_else(|| damaged(".R is truncated"))?;
    let size = match u32::from_le_bytes(size) as usize {
        0 => return Err(damaged(".R has an empty alphabet")),
        size @ ..=256 => size,
        _ => return Err(Error::refused("the grammar is over integers, not bytes, or is damaged")),
    };
    let identity: [u8; 256] = array::from_fn(|byte| byte as u8);
    let (alphabet, rules) = match body.split_at_checked(size) {
        Some((map, rules)) if rules.len().is_multiple_of(8) && is_distinct(map) => (map, rules),
        _ if body.len().is_multiple_of(8) => (&identity[..size], body),
        _ => return Err(damaged(".R is not a whole number of rules")),
    };
    if sequence_file.is_empty() || !sequence_file.len().is_multiple_of(4) {
        return Err(damaged(".C is truncated"));
    }
    // An id too large for a symbol saturates, and is caught with the other undefined ones.
    let symbol = |&id: &[u8; 4]| {
        let id = u32::from_le_bytes(id);
        let rule = id.saturating_add((FIRST_RULE - size) as u32);
        alphabet.get(id as usize).map_or(rule, |&byte| byte.into())
    };
    let rules = rules.as_chunks().0.as_chunks().0.iter();
    let rules = rules.map(|[left, right]| [symbol(left), symbol(right)]).collect();
    let sequence: Vec<_> = sequence_file.as_chunks().0.iter().map(symbol).collect();
    Grammar::new(rules, sequence).map(Block::Wide)
}

fn is_distinct(bytes: &[u8]) -> bool {
    bytes.iter().enumerate().all(|(at, byte)| !bytes[..at].contains(byte))
}

fn damaged(cause: &str) -> Error {
    Error::damaged(format_args!("damaged RePair grammar: {cause}"))
}
