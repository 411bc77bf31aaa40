//! What each instruction does.

use super::program::{Address, Slot, Step};
use super::{Backtracker, Frame, UNSET};
use crate::error::{Error, Result};
use crate::pattern::case::Case;
use crate::pattern::chars::look_holds;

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
                Step::Many(class) => self.many(line, here, at, class)?,
                Step::Few { class, most } => self.few(line, here, at, class, most)?,
                Step::Switch(table) => {
                    let to =
                        line.get(at).map_or(0, |&byte| program.switches[table][usize::from(byte)]);
                    address = to as Address;
                    (to != 0).then_some(at)
                }
                Step::Look(look) => look_holds(look, line, at).then_some(at),
                Step::Fork { first, second } => {
                    self.check_limits()?;
                    if self.work > self.memo_threshold && !self.is_first_visit(here, at) {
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
                Step::Fail => None,
                Step::Match => return Ok(Some(at)),
                Step::BackReference { group, case } => {
                    self.check_limits()?;
                    self.back_reference(line, at, group, case)
                }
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
    ) -> Result<Option<usize>> {
        self.check_limits()?;
        let class = &self.program.classes[class];
        // Runs after a recorded group rarely recur with the same group, so the memo would be a loss.
        let memoize = self.work > self.memo_threshold
            && self.slots[..self.program.group_slots].iter().all(|&slot| slot == UNSET);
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

    #[inline]
    fn few(
        &mut self,
        line: &[u8],
        address: Address,
        floor: usize,
        class: usize,
        most: usize,
    ) -> Result<Option<usize>> {
        self.check_limits()?;
        if self.work > self.memo_threshold && !self.is_first_visit(address, floor) {
            return Ok(None);
        }
        let class = &self.program.classes[class];
        let ends = std::iter::successors(Some(floor), |&at| class.take(line, at));
        let at = ends.take(most + 1).last().unwrap_or(floor);
        self.work += (at - floor) as u64;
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
        case: Option<Case>,
    ) -> Option<usize> {
        let mut wanted = line.get(self.slots[group]..self.slots[group + 1])?;
        let mut rest = &line[at..];
        let Some(case) = case else {
            let differs = wanted.first().is_some_and(|first| rest.first() != Some(first));
            self.work += if differs { 0 } else { wanted.len() as u64 / 16 };
            return (!differs && rest.starts_with(wanted)).then_some(at + wanted.len());
        };
        let encoding = self.program.encoding;
        while !wanted.is_empty() {
            self.work += 1;
            let (wanted_len, rest_len) = match (encoding.decode(wanted), encoding.decode(rest)) {
                (Some((a, a_len)), Some((b, b_len))) => {
                    (case.upper(a) == case.upper(b)).then_some((a_len, b_len))?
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

    fn is_first_visit(&mut self, address: Address, at: usize) -> bool {
        let groups = &self.slots[..self.program.group_slots];
        self.work += MEMO_COST + 8 * groups.len() as u64;
        self.memo.is_first_visit(address, at, groups, at == self.search_start)
    }

    #[inline]
    fn check_limits(&self) -> Result<()> {
        if self.work > self.work_limit {
            Err(Error::pattern_too_costly())
        } else if self.stack.len() > MAX_PENDING {
            Err(Error::too_many_choices())
        } else {
            Ok(())
        }
    }
}
