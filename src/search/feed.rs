//! The stream of jobs that one input makes, and the thread that reads ahead for it.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, bounded, select_biased};

use crate::error::Result;
use crate::format::slp::Frame;
use crate::format::{Part, Reader, SearchNeeds};
use crate::grammar::Block;
use crate::threads::Producer;

/// Jobs that the reading thread may be ahead of the search.
const READ_AHEAD: usize = 4;
/// A stream smaller than this is decoded before a thread would have started.
const SMALL_STREAM: u64 = 64 << 10;

/// One block to search, or the fault that stands in its place.
pub(super) struct Job(pub(super) Result<Part>);

impl Job {
    pub(super) fn decoded(block: Result<Block>) -> Self {
        Self(block.map(Part::Decoded))
    }

    pub(super) fn frame(&self) -> Option<&Frame> {
        self.0.as_ref().ok()?.frame()
    }

    /// Decodes the block without using up the job. A fault gives `None`, and is reported later.
    /// Of unread trees it gives only the start.
    pub(super) fn block(&self) -> Option<Cow<'_, Block>> {
        match self.0.as_ref().ok()? {
            Part::Decoded(block) => Some(Cow::Borrowed(block)),
            Part::Trees(trees) => trees.opening().ok().map(Cow::Owned),
            part => part.clone().decode().ok().map(Cow::Owned),
        }
    }
}

pub(super) struct Feed {
    /// Jobs that were looked at and put back.
    front: VecDeque<Job>,
    rest: Rest,
    may_block: bool,
    /// Closes when the search is over, and frees a thread that waits on a silent pipe.
    cancelled: Receiver<()>,
}

/// Where the jobs after `front` come from.
enum Rest {
    /// Read by whichever thread asks for the next job.
    OnDemand(Box<dyn Iterator<Item = Result<Part>> + Send>),
    /// Read ahead by a thread of its own.
    OnThread(Producer<Job>),
}

impl Feed {
    pub(super) fn new(reader: Reader, threads: usize, needs: SearchNeeds) -> Result<Self> {
        let reader = reader.with_threads(threads).for_search(needs);
        let may_block = reader.may_block();
        let decodes_as_it_reads = reader.format().is_stream();
        let is_small = reader.stored_len().is_some_and(|len| len < SMALL_STREAM);
        if may_block || (threads > 1 && decodes_as_it_reads && !is_small) {
            return Self::on_thread(may_block, |jobs| {
                let _ = { reader }.try_for_each(|part| jobs.send(Job(part)).ok());
            });
        }
        Ok(Self::on_demand(reader))
    }

    pub(super) fn on_demand(parts: impl Iterator<Item = Result<Part>> + Send + 'static) -> Self {
        Self::with(Rest::OnDemand(Box::new(parts.fuse())), false)
    }

    pub(super) fn of(blocks: Vec<Block>) -> Self {
        Self::on_demand(blocks.into_iter().map(|block| Ok(Part::Decoded(block))))
    }

    /// `produce` is to end when a send fails.
    pub(super) fn on_thread(
        may_block: bool,
        produce: impl FnOnce(Sender<Job>) + Send + 'static,
    ) -> Result<Self> {
        Ok(Self::with(Rest::OnThread(Producer::start(READ_AHEAD, may_block, produce)?), may_block))
    }

    fn with(rest: Rest, may_block: bool) -> Self {
        Self { front: VecDeque::new(), rest, may_block, cancelled: crossbeam_channel::never() }
    }

    pub(super) fn may_block(&self) -> bool {
        self.may_block
    }

    /// Dropping the result ends the feed.
    pub(super) fn canceller(&mut self) -> Option<Sender<()>> {
        self.is_on_thread().then(|| {
            let (sender, receiver) = bounded(0);
            self.cancelled = receiver;
            sender
        })
    }

    pub(super) fn is_on_thread(&self) -> bool {
        matches!(self.rest, Rest::OnThread(_))
    }

    pub(super) fn has_several_jobs(&mut self) -> bool {
        while self.front.len() < 2
            && let Rest::OnDemand(reader) = &mut self.rest
        {
            match reader.next() {
                Some(part) => self.front.push_back(Job(part)),
                None => break,
            }
        }
        self.front.len() >= 2 || self.is_on_thread()
    }

    /// Shows the next jobs to `look` until it breaks, and puts them back.
    ///
    /// With `patience`, a pipe is waited on for only that long for each job after the first.
    pub(super) fn peek(
        &mut self,
        patience: Option<Duration>,
        mut look: impl FnMut(&Job) -> ControlFlow<()>,
    ) {
        let mut seen = Vec::new();
        while let Some(job) = match patience {
            Some(patience) if !seen.is_empty() => self.next_within(patience),
            _ => self.next(),
        } {
            let flow = look(&job);
            seen.push(job);
            if flow.is_break() {
                break;
            }
        }
        for job in seen.into_iter().rev() {
            self.front.push_front(job);
        }
    }

    /// Like `next`, but gives up on a pipe that stays silent for `patience`.
    fn next_within(&mut self, patience: Duration) -> Option<Job> {
        match &self.rest {
            Rest::OnThread(jobs) if self.may_block && self.front.is_empty() => {
                jobs.items().recv_timeout(patience).ok()
            }
            _ => self.next(),
        }
    }
}

impl Iterator for Feed {
    type Item = Job;

    fn next(&mut self) -> Option<Job> {
        self.front.pop_front().or_else(|| match &mut self.rest {
            Rest::OnDemand(reader) => reader.next().map(Job),
            Rest::OnThread(jobs) => select_biased! {
                recv(self.cancelled) -> _ => None,
                recv(jobs.items()) -> job => job.ok(),
            },
        })
    }
}
