//! Whether the joined bytes of every word are well-formed XML, or valid under a DTD.
//!
//! Each step reads the grammar with a machine, and relies on the steps before it.
//!
//! 1. `syntax`: apart from their names, tags, comments and the rest are a regular language.
//! 2. `faults`: what can be wrong inside one tag or reference.
//! 3. `tokens`: the product with the lexer is a grammar of tags and text, which must be balanced.
//! 4. `content`: each element's children must fit its declaration.

mod content;
mod faults;
mod lexed;
mod number;
mod pattern;
mod scanner;
mod syntax;
mod tokens;

use super::balanced;
use super::budget::{Budget, Stop};
use super::dtd::Dtd;
use super::grammar::Normal;
use super::product::product;
use super::triples::Triples;
use super::witness::Witness;
use faults::Faults;
use lexed::Lexed;
use syntax::Syntax;
use tokens::Tokens;

/// How many unfinished names the lexer tells apart, in each of its tries.
const ROOM_FOR_NAMES: [usize; 3] = [1 << 8, 1 << 11, 1 << 14];

/// A witness is parsed again by the rules as they were written, if that takes no more steps.
const PARSING_STEPS: u64 = 1 << 20;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Undecided {
    Stopped(Stop),
    /// A word refers to an entity that could not be read. The message is about the DTD.
    Unreadable(String),
}

impl From<Stop> for Undecided {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

#[derive(Debug)]
pub(crate) enum Judgement {
    Holds {
        /// Whether some word has an attribute whose value must be, or name, a unique identifier.
        has_identifiers: bool,
    },
    Fails(Witness),
}

/// Without a DTD, a word may be any sequence of elements and text.
pub(crate) fn judge(
    normal: &Normal<'_>,
    dtd: Option<&Dtd>,
    budget: &Budget,
) -> Result<Judgement, Undecided> {
    let mut syntax = Syntax::new(dtd.is_some_and(Dtd::has_attributes), budget)?;
    if let Some(witness) = syntax.find_malformed(normal)? {
        return Ok(Judgement::Fails(witness));
    }
    let mut judgement = Err(Stop::Names.into());
    for room in ROOM_FOR_NAMES {
        if matches!(judgement, Err(Undecided::Stopped(Stop::Names))) {
            judgement = judge_lexed(normal, dtd, &mut syntax, room, budget);
        }
    }
    judgement
}

/// The lexer drops the words that it has doubts about, so one of the others can still be a witness.
fn judge_lexed(
    normal: &Normal<'_>,
    dtd: Option<&Dtd>,
    syntax: &mut Syntax,
    room: usize,
    budget: &Budget,
) -> Result<Judgement, Undecided> {
    let alphabet = &normal.source.alphabet;
    let mut faults = Lexed::new(Faults::new(dtd, budget), alphabet, dtd, syntax, room, budget);
    if let Some(witness) = Triples::new(normal, &mut faults, budget)?.shortest_word()? {
        return Ok(Judgement::Fails(witness));
    }
    let (Faults { has_identifiers, .. }, doubt) = faults.finish();

    let mut lexer = Lexed::new(Tokens::new(alphabet, dtd), alphabet, dtd, syntax, room, budget);
    let lexed = product(normal, &mut lexer, budget)?;
    let (tokens, later_doubt) = lexer.finish();
    if let Some(lexed) = lexed {
        let lexed = Normal::new(&lexed, budget)?;
        let found = match (balanced::reaches(&lexed, &tokens.brackets(), budget)?, dtd) {
            (Err(unbalanced), _) => Some(unbalanced),
            (Ok(reaches), Some(dtd)) => {
                content::find_misfit(&lexed, &reaches, &tokens, dtd, budget)?
            }
            (Ok(_), None) => None,
        };
        if let Some(witness) = found.as_ref().map(Witness::without_additions) {
            let derives = |word| normal.source.derives(word, budget);
            if let Some(word) = &witness.short_word()
                && budget.attempt(PARSING_STEPS, || derives(word))? == Some(false)
            {
                return Err(Stop::FalseWitness.into());
            }
            return Ok(Judgement::Fails(witness));
        }
    }
    doubt.or(later_doubt).map_or(Ok(Judgement::Holds { has_identifiers }), Err)
}
