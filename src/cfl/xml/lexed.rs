//! The lexer and a listener to its events, together as one machine that reads terminals.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Undecided;
use super::scanner::{Event, Position, Scanner};
use super::syntax::Syntax;
use crate::cfl::budget::{Bounded, Budget, Lease, Stop};
use crate::cfl::dtd::Dtd;
use crate::cfl::grammar::Alphabet;
use crate::cfl::triples::Machine;

/// A name as far as it has been read. A grammar can spell endlessly many, so it may be cut short.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Name {
    pub(super) bytes: Vec<u8>,
    /// Whether more came after `bytes`.
    pub(super) is_cut: bool,
}

impl Name {
    pub(super) fn push(&mut self, byte: u8) {
        if !self.is_cut {
            self.bytes.push(byte);
        }
    }
}

/// What a listener makes of an event. With no state to go on in, the word is dropped.
pub(super) struct Hearing<'h, 's, 'd, S> {
    pub(super) next: Vec<S>,
    doubt: &'h mut Option<Undecided>,
    pub(super) scanner: &'h mut Scanner<'s, 'd>,
}

impl<S> Hearing<'_, '_, '_, S> {
    /// Notes that a word is dropped without having been judged.
    pub(super) fn doubt(&mut self, reason: impl Into<Undecided>) {
        self.doubt.get_or_insert_with(|| reason.into());
    }

    /// All of a name, or else a doubt.
    pub(super) fn whole<'n>(&mut self, name: &'n Name) -> Option<&'n [u8]> {
        if name.is_cut {
            self.doubt(Stop::Names);
        }
        (!name.is_cut).then_some(&name.bytes)
    }
}

pub(super) trait Listener {
    type State: Clone + Default + Eq + Hash;

    fn hear(
        &mut self,
        state: Self::State,
        event: Event<'_>,
        hearing: &mut Hearing<'_, '_, '_, Self::State>,
    ) -> Bounded<()>;

    /// The name that a state holds.
    fn name(state: &mut Self::State) -> Option<&mut Name>;

    fn accepts(state: &Self::State) -> bool;
}

pub(super) struct Lexed<'a, L: Listener> {
    pub(super) listener: L,
    alphabet: &'a Alphabet,
    scanner: Scanner<'a, 'a>,
    states: Vec<(Position, L::State)>,
    numbers: FxHashMap<(Position, L::State), u32>,
    /// The names that run on from one terminal into another, and how many there may be.
    joined_names: FxHashSet<Vec<u8>>,
    room: usize,
    doubt: Option<Undecided>,
    lease: Lease,
}

impl<'a, L: Listener> Lexed<'a, L> {
    pub(super) fn new(
        listener: L,
        alphabet: &'a Alphabet,
        dtd: Option<&'a Dtd>,
        syntax: &'a mut Syntax,
        room: usize,
        budget: &Budget,
    ) -> Self {
        let start = (Position::START, L::State::default());
        Self {
            listener,
            alphabet,
            scanner: Scanner::new(dtd, syntax),
            states: vec![start.clone()],
            numbers: FxHashMap::from_iter([(start, 0)]),
            joined_names: FxHashSet::default(),
            room,
            doubt: None,
            lease: budget.lease(),
        }
    }

    /// The listener, and why a word was dropped unjudged, if any was.
    pub(super) fn finish(self) -> (L, Option<Undecided>) {
        (self.listener, self.doubt)
    }

    /// Keeps the states finitely many. A name that began within the terminal is one of few anyway.
    fn limit(&mut self, name: &mut Name, before: &[u8]) {
        let has_grown = name.bytes.len() > before.len() && name.bytes.starts_with(before);
        if before.is_empty() || !has_grown || self.joined_names.contains(&name.bytes) {
            return;
        }
        if let Some(room) = self.room.checked_sub(1 + name.bytes.len() / 32) {
            self.room = room;
            self.joined_names.insert(name.bytes.clone());
        } else {
            *name = Name { bytes: before.to_vec(), is_cut: true };
        }
    }

    fn number(&mut self, position: Position, mut state: L::State) -> Bounded<u32> {
        let size = 320 + 3 * L::name(&mut state).map_or(0, |name| name.bytes.len());
        let (both, fresh) = ((position, state), self.states.len() as u32);
        if let Some(&number) = self.numbers.get(&both) {
            return Ok(number);
        }
        self.lease.grow(size)?;
        self.states.push(both.clone());
        self.numbers.insert(both, fresh);
        Ok(fresh)
    }
}

impl<L: Listener> Machine for Lexed<'_, L> {
    fn starts(&self) -> Vec<u32> {
        vec![0]
    }

    fn targets(&mut self, state: u32, terminal: u32) -> Bounded<Vec<u32>> {
        let (position, mut state) = self.states[state as usize].clone();
        let before = L::name(&mut state).map(|name| name.bytes.clone()).unwrap_or_default();
        let (position, events) = self.scanner.scan(position, &self.alphabet[terminal])?;
        self.lease.budget().spend(self.alphabet[terminal].len())?;
        let mut hearing =
            Hearing { next: vec![state], doubt: &mut self.doubt, scanner: &mut self.scanner };
        let mut states = Vec::new();
        for event in events {
            std::mem::swap(&mut states, &mut hearing.next);
            self.lease.budget().spend(1 + states.len())?;
            for state in states.drain(..) {
                match event {
                    Event::Unreadable(why) => hearing.doubt(Undecided::Unreadable(why.to_owned())),
                    Event::OwnDeclaration => hearing.doubt(Stop::OwnDeclarations),
                    _ => self.listener.hear(state, event, &mut hearing)?,
                }
            }
        }
        let mut targets = Vec::new();
        for mut state in hearing.next {
            if let Some(name) = L::name(&mut state) {
                self.limit(name, &before);
            }
            targets.push(self.number(position.clone(), state)?);
        }
        Ok(targets)
    }

    fn accepts(&self, state: u32) -> bool {
        L::accepts(&self.states[state as usize].1)
    }
}
