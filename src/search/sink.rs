//! The receiving end of a search for lines.

use std::ops::ControlFlow;
use std::sync::Mutex;

use crate::engine::Tally;
use crate::grammar::Block;
use crate::time::Histogram;

/// One line of the text, without its terminator.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line<'a> {
    /// Counted from 1.
    pub(crate) number: u64,
    /// The bytes of text before it.
    pub(crate) offset: u64,
    pub(crate) text: &'a [u8],
    /// How many of its first bytes are a byte-order mark that the pattern did not see.
    pub(crate) mark_len: usize,
    /// If not, it is offered as context.
    pub(crate) selected: bool,
    /// It is not the last line of a record, so it does not count.
    pub(crate) is_continued: bool,
}

/// Receives, in order, every selected line and at least the lines of context asked for.
pub(crate) trait Sink: Send {
    /// `Break` ends the search.
    fn line(&mut self, line: Line) -> ControlFlow<()>;

    /// The lines from here on belong to a binary file.
    fn binary(&mut self) {}

    /// The next line may be long in coming, so this is a good time to flush.
    fn pause(&mut self) {}
}

/// Receives most of the selected lines as tallies, and the rest one by one.
pub(crate) trait TallySink: Sink {
    /// `Break` ends the search.
    fn tally(&mut self, tally: &Tally) -> ControlFlow<()>;
}

/// Receives the selected lines, with their terminators, as blocks cut from the input's.
pub(crate) trait ExcerptSink: Send {
    /// `Break` ends the search.
    fn lines(&mut self, lines: Block) -> ControlFlow<()>;

    /// The lines from here on belong to a binary file.
    fn binary(&mut self);

    /// Some selected lines were left out because they are not UTF-8.
    fn badly_encoded(&mut self) {}
}

/// Where the results of one search go.
pub(super) enum Target<'a> {
    Count,
    Lines(&'a mut dyn Sink),
    Excerpt { sink: &'a mut dyn ExcerptSink, only_utf8: bool },
    Tally(&'a mut dyn TallySink),
    Histogram(&'a Mutex<Histogram>),
}

impl Target<'_> {
    /// The sink for single lines, if there is one.
    pub(super) fn sink(&mut self) -> Option<&mut dyn Sink> {
        match self {
            Self::Lines(sink) => Some(*sink),
            Self::Tally(sink) => Some(*sink),
            _ => None,
        }
    }

    pub(super) fn binary(&mut self) {
        match self {
            Self::Count | Self::Histogram(_) => {}
            Self::Tally(sink) => sink.binary(),
            Self::Lines(sink) => sink.binary(),
            Self::Excerpt { sink, .. } => sink.binary(),
        }
    }

    pub(super) fn pause(&mut self) {
        if let Self::Lines(sink) = self {
            sink.pause();
        }
    }
}
