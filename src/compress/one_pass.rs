//! Pairing in a single pass: several times faster than RePair, but blind to repeats far apart.

use super::HASH_FACTOR;
use super::draft::Draft;
use crate::grammar::FIRST_RULE;

/// Few enough to stay in the cache. A pair that is only being counted gives way to a newer one.
const MAX_SLOTS: usize = 1 << 17;

/// The occurrence of a pair at which it gets a rule. The earlier ones stay as they are.
const MIN_COUNT: u32 = 4;

#[derive(Clone, Copy, Default)]
struct Slot {
    pair: [u32; 2],
    /// How often the pair has been seen or, from `FIRST_RULE` up, its rule.
    state: u32,
}

/// Shortens the sequence of `draft`, and adds rules until it has `max_rules`.
pub(super) fn run(draft: &mut Draft, max_rules: usize) {
    let Draft { rules, sequence } = draft;
    let mut slots = vec![Slot::default(); sequence.len().next_power_of_two().clamp(2, MAX_SLOTS)];
    let shift = u64::BITS - slots.len().ilog2();
    let mut len = 0;
    for index in 0..sequence.len() {
        let mut symbol = sequence[index];
        while len > 0 {
            let pair = [sequence[len - 1], symbol];
            let hash = (u64::from(pair[1]) << 32 | u64::from(pair[0])).wrapping_mul(HASH_FACTOR);
            let slot = &mut slots[(hash >> shift) as usize];
            let is_rule = slot.state >= FIRST_RULE as u32;
            let seen = u32::from(slot.pair == pair) * slot.state + 1;
            if seen < MIN_COUNT {
                *slot = std::hint::select_unpredictable(is_rule, *slot, Slot { pair, state: seen });
                break;
            }
            if !is_rule {
                if rules.len() >= max_rules {
                    break;
                }
                slot.state = (FIRST_RULE + rules.len()) as u32;
                rules.push(pair);
            }
            symbol = slot.state;
            len -= 1;
        }
        sequence[len] = symbol;
        len += 1;
    }
    sequence.truncate(len);
}
