//! From ABNF's groups, counts and ranges to plain rules.

use std::sync::Arc;

use regex_syntax::utf8::Utf8Sequences;

use super::{Abnf, Element, Rule};
use crate::cfl::grammar::{Alphabet, Grammar, Symbol, legible_bytes};
use crate::cfl::syntax::{Parsed, SyntaxError};
use crate::intern::Interner;

type Right = Vec<Symbol>;

/// Only the rules that `start` uses are read, since an RFC leaves others to prose or to other RFCs.
pub(super) fn grammar(abnf: &Abnf, start: &Rule) -> Parsed<Grammar> {
    let mut lowering = Lowering {
        abnf,
        alphabet: Alphabet::new(),
        names: Interner::new(),
        alternatives: Vec::new(),
        pending: Vec::new(),
        rule: start,
    };
    lowering.refer_to(start);
    while let Some((left, rule)) = lowering.pending.pop() {
        if let Some(offset) = rule.only_extended_at {
            let cause = format_args!("`{}` is extended with `=/`, but never defined", rule.name);
            return Err(SyntaxError::at(&abnf.text, offset, cause));
        }
        lowering.rule = rule;
        lowering.alternatives[left as usize] = lowering.rights(&rule.alternatives)?;
    }
    let Lowering { alphabet, names, alternatives, .. } = lowering;
    Ok(Grammar { alphabet: Arc::new(alphabet), names, alternatives })
}

struct Lowering<'a> {
    abnf: &'a Abnf,
    alphabet: Alphabet,
    names: Interner<u8>,
    alternatives: Vec<Vec<Right>>,
    pending: Vec<(u32, &'a Rule)>,
    /// The one being lowered.
    rule: &'a Rule,
}

impl<'a> Lowering<'a> {
    fn refer_to(&mut self, rule: &'a Rule) -> Symbol {
        let (id, new) = self.names.insert(rule.name.as_bytes());
        if new {
            self.alternatives.push(Vec::new());
            self.pending.push((id, rule));
        }
        Symbol::Nonterminal(id)
    }

    /// The nonterminal `name`, whose rules are made when it is first asked for.
    fn shared(&mut self, name: &str, make: impl FnOnce(&mut Self, Symbol) -> Vec<Right>) -> Symbol {
        let (id, new) = self.names.insert(name.as_bytes());
        if new {
            self.alternatives.push(Vec::new());
            self.alternatives[id as usize] = make(self, Symbol::Nonterminal(id));
        }
        Symbol::Nonterminal(id)
    }

    /// A new nonterminal. No rule of the file has a dot in its name.
    fn helper(&mut self, make: impl FnOnce(Symbol) -> Vec<Right>) -> Symbol {
        let name = format!("{}.{}", self.rule.name, self.names.len());
        self.shared(&name, |_, itself| make(itself))
    }

    fn rights(&mut self, alternatives: &[Element]) -> Parsed<Vec<Right>> {
        alternatives.iter().map(|element| self.right(element)).collect()
    }

    fn right(&mut self, element: &Element) -> Parsed<Right> {
        let text = &self.abnf.text;
        let fault = |offset, cause: &str| Err(SyntaxError::at(text, offset, cause));
        Ok(match *element {
            Element::Rule { ref name, offset } => match self.abnf.rule(name) {
                Some(rule) => vec![self.refer_to(rule)],
                None => return fault(offset, &format!("undefined rule `{name}`")),
            },
            Element::Prose { offset } => {
                return fault(offset, "prose in `< >` cannot be checked; write it as rules");
            }
            Element::Values { least, most } if self.rule.is_unicode && most > 0x7f => {
                vec![self.code_points(least, most)]
            }
            Element::Values { least, most } => vec![self.bytes(least as u8, most as u8)],
            Element::Letter(letter) => {
                let name = format!("%i{}", char::from(letter));
                let cases = [letter, letter ^ (b'a' - b'A')];
                vec![self.shared(&name, |this, _| this.each_of(cases))]
            }
            Element::Sequence(ref elements) => self.rights(elements)?.concat(),
            Element::Choice(ref elements) => match self.rights(elements)? {
                mut rights if rights.len() == 1 => rights.swap_remove(0),
                rights => vec![self.helper(|_| rights)],
            },
            // RFC 3986 writes the empty word as no copies of some prose.
            Element::Repetition { most: Some(0), .. } => Vec::new(),
            Element::Repetition { least, most, ref of } => {
                let once = match self.right(of)?[..] {
                    [only] => only,
                    ref right => self.helper(|_| vec![right.to_vec()]),
                };
                let mut right = self.exactly(least, once);
                right.extend(match most {
                    Some(most) => self.at_most(most - least, once),
                    None => vec![self.helper(|more| vec![vec![], vec![once, more]])],
                });
                right
            }
        })
    }

    /// Counts take rules in proportion to their digits, here and in `at_most`.
    fn exactly(&mut self, count: u64, once: Symbol) -> Right {
        if count <= 4 {
            return vec![once; count as usize];
        }
        let twice = self.helper(|_| vec![vec![once; 2]]);
        [self.exactly(count % 2, once), self.exactly(count / 2, twice)].concat()
    }

    fn at_most(&mut self, count: u64, once: Symbol) -> Right {
        if count == 0 {
            Vec::new()
        } else if count <= 4 || count.is_multiple_of(2) {
            let some = [vec![once], self.at_most(count - 1, once)].concat();
            vec![self.helper(|_| vec![vec![], some])]
        } else {
            let twice = self.helper(|_| vec![vec![once; 2]]);
            [self.at_most(1, once), self.at_most(count / 2, twice)].concat()
        }
    }

    fn each_of(&mut self, bytes: impl IntoIterator<Item = u8>) -> Vec<Right> {
        let terminal = |byte| vec![Symbol::Terminal(self.alphabet.intern(&[byte]))];
        bytes.into_iter().map(terminal).collect()
    }

    fn bytes(&mut self, least: u8, most: u8) -> Symbol {
        if least == most {
            return Symbol::Terminal(self.alphabet.intern(&[least]));
        }
        // A witness takes the first rule that will do.
        let bytes = legible_bytes().filter(|byte| (least..=most).contains(byte));
        self.shared(&format!("%x{least:02X}-{most:02X}"), |this, _| this.each_of(bytes))
    }

    /// In UTF-8, which cannot hold the surrogates.
    fn code_points(&mut self, least: u32, most: u32) -> Symbol {
        self.shared(&format!("U+{least:04X}-{most:04X}"), |this, itself| {
            let first = char::from_u32(least).unwrap_or('\u{e000}');
            let last = char::from_u32(most).unwrap_or('\u{d7ff}');
            if first > last {
                return vec![vec![itself]];
            }
            let encodings = Utf8Sequences::new(first, last).map(|sequence| {
                sequence.as_slice().iter().map(|range| this.bytes(range.start, range.end)).collect()
            });
            encodings.collect()
        })
    }
}
