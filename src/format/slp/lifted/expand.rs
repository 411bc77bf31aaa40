//! Turns a lifted block back into text, leg by leg.

use std::ops::{ControlFlow, Range};

use super::Lifted;
use super::fill::Filler;
use crate::error::Result;
use crate::grammar::{Block, Expander, Extent, Grammar, Symbol, with_grammar};

/// Text is handed over about this much at a time. Each piece cuts a line, which costs a search
/// time.
const PIECE: u64 = 256 << 10;

impl Lifted {
    /// Hands over the text in pieces of bounded size, until `emit` breaks.
    pub(crate) fn expand<B>(
        &self,
        emit: impl FnMut(&[u8]) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>> {
        self.expand_legs(0..self.waypoints()?.leg_count(), emit)
    }

    /// The whole text, for a reader that knows nothing of columns.
    pub(crate) fn to_text(&self) -> Result<Block> {
        self.text_of(0..self.waypoints()?.leg_count())
    }

    /// The text of the legs that are `wanted`, given the text before their start and their end, and
    /// of any between them. With it comes the text before it.
    pub(crate) fn cover(&self, wanted: impl Fn(Extent, Extent) -> bool) -> Result<(Extent, Block)> {
        let waypoints = self.waypoints()?;
        let mut legs = (0..waypoints.leg_count())
            .filter(|&leg| wanted(waypoints.text_before(leg), waypoints.text_before(leg + 1)));
        let legs = legs.next().map_or(0..0, |first| first..legs.next_back().unwrap_or(first) + 1);
        Ok((waypoints.text_before(legs.start), self.text_of(legs)?))
    }

    fn text_of(&self, legs: Range<usize>) -> Result<Block> {
        let [start, end] =
            [legs.start, legs.end].map(|leg| self.waypoints().map(|all| all.text_before(leg)));
        let mut text = Vec::with_capacity((end?.bytes - start?.bytes) as usize);
        let _ = self.expand_legs(legs, |piece| {
            text.extend_from_slice(piece);
            ControlFlow::<()>::Continue(())
        })?;
        Ok(Block::Text(text.into()))
    }

    /// Like [`Self::expand`], for a part of the text.
    pub(crate) fn expand_legs<B>(
        &self,
        legs: Range<usize>,
        emit: impl FnMut(&[u8]) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>> {
        with_grammar!(&self.skeleton,
            skeleton => self.expand_skeleton(skeleton, legs, emit),
            _ => Err(self.mismatch()),
        )
    }

    /// Each leg must end just as its waypoint says.
    fn expand_skeleton<S: Symbol, B>(
        &self,
        skeleton: &Grammar<S>,
        legs: Range<usize>,
        mut emit: impl FnMut(&[u8]) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>> {
        let waypoints = self.waypoints()?;
        let (mut expander, mut filler) = (Expander::new(skeleton), Filler::new(self));
        if legs.len() > waypoints.leg_count() / 16 {
            expander.pool_all();
        }
        // The text that has been handed over, and how much more is ready.
        let (mut emitted, mut ready) = (waypoints.text_before(legs.start).bytes, 0);
        filler.lines = waypoints.text_before(legs.start).lines;
        filler.set_ranks(waypoints.ranks_before(legs.start));
        for leg in legs {
            let (end, ranks) = (waypoints.text_before(leg + 1), waypoints.ranks_before(leg + 1));
            let mut symbols = &skeleton.sequence()[waypoints.positions(leg)];
            while let Some(piece) = expander.next_piece(&mut symbols) {
                let before = std::mem::replace(&mut ready, filler.append(piece, |_| ())? as u64);
                if emitted + ready > end.bytes || ready - before < piece.len() as u64 {
                    return Err(self.mismatch());
                }
                if ready >= PIECE {
                    emitted += std::mem::take(&mut ready);
                    if let stop @ ControlFlow::Break(_) = emit(filler.take()) {
                        return Ok(stop);
                    }
                }
            }
            let reached = Extent { bytes: emitted + ready, lines: filler.lines };
            if reached != end || !filler.ranks.starts_with(ranks) {
                return Err(self.mismatch());
            }
        }
        Ok(if ready > 0 { emit(filler.take()) } else { ControlFlow::Continue(()) })
    }
}
