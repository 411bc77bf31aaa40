//! Decides from an archive's indexes which blocks need not be read.
//!
//! A block is passed over only if it is made of whole lines, has no NUL, and cannot hold context
//! for a line of another block.

use std::collections::VecDeque;

use super::Searcher;
use super::feed::{Feed, Job};
use crate::engine::{RecordStart, Stats, Strategy, TimeMap, Want};
use crate::error::{Error, Result};
use crate::format::slp::{Frame, Index, Needle, Stretch};
use crate::grammar::Extent;
use crate::pattern::{Literal, Need, Pattern};
use crate::time::{Overlap, Stamp, Timeline};

/// So many blocks are passed over as one task, which spares the threads from meeting at each.
const BLOCKS_IN_TASK: u64 = 256;
const TASKS_AHEAD: usize = 8;
/// If the filters leave no more strings of a list than this, only those are searched for.
const FEW_STRINGS: usize = 12;

/// What a pattern needs, in the form that indexes answer to.
pub(super) enum Needles {
    Regex(Need<Needle>),
    /// For each string of a list.
    Strings(Vec<Need<Needle>>),
}

impl Needles {
    /// `None` if no index could rule the pattern out.
    pub(super) fn of(pattern: &Pattern) -> Option<Self> {
        let convert = |need: Need<Literal>| {
            let need = need.filter_map(&|literal| Needle::new(&literal.bytes, literal.is_caseless));
            (!need.is_nothing()).then_some(need)
        };
        match pattern.needs_of_strings() {
            Some(needs) => needs.map(convert).collect::<Option<_>>().map(Self::Strings),
            None => convert(pattern.need()?).map(Self::Regex),
        }
    }
}

pub(super) enum Task {
    Search(Job, Advice),
    Pass(Passed),
    /// The block that comes next is searched all the same.
    ReportIndex(Error),
}

/// What the index said of a block that is to be searched.
#[derive(Default)]
pub(super) struct Advice {
    pub(super) times: TimeAdvice,
    /// The places in the list of the only strings that it may hold.
    pub(super) strings: Option<Vec<usize>>,
    pub(super) bytes_read: u64,
}

#[derive(Default)]
pub(super) enum TimeAdvice {
    /// If there is a period, every selected line must be dated.
    #[default]
    Unknown,
    Map(TimeMap),
    /// All its lines lie in the period, and this is its last timestamp.
    Inside(Option<Stamp>),
}

/// Consecutive blocks that are not read.
pub(super) struct Passed {
    pub(super) start: Extent,
    pub(super) extent: Extent,
    /// Under `-v`, a count takes all the lines of a block without a match.
    pub(super) selected: u64,
    pub(super) last_time: Option<Stamp>,
    /// In a search for records, the blocks themselves: a record may reach into them.
    pub(super) frames: Vec<Frame>,
    pub(super) stats: Stats,
}

pub(super) struct Planner<'a, 'p> {
    searcher: &'a Searcher<'p>,
    timeline: Option<&'a Timeline<'a>>,
    feed: Feed,
    want: Want,
    ready: VecDeque<Task>,
    /// Blocks that are passed over, and after them those that may yet be needed as context.
    passed: Option<Passed>,
    waiting: VecDeque<(Job, Advice, Passed)>,
    waiting_lines: u64,
    /// How many more lines may be context for a block that is searched.
    trailing_lines: u64,
    /// The time of the last line so far, if the indexes have told.
    time_so_far: Option<Option<Stamp>>,
}

impl<'a, 'p> Planner<'a, 'p> {
    pub(super) fn new(
        searcher: &'a Searcher<'p>,
        timeline: Option<&'a Timeline<'a>>,
        time_before: Option<Stamp>,
        feed: Feed,
        want: Want,
    ) -> Self {
        let (ready, waiting, time_so_far) = (VecDeque::new(), VecDeque::new(), Some(time_before));
        Self {
            searcher,
            timeline,
            feed,
            want,
            ready,
            passed: None,
            waiting,
            waiting_lines: 0,
            trailing_lines: 0,
            time_so_far,
        }
    }

    /// Whether a second thread would find work. One takes longer to start than many blocks to pass.
    pub(super) fn has_several_searches(&mut self) -> bool {
        let is_search = |task: &&Task| matches!(task, Task::Search(..));
        while !self.feed.is_on_thread() && self.ready.len() < TASKS_AHEAD {
            let searches = self.ready.iter().filter(is_search).count();
            if searches >= 2 || !self.plan_next() {
                return self.ready.iter().filter(is_search).count() >= 2;
            }
        }
        true
    }

    /// False at the end of the input.
    fn plan_next(&mut self) -> bool {
        let Some(job) = self.feed.next() else {
            self.pass_all_but(0);
            self.release_waiting();
            return false;
        };
        self.plan(job);
        true
    }

    fn plan(&mut self, job: Job) {
        let context = self.want.context();
        let time_before = self.time_so_far.take();
        let assessed = job.frame().map_or(Ok(None), |frame| self.assess(frame, time_before));
        let (advice, passed) = assessed.map(Option::unwrap_or_default).unwrap_or_else(|fault| {
            self.release_waiting();
            self.ready.push_back(Task::ReportIndex(fault));
            Default::default()
        });
        match passed {
            Some(passed) if self.trailing_lines == 0 => {
                self.waiting_lines += passed.extent.lines;
                self.waiting.push_back((job, advice, passed));
                self.pass_all_but(context.before);
            }
            _ => {
                self.trailing_lines = passed.map_or(context.after, |it| {
                    self.trailing_lines.saturating_sub(it.extent.lines)
                });
                self.release_waiting();
                self.ready.push_back(Task::Search(job, advice));
            }
        }
    }

    /// Passes over the waiting blocks, except those that hold the last `lines` lines.
    fn pass_all_but(&mut self, lines: u64) {
        while let Some((.., next)) = self
            .waiting
            .pop_front_if(|(.., first)| self.waiting_lines - first.extent.lines >= lines)
        {
            self.waiting_lines -= next.extent.lines;
            let Some(passed) = &mut self.passed else {
                self.passed = Some(next);
                continue;
            };
            passed.extent += next.extent;
            passed.selected += next.selected;
            passed.last_time = next.last_time.or(passed.last_time);
            passed.frames.extend(next.frames);
            passed.stats += next.stats;
        }
        let is_due = |passed: &mut Passed| {
            self.feed.may_block() || passed.stats.passed_blocks >= BLOCKS_IN_TASK
        };
        self.ready.extend(self.passed.take_if(is_due).map(Task::Pass));
    }

    fn release_waiting(&mut self) {
        self.ready.extend(self.passed.take().map(Task::Pass));
        self.ready.extend(self.waiting.drain(..).map(|(job, advice, _)| Task::Search(job, advice)));
        self.waiting_lines = 0;
    }

    /// How to search a block, and what to say in place of that if it can be passed over. `None` if
    /// its index is of no use.
    fn assess(
        &mut self,
        frame: &Frame,
        time_before: Option<Option<Stamp>>,
    ) -> Result<Option<(Advice, Option<Passed>)>> {
        let Searcher { options, query, .. } = self.searcher;
        let is_first = frame.start().bytes == 0;
        let is_usable = options.strategy == Strategy::Auto
            && self.searcher.is_whole_lines(frame)
            && frame.index_len() > 0;
        let has_question = || self.timeline.is_some() || self.searcher.needles().is_some();
        if !(is_usable && has_question()) {
            return Ok(None);
        }
        let (mut index, mut advice) = (frame.index()?, Advice::default());
        let record_start = query.records().map(|records| records.start);
        let overlap = match (self.timeline, record_start) {
            (None, None) => Overlap::All,
            // Such a record may have its time in one block and its match in the next.
            (None, Some(_)) | (_, Some(RecordStart::Pattern(_))) => Overlap::Some,
            (Some(timeline), None) => {
                self.date(timeline, &mut index, frame, time_before, &mut advice)?
            }
            // Records are dated as they are read, and are not counted from a header.
            (Some(timeline), Some(RecordStart::Timestamp)) => self
                .date(timeline, &mut index, frame, time_before, &mut Advice::default())?
                .with(Overlap::None),
        };
        let lacks_match = overlap != Overlap::None && self.lacks_match(&mut index, &mut advice)?;
        let selected = match (overlap, lacks_match, options.invert) {
            _ if is_first && options.needs_first_line => None,
            (Overlap::None, ..) | (_, true, false) => Some(0),
            (Overlap::All, true, true) if self.want.is_count() => Some(frame.extent().lines),
            _ => None,
        };
        advice.bytes_read = index.bytes_read();
        let last_time = index.times().and_then(|times| times.last);
        // The blocks after it may need its last time, which only its text could tell.
        let selected = selected.filter(|_| {
            self.timeline.is_none() || self.time_so_far.is_some() || record_start.is_some()
        });
        let stats = Stats {
            passed_blocks: 1,
            bytes_stored: frame.stored_len(),
            bytes_read: advice.bytes_read,
            ..Stats::default()
        };
        let passed = selected.map(|selected| Passed {
            start: frame.start(),
            extent: frame.extent(),
            selected,
            last_time,
            frames: Vec::from_iter(record_start.map(|_| frame.clone())),
            stats,
        });
        Ok(Some((advice, passed)))
    }

    fn date(
        &mut self,
        timeline: &Timeline,
        index: &mut Index,
        frame: &Frame,
        time_before: Option<Option<Stamp>>,
        advice: &mut Advice,
    ) -> Result<Overlap> {
        let Some(&times) = index.times().filter(|_| timeline.has_usual_rules()) else {
            return Ok(Overlap::Some);
        };
        self.time_so_far = times.last.map(Some).or(time_before);
        let start_is_inside = match (times.starts_undated, time_before) {
            (false, _) => None,
            (true, None) if timeline.has_limits() => return Ok(Overlap::Some),
            (true, time) => Some(timeline.admits(time.flatten())),
        };
        let parts =
            timeline.overlap(&times.bounds).into_iter().chain(start_is_inside.map(Overlap::from));
        let overlap = parts.reduce(Overlap::with).unwrap_or(Overlap::Some);
        let (lines, wants_times) = (frame.extent().lines, matches!(self.want, Want::Times { .. }));
        if overlap == Overlap::All && !wants_times {
            advice.times = TimeAdvice::Inside(times.last);
        } else if overlap != Overlap::None || self.want.has_context() {
            let whole = || wants_times.then(|| vec![Stretch { lines, bounds: times.bounds }]);
            if let Some(stretches) = index.stretches(lines)?.or_else(whole) {
                advice.times =
                    TimeAdvice::Map(TimeMap { stretches, start_is_inside, last: times.last });
            }
        }
        Ok(overlap)
    }

    fn lacks_match(&self, index: &mut Index, advice: &mut Advice) -> Result<bool> {
        let mut is_met = |need: &Need<Needle>| need.is_met(&mut |needle| index.may_hold(needle));
        let needs = match self.searcher.needles() {
            None => return Ok(false),
            Some(Needles::Regex(need)) => return Ok(!is_met(need)?),
            Some(Needles::Strings(needs)) => needs,
        };
        let mut left = Vec::new();
        for (place, need) in needs.iter().enumerate() {
            left.extend(is_met(need)?.then_some(place));
            if left.len() > FEW_STRINGS {
                return Ok(false);
            }
        }
        let is_empty = left.is_empty();
        advice.strings = (!is_empty && 2 * left.len() < needs.len()).then_some(left);
        Ok(is_empty)
    }
}

impl Iterator for Planner<'_, '_> {
    type Item = Task;

    fn next(&mut self) -> Option<Task> {
        while self.ready.is_empty() && self.plan_next() {}
        self.ready.pop_front()
    }
}
