//! Inflation: growing a word that a grammar lacks into a regular language that it lacks.

use super::prestar::{PreStar, Triggers};
use super::stars::{self, Range};
use crate::cfl::automaton::{Automaton, Builder, Edge, SILENT};
use crate::cfl::budget::{Bounded, Budget, Lease, Stop};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// Stars around nested ranges of the word.
    Star,
    /// Edges that skip a range of the word, or go back to its beginning.
    Epsilon,
}

/// One way to let a word's automaton accept more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Augmentation {
    Star(Range),
    Edge(Edge),
}

/// An inflation under construction. It never meets the grammar's language.
pub(super) struct Inflater<'a> {
    word: &'a [u32],
    class: Class,
    table: PreStar<'a>,
    /// Each with the table's mark from before it.
    chosen: Vec<(Augmentation, usize)>,
    lease: Lease,
}

impl<'a> Inflater<'a> {
    /// The grammar must not derive `word`.
    pub(super) fn new(
        triggers: &'a Triggers,
        word: &'a [u32],
        class: Class,
        budget: &Budget,
    ) -> Bounded<Self> {
        let table = PreStar::new(triggers, state_count(word, class), budget)?;
        let mut inflater = Self { word, class, table, chosen: Vec::new(), lease: budget.lease() };
        // There are about as many augmentations as pairs of positions.
        inflater.lease.grow(word.len().saturating_pow(2).saturating_mul(64))?;
        let apart = inflater.table.try_add(&inflater.edges())?;
        if apart { Ok(inflater) } else { Err(Stop::FalseWitness) }
    }

    /// Takes each augmentation that it can, shortest ranges first.
    pub(super) fn greedy(mut self) -> Bounded<Automaton> {
        for augmentation in self.augmentations() {
            self.try_add(augmentation)?;
        }
        self.automaton()
    }

    /// Hands over inflations whose union is that of all inflations.
    ///
    /// Where the open choices cannot all be taken, some few of them conflict, and every inflation
    /// leaves out one of those few. The search branches on which is the first to be left out.
    pub(super) fn aggregate(
        mut self,
        mut take: impl FnMut(Automaton) -> Bounded<()>,
    ) -> Bounded<()> {
        let mut branches: Vec<Branch> = Vec::new();
        let mut open = self.augmentations();
        loop {
            let depth = self.chosen.len();
            open = self.possible(open)?;
            let conflict = self.conflict(&open)?;
            if conflict.is_empty() {
                take(self.automaton()?)?;
            } else {
                let mut lease = self.lease.budget().lease();
                lease.grow(size_of_val(&open[..]))?;
                branches.push(Branch { depth, open, conflict, left_out: 0, _lease: lease });
            }
            while branches.pop_if(|branch| branch.left_out == branch.conflict.len()).is_some() {}
            let Some(branch) = branches.last_mut() else { return Ok(()) };
            self.keep_first(branch.depth);
            self.first_refused(&branch.conflict[..branch.left_out])?;
            branch.left_out += 1;
            let decided = &branch.conflict[..branch.left_out];
            open = branch.open.iter().copied().filter(|it| !decided.contains(it)).collect();
        }
    }

    /// Those of `open` that could be added alone.
    fn possible(&mut self, open: Vec<Augmentation>) -> Bounded<Vec<Augmentation>> {
        let depth = self.chosen.len();
        let mut possible = Vec::new();
        for augmentation in open {
            possible.extend(self.try_add(augmentation)?.then_some(augmentation));
            self.keep_first(depth);
        }
        Ok(possible)
    }

    /// A minimal part of `open` that cannot be added. If it is empty, all have been added.
    fn conflict(&mut self, mut open: &[Augmentation]) -> Bounded<Vec<Augmentation>> {
        let depth = self.chosen.len();
        let mut conflict = Vec::new();
        while let Some(culprit) = self.first_refused(open)? {
            self.keep_first(depth + conflict.len());
            conflict.push(open[culprit]);
            if !self.try_add(open[culprit])? {
                break;
            }
            open = &open[..culprit];
        }
        Ok(conflict)
    }

    /// Adds augmentations until one is refused, and gives its index.
    fn first_refused(&mut self, augmentations: &[Augmentation]) -> Bounded<Option<usize>> {
        for (index, &augmentation) in augmentations.iter().enumerate() {
            if !self.try_add(augmentation)? {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    fn try_add(&mut self, augmentation: Augmentation) -> Bounded<bool> {
        self.lease.budget().spend(1)?;
        self.chosen.push((augmentation, self.table.mark()));
        let added = match augmentation {
            Augmentation::Edge(edge) => self.table.try_add(&[edge])?,
            Augmentation::Star(range) if self.stars().any(|star| stars::cross(star, range)) => {
                false
            }
            Augmentation::Star(_) => {
                let edges = self.edges();
                self.lease.budget().spend(edges.len() + 4 * self.word.len())?;
                self.table.try_add(&edges)?
            }
        };
        if !added {
            self.chosen.pop();
        }
        Ok(added)
    }

    fn keep_first(&mut self, count: usize) {
        if let Some(&(_, mark)) = self.chosen.get(count) {
            self.table.undo(mark);
            self.chosen.truncate(count);
        }
    }

    fn augmentations(&self) -> Vec<Augmentation> {
        let length = self.word.len() as u32;
        let ranges =
            (1..=length).flat_map(|span| (span..=length).map(move |end| (end - span, end)));
        let skip = |(from, to)| Edge { from, label: SILENT, to };
        let repeat = |(to, end)| Edge { from: end - 1, label: self.word[end as usize - 1], to };
        match self.class {
            Class::Star => ranges.map(Augmentation::Star).collect(),
            Class::Epsilon => {
                ranges.clone().map(skip).chain(ranges.map(repeat)).map(Augmentation::Edge).collect()
            }
        }
    }

    fn stars(&self) -> impl Iterator<Item = Range> {
        self.chosen.iter().filter_map(|&(augmentation, _)| match augmentation {
            Augmentation::Star(range) => Some(range),
            Augmentation::Edge(_) => None,
        })
    }

    fn edges(&self) -> Vec<Edge> {
        if self.class == Class::Star {
            return stars::edges(self.word, &self.stars().collect::<Vec<_>>());
        }
        let spine = (0..).zip(self.word).map(|(from, &label)| Edge { from, label, to: from + 1 });
        let added = self.chosen.iter().filter_map(|&(augmentation, _)| match augmentation {
            Augmentation::Edge(edge) => Some(edge),
            Augmentation::Star(_) => None,
        });
        spine.chain(added).collect()
    }

    fn automaton(&self) -> Bounded<Automaton> {
        let states = state_count(self.word, self.class);
        let mut builder = Builder::new(states, self.lease.budget())?;
        builder.start_at(0);
        builder.set_accepting(states as u32 - 1, true);
        self.edges()
            .into_iter()
            .try_for_each(|edge| builder.link(edge.from, edge.label, edge.to))?;
        Ok(builder.finish())
    }
}

fn state_count(word: &[u32], class: Class) -> usize {
    word.len() + if class == Class::Star { 2 } else { 1 }
}

/// A point of the aggregate search where a conflict was found.
struct Branch {
    depth: usize,
    open: Vec<Augmentation>,
    conflict: Vec<Augmentation>,
    /// Which member of the conflict to leave out next. Those before it are taken.
    left_out: usize,
    _lease: Lease,
}
