//! Compiles a huge tree straight to an NFA. By way of HIR it would take seconds and a gigabyte.
//!
//! In UTF-8 the NFA knows only ASCII, so its DFA must stop at any other byte.

use regex_automata::nfa::thompson::{BuildError, Builder, NFA, Transition};
use regex_automata::util::look::{Look, LookMatcher};
use regex_automata::util::primitives::StateID;
use regex_syntax::hir;

use crate::pattern::PatternOptions;
use crate::pattern::chars::ascii_look;
use crate::pattern::tree::Node;

type Built = Result<StateID, Box<BuildError>>;

/// It has every match of the sequence within a line, and if that is regular no others.
pub(super) fn ascii_nfa<'a>(
    sequence: impl DoubleEndedIterator<Item = &'a Node>,
    options: &PatternOptions,
) -> Option<NFA> {
    let (mut builder, mut looks) = (Builder::new(), LookMatcher::new());
    looks.set_line_terminator(options.terminator());
    builder.set_look_matcher(looks);
    builder.set_utf8(false);
    builder.start_pattern().ok()?;
    let last_byte = if options.utf8 { 0x7f } else { 0xff };
    let mut compiler = Compiler { builder, terminator: options.terminator(), last_byte };
    let end = compiler.builder.add_match().ok()?;
    let start = compiler.sequence(sequence, end).ok()?;
    let mut builder = compiler.builder;
    builder.finish_pattern(start).ok()?;
    let waiting = builder.add_union(vec![start]).ok()?;
    let any_byte = builder.add_range(Transition { start: 0, end: 0xff, next: waiting }).ok()?;
    builder.patch(waiting, any_byte).ok()?;
    builder.build(start, waiting).ok()
}

/// Each method returns the state from which its part of the pattern leads to `next`.
struct Compiler {
    builder: Builder,
    terminator: u8,
    last_byte: u8,
}

impl Compiler {
    fn node(&mut self, node: &Node, next: StateID) -> Built {
        match node {
            Node::Literal(bytes) => {
                bytes.iter().try_rfold(next, |next, &byte| self.bytes([[byte.into(); 2]], next))
            }
            Node::Set(set) => {
                self.bytes(set.iter().map(|r| [r.start().into(), r.end().into()]), next)
            }
            Node::Look(look) => Ok(self.builder.add_look(next, in_buffer(*look))?),
            Node::Concat(items) => self.sequence(items.iter(), next),
            Node::Alternation(branches) => {
                let starts = branches.iter().map(|branch| self.node(branch, next));
                let starts = starts.collect::<Result<_, _>>()?;
                Ok(self.builder.add_union(starts)?)
            }
            Node::Repeat { sub, min, max, .. } => {
                let optional = match max {
                    Some(max) => (*min..*max).try_fold(next, |more, _| -> Built {
                        let copy = self.node(sub, more)?;
                        Ok(self.builder.add_union(vec![copy, next])?)
                    })?,
                    None => {
                        let [again, copy] =
                            self.looped(|this, again| this.node(sub, again), next)?;
                        if *min == 0 { again } else { copy }
                    }
                };
                let required = min.saturating_sub(max.is_none().into());
                (0..required).try_fold(optional, |next, _| self.node(sub, next))
            }
            Node::Group { sub, .. } | Node::Atomic(sub) => self.node(sub, next),
            Node::Ahead(_) | Node::Behind(_) | Node::Doubt => Ok(next),
            Node::BackReference { .. } | Node::Anything => {
                Ok(self.looped(|this, again| this.bytes([[0, 0xff]], again), next)?[0])
            }
        }
    }

    fn sequence<'a>(
        &mut self,
        mut items: impl DoubleEndedIterator<Item = &'a Node>,
        next: StateID,
    ) -> Built {
        items.try_rfold(next, |next, item| self.node(item, next))
    }

    /// The states for any number of rounds of `body`, and for at least one.
    fn looped(
        &mut self,
        body: impl FnOnce(&mut Self, StateID) -> Built,
        next: StateID,
    ) -> Result<[StateID; 2], Box<BuildError>> {
        let again = self.builder.add_union(vec![next])?;
        let round = body(self, again)?;
        self.builder.patch(again, round)?;
        Ok([again, round])
    }

    /// One byte of the `ranges`, which are in order, unless it ends a line.
    fn bytes(&mut self, ranges: impl IntoIterator<Item = [u32; 2]>, next: StateID) -> Built {
        let (terminator, last) = (u32::from(self.terminator), u32::from(self.last_byte));
        let ranges = ranges.into_iter().take_while(|&[start, _]| start <= last);
        let mut transitions = ranges
            .flat_map(|[start, end]| {
                [start..terminator.min(end + 1), start.max(terminator + 1)..end.min(last) + 1]
            })
            .filter(|bytes| !bytes.is_empty())
            .map(|bytes| Transition { start: bytes.start as u8, end: (bytes.end - 1) as u8, next });
        Ok(match [transitions.next(), transitions.next()] {
            [Some(only), None] => self.builder.add_range(only)?,
            first => {
                self.builder.add_sparse(first.into_iter().flatten().chain(transitions).collect())?
            }
        })
    }
}

/// The look for ASCII text of many lines.
fn in_buffer(look: hir::Look) -> Look {
    match look {
        hir::Look::Start => Look::StartLF,
        hir::Look::End => Look::EndLF,
        _ => Look::from_repr(ascii_look(look).as_repr()).expect("both crates number looks alike"),
    }
}
