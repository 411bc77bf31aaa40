//! Sorts the values of a column of texts.
//!
//! The plain way is to read each value with [`Courses`](super::courses::Courses). For a large
//! column, the courses that its alphabet can reach are first put into one table. If all values but
//! those that hold one of a few literals are of one sort, a vector search finds the few that must be read.

use memchr::memmem::Finder;

use super::courses::{Course, UNREAD};
use super::sorter::{Sort, Sorter};
use crate::engine::monoid::Exhausted;
use crate::format::slp::lifted::{ByteSet, Shape, TextPage};

/// Less text than this is read before the table would be ready.
const LARGE_COLUMN: usize = 8 << 10;
/// Values are read side by side, so that one's table loads hide the others' latency.
const LANES: usize = 6;
/// Shorter literals are too common, and longer ones take longer to prove and find no less.
const LITERAL_LEN: std::ops::RangeInclusive<usize> = 2..=6;
/// To look for more takes as long as to read every value.
const MAX_LITERALS: usize = 4;

pub(super) enum TextSorter {
    OneByOne,
    Table(Table),
    /// Values with none of the literals are of the sort that the table has for the start.
    Filtered(Table, Vec<Finder<'static>>),
}

/// The courses that an alphabet reaches, numbered afresh from `UNREAD`, the nearest first.
pub(super) struct Table {
    /// By course and byte. A byte outside the alphabet leads to the start.
    next: Vec<[u16; 256]>,
    sorts: Vec<Sort>,
}

impl TextSorter {
    /// For values of `shape` that are `text_len` bytes long together.
    #[inline(never)]
    pub(super) fn new(
        shape: &Shape,
        text_len: usize,
        sorter: &mut Sorter,
    ) -> Result<Self, Exhausted> {
        if text_len < LARGE_COLUMN {
            return Ok(Self::OneByOne);
        }
        let alphabet: ByteSet = shape.0.iter().flat_map(|run| run.bytes.iter()).collect();
        let alphabet: Vec<u8> = alphabet.iter().collect();
        let table = Table::new(&alphabet, sorter)?;
        let finder = |literal: Vec<u8>| Finder::new(&literal).into_owned();
        Ok(match table.required_literals(&alphabet) {
            Some(literals) => Self::Filtered(table, literals.into_iter().map(finder).collect()),
            None => Self::Table(table),
        })
    }

    pub(super) fn sort(
        &self,
        page: &TextPage,
        sorter: &mut Sorter,
        sorts: &mut [Sort],
    ) -> Result<(), Exhausted> {
        match self {
            Self::OneByOne => {
                for (index, sort) in sorts.iter_mut().enumerate() {
                    let course = sorter.courses.read(UNREAD, page.get(index))?;
                    *sort = sorter.sort_of(course)?;
                }
            }
            Self::Table(table) => table.sort_all(page, sorts),
            Self::Filtered(table, literals) => {
                #[cfg(test)]
                super::tests::Path::TextFilter.note();
                sorts.fill(table.sorts[0]);
                for literal in literals {
                    let mut from = 0;
                    while let Some(found) = literal.find(&page.bytes()[from..]) {
                        let index = page.index_at(from + found);
                        sorts[index] = table.sort_from(0, page.get(index));
                        from = page.span(index).end.max(from + found + 1);
                    }
                }
            }
        }
        Ok(())
    }
}

impl Table {
    fn new(alphabet: &[u8], sorter: &mut Sorter) -> Result<Self, Exhausted> {
        let mut table = Self { next: Vec::new(), sorts: Vec::new() };
        let (mut courses, mut numbers): (Vec<Course>, Vec<u16>) = (vec![UNREAD], Vec::new());
        while let Some(&course) = courses.get(table.next.len()) {
            let mut row = [0; 256];
            for &byte in alphabet {
                let next = sorter.courses.step(course, byte)?;
                numbers.resize(sorter.courses.len(), 0);
                if numbers[usize::from(next)] == 0 {
                    numbers[usize::from(next)] = courses.len() as u16;
                    courses.push(next);
                }
                row[usize::from(byte)] = numbers[usize::from(next)];
            }
            table.next.push(row);
        }
        // No value is empty, so any sort will do for the start.
        courses[0] = courses[1];
        table.sorts =
            courses.iter().map(|&course| sorter.sort_of(course)).collect::<Result<_, _>>()?;
        Ok(table)
    }

    #[inline(always)]
    fn step(&self, course: u16, byte: u8) -> u16 {
        self.next[usize::from(course)][usize::from(byte)]
    }

    #[inline(always)]
    fn sort_from(&self, course: u16, text: &[u8]) -> Sort {
        self.sorts[usize::from(text.iter().fold(course, |course, &byte| self.step(course, byte)))]
    }

    fn sort_all(&self, page: &TextPage, sorts: &mut [Sort]) {
        #[cfg(test)]
        super::tests::Path::TextLanes.note();
        let (groups, rest) = sorts.as_chunks_mut::<LANES>();
        for (group, sorts) in groups.iter_mut().enumerate() {
            let values: [&[u8]; LANES] = std::array::from_fn(|lane| page.get(group * LANES + lane));
            let shortest = values.iter().map(|value| value.len()).min().unwrap_or(0);
            let (fronts, mut courses) = (values.map(|value| &value[..shortest]), [0; LANES]);
            for at in 0..shortest {
                for (course, front) in courses.iter_mut().zip(fronts) {
                    *course = self.step(*course, front[at]);
                }
            }
            *sorts = std::array::from_fn(|lane| {
                self.sort_from(courses[lane], &values[lane][shortest..])
            });
        }
        for (index, sort) in (groups.len() * LANES..).zip(rest) {
            *sort = self.sort_from(0, page.get(index));
        }
    }

    /// A few literals, such that every text of `alphabet` without them is of the start's sort.
    fn required_literals(&self, alphabet: &[u8]) -> Option<Vec<Vec<u8>>> {
        let mut literals = Vec::new();
        while let Some(mut text) = self.unusual_text_without(&literals, alphabet) {
            text.truncate(*LITERAL_LEN.end());
            if literals.len() == MAX_LITERALS || !LITERAL_LEN.contains(&text.len()) {
                return None;
            }
            literals.push(text);
        }
        Some(literals)
    }

    /// A shortest one. It explores the pairs of a course and the longest start of a literal that
    /// was just read.
    fn unusual_text_without(&self, literals: &[Vec<u8>], alphabet: &[u8]) -> Option<Vec<u8>> {
        let starts =
            literals.iter().flat_map(|literal| (1..literal.len()).map(|len| &literal[..len]));
        let starts = Vec::from_iter([&[][..]].into_iter().chain(starts));
        let extend = |read: &[u8], byte: u8| {
            let is_read = |text: &[u8]| {
                text.split_last().is_none_or(|(&last, front)| last == byte && read.ends_with(front))
            };
            let longest = (0..starts.len())
                .filter(|&it| is_read(starts[it]))
                .max_by_key(|&it| starts[it].len());
            longest
                .filter(|_| !literals.iter().any(|literal| is_read(literal)))
                .map(|it| (byte, it))
        };
        let moves = |read| Vec::from_iter(alphabet.iter().filter_map(|&byte| extend(read, byte)));
        let moves = Vec::from_iter(starts.iter().copied().map(moves));
        // Each pair has the number of the one before it, and the byte between.
        let (mut seen, mut pairs, mut done) =
            (vec![0u32; self.next.len()], vec![((0, 0), 0, 0)], 0);
        while let Some(&((course, start), ..)) = pairs.get(done) {
            if self.sorts[usize::from(course)] != self.sorts[0] {
                let path = std::iter::successors(Some(done), |&it| Some(pairs[it].1));
                let mut text = Vec::from_iter(path.take_while(|&it| it > 0).map(|it| pairs[it].2));
                text.reverse();
                return Some(text);
            }
            for &(byte, start) in &moves[start] {
                let next = self.step(course, byte);
                if seen[usize::from(next)] >> start & 1 == 0 {
                    seen[usize::from(next)] |= 1 << start;
                    pairs.push(((next, start), done, byte));
                }
            }
            done += 1;
        }
        None
    }
}
