//! Removes the empty moves from a Thompson graph.
//!
//! A state is a node together with what assertions need to know of the byte just read. The byte
//! ahead is known when a transition is taken, so each assertion is decided there.

use regex_syntax::hir::LookSet;
use rustc_hash::FxHashMap;

use super::look::{Side, holds};
use super::thompson::{Graph, Node, NodeId};
use super::{Answer, ByteClasses, Nfa, Scope, StateId, TooLarge};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum State {
    /// No match has begun.
    Idle(Side),
    At {
        node: NodeId,
        before: Side,
        sure: bool,
    },
    Matched {
        sure: bool,
    },
}

/// Where empty moves lead from one state.
struct Closure {
    /// Byte set, next node, and whether the way there was free of doubt.
    reads: Vec<(u32, NodeId, bool)>,
    matches: Answer,
    met_assertion: bool,
}

struct Builder<'g> {
    graph: &'g Graph,
    scope: Scope,
    states: Vec<State>,
    ids: FxHashMap<State, StateId>,
    /// For each node, once known: whether it looks at its neighbours, and whether it is a match.
    outlooks: Vec<Option<(bool, Answer)>>,
    /// For each node and sureness, the last closure that reached it.
    visits: Vec<[u32; 2]>,
    closures: u32,
    work_left: usize,
}

pub(super) fn remove_empty_moves(
    graph: &Graph,
    looks: LookSet,
    scope: Scope,
    max_states: usize,
) -> Result<Nfa, TooLarge> {
    let classes = byte_classes(graph, looks);
    let sides: Vec<Side> = classes.examples.iter().map(|&byte| Side::of(byte, looks)).collect();
    let mut builder = Builder {
        graph,
        scope,
        states: Vec::new(),
        ids: FxHashMap::default(),
        outlooks: vec![None; graph.nodes.len()],
        visits: vec![[0; 2]; graph.nodes.len()],
        closures: 0,
        work_left: max_states * 400,
    };
    let start = match scope {
        Scope::Line { .. } => builder.idle(Side::Edge)?,
        Scope::WholeWord => builder.at(graph.start, Side::Edge, true)?,
    };
    builder.id(start);

    let (mut bounds, mut targets, mut at_end) = (vec![0], Vec::new(), Vec::new());
    let mut successors = Vec::new();
    while let Some(&state) = builder.states.get(at_end.len()) {
        let mut closures = vec![(Side::Edge, builder.closure(state, Side::Edge)?)];
        at_end.push(closures[0].1.matches);
        for (&byte, &side) in classes.examples.iter().zip(&sides) {
            let known = closures.iter().position(|c| c.0 == side || !c.1.met_assertion);
            if known.is_none() {
                closures.push((side, builder.closure(state, side)?));
            }
            let closure = &closures[known.unwrap_or(closures.len() - 1)].1;
            builder.step(state, closure, byte, side, &mut successors)?;
            targets.append(&mut successors);
            bounds.push(targets.len() as u32);
        }
        if builder.states.len() > max_states || targets.len() > max_states * 100 {
            return Err(TooLarge);
        }
    }

    let Builder { states, ids, .. } = builder;
    let sure_twin = |state: &State| match *state {
        State::At { node, before, sure: false } => ids.get(&State::At { node, before, sure: true }),
        _ => None,
    };
    Ok(Nfa {
        classes,
        bounds,
        targets,
        at_end,
        idle: states.iter().filter(|s| matches!(s, State::Idle(_))).map(|s| ids[s]).collect(),
        matched: ids.get(&best_match(scope)).copied(),
        has_vague_class: graph.has_doubt(),
        sure_twins: states.iter().map(|state| sure_twin(state).copied()).collect(),
    })
}

impl Builder<'_> {
    fn id(&mut self, state: State) -> StateId {
        *self.ids.entry(state).or_insert_with(|| {
            self.states.push(state);
            self.states.len() as StateId - 1
        })
    }

    fn idle(&mut self, before: Side) -> Result<State, TooLarge> {
        Ok(match self.at(self.graph.start, before, true)? {
            State::At { before, .. } => State::Idle(before),
            matched => matched,
        })
    }

    /// The state at `node`, with nothing in it that cannot matter.
    fn at(&mut self, node: NodeId, before: Side, sure: bool) -> Result<State, TooLarge> {
        let (looks_around, matches) = match self.outlooks[node as usize] {
            Some(outlook) => outlook,
            None => {
                let closure = self.explore(node, true, None)?;
                *self.outlooks[node as usize].insert((closure.met_assertion, closure.matches))
            }
        };
        Ok(match self.scope {
            Scope::Line { exact, .. } if matches == Answer::Yes => {
                State::Matched { sure: sure && exact }
            }
            _ => State::At { node, before: if looks_around { before } else { Side::Other }, sure },
        })
    }

    fn closure(&mut self, state: State, after: Side) -> Result<Closure, TooLarge> {
        let mut closure = match state {
            State::Idle(before) => self.explore(self.graph.start, true, Some((before, after)))?,
            State::At { node, before, sure } => self.explore(node, sure, Some((before, after)))?,
            State::Matched { sure } => {
                Closure { reads: Vec::new(), matches: found(sure), met_assertion: false }
            }
        };
        if let Scope::Line { exact: false, .. } = self.scope {
            closure.matches = closure.matches.min(Answer::Maybe);
        }
        Ok(closure)
    }

    /// Follows empty moves. Without `sides`, it stops at assertions.
    fn explore(
        &mut self,
        node: NodeId,
        sure: bool,
        sides: Option<(Side, Side)>,
    ) -> Result<Closure, TooLarge> {
        self.closures += 1;
        let mut closure = Closure { reads: Vec::new(), matches: Answer::No, met_assertion: false };
        // When no match is sure, doubt would only double the states.
        let ignore_doubt = matches!(self.scope, Scope::Line { exact: false, .. });
        let mut stack = vec![(node, sure)];
        while let Some((node, sure)) = stack.pop() {
            self.spend(1)?;
            let sure = sure || ignore_doubt;
            let visit = &mut self.visits[node as usize][usize::from(sure)];
            if std::mem::replace(visit, self.closures) == self.closures {
                continue;
            }
            match self.graph.nodes[node as usize] {
                Node::Read(set, next) => closure.reads.push((set, next, sure)),
                Node::Fork(ref choices) => stack.extend(choices.iter().map(|&next| (next, sure))),
                Node::Doubt(next) => stack.push((next, false)),
                Node::Match => closure.matches = closure.matches.max(found(sure)),
                Node::Assert(look, next) => {
                    closure.met_assertion = true;
                    match sides.map_or(Answer::No, |(before, after)| holds(look, before, after)) {
                        Answer::No => {}
                        answer => stack.push((next, sure && answer == Answer::Yes)),
                    }
                }
            }
        }
        Ok(closure)
    }

    /// The states after `byte`, in order.
    fn step(
        &mut self,
        from: State,
        closure: &Closure,
        byte: u8,
        side: Side,
        successors: &mut Vec<StateId>,
    ) -> Result<(), TooLarge> {
        self.spend(closure.reads.len())?;
        let mut reached = Vec::new();
        if matches!(self.scope, Scope::Line { .. }) && closure.matches != Answer::No {
            reached.push(State::Matched { sure: closure.matches == Answer::Yes });
        }
        if let State::Idle(_) = from {
            reached.push(self.idle(side)?);
        }
        for &(set, next, sure) in &closure.reads {
            if self.graph.sets[set as usize].contains(byte) {
                reached.push(self.at(next, side, sure)?);
            }
        }
        let best = best_match(self.scope);
        if reached.contains(&best) {
            reached = vec![best];
        }
        successors.extend(reached.into_iter().map(|state| self.id(state)));
        successors.sort_unstable();
        successors.dedup();
        Ok(())
    }

    fn spend(&mut self, work: usize) -> Result<(), TooLarge> {
        self.work_left = self.work_left.checked_sub(work).ok_or(TooLarge)?;
        Ok(())
    }
}

/// The state that no later byte can improve on.
fn best_match(scope: Scope) -> State {
    State::Matched { sure: !matches!(scope, Scope::Line { exact: false, .. }) }
}

fn found(sure: bool) -> Answer {
    if sure { Answer::Yes } else { Answer::Maybe }
}

/// Splits the bytes by their side, and then by each set in turn.
fn byte_classes(graph: &Graph, looks: LookSet) -> ByteClasses {
    let mut class_of: [u8; 256] = std::array::from_fn(|byte| Side::of(byte as u8, looks) as u8);
    let mut examples = Vec::new();
    for set in [Default::default()].iter().chain(&graph.sets) {
        let mut renumbered = [[None; 2]; 256];
        examples.clear();
        for (byte, class) in (0..=u8::MAX).zip(&mut class_of) {
            let half = &mut renumbered[usize::from(*class)][usize::from(set.contains(byte))];
            *class = *half.get_or_insert_with(|| {
                examples.push(byte);
                (examples.len() - 1) as u8
            });
        }
    }
    ByteClasses { class_of, examples }
}
