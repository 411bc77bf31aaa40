//! Tallies the matches in a lifted block from its pieces. Where their values repeat, the matcher
//! sees each distinct piece once.

use rustc_hash::FxHashMap;

use super::lines::{LiftedBlock, Runs};
use super::pieces::{self, Piece, Spelled};
use crate::engine::monoid::Exhausted;
use crate::engine::summary::Stop;
use crate::engine::tally::{Tally, Unit};
use crate::error::Result;
use crate::format::slp::lifted::Values;
use crate::grammar::Symbol;
use crate::pattern::Matcher;
use crate::pattern::nfa::{Sieve, Sifter};

/// Once this many fillings are remembered, a piece with several holes gets no more: its values
/// seldom come together again.
const FEW_FILLINGS: usize = 1 << 13;

/// A piece with the values of none, some or all of its holes.
#[derive(Clone, Copy, Default)]
struct Filling {
    /// The key of the next hole's value when this was last met, and the filling that it led to.
    latest: Option<(u64, u32)>,
    /// With all its values: how often it occurs.
    count: u32,
}

/// The first fillings are the pieces themselves.
#[derive(Default)]
struct Fillings {
    all: Vec<Filling>,
    longer: FxHashMap<(u32, u64), u32>,
}

impl Fillings {
    /// The filling of piece number `id` with the values of these `ranks`.
    #[inline(always)]
    fn find(
        &mut self,
        mut id: u32,
        piece: &Piece,
        ranks: &[u32],
        values: &mut Values,
    ) -> Result<usize> {
        for (&(_, hole), &rank) in piece.holes.iter().zip(ranks) {
            let key = values.key(hole.column, rank)?;
            id = match self.all[id as usize].latest {
                Some((same, next)) if same == key => next,
                _ => {
                    let next = *self.longer.entry((id, key)).or_insert_with(|| {
                        self.all.push(Filling::default());
                        self.all.len() as u32 - 1
                    });
                    self.all[id as usize].latest = Some((key, next));
                    next
                }
            };
        }
        Ok(id as usize)
    }
}

/// The matches in the `selected` lines.
pub(super) fn tally_matches<S: Symbol>(
    block: LiftedBlock<S>,
    selected: &Runs,
    (sieve, sifter): (&Sieve, &mut Sifter),
    matcher: &mut Matcher,
) -> Result<Tally, Stop> {
    let (mut values, mut spelled) = (Values::new(block.lifted), Spelled::default());
    let (mut fillings, mut tally) = (Fillings::default(), Tally::default());
    // The texts of the whole fillings, end to end, and the number and length of each.
    let (mut texts, mut whole) = (Vec::new(), Vec::new());
    // If a piece is too much for the matcher, a scan reports the lines before it and then fails.
    let mut add = |text: &[u8], times| {
        tally.add_line(text, Unit::Matches, matcher, times).map_err(|_| Exhausted)
    };
    let (mut runs, mut bytes_left) = (selected.iter().peekable(), 2 * block.lifted.extent().bytes);
    pieces::find(block, sieve, sifter, selected, |pieces, finds| {
        if fillings.all.is_empty() {
            fillings.all.resize(pieces.len(), Filling::default());
        }
        for &find in &finds.list {
            while runs.next_if(|run| run.end <= find.line.into()).is_some() {}
            if runs.peek().is_none_or(|run| run.start > find.line.into()) {
                continue;
            }
            let (piece, ranks) = (&pieces[find.piece as usize], finds.ranks(find));
            let is_remembered = piece.holes.len() < 2 || fillings.longer.len() < FEW_FILLINGS;
            let id = is_remembered
                .then(|| fillings.find(find.piece, piece, ranks, &mut values))
                .transpose()?;
            if let Some(id) = id {
                fillings.all[id].count += 1;
                if fillings.all[id].count > 1 {
                    continue;
                }
            }
            piece.spell(&mut spelled, |hole, out| {
                values.write(piece.holes[hole].1.column, ranks[hole], out)
            })?;
            bytes_left = bytes_left.checked_sub(spelled.text.len() as u64).ok_or(Exhausted)?;
            let Some(id) = id else {
                add(&spelled.text, 1)?;
                continue;
            };
            texts.extend_from_slice(&spelled.text);
            whole.push((id, spelled.text.len()));
        }
        Ok(())
    })?;
    let mut start = 0;
    for (id, len) in whole {
        add(&texts[start..][..len], fillings.all[id].count.into())?;
        start += len;
    }
    Ok(tally)
}
