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

    pub(crate) fn has_words(&self) -> bool {
        normal::generating(self)[START as usize]
    }

    pub(crate) fn has_terminal_outside_utf8(&self) -> bool {
        self.alphabet.iter().any(|terminal| str::from_utf8(terminal).is_err())
    }

    /// The same rules with another start symbol, if there is one of that name.
    pub(crate) fn starting_at(mut self, name: &[u8]) -> Option<Self> {
        let start = self.names.find(name)?;
        let swapped = |id: u32| {
            if id == start {
                START
            } else if id == START {
                start
            } else {
                id
            }
        };
        let mut names = Interner::new();
        for id in 0..self.names.len() as u32 {
            names.intern(&self.names[swapped(id)]);
        }
        self.alternatives.swap(START as usize, start as usize);
        for symbol in self.alternatives.iter_mut().flatten().flatten() {
            if let Symbol::Nonterminal(id) = symbol {
                *id = swapped(*id);
            }
        }
        Some(Self { names, ..self })
    }

    /// The format has no way to write a nonterminal without rules, so this one loops.
    pub(crate) fn without_words() -> Self {
        let mut names = Interner::default();
        names.intern(b"S");
        let alternatives = vec![vec![vec![Symbol::Nonterminal(START)]]];
        Self { alphabet: Arc::default(), names, alternatives }
    }
}

/// Gives grammars one alphabet, whose terminals are single bytes if `bytewise`.
pub(crate) fn share_alphabet(grammars: &mut [Grammar], bytewise: bool) {
    let mut shared = Alphabet::new();
    for grammar in grammars.iter_mut() {
        let respell = |terminal: &[u8]| -> Vec<Symbol> {
            let pieces = terminal.chunks(if bytewise { 1 } else { usize::MAX });
            pieces.map(|piece| Symbol::Terminal(shared.intern(piece))).collect()
        };
        let spellings: Vec<_> = grammar.alphabet.iter().map(respell).collect();
        for right in grammar.alternatives.iter_mut().flatten() {
            let respelt = right.iter().flat_map(|symbol| match *symbol {
                Symbol::Terminal(terminal) => &spellings[terminal as usize][..],
                Symbol::Nonterminal(_) => std::slice::from_ref(symbol),
            });
            *right = respelt.copied().collect();
        }
    }
    let shared = Arc::new(shared);
    grammars.iter_mut().for_each(|grammar| grammar.alphabet = Arc::clone(&shared));
}

/// Every byte once, beginning with those that are easiest to read in a witness.
pub(crate) fn legible_bytes() -> impl Iterator<Item = u8> {
    let marks = (b' '..=b'~').filter(|byte| !byte.is_ascii_alphanumeric());
    let printable = (b'a'..=b'z').chain(b'0'..=b'9').chain(b'A'..=b'Z').chain(marks);
    printable.chain(0..b' ').chain(0x7f..=u8::MAX)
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
