//! Finds, for each hole of a block, texts that may stand in for its values.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::columns::{ColumnSorter, Sorted};
use super::courses::Example;
use super::sorter::{Atlas, Sort};
use crate::engine::summary::Stop;
use crate::format::slp::lifted::{Hole, Lifted, MAX_VALUES, Shape, Surroundings};
use crate::pattern::nfa::Dfa;

/// With more values than this to sort, counting a column once for each of its holes, the block is
/// better expanded.
const MOST_SORTED: usize = 2 * MAX_VALUES;
/// So it is with more text to sort than this many times its own.
const MOST_READINGS: u64 = 4;
/// With more remembered shapes than this, all are forgotten.
const MOST_KEPT: usize = 4096;
/// A shape with more runs is not remembered. A stencil can have thousands.
const MOST_KEPT_RUNS: usize = 64;

/// A hole whose values are not all of one sort.
pub(super) struct VaryingHole {
    pub(super) hole: Hole,
    /// For each sort, a text of it.
    pub(super) examples: Vec<Example>,
    /// The commonest sort.
    pub(super) usual: Sort,
    /// How many of the values are of another.
    pub(super) unusual_count: usize,
    /// Where the sorts of its column's values are in [`StandIns::sorts`].
    pub(super) sorts: std::ops::Range<usize>,
}

/// What a shape alone says about a hole. The next block is likely to ask the same.
struct KnownShape {
    hash: u64,
    around: Surroundings,
    shape: Shape,
    /// A text that stands for all its values, if there is one.
    example: Option<Example>,
}

/// The stand-ins of one block. Its memory serves the next.
#[derive(Default)]
pub(super) struct StandIns {
    /// For each hole's byte, a text for all its values, or for those of the usual sort.
    pub(super) usual: Vec<(u8, Example)>,
    pub(super) varying: Vec<VaryingHole>,
    pub(super) sorts: Vec<Sort>,
    atlas: Atlas,
    known: HashTable<KnownShape>,
    shape: Shape,
    columns: ColumnSorter,
}

impl StandIns {
    pub(super) fn find(&mut self, lifted: &Lifted, dfa: &Arc<Dfa>) -> Result<(), Stop> {
        self.usual.clear();
        self.varying.clear();
        self.sorts.clear();
        let (mut sorted, mut text_read) = (0, 0);
        for &(hole, ref around) in lifted.holes() {
            let column = &lifted.columns()[hole.column];
            column.write_shape(&mut self.shape);
            if let Some(example) = self.by_shape(dfa, around)? {
                self.usual.push((hole.byte, example));
                continue;
            }
            sorted += column.count();
            text_read += column.stored_text_len() as u64;
            if sorted > MOST_SORTED || text_read > MOST_READINGS * lifted.extent().bytes {
                return Err(Stop::Exhausted);
            }
            let (mut sorter, start) = (self.atlas.sorter(dfa, around), self.sorts.len());
            let usual =
                match self.columns.sort(lifted, hole.column, &mut sorter, &mut self.sorts)? {
                    Sorted::AllOf(only) => only,
                    Sorted::MostOf(usual) => {
                        let examples = (0..sorter.sort_count())
                            .map(|sort| sorter.example(sort as Sort))
                            .collect();
                        let unusual_count = column.count()
                            - memchr::memchr_iter(usual, &self.sorts[start..]).count();
                        self.varying.push(VaryingHole {
                            unusual_count,
                            hole,
                            examples,
                            usual,
                            sorts: start..self.sorts.len(),
                        });
                        usual
                    }
                };
            self.usual.push((hole.byte, sorter.example(usual)));
        }
        Ok(())
    }

    /// A text for every value of the current shape, if they are all of one sort.
    fn by_shape(&mut self, dfa: &Arc<Dfa>, around: &Surroundings) -> Result<Option<Example>, Stop> {
        let hash = FxBuildHasher.hash_one((around, &self.shape));
        if let Some(known) =
            self.known.find(hash, |known| known.around == *around && known.shape == self.shape)
        {
            return Ok(known.example.as_deref().map(Example::from_slice));
        }
        let mut sorter = self.atlas.sorter(dfa, around);
        let example = sorter.only_sort(&self.shape)?.map(|sort| sorter.example(sort));
        if self.shape.0.len() > MOST_KEPT_RUNS {
            return Ok(example);
        }
        if self.known.len() == MOST_KEPT {
            self.known.clear();
        }
        let known = KnownShape {
            hash,
            around: around.clone(),
            shape: self.shape.clone(),
            example: example.clone(),
        };
        self.known.insert_unique(hash, known, |known| known.hash);
        Ok(example)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::automaton::Automaton;
    use crate::format::slp::lifted::tests::{
        MadeColumn, Question, Sample, archive_of, lifted_blocks,
    };

    #[test]
    fn only_short_shapes_are_remembered() {
        let column =
            |len| MadeColumn::of_texts(["a-", "b-"].map(|it| it.repeat(len).into()).into(), 100);
        let sample = Sample::simple(b"\x01 \x02\n\x01 \x02\n", &[column(2), column(2000)]);
        let automaton = Automaton::new(Question::new("x").pattern.filter().unwrap(), true);
        let Some(Automaton::Dfa(dfa)) = automaton else { panic!("a word has a DFA") };
        let mut stand_ins = StandIns::default();
        assert!(stand_ins.find(&lifted_blocks(&archive_of([&sample.block]))[0], &dfa).is_ok());
        assert_eq!((stand_ins.usual.len(), stand_ins.known.len()), (2, 1));
    }
}
