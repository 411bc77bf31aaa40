//! Cuts lines into pieces that no match crosses, and tells which pieces may hold one.
//!
//! A line is cut wherever no match goes on. Such a piece ends with the byte that ended the
//! last try, so with a stand-in for the byte before it, it has the same matches alone as in its line.

use regex_syntax::hir::{Hir, Look};
use rustc_hash::FxHashMap;

use super::Scope;
use super::thompson::{self, ByteSet, Graph, Node, NodeId};
use crate::intern::Interner;

const MAX_NODES: usize = 2000;
const MAX_STATES: usize = 4096;

/// What a byte is to a match that starts just after it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Neighbour {
    Other = 1,
    Word = 2,
    /// No other byte can stand in for it, so the line is not cut there.
    Needed = 4,
}

/// A state's flags are the [`Neighbour`]s that its last byte may be, and these.
const LINE_START: u32 = 8;
const HAS_MATCH: u32 = 16;

/// What all threads share.
pub(crate) struct Sieve {
    graph: Graph,
    neighbours: [Neighbour; 256],
    has_start_anchor: bool,
    /// `$` holds only before the newline, and not before a CR too.
    is_end_exact: bool,
    /// The nodes that read the first byte of a match: inside a line, and at its start.
    first_nodes: [Vec<NodeId>; 2],
}

impl Sieve {
    /// `None` if the pattern is too large. Assertions other than `^` and `$` are taken to hold.
    pub(crate) fn new(hir: &Hir, neighbour: impl Fn(u8) -> Neighbour) -> Option<Self> {
        let scope = Scope::Line { exact: false, only_ascii: false };
        let graph = thompson::compile(hir, scope, MAX_NODES).ok()?;
        let neighbours = std::array::from_fn(|byte| neighbour(byte as u8));
        let is_end_exact = neighbour(b'\r') != Neighbour::Needed;
        let first_nodes = [false, true]
            .map(|is_start| reachable(&graph, vec![graph.start], [is_start, !is_end_exact]));
        let has_start_anchor = hir.properties().look_set().contains(Look::Start);
        Some(Self { graph, neighbours, has_start_anchor, is_end_exact, first_nodes })
    }

    fn has_match(&self, nodes: &[NodeId]) -> bool {
        nodes.iter().any(|&node| matches!(self.graph.nodes[node as usize], Node::Match))
    }

    fn moves(&self, nodes: &[NodeId], bytes: &ByteSet) -> impl Iterator<Item = NodeId> {
        nodes.iter().filter_map(|&node| match self.graph.nodes[node as usize] {
            Node::Read(set, next) if self.graph.sets[set as usize].intersects(bytes) => Some(next),
            _ => None,
        })
    }
}

/// The nodes that empty moves lead to and that read a byte, match, or wait for the line's end.
fn reachable(
    graph: &Graph,
    mut stack: Vec<NodeId>,
    [is_line_start, is_line_end]: [bool; 2],
) -> Vec<NodeId> {
    let (mut seen, mut found) = (vec![false; graph.nodes.len()], Vec::new());
    while let Some(node) = stack.pop() {
        match graph.nodes[node as usize] {
            _ if std::mem::replace(&mut seen[node as usize], true) => {}
            Node::Read(..) | Node::Match => found.push(node),
            Node::Fork(ref choices) => stack.extend(choices),
            Node::Assert(Look::Start, _) if !is_line_start => {}
            Node::Assert(Look::End, _) if !is_line_end => found.push(node),
            Node::Assert(_, next) | Node::Doubt(next) => stack.push(next),
        }
    }
    found
}

pub(crate) type SieveState = u32;

/// What one byte does.
#[derive(Clone, Copy)]
pub(crate) struct Move {
    pub(crate) next: SieveState,
    /// If the byte is the first of a new piece, the state in which that starts.
    pub(crate) restart: Option<SieveState>,
}

/// One thread's states of a sieve, made as they are needed. A method gives `None` past their limit.
#[derive(Default)]
pub(crate) struct Sifter {
    /// Each is its flags, and then the nodes that the matches under way have reached.
    states: Interner<u32>,
    steps: FxHashMap<(SieveState, ByteSet), SieveState>,
    /// By state and byte.
    moves: Vec<Option<Move>>,
    unions: FxHashMap<[SieveState; 2], SieveState>,
}

impl Sifter {
    fn state(&mut self, flags: u32, mut nodes: Vec<NodeId>) -> Option<SieveState> {
        nodes.sort_unstable();
        nodes.dedup();
        nodes.insert(0, flags);
        Some(self.states.intern(&nodes)).filter(|_| self.states.len() <= MAX_STATES)
    }

    pub(crate) fn line_start(&mut self, sieve: &Sieve) -> Option<SieveState> {
        let flags = if sieve.has_start_anchor { LINE_START } else { Neighbour::Other as u32 };
        self.state(flags, Vec::new())
    }

    /// A state that finds nothing, for the rest of a line whose start was not seen.
    pub(crate) fn blind(&mut self) -> Option<SieveState> {
        self.state(0, Vec::new())
    }

    /// The state after any one of the `bytes`, which are given as a bit for each.
    pub(crate) fn step(
        &mut self,
        sieve: &Sieve,
        from: SieveState,
        bytes: [u64; 4],
    ) -> Option<SieveState> {
        let bytes = ByteSet(bytes);
        if let Some(&known) = self.steps.get(&(from, bytes)) {
            return Some(known);
        }
        let [flags @ (1..), nodes @ ..] = self.states.get(from) else { return Some(from) };
        let first_nodes = &sieve.first_nodes[usize::from(flags & LINE_START != 0)];
        let moves = sieve.moves(nodes, &bytes).chain(sieve.moves(first_nodes, &bytes));
        let nodes = reachable(&sieve.graph, moves.collect(), [false, !sieve.is_end_exact]);
        let found = if sieve.has_match(&nodes) { HAS_MATCH } else { flags & HAS_MATCH };
        let members = (0..=u8::MAX).filter(|&byte| bytes.contains(byte));
        let flags =
            members.fold(found, |all, byte| all | sieve.neighbours[usize::from(byte)] as u32);
        let next = self.state(flags, nodes)?;
        self.steps.insert((from, bytes), next);
        Some(next)
    }

    /// The same for one byte.
    #[inline]
    pub(crate) fn step_byte(&mut self, sieve: &Sieve, from: SieveState, byte: u8) -> Option<Move> {
        let slot = from as usize * 256 + usize::from(byte);
        if let Some(&known @ Some(_)) = self.moves.get(slot) {
            return known;
        }
        let bytes = ByteSet::of([(byte, byte)]);
        let next = self.step(sieve, from, bytes.0)?;
        let found = self.restart(sieve, from, bytes).filter(|_| self.cut(next).is_none());
        self.moves.resize(self.states.len() * 256, None);
        self.moves[slot] = Some(found.unwrap_or(Move { next, restart: None }));
        self.moves[slot]
    }

    /// The move on a `byte` that ends all the matches under way, if a piece can start with it.
    fn restart(&mut self, sieve: &Sieve, from: SieveState, byte: ByteSet) -> Option<Move> {
        let nodes @ [_, ..] = &self.states.get(from)[1..] else { return None };
        if sieve.moves(nodes, &byte).next().is_some() {
            return None;
        }
        let start =
            self.without_matches(from).filter(|&start| self.lead(sieve, start).is_some())?;
        let next = self.step(sieve, start, byte.0)?;
        // A piece with a match keeps the byte as its last, so the byte must add no match to it. And
        // after a word, `-w` may let the next match start where it otherwise could not.
        let is_apart = !self.has_match(sieve, next)
            && self.states.get(next)[0] != Neighbour::Needed as u32
            && self.states.get(start)[0] == Neighbour::Other as u32;
        (is_apart || !self.had_match(from)).then_some(Move { next, restart: Some(start) })
    }

    /// The state after a text that leads to either.
    pub(crate) fn union(&mut self, both: [SieveState; 2]) -> Option<SieveState> {
        if let Some(&known) = self.unions.get(&both) {
            return Some(known);
        }
        let [left, right] = both.map(|state| self.states.get(state));
        let union = self.state(left[0] | right[0], [&left[1..], &right[1..]].concat())?;
        self.unions.insert(both, union);
        Some(union)
    }

    /// Whether a piece that ends in `state` may hold a match. With matches under way, it ends a line.
    pub(crate) fn has_match(&self, sieve: &Sieve, state: SieveState) -> bool {
        let nodes = &self.states.get(state)[1..];
        self.had_match(state)
            || !nodes.is_empty()
                && sieve.has_match(&reachable(&sieve.graph, nodes.into(), [false, true]))
    }

    /// If the line can be cut here, the state in which the next piece starts.
    pub(crate) fn cut(&mut self, state: SieveState) -> Option<SieveState> {
        (self.states.get(state).len() == 1).then(|| self.without_matches(state))?
    }

    /// Whether the text so far may hold a match, whatever follows.
    pub(crate) fn had_match(&self, state: SieveState) -> bool {
        self.states.get(state)[0] & HAS_MATCH != 0
    }

    /// `None` unless some other byte can stand in for the last.
    fn without_matches(&mut self, state: SieveState) -> Option<SieveState> {
        let neighbour = self.states.get(state)[0] & !HAS_MATCH;
        let is_replaceable =
            [0, Neighbour::Other as u32, Neighbour::Word as u32].contains(&neighbour);
        is_replaceable.then(|| self.states.intern(&[neighbour]))
    }

    /// What to put before a piece that starts in `state`, if anything will do.
    pub(crate) fn lead(&self, sieve: &Sieve, state: SieveState) -> Option<Vec<u8>> {
        let flags = self.states.get(state)[0];
        if flags == LINE_START || flags == Neighbour::Other as u32 && !sieve.has_start_anchor {
            return Some(Vec::new());
        }
        let will_do = |&byte: &u8| {
            let bytes = ByteSet::of([(byte, byte)]);
            sieve.neighbours[usize::from(byte)] as u32 == flags
                && sieve.moves(&sieve.first_nodes[1], &bytes).next().is_none()
        };
        // No printable byte stands for a value in a skeleton.
        (b' '..=b'~').find(will_do).map(|byte| vec![byte])
    }
}
