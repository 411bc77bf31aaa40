//! Whether a compressed text is well nested.

use super::forms::{BALANCED, Form, Forms};
use super::pairs::Pairs;
use super::stacks::Stack;
use crate::cfl::budget::{Bounded, Budget, Lease};
use crate::cfl::text::{Advance, Reading, TextError, read_blocks};
use crate::error::Result;
use crate::grammar::{Block, with_grammar};

/// The offset of the first closing bracket without a partner, or else the text's length if it
/// leaves brackets open.
pub(crate) fn find_unbalanced_offset(
    blocks: impl Iterator<Item = Result<Block>>,
    pairs: &Pairs,
    budget: &Budget,
) -> Result<Option<u64>, TextError> {
    let forms = Forms::new(&pairs.brackets, budget);
    let mut reader = OpenBrackets { forms, pieces: Vec::new(), lease: budget.lease() };
    let reading = read_blocks(blocks, budget, |block| {
        Ok(with_grammar!(
            block,
            grammar => reader.read_grammar(grammar, &grammar.lengths()?)?,
            text => reader.read_bytes(text)?,
        ))
    })?;
    Ok(match reading {
        Reading::StuckAt(offset) => Some(offset),
        Reading::Whole(length) => (!reader.pieces.is_empty()).then_some(length),
    })
}

struct OpenBrackets<'a> {
    forms: Forms<'a>,
    /// Innermost last. Joining them would store a string for every position of the text.
    pieces: Vec<Stack>,
    lease: Lease,
}

impl<'a> Advance for OpenBrackets<'a> {
    type Monoid = Forms<'a>;

    fn monoid(&mut self) -> &mut Forms<'a> {
        &mut self.forms
    }

    fn advance(&mut self, form: Form) -> Bounded<bool> {
        if form == BALANCED {
            return Ok(true);
        }
        let Some(form) = form else { return Ok(false) };
        let (mut kept, mut remnant, mut closing) = (self.pieces.len(), Stack::EMPTY, form.closing);
        while closing != Stack::EMPTY {
            let Some(below) = kept.checked_sub(1) else { return Ok(false) };
            let Some(rests) = self.forms.stacks.cancel(self.pieces[below], closing)? else {
                return Ok(false);
            };
            (kept, (remnant, closing)) = (below, rests);
        }
        self.pieces.truncate(kept);
        self.pieces.extend([remnant, form.opening].into_iter().filter(|&it| it != Stack::EMPTY));
        self.lease.grow_to(2 * size_of_val(&self.pieces[..]))?;
        Ok(true)
    }
}
