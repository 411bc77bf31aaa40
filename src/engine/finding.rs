//! What a search of one block asks for, and what it reports.

use std::ops::{ControlFlow, Range};

use bytes::Bytes;

use super::tally::{Tally, Unit};
use crate::error::Error;
use crate::grammar::{Block, Extent};
use crate::time::{Stamp, Step, StepCounts};

/// A batch is sent once it holds this many bytes.
pub(super) const BATCH: usize = 128 << 10;

/// What to find out about a block's inner lines: those between its first and last line ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Want {
    /// How many are selected. Counting may stop once there are `enough`.
    Count { enough: u64 },
    /// The selected ones, with any that could be context.
    Lines(Context),
    /// The selected ones, as a grammar if the block is searched as one.
    Excerpt,
    /// The selected ones, or a tally of them.
    Tally(Unit),
    /// How many are selected in each step of time. Only the first `enough` matter.
    Times { step: Step, enough: u64 },
}

impl Want {
    pub(crate) const COUNT_ALL: Self = Self::Count { enough: u64::MAX };

    pub(crate) fn is_count(self) -> bool {
        matches!(self, Self::Count { .. })
    }

    /// Whether the text of the selected lines is.
    pub(crate) fn is_text(self) -> bool {
        !matches!(self, Self::Count { .. } | Self::Times { .. })
    }

    /// After so many selected lines, a search that wants no text is over.
    pub(crate) fn enough(self) -> Option<u64> {
        match self {
            Self::Count { enough } | Self::Times { enough, .. } => Some(enough),
            _ => None,
        }
    }

    pub(crate) fn context(self) -> Context {
        if let Self::Lines(context) = self { context } else { Context::default() }
    }

    pub(crate) fn has_context(self) -> bool {
        self.context() != Context::default()
    }
}

/// Lines of context before and after a selected line.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Context {
    pub(crate) before: u64,
    pub(crate) after: u64,
}

impl Context {
    /// The parts of a gap between selected lines that are needed: its start and its end.
    ///
    /// A block's edges count as selected lines, since its neighbours are not known.
    pub(super) fn within(self, gap: Range<u64>) -> [Range<u64>; 2] {
        let after_end = gap.start.saturating_add(self.after).min(gap.end);
        [gap.start..after_end, gap.end.saturating_sub(self.before).max(after_end)..gap.end]
    }

    /// The selected `runs` among the `inner` lines with the context between them, in order, each
    /// with whether it is selected. `edges_need_context` tells whether a selected line may come
    /// before the inner lines, and after them.
    pub(super) fn around(
        self,
        runs: impl Iterator<Item = Range<u64>>,
        inner: Range<u64>,
        edges_need_context: [bool; 2],
    ) -> impl Iterator<Item = (Range<u64>, bool)> {
        let (mut done, mut needs_after) = (inner.start, edges_need_context[0]);
        let stretches = runs.chain(std::iter::once(inner.end..inner.end)).flat_map(move |run| {
            let needs_before = !run.is_empty() || edges_need_context[1];
            let context = Self {
                before: if needs_before { self.before } else { 0 },
                after: if needs_after { self.after } else { 0 },
            };
            let [trailing, leading] = context.within(done..run.start);
            (done, needs_after) = (run.end, true);
            [(trailing, false), (leading, false), (run, true)]
        });
        stretches.filter(|(lines, _)| !lines.is_empty())
    }
}

/// A block yields: `LineEnd`, any `Lines`, `Inner`, `Fragment`; or without a line end, `Fragment`.
///
/// In a search by time, the lines before the first timestamp are `Loose`. In a search for records,
/// so are those before the first [anchor](super::records) and from the last on.
pub(crate) enum Finding {
    /// More of the open line: the one that has begun, here or in an earlier block, and not ended.
    Fragment(Block),
    /// The rest of the open line, without its terminator.
    LineEnd(Block),
    /// Whole lines, each with its terminator, that only the caller can judge.
    Loose(Bytes),
    /// The next line is an anchor.
    Anchor,
    /// In place of all else: no line has a match, so the block matters only to its neighbours' records.
    Unread,
    /// In a search for records, each run is one.
    Lines(Batch),
    /// In place of `Lines`, if that is wanted.
    Tally(Tally),
    Times(StepCounts),
    /// In place of `Lines`: all the selected inner lines, each with its terminator.
    Excerpt(Block),
    /// All the inner lines. Unless text is wanted, `extent` may be empty.
    Inner {
        selected: u64,
        extent: Extent,
    },
    /// In a search by time, the last timestamp of the inner lines.
    Time(Stamp),
}

impl Finding {
    /// Roughly, the memory that it holds.
    pub(crate) fn weight(&self) -> usize {
        match self {
            Self::Fragment(block) | Self::LineEnd(block) | Self::Excerpt(block) => block.memory(),
            Self::Lines(batch) => batch.text.len() + size_of_val(&batch.runs[..]),
            Self::Loose(lines) => lines.len(),
            Self::Tally(tally) => tally.memory(),
            Self::Times(counts) => counts.memory(),
            Self::Inner { .. } | Self::Time(_) | Self::Anchor | Self::Unread => 0,
        }
    }
}

/// Some inner lines as text, each with its terminator.
#[derive(Default)]
pub(crate) struct Batch {
    pub(crate) text: Vec<u8>,
    pub(crate) runs: Vec<Run>,
}

/// Consecutive lines of a batch. Its text begins where the previous run's ends.
pub(crate) struct Run {
    /// The inner lines before it.
    pub(crate) start: Extent,
    pub(crate) text_end: usize,
    pub(crate) selected: bool,
}

/// Why the search of a block ended early.
pub(crate) enum Halt {
    /// No more findings are wanted.
    Satisfied,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// Takes findings until it breaks.
pub(crate) type Sender<'a> = dyn FnMut(Finding) -> ControlFlow<()> + Send + 'a;

/// Passes findings on, gathering lines into batches.
pub(super) struct Reporter<'a> {
    send: &'a mut Sender<'a>,
    pub(super) batch: Batch,
    times: Option<StepCounts>,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(send: &'a mut Sender<'a>) -> Self {
        Self { send, batch: Batch::default(), times: None }
    }

    pub(super) fn report(&mut self, finding: Finding) -> Result<(), Halt> {
        self.flush()?;
        self.send(finding)
    }

    /// Closes a run over the text added to the batch since the last.
    pub(super) fn end_run(&mut self, start: Extent, selected: bool) -> Result<(), Halt> {
        self.batch.runs.push(Run { start, text_end: self.batch.text.len(), selected });
        if self.batch.text.len() >= BATCH { self.flush() } else { Ok(()) }
    }

    /// Takes a selected line or record for a histogram, by the time on its clock.
    #[inline]
    pub(super) fn count_in(&mut self, step: Step, time: Option<i64>) {
        self.times.get_or_insert_with(|| StepCounts::new(step)).add(time, 1);
    }

    pub(super) fn flush(&mut self) -> Result<(), Halt> {
        if let Some(times) = self.times.take() {
            self.send(Finding::Times(times))?;
        }
        if self.batch.runs.is_empty() {
            return Ok(());
        }
        let batch = std::mem::take(&mut self.batch);
        self.send(Finding::Lines(batch))
    }

    fn send(&mut self, finding: Finding) -> Result<(), Halt> {
        match (self.send)(finding) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Halt::Satisfied),
        }
    }
}
