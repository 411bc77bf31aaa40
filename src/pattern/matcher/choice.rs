//! Chooses, batch by batch, between sweeping and skipping. Skipping jumps to required strings, and
//! from a match to the end of its line, but is slower at the bytes that it reads.
//!
//! Costs are counted, not timed, in units of one swept byte.

/// For each stop at a required string, and each start of the automaton.
pub(super) const COST_OF_STOP: usize = 30;
/// For each byte that the automaton reads.
pub(super) const COST_OF_BYTE: usize = 2;
/// For each transition that a sweep has to work out.
pub(super) const COST_OF_TRANSITION: usize = 300;
/// The way that seems dearer gets one batch in this many, in case things have changed.
const TRIAL_PERIOD: usize = 16;
/// Costs are compared for this many bytes.
const SCALE: usize = 256;

#[derive(Default)]
pub(super) struct Choice {
    /// What the current batch has cost so far.
    pub(super) cost: usize,
    batch_len: usize,
    batches: usize,
    sweeping: bool,
    skip_rate: usize,
    sweep_rate: usize,
}

impl Choice {
    /// Ends the previous batch, and tells whether to sweep the next.
    pub(super) fn should_sweep(&mut self, batch_len: usize) -> bool {
        let rate = std::mem::take(&mut self.cost).saturating_mul(SCALE) / self.batch_len.max(SCALE);
        if self.sweeping {
            self.sweep_rate = SCALE + rate;
        } else {
            self.skip_rate = rate;
        }
        (self.batch_len, self.batches) = (batch_len, self.batches + 1);
        let is_trial = self.batches.is_multiple_of(TRIAL_PERIOD);
        self.sweeping = self.skip_rate > SCALE && (self.sweep_rate < self.skip_rate) != is_trial;
        self.sweeping
    }
}
