//! Context-free grammars: as they are written, and in the normal form that the procedures read.

mod earley;
mod normal;
mod parse;

use std::fmt::{self, Display};
use std::sync::Arc;

pub(crate) use normal::{Body, Normal};
pub(crate) use parse::parse_all;

use super::syntax::Quoted;
use crate::intern::Interner;

/// The terminals of a file, numbered.
pub(crate) type Alphabet = Interner<u8>;

/// The start symbol, in a grammar and in its normal form.
pub(crate) const START: u32 = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Symbol {
    Terminal(u32),
    Nonterminal(u32),
}

impl Symbol {
    pub(crate) fn nonterminal(self) -> Option<u32> {
        match self {
            Self::Nonterminal(nonterminal) => Some(nonterminal),
            Self::Terminal(_) => None,
        }
    }
}

/// A context-free grammar whose terminals are strings of bytes.
///
/// It displays in the format that [`Grammar::parse`] reads.
#[derive(Clone, Debug)]
pub struct Grammar {
    /// Shared by the grammars of one file.
    pub(crate) alphabet: Arc<Alphabet>,
    pub(crate) names: Interner<u8>,
    /// The right sides of each nonterminal's rules. There is at least one.
    pub(crate) alternatives: Vec<Vec<Vec<Symbol>>>,
}

impl Grammar {
    /// Whether a nonterminal of the normal form is one that it added.
    pub(crate) fn is_helper(&self, nonterminal: u32) -> bool {
        nonterminal as usize >= self.alternatives.len()
    }

    /// The format has no way to write a nonterminal without rules, so this one loops.
    pub(crate) fn without_words() -> Self {
        let mut names = Interner::default();
        names.intern(b"S");
        let alternatives = vec![vec![vec![Symbol::Nonterminal(START)]]];
        Self { alphabet: Arc::default(), names, alternatives }
    }
}

impl Display for Grammar {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |nonterminal: u32| String::from_utf8_lossy(&self.names[nonterminal]);
        let mut lead = "( ";
        for (nonterminal, alternatives) in (0..).zip(&self.alternatives) {
            for right in alternatives {
                write!(formatter, "{lead}{} -> [", name(nonterminal))?;
                for &symbol in right {
                    match symbol {
                        Symbol::Terminal(id) => {
                            write!(formatter, " {}", Quoted(&self.alphabet[id]))
                        }
                        Symbol::Nonterminal(id) => write!(formatter, " {}", name(id)),
                    }?;
                }
                formatter.write_str(if right.is_empty() { "]" } else { " ]" })?;
                lead = ";\n  ";
            }
        }
        formatter.write_str(" )")
    }
}
