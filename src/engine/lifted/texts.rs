//! Sorts the values of a column of texts.
//!
//! The plain way is to read each value with [`Courses`](super::courses::Courses). For a large
//! column, the courses that its alphabet can reach are first put into one table. If all values but
//! those that hold some literal are of one sort, a vector search finds the few that must be read.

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

pub(super) enum TextSorter {
    OneByOne,
    Table(Table),
    /// Values without the literal are of this sort.
    Filtered(Table, Box<Finder<'static>>, Sort),
}

/// The courses that an alphabet reaches, numbered afresh from `UNREAD`, the nearest first.
pub(super) struct Table {
    /// By course and byte. A byte outside the alphabet leads to the start.
    next: Vec<[u16; 256]>,
    sorts: Vec<Sort>,
    /// For each, the course and the byte of the shortest way to it.
    origins: Vec<(u16, u8)>,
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
        Ok(match table.required_literal(&alphabet) {
            Some((literal, usual)) => {
                Self::Filtered(table, Finder::new(&literal).into_owned().into(), usual)
            }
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
            Self::Filtered(table, literal, usual) => {
                #[cfg(test)]
                super::tests::Path::TextFilter.note();
                sorts.fill(*usual);
                let mut from = 0;
                while let Some(found) = literal.find(&page.bytes()[from..]) {
                    let index = page.index_at(from + found);
                    sorts[index] = table.sort_from(0, page.get(index));
                    from = page.span(index).end.max(from + found + 1);
                }
            }
        }
        Ok(())
    }
}

impl Table {
    fn new(alphabet: &[u8], sorter: &mut Sorter) -> Result<Self, Exhausted> {
        let mut table = Self { next: Vec::new(), sorts: Vec::new(), origins: vec![(0, 0)] };
        let (mut courses, mut numbers): (Vec<Course>, Vec<u16>) = (vec![UNREAD], Vec::new());
        while let Some(&course) = courses.get(table.next.len()) {
            let mut row = [0; 256];
            for &byte in alphabet {
                let next = sorter.courses.step(course, byte)?;
                numbers.resize(sorter.courses.len(), 0);
                if numbers[usize::from(next)] == 0 {
                    numbers[usize::from(next)] = courses.len() as u16;
                    courses.push(next);
                    table.origins.push((table.next.len() as u16, byte));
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

    /// A literal, and the sort of every text of `alphabet` that does not hold it.
    fn required_literal(&self, alphabet: &[u8]) -> Option<(Vec<u8>, Sort)> {
        let usual = self.sorts[0];
        let mut course = self.sorts.iter().position(|&sort| sort != usual)?;
        let mut literal = Vec::new();
        while course > 0 {
            literal.insert(0, self.origins[course].1);
            course = self.origins[course].0.into();
        }
        literal.truncate(*LITERAL_LEN.end());
        let is_required =
            LITERAL_LEN.contains(&literal.len()) && self.is_usual_without(&literal, alphabet);
        is_required.then_some((literal, usual))
    }

    /// Explores the pairs of a course and the length of the start of `literal` that was just read.
    fn is_usual_without(&self, literal: &[u8], alphabet: &[u8]) -> bool {
        let extend = |len: usize, byte: u8| {
            let fits =
                |&kept: &usize| literal[kept] == byte && literal[..len].ends_with(&literal[..kept]);
            (0..=len).rev().find(fits).map_or(0, |kept| kept + 1)
        };
        let moves = |len| alphabet.iter().map(|&byte| (byte, extend(len, byte))).collect();
        let moves: Vec<Vec<(u8, usize)>> = (0..literal.len()).map(moves).collect();
        let (mut seen, mut pending) = (vec![0u8; self.next.len()], vec![(0, 0)]);
        while let Some((course, len)) = pending.pop() {
            if self.sorts[usize::from(course)] != self.sorts[0] {
                return false;
            }
            for &(byte, len) in moves[len].iter().filter(|(_, len)| *len < literal.len()) {
                let next = self.step(course, byte);
                if seen[usize::from(next)] >> len & 1 == 0 {
                    seen[usize::from(next)] |= 1 << len;
                    pending.push((next, len));
                }
            }
        }
        true
    }
}
