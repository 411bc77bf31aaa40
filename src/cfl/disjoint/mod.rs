//! Whether grammars share no word, by refining regular supersets (Gange et al.).
//!
//! Each round takes a shortest word that all the supersets share. If every grammar derives it, it
//! is the witness. Otherwise each grammar that lacks it inflates it, and its superset loses the
//! inflation. When the supersets share nothing, neither do the grammars.

mod dot;
mod inflate;
mod nederhof;
mod prestar;
mod shortcuts;
mod stars;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

pub(crate) use dot::draw;
pub(crate) use inflate::Class;

use super::automaton::{Automaton, shortest_common_word};
use super::budget::{Bounded, Budget, Stop};
use super::grammar::{Grammar, Normal};
use super::witness::Witness;
use inflate::Inflater;
use prestar::Triggers;

/// Greedy inflation counts as stalled after this many steps, and again at each doubling.
const FIRST_STALL: u64 = 1 << 19;

/// Aggregate inflation is exponential in a word's length. Past this many steps on one word, the
/// rest of it waits in the backlog, so that it does not hold up the words after it.
const AGGREGATING_STEPS: u64 = 1 << 17;

/// The superset that each grammar begins with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Approximation {
    Nederhof,
    SigmaStar,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Inflation {
    /// Greedy, and aggregate as well whenever that stalls.
    Auto,
    Greedy(Class),
    Aggregate(Class),
}

pub(crate) enum Separation {
    /// A superset of each grammar's language. No word is in all of them.
    Apart(Vec<Automaton>),
    Shared(Witness),
}

/// The refinement loop over the grammars of one file.
pub(crate) struct Refinement<'g> {
    grammars: Vec<(Normal<'g>, Triggers)>,
    supersets: Vec<Automaton>,
    /// Words that were inflated only greedily, oldest first, each with the grammar that lacks it.
    backlog: VecDeque<(usize, Vec<u32>)>,
    /// The next for `compare_counts` to try.
    modulus: u32,
    rounds: u64,
    budget: Budget,
}

impl<'g> Refinement<'g> {
    pub(crate) fn new(
        grammars: &'g [Grammar],
        approximation: Approximation,
        budget: &Budget,
    ) -> Bounded<Self> {
        let (mut prepared, mut supersets) = (Vec::new(), Vec::new());
        for grammar in grammars {
            let normal = Normal::new(grammar, budget)?;
            supersets.push(match approximation {
                Approximation::Nederhof => nederhof::approximate(&normal, budget)?,
                Approximation::SigmaStar => Automaton::universal(grammar.alphabet.len(), budget)?,
            });
            let triggers = Triggers::new(&normal, budget)?;
            prepared.push((normal, triggers));
        }
        let (backlog, budget) = (VecDeque::new(), budget.clone());
        Ok(Self { grammars: prepared, supersets, backlog, modulus: 2, rounds: 0, budget })
    }

    /// How many words have been inflated.
    pub(crate) fn rounds(&self) -> u64 {
        self.rounds
    }

    pub(crate) fn separate(&mut self, inflation: Inflation) -> Bounded<Separation> {
        let (budget, mut patience) = (self.budget.clone(), FIRST_STALL);
        let mut stall = budget.steps() + patience;
        loop {
            // One round can be a stall in itself. If it is cut short, it leaves sound supersets.
            let ending = match (inflation, stall.saturating_sub(budget.steps())) {
                (Inflation::Greedy(_), _) => Some(self.round(inflation)?),
                (_, 0) => None,
                (_, steps_left) => budget.attempt(steps_left, || self.round(inflation))?,
            };
            match ending {
                Some(Some(separation)) => return Ok(separation),
                Some(None) => continue,
                None => {}
            }
            if let Inflation::Aggregate(class) = inflation {
                budget.attempt(patience / 2, || self.work_off_backlog(class))?;
            } else if let Some(word) = self.break_stall(patience)? {
                return Ok(self.shared(word));
            }
            // Only attempts that end early, for lack of memory, can double it so often.
            patience = patience.checked_mul(2).ok_or(Stop::Memory)?;
            stall = budget.steps().saturating_add(patience);
        }
    }

    /// Settles the question, or else removes a shortest word that the supersets share.
    fn round(&mut self, inflation: Inflation) -> Bounded<Option<Separation>> {
        let Some(word) = shortest_common_word(&Vec::from_iter(&self.supersets))? else {
            return Ok(Some(Separation::Apart(std::mem::take(&mut self.supersets))));
        };
        let lacking = self.lacking(&word)?;
        if lacking.is_empty() {
            return Ok(Some(self.shared(word)));
        }
        self.refine(&lacking, &word, inflation).map(|()| None)
    }

    fn refine(&mut self, lacking: &[usize], word: &[u32], inflation: Inflation) -> Bounded<()> {
        let budget = self.budget.clone();
        for &index in lacking {
            match inflation {
                Inflation::Greedy(class) => self.remove_greedy(index, word, class)?,
                Inflation::Aggregate(class) => {
                    let aggregate = || self.remove_aggregate(index, word, class);
                    if budget.attempt(AGGREGATING_STEPS, aggregate)?.is_none() {
                        self.postpone(index, word, class)?;
                    }
                }
                Inflation::Auto => self.postpone(index, word, Class::Epsilon)?,
            }
        }
        self.rounds += 1;
        Ok(())
    }

    /// Inflates a word greedily now, and in the aggregate when its turn comes.
    fn postpone(&mut self, index: usize, word: &[u32], class: Class) -> Bounded<()> {
        self.remove_greedy(index, word, class)?;
        self.backlog.push_back((index, word.to_vec()));
        Ok(())
    }

    /// The grammars that do not derive `word`.
    fn lacking(&self, word: &[u32]) -> Bounded<Vec<usize>> {
        let mut lacking = Vec::new();
        for (index, (normal, _)) in self.grammars.iter().enumerate() {
            lacking.extend((!normal.source.derives(word, &self.budget)?).then_some(index));
        }
        Ok(lacking)
    }

    fn shared(&self, word: Vec<u32>) -> Separation {
        Separation::Shared(Witness::new(&self.grammars[0].0.source.alphabet, word))
    }

    fn remove_greedy(&mut self, index: usize, word: &[u32], class: Class) -> Bounded<()> {
        let inflation =
            Inflater::new(&self.grammars[index].1, word, class, &self.budget)?.greedy()?;
        self.supersets[index] = self.supersets[index].difference(&inflation)?;
        Ok(())
    }

    fn remove_aggregate(&mut self, index: usize, word: &[u32], class: Class) -> Bounded<()> {
        let supersets = &mut self.supersets;
        Inflater::new(&self.grammars[index].1, word, class, &self.budget)?.aggregate(|inflation| {
            // One that holds no word still in dispute would only make the superset larger.
            let inflation = inflation.without_silent_moves()?;
            let parties = Vec::from_iter(supersets.iter().chain([&inflation]));
            if shortest_common_word(&parties)?.is_some() {
                supersets[index] = supersets[index].difference(&inflation)?;
            }
            Ok(())
        })
    }

    /// This makes the loop complete. In a run that never ended, every word would have its turn
    /// here, and words chosen after that turn would be outside its aggregate inflation. By the
    /// paper's theorem 2 there are only finitely many such, if a regular language separates.
    fn work_off_backlog(&mut self, class: Class) -> Bounded<()> {
        while let Some((index, word)) = self.backlog.front().cloned() {
            self.remove_aggregate(index, &word, class)?;
            self.backlog.pop_front();
        }
        Ok(())
    }

    /// Shares out about `steps` among the stronger methods. One of them may find a shared word.
    fn break_stall(&mut self, steps: u64) -> Bounded<Option<Vec<u32>>> {
        let (budget, count) = (self.budget.clone(), self.grammars.len());
        if budget.attempt(steps / 4, || self.compare_counts())?.is_some() {
            return Ok(None);
        }
        for index in 0..count {
            let share = steps / 2 / count as u64;
            if let Some(Some(word)) = budget.attempt(share, || self.confront(index))? {
                return Ok(Some(word));
            }
        }
        budget.attempt(steps / 2, || self.work_off_backlog(Class::Star))?;
        Ok(None)
    }
}
