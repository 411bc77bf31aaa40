//! Writes a stream of integers.

use super::bins::Bins;
use super::entropy::EntropyCoder;
use super::integers::{BINNED, Base, MATCHED, Model};
use super::sections::{EncodedStream, Paging};
use crate::error::Result;
use crate::format::slp::fields::{put_number, put_signed, put_string};

/// After a page on which matches did not pay, this many go without the trial.
const PAGES_BETWEEN_TRIALS: usize = 3;

/// Integers, and the codes that stand for them under a model.
pub(crate) struct Codes<'a> {
    integers: &'a [u64],
    paging: Paging,
    model: Model,
    codes: Vec<i64>,
    /// For each page, unless the model is plain.
    seeds: Vec<u64>,
    lags: Vec<usize>,
}

impl<'a> Codes<'a> {
    /// Codes by what is left after the `base`'s numbers, and after the integer `lags[page]` places
    /// back. Without `lags` the model is plain.
    pub(crate) fn predicted(
        integers: &'a [u64],
        paging: Paging,
        base: Option<(Base, &[u64])>,
        lags: Option<Vec<usize>>,
    ) -> Self {
        let mut codes: Vec<i64> = integers.iter().map(|&integer| integer as i64).collect();
        let subtract_base = |codes: &mut [i64], is_summed: bool| {
            if let Some((base, numbers)) = base.filter(|(base, _)| base.is_summed == is_summed) {
                for (code, number) in codes.iter_mut().zip(numbers) {
                    *code = code.wrapping_sub_unsigned(number / base.divisor);
                }
            }
        };
        subtract_base(&mut codes, false);
        let mut seeds = Vec::new();
        for (page, &lag) in codes.chunks_mut(paging.page_len()).zip(lags.iter().flatten()) {
            let seed = page[0];
            for at in (0..page.len()).rev() {
                page[at] = page[at].wrapping_sub(at.checked_sub(lag).map_or(seed, |at| page[at]));
            }
            seeds.push(seed as u64);
        }
        subtract_base(&mut codes, true);
        let model = if lags.is_some() { Model::Differences } else { Model::Plain };
        Self { integers, paging, model, codes, seeds, lags: lags.unwrap_or_default() }
    }

    /// Codes references to a dictionary, whose entries from `unused` up are first used in order.
    ///
    /// Where `distances` is not 0, it leads back to an equal reference on the same page.
    pub(crate) fn repeats(
        references: &'a [u64],
        paging: Paging,
        distances: &[u32],
        mut unused: u64,
    ) -> Self {
        let (mut codes, mut seeds) = (Vec::with_capacity(references.len()), Vec::new());
        for (rank, (&reference, &distance)) in references.iter().zip(distances).enumerate() {
            if rank % paging.page_len() == 0 {
                seeds.push(unused);
            }
            codes.push(if reference == unused {
                unused += 1;
                0
            } else if distance > 0 {
                distance.into()
            } else {
                reference as i64 + paging.page_len() as i64 + 1
            });
        }
        Self { integers: references, paging, model: Model::Repeats, codes, seeds, lags: Vec::new() }
    }

    pub(crate) fn encode(&self, coder: &mut EntropyCoder) -> Result<EncodedStream> {
        let (bins, tokens) = Bins::fit(&self.codes, self.paging.page_count());
        let mut stream = EncodedStream::default();
        stream.head.push(self.model as u8);
        self.paging.write(&mut stream.head);
        bins.write(&mut stream.head);

        let (mut previous_min, mut next_trial) = (0, 0);
        for page in 0..self.paging.page_count() {
            let ranks = self.paging.ranks(page);
            let (codes, tokens) = (&self.codes[ranks.clone()], &tokens[ranks.clone()]);
            let mut stored = vec![BINNED];
            if bins.need_tokens() {
                put_string(&mut stored, &coder.frame(tokens)?);
            }
            bins.write_offsets(codes, tokens, &mut stored);
            if page == next_trial {
                let matched = matched_page(codes, coder)?;
                next_trial += 1;
                if coder.are_matches_worth(matched.len() + matched.len() / 16, stored.len()) {
                    stored = matched;
                } else {
                    next_trial += PAGES_BETWEEN_TRIALS;
                }
            }
            stream.push_page(&stored);

            let widen =
                |(min, max): (u64, u64), &integer: &u64| (min.min(integer), max.max(integer));
            let (min, max) = self.integers[ranks].iter().fold((u64::MAX, 0), widen);
            put_signed(&mut stream.head, min.wrapping_sub(previous_min) as i64);
            put_number(&mut stream.head, max - min);
            if let Some(seed) = self.seeds.get(page) {
                put_signed(&mut stream.head, seed.wrapping_sub(min) as i64);
            }
            if let Some(&lag) = self.lags.get(page) {
                put_number(&mut stream.head, lag as u64);
            }
            previous_min = min;
        }
        Ok(stream)
    }
}

/// The codes as bytes, in which zstd can find whole runs that came before.
fn matched_page(codes: &[i64], coder: &mut EntropyCoder) -> Result<Vec<u8>> {
    let (mut bytes, mut page) = (Vec::with_capacity(2 * codes.len()), vec![MATCHED]);
    codes.iter().for_each(|&code| put_signed(&mut bytes, code));
    put_string(&mut page, &coder.matched_frame(&bytes)?);
    Ok(page)
}
