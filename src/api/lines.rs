//! The selected lines as an iterator.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crossbeam_channel::Sender;

use super::{Input, Pattern};
use crate::error::{Error, Result};
use crate::pattern::Matcher;
use crate::search::{Line, Sink};
use crate::threads::Producer;

/// Lines are handed over once they take this much memory, or the input pauses.
const BATCH: usize = 64 << 10;
const BATCHES_AHEAD: usize = 4;

/// A selected line, and where the pattern matches in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MatchedLine {
    number: u64,
    offset: u64,
    bytes: Vec<u8>,
    spans: Vec<Range<usize>>,
}

impl MatchedLine {
    /// Its number, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// How many bytes of text come before it.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Its bytes, without the newline.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The ranges of its bytes that `grep -o` would print: in order, not empty and not overlapping.
    /// They include the matches of [`and`](crate::PatternBuilder::and). An inverted pattern has none.
    pub fn spans(&self) -> &[Range<usize>] {
        &self.spans
    }
}

enum Message {
    Lines(Vec<MatchedLine>),
    End(Result<()>),
}

/// The iterator of [`Pattern::lines`].
///
/// There is at most one error, and it is the last item. If it ends without one, the whole text was
/// searched. To drop it ends the search: it waits for the blocks that are under way, but not for a
/// pipe or a reader.
#[must_use = "the search ends when this is dropped"]
pub struct Lines {
    ready: std::vec::IntoIter<MatchedLine>,
    /// `None` after the end.
    search: Option<Result<Producer<Message>>>,
    is_dropped: Arc<AtomicBool>,
}

impl Lines {
    pub(super) fn start(pattern: Pattern, input: Input) -> Self {
        let is_dropped = Arc::new(AtomicBool::new(false));
        let input = input.cancel_on(is_dropped.clone());
        let search = Producer::start(BATCHES_AHEAD, input.reader.may_block(), move |sender| {
            let (matcher, lines) = (pattern.matcher(), Vec::new());
            let mut sink = Batcher { sender: &sender, matcher, lines, memory: 0, failure: None };
            let result = pattern.visit(input, &mut sink);
            sink.pause();
            let _ = sender.send(Message::End(result.and(sink.failure.map_or(Ok(()), Err))));
        });
        Self {
            ready: Vec::new().into_iter(),
            search: Some(search.map_err(Error::from)),
            is_dropped,
        }
    }
}

impl Iterator for Lines {
    type Item = Result<MatchedLine>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(line) = self.ready.next() {
                return Some(Ok(line));
            }
            let search = match self.search.take()? {
                Ok(search) => search,
                Err(error) => return Some(Err(error)),
            };
            match search.items().recv() {
                Ok(Message::Lines(lines)) => {
                    (self.ready, self.search) = (lines.into_iter(), Some(Ok(search)))
                }
                Ok(Message::End(result)) => return result.err().map(Err),
                Err(_) => {
                    drop(search);
                    panic!("the search panicked");
                }
            }
        }
    }
}

impl FusedIterator for Lines {}

impl Drop for Lines {
    fn drop(&mut self) {
        self.is_dropped.store(true, Ordering::Relaxed);
    }
}

impl fmt::Debug for Lines {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Lines").finish_non_exhaustive()
    }
}

struct Batcher<'a> {
    sender: &'a Sender<Message>,
    matcher: Option<Matcher<'a>>,
    lines: Vec<MatchedLine>,
    memory: usize,
    failure: Option<Error>,
}

impl Batcher<'_> {
    fn send(&mut self) -> ControlFlow<()> {
        self.memory = 0;
        let sent = self.sender.send(Message::Lines(std::mem::take(&mut self.lines)));
        sent.map_or(ControlFlow::Break(()), ControlFlow::Continue)
    }
}

impl Sink for Batcher<'_> {
    fn line(&mut self, Line { number, offset, text, .. }: Line) -> ControlFlow<()> {
        let mut spans = Vec::new();
        self.failure =
            self.matcher.as_mut().and_then(|matcher| matcher.spans(text, &mut spans).err());
        if self.failure.is_some() {
            return ControlFlow::Break(());
        }
        self.memory += size_of::<MatchedLine>() + text.len() + size_of_val(&spans[..]);
        self.lines.push(MatchedLine { number, offset, bytes: text.into(), spans });
        if self.memory < BATCH { ControlFlow::Continue(()) } else { self.send() }
    }

    fn pause(&mut self) {
        if !self.lines.is_empty() {
            let _ = self.send();
        }
    }
}
