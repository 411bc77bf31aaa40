//! Tallies the matches in a lifted block from its pieces. The matcher sees each distinct one once.

use rustc_hash::FxHashMap;

use super::lines::{LiftedBlock, Runs};
use super::pieces::{self, Spelled};
use crate::engine::summary::Stop;
use crate::engine::tally::{Tally, Unit};
use crate::format::slp::lifted::Values;
use crate::grammar::Symbol;
use crate::pattern::Matcher;
use crate::pattern::nfa::{Sieve, Sifter};

const UNSEEN: u32 = u32::MAX;

/// A piece with the values of none, some or all of its holes.
struct Filling {
    /// The key of the next hole's value when this was last met, and the filling that it led to.
    latest: (u64, u32),
    count: u64,
    /// With all its values, where its text ends.
    text_end: usize,
}

impl Filling {
    const NEW: Self = Self { latest: (0, UNSEEN), count: 0, text_end: 0 };
}

/// The matches in the `selected` lines.
pub(super) fn tally_matches<S: Symbol>(
    block: LiftedBlock<S>,
    selected: &Runs,
    (sieve, sifter): (&Sieve, &mut Sifter),
    matcher: &mut Matcher,
) -> Result<Tally, Stop> {
    let (mut values, mut spelled) = (Values::new(block.lifted), Spelled::default());
    // The first fillings are the pieces themselves.
    let (mut fillings, mut longer) = (Vec::new(), FxHashMap::default());
    let (mut texts, mut whole) = (Vec::new(), Vec::new());
    let mut runs = selected.iter().peekable();
    pieces::find(block, sieve, sifter, selected, |pieces, finds| {
        if fillings.is_empty() {
            fillings.resize_with(pieces.len(), || Filling::NEW);
        }
        for &find in &finds.list {
            while runs.next_if(|run| run.end <= find.line.into()).is_some() {}
            if runs.peek().is_none_or(|run| run.start > find.line.into()) {
                continue;
            }
            let (piece, ranks, mut id) =
                (&pieces[find.piece as usize], finds.ranks(find), find.piece);
            for (&(_, hole), &rank) in piece.holes.iter().zip(ranks) {
                let key = values.key(hole.column, rank)?;
                id = match fillings[id as usize].latest {
                    (same, next) if same == key && next != UNSEEN => next,
                    _ => {
                        let next = *longer.entry((id, key)).or_insert_with(|| {
                            fillings.push(Filling::NEW);
                            fillings.len() as u32 - 1
                        });
                        fillings[id as usize].latest = (key, next);
                        next
                    }
                };
            }
            let filling = &mut fillings[id as usize];
            filling.count += 1;
            if filling.count == 1 {
                piece.spell(&mut spelled, |hole, out| {
                    values.write(piece.holes[hole].1.column, ranks[hole], out)
                })?;
                texts.extend_from_slice(&spelled.text);
                filling.text_end = texts.len();
                whole.push(id);
            }
        }
        match texts.len() as u64 > 2 * block.lifted.extent().bytes {
            true => Err(block.lifted.mismatch().into()),
            false => Ok(()),
        }
    })?;
    let (mut tally, mut start) = (Tally::default(), 0);
    for id in whole {
        let Filling { count, text_end, .. } = fillings[id as usize];
        let text = &texts[std::mem::replace(&mut start, text_end)..text_end];
        tally.add_line(text, Unit::Matches, matcher, count).map_err(|_| Stop::Exhausted)?;
    }
    Ok(tally)
}
