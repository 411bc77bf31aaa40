//! The time and memory that a question may use. Every loop that can run long reports here.

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

/// How much time and memory a question may use before its answer is "unknown".
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub(crate) time: Duration,
    pub(crate) memory: usize,
}

impl Limits {
    /// Allows `time`, and `memory` bytes of working tables.
    pub fn new(time: Duration, memory: usize) -> Self {
        Self { time, memory }
    }
}

/// One minute and 1 GiB.
impl Default for Limits {
    fn default() -> Self {
        Self::new(Duration::from_secs(60), 1 << 30)
    }
}

/// Why a procedure ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Stop {
    #[error("the time limit was reached")]
    Time,
    #[error("the memory limit was reached")]
    Memory,
    #[error("the steps allowed for one attempt were used up")]
    Allowance,
    #[error("brackets nest 2^64 deep or more")]
    Nesting,
    #[error("it depends on a word boundary beside a character that is not ASCII")]
    WordBoundary,
    #[error("the grammar spells too many names, or characters in values, to compare them all")]
    Names,
    #[error("a word declares an encoding in which it cannot be read here; UTF-8 always can")]
    Encoding,
    #[error("a word has declarations of its own in `<!DOCTYPE>`, which could change the answer")]
    OwnDeclarations,
    #[error("the entities in one terminal expand to over 1 MiB, or nest over 64 deep")]
    Replacement,
    #[error("a witness failed its check, which is a fault in this program")]
    FalseWitness,
}

pub(crate) type Bounded<T> = Result<T, Stop>;

/// Steps between two looks at the clock. A step is about one table look-up.
const CLOCK_INTERVAL: u64 = 1 << 13;

/// What each method may spend in the first round of a race.
const FIRST_ALLOWANCE: u64 = 1 << 19;

/// A handle on what is left. Clones draw on the same account.
#[derive(Clone, Debug)]
pub(crate) struct Budget(Rc<Account>);

#[derive(Debug)]
struct Account {
    deadline: Option<Instant>,
    free_memory: Cell<usize>,
    steps: Cell<u64>,
    next_look: Cell<u64>,
    last_allowed_step: Cell<u64>,
}

impl Budget {
    pub(crate) fn new(limits: Limits) -> Self {
        Self(Rc::new(Account {
            deadline: Instant::now().checked_add(limits.time),
            // Identifiers have 32 bits, and each stands for at least 16 counted bytes.
            free_memory: Cell::new(limits.memory.min((u32::MAX as usize).saturating_mul(8))),
            steps: Cell::new(0),
            next_look: Cell::new(0),
            last_allowed_step: Cell::new(u64::MAX),
        }))
    }

    #[inline]
    pub(crate) fn spend(&self, steps: usize) -> Bounded<()> {
        let total = self.steps() + steps as u64;
        self.0.steps.set(total);
        if total < self.0.next_look.get() { Ok(()) } else { self.look() }
    }

    #[cold]
    fn look(&self) -> Bounded<()> {
        if self.0.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Stop::Time);
        }
        if self.steps() > self.0.last_allowed_step.get() {
            return Err(Stop::Allowance);
        }
        self.0.next_look.set(self.steps() + CLOCK_INTERVAL);
        Ok(())
    }

    /// The steps spent so far: a clock that gives the same reading on every run.
    pub(crate) fn steps(&self) -> u64 {
        self.0.steps.get()
    }

    pub(crate) fn free_memory(&self) -> usize {
        self.0.free_memory.get()
    }

    /// An empty claim on memory, for a table to grow.
    pub(crate) fn lease(&self) -> Lease {
        Lease { budget: self.clone(), bytes: 0 }
    }

    /// Runs `work` for about `steps` steps. `None` if they, or the memory, were not enough.
    pub(crate) fn attempt<T>(
        &self,
        steps: u64,
        work: impl FnOnce() -> Bounded<T>,
    ) -> Bounded<Option<T>> {
        match self.allowing(steps, work) {
            Ok(value) => Ok(Some(value)),
            Err(Stop::Allowance | Stop::Memory) => self.look().map(|()| None),
            Err(stop) => Err(stop),
        }
    }

    fn allowing<T>(&self, steps: u64, work: impl FnOnce() -> Bounded<T>) -> Bounded<T> {
        let outer = self.0.last_allowed_step.get();
        self.0.last_allowed_step.set(outer.min(self.steps().saturating_add(steps)));
        let result = work();
        self.0.last_allowed_step.set(outer);
        result
    }

    /// Tries methods in turn with growing allowances, for questions on which each has inputs that
    /// make it explode. The cost stays within a small factor of the best method's.
    pub(crate) fn race<M: Copy, T>(
        &self,
        methods: &[M],
        mut run: impl FnMut(M) -> Bounded<T>,
    ) -> Bounded<T> {
        let mut entrants = methods.to_vec();
        let mut allowance = FIRST_ALLOWANCE;
        while entrants.len() > 1 {
            for method in std::mem::take(&mut entrants) {
                match self.allowing(allowance, || run(method)) {
                    Err(Stop::Allowance) => entrants.push(method),
                    Err(Stop::Memory) => {}
                    result => return result,
                }
            }
            allowance = allowance.saturating_mul(4);
        }
        entrants.pop().map_or(Err(Stop::Memory), run)
    }
}

/// Memory that a table holds. It goes back to the budget when the lease is dropped.
#[derive(Debug)]
pub(crate) struct Lease {
    budget: Budget,
    bytes: usize,
}

impl Lease {
    /// Claims more, and spends the time that filling it takes.
    #[inline]
    pub(crate) fn grow(&mut self, bytes: usize) -> Bounded<()> {
        let free = &self.budget.0.free_memory;
        free.set(free.get().checked_sub(bytes).ok_or(Stop::Memory)?);
        self.bytes += bytes;
        self.budget.spend(1 + bytes / 32)
    }

    /// Raises the claim to `bytes`, for a table that knows its own size.
    pub(crate) fn grow_to(&mut self, bytes: usize) -> Bounded<()> {
        self.grow(bytes.saturating_sub(self.bytes))
    }

    pub(crate) fn budget(&self) -> &Budget {
        &self.budget
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.budget.0.free_memory.set(self.budget.free_memory() + self.bytes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spin(budget: &Budget) -> Bounded<u32> {
        loop {
            budget.spend(1)?;
        }
    }

    #[test]
    fn memory_returns_with_its_lease() {
        let budget = Budget::new(Limits::new(Duration::MAX, 100));
        let mut first = budget.lease();
        assert_eq!(first.grow(60), Ok(()));
        assert_eq!(budget.lease().grow(60), Err(Stop::Memory));
        drop(first);
        assert_eq!(budget.lease().grow(100), Ok(()));
    }

    #[test]
    fn an_attempt_absorbs_its_own_allowance_but_not_the_deadline() {
        let budget = Budget::new(Limits::default());
        assert_eq!(budget.attempt(10, || spin(&budget)), Ok(None));
        let late = Budget::new(Limits::new(Duration::ZERO, 100));
        assert_eq!(late.attempt(10, || spin(&late)), Err(Stop::Time));
    }

    #[test]
    fn a_race_outlasts_methods_that_spin_or_fill_the_memory() {
        let budget = Budget::new(Limits::default());
        let winner = budget.race(&[0, 1, 2], |method| match method {
            0 => spin(&budget),
            1 => Err(Stop::Memory),
            _ => budget.spend(2 * FIRST_ALLOWANCE as usize).map(|()| method),
        });
        assert_eq!(winner, Ok(2));
    }
}
