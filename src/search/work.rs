//! What a thread does with one task of the planner's, and the events that it sends the assembler.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Searcher;
use super::assembler::Event;
use super::binary::{self, NulFinder};
use super::feed::Job;
use super::forwarder::Forwarder;
use super::planner::{Advice, Passed, TimeAdvice};
use super::pool::Lease;
use crate::engine::{Dating, Finding, Halt, Hints, Want, Worker};
use crate::format::slp::{Content, Frame};
use crate::format::{Part, has_packed_data};
use crate::grammar::{Block, Extent};
use crate::pattern::Matcher;
use crate::threads::{Outlet, lock};
use crate::time::{Histogram, Timeline};

/// What the jobs of one search share.
pub(super) struct Plan<'a> {
    pub(super) want: Want,
    pub(super) timeline: Option<&'a Timeline<'a>>,
    pub(super) histogram: Option<&'a Mutex<Histogram>>,
    /// The text is a single block. Worked out only if context is wanted.
    pub(super) is_whole_text: bool,
    pub(super) has_spare_thread: bool,
    pub(super) nul_finder: NulFinder,
    pub(super) has_packed_data: AtomicBool,
}

impl Plan<'_> {
    /// A histogram's step grows as lines come in, and a longer one is less work.
    fn current_want(&self) -> Want {
        match (self.want, self.histogram) {
            (Want::Times { enough, .. }, Some(histogram)) => {
                Want::Times { step: lock(histogram).step(), enough }
            }
            _ => self.want,
        }
    }
}

/// What one thread searches with.
pub(super) struct Tools<'a, 'p> {
    pub(super) worker: Lease<'a, 'p>,
    /// Finds the matches that are tallied.
    matcher: Matcher<'p>,
}

impl<'a, 'p> Tools<'a, 'p> {
    pub(super) fn new(Searcher { query, workers, .. }: &'a Searcher<'p>) -> Self {
        let pattern = query.records().map_or(query.pattern(), |records| records.pattern);
        Self { worker: workers.lease(query), matcher: pattern.matcher() }
    }
}

impl Searcher<'_> {
    /// Searches the block of job `number`, and sends the assembler what it finds.
    pub(super) fn work(
        &self,
        Tools { worker, matcher }: &mut Tools,
        plan: &Plan,
        number: u64,
        job: Job,
        advice: Advice,
        outlet: &Outlet<Event>,
    ) -> Result<(), Halt> {
        let (send, want) = (|event| send(outlet, event), plan.current_want());
        let dating = plan.timeline.and_then(|timeline| match &advice.times {
            TimeAdvice::Unknown => Some(Dating { timeline, map: None }),
            TimeAdvice::Map(map) => Some(Dating { timeline, map: Some(map) }),
            TimeAdvice::Inside(_) => None,
        });
        let narrowed =
            advice.strings.as_ref().and_then(|places| self.query.pattern().narrowed(places));
        let frame = job.frame().cloned();
        let mut search = |worker: &mut Worker, content: &Content, hints| {
            let line_ends = self.query.line_ends();
            let mut forwarder = Forwarder::new(outlet, frame.as_ref(), want, line_ends, matcher);
            let (hints, report) =
                (Hints { dating, ..hints }, &mut |finding| forwarder.take(finding));
            let result = match &narrowed {
                None => worker.search(&self.query, content, hints, want, report),
                Some(pattern) => {
                    let query = self.query.for_pattern(pattern);
                    let mut own_worker = Worker::new(&query);
                    let result = own_worker.search(&query, content, hints, want, report);
                    worker.stats += own_worker.stats;
                    result
                }
            };
            forwarder.finish().and(result)
        };
        let part = job.0?;
        if let Part::Trees(trees) = &part
            && let Some(findings) = worker.count_while_reading(&self.query, trees)
        {
            return findings.into_iter().try_for_each(|finding| send(Event::Found(finding)));
        }
        let (content, fault_after) = part.salvage()?;
        let mut line_count = None;
        if let Some(frame) = &frame {
            // An archive counts newlines, which says nothing of lines with another terminator.
            let (line_ends, mut start) = (self.query.line_ends(), frame.start());
            start.lines *= u64::from(line_ends.contains(b'\n'));
            send(Event::Start(start))?;
            let counts_lines = binary::header_counts_lines(line_ends, frame.traits());
            line_count = counts_lines.then_some(frame.extent().lines);
        }
        let traits = frame.as_ref().map(Frame::traits);
        let result = match plan.nul_finder.split(number, content.grammar(), traits)? {
            Some([text, binary]) => {
                let block = content.to_block()?;
                search(worker, &Content::Block(block.slice(text)?), Hints::default())?;
                send(Event::Nul)?;
                search(worker, &Content::Block(block.slice(binary)?), Hints::default())
            }
            None => {
                let is_whole_text = plan.is_whole_text;
                // A skeleton may have holes in place of a mark's bytes.
                let may_select_first_line = is_whole_text
                    && match &content {
                        Content::Block(block) => self.marks.is_marked(block, Extent::default()),
                        Content::Lifted(_) => true,
                    };
                let starts_line = frame.as_ref().is_some_and(Frame::follows_newline);
                let hints = Hints {
                    line_count,
                    is_whole_text,
                    may_select_first_line,
                    starts_line,
                    may_leave_unread: frame
                        .as_ref()
                        .is_some_and(|frame| self.is_whole_lines(frame)),
                    has_spare_thread: plan.has_spare_thread,
                    dating,
                };
                search(worker, &content, hints)
            }
        };
        if let Some(frame) = &frame {
            worker.stats.note_reading(frame, &content);
            worker.stats.bytes_read += advice.bytes_read;
        }
        if let (Ok(()), TimeAdvice::Inside(Some(time))) = (&result, &advice.times) {
            send(Event::Found(Finding::Time(*time)))?;
        }
        // Compressed data has NULs, which the scan has looked for anyway.
        if let (Content::Block(Block::Text(text)), 1..) = (&content, worker.stats.binary_blocks) {
            plan.has_packed_data.fetch_or(has_packed_data(text, number == 1), Ordering::Relaxed);
        }
        result.and(fault_after.map_or(Ok(()), |fault| Err(fault.into())))
    }

    /// Whether no line reaches into a block or out of it, and it has no NUL.
    pub(super) fn is_whole_lines(&self, frame: &Frame) -> bool {
        self.query.line_ends().terminator() == b'\n'
            && (frame.follows_newline() || frame.start().bytes == 0)
            && frame.traits().ends_line
            && frame.traits().first_nul.is_none()
    }
}

pub(super) fn send(outlet: &Outlet<Event>, event: Event) -> Result<(), Halt> {
    outlet.send(event, 0).continue_value().ok_or(Halt::Satisfied)
}

pub(super) fn pass_over(
    worker: &mut Worker,
    passed: Passed,
    outlet: &Outlet<Event>,
) -> Result<(), Halt> {
    let Passed { start, extent, selected, last_time, frames, stats } = passed;
    worker.stats += stats;
    send(outlet, Event::Start(start))?;
    if !frames.is_empty() {
        return frames.into_iter().try_for_each(|frame| send(outlet, Event::Unread(frame)));
    }
    let findings = [Some(Finding::Inner { selected, extent }), last_time.map(Finding::Time)];
    findings.into_iter().flatten().try_for_each(|finding| send(outlet, Event::Found(finding)))
}
