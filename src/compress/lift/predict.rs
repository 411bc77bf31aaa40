//! Chooses what each number of a column is predicted from.

use crate::format::slp::lifted::{Base, Paging, quick_log2, scattered_sample};

const SAMPLE: usize = 1024;
/// Many candidates are first compared on this many numbers.
const GLIMPSE: usize = 48;
const MAX_LAG: usize = 400;
/// From seconds to nanoseconds.
const DIVISORS: [u64; 4] = [1, 1_000, 1_000_000, 1_000_000_000];

/// A way to predict numbers.
#[derive(Clone, Default)]
pub(super) struct Prediction<'a> {
    pub(super) base: Option<(Base, &'a [u64])>,
    /// For each page, how far back the number is that is subtracted. `None` if none is.
    pub(super) lags: Option<Vec<usize>>,
}

struct Column<'a> {
    numbers: &'a [u64],
    paging: Paging,
}

/// The best prediction, and about how many bits a number then takes.
///
/// `bases` are other columns of the same length, each with its index.
pub(super) fn choose<'a>(
    numbers: &[u64],
    paging: Paging,
    bases: impl Iterator<Item = (usize, &'a [u64])>,
) -> (Prediction<'a>, f32) {
    let column = Column { numbers, paging };
    let mut best = (Prediction::default(), column.bits(&Prediction::default()));
    // A prediction that is slower to undo must save a share of the bits, and some bits besides.
    let mut consider = |prediction: Prediction<'a>, share: f32, besides: f32| {
        let bits = column.bits(&prediction);
        if bits + besides < best.1 * (1.0 - share) {
            best = (prediction, bits);
        }
    };
    let steps = vec![1; paging.page_count()];
    consider(Prediction { base: None, lags: Some(steps.clone()) }, 0.12, 0.0);
    let periods = column.periods();
    if periods.is_some() {
        consider(Prediction { base: None, lags: periods.clone() }, 0.05, 0.0);
    }
    let lags = periods.unwrap_or(steps);
    if let Some(base) = column.likeliest_base(bases, &lags) {
        if !base.0.is_summed {
            consider(Prediction { base: Some(base), lags: None }, 0.15, 0.5);
        }
        consider(Prediction { base: Some(base), lags: Some(lags) }, 0.15, 0.5);
    }
    best
}

impl Column<'_> {
    /// What is left of the number at `rank`. The first ones of a page count as nothing.
    #[inline]
    fn code(&self, rank: usize, base: Option<(Base, &[u64])>, lags: Option<&[usize]>) -> i64 {
        let of_base = |rank: usize, is_summed: bool| match base {
            Some((base, numbers)) if base.is_summed == is_summed => numbers[rank] / base.divisor,
            _ => 0,
        };
        let level = |rank: usize| self.numbers[rank].wrapping_sub(of_base(rank, false));
        let earlier = lags.map_or(0, |lags| {
            let (page, index) = (rank / self.paging.page_len(), rank % self.paging.page_len());
            level(rank - index.min(lags[page]))
        });
        level(rank).wrapping_sub(earlier).wrapping_sub(of_base(rank, true)) as i64
    }

    /// The entropy of the codes, from how closely those of a sample lie together.
    fn bits(&self, prediction: &Prediction) -> f32 {
        const NEIGHBOURS: usize = 16;
        let code = |rank| self.code(rank, prediction.base, prediction.lags.as_deref());
        let mut codes: Vec<i64> = scattered_sample(self.numbers.len(), SAMPLE).map(code).collect();
        codes.sort_unstable();
        let (total, mut bits, mut start) = (codes.len() as f32, 0.0, 0);
        while start < codes.len() {
            let equals = |at: usize| codes.partition_point(|&code| code <= codes[at]);
            let last = (start + NEIGHBOURS).min(codes.len()) - 1;
            // A frequent code has a range to itself.
            let end = match codes.partition_point(|&code| code < codes[last]) {
                first if first > start && equals(last) - first >= NEIGHBOURS / 4 => first,
                _ => equals(last),
            };
            let (count, span) =
                ((end - start) as f32, codes[end - 1].abs_diff(codes[start]) as f32);
            bits += count * (quick_log2(total / count) + quick_log2(span + 1.0));
            start = end;
        }
        bits / total
    }

    /// For each page, the lag at which its numbers are closest, if the values take turns among
    /// several series.
    fn periods(&self) -> Option<Vec<usize>> {
        let pages = 0..self.paging.page_count();
        let mut trials = scattered_sample(pages.len(), 3);
        trials
            .any(|page| self.period(page) > 1)
            .then(|| pages.map(|page| self.period(page)).collect())
    }

    fn period(&self, page: usize) -> usize {
        let numbers = &self.numbers[self.paging.ranks(page)];
        let max_lag = MAX_LAG.min(numbers.len() / 4);
        let mut costs = vec![0; max_lag];
        for at in scattered_sample(numbers.len() - max_lag, GLIMPSE).map(|at| at + max_lag) {
            for (cost, earlier) in costs.iter_mut().zip(numbers[..at].iter().rev()) {
                *cost += width(numbers[at].wrapping_sub(*earlier) as i64);
            }
        }
        let best = (1..).zip(&costs).min_by_key(|&(lag, &cost)| 8 * cost + lag as u32 / 2);
        // Among so many lags, one always looks a little better by chance.
        best.filter(|&(_, &cost)| cost + GLIMPSE as u32 * 3 / 2 < costs[0])
            .map_or(1, |(lag, _)| lag)
    }

    fn likeliest_base<'a>(
        &self,
        bases: impl Iterator<Item = (usize, &'a [u64])>,
        lags: &[usize],
    ) -> Option<(Base, &'a [u64])> {
        let cost = |base: &(Base, &[u64])| {
            let ranks = scattered_sample(self.numbers.len(), GLIMPSE);
            let codes = ranks.map(|rank| self.code(rank, Some(*base), Some(lags)));
            // A constant costs nothing, so codes are compared with each other.
            let (mut previous, mut total) = (0, 0);
            for code in codes {
                total += width(code.wrapping_sub(std::mem::replace(&mut previous, code)));
            }
            total
        };
        let ways = bases.flat_map(|(column, numbers)| {
            let largest = numbers[numbers.len() / 2].max(numbers[numbers.len() - 1]);
            let divisors = DIVISORS.into_iter().filter(move |&it| it == 1 || it < largest / 1000);
            let ways = divisors.map(|divisor| (divisor, false)).chain([(1, true)]);
            ways.map(move |(divisor, is_summed)| (Base { column, divisor, is_summed }, numbers))
        });
        ways.min_by_key(cost)
    }
}

#[inline(always)]
fn width(number: i64) -> u32 {
    u64::BITS - number.unsigned_abs().leading_zeros()
}
