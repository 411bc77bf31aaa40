//! Drives an input through its format and the engine on threads, and hands on the results in order.
//!
//! Workers search blocks in any order. The assembler takes their findings in order, settles the
//! lines that cross blocks, and feeds the sink.

mod assembler;
mod feed;
mod open_line;
mod opening;
mod pool;
mod shard;
mod sink;
#[cfg(test)]
mod tests;
mod utf16;

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

use self::assembler::{Assembler, Event};
use self::feed::{Feed, Job};
use self::opening::Opening;
use self::pool::Pool;
pub(crate) use self::shard::Shard;
use self::sink::Target;
pub(crate) use self::sink::{ExcerptSink, Line, Sink};
use crate::engine::{Context, Halt, Query, Want, Worker};
pub(crate) use crate::engine::{Engine, Stats};
use crate::error::Error;
use crate::format::Reader;
use crate::grammar::{Block, Extent, LineEnds};
use crate::in_order::{Outlet, in_order};
use crate::pattern::Pattern;

/// What a NUL in the text means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Binary {
    /// Nothing: it is an ordinary byte.
    Text,
    /// It ends a line, and the sink is told that the file is binary.
    #[default]
    Detect,
    /// The search ends, and nothing in the file counts as selected.
    Skip,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SearchOptions {
    pub(crate) invert: bool,
    pub(crate) binary: Binary,
    pub(crate) before_context: u64,
    pub(crate) after_context: u64,
    /// Search UTF-16 with a byte-order mark as UTF-8, and look past a UTF-8 mark.
    pub(crate) honour_bom: bool,
    pub(crate) engine: Engine,
    pub(crate) shard: Option<Shard>,
}

/// What one search may use.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub(crate) threads: usize,
}

/// How the search of one input went.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Outcome {
    pub(crate) selected: u64,
    /// A fault was reported, so some of the text may not have been searched.
    pub(crate) is_faulty: bool,
    pub(crate) first_line_ends_in_crlf: bool,
    pub(crate) stats: Stats,
}

/// Searches any number of inputs for one pattern, from any number of threads.
pub(crate) struct Searcher<'p> {
    query: Query<'p>,
    options: SearchOptions,
    is_utf8: bool,
    workers: Pool<'p>,
}

impl<'p> Searcher<'p> {
    pub(crate) fn new(pattern: &'p Pattern, mut options: SearchOptions) -> Self {
        let terminator = pattern.options().terminator();
        if terminator == 0 {
            options.binary = Binary::Text;
        }
        let other_end = if options.binary == Binary::Text { terminator } else { 0 };
        let line_ends = LineEnds([terminator, other_end]);
        let query = Query::new(pattern, options.invert, line_ends, options.engine);
        Self { query, options, is_utf8: pattern.options().utf8, workers: Pool::default() }
    }

    /// Counts the selected lines, up to `limit`. Faults do not end the search of an archive.
    pub(crate) fn count(
        &self,
        reader: Reader,
        run: Run,
        limit: Option<u64>,
        mut on_fault: impl FnMut(Error) + Send,
    ) -> Outcome {
        let want = Want::Count { enough: limit.unwrap_or(u64::MAX) };
        self.search(reader, run, want, Target::Count, &mut on_fault)
    }

    /// Hands the selected lines and their context to `sink`, until it breaks.
    pub(crate) fn visit(
        &self,
        reader: Reader,
        run: Run,
        sink: &mut dyn Sink,
        mut on_fault: impl FnMut(Error) + Send,
    ) -> Outcome {
        let (before, after) = (self.options.before_context, self.options.after_context);
        self.search(
            reader,
            run,
            Want::Lines(Context { before, after }),
            Target::Lines(sink),
            &mut on_fault,
        )
    }

    /// Hands the selected lines to `sink` without expanding them, in time that follows the
    /// compressed size.
    pub(crate) fn excerpt(
        &self,
        reader: Reader,
        run: Run,
        sink: &mut dyn ExcerptSink,
        mut on_fault: impl FnMut(Error) + Send,
    ) -> Outcome {
        self.search(reader, run, Want::Excerpt, Target::Excerpt(sink), &mut on_fault)
    }

    /// The same for a text of one block.
    pub(crate) fn excerpt_block(
        &self,
        block: Block,
        sink: &mut dyn ExcerptSink,
    ) -> Result<(), Error> {
        let (feed, mut result) = (Feed::of([Job::decoded(Ok(block))].into()), Ok(()));
        self.search_feed(feed, 1, Want::Excerpt, Target::Excerpt(sink), &mut |e| result = Err(e));
        result
    }

    fn search<'a>(
        &'a self,
        reader: Reader,
        run: Run,
        want: Want,
        target: Target<'a>,
        on_fault: &'a mut (dyn FnMut(Error) + Send),
    ) -> Outcome {
        match Feed::new(reader, run.threads) {
            Ok(feed) => self.search_feed(feed, run.threads, want, target, on_fault),
            Err(error) => failed(error, on_fault),
        }
    }

    fn search_feed<'a>(
        &'a self,
        feed: Feed,
        threads: usize,
        want: Want,
        target: Target<'a>,
        on_fault: &'a mut (dyn FnMut(Error) + Send),
    ) -> Outcome {
        let minds_nul = match self.options.binary {
            Binary::Text => false,
            Binary::Detect => !want.is_count(),
            Binary::Skip => true,
        };
        let (opening, mut feed) = match Opening::read(feed, self.options.honour_bom, minds_nul) {
            Ok(opened) => opened,
            Err(error) => return failed(error, on_fault),
        };
        let mut assembler = Assembler::new(self, opening, want, target, on_fault);
        if opening.is_binary && assembler.accept(Event::Nul).is_break() {
            return assembler.finish();
        }

        // The first job known to hold a NUL. Later ones need not look for theirs.
        let first_binary =
            AtomicU64::new(if minds_nul && !opening.is_binary { u64::MAX } else { 0 });
        let threads = if threads > 1 && feed.has_several_jobs() { threads } else { 1 };
        let mut canceller = feed.canceller();
        in_order(
            threads,
            (1..).zip(feed),
            || self.workers.lease(&self.query),
            |worker, (number, job), outlet| {
                let finds_nul = number < first_binary.load(Ordering::Relaxed);
                let met_nul = || _ = first_binary.fetch_min(number, Ordering::Relaxed);
                let result = self.work(worker, job, want, finds_nul.then_some(met_nul), outlet);
                if let Err(Halt::Failed(error)) = result {
                    let _ = outlet.send(Event::Fault(error), 0);
                }
                let _ = outlet.send(Event::Done(std::mem::take(&mut worker.stats)), 0);
            },
            |event| {
                let flow = assembler.accept(event);
                if flow.is_break() {
                    canceller.take();
                }
                flow
            },
        );
        assembler.finish()
    }

    /// With `met_nul`, the block is searched in two parts if it holds a NUL.
    fn work(
        &self,
        worker: &mut Worker,
        job: Job,
        want: Want,
        met_nul: Option<impl Fn()>,
        outlet: &Outlet<Event>,
    ) -> Result<(), Halt> {
        let send = |event| match outlet.send(event, 0) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Halt::Satisfied),
        };
        let mut search = |block: &Block, line_count| {
            worker.search(&self.query, block, line_count, want, &mut |finding| {
                let weight = finding.weight();
                outlet.send(Event::Found(finding), weight)
            })
        };
        let block = job.content.decode()?;
        // An archive counts newlines, which says nothing of lines that end in NUL.
        let counts_lines = self.query.line_ends().terminator() == b'\n';
        if let Some(start) = job.start {
            send(Event::Start(Extent {
                lines: if counts_lines { start.lines } else { 0 },
                ..start
            }))?;
        }
        let Some(met_nul) = met_nul else {
            return search(
                &block,
                job.newlines.filter(|_| self.query.line_ends() == LineEnds::only(b'\n')),
            );
        };
        let Some(after_nul) = block.offset_after(0, 1)? else {
            return search(&block, job.newlines);
        };
        met_nul();
        search(&block.slice(0..after_nul - 1)?, None)?;
        send(Event::Nul)?;
        search(&block.slice(after_nul - 1..u64::MAX)?, None)
    }
}

fn failed(error: Error, on_fault: &mut dyn FnMut(Error)) -> Outcome {
    on_fault(error);
    Outcome { is_faulty: true, ..Outcome::default() }
}
