//! The stream of jobs that one input makes, and the thread that reads ahead for it.

use std::collections::VecDeque;
use std::thread;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, bounded, select_biased};

use crate::error::{Error, Result};
use crate::format::{Part, Reader};
use crate::grammar::{Block, Extent};

/// Jobs that the reading thread may be ahead of the search.
const READ_AHEAD: usize = 4;
/// A stream smaller than this is decoded before a thread would have started.
const SMALL_STREAM: u64 = 64 << 10;

/// One block to search, or the fault that stands in its place.
pub(super) struct Job {
    pub(super) content: Content,
    /// The text before it and its own newlines, where the format records them.
    pub(super) start: Option<Extent>,
    pub(super) newlines: Option<u64>,
}

pub(super) enum Content {
    Packed(Part),
    Decoded(Result<Block>),
}

impl Content {
    pub(super) fn decode(self) -> Result<Block> {
        match self {
            Self::Packed(part) => part.decode(),
            Self::Decoded(block) => block,
        }
    }
}

impl Job {
    pub(super) fn decoded(block: Result<Block>) -> Self {
        Self { content: Content::Decoded(block), start: None, newlines: None }
    }
}

impl From<Result<Part>> for Job {
    fn from(part: Result<Part>) -> Self {
        match part {
            Ok(part) => Self {
                start: part.frame().map(|frame| frame.start()),
                newlines: part.extent().map(|extent| extent.lines),
                content: Content::Packed(part),
            },
            Err(error) => Self::decoded(Err(error)),
        }
    }
}

pub(super) struct Feed {
    /// Jobs that were looked at and put back.
    pub(super) front: VecDeque<Job>,
    rest: Rest,
    may_block: bool,
    /// Closes when the search is over, and frees a thread that waits on a silent pipe.
    cancelled: Receiver<()>,
}

enum Rest {
    Ended,
    Here(Box<Reader>),
    Elsewhere(Receiver<Job>),
}

impl Feed {
    pub(super) fn new(reader: Reader, threads: usize) -> Result<Self> {
        let may_block = reader.may_block();
        let decodes_as_it_reads = reader.format().is_stream();
        let is_small = reader.stored_len().is_some_and(|len| len < SMALL_STREAM);
        if may_block || (threads > 1 && decodes_as_it_reads && !is_small) {
            return Self::on_thread(may_block, |jobs| {
                let _ = { reader }.try_for_each(|part| jobs.send(part.into()));
            });
        }
        Ok(Self::with(Rest::Here(Box::new(reader)), false))
    }

    pub(super) fn of(jobs: VecDeque<Job>) -> Self {
        Self { front: jobs, ..Self::with(Rest::Ended, false) }
    }

    /// The thread is never joined, since it may be waiting on a pipe; its next send ends it.
    pub(super) fn on_thread(
        may_block: bool,
        produce: impl FnOnce(Sender<Job>) + Send + 'static,
    ) -> Result<Self> {
        let (sender, receiver) = bounded(READ_AHEAD);
        thread::Builder::new().spawn(|| produce(sender)).map_err(Error::from)?;
        Ok(Self::with(Rest::Elsewhere(receiver), may_block))
    }

    fn with(rest: Rest, may_block: bool) -> Self {
        Self { front: VecDeque::new(), rest, may_block, cancelled: crossbeam_channel::never() }
    }

    pub(super) fn may_block(&self) -> bool {
        self.may_block
    }

    /// Dropping the result ends the feed.
    pub(super) fn canceller(&mut self) -> Option<Sender<()>> {
        matches!(self.rest, Rest::Elsewhere(_)).then(|| {
            let (sender, receiver) = bounded(0);
            self.cancelled = receiver;
            sender
        })
    }

    /// Whether a second thread would find work.
    pub(super) fn has_several_jobs(&mut self) -> bool {
        while self.front.len() < 2
            && let Rest::Here(reader) = &mut self.rest
        {
            match reader.next() {
                Some(part) => self.front.push_back(part.into()),
                None => self.rest = Rest::Ended,
            }
        }
        self.front.len() >= 2 || matches!(self.rest, Rest::Elsewhere(_))
    }

    /// Like `next`, but gives up on a pipe that stays silent for `patience`.
    pub(super) fn next_within(&mut self, patience: Duration) -> Option<Job> {
        match &self.rest {
            Rest::Elsewhere(jobs) if self.may_block && self.front.is_empty() => {
                jobs.recv_timeout(patience).ok()
            }
            _ => self.next(),
        }
    }
}

impl Iterator for Feed {
    type Item = Job;

    fn next(&mut self) -> Option<Job> {
        self.front.pop_front().or_else(|| match &mut self.rest {
            Rest::Ended => None,
            Rest::Here(reader) => reader.next().map(Job::from),
            Rest::Elsewhere(jobs) => select_biased! {
                recv(self.cancelled) -> _ => None,
                recv(jobs) -> job => job.ok(),
            },
        })
    }
}
