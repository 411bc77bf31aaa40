//! Grammars in ABNF (RFC 5234, with the strings of RFC 7405). Their terminals are single bytes.

mod lower;
mod parse;

use rustc_hash::FxHashMap;

use super::grammar::Grammar;
use super::syntax::Parsed;
use crate::bom;

pub(crate) use parse::looks_like_abnf;

/// The rules that every file may use. None refers to another, since a file may redefine any.
const CORE_RULES: &str = "
ALPHA = %x61-7A / %x41-5A
BIT = %x30-31
CHAR = %x01-7F
CR = %x0D
CRLF = %x0D.0A
CTL = %x00-1F / %x7F
DIGIT = %x30-39
DQUOTE = %x22
HEXDIG = %x30-39 / %x61-66 / %x41-46
HTAB = %x09
LF = %x0A
LWSP = *([%x0D.0A] (%x20 / %x09))
OCTET = %x00-FF
SP = %x20
VCHAR = %x21-7E
WSP = %x20 / %x09
";

/// Offsets are into the file's text, for faults that count only in the rules that are used.
#[derive(Clone, Debug)]
enum Element {
    Rule {
        name: String,
        offset: usize,
    },
    Prose {
        offset: usize,
    },
    Values {
        least: u32,
        most: u32,
    },
    /// In either case.
    Letter(u8),
    Sequence(Vec<Element>),
    Choice(Vec<Element>),
    Repetition {
        least: u64,
        most: Option<u64>,
        of: Box<Element>,
    },
}

#[derive(Clone, Debug)]
struct Rule {
    name: String,
    alternatives: Vec<Element>,
    /// Where it was first extended with `=/`, as long as no `=` has defined it.
    only_extended_at: Option<usize>,
    /// Whether its values are code points and not bytes.
    is_unicode: bool,
}

impl Rule {
    /// As in `DIGIT = <see RFC 5234>`.
    fn is_prose(&self) -> bool {
        let [Element::Sequence(only)] = &self.alternatives[..] else { return false };
        self.only_extended_at.is_none() && matches!(only[..], [Element::Prose { .. }])
    }
}

#[derive(Debug)]
pub(crate) struct Abnf {
    text: Vec<u8>,
    /// By their names in lower case.
    rules: FxHashMap<String, Rule>,
    first_rule: String,
}

impl Abnf {
    pub(crate) fn parse(source: &[u8]) -> Parsed<Self> {
        let text = bom::decode(source).into_owned();
        let (mut rules, first_rule) = parse::rules(&text)?;
        for (key, core) in parse::rules(CORE_RULES.as_bytes())?.0 {
            if let Some(own) = rules.get_mut(&key).filter(|own| !own.is_prose()) {
                if own.only_extended_at.take().is_some() {
                    own.alternatives.extend(core.alternatives);
                }
            } else {
                rules.insert(key, core);
            }
        }
        Ok(Self { text, rules, first_rule })
    }

    /// The grammar of one rule, by default the first. `None` if there is no such rule.
    pub(crate) fn grammar(&self, start: Option<&str>) -> Option<Parsed<Grammar>> {
        Some(lower::grammar(self, self.rule(start.unwrap_or(&self.first_rule))?))
    }

    fn rule(&self, name: &str) -> Option<&Rule> {
        self.rules.get(&name.to_ascii_lowercase())
    }
}
