//! Drives an input through its format and the engine on threads, and hands on the results in order.
//!
//! Workers search blocks in any order. The assembler takes their findings in order, settles the
//! lines that cross blocks, and feeds the sink.

mod assembler;
mod feed;
mod marks;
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
use self::marks::Marks;
use self::opening::Opening;
use self::pool::Pool;
pub(crate) use self::shard::Shard;
use self::shard::Share;
use self::sink::Target;
pub(crate) use self::sink::{ExcerptSink, Line, Sink};
use crate::engine::{Context, Halt, Hints, Query, Want, Worker};
pub(crate) use crate::engine::{Engine, Stats};
use crate::error::{Error, Result};
use crate::format::Reader;
use crate::grammar::{Block, Extent, LineEnds};
use crate::pattern::Pattern;
use crate::threads::{Outlet, in_order};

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
    pub(crate) first_line_ends_in_crlf: bool,
    pub(crate) stats: Stats,
}

/// Searches any number of inputs for one pattern, from any number of threads.
pub(crate) struct Searcher<'p> {
    query: Query<'p>,
    options: SearchOptions,
    marks: Marks,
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
        let marks = Marks {
            are_honoured: options.honour_bom,
            invert: options.invert,
            is_utf8: pattern.options().utf8,
        };
        Self { query, options, marks, workers: Pool::default() }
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
        self.search(self.open(reader, run, want), run.threads, want, Target::Count, &mut on_fault)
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
        let want = Want::Lines(Context { before, after });
        let opened = self.open(reader, run, want);
        self.search(opened, run.threads, want, Target::Lines(sink), &mut on_fault)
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
        let opened = self.open(reader, run, Want::Excerpt);
        self.search(opened, run.threads, Want::Excerpt, Target::Excerpt(sink), &mut on_fault)
    }

    /// The same for a text of one block.
    pub(crate) fn excerpt_block(&self, block: Block, sink: &mut dyn ExcerptSink) -> Result<()> {
        let (mut result, opened) = (Ok(()), Ok((Opening::default(), Feed::of(vec![block]))));
        self.search(opened, 1, Want::Excerpt, Target::Excerpt(sink), &mut |e| result = Err(e));
        result
    }

    /// Whether the place of the first NUL matters. A count only needs NULs to end lines.
    fn minds_nul(&self, want: Want) -> bool {
        match self.options.binary {
            Binary::Text => false,
            Binary::Detect => !want.is_count(),
            Binary::Skip => true,
        }
    }

    fn open(&self, reader: Reader, run: Run, want: Want) -> Result<(Opening, Feed)> {
        let find_nul = self.minds_nul(want);
        let reader = match self.options.shard {
            Some(shard) => match shard.share(reader, self.marks, find_nul)? {
                Share::Whole(reader) => *reader,
                Share::Run(opening, feed) => return Ok((opening, feed)),
            },
            None => reader,
        };
        Opening::read(Feed::new(reader, run.threads)?, self.marks, find_nul)
    }

    fn search<'a>(
        &'a self,
        opened: Result<(Opening, Feed)>,
        threads: usize,
        want: Want,
        target: Target<'a>,
        on_fault: &'a mut (dyn FnMut(Error) + Send),
    ) -> Outcome {
        let (opening, mut feed) = match opened {
            Ok(opened) => opened,
            Err(error) => {
                on_fault(error);
                return Outcome::default();
            }
        };
        let mut assembler = Assembler::new(self, want, target, on_fault);
        if opening.is_binary && assembler.accept(Event::Nul).is_break() {
            return assembler.finish(true);
        }

        // The first job known to hold a NUL. Later ones need not look for theirs.
        let first_binary =
            AtomicU64::new(if self.minds_nul(want) && !opening.is_binary { u64::MAX } else { 0 });
        let threads = if threads > 1 && feed.has_several_jobs() { threads } else { 1 };
        let has_context = matches!(want, Want::Lines(context) if context != Context::default());
        let is_whole_text = has_context && !feed.has_several_jobs();
        let mut canceller = feed.canceller();
        in_order(
            threads,
            (1..).zip(feed),
            || self.workers.lease(&self.query),
            |worker, (number, job), outlet| {
                let finds_nul = number < first_binary.load(Ordering::Relaxed);
                let met_nul = || _ = first_binary.fetch_min(number, Ordering::Relaxed);
                let met_nul = finds_nul.then_some(met_nul);
                let result = self.work(worker, job, want, is_whole_text, met_nul, outlet);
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
        assembler.finish(opening.has_nul)
    }

    /// With `met_nul`, the block is searched in two parts if it holds a NUL.
    fn work(
        &self,
        worker: &mut Worker,
        job: Job,
        want: Want,
        is_whole_text: bool,
        met_nul: Option<impl Fn()>,
        outlet: &Outlet<Event>,
    ) -> Result<(), Halt> {
        let send = |event| match outlet.send(event, 0) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Halt::Satisfied),
        };
        let mut search = |block: &Block, hints| {
            worker.search(&self.query, block, hints, want, &mut |finding| {
                let weight = finding.weight();
                outlet.send(Event::Found(finding), weight)
            })
        };
        let part = job.0?;
        let header = part.frame().map(|frame| (frame.start(), frame.extent(), frame.traits()));
        let block = part.decode()?;
        let (mut first_nul, mut line_count) = (None, None);
        if let Some((mut start, extent, traits)) = header {
            // An archive counts newlines, which says nothing of lines that end in NUL.
            let line_ends = self.query.line_ends();
            start.lines *= u64::from(line_ends.contains(b'\n'));
            send(Event::Start(start))?;
            first_nul = traits.first_nul;
            let only_newlines =
                line_ends.contains(b'\n') && !(line_ends.contains(0) && first_nul.is_some());
            line_count = only_newlines.then_some(extent.lines);
        } else if met_nul.is_some() {
            first_nul = block.first_nul()?;
        }
        let Some((first_nul, met_nul)) = first_nul.zip(met_nul) else {
            let may_select_first_line =
                is_whole_text && self.marks.is_marked(&block, Extent::default());
            return search(&block, Hints { line_count, is_whole_text, may_select_first_line });
        };
        met_nul();
        search(&block.slice(0..first_nul)?, Hints::default())?;
        send(Event::Nul)?;
        search(&block.slice(first_nul..u64::MAX)?, Hints::default())
    }
}
