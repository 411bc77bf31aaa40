//! Nederhof's regular superset of a context-free language.
//!
//! Each set of mutually recursive nonterminals becomes an automaton in which a nonterminal has an
//! entry and an exit, and which forgets where it was entered from. That loses nothing if the set
//! is left- or right-linear. Calls to other sets get a copy each, and so lose nothing either.

use rustc_hash::FxHashMap;

use crate::cfl::automaton::{Automaton, Builder, SILENT};
use crate::cfl::budget::{Bounded, Budget};
use crate::cfl::grammar::{Body, Normal, START};

/// Copies can be exponentially many. Past this many states, calls to one set share one copy.
const COPYING_LIMIT: usize = 20_000;

/// Steps for making the automaton deterministic, beyond a few for each edge.
const DETERMINISING_STEPS: u64 = 1 << 21;

/// The result has no silent moves.
pub(super) fn approximate(normal: &Normal<'_>, budget: &Budget) -> Bounded<Automaton> {
    let network = Network::new(normal, budget)?.connect()?;
    let steps = DETERMINISING_STEPS + 64 * network.edges().len() as u64;
    match budget.attempt(steps, || network.determinised())? {
        Some(minimal) => Ok(minimal),
        None => network.without_silent_moves()?.reduced(),
    }
}

/// The states of one copy of a component.
#[derive(Clone, Copy)]
struct Instance {
    component: u32,
    entries: u32,
    exits: Exits,
}

#[derive(Clone, Copy)]
enum Exits {
    /// All recursion is in tail position, so every member ends in this state of the caller's.
    Shared(u32),
    /// Each member has its own, from this state on.
    Own(u32),
}

struct Network<'a> {
    normal: &'a Normal<'a>,
    components: Vec<Vec<u32>>,
    component_of: Vec<u32>,
    /// Each nonterminal's index among the members of its component.
    places: Vec<u32>,
    right_linear: Vec<bool>,
    /// By component and the state that it returns to. `None` for the copy that all share.
    instances: FxHashMap<(u32, Option<u32>), Instance>,
    pending: Vec<Instance>,
    builder: Builder,
}

impl<'a> Network<'a> {
    fn new(normal: &'a Normal<'a>, budget: &Budget) -> Bounded<Self> {
        let components = normal.components();
        let mut component_of = vec![0; normal.nonterminal_count()];
        let mut places = component_of.clone();
        for (component, members) in (0..).zip(&components) {
            for (place, &member) in (0..).zip(members) {
                (component_of[member as usize], places[member as usize]) = (component, place);
            }
        }
        let mut right_linear = vec![true; components.len()];
        for &(owner, body) in normal.rules() {
            let component = component_of[owner as usize];
            if matches!(body, Body::Pair(left, _) if component_of[left as usize] == component) {
                right_linear[component as usize] = false;
            }
        }
        Ok(Self {
            normal,
            components,
            component_of,
            places,
            right_linear,
            instances: FxHashMap::default(),
            pending: Vec::new(),
            builder: Builder::new(2, budget)?,
        })
    }

    fn connect(mut self) -> Bounded<Automaton> {
        self.builder.start_at(0);
        self.builder.set_accepting(1, true);
        self.call(None, 0, START, 1)?;
        while let Some(instance) = self.pending.pop() {
            for member in self.components[instance.component as usize].clone() {
                let (entry, exit) = self.ends(instance, member);
                for body in self.normal.bodies(member) {
                    match body {
                        Body::Empty => self.builder.link(entry, SILENT, exit)?,
                        Body::Terminal(terminal) => self.builder.link(entry, terminal, exit)?,
                        Body::Unit(only) => self.call(Some(instance), entry, only, exit)?,
                        Body::Pair(left, right) => {
                            let middle = self.builder.add_states(1)?;
                            self.call(Some(instance), entry, left, middle)?;
                            self.call(Some(instance), middle, right, exit)?;
                        }
                    }
                }
            }
        }
        Ok(self.builder.finish())
    }

    /// Lets the words of `callee` lead from `from` to `to`.
    fn call(&mut self, caller: Option<Instance>, from: u32, callee: u32, to: u32) -> Bounded<()> {
        let mut bodies = self.normal.bodies(callee);
        if let (Some(Body::Terminal(terminal)), None) = (bodies.next(), bodies.next()) {
            return self.builder.link(from, terminal, to);
        }
        let component = self.component_of[callee as usize];
        let instance = match caller {
            Some(caller) if caller.component == component => caller,
            _ => self.instance(component, to)?,
        };
        let (entry, exit) = self.ends(instance, callee);
        self.builder.link(from, SILENT, entry)?;
        if exit == to { Ok(()) } else { self.builder.link(exit, SILENT, to) }
    }

    fn instance(&mut self, component: u32, to: u32) -> Bounded<Instance> {
        if let Some(&instance) = self.instances.get(&(component, Some(to))) {
            return Ok(instance);
        }
        let may_copy = self.builder.state_count() < COPYING_LIMIT + 4 * self.normal.rules().len();
        let key = (component, may_copy.then_some(to));
        if let Some(&instance) = self.instances.get(&key) {
            return Ok(instance);
        }
        let size = self.components[component as usize].len();
        let entries = self.builder.add_states(size)?;
        let exits = if may_copy && self.right_linear[component as usize] {
            Exits::Shared(to)
        } else {
            Exits::Own(self.builder.add_states(size)?)
        };
        let instance = Instance { component, entries, exits };
        self.instances.insert(key, instance);
        self.pending.push(instance);
        Ok(instance)
    }

    fn ends(&self, instance: Instance, member: u32) -> (u32, u32) {
        let place = self.places[member as usize];
        let exit = match instance.exits {
            Exits::Shared(exit) => exit,
            Exits::Own(first) => first + place,
        };
        (instance.entries + place, exit)
    }
}
