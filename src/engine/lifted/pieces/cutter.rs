//! Runs a sieve over a skeleton, and notes the line ends, values and pieces of each symbol.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Piece;
use crate::engine::lifted::LiftedBlock;
use crate::engine::monoid::Exhausted;
use crate::format::slp::lifted::{Hole, Shape};
use crate::grammar::{FIRST_RULE, Symbol};
use crate::pattern::nfa::{Move, Sieve, SieveState, Sifter};

/// Deeper rules are not followed, which bounds the recursion.
const MAX_DEPTH: usize = 200;
/// Costs, in bytes that could be spelled out and searched in the same time.
const COST_OF_EFFECT: u64 = 4;
const COST_OF_KEEPING: u64 = 32;
const FREE_BUDGET: u64 = 1 << 19;
const NONE: u32 = u32::MAX;

/// What some text holds, in order. The numbers in `Both` are those of earlier notes.
#[derive(Clone, Copy)]
pub(super) enum Note {
    Nothing,
    LineEnd,
    /// A value of this column that lies in no piece.
    Value(u8),
    Piece(u32),
    Both(u32, u32),
}

const NOTHING: u32 = 0;
const LINE_END: u32 = 1;

/// The text since the last cut: a node of a trie, whose roots are the empty texts.
#[derive(Clone, Copy)]
struct Prefix {
    state: SieveState,
    parent: u32,
    first_child: u32,
    last_byte: u8,
    has_hole: bool,
}

impl Prefix {
    fn is_root(self) -> bool {
        self.parent == NONE
    }
}

/// What a symbol does when it follows the prefix `before`.
#[derive(Clone, Copy)]
struct Effect {
    before: u32,
    after: u32,
    note: u32,
    lines: u32,
}

impl Effect {
    const UNKNOWN: Self = Self { before: u32::MAX, after: 0, note: NOTHING, lines: 0 };
}

pub(super) struct Cutter<'a, S: Symbol> {
    block: LiftedBlock<'a, S>,
    sieve: &'a Sieve,
    sifter: &'a mut Sifter,
    holes: [Option<Hole>; FIRST_RULE],
    shape: Shape,
    prefixes: Vec<Prefix>,
    other_children: FxHashMap<(u32, u8), u32>,
    /// How many there were before the current symbol of the sequence.
    known_prefixes: u32,
    roots: Vec<(SieveState, u32)>,
    line_start: u32,
    /// For each symbol, the effect that was needed first.
    first: Vec<Effect>,
    /// The others, by symbol and prefix.
    later: FxHashMap<(u32, u32), Effect>,
    budget: u64,
    pub(super) notes: Vec<Note>,
    pub(super) pieces: Vec<Piece>,
}

impl<'a, S: Symbol> Cutter<'a, S> {
    pub(super) fn new(
        block: LiftedBlock<'a, S>,
        sieve: &'a Sieve,
        sifter: &'a mut Sifter,
    ) -> Result<Self, Exhausted> {
        let mut holes = [None; FIRST_RULE];
        block
            .lifted
            .holes()
            .iter()
            .for_each(|&(hole, _)| holes[usize::from(hole.byte)] = Some(hole));
        let state = sifter.line_start(sieve).ok_or(Exhausted)?;
        let mut cutter = Self {
            block,
            sieve,
            sifter,
            holes,
            shape: Shape::default(),
            prefixes: Vec::new(),
            other_children: FxHashMap::default(),
            known_prefixes: 0,
            roots: Vec::new(),
            line_start: 0,
            first: vec![Effect::UNKNOWN; block.skeleton.symbol_count()],
            later: FxHashMap::default(),
            budget: FREE_BUDGET + block.lifted.extent().bytes,
            notes: vec![Note::Nothing, Note::LineEnd],
            pieces: Vec::new(),
        };
        cutter.line_start = cutter.root(state);
        Ok(cutter)
    }

    /// The notes of the sequence from `position` on, for at least so many `lines`.
    pub(super) fn read(&mut self, position: usize, lines: u64) -> Result<Vec<u32>, Exhausted> {
        let blind = self.sifter.blind().ok_or(Exhausted)?;
        let starts_line = position == 0 && self.block.starts_line;
        let mut prefix = if starts_line { self.line_start } else { self.root(blind) };
        let (mut notes, mut passed) = (Vec::new(), 0);
        for symbol in &self.block.skeleton.sequence()[position..] {
            self.known_prefixes = self.prefixes.len() as u32;
            let effect = self.effect(symbol.index(), prefix, 0)?;
            notes.push(effect.note);
            (prefix, passed) = (effect.after, passed + u64::from(effect.lines));
            if passed >= lines {
                return Ok(notes);
            }
        }
        Err(Exhausted)
    }

    #[inline(always)]
    fn effect(&mut self, symbol: usize, before: u32, depth: usize) -> Result<Effect, Exhausted> {
        match self.first[symbol] {
            first if first.before == before => Ok(first),
            _ => self.other_effect(symbol, before, depth),
        }
    }

    fn other_effect(
        &mut self,
        symbol: usize,
        before: u32,
        depth: usize,
    ) -> Result<Effect, Exhausted> {
        // Most prefixes occur only inside one symbol, so effects are kept from the second that has it.
        let is_kept = before < self.known_prefixes || self.prefixes[before as usize].is_root();
        let is_first = self.first[symbol].before == Effect::UNKNOWN.before;
        if is_kept
            && !is_first
            && let Some(&known) = self.later.get(&(symbol as u32, before))
        {
            return Ok(known);
        }
        let effect = match symbol.checked_sub(FIRST_RULE) {
            None => self.effect_of_byte(symbol as u8, before).ok_or(Exhausted)?,
            Some(_) if depth > MAX_DEPTH => return Err(Exhausted),
            Some(rule) => {
                let [left, right] = self.block.skeleton.rules()[rule];
                let left = self.effect(left.index(), before, depth + 1)?;
                let right = self.effect(right.index(), left.after, depth + 1)?;
                let lines = left.lines.checked_add(right.lines).ok_or(Exhausted)?;
                Effect { before, after: right.after, note: self.join(left.note, right.note), lines }
            }
        };
        if is_kept && is_first {
            self.first[symbol] = effect;
        } else if is_kept {
            self.later.insert((symbol as u32, before), effect);
        }
        self.spend(if is_kept { COST_OF_KEEPING } else { COST_OF_EFFECT }).ok_or(Exhausted)?;
        Ok(effect)
    }

    fn spend(&mut self, cost: u64) -> Option<()> {
        self.budget = self.budget.checked_sub(cost)?;
        Some(())
    }

    fn effect_of_byte(&mut self, byte: u8, before: u32) -> Option<Effect> {
        let state = self.prefixes[before as usize].state;
        if byte == b'\n' {
            let piece = self.close(before, self.sifter.has_match(self.sieve, state))?;
            return Some(Effect {
                before,
                after: self.line_start,
                note: self.join(piece, LINE_END),
                lines: 1,
            });
        }
        let Move { next, restart } = match self.holes[usize::from(byte)] {
            Some(hole) => Move { next: self.after_any_value(state, hole.column)?, restart: None },
            None => self.sifter.step_byte(self.sieve, state, byte)?,
        };
        let longer = self.extend(before, byte, next);
        let (after, note) = match (restart, self.sifter.cut(next)) {
            (Some(start), _) => {
                let root = self.root(start);
                (self.extend(root, byte, next), self.close(longer, self.sifter.had_match(state))?)
            }
            (None, Some(start)) => {
                (self.root(start), self.close(longer, self.sifter.had_match(next))?)
            }
            (None, None) => (longer, NOTHING),
        };
        Some(Effect { before, after, note, lines: 0 })
    }

    /// The prefix with one more byte, which leads to `state`.
    fn extend(&mut self, parent: u32, last_byte: u8, state: SieveState) -> u32 {
        let (Prefix { first_child, has_hole, .. }, new) =
            (self.prefixes[parent as usize], self.prefixes.len() as u32);
        let child = match first_child {
            NONE => {
                self.prefixes[parent as usize].first_child = new;
                new
            }
            _ if self.prefixes[first_child as usize].last_byte == last_byte => first_child,
            _ => *self.other_children.entry((parent, last_byte)).or_insert(new),
        };
        if child == new {
            let has_hole = has_hole || self.holes[usize::from(last_byte)].is_some();
            self.prefixes.push(Prefix { state, parent, first_child: NONE, last_byte, has_hole });
        }
        child
    }

    fn after_any_value(&mut self, mut state: SieveState, column: usize) -> Option<SieveState> {
        self.block.lifted.columns()[column].write_shape(&mut self.shape);
        for run in &self.shape.0 {
            for len in 0..run.most {
                let longer = self.sifter.step(self.sieve, state, run.bytes.bits())?;
                let next =
                    if len < run.least { longer } else { self.sifter.union([state, longer])? };
                if std::mem::replace(&mut state, next) == longer {
                    break;
                }
            }
        }
        Some(state)
    }

    /// The note for a prefix that ends here.
    fn close(&mut self, prefix: u32, has_match: bool) -> Option<u32> {
        let (mut at, mut bytes) = (self.prefixes[prefix as usize], SmallVec::<[u8; 64]>::new());
        while !at.is_root() && (has_match || at.has_hole) {
            bytes.push(at.last_byte);
            at = self.prefixes[at.parent as usize];
        }
        self.spend(bytes.len() as u64)?;
        if !has_match {
            let mut note = NOTHING;
            for &byte in bytes.iter().rev() {
                if let Some(Hole { column, is_echo: false, .. }) = self.holes[usize::from(byte)] {
                    let value = self.add(Note::Value(column as u8));
                    note = self.join(note, value);
                }
            }
            return Some(note);
        }
        let mut piece =
            Piece { text: self.sifter.lead(self.sieve, at.state)?, holes: SmallVec::new() };
        for &byte in bytes.iter().rev() {
            match self.holes[usize::from(byte)] {
                Some(hole) => piece.holes.push((piece.text.len(), hole)),
                None => piece.text.push(byte),
            }
        }
        self.pieces.push(piece);
        Some(self.add(Note::Piece(self.pieces.len() as u32 - 1)))
    }

    fn root(&mut self, state: SieveState) -> u32 {
        if let Some(&(_, root)) = self.roots.iter().find(|root| root.0 == state) {
            return root;
        }
        self.roots.push((state, self.prefixes.len() as u32));
        self.prefixes.push(Prefix {
            state,
            parent: NONE,
            first_child: NONE,
            last_byte: 0,
            has_hole: false,
        });
        self.prefixes.len() as u32 - 1
    }

    #[inline]
    fn join(&mut self, left: u32, right: u32) -> u32 {
        match (left, right) {
            (NOTHING, only) | (only, NOTHING) => only,
            _ => self.add(Note::Both(left, right)),
        }
    }

    fn add(&mut self, note: Note) -> u32 {
        self.notes.push(note);
        self.notes.len() as u32 - 1
    }
}
