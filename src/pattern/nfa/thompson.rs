//! HIR to a graph that still has empty moves and assertions: the first step to an `Nfa`.

use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind, Look, Repetition};
use regex_syntax::utf8::{Utf8Sequence, Utf8Sequences};
use rustc_hash::FxHashMap;

use super::{Scope, TooLarge};

/// In a line search, a class with more UTF-8 sequences is exact for ASCII only.
const MAX_EXACT_SEQUENCES: usize = 40;

pub(super) type NodeId = u32;

/// A set of bytes, as a bit for each.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct ByteSet(pub(super) [u64; 4]);

impl ByteSet {
    pub(super) fn of(ranges: impl IntoIterator<Item = (u8, u8)>) -> Self {
        let mut set = Self::default();
        for byte in ranges.into_iter().flat_map(|(first, last)| first..=last) {
            set.0[usize::from(byte / 64)] |= 1 << (byte % 64);
        }
        set
    }

    pub(super) fn intersects(&self, other: &Self) -> bool {
        self.0.iter().zip(other.0).any(|(own, other)| own & other != 0)
    }

    pub(super) fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }
}

pub(super) enum Node {
    /// Reads one byte of the set with this index.
    Read(u32, NodeId),
    Fork(Vec<NodeId>),
    Assert(Look, NodeId),
    /// A match that passes here needs a second opinion.
    Doubt(NodeId),
    Match,
}

pub(super) struct Graph {
    pub(super) nodes: Vec<Node>,
    pub(super) sets: Vec<ByteSet>,
    pub(super) start: NodeId,
}

impl Graph {
    pub(super) fn has_doubt(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Node::Doubt(_)))
    }
}

struct Compiler {
    nodes: Vec<Node>,
    sets: Vec<ByteSet>,
    set_ids: FxHashMap<ByteSet, u32>,
    /// Shares equal `Read` nodes, which merges the common ends of alternatives.
    reads: FxHashMap<(u32, NodeId), NodeId>,
    scope: Scope,
    steps_left: usize,
}

pub(super) fn compile(hir: &Hir, scope: Scope, max_nodes: usize) -> Result<Graph, TooLarge> {
    let mut compiler = Compiler {
        nodes: vec![Node::Match],
        sets: Vec::new(),
        set_ids: FxHashMap::default(),
        reads: FxHashMap::default(),
        scope,
        steps_left: max_nodes,
    };
    let mut start = compiler.hir(hir, 0)?;
    if let Scope::Line { only_ascii: true, .. } = scope {
        let other_byte = compiler.read([(0x80, 0xff)], 0)?;
        let doubt = compiler.add(Node::Doubt(other_byte))?;
        start = compiler.add(Node::Fork(vec![start, doubt]))?;
    }
    Ok(Graph { nodes: compiler.nodes, sets: compiler.sets, start })
}

impl Compiler {
    /// The node from which `hir` leads to `next`.
    fn hir(&mut self, hir: &Hir, next: NodeId) -> Result<NodeId, TooLarge> {
        match hir.kind() {
            HirKind::Empty => self.add(Node::Fork(vec![next])),
            HirKind::Literal(literal) => {
                literal.0.iter().try_rfold(next, |next, &byte| self.read([(byte, byte)], next))
            }
            HirKind::Class(Class::Bytes(class)) => {
                self.read(class.iter().map(|range| (range.start(), range.end())), next)
            }
            HirKind::Class(Class::Unicode(class)) => self.characters(class, next),
            HirKind::Look(look) => self.add(Node::Assert(*look, next)),
            HirKind::Repetition(repetition) => self.repetition(repetition, next),
            HirKind::Capture(capture) => self.hir(&capture.sub, next),
            HirKind::Concat(parts) => {
                parts.iter().try_rfold(next, |next, part| self.hir(part, next))
            }
            HirKind::Alternation(choices) => {
                let starts = choices.iter().map(|choice| self.hir(choice, next));
                let starts = starts.collect::<Result<_, _>>()?;
                self.add(Node::Fork(starts))
            }
        }
    }

    fn repetition(&mut self, repetition: &Repetition, exit: NodeId) -> Result<NodeId, TooLarge> {
        let Repetition { min, max, ref sub, .. } = *repetition;
        let (mut next, mut required) = (exit, min);
        if let Some(max) = max {
            for _ in min..max {
                let copy = self.hir(sub, next)?;
                next = self.add(Node::Fork(vec![copy, exit]))?;
            }
        } else {
            let again = self.add(Node::Fork(Vec::new()))?;
            let copy = self.hir(sub, again)?;
            self.nodes[again as usize] = Node::Fork(vec![copy, exit]);
            next = if min == 0 { again } else { copy };
            required = min.saturating_sub(1);
        }
        (0..required).try_fold(next, |next, _| self.hir(sub, next))
    }

    fn characters(&mut self, class: &ClassUnicode, next: NodeId) -> Result<NodeId, TooLarge> {
        let ascii = class.iter().take_while(|range| range.start().is_ascii());
        let ascii = ascii.map(|range| (range.start() as u8, range.end().min('\x7f') as u8));
        let mut starts = vec![self.read(ascii, next)?];

        let most = match self.scope {
            Scope::Line { only_ascii: true, .. } => return Ok(starts[0]),
            Scope::Line { .. } => MAX_EXACT_SEQUENCES,
            Scope::WholeWord => usize::MAX - 1,
        };
        let sequences =
            class.iter().flat_map(|range| Utf8Sequences::new(range.start(), range.end()));
        let wide: Vec<Utf8Sequence> = sequences.filter(|s| s.len() > 1).take(most + 1).collect();
        if wide.len() > most {
            // Any lead byte with its continuation bytes stands in for the many characters.
            let again = self.add(Node::Fork(Vec::new()))?;
            let continuation = self.read([(0x80, 0xbf)], again)?;
            self.nodes[again as usize] = Node::Fork(vec![continuation, next]);
            let lead = self.read([(0xc2, 0xf4)], continuation)?;
            starts.push(self.add(Node::Doubt(lead))?);
        } else {
            for sequence in wide {
                let mut ranges = sequence.as_slice().iter();
                starts.push(ranges.try_rfold(next, |next, r| self.read([(r.start, r.end)], next))?);
            }
        }
        self.add(Node::Fork(starts))
    }

    fn read(
        &mut self,
        ranges: impl IntoIterator<Item = (u8, u8)>,
        next: NodeId,
    ) -> Result<NodeId, TooLarge> {
        let set = ByteSet::of(ranges);
        let set = *self.set_ids.entry(set).or_insert_with(|| {
            self.sets.push(set);
            self.sets.len() as u32 - 1
        });
        if let Some(&node) = self.reads.get(&(set, next)) {
            self.spend_step()?;
            return Ok(node);
        }
        let node = self.add(Node::Read(set, next))?;
        self.reads.insert((set, next), node);
        Ok(node)
    }

    fn add(&mut self, node: Node) -> Result<NodeId, TooLarge> {
        self.spend_step()?;
        self.nodes.push(node);
        Ok(self.nodes.len() as NodeId - 1)
    }

    fn spend_step(&mut self) -> Result<(), TooLarge> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(TooLarge)?;
        Ok(())
    }
}
