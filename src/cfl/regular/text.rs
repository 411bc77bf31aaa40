//! Whether a compressed text matches.

use rustc_hash::FxHashMap;

use super::Regex;
use super::within::Transitions;
use crate::cfl::automaton::{Deterministic, Subsets};
use crate::cfl::budget::{Bounded, Budget, Lease};
use crate::cfl::grammar::{Alphabet, Grammar};
use crate::cfl::text::{self, Advance, Reading, TextError};
use crate::engine::matrix::MatrixId;
use crate::error::Result;
use crate::grammar::{self as slp, Block, FIRST_RULE, with_grammar};

/// If the text does not match: the length of its longest front that a matching word begins with.
pub(crate) fn find_unmatched_offset(
    blocks: impl Iterator<Item = Result<Block>>,
    regex: &Regex,
    budget: &Budget,
) -> Result<Option<u64>, TextError> {
    find_by(&METHODS, blocks, regex, budget)
}

pub(crate) fn find_by(
    methods: &[Method],
    blocks: impl Iterator<Item = Result<Block>>,
    regex: &Regex,
    budget: &Budget,
) -> Result<Option<u64>, TextError> {
    let alphabet = text::byte_alphabet();
    let mut states = regex.automaton.starts().to_vec();
    let reading = text::read_blocks(blocks, budget, |block| {
        // Only the states outlive a block, so the tables do not grow with the text.
        let reader = || Reader::new(regex, &alphabet, &states);
        let (stuck, next) = with_grammar!(
            block,
            grammar => {
                let lengths = grammar.lengths()?;
                budget.race(methods, |method| reader()?.read(method, grammar, &lengths))?
            },
            text => reader()?.scan(text)?,
        );
        states = next;
        Ok(stuck)
    })?;
    Ok(match reading {
        Reading::StuckAt(offset) => Some(offset),
        Reading::Whole(length) => (!regex.verdict(&states)?).then_some(length),
    })
}

/// The text's own grammar if it matches.
pub(crate) fn intersect_text(
    blocks: impl Iterator<Item = Result<Block>>,
    regex: &Regex,
    budget: &Budget,
) -> Result<Option<Grammar>, TextError> {
    let (mut kept, mut lease) = (Ok(Vec::new()), budget.lease());
    // A text too large to keep can still be found not to match.
    let blocks = blocks.inspect(|block| {
        if let (Ok(block), Ok(list)) = (block, &mut kept) {
            list.push(block.clone());
            if let Err(stop) = lease.grow(text::conversion_memory(block)) {
                (kept, lease) = (Err(stop), budget.lease());
            }
        }
    });
    match find_unmatched_offset(blocks, regex, budget)? {
        Some(_) => Ok(None),
        None => Ok(Some(text::to_grammar(&kept?)?)),
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Method {
    /// A matrix for each rule: polynomial, however many sets of states the text leads through.
    Matrices,
    /// Each rule is read only from the sets in which it is met: cheap when the matrices are large.
    Descent,
}

pub(crate) const METHODS: [Method; 2] = [Method::Matrices, Method::Descent];

/// Where a block got stuck, if it did, and the states after it.
type Outcome = (Option<u64>, Vec<u32>);

struct Reader<'a> {
    regex: &'a Regex,
    monoid: Transitions<'a>,
    subsets: Subsets<'a>,
    state: u32,
    steps: FxHashMap<(u32, MatrixId), u32>,
    lease: Lease,
}

impl<'a> Reader<'a> {
    fn new(regex: &'a Regex, alphabet: &'a Alphabet, states: &[u32]) -> Bounded<Self> {
        let mut subsets = Subsets::new(&regex.automaton)?;
        let state = subsets.state(states)?;
        let (monoid, lease) = (Transitions::new(regex, alphabet), regex.automaton.budget().lease());
        Ok(Self { regex, monoid, subsets, state, steps: FxHashMap::default(), lease })
    }

    fn outcome(&self, stuck: Option<u64>) -> Outcome {
        (stuck, self.subsets.members(self.state).to_vec())
    }

    fn scan(mut self, bytes: &[u8]) -> Bounded<Outcome> {
        const UNKNOWN: u32 = u32::MAX;
        let classes = self.regex.label_count;
        let (mut table, mut state) = (Vec::new(), self.state);
        for (offset, label) in (0..).zip(self.regex.labels(bytes)) {
            let slot = state as usize * classes + label as usize;
            if table.get(slot).is_none_or(|&next| next == UNKNOWN) {
                self.lease.grow_to(8 * slot)?;
                table.resize(table.len().max(slot + 1), UNKNOWN);
                table[slot] = self.subsets.step(state, label)?;
            }
            state = table[slot];
            if state == Subsets::DEAD {
                return Ok(self.outcome(Some(offset)));
            }
        }
        self.state = state;
        Ok(self.outcome(None))
    }

    fn read<S: slp::Symbol>(
        mut self,
        method: Method,
        grammar: &slp::Grammar<S>,
        lengths: &[u64],
    ) -> Bounded<Outcome> {
        let stuck = match method {
            Method::Matrices => self.read_grammar(grammar, lengths)?,
            Method::Descent => self.descend(grammar, lengths)?,
        };
        Ok(self.outcome(stuck))
    }

    fn descend<S: slp::Symbol>(
        &mut self,
        grammar: &slp::Grammar<S>,
        lengths: &[u64],
    ) -> Bounded<Option<u64>> {
        let mut known: FxHashMap<(u32, S), u32> = FxHashMap::default();
        let mut sequence = grammar.sequence().iter().map(|&symbol| (symbol, None));
        // A symbol to read, or one that has just been read from the state beside it.
        let mut pending = Vec::new();
        let mut offset = 0;
        while let Some((symbol, entered_in)) = pending.pop().or_else(|| sequence.next()) {
            self.lease.grow(if entered_in.is_some() { 32 } else { 0 })?;
            if let Some(state) = entered_in {
                known.insert((state, symbol), self.state);
            } else if symbol.index() < FIRST_RULE {
                self.state =
                    self.subsets.step(self.state, self.regex.label(symbol.index() as u8))?;
                if self.state == Subsets::DEAD {
                    return Ok(Some(offset));
                }
                offset += 1;
            } else if let Some(&next) = known.get(&(self.state, symbol)) {
                self.state = next;
                offset += lengths[symbol.index()];
            } else {
                let [left, right] = grammar.rules()[symbol.index() - FIRST_RULE];
                pending.extend([(symbol, Some(self.state)), (right, None), (left, None)]);
            }
        }
        Ok(None)
    }
}

impl<'a> Advance for Reader<'a> {
    type Monoid = Transitions<'a>;

    fn monoid(&mut self) -> &mut Transitions<'a> {
        &mut self.monoid
    }

    fn advance(&mut self, matrix: MatrixId) -> Bounded<bool> {
        let next = match self.steps.get(&(self.state, matrix)) {
            Some(&next) => next,
            None => {
                self.lease.grow(32)?;
                let image = self.monoid.image(self.subsets.members(self.state), matrix)?;
                let next = self.subsets.state(&image)?;
                self.steps.insert((self.state, matrix), next);
                next
            }
        };
        if next != Subsets::DEAD {
            self.state = next;
        }
        Ok(next != Subsets::DEAD)
    }
}
