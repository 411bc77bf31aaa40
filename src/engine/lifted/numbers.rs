//! Sorts the numbers of a column without spelling them.
//!
//! The courses of all numbers form a graph with a layer for each decimal place. If few ranges of
//! numbers differ in sort, as for a prefix or a length, sorting is a few comparisons, and a page
//! within one range is not read. Otherwise the graph is followed three digits at a time, by
//! `digits`.

use std::ops::RangeInclusive;

use super::courses::{Course, UNREAD};
use super::digits::{BATCH, FieldTables, follow};
use super::sorter::{Sort, Sorter};
use crate::engine::monoid::Exhausted;
use crate::format::slp::lifted::{Field, Layout, Style};
use crate::system::with_best_instructions;

/// With more ranges than this, following the graph is faster than comparing.
const MAX_RANGES: usize = 8;
/// Looking for ranges is given up after this many nodes.
const MAX_VISITS: usize = 600;
/// Tables for three digits at a time take longer to make than so few numbers take to sort.
const FEW_NUMBERS: usize = 200;

/// One decimal place of a field, or its sign.
struct Layer {
    field: usize,
    /// The places of the field that come after it.
    places_after: u32,
    /// For each node, the node of the next layer for each digit.
    next: Vec<[u8; 10]>,
    /// For each node, the sort of all the numbers that pass through it, if they have only one.
    sorts: Vec<Option<Sort>>,
}

/// Where the spelling of a number has got to.
#[derive(Clone, Copy, PartialEq)]
struct Node {
    /// The course if the field ended here.
    course: Course,
    /// In a fraction, the course with the zeros so far, which count only if another digit follows.
    with_zeros: Course,
    /// A digit other than zero has been met in this field.
    has_begun: bool,
}

impl Node {
    fn at(course: Course) -> Self {
        Self { course, with_zeros: course, has_begun: false }
    }

    fn after(
        self,
        digit: u8,
        field: &Field,
        places_after: usize,
        sorter: &mut Sorter,
    ) -> Result<Self, Exhausted> {
        let (byte, has_begun) = (b'0' + digit, self.has_begun || digit > 0);
        let mut write = |byte| sorter.courses.step(self.with_zeros, byte);
        let next = match field.style {
            Style::Sign if digit > 0 => Self::at(write(b'-')?),
            Style::Padded { least } if has_begun || places_after < least => {
                Self { has_begun: true, ..Self::at(write(byte)?) }
            }
            Style::Marked if self.has_begun => Self { has_begun, ..Self::at(write(byte)?) },
            Style::Fraction { least, width } if digit == 0 && width - places_after > least => {
                Self { with_zeros: write(byte)?, ..self }
            }
            Style::Fraction { .. } => Self::at(write(byte)?),
            Style::Sign | Style::Padded { .. } | Style::Marked => Self { has_begun, ..self },
        };
        match places_after {
            0 => sorter.courses.read(next.course, &field.suffix).map(Self::at),
            _ => Ok(next),
        }
    }
}

/// Each range's first number and sort, in order.
pub(super) type Ranges = Vec<(u64, Sort)>;

pub(super) struct NumberSorter<'l> {
    fields: Vec<(&'l Field, u64)>,
    layers: Vec<Layer>,
    /// For each node after the last layer.
    final_sorts: Vec<Sort>,
    has_few_numbers: bool,
    /// Made when first needed.
    tables: Vec<FieldTables>,
}

impl<'l> NumberSorter<'l> {
    /// For about `count` numbers.
    #[inline(never)]
    pub(super) fn new(
        layout: &'l Layout,
        count: usize,
        sorter: &mut Sorter,
    ) -> Result<Self, Exhausted> {
        let (mut layers, mut nodes) =
            (Vec::new(), vec![Node::at(sorter.courses.read(UNREAD, layout.prefix())?)]);
        for (index, field) in layout.fields().iter().enumerate() {
            for places_after in (0..field.width()).rev() {
                let (mut next, mut reached) = (vec![[0; 10]; nodes.len()], Vec::new());
                for (node, next) in nodes.iter().zip(&mut next) {
                    for (digit, next) in (0..).zip(next) {
                        let target = node.after(digit, field, places_after, sorter)?;
                        let known = reached.iter().position(|&other| other == target);
                        *next =
                            u8::try_from(known.unwrap_or(reached.len())).map_err(|_| Exhausted)?;
                        reached.extend(known.is_none().then_some(target));
                    }
                }
                layers.push(Layer {
                    field: index,
                    places_after: places_after as u32,
                    next,
                    sorts: Vec::new(),
                });
                nodes = reached;
            }
        }
        // Only a number outside its field's range can have no text, so any sort will do for it.
        let any = sorter.courses.step(UNREAD, b'0')?;
        let courses =
            nodes.iter().map(|node| if node.course == UNREAD { any } else { node.course });
        let final_sorts: Vec<Sort> =
            courses.map(|course| sorter.sort_of(course)).collect::<Result<_, _>>()?;
        let mut below: Vec<Option<Sort>> = final_sorts.iter().copied().map(Some).collect();
        for layer in layers.iter_mut().rev() {
            let only = |next: &[u8; 10]| {
                let sorts = next.map(|node| below[usize::from(node)]);
                sorts[0].filter(|_| sorts == [sorts[0]; 10])
            };
            layer.sorts = layer.next.iter().map(only).collect();
            below.clone_from(&layer.sorts);
        }
        let fields = layout.weighted_fields().collect();
        Ok(Self {
            fields,
            layers,
            final_sorts,
            has_few_numbers: count < FEW_NUMBERS,
            tables: Vec::new(),
        })
    }

    /// The sort of all the numbers through `node` before layer `depth`, if they have only one.
    fn sort_at(&self, depth: usize, node: u8) -> Option<Sort> {
        match self.layers.get(depth) {
            Some(layer) => layer.sorts[usize::from(node)],
            None => Some(self.final_sorts[usize::from(node)]),
        }
    }

    /// The numbers within `bounds` as ranges of one sort each, if those are few.
    #[inline(never)]
    pub(super) fn ranges(&self, bounds: RangeInclusive<u64>) -> Option<Ranges> {
        let mut search = RangeSearch { graph: self, bounds, ranges: Vec::new(), visits: 0 };
        search.visit(0, 0, 0, 0)?;
        Some(search.ranges)
    }

    /// Sorts `numbers`, which are below the layout's capacity.
    #[inline(never)]
    pub(super) fn sort_by_digits(&mut self, numbers: &[u64], sorts: &mut [Sort]) {
        if self.has_few_numbers {
            return numbers
                .iter()
                .zip(sorts)
                .for_each(|(&number, sort)| *sort = self.sort_one(number));
        }
        if self.tables.is_empty() {
            self.make_tables();
        }
        follow(&self.tables, numbers, sorts);
    }

    fn sort_one(&self, number: u64) -> Sort {
        let mut node = 0;
        for (depth, layer) in self.layers.iter().enumerate() {
            if let Some(sort) = self.sort_at(depth, node) {
                return sort;
            }
            let (field, weight) = self.fields[layer.field];
            let value = field.min + number / weight % field.radix;
            node = layer.next[usize::from(node)]
                [(value / 10u64.pow(layer.places_after) % 10) as usize];
        }
        self.final_sorts[usize::from(node)]
    }

    /// They end with the first field that settles all numbers, and the very last leads to sorts.
    fn make_tables(&mut self) {
        #[cfg(test)]
        super::tests::Path::DigitTables.note();
        let mut depth = 0;
        for (layers, &(field, weight)) in
            self.layers.chunk_by(|a, b| a.field == b.field).zip(&self.fields)
        {
            depth += layers.len();
            let is_last =
                self.layers.get(depth).is_none_or(|next| next.sorts.iter().all(Option::is_some));
            let places = Vec::from_iter(layers.iter().map(|layer| &layer.next[..]));
            let result = |node| if is_last { self.sort_at(depth, node).unwrap_or(0) } else { node };
            self.tables.push(FieldTables::new(field, weight, &places, result));
            if is_last {
                return;
            }
        }
    }
}

struct RangeSearch<'g> {
    graph: &'g NumberSorter<'g>,
    bounds: RangeInclusive<u64>,
    ranges: Ranges,
    visits: usize,
}

impl RangeSearch<'_> {
    /// Lists the numbers that reach `node` before layer `depth`. The fields before that layer's are
    /// worth `base`, and the places of its own field so far are worth `start` in that field.
    fn visit(&mut self, depth: usize, node: u8, base: u64, start: u64) -> Option<()> {
        self.visits += 1;
        let layer = self.graph.layers.get(depth).filter(|_| self.visits <= MAX_VISITS)?;
        let ((field, weight), unit) =
            (self.graph.fields[layer.field], 10u64.pow(layer.places_after));
        for (digit, &next) in (0..).zip(&layer.next[usize::from(node)]) {
            let start = start + digit * unit;
            let (low, high) = (start.max(field.min), (start + (unit - 1)).min(field.max()));
            if low > high {
                continue;
            }
            let first = base + (low - field.min) * weight;
            let last = base + (high - field.min) * weight + (weight - 1);
            if last < *self.bounds.start() || first > *self.bounds.end() {
                continue;
            }
            match self.graph.sort_at(depth + 1, next) {
                Some(sort) if self.ranges.last().is_some_and(|range| range.1 == sort) => {}
                Some(_) if self.ranges.len() == MAX_RANGES => return None,
                Some(sort) => self.ranges.push((first, sort)),
                None if layer.places_after == 0 => self.visit(depth + 1, next, first, 0)?,
                None => self.visit(depth + 1, next, base, start)?,
            }
        }
        Some(())
    }
}

/// The part of `ranges` that holds the numbers within `bounds`.
pub(super) fn narrowed(ranges: &[(u64, Sort)], bounds: RangeInclusive<u64>) -> Ranges {
    let after = |number: u64| ranges.partition_point(|range| range.0 <= number).max(1);
    ranges[after(*bounds.start()) - 1..after(*bounds.end())].to_vec()
}

/// Sorts `numbers`, which are within `bounds`, as all of `ranges` but the first begin.
pub(super) fn sort_by_ranges(
    ranges: &[(u64, Sort)],
    bounds: RangeInclusive<u64>,
    numbers: &[u64],
    sorts: &mut [Sort],
) {
    let min = *bounds.start();
    if bounds.end() - min > i32::MAX as u64 {
        for (&number, sort) in numbers.iter().zip(sorts) {
            *sort = ranges[ranges[1..].partition_point(|range| range.0 <= number)].1;
        }
        return;
    }
    // Each of these loops is simple enough to be vectorised, eight numbers at a time.
    with_best_instructions(
        #[inline(always)]
        || {
            let (mut offsets, mut found) = ([0; BATCH], [0; BATCH]);
            for (numbers, sorts) in numbers.chunks(BATCH).zip(sorts.chunks_mut(BATCH)) {
                offsets
                    .iter_mut()
                    .zip(numbers)
                    .for_each(|(offset, number)| *offset = (number - min) as i32);
                found.fill(u32::from(ranges[0].1));
                for &(first, sort) in &ranges[1..] {
                    let (last_before, sort) = ((first - min) as i32 - 1, u32::from(sort));
                    for (found, &offset) in found.iter_mut().zip(&offsets) {
                        *found = if offset > last_before { sort } else { *found };
                    }
                }
                sorts.iter_mut().zip(&found).for_each(|(sort, &found)| *sort = found as Sort);
            }
        },
    );
}
