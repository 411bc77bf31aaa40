//! What each instruction does.

use super::program::{Address, CURRENT_CALL, FIRST_GROUP_SLOT, Program, Slot, Step};
use super::{Backtracker, Frame, UNSET};
use crate::error::{Error, Result};
use crate::pattern::chars::{Encoding, look_holds, same_letter_in_unicode};

/// What a look-up in the memo counts for, in steps.
const MEMO_COST: u64 = 16;
/// The most choices and saved values that may be pending, at 32 bytes each.
const MAX_PENDING: usize = 1 << 23;

impl Backtracker<'_> {
    /// Follows first choices until a step fails or the match ends.
    #[inline]
    pub(super) fn advance(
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
