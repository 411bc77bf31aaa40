//! Puts a skeleton and its columns together as one block.

use super::column::EncodedColumn;
use super::entropy::EntropyCoder;
use super::hole::{Hole, unprintable_bytes};
use super::sections::Section;
use super::surroundings::{Lines, Surroundings};
use super::waypoints::{BYTES, LINES, MAX_WAYPOINTS, POSITION, RANKS, Waypoints};
use crate::error::{Error, Result};
use crate::format::slp::encode::{EncodedBlock, Packing, grammar_body, measure_text};
use crate::format::slp::fields::{pad, put_number, put_string};
use crate::format::slp::header::Kind;
use crate::grammar::{Block, FIRST_RULE, Grammar, Symbol, with_grammar};

/// A text whose values have been lifted out.
pub(crate) struct Lifting<'a, Lens> {
    pub(crate) text: &'a [u8],
    pub(crate) skeleton_text: &'a [u8],
    /// A grammar of that.
    pub(crate) skeleton: &'a Block,
    /// Each column has one that is no echo, and those are in the columns' order.
    pub(crate) holes: &'a [Hole],
    pub(crate) columns: &'a [EncodedColumn],
    /// The length of the value in each hole of the skeleton, in order.
    pub(crate) value_lens: Lens,
    /// About how much text lies between two waypoints.
    pub(crate) leg_len: usize,
}

impl<Lens: Iterator<Item = usize> + Clone> Lifting<'_, Lens> {
    pub(crate) fn encode(
        mut self,
        packing: Packing,
        coder: &mut EntropyCoder,
    ) -> Result<EncodedBlock> {
        self.leg_len = self.leg_len.max(self.text.len().div_ceil(MAX_WAYPOINTS));
        let ((kind, mut sections), waypoints) = with_grammar!(self.skeleton,
            grammar => {
                let (grammar, lengths) = with_short_symbols(grammar, self.leg_len as u64 / 4)?;
                let lens = grammar.sequence().iter().map(|symbol| lengths[symbol.index()] as usize);
                (grammar_body(&grammar, packing)?, self.place_waypoints(lens))
            },
            _ => return Err(Error::refused("a skeleton must be a grammar")),
        );
        pad(&mut sections);
        let mut directory = vec![kind.0];
        put_number(&mut directory, self.skeleton_text.len() as u64);
        Section::describe(&sections, &mut directory);

        let waypoints = Waypoints::write(&waypoints, coder)?;
        Section::describe(&waypoints, &mut directory);
        sections.extend(waypoints);
        directory.push(self.columns.len() as u8);
        self.columns.iter().for_each(|column| column.write(&mut directory, &mut sections));
        directory.push(self.holes.len() as u8);
        let lines =
            Lines { text: self.text, skeleton: self.skeleton_text, value_lens: self.value_lens };
        for (hole, around) in self.holes.iter().zip(Surroundings::survey(lines, self.holes)) {
            hole.write(&mut directory);
            around.write(&mut directory);
        }

        let mut body = Vec::with_capacity(directory.len() + sections.len() + 8);
        put_string(&mut body, &directory);
        pad(&mut body);
        body.extend(sections);
        let (extent, traits) = measure_text(self.text);
        Ok(EncodedBlock::new(Kind::LIFTED, body, extent, traits))
    }

    /// `symbol_lens` are those of the skeleton's sequence.
    fn place_waypoints(&self, symbol_lens: impl Iterator<Item = usize>) -> Vec<Vec<u32>> {
        let mut holes = [None; 256];
        self.holes.iter().for_each(|hole| holes[usize::from(hole.byte)] = Some(*hole));
        let mut value_lens = self.value_lens.clone();
        let mut specials = unprintable_bytes(self.skeleton_text).peekable();
        let (mut here, mut waypoints) = (vec![0u32; RANKS + self.columns.len()], Vec::new());
        let (mut skeleton_offset, mut due) = (0, self.leg_len);
        for len in symbol_lens {
            if here[BYTES] as usize >= due {
                due = here[BYTES] as usize + self.leg_len;
                waypoints.push(here.clone());
            }
            skeleton_offset += len;
            here[POSITION] += 1;
            here[BYTES] += len as u32;
            while let Some(at) = specials.next_if(|&at| at < skeleton_offset) {
                let byte = self.skeleton_text[at];
                here[LINES] += u32::from(byte == b'\n');
                if let Some(hole) = holes[usize::from(byte)] {
                    here[BYTES] += value_lens.next().map_or(0, |len| len as u32 - 1);
                    here[RANKS + hole.column] += u32::from(!hole.is_echo);
                }
            }
        }
        waypoints
    }
}

/// The same grammar with no symbol over `longest` bytes in its sequence, so that there are places
/// for waypoints all along it; and the length of each symbol.
fn with_short_symbols<S: Symbol>(
    grammar: &Grammar<S>,
    longest: u64,
) -> Result<(Grammar<S>, Vec<u64>)> {
    let lengths = grammar.lengths()?;
    let (mut sequence, mut pending) = (Vec::with_capacity(grammar.sequence().len()), Vec::new());
    let mut symbols = grammar.sequence().iter().copied();
    while let Some(symbol) = pending.pop().or_else(|| symbols.next()) {
        match lengths[symbol.index()] > longest.max(1) {
            true => pending.extend(grammar.rules()[symbol.index() - FIRST_RULE].iter().rev()),
            false => sequence.push(symbol),
        }
    }
    Ok((
        Grammar::with_claimed_len(grammar.rules().to_vec(), sequence, grammar.text_len())?,
        lengths,
    ))
}
