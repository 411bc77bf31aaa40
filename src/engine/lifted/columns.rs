//! Sorts the values of a column, reading as few of its pages as it can.

use super::numbers::{NumberSorter, narrowed, sort_by_ranges};
use super::sorter::{Sort, Sorter};
use super::texts::TextSorter;
use crate::engine::summary::Stop;
use crate::format::slp::lifted::{
    Form, Integers, Layout, Lifted, Stored, TextPage, scattered_sample,
};

pub(super) enum Sorted {
    AllOf(Sort),
    /// This sort is the commonest, and that of each value has been appended.
    MostOf(Sort),
}

/// Buffers, kept from one column to the next.
#[derive(Default)]
pub(super) struct ColumnSorter {
    numbers: Vec<u64>,
    texts: TextPage,
    /// The sort of each entry of a dictionary.
    entries: Vec<Sort>,
}

impl ColumnSorter {
    pub(super) fn sort(
        &mut self,
        lifted: &Lifted,
        index: usize,
        sorter: &mut Sorter,
        sorts: &mut Vec<Sort>,
    ) -> Result<Sorted, Stop> {
        let (column, start) = (&lifted.columns()[index], sorts.len());
        self.entries.clear();
        let stored = if column.has_dictionary() { &mut self.entries } else { &mut *sorts };
        let from = stored.len();
        match column.form() {
            Form::Numbers { layout, .. } => {
                if let Some(only) =
                    sort_numbers(lifted, index, layout, sorter, &mut self.numbers, stored)?
                {
                    return Ok(Sorted::AllOf(only));
                }
            }
            Form::Texts { text_len, .. } => {
                let Stored::Texts(mut texts) = lifted.stored(index)? else {
                    return Err(Stop::Exhausted);
                };
                let text_sorter = TextSorter::new(&column.shape(), *text_len, sorter)?;
                for page in 0..texts.paging().page_count() {
                    texts.read(page, &mut self.texts)?;
                    text_sorter.sort(&self.texts, sorter, grow(stored, self.texts.len()))?;
                }
            }
        }
        let first = stored[from];
        if all_are(&stored[from..], first) {
            sorts.truncate(start);
            return Ok(Sorted::AllOf(first));
        }
        if let Some(references) = lifted.references(index)? {
            self.sort_references(references, sorts)?;
        }
        Ok(Sorted::MostOf(commonest(&sorts[start..])))
    }

    fn sort_references(
        &mut self,
        mut references: Integers,
        sorts: &mut Vec<Sort>,
    ) -> Result<(), Stop> {
        let (entries, usual) = (&self.entries, commonest(&self.entries));
        let first_unusual = entries.iter().position(|&sort| sort != usual).unwrap_or(0) as u64;
        let last_unusual = entries.iter().rposition(|&sort| sort != usual).unwrap_or(0) as u64;
        for page in 0..references.paging().page_count() {
            let (bounds, len) = (references.bounds(page), references.paging().ranks(page).len());
            if *bounds.end() < first_unusual || *bounds.start() > last_unusual {
                sorts.resize(sorts.len() + len, usual);
            } else {
                references.read(page, &mut self.numbers)?;
                sorts.extend(self.numbers.iter().map(|&entry| entries[entry as usize]));
            }
        }
        Ok(())
    }
}

/// The sort of all the numbers that `layout` can spell, if they have only one. If not, it appends
/// the sort of each number that the column stores.
fn sort_numbers(
    lifted: &Lifted,
    index: usize,
    layout: &Layout,
    sorter: &mut Sorter,
    numbers: &mut Vec<u64>,
    sorts: &mut Vec<Sort>,
) -> Result<Option<Sort>, Stop> {
    let mut graph = NumberSorter::new(layout, lifted.columns()[index].stored_count(), sorter)?;
    let all_ranges = graph.ranges(0..=layout.capacity() - 1);
    if let Some(&[(_, only)]) = all_ranges.as_deref() {
        return Ok(Some(only));
    }
    let Stored::Numbers(mut stream, _) = lifted.stored(index)? else { return Err(Stop::Exhausted) };
    for page in 0..stream.paging().page_count() {
        let (bounds, sorts) = (stream.bounds(page), grow(sorts, stream.paging().ranks(page).len()));
        let ranges = match &all_ranges {
            Some(ranges) => Some(narrowed(ranges, bounds.clone())),
            None => graph.ranges(bounds.clone()),
        };
        match ranges.as_deref() {
            Some(&[(_, only)]) => sorts.fill(only),
            Some(ranges) if stream.label(page, ranges, sorts)? => {
                #[cfg(test)]
                super::tests::Path::Labels.note();
            }
            Some(ranges) => {
                stream.read(page, numbers)?;
                sort_by_ranges(ranges, bounds, numbers, sorts);
            }
            None => {
                stream.read(page, numbers)?;
                graph.sort_by_digits(numbers, sorts);
            }
        }
    }
    Ok(None)
}

/// Adds room for `len` more, and returns that.
fn grow(sorts: &mut Vec<Sort>, len: usize) -> &mut [Sort] {
    let start = sorts.len();
    sorts.resize(start + len, 0);
    &mut sorts[start..]
}

fn all_are(sorts: &[Sort], expected: Sort) -> bool {
    // Within a chunk there is no early exit, so that the loop is vectorised.
    sorts.chunks(1024).all(|chunk| chunk.iter().fold(0, |all, &sort| all | sort ^ expected) == 0)
}

fn commonest(sorts: &[Sort]) -> Sort {
    let mut counts = [0u8; 256];
    scattered_sample(sorts.len(), 63).for_each(|at| counts[usize::from(sorts[at])] += 1);
    (0..=Sort::MAX).max_by_key(|&sort| counts[usize::from(sort)]).unwrap_or(0)
}
