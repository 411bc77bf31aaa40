//! Finds where a sieve's pieces lie in a lifted block, without spelling out its lines.
//!
//! ```text
//! ① GET /a took ②ms        the sieve of `took [0-9]+` keeps one piece, `took ②m`
//! ① GET /b took ②ms        it lies in lines 0 and 1, with values 0 and 1 of column ②
//! ```
//!
//! `cutter` runs the sieve over the skeleton, once for each rule and each way of entering it, and
//! notes what each rule's text holds. `trail` then replays those notes, to count lines and values.

mod cutter;
mod trail;

use std::ops::Range;

use smallvec::SmallVec;

use self::cutter::Cutter;
use self::trail::Trail;
use super::lines::{LiftedBlock, Runs};
use crate::engine::summary::Stop;
use crate::error::Result;
use crate::format::slp::lifted::{Hole, ROOM};
use crate::grammar::Symbol;
use crate::pattern::nfa::{Sieve, Sifter};

/// A part of a skeleton's line that may hold a match.
pub(super) struct Piece {
    /// Without its holes.
    text: Vec<u8>,
    /// Each with its place in the text.
    pub(super) holes: SmallVec<[(usize, Hole); 2]>,
}

impl Piece {
    /// Replaces `out` by its text. `write` is given a hole's number, and returns its value's length.
    pub(super) fn spell(
        &self,
        out: &mut Spelled,
        mut write: impl FnMut(usize, &mut [u8; ROOM]) -> Result<usize>,
    ) -> Result<()> {
        let mut done = 0;
        out.text.clear();
        for (number, &(at, _)) in self.holes.iter().enumerate() {
            let len = write(number, &mut out.value)?;
            out.text.extend_from_slice(&self.text[std::mem::replace(&mut done, at)..at]);
            out.text.extend_from_slice(&out.value[..len]);
        }
        out.text.extend_from_slice(&self.text[done..]);
        Ok(())
    }
}

/// The text of a piece with its values.
pub(super) struct Spelled {
    pub(super) text: Vec<u8>,
    value: Box<[u8; ROOM]>,
}

impl Default for Spelled {
    fn default() -> Self {
        Self { text: Vec::new(), value: Box::new([0; ROOM]) }
    }
}

/// A place where a piece lies.
#[derive(Clone, Copy)]
pub(super) struct Find {
    /// The newlines before it.
    pub(super) line: u32,
    pub(super) piece: u32,
    /// Where the ranks of its values start in [`Finds::ranks`].
    first_rank: u32,
}

/// All the finds in some consecutive lines.
#[derive(Default)]
pub(super) struct Finds {
    pub(super) lines: Range<u64>,
    /// Some text before them was passed over, and may have had finds.
    pub(super) follows_gap: bool,
    pub(super) list: Vec<Find>,
    ranks: Vec<u32>,
}

impl Finds {
    /// It starts with the rank of the value in each hole of the piece.
    #[inline]
    pub(super) fn ranks(&self, find: Find) -> &[u32] {
        &self.ranks[find.first_rank as usize..]
    }
}

/// Shows `visit` the finds in the `wanted` lines, and perhaps in others, in order.
pub(super) fn find<S: Symbol>(
    block: LiftedBlock<S>,
    sieve: &Sieve,
    sifter: &mut Sifter,
    wanted: &Runs,
    mut visit: impl FnMut(&[Piece], &Finds) -> Result<(), Stop>,
) -> Result<(), Stop> {
    if wanted.is_empty() {
        return Ok(());
    }
    let waypoints = block.lifted.waypoints()?;
    // Each trip starts at a waypoint, and ends with the newline of this number.
    let mut trips: Vec<(usize, u64)> = Vec::new();
    for run in wanted {
        match trips.last_mut() {
            Some((_, end)) if run.start <= *end => *end = run.end,
            Some((_, end))
                if waypoints.text_before(waypoints.leg_before(run.start)).lines <= *end =>
            {
                *end = run.end;
            }
            _ => trips.push((waypoints.leg_before(run.start), run.end)),
        }
    }
    let mut cutter = Cutter::new(block, sieve, sifter)?;
    let mut notes_of = |&(leg, end): &(usize, u64)| {
        let (position, lines) = (waypoints.positions(leg).start, waypoints.text_before(leg).lines);
        cutter.read(position, end - lines)
    };
    let notes = trips.iter().map(&mut notes_of).collect::<Result<Vec<_>, _>>()?;
    let mut trail = Trail::new(block.lifted, &cutter.notes, &cutter.pieces);
    for ((leg, _), notes) in trips.into_iter().zip(notes) {
        let start = (waypoints.text_before(leg).lines, waypoints.ranks_before(leg));
        let passes_inner_text = leg > 0 && start.0 >= block.inner_lines().start;
        trail.follow(start, passes_inner_text, &notes, |finds| visit(&cutter.pieces, finds))?;
    }
    Ok(())
}
