//! For a pattern without a DFA: bounds on what a hole does to the NFA, from its shape alone.
//!
//! With each hole doing all that some text of its shape can, every matching line matches. With each
//! doing only what all those texts can, only matching lines do. No column is read for either. The
//! lines on which the two disagree are shown to the matcher.

use crate::engine::cell::Element;
use crate::engine::monoid::{Bound, Exhausted, Monoid};
use crate::format::slp::lifted::{Run, Shape};

pub(super) struct ShapeBound<'m> {
    monoid: &'m mut Monoid,
    bound: Bound,
    /// Whether, so far, all the texts of each shape do the same.
    pub(super) is_exact: bool,
}

impl<'m> ShapeBound<'m> {
    pub(super) fn new(monoid: &'m mut Monoid, bound: Bound) -> Self {
        Self { monoid, bound, is_exact: true }
    }

    pub(super) fn of_shape(&mut self, shape: &Shape) -> Result<Element, Exhausted> {
        // The empty text has no element, so it is kept apart.
        let (mut so_far, mut may_be_empty) = (None, true);
        for run in &shape.0 {
            let own = self.of_run(run)?;
            let joined = so_far.map(|before| self.monoid.product(before, own)).transpose()?;
            let skipped = so_far.filter(|_| run.least == 0);
            let ways = [joined.map(|joined| joined.0), may_be_empty.then_some(own), skipped];
            so_far = Some(self.combine(ways.into_iter().flatten().collect())?);
            may_be_empty &= run.least == 0;
        }
        so_far.ok_or(Exhausted)
    }

    /// For the texts of `run` that are not empty.
    fn of_run(&mut self, run: &Run) -> Result<Element, Exhausted> {
        let one = self.combine(run.bytes.iter().map(|byte| self.monoid.of_byte(byte)).collect())?;
        let mut all = one;
        for len in 1..run.most {
            let mut longer = self.monoid.product(all, one)?.0;
            if len >= run.least {
                longer = self.combine(vec![all, longer])?;
            }
            if std::mem::replace(&mut all, longer) == longer {
                break;
            }
        }
        Ok(all)
    }

    fn combine(&mut self, mut elements: Vec<Element>) -> Result<Element, Exhausted> {
        elements.sort_unstable();
        elements.dedup();
        if let [only] = elements[..] {
            return Ok(only);
        }
        self.is_exact = false;
        self.monoid.bound(&elements, self.bound)
    }
}
