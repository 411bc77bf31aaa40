//! Runs an automaton over every line of a buffer, eight stretches at a time.
//!
//! One walk through a transition table waits for each load before the next. Eight independent walks
//! keep the processor busy, and as a decided line just idles to its end, the loop has no branches.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::pattern::PatternOptions;
use crate::pattern::nfa::Answer;

/// The mark on the terminator of a line that matches, and of one that may. Other marks are even.
pub(super) const YES: u8 = ENDED_YES as u8;
pub(super) const MAYBE: u8 = ENDED_MAYBE as u8;

const LANES: usize = 8;
/// Lanes are a little over a power of two apart, so that they fall in different cache sets.
const LONG_LANE: usize = 2048 + BLOCK;
const SHORT_LANE: usize = 256 + BLOCK;
/// The bytes that all lanes take between checks for missing transitions.
const BLOCK: usize = 64;
/// Text is best given in multiples of this length, or slightly more.
pub(super) const ROUND: usize = LANES * LONG_LANE;
/// The table stops growing at 32 MiB.
const MAX_ENTRIES: usize = 8 << 20;

/// A state, as the offset of its row in the table. Its low byte is the mark that it leaves.
type Row = u32;

/// Where a transition leads until it has been worked out. It leads to itself.
const UNKNOWN: Row = 0;
/// The start state, after a line that matched or may have.
const ENDED_YES: Row = 256 + 1;
const ENDED_MAYBE: Row = 768 + 3;
/// The rest of a decided line, for each answer.
const IDLE: [Row; 3] = [1536, 1792, 2048];
const START: Row = 2304;

/// A deterministic automaton that reads one line.
pub(super) trait Machine {
    type State: Copy + Eq + Hash;

    /// Bytes with the same key have the same transitions.
    fn byte_key(&self, byte: u8) -> u16;
    /// These three give `None` if the machine has run out of memory.
    fn start(&mut self) -> Option<Self::State>;
    fn step(&mut self, state: Self::State, byte: u8) -> Option<Progress<Self::State>>;
    fn at_end(&mut self, state: Self::State) -> Option<Answer>;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Progress<S> {
    Reading(S),
    /// Whatever follows.
    Decided(Answer),
}

/// A machine's progress, and just after a CR the answer for the line without it.
type State<S> = (Progress<S>, Option<Answer>);

/// Sweeps with a machine that is made on first use, until that proves too large.
pub(super) enum Sweeper<M: Machine> {
    Unused,
    Working(Box<Table<M>>),
    Outgrown,
}

impl<M: Machine> Sweeper<M> {
    /// Leaves a mark for each byte of `text`, which starts a line. Returns how many
    /// transitions it had to work out, or `None` if it cannot sweep.
    pub(super) fn sweep(
        &mut self,
        text: &[u8],
        marks: &mut Vec<u8>,
        options: &PatternOptions,
        machine: impl FnOnce() -> Option<M>,
    ) -> Option<usize> {
        if let Self::Unused = self {
            let table = machine().and_then(|machine| Table::new(machine, options));
            *self = table.map(Box::new).map_or(Self::Outgrown, Self::Working);
        }
        if let Self::Working(table) = self {
            marks.resize(marks.len().max(text.len()), 0);
            if table.sweep(text, marks).is_some() {
                return Some(std::mem::take(&mut table.new_transitions));
            }
        }
        *self = Self::Outgrown;
        None
    }
}

/// The transitions of a machine that the text has needed so far. `None` means it is full.
pub(super) struct Table<M: Machine> {
    machine: M,
    terminator: u8,
    crlf: bool,
    classes: [u8; 256],
    row_len: usize,
    /// Its length is a power of two, so that a mask can stand in for a bounds check.
    entries: Vec<Row>,
    new_transitions: usize,
    /// The states from [`START`] on.
    states: Vec<State<M::State>>,
    rows: FxHashMap<State<M::State>, Row>,
}

impl<M: Machine> Table<M> {
    fn new(mut machine: M, options: &PatternOptions) -> Option<Self> {
        let (terminator, crlf) = (options.terminator(), options.crlf);
        let mut numbers = FxHashMap::default();
        let classes = std::array::from_fn(|byte| {
            let byte = byte as u8;
            let key = (machine.byte_key(byte), byte == terminator, crlf && byte == b'\r');
            let next = numbers.len() as u8;
            *numbers.entry(key).or_insert(next)
        });
        let start = (Progress::Reading(machine.start()?), None);
        let mut table = Self {
            machine,
            terminator,
            crlf,
            classes,
            row_len: numbers.len().next_multiple_of(2),
            entries: Vec::new(),
            new_transitions: 0,
            states: Vec::new(),
            rows: FxHashMap::default(),
        };
        table.row_of(start)?;
        Some(table)
    }

    fn sweep(&mut self, text: &[u8], marks: &mut [u8]) -> Option<()> {
        let (mut at, mut row) = (0, START);
        while text.len() - at >= ROUND {
            row = self.round::<LONG_LANE>(row, &text[at..], &mut marks[at..])?;
            at += ROUND;
        }
        while text.len() - at >= LANES * SHORT_LANE {
            row = self.round::<SHORT_LANE>(row, &text[at..], &mut marks[at..])?;
            at += LANES * SHORT_LANE;
        }
        self.walk(row, &text[at..], &mut marks[at..]).map(drop)
    }

    /// Sweeps `LANES * LEN` bytes from the state `row`, and returns the state after them.
    fn round<const LEN: usize>(
        &mut self,
        mut row: Row,
        text: &[u8],
        marks: &mut [u8],
    ) -> Option<Row> {
        let text: &[[u8; LEN]; LANES] = text.as_chunks().0.first_chunk()?;
        let marks: &mut [[u8; LEN]; LANES] = marks.as_chunks_mut().0.first_chunk_mut()?;
        // No lane knows its state until it has met a terminator.
        if memchr::memchr(self.terminator, text.as_flattened()).is_none() {
            if IDLE.contains(&row) {
                marks.as_flattened_mut().fill(row as u8);
                return Some(row);
            }
            return self.walk_far(row, text.as_flattened(), marks.as_flattened_mut());
        }
        let mut rows = [IDLE[Answer::No as usize]; LANES];
        for start in (0..LEN).step_by(BLOCK) {
            let before = rows;
            rows = advance_lanes(&self.entries, &self.classes, rows, text, marks, start);
            for lane in 0..LANES {
                if rows[lane] == UNKNOWN {
                    let block = start..start + BLOCK;
                    rows[lane] = self.walk(
                        before[lane],
                        &text[lane][block.clone()],
                        &mut marks[lane][block],
                    )?;
                }
            }
        }
        for lane in 0..LANES {
            let end = memchr::memchr(self.terminator, &text[lane]);
            let head = if IDLE.contains(&row) { end.unwrap_or(LEN) } else { 0 }
                ..end.map_or(LEN, |end| end + 1);
            row = self.walk_far(row, &text[lane][head.clone()], &mut marks[lane][head])?;
            row = if end.is_some() { rows[lane] } else { row };
        }
        Some(row)
    }

    /// Like `walk`. In a long line the state often stays as it is, as within `.*`, and the loads
    /// that confirm that need not wait for each other.
    fn walk_far(&mut self, mut row: Row, text: &[u8], marks: &mut [u8]) -> Option<Row> {
        let mut before = UNKNOWN;
        for (text, marks) in text.chunks(BLOCK).zip(marks.chunks_mut(BLOCK)) {
            let entries = &self.entries[row as usize..];
            let stays = |&byte: &u8| entries[usize::from(self.classes[usize::from(byte)])] == row;
            if std::mem::replace(&mut before, row) == row && text.iter().all(stays) {
                marks.fill(row as u8);
            } else {
                row = self.walk(row, text, marks)?;
            }
        }
        Some(row)
    }

    /// One lane, working out the transitions that it needs.
    fn walk(&mut self, mut row: Row, text: &[u8], marks: &mut [u8]) -> Option<Row> {
        for (&byte, mark) in text.iter().zip(marks) {
            let entry = row as usize + usize::from(self.classes[usize::from(byte)]);
            if self.entries[entry] == UNKNOWN {
                self.entries[entry] = self.transition(row, byte)?;
            }
            row = self.entries[entry];
            *mark = row as u8;
        }
        Some(row)
    }

    #[cold]
    fn transition(&mut self, row: Row, byte: u8) -> Option<Row> {
        self.new_transitions += 1;
        let (progress, without_cr) = match IDLE.iter().position(|&idle| idle == row) {
            Some(answer) => {
                (Progress::Decided([Answer::No, Answer::Maybe, Answer::Yes][answer]), None)
            }
            None => self.states[row.saturating_sub(START) as usize / self.row_len],
        };
        let mut answer_here = || match progress {
            Progress::Reading(state) => self.machine.at_end(state),
            Progress::Decided(answer) => Some(answer),
        };
        if byte == self.terminator {
            return Some(
                [START, ENDED_MAYBE, ENDED_YES][without_cr.or_else(answer_here)? as usize],
            );
        }
        let without_cr = if self.crlf && byte == b'\r' { Some(answer_here()?) } else { None };
        let progress = match progress {
            Progress::Reading(state) => self.machine.step(state, byte)?,
            decided => decided,
        };
        match progress {
            Progress::Decided(answer) if without_cr.is_none_or(|same| same == answer) => {
                Some(IDLE[answer as usize])
            }
            _ => self.row_of((progress, without_cr)),
        }
    }

    fn row_of(&mut self, state: State<M::State>) -> Option<Row> {
        let unused = START as usize + self.states.len() * self.row_len;
        let row = *self.rows.entry(state).or_insert(unused as Row);
        if row as usize == unused {
            let len = Some((unused + self.row_len).next_power_of_two())
                .filter(|&len| len <= MAX_ENTRIES)?;
            self.states.push(state);
            self.entries.resize(len, UNKNOWN);
        }
        Some(row)
    }
}

/// Takes each lane through the block at `start`.
#[inline(never)]
fn advance_lanes<const LEN: usize>(
    entries: &[Row],
    classes: &[u8; 256],
    rows: [Row; LANES],
    text: &[[u8; LEN]; LANES],
    marks: &mut [[u8; LEN]; LANES],
    start: usize,
) -> [Row; LANES] {
    assert!(!entries.is_empty() && start <= LEN - BLOCK);
    let mut rows = rows.map(|row| row as usize);
    for at in start..start + BLOCK {
        for lane in 0..LANES {
            let class = classes[usize::from(text[lane][at])];
            rows[lane] = entries[(rows[lane] + usize::from(class)) & (entries.len() - 1)] as usize;
            marks[lane][at] = rows[lane] as u8;
        }
    }
    rows.map(|row| row as Row)
}
