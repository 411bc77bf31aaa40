//! Whether every word is well nested (Minamide, section 4).
//!
//! Each nonterminal gets one context: the rest of some word in which it takes part. A reduced form
//! that does not balance there gives a witness. Those that do are in a chain, and the deepest
//! balances only where all the others do, so one form per nonterminal is enough to follow.

mod forms;
mod pairs;
mod stacks;
mod text;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

pub(crate) use forms::Bracket;
pub(crate) use pairs::Pairs;
pub(crate) use text::find_unbalanced_offset;

use super::budget::{Bounded, Budget};
use super::derivation::Forest;
use super::grammar::{Body, Normal, START};
use super::monoid::Monoid;
use super::witness::Witness;
use forms::{BALANCED, Form, Forms};

/// The most brackets that a word of a nonterminal closes without having opened them, and how many
/// it then leaves open. In a balanced grammar, the difference is the same for all its words.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reach {
    pub(crate) closes: u64,
    pub(crate) opens: u64,
}

/// A word of the grammar that is not well nested. `brackets` says what each terminal does.
pub(crate) fn find_unbalanced(
    normal: &Normal<'_>,
    brackets: &[Bracket],
    budget: &Budget,
) -> Bounded<Option<Witness>> {
    Ok(reaches(normal, brackets, budget)?.err())
}

/// The reach of each nonterminal, or else a word that is not well nested.
pub(crate) fn reaches(
    normal: &Normal<'_>,
    brackets: &[Bracket],
    budget: &Budget,
) -> Bounded<Result<Vec<Reach>, Witness>> {
    if normal.rules().is_empty() {
        return Ok(Ok(Vec::new()));
    }
    let count = normal.nonterminal_count();
    let mut lease = budget.lease();
    lease.grow(160 * count + 32 * normal.rules().len())?;
    let mut check = Check {
        normal,
        forms: Forms::new(brackets, budget),
        forest: Forest::new(budget),
        samples: vec![None; count],
        contexts: vec![None; count],
        budget,
    };
    check.find_shortest_words()?;
    check.find_contexts()?;
    let misfit = match check.shortest_misfit()? {
        Some(rule) => Some(rule),
        None => check.deepen()?,
    };
    let Some((owner, body)) = misfit else { return Ok(Ok(check.reaches())) };
    let witness = check.witness(owner, body)?;
    witness.refuting(&mut check.forms, |word| Ok(is_balanced(word, brackets))).map(Err)
}

fn is_balanced(word: &[u32], brackets: &[Bracket]) -> bool {
    let mut open = Vec::new();
    for &terminal in word {
        match brackets[terminal as usize] {
            Bracket::Open(kind) => open.push(kind),
            Bracket::Close(kind) if open.pop() != Some(kind) => return false,
            _ => {}
        }
    }
    open.is_empty()
}

/// A word of a nonterminal.
#[derive(Clone, Copy)]
struct Sample {
    node: u32,
    form: Form,
}

/// How a context is made from the parent's. The sibling is the node of a shortest word.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Root,
    Only { parent: u32 },
    Left { parent: u32, sibling: u32 },
    Right { parent: u32, sibling: u32 },
}

#[derive(Clone, Copy)]
struct Context {
    place: Place,
    before: Form,
    after: Form,
    length: u64,
}

struct Check<'a> {
    normal: &'a Normal<'a>,
    forms: Forms<'a>,
    forest: Forest,
    /// For each useful nonterminal: at first its shortest word, later its deepest so far.
    samples: Vec<Option<Sample>>,
    contexts: Vec<Option<Context>>,
    budget: &'a Budget,
}

impl Check<'_> {
    fn sample(&self, nonterminal: u32) -> Sample {
        self.samples[nonterminal as usize].expect("a useful nonterminal has a word")
    }

    fn context(&self, nonterminal: u32) -> Context {
        self.contexts[nonterminal as usize].expect("a useful nonterminal has a context")
    }

    fn nodes(&self, body: Body) -> Body {
        body.map(|operand| self.sample(operand).node)
    }

    fn form(&mut self, body: Body) -> Bounded<Form> {
        self.budget.spend(1)?;
        self.forms.evaluate(body, |operand| self.samples[operand as usize]?.form)
    }

    /// Makes what the rule derives from the present samples the sample of its left side.
    fn adopt(&mut self, owner: u32, body: Body) -> Bounded<()> {
        let (node, form) = (self.forest.add(owner, self.nodes(body))?, self.form(body)?);
        self.samples[owner as usize] = Some(Sample { node, form });
        Ok(())
    }

    fn find_shortest_words(&mut self) -> Bounded<()> {
        let offer = |check: &Self, (owner, body): (u32, Body)| {
            let ready = body.operands().all(|operand| check.samples[operand as usize].is_some());
            ready.then(|| Reverse((check.forest.length_of(check.nodes(body)), owner, body)))
        };
        let mut agenda: BinaryHeap<_> =
            self.normal.rules().iter().filter_map(|&rule| offer(self, rule)).collect();
        while let Some(Reverse((_, owner, body))) = agenda.pop() {
            if self.samples[owner as usize].is_none() {
                self.adopt(owner, body)?;
                agenda.extend(self.normal.uses(owner).filter_map(|rule| offer(self, rule)));
            }
        }
        Ok(())
    }

    fn find_contexts(&mut self) -> Bounded<()> {
        let mut agenda = BinaryHeap::from([Reverse((0, START, Place::Root, BALANCED))]);
        while let Some(Reverse((length, parent, place, beside))) = agenda.pop() {
            if self.contexts[parent as usize].is_some() {
                continue;
            }
            let (before, after) = self.surroundings(place, beside)?;
            self.contexts[parent as usize] = Some(Context { place, before, after, length });
            let with = |Sample { node, form }, child, place| {
                Reverse((length.saturating_add(self.forest.length(node)), child, place, form))
            };
            for body in self.normal.bodies(parent) {
                if let Body::Unit(only) = body {
                    agenda.push(Reverse((length, only, Place::Only { parent }, BALANCED)));
                } else if let Body::Pair(left, right) = body {
                    let (first, second) = (self.sample(left), self.sample(right));
                    agenda.push(with(second, left, Place::Left { parent, sibling: second.node }));
                    agenda.push(with(first, right, Place::Right { parent, sibling: first.node }));
                }
            }
        }
        Ok(())
    }

    /// The forms before and after a place whose sibling has the form `beside`.
    fn surroundings(&mut self, place: Place, beside: Form) -> Bounded<(Form, Form)> {
        let (Place::Only { parent } | Place::Left { parent, .. } | Place::Right { parent, .. }) =
            place
        else {
            return Ok((BALANCED, BALANCED));
        };
        let Context { before, after, .. } = self.context(parent);
        Ok(match place {
            Place::Left { .. } => (before, self.forms.product(beside, after)?),
            _ => (self.forms.product(before, beside)?, after),
        })
    }

    fn fits(&mut self, owner: u32, form: Form) -> Bounded<bool> {
        let Context { before, after, .. } = self.context(owner);
        let front = self.forms.product(before, form)?;
        Ok(self.forms.product(front, after)? == BALANCED)
    }

    /// Most faults show with the shortest words alone, and this picks the one easiest to read.
    fn shortest_misfit(&mut self) -> Bounded<Option<(u32, Body)>> {
        let mut rules = self.normal.rules().to_vec();
        rules.sort_by_cached_key(|&(owner, body)| {
            self.context(owner).length.saturating_add(self.forest.length_of(self.nodes(body)))
        });
        for (owner, body) in rules {
            let form = self.form(body)?;
            if !self.fits(owner, form)? {
                return Ok(Some((owner, body)));
            }
        }
        Ok(None)
    }

    /// Follows the deepest forms to their fixed point, or to a rule that makes a misfit of them.
    fn deepen(&mut self) -> Bounded<Option<(u32, Body)>> {
        let mut queued = vec![true; self.normal.nonterminal_count()];
        for members in self.normal.components() {
            let mut queue = VecDeque::from(members);
            while let Some(owner) = queue.pop_front() {
                queued[owner as usize] = false;
                let known = self.sample(owner).form;
                for body in self.normal.bodies(owner) {
                    let form = self.form(body)?;
                    if form != known && !self.fits(owner, form)? {
                        return Ok(Some((owner, body)));
                    }
                    if self.forms.depth(form) > self.forms.depth(self.sample(owner).form) {
                        self.adopt(owner, body)?;
                    }
                }
                if self.sample(owner).form != known {
                    // Users in later components are still marked as queued.
                    let users = self.normal.uses(owner).map(|(user, _)| user);
                    queue.extend(
                        users.filter(|&it| !std::mem::replace(&mut queued[it as usize], true)),
                    );
                }
            }
        }
        Ok(None)
    }

    fn reaches(&self) -> Vec<Reach> {
        let reach = |sample: &Option<Sample>| {
            let deepest = (*sample)?.form?;
            let length = |stack| self.forms.stacks.length(stack);
            Some(Reach { closes: length(deepest.closing), opens: length(deepest.opening) })
        };
        self.samples.iter().map(|sample| reach(sample).unwrap_or_default()).collect()
    }

    /// The word that a rule derives from the present samples, in its left side's context.
    fn witness(&mut self, mut owner: u32, body: Body) -> Bounded<Witness> {
        let mut node = self.forest.add(owner, self.nodes(body))?;
        loop {
            let (parent, body) = match self.context(owner).place {
                Place::Root => return self.forest.witness(node, self.normal.source),
                Place::Only { parent } => (parent, Body::Unit(node)),
                Place::Left { parent, sibling } => (parent, Body::Pair(node, sibling)),
                Place::Right { parent, sibling } => (parent, Body::Pair(sibling, node)),
            };
            (owner, node) = (parent, self.forest.add(parent, body)?);
        }
    }
}
