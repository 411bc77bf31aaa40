//! The matcher of last resort. It knows all that automata do not: back-references, look-around,
//! glibc's word boundaries, and where the longest match ends.
//!
//! Once a line has proved hard it remembers the states that it has tried, which keeps regular
//! patterns linear. Other patterns get a fixed amount of work, and then an error.

mod compile;
mod memo;
mod program;
mod steps;

use std::ops::Range;

use regex_automata::util::prefilter::Prefilter;

use self::memo::Memo;
pub(super) use self::program::Program;
use self::program::{Address, MATCH_START, Slot, Step};
use crate::error::Result;

const UNSET: usize = usize::MAX;
/// The steps allowed on one line: so many, and so many more for each byte.
const WORK_LIMIT: (u64, u64) = (400_000_000, 200);
/// The steps after which the memo is worth its cost, in the same form.
const MEMO_THRESHOLD: (u64, u64) = (2_000, 16);

/// Something to try or to undo when a step fails.
enum Frame {
    Resume {
        address: Address,
        at: usize,
    },
    /// Resumes at each character boundary in turn, from before `at` down to `floor`.
    GiveBack {
        address: Address,
        at: usize,
        floor: usize,
    },
    Restore {
        slot: Slot,
        value: usize,
    },
    /// Drops the call records from this index on.
    Uncall(usize),
    SkipTo(usize),
}

/// The state of searches in one line.
pub(super) struct Backtracker<'a> {
    program: &'a Program,
    /// Finds the places where a match can start, faster than the program's first bytes do.
    starts: Option<&'a Prefilter>,
    stack: Vec<Frame>,
    slots: Vec<usize>,
    /// For each call: its group, the address to return to, and the caller's slots.
    calls: Vec<usize>,
    memo: Memo,
    work: u64,
    memo_threshold: u64,
    work_limit: u64,
    search_start: usize,
    /// No match starts before this.
    next_start: usize,
}

impl<'a> Backtracker<'a> {
    pub(super) fn new(program: &'a Program, starts: Option<&'a Prefilter>) -> Self {
        Self {
            program,
            starts,
            stack: Vec::new(),
            slots: vec![UNSET; program.slot_count],
            calls: Vec::new(),
            memo: Memo::default(),
            work: 0,
            memo_threshold: 0,
            work_limit: 0,
            search_start: 0,
            next_start: 0,
        }
    }

    /// Forgets earlier searches. Those that follow must be in this line, and must each start at or
    /// after the end of the previous match.
    pub(super) fn begin(&mut self, line: &[u8]) {
        let scaled = |(base, per_byte): (u64, u64)| base + per_byte * line.len() as u64;
        self.memo.reset();
        self.work = 0;
        self.memo_threshold = scaled(MEMO_THRESHOLD);
        self.work_limit = if self.program.linear { u64::MAX } else { scaled(WORK_LIMIT) };
    }

    pub(super) fn is_match(&mut self, line: &[u8]) -> Result<bool> {
        self.begin(line);
        Ok(self.search(line, 0, true)?.is_some())
    }

    /// The leftmost match at or after `from`: Perl's first or POSIX's longest.
    pub(super) fn find(&mut self, line: &[u8], from: usize) -> Result<Option<Range<usize>>> {
        self.search(line, from, self.program.perl)
    }

    /// The ends of all matches that start at `start`, with no regard to `-w` or `-x`, in order.
    pub(super) fn all_ends(
        &mut self,
        line: &[u8],
        start: usize,
        ends: &mut Vec<usize>,
    ) -> Result<()> {
        self.begin(line);
        ends.clear();
        self.explore(line, start, |found| {
            ends.push(found.end);
            0
        })?;
        ends.sort_unstable();
        Ok(())
    }

    fn search(
        &mut self,
        line: &[u8],
        from: usize,
        take_first: bool,
    ) -> Result<Option<Range<usize>>> {
        let program = self.program;
        (self.search_start, self.next_start) = (from, from);
        while let Some(start) = self.candidate(line) {
            self.next_start = start + 1;
            if !program.may_start(line, start, start == from) {
                continue;
            }
            self.memo.prune_before(start);
            let mut best: Option<Range<usize>> = None;
            self.explore(line, start, |found| {
                if best.as_ref().is_none_or(|best| found.end > best.end)
                    && program.may_end(line, found.end)
                {
                    best = Some(found);
                }
                best.as_ref().map_or(0, |best| if take_first { usize::MAX } else { best.end + 1 })
            })?;
            if best.is_some() {
                return Ok(best);
            }
        }
        Ok(None)
    }

    /// The next place where a match may start.
    #[inline]
    fn candidate(&self, line: &[u8]) -> Option<usize> {
        let (from, rest) = (self.next_start, line.get(self.next_start..)?);
        match (self.starts, &self.program.first_bytes) {
            (Some(starts), _) => Some(starts.find(line, (from..line.len()).into())?.start),
            (_, Some(first)) => {
                Some(from + rest.iter().position(|&byte| first[usize::from(byte)])?)
            }
            _ => Some(from),
        }
    }

    /// Offers the matches that start at `start`, in Perl's order. `offer` answers with the least
    /// end that is still of interest.
    fn explore(
        &mut self,
        line: &[u8],
        start: usize,
        mut offer: impl FnMut(Range<usize>) -> usize,
    ) -> Result<()> {
        self.stack.clear();
        self.calls.clear();
        self.slots[..self.program.group_slots.end].fill(UNSET);
        self.slots[MATCH_START] = start;
        let (mut next, mut least_end) = (Some((0, start)), 0);
        while let Some((address, at)) = next {
            if let Some(end) = self.advance(line, address, at)? {
                least_end = offer(self.slots[MATCH_START]..end);
            }
            next = if least_end > line.len() { None } else { self.go_back(line, least_end) };
        }
        Ok(())
    }

    /// Undoes everything since the last open choice that could reach `least_end`, and takes it.
    #[inline]
    fn go_back(&mut self, line: &[u8], least_end: usize) -> Option<(Address, usize)> {
        loop {
            match self.stack.pop()? {
                Frame::Resume { address, at } | Frame::GiveBack { address, at, .. }
                    if at < least_end && least_end - at > self.program.reach[address] => {}
                Frame::Resume { address, at } => return Some((address, at)),
                Frame::GiveBack { address, at, floor } => {
                    let found = match self.program.steps[address] {
                        Step::Byte(byte) if byte.is_ascii() => {
                            memchr::memrchr(byte, &line[floor..at]).map(|offset| floor + offset)
                        }
                        _ => (floor..at)
                            .rfind(|&at| !self.program.encoding.splits_character(line, at)),
                    };
                    let Some(at) = found else { continue };
                    if at > floor {
                        self.stack.push(Frame::GiveBack { address, at, floor });
                    }
                    return Some((address, at));
                }
                Frame::Restore { slot, value } => self.slots[slot] = value,
                Frame::Uncall(len) => self.calls.truncate(len),
                Frame::SkipTo(at) => {
                    self.next_start = self.next_start.max(at);
                    return None;
                }
            }
        }
    }
}
