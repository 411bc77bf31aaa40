//! What a thread does with one task of the planner's, and the events that it sends the assembler.

use std::sync::atomic::{AtomicBool, Ordering};

use super::Searcher;
use super::assembler::Event;
use super::binary::{self, NulFinder};
use super::feed::Job;
use super::planner::{Advice, Passed, TimeAdvice};
use crate::engine::{Dating, Finding, Halt, Hints, Want, Worker};
use crate::format::slp::{Content, Frame};
use crate::format::{Part, has_packed_data};
use crate::grammar::{Block, Extent};
use crate::threads::Outlet;
use crate::time::Timeline;

/// What the jobs of one search share.
pub(super) struct Plan<'a> {
    pub(super) want: Want,
    pub(super) timeline: Option<&'a Timeline<'a>>,
    /// The text is a single block. Worked out only if context is wanted.
    pub(super) is_whole_text: bool,
    pub(super) has_spare_thread: bool,
    pub(super) nul_finder: NulFinder,
    pub(super) has_packed_data: AtomicBool,
}

impl Searcher<'_> {
    /// Searches the block of job `number`, and sends the assembler what it finds.
    pub(super) fn work(
        &self,
        worker: &mut Worker,
        plan: &Plan,
        number: u64,
        job: Job,
        advice: Advice,
        outlet: &Outlet<Event>,
    ) -> Result<(), Halt> {
        let send = |event| send(outlet, event);
        let dating = plan.timeline.and_then(|timeline| match &advice.times {
            TimeAdvice::Unknown => Some(Dating { timeline, map: None }),
            TimeAdvice::Map(map) => Some(Dating { timeline, map: Some(map) }),
            TimeAdvice::Inside(_) => None,
        });
        let narrowed =
            advice.strings.as_ref().and_then(|places| self.query.pattern().narrowed(places));
        let search = |worker: &mut Worker, content: &Content, hints| {
            let report = &mut |finding: Finding| {
                let weight = finding.weight();
                outlet.send(Event::Found(finding), weight)
            };
            let hints = Hints { dating, ..hints };
            let Some(pattern) = &narrowed else {
                return worker.search(&self.query, content, hints, plan.want, report);
            };
            let query = self.query.for_pattern(pattern);
            let mut own_worker = Worker::new(&query);
            let result = own_worker.search(&query, content, hints, plan.want, report);
            worker.stats += own_worker.stats;
            result
        };
        let part = job.0?;
        if let Part::Trees(trees) = &part
            && let Some(findings) = worker.count_while_reading(&self.query, trees)
        {
            return findings.into_iter().try_for_each(|finding| send(Event::Found(finding)));
        }
        let frame = part.frame().cloned();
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
}

fn send(outlet: &Outlet<Event>, event: Event) -> Result<(), Halt> {
    outlet.send(event, 0).continue_value().ok_or(Halt::Satisfied)
}

pub(super) fn pass_over(
    worker: &mut Worker,
    passed: Passed,
    outlet: &Outlet<Event>,
) -> Result<(), Halt> {
    let Passed { start, extent, selected, last_time, stats } = passed;
    worker.stats += stats;
    let findings = [Some(Finding::Inner { selected, extent }), last_time.map(Finding::Time)];
    send(outlet, Event::Start(start))?;
    findings.into_iter().flatten().try_for_each(|finding| send(outlet, Event::Found(finding)))
}
