//! Carries the results of searches from the threads that make them to where they are wanted.

use super::file::Report;
use crate::grammar::Block;
use crate::print::Output;
use crate::threads::Outlet;

/// Takes each input's lines, and then its report.
pub(super) trait Audience: Output {
    fn conclude(&mut self, report: Report);
}

/// One call to an [`Audience`], to be made later.
pub(super) enum Event {
    Text(Vec<u8>),
    Lines(Block),
    FirstGroup,
    End(Box<Report>),
}

impl Event {
    pub(super) fn replay(self, audience: &mut dyn Audience) {
        match self {
            Self::Text(mut bytes) => audience.text(&mut bytes),
            Self::Lines(lines) => audience.lines(lines),
            Self::FirstGroup => audience.first_group(),
            Self::End(report) => audience.conclude(*report),
        }
    }
}

pub(super) struct Relay<'a, T>(pub(super) &'a Outlet<'a, T>);

impl<T: From<Event>> Relay<'_, T> {
    fn send(&self, event: Event, bytes: usize) {
        // The console never declines an event: when it has had enough, it ends the process.
        let _ = self.0.send(event.into(), bytes);
    }
}

impl<T: From<Event>> Output for Relay<'_, T> {
    fn text(&mut self, bytes: &mut Vec<u8>) {
        self.send(Event::Text(bytes.clone()), bytes.len());
        bytes.clear();
    }

    fn lines(&mut self, lines: Block) {
        let weight = lines.memory();
        self.send(Event::Lines(lines), weight);
    }

    fn first_group(&mut self) {
        self.send(Event::FirstGroup, 0);
    }
}

impl<T: From<Event>> Audience for Relay<'_, T> {
    fn conclude(&mut self, report: Report) {
        let weight = size_of::<Report>() + 2 * report.input.name.len();
        self.send(Event::End(report.into()), weight);
    }
}
