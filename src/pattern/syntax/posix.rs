//! Basic and extended regular expressions, as GNU grep reads them.

use regex_syntax::hir::Look;

use super::cursor::Cursor;
use super::limits::{MAX_COUNT, deeper};
use super::{Shared, bracket, prefixes};
use crate::pattern::chars::{Encoding, Set, ascii_look};
use crate::pattern::error::{Parsed, fault};
use crate::pattern::tree::Node;
use crate::pattern::{PatternOptions, Syntax};

const BAD_INTERVAL: &str = "Invalid content of \\{\\}";

pub(super) fn parse(pattern: &[u8], options: &PatternOptions, shared: &mut Shared) -> Parsed<Node> {
    let mut parser = Parser {
        cursor: Cursor::new(pattern, options.encoding()),
        extended: options.syntax == Syntax::Extended,
        options,
        earlier_groups: shared.groups,
        closed_groups: 0,
        open_groups: 0,
        shared,
    };
    Ok(parser.alternation()?.0)
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    extended: bool,
    options: &'a PatternOptions,
    /// The groups of earlier patterns in the list: `\1` is this pattern's own first group.
    earlier_groups: usize,
    /// A bit for each group that a back-reference may name here.
    closed_groups: u16,
    open_groups: usize,
    shared: &'a mut Shared,
}

/// A node, and the levels of groups and repetitions in it.
type Nested = (Node, usize);

impl Parser<'_> {
    /// An operator as this dialect writes it, given its basic form.
    fn spelling(&self, basic: &'static str) -> &'static str {
        &basic[usize::from(self.extended)..]
    }

    fn eat_operator(&mut self, basic: &'static str) -> bool {
        self.cursor.eat(self.spelling(basic))
    }

    fn at_branch_end(&self) -> bool {
        self.cursor.peek().is_none()
            || self.cursor.sees(self.spelling("\\|"))
            || self.open_groups > 0 && self.cursor.sees(self.spelling("\\)"))
    }

    fn alternation(&mut self) -> Parsed<Nested> {
        let (mut branches, mut depth) = (Vec::new(), 0);
        let (closed_before, mut closed_in_any) = (self.closed_groups, 0);
        loop {
            self.closed_groups = closed_before;
            let (branch, branch_depth) = self.branch()?;
            branches.push(branch);
            depth = depth.max(branch_depth);
            closed_in_any |= self.closed_groups;
            if !self.eat_operator("\\|") {
                self.closed_groups = closed_in_any;
                // A trie deepens the tree, so none is made around deep groups.
                let node = if depth <= 1 {
                    prefixes::alternation(branches)
                } else {
                    Node::alternation(branches)
                };
                return Ok((node, depth));
            }
            self.shared.budget.spend(&Node::EMPTY, self.cursor.at)?;
        }
    }

    fn branch(&mut self) -> Parsed<Nested> {
        let (mut items, mut depth) = (Vec::new(), 0);
        // True until something that a repetition could apply to: anchors do not count.
        let mut at_start = true;
        let (first, mut after_anchor) = (self.cursor.at, false);
        while !self.at_branch_end() {
            let (at, mark) = (self.cursor.at, self.shared.budget.size());
            let operand = if self.extended && (at == first || after_anchor) && self.lacks_operand()
            {
                (Node::EMPTY, 0)
            } else {
                let atom = self.atom(at == first)?;
                at_start &= matches!(atom.0, Node::Look(_));
                atom
            };
            after_anchor = matches!(operand.0, Node::Look(_));
            self.shared.budget.spend(&operand.0, at)?;
            let (item, item_depth) = self.repetitions(operand, mark, &mut at_start)?;
            item.append_to(&mut items);
            depth = depth.max(item_depth);
        }
        Ok((Node::concat(items), depth))
    }

    /// Where an extended pattern has nothing to repeat, tells whether an empty operand must be
    /// supplied. glibc instead skips operators, even a lone `{`, and takes whatever follows them,
    /// even a `)`, for an operand.
    fn lacks_operand(&mut self) -> bool {
        let at = self.cursor.at;
        let operators = self.cursor.rest().iter().take_while(|byte| b"*+?{".contains(byte)).count();
        self.shared.disputed |= operators > 0;
        if self.shared.read_as_glibc {
            self.cursor.at += operators;
            return matches!(self.cursor.peek(), None | Some(b'|'));
        }
        let found = matches!(self.repetition(true), Ok(Some(_)));
        self.cursor.at = at;
        found
    }

    /// Applies the repetition operators that follow an operand.
    fn repetitions(&mut self, operand: Nested, mark: u64, at_start: &mut bool) -> Parsed<Nested> {
        let (mut node, mut depth) = operand;
        let is_anchor = matches!(node, Node::Look(_) | Node::Concat(_));
        // glibc never repeats an anchor. With nothing to repeat, a basic operator is a character.
        while !(is_anchor && self.shared.read_as_glibc) && (self.extended || !*at_start) {
            let at = self.cursor.at;
            let Some((min, max)) = self.repetition(is_anchor)? else { break };
            if max.unwrap_or(min) > MAX_COUNT {
                return fault(at, "Regular expression too big: a count is over 32767");
            }
            self.shared.disputed |= is_anchor;
            if *at_start {
                let operator = self.cursor.since(at);
                *at_start = operator.len() == 1;
                let name = if *at_start { &String::from_utf8_lossy(operator) } else { "{...}" };
                self.shared.warnings.push(format!("{name} at start of expression"));
            }
            self.shared.budget.repeat(mark, min, max, at)?;
            (node, depth) = (node.repeat(min, max), deeper(depth, at)?);
        }
        Ok((node, depth))
    }

    fn repetition(&mut self, lenient: bool) -> Parsed<Option<(u32, Option<u32>)>> {
        let at = self.cursor.at;
        Ok(if self.cursor.eat("*") {
            Some((0, None))
        } else if self.eat_operator("\\+") {
            Some((1, None))
        } else if self.eat_operator("\\?") {
            Some((0, Some(1)))
        } else if self.eat_operator("\\{") {
            self.interval(at, lenient)?
        } else {
            None
        })
    }

    /// Reads an interval after its brace. In an extended pattern, what does not look like an
    /// interval is text; when `lenient`, so is a faulty interval.
    fn interval(&mut self, open: usize, lenient: bool) -> Parsed<Option<(u32, Option<u32>)>> {
        let min = self.cursor.decimal();
        let has_comma = self.cursor.eat(",");
        let max = if has_comma { self.cursor.decimal() } else { min };
        let closed = self.eat_operator("\\}");
        let min = min.or(has_comma.then_some(0));
        if let Some(min) = min.filter(|&min| closed && max.is_none_or(|max| min <= max)) {
            return Ok(Some((min, max)));
        }
        if self.extended && (lenient || !closed && !self.cursor.sees(",")) {
            self.cursor.at = open;
            Ok(None)
        } else if self.extended || closed || self.cursor.until("\\}").is_some() {
            fault(open, BAD_INTERVAL)
        } else {
            fault(open, "Unmatched \\{")
        }
    }

    fn atom(&mut self, first_in_branch: bool) -> Parsed<Nested> {
        let at = self.cursor.at;
        if self.eat_operator("\\(") {
            return self.group(at);
        }
        let node = match self.cursor.next().expect("the branch has not ended") {
            Ok('.') => self.shared_set(at, Encoding::any),
            Ok('[') => Node::Set(bracket::parse(&mut self.cursor, self.options, self.shared)?),
            Ok('^') if self.extended || first_in_branch => Node::Look(Look::Start),
            Ok('$') if self.extended || self.at_branch_end() => Node::Look(Look::End),
            Ok('\\') => self.escape(at)?,
            other => self.literal(other),
        };
        Ok((node, 0))
    }

    fn group(&mut self, open: usize) -> Parsed<Nested> {
        self.shared.groups += 1;
        let number = self.shared.groups;
        self.open_groups = deeper(self.open_groups, open)?;
        let (sub, depth) = self.alternation()?;
        self.open_groups -= 1;
        if !self.eat_operator("\\)") {
            return fault(open, "Unmatched ( or \\(");
        }
        if number - self.earlier_groups <= 9 {
            self.closed_groups |= 1 << (number - self.earlier_groups);
        }
        Ok((Node::Group { number, sub: Box::new(sub) }, deeper(depth, open)?))
    }

    fn escape(&mut self, at: usize) -> Parsed<Node> {
        let encoding = self.cursor.encoding;
        let word_look =
            |look| Node::Look(if encoding == Encoding::Utf8 { look } else { ascii_look(look) });
        let Some(escaped) = self.cursor.next() else { return fault(at, "Trailing backslash") };
        Ok(match escaped {
            Ok('w') => self.shared_set(at, Encoding::word_class),
            Ok('W') => self.shared_set(at, |encoding| encoding.complement(&encoding.word_class())),
            Ok('s') => self.shared_set(at, Encoding::space_class),
            Ok('S') => self.shared_set(at, |encoding| encoding.complement(&encoding.space_class())),
            Ok('b') => word_look(Look::WordUnicode),
            Ok('B') => word_look(Look::WordUnicodeNegate),
            Ok('<') => word_look(Look::WordStartUnicode),
            Ok('>') => word_look(Look::WordEndUnicode),
            Ok('`') => Node::Look(Look::Start),
            Ok('\'') => Node::Look(Look::End),
            Ok(')') if !self.extended => return fault(at, "Unmatched ) or \\)"),
            Ok(digit @ '1'..='9') => {
                let group = digit as usize - '0' as usize;
                if self.closed_groups & 1 << group == 0 {
                    return fault(at, "Invalid back reference");
                }
                if self.shared.refuse_back_references {
                    return fault(at, "A back-reference does not describe a regular language");
                }
                Node::BackReference {
                    group: self.earlier_groups + group,
                    case: self.options.case(),
                }
            }
            other => self.literal(other),
        })
    }

    fn literal(&self, next: Result<char, u8>) -> Node {
        super::literal(next, self.options)
    }

    /// The set that is written from `start` to here, made only once for the whole list.
    fn shared_set(&mut self, start: usize, make: fn(Encoding) -> Set) -> Node {
        let set = self.shared.sets.entry(self.cursor.since(start).into());
        Node::Set(set.or_insert_with(|| make(self.cursor.encoding).into()).clone())
    }
}
