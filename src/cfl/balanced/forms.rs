//! The monoid of reduced forms (Minamide, section 4.2): what is left of a word when its text and
//! its matching brackets are struck out.

use super::stacks::{Stack, Stacks};
use crate::cfl::budget::{Bounded, Budget};
use crate::cfl::monoid::Monoid;

/// What a terminal does to the nesting. Brackets of the same kind match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bracket {
    Open(u32),
    Close(u32),
    None,
}

/// Closing brackets, then opening ones, each in the order in which they would be matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Unmatched {
    pub(super) closing: Stack,
    pub(super) opening: Stack,
}

/// `None` is a word in which two brackets of different kinds meet.
pub(super) type Form = Option<Unmatched>;

pub(super) const BALANCED: Form = Some(Unmatched { closing: Stack::EMPTY, opening: Stack::EMPTY });

pub(super) struct Forms<'a> {
    /// For each terminal.
    brackets: &'a [Bracket],
    pub(super) stacks: Stacks,
}

impl<'a> Forms<'a> {
    pub(super) fn new(brackets: &'a [Bracket], budget: &Budget) -> Self {
        Self { brackets, stacks: Stacks::new(budget) }
    }

    /// How many brackets a word with this form closes without having opened them.
    pub(super) fn depth(&self, form: Form) -> u64 {
        form.map_or(u64::MAX, |form| self.stacks.length(form.closing))
    }
}

impl Monoid for Forms<'_> {
    type Value = Form;

    fn unit(&self) -> Form {
        BALANCED
    }

    fn terminal(&mut self, terminal: u32) -> Bounded<Form> {
        let (closing, opening) = match self.brackets[terminal as usize] {
            Bracket::Open(kind) => (Stack::EMPTY, self.stacks.single(kind)?),
            Bracket::Close(kind) => (self.stacks.single(kind)?, Stack::EMPTY),
            Bracket::None => return Ok(BALANCED),
        };
        Ok(Some(Unmatched { closing, opening }))
    }

    fn product(&mut self, left: Form, right: Form) -> Bounded<Form> {
        if left == BALANCED || right == BALANCED {
            return Ok(if left == BALANCED { right } else { left });
        }
        let Some((left, right)) = left.zip(right) else { return Ok(None) };
        let Some((opening, closing)) = self.stacks.cancel(left.opening, right.closing)? else {
            return Ok(None);
        };
        let closing = self.stacks.join(left.closing, closing)?;
        Ok(Some(Unmatched { closing, opening: self.stacks.join(right.opening, opening)? }))
    }

    fn accepts(&self, form: Form) -> bool {
        form == BALANCED
    }
}
