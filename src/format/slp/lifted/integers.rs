//! Reads a stream of integers: a column's numbers, or its references into a dictionary.
//!
//! What a page stores for each integer is a *code*, from which [`Model`] gives the integer.

use std::ops::RangeInclusive;

use strength_reduce::StrengthReducedU64;

use super::bins::{BinTable, Bins};
use super::sections::{Body, Paging, Section, Stream};
use super::{entropy, malformed};
use crate::error::Result;
use crate::format::slp::fields::{Fields, MAX_NUMBER_LEN};
use crate::system::with_best_instructions;

/// What a code means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Model {
    /// The integer itself.
    Plain = 0,
    /// Its difference from the one a page's `lag` places back.
    Differences = 1,
    /// 0 is the next unused integer, up to a page's length is a distance back to an equal one, and
    /// the rest are the integers from 0 up.
    Repeats = 2,
}

/// Another column whose numbers, rank by rank, predict this one's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Base {
    pub(crate) column: usize,
    /// Its numbers are divided by this first, for a time that is given again in a coarser unit.
    pub(crate) divisor: u64,
    /// It is added to the codes and not to the integers, as for a running total.
    pub(crate) is_summed: bool,
}

/// The ways to store a page's codes.
pub(super) const BINNED: u8 = 0;
pub(super) const MATCHED: u8 = 1;

struct Page {
    section: Section,
    bounds: RangeInclusive<u64>,
    /// What stands in for the integers before the page, or its first unused integer.
    seed: u64,
    lag: usize,
}

/// A stream whose head has been read.
pub(crate) struct Integers<'b> {
    body: &'b Body,
    model: Model,
    paging: Paging,
    bins: Box<BinTable>,
    pages: Vec<Page>,
    base: Option<(Base, Box<Integers<'b>>, Vec<u64>)>,
    scratch: Vec<u8>,
}

impl<'b> Integers<'b> {
    /// Opens a stream of `count` integers below `limit`.
    pub(super) fn open(body: &'b Body, stream: Stream, count: usize, limit: u64) -> Result<Self> {
        body.read(stream.head, |input| {
            let models = [Model::Plain, Model::Differences, Model::Repeats];
            let model = models[input.count_up_to(models.len() - 1)?];
            let paging = Paging::read(input, count)?;
            let bins = BinTable::new(&Bins::read(input)?);
            let (mut pages, mut space, mut min) = (Vec::new(), stream.pages, 0u64);
            for _ in 0..paging.page_count() {
                let section = space.take_section(input)?;
                min = min.wrapping_add_signed(input.signed()?);
                let max = min.checked_add(input.number()?).filter(|&max| max < limit);
                let bounds = min..=max.ok_or_else(|| malformed("a page's range"))?;
                let seed = if model == Model::Plain { 0 } else { input.signed()? };
                let lag = if model == Model::Differences { input.count()? } else { 1 };
                if lag == 0 {
                    return Err(malformed("a page's lag"));
                }
                pages.push(Page { section, bounds, seed: min.wrapping_add_signed(seed), lag });
            }
            if space.len() > 0 {
                return Err(malformed("a list of pages"));
            }
            Ok(Self { body, model, paging, bins, pages, base: None, scratch: Vec::new() })
        })
    }

    pub(super) fn with_base(mut self, base: Base, numbers: Self) -> Result<Self> {
        if numbers.paging != self.paging {
            return Err(self.body.fault("a column's pages differ from those of its base"));
        }
        self.base = Some((base, Box::new(numbers), Vec::new()));
        Ok(self)
    }

    pub(crate) fn paging(&self) -> Paging {
        self.paging
    }

    /// The least and greatest integer on `page`, known without reading it.
    pub(crate) fn bounds(&self, page: usize) -> RangeInclusive<u64> {
        self.pages[page].bounds.clone()
    }

    pub(super) fn check_pages(&self) -> Result<()> {
        self.pages.iter().try_for_each(|page| self.body.check(page.section).map(drop))
    }

    /// Puts the integers of a page in place of `out`'s contents. They are within its bounds.
    pub(crate) fn read(&mut self, page: usize, out: &mut Vec<u64>) -> Result<()> {
        if let Some((base, stream, numbers)) = &mut self.base {
            stream.read(page, numbers)?;
            if base.divisor > 1 {
                let divisor = StrengthReducedU64::new(base.divisor);
                numbers.iter_mut().for_each(|number| *number = *number / divisor);
            }
        }
        out.resize(self.paging.ranks(page).len(), 0);
        self.body.read(self.pages[page].section, |input| {
            with_best_instructions(
                #[inline(always)]
                || self.decode(page, input, out),
            )
        })
    }

    /// Gives each integer of a page the label of the one of `ranges` that holds it, if that can be
    /// done without decoding most of them, and tells whether it could.
    ///
    /// `ranges` are their first integers in order, with labels below 255. The first reaches down to
    /// 0.
    pub(crate) fn label(
        &mut self,
        page: usize,
        ranges: &[(u64, u8)],
        labels: &mut [u8],
    ) -> Result<bool> {
        if self.model != Model::Plain || self.base.is_some() || !self.bins.suits_labels() {
            return Ok(false);
        }
        self.body.read(self.pages[page].section, |input| {
            if input.byte()? != BINNED {
                input.take_rest();
                return Ok(false);
            }
            self.read_tokens(input, labels.len())?;
            with_best_instructions(
                #[inline(always)]
                || self.bins.label(&self.scratch, input.take_rest(), ranges, labels),
            );
            Ok(true)
        })
    }

    /// Leaves `count` tokens in the scratch buffer.
    fn read_tokens(&mut self, input: &mut Fields, count: usize) -> Result<()> {
        if self.bins.needs_tokens() {
            entropy::read(input, count, &mut self.scratch)?;
        } else {
            self.scratch.clear();
            self.scratch.resize(count, 0);
        }
        if self.scratch.len() == count { Ok(()) } else { Err(malformed("a page")) }
    }

    #[inline(always)]
    fn decode(&mut self, page: usize, input: &mut Fields, out: &mut [u64]) -> Result<()> {
        let Page { seed, lag, ref bounds, .. } = self.pages[page];
        let (min, span) = (*bounds.start(), bounds.end() - bounds.start());
        let is_summed = self.base.as_ref().is_some_and(|(base, ..)| base.is_summed);
        if self.model == Model::Differences && lag == 1 && !is_summed {
            // The commonest model is undone in the same pass.
            let mut sum = seed;
            self.read_codes(input, out, |code| {
                sum = sum.wrapping_add(code);
                sum
            })?;
        } else {
            self.read_codes(input, out, |code| code)?;
            if is_summed {
                self.add_base(out);
            }
            match self.model {
                Model::Plain => {}
                Model::Differences => add_earlier(out, lag, seed),
                Model::Repeats => resolve_repeats(out, self.paging.page_len() as u64, seed),
            }
        }
        if !is_summed {
            self.add_base(out);
        }
        let strays = out.iter().fold(0, |all, &n| all | u64::from(n.wrapping_sub(min) > span));
        if strays == 0 { Ok(()) } else { Err(malformed("a page's range")) }
    }

    #[inline(always)]
    fn add_base(&self, out: &mut [u64]) {
        if let Some((_, _, numbers)) = &self.base {
            out.iter_mut().zip(numbers).for_each(|(slot, &base)| *slot = slot.wrapping_add(base));
        }
    }

    #[inline(always)]
    fn read_codes(
        &mut self,
        input: &mut Fields,
        out: &mut [u64],
        mut finish: impl FnMut(u64) -> u64,
    ) -> Result<()> {
        match input.byte()? {
            BINNED => {
                self.read_tokens(input, out.len())?;
                self.bins.decode(&self.scratch, input.take_rest(), out, finish)
            }
            MATCHED => {
                entropy::read(input, MAX_NUMBER_LEN * out.len(), &mut self.scratch)?;
                let mut codes = Fields::new(&self.scratch);
                for slot in out {
                    *slot = finish(codes.signed()? as u64);
                }
                codes.expect_end()
            }
            _ => Err(malformed("a page")),
        }
    }
}

#[inline(always)]
fn add_earlier(codes: &mut [u64], lag: usize, seed: u64) {
    codes.iter_mut().take(lag).for_each(|code| *code = code.wrapping_add(seed));
    for at in lag..codes.len() {
        codes[at] = codes[at].wrapping_add(codes[at - lag]);
    }
}

/// A distance that reaches back past the page's start gives an integer that is out of all bounds.
#[inline(always)]
fn resolve_repeats(codes: &mut [u64], page_len: u64, mut unused: u64) {
    use std::hint::select_unpredictable as select;
    for at in 0..codes.len() {
        let code = codes[at];
        let is_distance = code.wrapping_sub(1) < page_len;
        let from = at.wrapping_sub(select(is_distance, code as usize, 0));
        let earlier = codes.get(from).copied().unwrap_or(u64::MAX);
        let named = select(code == 0, unused, code.wrapping_sub(page_len + 1));
        codes[at] = select(is_distance, earlier, named);
        unused = unused.wrapping_add(u64::from(code == 0));
    }
}
