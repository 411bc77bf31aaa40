//! Perl-compatible patterns, as PCRE2 10.42 reads them for GNU grep.

mod class;
mod escape;
mod group;

use regex_syntax::hir::Look;

use super::cursor::Cursor;
use super::limits::{Budget, deeper};
use crate::pattern::PatternOptions;
use crate::pattern::chars::{Encoding, Set, set_of};
use crate::pattern::error::{Parsed, fault};
use crate::pattern::tree::Node;

const MAX_COUNT: u32 = 65_535;
const NOTHING_TO_REPEAT: &str = "quantifier does not follow a repeatable item";

pub(super) fn parse(pattern: &[u8], options: &PatternOptions) -> Parsed<Node> {
    if options.utf8
        && let Err(error) = str::from_utf8(pattern)
    {
        return fault(error.valid_up_to(), "UTF-8 error: the pattern is not valid UTF-8");
    }
    // A reference may come before its group, so a first reading finds the groups.
    let mut first = Parser::new(pattern, options, None);
    let node = first.pattern()?;
    if !first.has_references {
        return Ok(node);
    }
    Parser::new(pattern, options, Some(&first.groups)).pattern()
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
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    flags: Flags,
    /// Only under `-z` can a line hold a newline.
    newlines_in_text: bool,
    /// Between `\Q` and `\E`.
    quoting: bool,
    groups: Groups<'a>,
    /// The groups of the whole pattern, on the second reading.
    all_groups: Option<&'a Groups<'a>>,
    has_references: bool,
    open_groups: usize,
    in_look_around: bool,
    budget: Budget,
}

/// What one step of the parser read.
enum Item {
    Repeatable(Node),
    Assertion(Node),
}

impl<'a> Parser<'a> {
    fn new(pattern: &'a [u8], options: &PatternOptions, all_groups: Option<&'a Groups>) -> Self {
        Self {
            cursor: Cursor::new(pattern, options.encoding()),
            flags: Flags { ignore_case: options.ignore_case, ..Flags::default() },
            newlines_in_text: options.null_data,
            quoting: false,
            groups: Groups::default(),
            all_groups,
            has_references: false,
            open_groups: 0,
            in_look_around: false,
            budget: Budget::default(),
        }
    }

    fn pattern(&mut self) -> Parsed<Node> {
        let branches = self.branches(false)?;
        if self.cursor.peek().is_some() {
            return fault(self.cursor.at, "unmatched closing parenthesis");
        }
        Ok(Node::alternation(branches))
    }

    /// The alternatives up to a `)` or the end. In `(?|...)` they share their group numbers.
    fn branches(&mut self, share_numbers: bool) -> Parsed<Vec<Node>> {
        let mut branches = Vec::new();
        let (groups_before, mut most_groups) = (self.groups.count, 0);
        loop {
            branches.push(self.branch()?);
            most_groups = most_groups.max(self.groups.count);
            if !self.cursor.eat("|") {
                self.groups.count = most_groups;
                return Ok(branches);
            }
            self.budget.spend(&Node::EMPTY, self.cursor.at)?;
            if share_numbers {
                self.groups.count = groups_before;
            }
        }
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
            let node = match item {
                Item::Repeatable(node) => self.quantified(node, mark)?,
                Item::Assertion(node) => node,
            };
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
            match self.cursor.peek() {
                _ if self.quoting => return Ok(()),
                Some(b'\t'..=b'\r' | b' ') if self.flags.spaced => self.cursor.at += 1,
                Some(b'#') if self.flags.spaced => self.cursor.at += self.cursor.rest().len(),
                _ if !self.cursor.eat("(?#") => return Ok(()),
                _ if self.cursor.until(")").is_some() => {}
                _ => return fault(at, "missing ) after (?# comment"),
            }
        }
    }

    fn item(&mut self) -> Parsed<Item> {
        let at = self.cursor.at;
        if !self.quoting && self.quantifier()?.is_some() {
            return fault(at, NOTHING_TO_REPEAT);
        }
        let multi_line = self.flags.multi_line && self.newlines_in_text;
        Ok(match self.next_character().expect("the branch has not ended") {
            c if self.quoting => Item::Repeatable(self.literal(c)),
            '(' => self.group(at)?,
            '[' => self.class(at)?,
            '\\' => self.escape(at)?,
            '.' if self.flags.dot_all => Item::Repeatable(Node::Set(self.cursor.encoding.any())),
            '.' => Item::Repeatable(self.not_newline()),
            '^' if multi_line => {
                let after_newline = Node::Behind { branches: vec![(1, newline())], negated: false };
                let inside = Node::concat([after_newline, ahead(Node::Look(Look::End), true)]);
                Item::Assertion(Node::Alternation(vec![Node::Look(Look::Start), inside]))
            }
            '$' if multi_line => Item::Assertion(Node::Alternation(vec![
                Node::Look(Look::End),
                ahead(newline(), false),
            ])),
            '^' => Item::Assertion(Node::Look(Look::Start)),
            '$' => Item::Assertion(Node::Look(Look::End)),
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
            return match max.unwrap_or(min) {
                most if most.max(min) > MAX_COUNT => fault(at, "number too big in {} quantifier"),
                most if most < min => fault(at, "numbers out of order in {} quantifier"),
                _ => Ok(Some((min, max))),
            };
        }
        self.cursor.at = at;
        Ok(None)
    }

    /// The alternatives of a group whose opening has been read, and its `)`.
    fn body(&mut self, open: usize, flags: Flags, share_numbers: bool) -> Parsed<Vec<Node>> {
        let outer_flags = std::mem::replace(&mut self.flags, flags);
        self.open_groups = deeper(self.open_groups, open)?;
        let branches = self.branches(share_numbers)?;
        self.open_groups -= 1;
        self.flags = outer_flags;
        self.close(open)?;
        Ok(branches)
    }

    fn close(&mut self, open: usize) -> Parsed<()> {
        if self.cursor.eat(")") { Ok(()) } else { fault(open, "missing closing parenthesis") }
    }

    fn next_character(&mut self) -> Option<char> {
        self.cursor.next()?.ok()
    }

    fn literal(&self, c: char) -> Node {
        if self.flags.ignore_case {
            let mut set = set_of([(c, c)]);
            self.fold_case(&mut set);
            if set.literal().is_none() {
                return Node::Set(set);
            }
        }
        Node::character(c, self.cursor.encoding, false)
    }

    /// PCRE2 folds case as Unicode does, which is not quite as GNU does.
    fn fold_case(&self, set: &mut Set) {
        match self.cursor.encoding {
            Encoding::Utf8 => set.case_fold_simple(),
            Encoding::Bytes => Encoding::Bytes.fold_case(set),
        }
    }

    fn not_newline(&self) -> Node {
        Node::Set(self.cursor.encoding.complement(&set_of([('\n', '\n')])))
    }
}

fn newline() -> Node {
    Node::Literal(vec![b'\n'])
}

fn ahead(sub: Node, negated: bool) -> Node {
    Node::Ahead { sub: Box::new(sub), negated }
}
