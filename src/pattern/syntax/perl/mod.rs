//! Perl-compatible patterns, as PCRE2 10.42 reads them for GNU grep.
//!
//! PCRE2 says whether a pattern is valid and what it matches. This parser only finds a tree that
//! matches at least the same lines, and where it is in any doubt, one that may match every line.

mod categories;
mod class;
mod escape;
mod group;
mod property;
mod respelling;

use regex_syntax::hir::Look;

use self::respelling::Respelling;
use super::cursor::Cursor;
use super::limits::{Budget, deeper};
use crate::pattern::PatternOptions;
use crate::pattern::case::Case;
use crate::pattern::chars::{Encoding, Set, set_of};
use crate::pattern::error::{Fault, Parsed, fault};
use crate::pattern::pcre2::Code;
use crate::pattern::tree::Node;

/// What is known of a Perl pattern besides its tree.
#[derive(Debug)]
pub(in crate::pattern) struct Perl {
    /// `None` if it is regular, and too large for PCRE2.
    pub(in crate::pattern) code: Option<Code>,
    /// The tree is a regular expression that has the very same matches.
    pub(in crate::pattern) is_regular: bool,
    /// `\G` or a verb makes a search depend on the places where it finds nothing.
    pub(in crate::pattern) must_try_every_start: bool,
}

pub(super) fn parse(pattern: &[u8], options: &PatternOptions) -> Result<(Node, Perl), Fault> {
    let mut parser = Parser::new(pattern, options);
    let wraps_word = options.whole_word && !options.whole_line;
    parser.settings();
    if wraps_word {
        parser.insert(parser.cursor.at, false, r"(?<!\w)(?:");
    }
    let tree = parser.pattern().ok().filter(|_| !parser.is_opaque);
    let must_try_every_start = tree.is_none() || parser.must_try_every_start;
    let tree = match tree {
        // Even in a part that may be left out, a verb can fail the whole match.
        Some(tree) if must_try_every_start => Node::concat([tree, Node::Doubt]),
        tree => tree.unwrap_or(Node::Anything),
    };
    let is_regular = tree.is_regular() && !parser.moves_start;
    let mut respelling = parser.respelling;
    if wraps_word {
        respelling.replace(pattern.len()..pattern.len(), r")(?!\w)");
    }
    let code = match Code::new(&respelling.apply(pattern), options) {
        Ok(code) => Some(code),
        Err(refusal) if refusal.is_too_large && is_regular => None,
        Err(refusal) => return fault(respelling.place_before(refusal.at), refusal.cause),
    };
    Ok((tree, Perl { code, is_regular, must_try_every_start }))
}

#[derive(Clone, Copy, Default)]
struct Flags {
    ignore_case: bool,
    multi_line: bool,
    dot_all: bool,
    /// `x`: white space and comments are skipped.
    spaced: bool,
    /// `xx`: and so are blanks in classes.
    spaced_classes: bool,
    ungreedy: bool,
    no_capture: bool,
}

#[derive(Default)]
struct Groups<'a> {
    count: usize,
    names: std::collections::HashMap<&'a [u8], usize>,
    /// After `(?|`, one number may stand for several groups.
    are_ambiguous: bool,
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    flags: Flags,
    /// Only under `-z` can a line hold a newline.
    newlines_in_text: bool,
    /// Between `\Q` and `\E`.
    quoting: bool,
    is_in_class: bool,
    groups: Groups<'a>,
    open_groups: usize,
    budget: Budget,
    /// Something was met that may change what the rest means. Reading goes on, for the respelling.
    is_opaque: bool,
    must_try_every_start: bool,
    /// `\K` was met.
    moves_start: bool,
    /// The current item has a property such as `\p{Lu}`, and case is ignored.
    has_folded_property: bool,
    respelling: Respelling,
}

/// What one step of the parser read.
enum Item {
    Repeatable(Node),
    Assertion(Node),
}

/// PCRE2 words the message, if the pattern is indeed invalid.
fn not_understood<T>() -> Parsed<T> {
    fault(0, "")
}

impl<'a> Parser<'a> {
    fn new(pattern: &'a [u8], options: &PatternOptions) -> Self {
        Self {
            cursor: Cursor::new(pattern, options.encoding()),
            flags: Flags { ignore_case: options.ignore_case, ..Flags::default() },
            newlines_in_text: options.null_data,
            quoting: false,
            is_in_class: false,
            groups: Groups::default(),
            open_groups: 0,
            budget: Budget::default(),
            is_opaque: false,
            must_try_every_start: false,
            moves_start: false,
            has_folded_property: false,
            respelling: Respelling::default(),
        }
    }

    fn pattern(&mut self) -> Parsed<Node> {
        let branches = self.branches()?;
        if self.cursor.peek().is_some() {
            return not_understood();
        }
        // What `-w` adds must not be quoted.
        if self.quoting {
            self.respelling.replace(self.cursor.at..self.cursor.at, r"\E");
        }
        Ok(Node::alternation(branches))
    }

    /// The alternatives up to a `)` or the end.
    fn branches(&mut self) -> Parsed<Vec<Node>> {
        let mut branches = vec![self.branch()?];
        while self.cursor.eat("|") {
            self.budget.spend(&Node::EMPTY, self.cursor.at)?;
            branches.push(self.branch()?);
        }
        Ok(branches)
    }

    fn branch(&mut self) -> Parsed<Node> {
        let mut items = Vec::new();
        loop {
            self.skip_ignored()?;
            match self.cursor.peek() {
                None => break,
                Some(b'|' | b')') if !self.quoting => break,
                Some(_) => {}
            }
            let (at, mark) = (self.cursor.at, self.budget.size());
            let item = self.item()?;
            let (Item::Repeatable(node) | Item::Assertion(node)) = &item;
            self.budget.spend(node, at)?;
            if let Node::Set(set) = node {
                self.budget.spend_on_new_set(set, at)?;
            }
            let node = match item {
                Item::Repeatable(node) => self.quantified(node, mark)?,
                Item::Assertion(node) => node,
            };
            // From 10.45 on, `\p{Lu}` and its kin take all cased letters where case is ignored.
            if std::mem::take(&mut self.has_folded_property) {
                self.respelling.replace(at..at, "(?-i:");
                self.insert(self.cursor.at, self.quoting, ")");
            }
            node.append_to(&mut items);
        }
        Ok(Node::concat(items))
    }

    /// Passes `\Q` and `\E`, noting which came last. False if there was neither.
    fn skip_quote_mark(&mut self) -> bool {
        let opens = !self.quoting && self.cursor.eat("\\Q");
        let found = opens || self.cursor.eat("\\E");
        self.quoting = if found { opens } else { self.quoting };
        found
    }

    /// Passes quote marks, comments, and white space where that is ignored.
    fn skip_ignored(&mut self) -> Parsed<()> {
        loop {
            let at = self.cursor.at;
            if self.skip_quote_mark() {
                continue;
            }
            match self.cursor.encoding.decode(self.cursor.rest()) {
                _ if self.quoting => return Ok(()),
                Some((c, len)) if self.flags.spaced && is_pattern_space(c) => self.cursor.at += len,
                // Other conventions for newlines may end the comment sooner.
                Some(('#', _)) if self.flags.spaced && self.is_opaque => return not_understood(),
                Some(('#', _)) if self.flags.spaced => {
                    self.cursor.at += self.cursor.rest().len();
                    self.respelling.replace(at..self.cursor.at, "");
                }
                _ if !self.cursor.eat("(?#") => return Ok(()),
                _ if self.cursor.until(")").is_some() => {}
                _ => return not_understood(),
            }
        }
    }

    fn item(&mut self) -> Parsed<Item> {
        let at = self.cursor.at;
        if !self.quoting && self.quantifier()?.is_some() {
            return Ok(self.opaque());
        }
        let multi_line = self.flags.multi_line && self.newlines_in_text;
        Ok(match self.next_character()? {
            c if self.quoting => Item::Repeatable(self.literal(c)),
            '(' => self.group(at)?,
            '[' => self.class(at)?,
            '\\' => self.escape(at)?,
            '.' if self.flags.dot_all => Item::Repeatable(Node::set(self.cursor.encoding.any())),
            '.' => Item::Repeatable(self.not_newline()),
            '^' | '$' if multi_line => Item::Assertion(Node::Doubt),
            '^' => Item::Assertion(Node::Look(Look::Start)),
            '$' => Item::Assertion(Node::Look(Look::End)),
            // From 10.43 on, `{,2}` and `{ 2 }` are quantifiers.
            '{' => {
                self.respelling.replace(at..self.cursor.at, r"\{");
                Item::Repeatable(self.literal('{'))
            }
            c => Item::Repeatable(self.literal(c)),
        })
    }

    fn quantified(&mut self, node: Node, mark: u64) -> Parsed<Node> {
        self.skip_ignored()?;
        let at = self.cursor.at;
        if self.quoting {
            return Ok(node);
        }
        let Some((min, max)) = self.quantifier()? else { return Ok(node) };
        self.budget.repeat(mark, min, max, at)?;
        self.skip_ignored()?;
        if !self.quoting && self.cursor.eat("+") {
            return Ok(Node::Atomic(Box::new(node.repeat(min, max))));
        }
        let greedy = (!self.quoting && self.cursor.eat("?")) == self.flags.ungreedy;
        Ok(Node::Repeat { sub: Box::new(node), min, max, greedy })
    }

    fn sees_quantifier(&mut self) -> bool {
        let at = self.cursor.at;
        let found = !matches!(self.quantifier(), Ok(None));
        self.cursor.at = at;
        found
    }

    fn quantifier(&mut self) -> Parsed<Option<(u32, Option<u32>)>> {
        let at = self.cursor.at;
        for (operator, counts) in [("*", (0, None)), ("+", (1, None)), ("?", (0, Some(1)))] {
            if self.cursor.eat(operator) {
                return Ok(Some(counts));
            }
        }
        if self.cursor.eat("{")
            && let Some(min) = self.cursor.decimal()
            && let max = if self.cursor.eat(",") { self.cursor.decimal() } else { Some(min) }
            && self.cursor.eat("}")
        {
            return if max.unwrap_or(min) < min { not_understood() } else { Ok(Some((min, max))) };
        }
        self.cursor.at = at;
        Ok(None)
    }

    /// The alternatives of a group whose opening has been read, and its `)`.
    fn body(&mut self, flags: Flags) -> Parsed<Vec<Node>> {
        let outer_flags = std::mem::replace(&mut self.flags, flags);
        self.open_groups = deeper(self.open_groups, self.cursor.at)?;
        let branches = self.branches()?;
        self.open_groups -= 1;
        self.flags = outer_flags;
        if self.cursor.eat(")") { Ok(branches) } else { not_understood() }
    }

    fn opaque(&mut self) -> Item {
        self.is_opaque = true;
        Item::Assertion(Node::Anything)
    }

    /// Adds operators to the pattern that PCRE2 sees.
    fn insert(&mut self, at: usize, is_quoted: bool, text: &str) {
        let text = if is_quoted { format!(r"\E{text}\Q") } else { text.to_owned() };
        self.respelling.replace(at..at, text);
    }

    fn next_character(&mut self) -> Parsed<char> {
        self.cursor.next().and_then(Result::ok).map_or_else(not_understood, Ok)
    }

    fn until(&mut self, end: &str) -> Parsed<&'a [u8]> {
        self.cursor.until(end).map_or_else(not_understood, Ok)
    }

    fn literal(&self, c: char) -> Node {
        if self.flags.ignore_case {
            let mut set = set_of([(c, c)]);
            self.fold_case(&mut set);
            if set.literal().is_none() {
                return Node::set(set);
            }
        }
        Node::character(c, self.cursor.encoding, None)
    }

    /// PCRE2 folds case as Unicode does, which is not quite as GNU does.
    fn fold_case(&self, set: &mut Set) {
        match self.cursor.encoding {
            Encoding::Utf8 => set.case_fold_simple(),
            Encoding::Bytes => Case::Ascii.fold(set),
        }
    }

    fn not_newline(&self) -> Node {
        Node::set(self.cursor.encoding.complement(&set_of([('\n', '\n')])))
    }
}

/// What `(?x)` skips.
fn is_pattern_space(c: char) -> bool {
    matches!(c, '\t'..='\r' | ' ' | '\u{85}' | '\u{200e}' | '\u{200f}' | '\u{2028}' | '\u{2029}')
}
