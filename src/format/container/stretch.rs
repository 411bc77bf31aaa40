//! The stored bytes of one member, read from the archive's own source.

use std::time::Duration;

use bytes::Bytes;
use crossbeam_channel::{Receiver, Sender, bounded};

use super::zip::DescriptorSearch;
use crate::error::{Error, Result};
use crate::format::Source;
use crate::format::codec::truncated;
use crate::format::source::Supply;

/// Where a member's stored bytes end.
pub(super) enum End {
    /// After so many more.
    After(u64),
    AtDescriptor(DescriptorSearch),
}

pub(super) struct Stretch {
    source: Source,
    /// "tar" or "zip".
    kind: &'static str,
    end: End,
    fault: Option<Error>,
}

impl Stretch {
    pub(super) fn new(source: Source, kind: &'static str, end: End) -> Self {
        Self { source, kind, end, fault: None }
    }

    /// Passes over what is left, and gives the source back unless the archive cannot be read on.
    pub(super) fn finish(mut self) -> Result<Source> {
        while self.skip_hole(u64::MAX) > 0 || !self.next_piece()?.is_empty() {}
        Ok(self.source)
    }

    /// Makes it a source for another thread. It comes back when that source is done with it.
    pub(super) fn lend(self, first_pieces: Vec<Bytes>) -> (Source, Receiver<Self>) {
        let ((owner, back), may_block) = (bounded(1), self.source.may_block());
        let loan = Loan { first_pieces: first_pieces.into_iter(), stretch: Some(self), owner };
        (Source::from_supply(loan, None, may_block), back)
    }

    fn read(&mut self) -> Result<Bytes> {
        match &mut self.end {
            End::After(0) => Ok(Bytes::new()),
            End::After(left) => {
                let piece = self.source.take_some(usize::try_from(*left).unwrap_or(usize::MAX))?;
                *left -= piece.len() as u64;
                if piece.is_empty() { Err(truncated(self.kind)) } else { Ok(piece) }
            }
            End::AtDescriptor(search) => search.next_piece(&mut self.source),
        }
    }
}

impl Supply for Stretch {
    fn next_piece(&mut self) -> Result<Bytes> {
        if let Some(fault) = &self.fault {
            return Err(fault.duplicate());
        }
        self.read().inspect_err(|fault| self.fault = Some(fault.duplicate()))
    }

    fn arrives_within(&self, patience: Duration) -> bool {
        matches!(self.end, End::After(0))
            || !self.source.at_hand().is_empty()
            || self.source.arrives_within(patience)
    }

    fn skip_hole(&mut self, most: u64) -> u64 {
        let End::After(left) = &mut self.end else { return 0 };
        let len = self.source.skip_hole(most.min(*left));
        *left -= len;
        len
    }
}

struct Loan {
    first_pieces: std::vec::IntoIter<Bytes>,
    /// Taken when the loan is dropped.
    stretch: Option<Stretch>,
    owner: Sender<Stretch>,
}

impl Supply for Loan {
    fn next_piece(&mut self) -> Result<Bytes> {
        match (self.first_pieces.next(), &mut self.stretch) {
            (None, Some(stretch)) => stretch.next_piece(),
            (piece, _) => Ok(piece.unwrap_or_default()),
        }
    }

    fn arrives_within(&self, patience: Duration) -> bool {
        self.first_pieces.len() > 0 || self.stretch.iter().all(|it| it.arrives_within(patience))
    }

    fn skip_hole(&mut self, most: u64) -> u64 {
        let stretch = self.stretch.as_mut().filter(|_| self.first_pieces.len() == 0);
        stretch.map_or(0, |stretch| stretch.skip_hole(most))
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        if let Some(stretch) = self.stretch.take() {
            let _ = self.owner.send(stretch);
        }
    }
}
