//! The matcher of last resort. It knows what automata do not: back-references, and glibc's word
//! boundaries.
//!
//! Once a line has proved hard it remembers the states that it has tried, which keeps regular
//! patterns linear. Other patterns get a fixed amount of work, and then an error.

mod compile;
mod memo;
mod program;
mod steps;

use self::memo::Memo;
pub(super) use self::program::Program;
use self::program::{Address, Slot, Step};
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
}

/// The state of searches in one line.
pub(super) struct Backtracker<'a> {
    program: &'a Program,
    stack: Vec<Frame>,
    slots: Vec<usize>,
    memo: Memo,
    work: u64,
    memo_threshold: u64,
    work_limit: u64,
    search_start: usize,
    next_start: usize,
}

/// What came of the tries from one place, besides their matches.
pub(super) struct Explored {
    pub(super) steps: usize,
    /// If there was no match, none starts before this either.
    pub(super) next_start: usize,
}

impl<'a> Backtracker<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        Self {
            program,
            stack: Vec::new(),
            slots: vec![UNSET; program.slot_count],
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
        // With the memo, a regular pattern takes at most its own size in steps for each byte.
        self.work_limit = if self.program.group_slots == 0 { u64::MAX } else { scaled(WORK_LIMIT) };
    }

    /// Offers the ends of the matches that start at `start`, in a search that began at
    /// `search_start`. `offer` answers with the least end that is still of interest.
    pub(super) fn explore(
        &mut self,
        line: &[u8],
        start: usize,
        search_start: usize,
        mut offer: impl FnMut(usize) -> usize,
    ) -> Result<Explored> {
        let work_before = self.work;
        (self.search_start, self.next_start) = (search_start, start);
        self.memo.prune_before(start);
        self.stack.clear();
        self.slots[..self.program.group_slots].fill(UNSET);
        let (mut next, mut least_end) = (Some((0, start)), 0);
        while let Some((address, at)) = next {
            if let Some(end) = self.advance(line, address, at)? {
                least_end = offer(end);
            }
            next = if least_end > line.len() { None } else { self.go_back(line, least_end) };
        }
        Ok(Explored { steps: (self.work - work_before) as usize, next_start: self.next_start })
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
            }
        }
    }
}
