//! Turns an input, or a range of it, back into text.

mod range;

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::{io, iter};

pub(crate) use self::range::{Range, Span};
use crate::error::{Error, Result};
use crate::format::slp::Content;
use crate::format::slp::lifted::Lifted;
use crate::format::{Part, Reader};
use crate::grammar::Extent;
use crate::threads::{in_order, lock};

/// A lifted block is restored about this much at a time. Text that waits for its turn then stays in
/// the cache, and the threads share even a single block.
const STRETCH: u64 = 4 << 20;

enum Job {
    /// With the text before it.
    Part(Part, Extent),
    Legs(Arc<Lifted>, std::ops::Range<usize>),
}

/// Hears how a restoration goes.
pub(crate) trait Watcher: Sync {
    /// So many stored bytes have been read.
    fn reach(&self, position: u64);
    fn report(&self, fault: &Error);
}

/// How to turn parts back into text.
pub(crate) struct Restoration {
    pub(crate) threads: usize,
    pub(crate) range: Option<Range>,
    /// Whether to check, besides the checksums, all that an archive says about its text.
    pub(crate) verifies: bool,
}

impl Restoration {
    /// Writes all the text that can be had, reports any damage, and tells whether there was none.
    pub(crate) fn run(
        &self,
        reader: &mut Reader,
        watcher: &impl Watcher,
        write: &mut (dyn FnMut(&[u8]) -> io::Result<()> + Send),
    ) -> io::Result<bool> {
        // The buffer that was written last is filled next, while it is still in cache.
        let spares = Mutex::new(Vec::<Vec<u8>>::new());
        let spares = || lock(&spares);
        let mut outcome = Ok(true);
        in_order(
            self.threads,
            self.needed_parts(reader, |position| watcher.reach(position))
                .flat_map(|part| self.jobs(part)),
            || (),
            |(), job, outlet| {
                let emit = |text: &[u8]| {
                    let mut buffer = spares().pop().unwrap_or_default();
                    buffer.clear();
                    buffer.extend_from_slice(text);
                    let weight = buffer.capacity();
                    outlet.send(Ok(buffer), weight)
                };
                if let Err(fault) = job.and_then(|job| self.expand(job, emit)) {
                    let _ = outlet.send(Err(fault), 0);
                }
            },
            |text: Result<Vec<u8>>| {
                match text.map(|text| (write(&text), text)) {
                    Ok((Ok(()), buffer)) => spares().push(buffer),
                    Ok((Err(error), _)) => outcome = Err(error),
                    Err(fault) => {
                        watcher.report(&fault);
                        outcome = Ok(false);
                        if fault.ends_input() {
                            return ControlFlow::Break(());
                        }
                    }
                }
                if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            },
        );
        outcome
    }

    /// Writes the text on the calling thread, up to the first fault.
    pub(crate) fn run_here(&self, reader: &mut Reader, mut output: impl io::Write) -> Result<()> {
        for part in self.needed_parts(reader, drop) {
            let ((part, start), mut written) = (part?, Ok(()));
            let _ = self.expand(Job::Part(part, start), |text| {
                written = output.write_all(text);
                if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })?;
            written?;
        }
        Ok(output.flush()?)
    }

    /// The parts that hold some of the range, each with the text before it.
    fn needed_parts(
        &self,
        reader: &mut Reader,
        reach: impl Fn(u64) + Send,
    ) -> impl Iterator<Item = Result<(Part, Extent)>> + Send {
        let (range, mut end) = (self.range, Extent::default());
        iter::from_fn(move || {
            while range.is_none_or(|range| !range.ends_by(end)) {
                let part = reader.next()?;
                reach(reader.stored_position());
                let (Some(range), Ok(found)) = (range, &part) else {
                    return Some(part.map(|part| (part, end)));
                };
                let (start, extent) = match found {
                    Part::Frame(frame) => (frame.start(), Ok(frame.extent())),
                    Part::Decoded(block) => (end, block.extent(b'\n')),
                    Part::Unread(_) | Part::Trees(_) => {
                        unreachable!("only a search leaves text unread")
                    }
                };
                match extent {
                    Ok(extent) => end = start + extent,
                    Err(fault) => return Some(Err(fault)),
                }
                if range.starts_before(end, found) && !range.ends_by(start) {
                    return Some(part.map(|part| (part, start)));
                }
            }
            None
        })
    }

    fn jobs(&self, part: Result<(Part, Extent)>) -> Vec<Result<Job>> {
        let jobs = part.and_then(|(part, start)| {
            let is_divided = !self.verifies
                && self.range.is_none()
                && part.frame().is_some_and(|frame| frame.is_lifted());
            if !is_divided {
                return Ok(vec![Job::Part(part, start)]);
            }
            let lifted: Arc<Lifted> = match part.open()? {
                Content::Lifted(lifted) => lifted.into(),
                Content::Block(block) => return Ok(vec![Job::Part(Part::Decoded(block), start)]),
            };
            lifted.check_sections()?;
            let stretches = lifted.waypoints()?.stretches(STRETCH);
            Ok(stretches.into_iter().map(|legs| Job::Legs(lifted.clone(), legs)).collect())
        });
        jobs.map_or_else(|fault| vec![Err(fault)], |jobs| jobs.into_iter().map(Ok).collect())
    }

    fn expand(
        &self,
        job: Job,
        emit: impl FnMut(&[u8]) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        let (part, start) = match job {
            Job::Part(part, start) => (part, start),
            Job::Legs(lifted, legs) => return lifted.expand_legs(legs, emit),
        };
        let content = if self.verifies { part.verify()? } else { part.open()? };
        match self.range {
            Some(range) => range.cut(&content, start)?.expand(emit),
            None => content.expand(emit),
        }
    }
}
