//! Drives an input through its format and the engine on threads, and hands on the results in order.
//!
//! `planner` leaves out the blocks that their index rules out, and workers search the others in any
//! order. The assembler takes their findings in order and joins the lines and records that cross blocks.
//! `delivery` counts the lines and hands them to the sink. The others ask `marks` what a byte-order
//! mark means, and `binary` what a NUL means.

mod assembler;
mod binary;
mod delivery;
mod encoding;
mod feed;
mod forwarder;
mod marks;
mod open_line;
mod planner;
mod pool;
mod shard;
mod sink;
#[cfg(test)]
mod tests;
mod utf16;
mod utf8_filter;
mod work;

use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, OnceLock};
use std::time::SystemTime;

use self::assembler::{Assembler, Event};
pub(crate) use self::binary::Binary;
use self::binary::{KnownNuls, NulFinder};
use self::delivery::Delivery;
pub(crate) use self::encoding::is_well_encoded;
use self::feed::Feed;
use self::marks::Marks;
use self::planner::{Needles, Planner, Task};
use self::pool::Pool;
pub(crate) use self::shard::Shard;
use self::shard::{Share, Surrounds};
use self::sink::Target;
pub(crate) use self::sink::{ExcerptSink, Line, Sink, TallySink};
use self::work::{Plan, Tools, pass_over};
use crate::engine::{Context, Halt, Query, Want};
pub(crate) use crate::engine::{RecordStart, Stats, Strategy, Tally, Unit};
use crate::error::{Error, Result};
use crate::format::{Reader, SearchNeeds};
use crate::grammar::Block;
use crate::pattern::Pattern;
use crate::threads::{in_order, lock};
use crate::time::{Histogram, Period, Timeline};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SearchOptions {
    pub(crate) invert: bool,
    pub(crate) binary: Binary,
    pub(crate) before_context: u64,
    pub(crate) after_context: u64,
    /// Search UTF-16 with a byte-order mark as UTF-8, and look past a UTF-8 mark.
    pub(crate) honour_bom: bool,
    /// The sink does not look at [`Line::offset`].
    pub(crate) ignores_offsets: bool,
    /// [`Outcome::first_line_ends_in_crlf`] is wanted, so the first block must be read.
    pub(crate) needs_first_line: bool,
    pub(crate) strategy: Strategy,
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
    /// Lines, or records.
    pub(crate) selected: u64,
    /// Those of them that a histogram leaves out, as they come before the first timestamp.
    pub(crate) undated: u64,
    /// `None` if the search met no first line.
    pub(crate) first_line_ends_in_crlf: Option<bool>,
    /// The text was UTF-16, so offsets are not those of the stored bytes.
    pub(crate) is_transcoded: bool,
    /// A compressed stream or an archive follows plain text, and was searched as the bytes it is.
    pub(crate) has_packed_data: bool,
    pub(crate) stats: Stats,
}

/// Searches any number of inputs for one pattern, from any number of threads.
pub(crate) struct Searcher<'p> {
    query: Query<'p>,
    options: SearchOptions,
    marks: Marks,
    period: Option<&'p Period>,
    /// Made for the first block that has an index.
    needles: OnceLock<Option<Needles>>,
    workers: Pool<'p>,
}

impl<'p> Searcher<'p> {
    pub(crate) fn new(pattern: &'p Pattern, mut options: SearchOptions) -> Self {
        let terminator = pattern.options().terminator();
        options.binary = options.binary.for_terminator(terminator);
        let line_ends = options.binary.line_ends(terminator);
        let query = Query::new(pattern, options.invert, line_ends, options.strategy)
            .with_offsets(!options.ignores_offsets);
        let marks = Marks {
            are_honoured: options.honour_bom,
            invert: options.invert,
            is_utf8: pattern.options().utf8,
        };
        Self {
            query,
            options,
            marks,
            period: None,
            needles: OnceLock::new(),
            workers: Pool::default(),
        }
    }

    /// Selects only the lines of `period`.
    pub(crate) fn within(self, period: Option<&'p Period>) -> Self {
        Self { period, ..self }
    }

    /// Selects whole records, without context or shards. Timestamps are read as the period says.
    pub(crate) fn by_records(self, start: Option<RecordStart<'p>>) -> Self {
        match start {
            Some(start) => Self { query: self.query.for_records(start), ..self },
            None => self,
        }
    }

    fn timeline(&self, modified: Option<SystemTime>) -> Option<Timeline<'p>> {
        self.period.map(|period| period.timeline(modified.unwrap_or_else(SystemTime::now)))
    }

    fn needles(&self) -> Option<&Needles> {
        self.needles.get_or_init(|| Needles::of(self.query.pattern())).as_ref()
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

    /// Hands the selected lines to `sink`, for the most part as tallies that the threads have made.
    pub(crate) fn tally(
        &self,
        reader: Reader,
        run: Run,
        unit: Unit,
        sink: &mut dyn TallySink,
        mut on_fault: impl FnMut(Error) + Send,
    ) -> Outcome {
        let want = Want::Tally(unit);
        self.search(
            self.open(reader, run, want),
            run.threads,
            want,
            Target::Tally(sink),
            &mut on_fault,
        )
    }

    /// Adds the selected lines, up to `limit`, to `histogram`. The searcher must have a period.
    pub(crate) fn histogram(
        &self,
        reader: Reader,
        run: Run,
        limit: Option<u64>,
        histogram: &Mutex<Histogram>,
        mut on_fault: impl FnMut(Error) + Send,
    ) -> Outcome {
        let want = Want::Times { step: lock(histogram).step(), enough: limit.unwrap_or(u64::MAX) };
        let target = Target::Histogram(histogram);
        self.search(self.open(reader, run, want), run.threads, want, target, &mut on_fault)
    }

    /// Hands the selected lines to `sink` without expanding them, in time that follows the
    /// compressed size. With `only_utf8`, lines that are not UTF-8 are counted but left out.
    pub(crate) fn excerpt(
        &self,
        reader: Reader,
        run: Run,
        only_utf8: bool,
        sink: &mut dyn ExcerptSink,
        mut on_fault: impl FnMut(Error) + Send,
    ) -> Outcome {
        let opened = self.open(reader, run, Want::Excerpt);
        let target = Target::Excerpt { sink, only_utf8 };
        self.search(opened, run.threads, Want::Excerpt, target, &mut on_fault)
    }

    /// Like `excerpt`, for a text of one block and lines in any encoding.
    fn excerpt_block(&self, block: Block, sink: &mut dyn ExcerptSink) -> Result<()> {
        let (mut result, opened) = (Ok(()), Ok(Opened::from(Feed::of(vec![block]))));
        let target = Target::Excerpt { sink, only_utf8: false };
        self.search(opened, 1, Want::Excerpt, target, &mut |e| result = Err(e));
        result
    }

    fn open(&self, reader: Reader, run: Run, want: Want) -> Result<Opened> {
        let modified = reader.modified();
        let timeline = self.timeline(modified);
        let reader = match self.options.shard {
            Some(shard) => match shard.share(
                reader,
                self.marks,
                self.options.binary,
                want,
                timeline.as_ref(),
            )? {
                Share::Whole(reader) => *reader,
                Share::Blocks(known, surrounds, feed) => {
                    return Ok(Opened { known, surrounds, modified, ..feed.into() });
                }
            },
            None => reader,
        };
        let (is_sparse, terminator) = (reader.is_sparse(), self.query.line_ends().terminator());
        let counts_all = want == Want::COUNT_ALL
            && self.period.is_none()
            && self.query.records().is_none()
            && !self.options.binary.needs_first_nul(want);
        let needs = SearchNeeds { terminator, decodes_utf16: self.marks.are_honoured, counts_all };
        let opened = self.inspect_start(Feed::new(reader, run.threads, needs)?, is_sparse, want)?;
        Ok(Opened { modified, ..opened })
    }

    /// Marks come first, since UTF-16 is full of NULs that do not make it binary.
    fn inspect_start(&self, feed: Feed, is_sparse: bool, want: Want) -> Result<Opened> {
        let (mut feed, is_transcoded) = self.marks.transcode(feed)?;
        let known = KnownNuls::in_window(&mut feed, is_sparse, self.options.binary, want);
        Ok(Opened { known, is_transcoded, ..feed.into() })
    }

    fn search<'a>(
        &'a self,
        opened: Result<Opened>,
        threads: usize,
        want: Want,
        target: Target<'a>,
        on_fault: &'a mut (dyn FnMut(Error) + Send),
    ) -> Outcome {
        let Opened { mut feed, known, surrounds, is_transcoded, modified } = match opened {
            Ok(opened) => opened,
            Err(error) => {
                on_fault(error);
                return Outcome::default();
            }
        };
        let histogram =
            if let Target::Histogram(histogram) = target { Some(histogram) } else { None };
        let delivery = Delivery::new(want, &self.query, self.options.binary, target, on_fault);
        let timeline = self.timeline(modified);
        let mut assembler = Assembler::new(self, timeline, surrounds, delivery);
        let timeline = timeline.as_ref();
        if known.starts_binary && assembler.accept(Event::Nul).is_break() {
            return Outcome { is_transcoded, ..assembler.finish(true) };
        }

        let is_whole_text = want.has_context() && !feed.has_several_jobs();
        let mut canceller = feed.canceller();
        let mut planner = Planner::new(self, timeline, surrounds.time_before, feed, want);
        let has_spare_thread = threads > 1 && !planner.has_several_searches();
        let threads = if has_spare_thread { 1 } else { threads };
        let plan = Plan {
            want,
            timeline,
            histogram,
            is_whole_text,
            has_spare_thread,
            nul_finder: NulFinder::new(known, self.options.binary, want),
            has_packed_data: AtomicBool::new(false),
        };
        in_order(
            threads,
            (1..).zip(planner),
            || Tools::new(self),
            |tools, (number, task), outlet| {
                let result = match task {
                    Task::Search(job, advice) => {
                        self.work(tools, &plan, number, job, advice, outlet)
                    }
                    Task::Pass(passed) => pass_over(&mut tools.worker, passed, outlet),
                    Task::ReportIndex(fault) => work::send(outlet, Event::IndexFault(fault)),
                };
                if let Err(Halt::Failed(error)) = result {
                    let _ = outlet.send(Event::Fault(error), 0);
                }
                let _ = outlet.send(Event::Done(std::mem::take(&mut tools.worker.stats)), 0);
            },
            |event| {
                let flow = assembler.accept(event);
                if flow.is_break() {
                    canceller.take();
                }
                flow
            },
        );
        let has_packed_data = plan.has_packed_data.into_inner();
        Outcome { is_transcoded, has_packed_data, ..assembler.finish(known.ends_binary) }
    }
}

/// An input whose start has been looked at.
struct Opened {
    feed: Feed,
    known: KnownNuls,
    surrounds: Surrounds,
    is_transcoded: bool,
    modified: Option<SystemTime>,
}

impl From<Feed> for Opened {
    fn from(feed: Feed) -> Self {
        Self {
            feed,
            known: KnownNuls::default(),
            surrounds: Surrounds::default(),
            is_transcoded: false,
            modified: None,
        }
    }
}
