//! Places in the skeleton's sequence at which reading can begin.
//!
//! Each tells how much text comes before it, and how many values of each column. The stretch from
//! one to the next is a *leg*.

use std::ops::Range;

use super::entropy::{self, EntropyCoder};
use super::malformed;
use crate::error::Result;
use crate::format::slp::fields::{Fields, MAX_NUMBER_LEN, put_number, put_string};
use crate::grammar::Extent;

pub(super) const MAX_WAYPOINTS: usize = 4096;

/// A waypoint's first three numbers. A rank for each column follows.
pub(super) const POSITION: usize = 0;
pub(super) const BYTES: usize = 1;
pub(super) const LINES: usize = 2;
pub(super) const RANKS: usize = 3;

/// All the waypoints of a block, from the one at its start to the one at its end.
pub(crate) struct Waypoints {
    numbers: Vec<u32>,
    width: usize,
}

impl Waypoints {
    /// `end` is the last waypoint, which is not stored.
    pub(super) fn read(input: &mut Fields, end: &[u32]) -> Result<Self> {
        let (count, width, mut bytes) = (input.count_up_to(MAX_WAYPOINTS)?, end.len(), Vec::new());
        if count > 0 {
            entropy::read(input, count * width * MAX_NUMBER_LEN, &mut bytes)?;
        }
        let (mut numbers, mut steps) = (vec![0; (count + 1) * width], Fields::new(&bytes));
        for (part, &total) in end.iter().enumerate() {
            let mut sum = 0;
            for waypoint in 1..=count {
                let step = steps.count_up_to((total - sum) as usize);
                sum += step.map_err(|_| malformed("a waypoint"))? as u32;
                numbers[waypoint * width + part] = sum;
            }
        }
        numbers.extend_from_slice(end);
        steps.expect_end().map(|()| Self { numbers, width })
    }

    /// Writes those between the start and the end.
    pub(super) fn write(inner: &[Vec<u32>], coder: &mut EntropyCoder) -> Result<Vec<u8>> {
        let (mut out, mut steps) = (Vec::new(), Vec::new());
        put_number(&mut out, inner.len() as u64);
        let Some(first) = inner.first() else { return Ok(out) };
        for part in 0..first.len() {
            let mut previous = 0;
            for waypoint in inner {
                put_number(&mut steps, (waypoint[part] - previous).into());
                previous = waypoint[part];
            }
        }
        put_string(&mut out, &coder.frame(&steps)?);
        Ok(out)
    }

    pub(crate) fn leg_count(&self) -> usize {
        self.numbers.len() / self.width - 1
    }

    /// The last leg that starts before newline number `line`, or else the first.
    pub(crate) fn leg_before(&self, line: u64) -> usize {
        let (mut leg, mut beyond) = (0, self.leg_count());
        while beyond - leg > 1 {
            let middle = leg.midpoint(beyond);
            *(if self.text_before(middle).lines < line { &mut leg } else { &mut beyond }) = middle;
        }
        leg
    }

    /// All the legs, in groups of about `len` bytes of text.
    pub(crate) fn stretches(&self, len: u64) -> Vec<Range<usize>> {
        let legs: Vec<usize> = (0..self.leg_count()).collect();
        let group = |leg: &usize| self.text_before(*leg).bytes / len;
        legs.chunk_by(|a, b| group(a) == group(b))
            .map(|legs| legs[0]..legs[0] + legs.len())
            .collect()
    }

    /// The part of the sequence that `leg` covers.
    pub(crate) fn positions(&self, leg: usize) -> Range<usize> {
        self.get(leg)[POSITION] as usize..self.get(leg + 1)[POSITION] as usize
    }

    /// The text before `leg`. The number of legs gives the whole text.
    pub(crate) fn text_before(&self, leg: usize) -> Extent {
        Extent { bytes: self.get(leg)[BYTES].into(), lines: self.get(leg)[LINES].into() }
    }

    /// For each column, its values before `leg`.
    pub(crate) fn ranks_before(&self, leg: usize) -> &[u32] {
        &self.get(leg)[RANKS..]
    }

    fn get(&self, waypoint: usize) -> &[u32] {
        &self.numbers[waypoint * self.width..][..self.width]
    }
}
