//! Sends the findings of one block to the assembler. For a tally, it adds up their lines first.

use std::ops::ControlFlow;

use super::assembler::Event;
use crate::engine::{Batch, Finding, Halt, Tally, Unit, Want};
use crate::error::{Error, Result};
use crate::format::slp::Frame;
use crate::grammar::LineEnds;
use crate::pattern::Matcher;
use crate::threads::Outlet;

/// A tally is sent before the block ends once it takes this much memory.
const LARGE_TALLY: usize = 4 << 20;

pub(super) struct Forwarder<'a, 'p> {
    outlet: &'a Outlet<'a, Event>,
    frame: Option<&'a Frame>,
    want: Want,
    line_ends: LineEnds,
    matcher: &'a mut Matcher<'p>,
    tally: Tally,
    failure: Option<Error>,
}

impl<'a, 'p> Forwarder<'a, 'p> {
    pub(super) fn new(
        outlet: &'a Outlet<'a, Event>,
        frame: Option<&'a Frame>,
        want: Want,
        line_ends: LineEnds,
        matcher: &'a mut Matcher<'p>,
    ) -> Self {
        Self { outlet, frame, want, line_ends, matcher, tally: Tally::default(), failure: None }
    }

    pub(super) fn take(&mut self, finding: Finding) -> ControlFlow<()> {
        match (finding, self.want, self.frame) {
            (Finding::Unread, _, Some(frame)) => self.outlet.send(Event::Unread(frame.clone()), 0),
            (Finding::Lines(batch), Want::Tally(unit), _) => {
                self.failure = self.add(&batch, unit).err();
                match self.failure {
                    Some(_) => ControlFlow::Break(()),
                    None if self.tally.memory() < LARGE_TALLY => ControlFlow::Continue(()),
                    None => self.send_tally(),
                }
            }
            (finding, ..) => self.send(finding),
        }
    }

    pub(super) fn finish(mut self) -> Result<(), Halt> {
        if !self.tally.is_empty() && self.send_tally().is_break() {
            return Err(Halt::Satisfied);
        }
        self.failure.map_or(Ok(()), |error| Err(error.into()))
    }

    fn add(&mut self, Batch { text, .. }: &Batch, unit: Unit) -> Result<()> {
        let (LineEnds([terminator, other]), mut start) = (self.line_ends, 0);
        memchr::memchr2_iter(terminator, other, text).try_for_each(|end| {
            let line = &text[std::mem::replace(&mut start, end + 1)..end];
            self.tally.add_line(line, unit, self.matcher, 1)
        })
    }

    fn send_tally(&mut self) -> ControlFlow<()> {
        let tally = std::mem::take(&mut self.tally);
        self.send(Finding::Tally(tally))
    }

    fn send(&self, finding: Finding) -> ControlFlow<()> {
        let weight = finding.weight();
        self.outlet.send(Event::Found(finding), weight)
    }
}
