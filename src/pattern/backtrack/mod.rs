//! The matcher of last resort. It knows all that automata do not: back-references, look-around,
//! glibc's word boundaries, and where the longest match ends.
//!
//! Once a line has proved hard it remembers the states that it has tried, which keeps regular
//! patterns linear. Other patterns get a fixed amount of work, and then an error.

mod memo;
mod program;

use std::ops::Range;

use regex_automata::util::prefilter::Prefilter;

use self::memo::Memo;
pub(super) use self::program::Program;
use self::program::{Address, CURRENT_CALL, FIRST_GROUP_SLOT, MATCH_START, Slot, Step};
use super::chars::{Encoding, look_holds, same_letter_in_unicode};
use crate::error::{Error, Result};

const UNSET: usize = usize::MAX;
/// The steps allowed on one line: so many, and so many more for each byte.
const WORK_LIMIT: (u64, u64) = (400_000_000, 200);
/// The steps after which the memo is worth its cost, in the same form.
const MEMO_THRESHOLD: (u64, u64) = (2_000, 16);
/// What a look-up in the memo counts for, in steps.
const MEMO_COST: u64 = 16;
/// The most choices and saved values that may be pending, at 32 bytes each.
const MAX_PENDING: usize = 1 << 23;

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

    /// Follows first choices until a step fails or the match ends.
    #[inline]
    fn advance(
        &mut self,
        line: &[u8],
        mut address: Address,
        mut at: usize,
    ) -> Result<Option<usize>> {
        let program = self.program;
        loop {
            self.work += 1;
            let here = address;
            address += 1;
            // Each arm gives the position after its step, or `None` if the step fails.
            let moved = match program.steps[here] {
                Step::Byte(byte) => (line.get(at) == Some(&byte)).then_some(at + 1),
                Step::One(class) => program.classes[class].take(line, at),
                Step::Many { class, memoize } => self.many(line, here, at, class, memoize)?,
                Step::Look(look) => look_holds(look, line, at).then_some(at),
                Step::Fork { first, second, memoize } => {
                    self.check_limits()?;
                    if memoize && self.work > self.memo_threshold && !self.is_first_visit(here, at)
                    {
                        return Ok(None);
                    }
                    if !program.rules_out(second, line, at) {
                        self.stack.push(Frame::Resume { address: second, at });
                    }
                    address = first;
                    continue;
                }
                Step::Jump(to) => {
                    address = to;
                    continue;
                }
                Step::LeaveIfEmpty { began, to } => {
                    address = if self.slots[began] == at { to } else { address };
                    continue;
                }
                Step::Call { group, entry } => {
                    self.call(group, address)?;
                    address = entry;
                    continue;
                }
                Step::Return(group) => {
                    address = self.finish_call(group).unwrap_or(address);
                    continue;
                }
                Step::Fail => None,
                Step::Match => return Ok(Some(at)),
                Step::RestorePosition(slot) => Some(self.slots[slot]),
                Step::BackReference { group, ignore_case } => {
                    self.check_limits()?;
                    self.back_reference(line, at, group, ignore_case)
                }
                Step::Captured(group) => (self.slots[group] != UNSET).then_some(at),
                Step::Back(count) => (0..count).try_fold(at, |at, _| {
                    self.work += 1;
                    Some(at - program.encoding.decode_last(&line[..at])?.1)
                }),
                Step::SearchStart => (at == self.search_start).then_some(at),
                Step::SavePosition(slot) => {
                    self.set(slot, at);
                    continue;
                }
                Step::CloseGroup(group) => {
                    self.set(group, self.slots[group + 2]);
                    self.set(group + 1, at);
                    self.set(group + 2, UNSET);
                    continue;
                }
                Step::Mark(slot) => {
                    self.set(slot, self.stack.len() + 1);
                    continue;
                }
                Step::Cut(slot) => {
                    self.cut(self.slots[slot]);
                    continue;
                }
                Step::Skip => {
                    self.stack.push(Frame::SkipTo(at));
                    continue;
                }
            };
            let Some(moved) = moved else { return Ok(None) };
            at = moved;
        }
    }

    #[inline]
    fn many(
        &mut self,
        line: &[u8],
        address: Address,
        floor: usize,
        class: usize,
        memoize: bool,
    ) -> Result<Option<usize>> {
        self.check_limits()?;
        let class = &self.program.classes[class];
        // Runs after a recorded group rarely recur with the same group, so the memo would be a loss.
        let memoize = memoize
            && self.work > self.memo_threshold
            && self.slots[self.program.group_slots.clone()].iter().all(|&slot| slot == UNSET);
        if memoize && !self.is_first_visit(address, floor) {
            return Ok(None);
        }
        let mut at = floor;
        while let Some(next) = class.take(line, at)
            && (!memoize || self.is_first_visit(address, next))
        {
            at = next;
        }
        self.work += (at - floor) as u64;
        if self.program.leading_run == Some(address) {
            self.next_start = self.next_start.max(at);
        }
        if at > floor {
            self.stack.push(Frame::GiveBack { address: address + 1, at, floor });
        }
        Ok(Some(at))
    }

    fn back_reference(
        &mut self,
        line: &[u8],
        at: usize,
        group: Slot,
        ignore_case: bool,
    ) -> Option<usize> {
        let mut wanted = line.get(self.slots[group]..self.slots[group + 1])?;
        let mut rest = &line[at..];
        if !ignore_case {
            let differs = wanted.first().is_some_and(|first| rest.first() != Some(first));
            self.work += if differs { 0 } else { wanted.len() as u64 / 16 };
            return (!differs && rest.starts_with(wanted)).then_some(at + wanted.len());
        }
        let Program { encoding, perl, .. } = *self.program;
        while !wanted.is_empty() {
            self.work += 1;
            let (wanted_len, rest_len) = match (encoding.decode(wanted), encoding.decode(rest)) {
                (Some((a, a_len)), Some((b, b_len))) => {
                    let same = if perl && encoding == Encoding::Utf8 {
                        same_letter_in_unicode(a, b)
                    } else {
                        encoding.upper(a) == encoding.upper(b)
                    };
                    same.then_some((a_len, b_len))?
                }
                _ => (wanted.first() == rest.first()).then_some((1, 1))?,
            };
            (wanted, rest) = (&wanted[wanted_len..], &rest[rest_len..]);
        }
        Some(line.len() - rest.len())
    }

    fn set(&mut self, slot: Slot, value: usize) {
        let value = std::mem::replace(&mut self.slots[slot], value);
        self.stack.push(Frame::Restore { slot, value });
    }

    /// Drops the choices above `height`, and keeps what must still be undone.
    fn cut(&mut self, height: usize) {
        self.work += (self.stack.len() - height) as u64;
        let is_choice =
            |frame: &mut Frame| !matches!(frame, Frame::Restore { .. } | Frame::Uncall(_));
        self.stack.extract_if(height.., is_choice).for_each(drop);
    }

    fn call(&mut self, group: usize, return_to: Address) -> Result<()> {
        self.work += self.slots.len() as u64;
        let record = self.calls.len();
        self.stack.push(Frame::Uncall(record));
        self.calls.extend([group, return_to]);
        self.calls.extend_from_slice(&self.slots[CURRENT_CALL..]);
        self.set(CURRENT_CALL, record);
        self.check_limits()
    }

    /// If the innermost call is to `group`, gives the caller its slots back and returns its address.
    fn finish_call(&mut self, group: usize) -> Option<Address> {
        let record = self.slots[CURRENT_CALL];
        self.calls.get(record).filter(|&&called| called == group)?;
        for slot in CURRENT_CALL..self.slots.len() {
            let saved = self.calls[record + 2 + slot - CURRENT_CALL];
            if saved != self.slots[slot] {
                self.set(slot, saved);
            }
        }
        Some(self.calls[record + 1])
    }

    fn is_first_visit(&mut self, address: Address, at: usize) -> bool {
        let groups = &self.slots[FIRST_GROUP_SLOT..self.program.group_slots.end];
        self.work += MEMO_COST + 8 * groups.len() as u64;
        self.memo.is_first_visit(address, at, groups, at == self.search_start)
    }

    #[inline]
    fn check_limits(&self) -> Result<()> {
        if self.work > self.work_limit {
            Err(Error::refused(
                "exceeded the backtracking limit: the pattern is too costly on a line",
            ))
        } else if self.stack.len().max(self.calls.len()) > MAX_PENDING {
            Err(Error::refused(
                "exceeded the backtracking memory limit: a line is too long for the pattern",
            ))
        } else {
            Ok(())
        }
    }
}
