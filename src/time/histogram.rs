//! How many lines lie in each step of time.

use std::collections::BTreeMap;

use jiff::civil::DateTime;

use super::stamp::clock_of;
use super::steps::Step;
use crate::error::{Error, Result};

const MAX_ROWS: i64 = 1_000_000;

/// Counts of lines, in the order of the text.
pub(crate) struct StepCounts {
    pub(crate) step: Step,
    /// Lines with no timestamp at or before them.
    pub(crate) undated: u64,
    /// The start of a step, and so many lines in a row that lie in it.
    runs: Vec<(i64, u64)>,
}

impl StepCounts {
    pub(crate) fn new(step: Step) -> Self {
        Self { step, undated: 0, runs: Vec::new() }
    }

    #[inline]
    pub(crate) fn add(&mut self, time: Option<i64>, lines: u64) {
        match (time, self.runs.last_mut()) {
            (None, _) => self.undated += lines,
            (Some(time), Some((start, count)))
                if (*start..*start + self.step.seconds()).contains(&time) =>
            {
                *count += lines;
            }
            (Some(time), _) => self.runs.push((self.step.start_of(time), lines)),
        }
    }

    /// Keeps only the first so many `lines`.
    pub(crate) fn truncate(&mut self, mut lines: u64) {
        for count in
            [&mut self.undated].into_iter().chain(self.runs.iter_mut().map(|run| &mut run.1))
        {
            *count = lines.min(*count);
            lines -= *count;
        }
        self.runs.retain(|run| run.1 > 0);
    }

    pub(crate) fn memory(&self) -> usize {
        size_of_val(&self.runs[..])
    }
}

pub(crate) struct Histogram {
    step: Step,
    /// By the start of each step that has lines.
    counts: BTreeMap<i64, u64>,
}

impl Histogram {
    pub(crate) fn new(step: Step) -> Self {
        Self { step, counts: BTreeMap::new() }
    }

    /// Whatever lines are yet to come, the final step is a multiple of this.
    pub(crate) fn step(&self) -> Step {
        self.step
    }

    /// Adds the lines that have a time.
    pub(crate) fn merge(&mut self, part: &StepCounts) -> Result<()> {
        let times = part.runs.iter().map(|run| run.0).chain(self.range().into_iter().flatten());
        let Some((earliest, latest)) = times.clone().min().zip(times.max()) else { return Ok(()) };
        let longer = if part.step.seconds() > self.step.seconds() { part.step } else { self.step };
        let step = longer.reaching([earliest, latest]);
        if step.rows([earliest, latest]) > MAX_ROWS {
            return Err(Error::overfull(
                "the histogram would have over 1,000,000 rows; take a longer step, or --since and --until",
            ));
        }
        let is_regrouped = std::mem::replace(&mut self.step, step) != step;
        let earlier = if is_regrouped { std::mem::take(&mut self.counts) } else { BTreeMap::new() };
        for (time, lines) in earlier.into_iter().chain(part.runs.iter().copied()) {
            *self.counts.entry(step.start_of(time)).or_default() += lines;
        }
        Ok(())
    }

    fn range(&self) -> Option<[i64; 2]> {
        Some([*self.counts.first_key_value()?.0, *self.counts.last_key_value()?.0])
    }

    /// Each step from the first that has lines to the last, with its start.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (DateTime, u64)> + Clone {
        let [first, last] = self.range().unwrap_or([1, 0]);
        let starts = (first..=last).step_by(self.step.seconds() as usize);
        starts.map(|start| (clock_of(start), self.counts.get(&start).copied().unwrap_or(0)))
    }
}
