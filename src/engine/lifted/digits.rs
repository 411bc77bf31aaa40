//! Takes a batch of numbers through the graph of `numbers`, three digits at a time.
//!
//! Neighbours in a column mostly share their first digits, as times do their date, and most fields
//! are too short to hold what is sought. Only the other digits are worked out for each number.

use strength_reduce::StrengthReducedU64;

use crate::format::slp::lifted::Field;
use crate::system::with_best_instructions;

/// This many numbers go through one step together.
pub(super) const BATCH: usize = 256;
/// A power of two above 999, so that a mask keeps an index within a row.
const ROW_LEN: usize = 1024;
/// Three groups of three digits fit in 32 bits, where division can be vectorised.
const LIMB: u64 = 1_000_000_000;

/// For each node and group of three digits, the node that they lead to.
type GroupTable = Vec<[u8; ROW_LEN]>;

pub(super) struct FieldTables {
    min: u64,
    radix: StrengthReducedU64,
    weight: StrengthReducedU64,
    steps: Steps,
}

enum Steps {
    /// For each node, the node that every value leads to.
    Fixed(Vec<u8>),
    /// From the highest group to the lowest.
    ByGroup(Vec<GroupTable>),
}

impl FieldTables {
    /// `places` has, for each decimal place and node, the next node for each digit. The nodes after
    /// the last place are replaced by their `result`.
    pub(super) fn new(
        field: &Field,
        weight: u64,
        places: &[&[[u8; 10]]],
        result: impl Fn(u8) -> u8,
    ) -> Self {
        let nodes = (0..=u8::MAX).take(places[0].len());
        let fixed = nodes.map(|node| only_result(places, node, &result)).collect::<Option<_>>();
        let steps = fixed.map(Steps::Fixed).unwrap_or_else(|| {
            let mut groups = Vec::from_iter(places.rchunks(3).rev().map(group_table));
            let last = groups.last_mut().into_iter().flatten().flatten();
            last.for_each(|node| *node = result(*node));
            Steps::ByGroup(groups)
        });
        let [radix, weight] = [field.radix, weight].map(StrengthReducedU64::new);
        Self { min: field.min, radix, weight, steps }
    }
}

/// What all digits lead to from `node`, if that is one thing.
fn only_result(places: &[&[[u8; 10]]], node: u8, result: impl Fn(u8) -> u8) -> Option<u8> {
    let mut reached = vec![node];
    for place in places {
        reached = reached.iter().flat_map(|&node| place[usize::from(node)]).collect();
        reached.sort_unstable();
        reached.dedup();
    }
    let first = result(reached[0]);
    reached.iter().all(|&node| result(node) == first).then_some(first)
}

/// For each node, where up to three digits lead through as many `places`.
fn group_table(places: &[&[[u8; 10]]]) -> GroupTable {
    let row = |node: u8| {
        let mut row = [node; ROW_LEN];
        let mut len = 1;
        for place in places {
            for at in (0..len).rev() {
                let next = place[usize::from(row[at])];
                row[10 * at..][..10].copy_from_slice(&next);
            }
            len *= 10;
        }
        row[len..].fill(0);
        row
    };
    (0..=u8::MAX).take(places[0].len()).map(row).collect()
}

/// Where the numbers of a batch have got to.
struct Nodes<'a> {
    /// While they are all at one node, `each` is not kept up.
    shared: Option<u8>,
    each: &'a mut [u8],
}

impl Nodes<'_> {
    #[inline(always)]
    fn step_alike(&mut self, next: impl Fn(usize) -> u8) {
        match &mut self.shared {
            Some(node) => *node = next(usize::from(*node)),
            None => self.each.iter_mut().for_each(|node| *node = next(usize::from(*node))),
        }
    }

    #[inline(always)]
    fn step_by(&mut self, table: &GroupTable, groups: &[u32]) {
        let pairs = self.each.iter_mut().zip(groups.iter().map(|&group| group as usize % ROW_LEN));
        match self.shared.take().map(|node| &table[usize::from(node)]) {
            Some(row) => pairs.for_each(|(node, group)| *node = row[group]),
            None => pairs.for_each(|(node, group)| *node = table[usize::from(*node)][group]),
        }
    }
}

/// A field's values for one batch, nine digits of each, and three of those.
struct Digits {
    values: [u64; BATCH],
    limbs: [u32; BATCH],
    groups: [u32; BATCH],
}

/// Gives each of `numbers` the result of the last of `fields`.
pub(super) fn follow(fields: &[FieldTables], numbers: &[u64], results: &mut [u8]) {
    let digits = &mut Digits { values: [0; BATCH], limbs: [0; BATCH], groups: [0; BATCH] };
    for (numbers, results) in numbers.chunks(BATCH).zip(results.chunks_mut(BATCH)) {
        follow_batch(fields, numbers, digits, results);
    }
}

fn follow_batch(fields: &[FieldTables], numbers: &[u64], digits: &mut Digits, results: &mut [u8]) {
    with_best_instructions(
        #[inline(always)]
        || {
            let low = numbers.iter().fold(u64::MAX, |low, &number| low.min(number));
            let high = numbers.iter().fold(0, |high, &number| high.max(number));
            let mut nodes = Nodes { shared: Some(0), each: results };
            for field in fields {
                match &field.steps {
                    Steps::Fixed(next) => nodes.step_alike(|node| next[node]),
                    Steps::ByGroup(tables) => {
                        follow_field(field, tables, numbers, [low, high], digits, &mut nodes);
                    }
                }
            }
            if let Some(node) = nodes.shared {
                nodes.each.fill(node);
            }
        },
    );
}

#[inline(always)]
fn follow_field(
    field: &FieldTables,
    tables: &[GroupTable],
    numbers: &[u64],
    bounds: [u64; 2],
    Digits { values, limbs, groups }: &mut Digits,
    nodes: &mut Nodes,
) {
    let FieldTables { min, radix, weight, .. } = *field;
    // What the fields before this one are worth, and its own value, at each bound.
    let [(before_low, low), (before_high, high)] =
        bounds.map(|bound| StrengthReducedU64::div_rem(bound / weight, radix));
    let wraps = before_low != before_high;
    let (least, most) =
        if wraps { (min, min + (radix.get() - 1)) } else { (min + low, min + high) };

    let (mut varying, mut shared_part) = (tables.len(), 0);
    while let Some(unit) = varying.checked_sub(1).map(|lower| 1000u64.pow(lower as u32))
        && least / unit == most / unit
    {
        let (table, group) = (&tables[tables.len() - varying], (least / unit % 1000) as usize);
        nodes.step_alike(|node| table[node][group]);
        (varying, shared_part) = (varying - 1, least / unit * unit);
    }
    if varying == 0 {
        return;
    }

    let values = &mut values[..numbers.len()];
    values.copy_from_slice(numbers);
    if weight.get() > 1 {
        values.iter_mut().for_each(|value| *value = *value / weight);
    }
    if wraps {
        values.iter_mut().for_each(|value| *value = *value % radix);
    }
    let before = if wraps { 0 } else { before_low * radix.get() };
    let shift = min.wrapping_sub(before).wrapping_sub(shared_part);
    values.iter_mut().for_each(|value| *value = value.wrapping_add(shift));

    for group in (0..varying).rev() {
        if group + 1 == varying || group % 3 == 2 {
            match group / 3 {
                0 if varying <= 3 => fill(limbs, values, |value| value as u32),
                0 => fill(limbs, values, |value| (value % LIMB) as u32),
                1 => fill(limbs, values, |value| (value / LIMB % LIMB) as u32),
                _ => fill(limbs, values, |value| (value / (LIMB * LIMB)) as u32),
            }
        }
        match group % 3 {
            0 => fill(groups, limbs, |limb| limb % 1000),
            1 => fill(groups, limbs, |limb| limb / 1000 % 1000),
            _ => fill(groups, limbs, |limb| limb / 1_000_000),
        }
        nodes.step_by(&tables[tables.len() - 1 - group], groups);
    }
}

#[inline(always)]
fn fill<T: Copy>(out: &mut [u32], from: &[T], part: impl Fn(T) -> u32) {
    out.iter_mut().zip(from).for_each(|(out, &whole)| *out = part(whole));
}
