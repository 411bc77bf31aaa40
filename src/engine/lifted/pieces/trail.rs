//! Replays the notes of a stretch of skeleton, to tell each piece its line and its values.
//!
//! Each short note has a flat list of marks, without the values that no piece needs counted. The
//! lists of a stretch are copied one after another, and then read in one loop.

use super::cutter::Note;
use super::{Find, Finds, Piece};
use crate::engine::summary::Stop;
use crate::format::slp::lifted::Lifted;

/// Lists move in units of this many marks, and so may overrun their end by as many.
const WIDE: usize = 8;
/// Longer lists are not kept; replaying descends into their notes.
const MAX_LIST: u32 = 64;
/// Marks are read about this many at a time, and finds handed on.
const BATCH: usize = 2048;

/// A smaller mark is a value of that column.
const LINE_END: u32 = 256;
const FIRST_PIECE: u32 = 257;

#[derive(Clone, Copy)]
struct List {
    start: u32,
    len: u32,
}

pub(super) struct Trail<'a> {
    lifted: &'a Lifted,
    notes: &'a [Note],
    pieces: &'a [Piece],
    lists: Vec<List>,
    pool: Vec<u32>,
    ranks: [u32; 256],
    finds: Finds,
    /// Each mark stands for a byte of text or more, so a sound block has no more.
    marks_left: u64,
}

impl<'a> Trail<'a> {
    pub(super) fn new(lifted: &'a Lifted, notes: &'a [Note], pieces: &'a [Piece]) -> Self {
        let mut is_counted = [false; 256];
        pieces
            .iter()
            .flat_map(|piece| &piece.holes)
            .for_each(|(_, hole)| is_counted[hole.column] = true);
        let (mut lists, mut pool) = (Vec::<List>::with_capacity(notes.len()), Vec::new());
        for note in notes {
            let start = pool.len() as u32;
            match *note {
                Note::Nothing => {}
                Note::LineEnd => pool.push(LINE_END),
                Note::Value(column) => {
                    pool.extend(is_counted[usize::from(column)].then_some(u32::from(column)))
                }
                Note::Piece(piece) => pool.push(FIRST_PIECE + piece),
                Note::Both(left, right) => match [left, right].map(|half| lists[half as usize]) {
                    [List { len: 0, .. }, only] | [only, List { len: 0, .. }] => {
                        lists.push(only);
                        continue;
                    }
                    [left, right] if left.len + right.len > MAX_LIST => {
                        lists.push(List { start, len: MAX_LIST + 1 });
                        continue;
                    }
                    halves => halves.iter().for_each(|half| {
                        pool.extend_from_within(
                            half.start as usize..(half.start + half.len) as usize,
                        );
                    }),
                },
            }
            lists.push(List { start, len: pool.len() as u32 - start });
        }
        pool.extend([0; WIDE]);
        let (finds, marks_left) = (Finds::default(), 0);
        Self { lifted, notes, pieces, lists, pool, ranks: [0; 256], finds, marks_left }
    }

    /// `start` tells how many lines, and values of each column, come before the `notes`.
    pub(super) fn follow(
        &mut self,
        (line, ranks): (u64, &[u32]),
        follows_gap: bool,
        notes: &[u32],
        mut visit: impl FnMut(&Finds) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.ranks[..ranks.len()].copy_from_slice(ranks);
        self.marks_left = self.lifted.extent().bytes;
        (self.finds.lines, self.finds.follows_gap) = (line..line, follows_gap);
        self.finds.list.clear();
        self.finds.ranks.clear();
        let (mut notes, mut pending) = (notes.iter().copied(), Vec::new());
        let (mut marks, mut len) = ([0; BATCH + MAX_LIST as usize + WIDE], 0);
        while let Some(note) = pending.pop().or_else(|| notes.next()) {
            let list = self.lists[note as usize];
            if list.len > MAX_LIST {
                if let Note::Both(left, right) = self.notes[note as usize] {
                    pending.extend([right, left]);
                }
                continue;
            }
            let mut done = 0;
            loop {
                marks[len + done..][..WIDE]
                    .copy_from_slice(&self.pool[list.start as usize + done..][..WIDE]);
                done += WIDE;
                if done >= list.len as usize {
                    break;
                }
            }
            len += list.len as usize;
            if len >= BATCH {
                self.read(&marks[..std::mem::take(&mut len)], &mut visit)?;
            }
        }
        self.read(&marks[..len], &mut visit)
    }

    /// Hands on the finds of the lines that end among the `marks`, and keeps those of the next.
    fn read(
        &mut self,
        marks: &[u32],
        visit: &mut impl FnMut(&Finds) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let Self { lifted, ranks, finds, pieces, .. } = self;
        self.marks_left =
            self.marks_left.checked_sub(marks.len() as u64).ok_or_else(|| lifted.mismatch())?;
        let mut line = finds.lines.end as u32;
        for &mark in marks {
            match mark {
                ..LINE_END => ranks[mark as usize] = ranks[mark as usize].wrapping_add(1),
                LINE_END => line += 1,
                _ => {
                    let piece = mark - FIRST_PIECE;
                    finds.list.push(Find { line, piece, first_rank: finds.ranks.len() as u32 });
                    for (_, hole) in &pieces[piece as usize].holes {
                        let rank = &mut ranks[hole.column & 0xff];
                        *rank = rank.wrapping_add(u32::from(!hole.is_echo));
                        finds.ranks.push(rank.wrapping_sub(1));
                    }
                }
            }
        }
        if u64::from(line) == finds.lines.end {
            return Ok(());
        }
        finds.lines = finds.lines.end..line.into();
        let unfinished = finds.list.split_off(finds.list.partition_point(|find| find.line < line));
        visit(finds)?;
        finds.follows_gap = false;
        let done = unfinished.first().map_or(finds.ranks.len() as u32, |find| find.first_rank);
        finds.ranks.drain(..done as usize);
        finds.list.clear();
        finds.list.extend(
            unfinished.iter().map(|&find| Find { first_rank: find.first_rank - done, ..find }),
        );
        Ok(())
    }
}
