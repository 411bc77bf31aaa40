//! Gives each column the smallest of its codings.

use super::Paces;
use super::numbers::as_numbers;
use super::predict::{self, Prediction};
use super::repeats::Repeats;
use crate::error::Result;
use crate::format::slp::lifted::{Codes, EncodedColumn, EntropyCoder, Layout, Paging};

/// Numbers that take fewer bits than this have nothing to gain from a dictionary.
const CHEAP_NUMBER: f32 = 3.0;

/// Encodes a block's columns, one after another.
pub(super) struct ColumnEncoder<'c> {
    coder: &'c mut EntropyCoder,
    paces: Paces,
    pub(super) columns: Vec<EncodedColumn>,
    /// The numbers of the columns that a later one may have as its base, each with its index.
    bases: Vec<(usize, Vec<u64>)>,
}

impl<'c> ColumnEncoder<'c> {
    pub(super) fn new(coder: &'c mut EntropyCoder, paces: Paces) -> Self {
        Self { coder, paces, columns: Vec::new(), bases: Vec::new() }
    }

    pub(super) fn push(&mut self, values: &[&[u8]], may_be_numbers: bool) -> Result<()> {
        let paging = Paging::new(values.len(), self.paces.page_len);
        let column = match may_be_numbers.then(|| as_numbers(values)).flatten() {
            Some((layout, numbers)) => {
                let column = self.of_numbers(&layout, &numbers, paging)?;
                if column.can_be_base() {
                    self.bases.push((self.columns.len(), numbers));
                }
                column
            }
            None => self.of_texts(values, paging)?,
        };
        self.columns.push(column);
        Ok(())
    }

    fn of_numbers(
        &mut self,
        layout: &Layout,
        numbers: &[u64],
        paging: Paging,
    ) -> Result<EncodedColumn> {
        let bases = self.bases.iter().filter(|(_, base)| base.len() == numbers.len());
        let (prediction, bits) =
            predict::choose(numbers, paging, bases.map(|(index, base)| (*index, &base[..])));
        let direct = encode(layout, numbers, paging, prediction, self.coder)?;
        let Some(repeats) = (bits > CHEAP_NUMBER).then(|| Repeats::find(numbers, paging)).flatten()
        else {
            return Ok(direct);
        };
        let paging = Paging::new(repeats.entries.len(), self.paces.page_len);
        let (prediction, _) = predict::choose(&repeats.entries, paging, std::iter::empty());
        let entries = encode(layout, &repeats.entries, paging, prediction, self.coder)?;
        let indirect = entries.referred_to(numbers.len(), repeats.encode_references(self.coder)?);
        Ok(if self.coder.is_worth(indirect.stored_len(), direct.stored_len()) {
            indirect
        } else {
            direct
        })
    }

    fn of_texts(&mut self, values: &[&[u8]], paging: Paging) -> Result<EncodedColumn> {
        let page_bytes = 8 * self.paces.page_len;
        let Some(repeats) = Repeats::find(values, paging) else {
            return EncodedColumn::of_texts(values, page_bytes, self.coder);
        };
        let entries = EncodedColumn::of_texts(&repeats.entries, page_bytes, self.coder)?;
        Ok(entries.referred_to(values.len(), repeats.encode_references(self.coder)?))
    }
}

fn encode(
    layout: &Layout,
    numbers: &[u64],
    paging: Paging,
    Prediction { base, lags }: Prediction,
    coder: &mut EntropyCoder,
) -> Result<EncodedColumn> {
    let stream = Codes::predicted(numbers, paging, base, lags).encode(coder)?;
    Ok(EncodedColumn::of_numbers(numbers.len(), layout.clone(), base.map(|base| base.0), stream))
}
