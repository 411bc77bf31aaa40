//! The reader of grammar files.

use std::sync::Arc;

use super::{Alphabet, Grammar, Symbol};
use crate::bom;
use crate::cfl::syntax::{Excerpt, Lexer, Parsed, SyntaxError, Token};
use crate::intern::Interner;

const BAR_CAUSE: &str = r#"`|` does not separate alternatives; use a comma, as in [ "a", "b" ]"#;

impl Grammar {
    /// Reads a file that holds one grammar, such as `( Pair -> [ "x" "y", "x" Pair "y" ] )`.
    ///
    /// `""` is the empty word. The text is UTF-8, or UTF-16 with a byte-order mark.
    pub fn parse(source: impl AsRef<[u8]>) -> Result<Self, SyntaxError> {
        parse(source.as_ref(), false).map(|mut grammars| grammars.swap_remove(0))
    }
}

/// Reads a file of one or more grammars, which share their alphabet.
pub(crate) fn parse_all(source: &[u8]) -> Parsed<Vec<Grammar>> {
    parse(source, true)
}

fn parse(source: &[u8], several: bool) -> Parsed<Vec<Grammar>> {
    let text = bom::decode(source);
    let mut lexer = Lexer::new(&text);
    let mut alphabet = Alphabet::default();
    let mut drafts = Vec::new();
    loop {
        match lexer.next()? {
            Token::Mark(b';') => lexer.skip_line(),
            Token::Mark(b'(') if !several && !drafts.is_empty() => {
                return Err(lexer.error("a second grammar, where one is expected"));
            }
            Token::Mark(b'(') => drafts.push(Draft::read(&mut lexer, &mut alphabet)?),
            Token::End if !drafts.is_empty() => break,
            found @ Token::Name(_) if several && drafts.is_empty() => {
                return Err(lexer.expected("`(`, a `;` comment, or `name =` for ABNF", &found));
            }
            found => return Err(lexer.expected("`(` or a `;` comment", &found)),
        }
    }
    let alphabet = Arc::new(alphabet);
    let finish = |Draft { names, alternatives, .. }| Grammar {
        alphabet: Arc::clone(&alphabet),
        names,
        alternatives,
    };
    Ok(drafts.into_iter().map(finish).collect())
}

#[derive(Default)]
struct Draft {
    names: Interner<u8>,
    alternatives: Vec<Vec<Vec<Symbol>>>,
    first_mentions: Vec<usize>,
}

impl Draft {
    /// Reads from after `(` to after `)`.
    fn read(lexer: &mut Lexer<'_>, alphabet: &mut Alphabet) -> Parsed<Self> {
        let mut draft = Self::default();
        let opening = lexer.offset();
        let mut separated = true;
        loop {
            match lexer.next()? {
                Token::Mark(b')') => break,
                Token::Mark(b';') => separated = true,
                Token::Name(name) if separated => {
                    draft.read_rule(name, lexer, alphabet)?;
                    separated = false;
                }
                Token::End => return Err(lexer.error_at(opening, "this `(` has no closing `)`")),
                Token::Name([b'|', ..]) => return Err(lexer.error(BAR_CAUSE)),
                found if separated => return Err(lexer.expected("the name of a rule", &found)),
                found => return Err(lexer.expected("`;` or `)` after the rule", &found)),
            }
        }
        if draft.alternatives.is_empty() {
            return Err(lexer.error_at(opening, "this grammar has no rules"));
        }
        if let Some(undefined) = draft.alternatives.iter().position(Vec::is_empty) {
            let name = &draft.names[undefined as u32];
            let cause = match name.contains(&b'|') {
                true => BAR_CAUSE.to_owned(),
                false => format!(
                    "undefined nonterminal `{}` (a terminal needs double quotes)",
                    Excerpt(name)
                ),
            };
            return Err(lexer.error_at(draft.first_mentions[undefined], cause));
        }
        Ok(draft)
    }

    fn read_rule(&mut self, name: &[u8], lexer: &mut Lexer, alphabet: &mut Alphabet) -> Parsed<()> {
        let left = self.nonterminal(name, lexer)? as usize;
        match lexer.next()? {
            Token::Arrow => {}
            found => {
                let wanted = "`->` (inside a grammar `;` ends a rule, and starts no comment)";
                return Err(lexer.expected(wanted, &found));
            }
        }
        match lexer.next()? {
            Token::Mark(b'[') => {}
            found => return Err(lexer.expected("`[`", &found)),
        }
        let mut right = Vec::new();
        loop {
            match lexer.next()? {
                Token::Terminal(bytes) if bytes.is_empty() => {}
                Token::Terminal(bytes) => right.push(Symbol::Terminal(alphabet.intern(&bytes))),
                Token::Name(name) => {
                    right.push(Symbol::Nonterminal(self.nonterminal(name, lexer)?))
                }
                Token::Mark(mark @ (b',' | b']')) => {
                    self.alternatives[left].push(std::mem::take(&mut right));
                    if mark == b']' {
                        return Ok(());
                    }
                }
                found => return Err(lexer.expected("a symbol, `,` or `]`", &found)),
            }
        }
    }

    fn nonterminal(&mut self, name: &[u8], lexer: &Lexer<'_>) -> Parsed<u32> {
        let (id, new) = self.names.insert(name);
        if new {
            // Names are printed again as they are, so they must be plain text.
            if !str::from_utf8(name).is_ok_and(|name| !name.contains(char::is_control)) {
                return Err(lexer.error("this name is not printable UTF-8"));
            }
            self.alternatives.push(Vec::with_capacity(1));
            self.first_mentions.push(lexer.offset());
        }
        Ok(id)
    }
}
