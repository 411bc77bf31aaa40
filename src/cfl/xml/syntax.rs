//! The syntax of XML 1.0 as a regular expression: all but which names must be equal or differ.

use std::ops::RangeInclusive;

use regex_automata::hybrid::LazyStateID;

use super::pattern::Pattern;
use crate::cfl::budget::{Bounded, Budget, Stop};
use crate::cfl::grammar::{Alphabet, Normal};
use crate::cfl::names;
use crate::cfl::triples::{Machine, Triples};
use crate::cfl::witness::Witness;
use crate::intern::Interner;

const SPACE: &str = r"[ \t\r\n]";
const UNICODE: &str = r"[\x{80}-\x{D7FF}\x{E000}-\x{FFFD}\x{10000}-\x{10FFFF}]";
const HIGH_BYTE: &str = r"(?-u:[\x80-\xFF])";
const NOTHING: &str = "[a&&b]";

const UTF_8: &str = "(?i-u:utf-8)";
/// Every byte is a character in these.
const FULL_ENCODINGS: &str = "(?i-u:iso-8859-(?:[1245]|9|1[0345])|latin1|koi8-[ru])";
/// These agree with ASCII on its bytes.
const OTHER_ENCODINGS: &str =
    "(?i-u:(?:us-)?ascii|iso-8859-[3678]|windows-125[0-8]|euc-(?:jp|kr)|shift_jis|gbk|gb2312|big5)";

pub(super) struct Syntax {
    document: Pattern,
    budget: Budget,
}

impl Syntax {
    /// Names are compared as UTF-8, and so are values if they `compare_values`. In another encoding
    /// they must therefore be ASCII.
    pub(super) fn new(compare_values: bool, budget: &Budget) -> Bounded<Self> {
        let unicode = Spelling { text: UNICODE, values: UNICODE, has_wide_names: true };
        let ascii = Spelling { text: NOTHING, values: NOTHING, has_wide_names: false };
        let values = if compare_values { NOTHING } else { HIGH_BYTE };
        let full = Spelling { text: HIGH_BYTE, values, ..ascii };
        let expression = format!(
            r"\x{{FEFF}}?(?:{})?{}|{}{}|{}{}",
            declaration(&format!("(?:{})?", pseudo_attribute("encoding", UTF_8))),
            unicode.document(),
            declaration(&pseudo_attribute("encoding", FULL_ENCODINGS)),
            full.document(),
            declaration(&pseudo_attribute("encoding", OTHER_ENCODINGS)),
            ascii.document(),
        );
        Ok(Self { document: Pattern::new(&expression, budget)?, budget: budget.clone() })
    }

    /// A shortest word that does not match.
    pub(super) fn find_malformed(&mut self, normal: &Normal<'_>) -> Bounded<Option<Witness>> {
        let mut complement = Complement {
            pattern: &mut self.document,
            alphabet: &normal.source.alphabet,
            states: Interner::new(),
            rejects: Vec::new(),
        };
        complement.number(complement.pattern.start)?;
        match Triples::new(normal, &mut complement, &self.budget)?.shortest_word()? {
            Some(witness) if self.may_be_misread(&witness)? => Err(Stop::Encoding),
            found => Ok(found),
        }
    }

    /// Whether a word that does not match could be right in the encoding that it declares.
    fn may_be_misread(&mut self, witness: &Witness) -> Bounded<bool> {
        let bytes = || witness.terminals().flatten().copied();
        let is_ascii = witness.is_spelled_out() && bytes().all(|byte| byte.is_ascii());
        let front: Vec<u8> = bytes().take(1 << 12).collect();
        let declares = |encodings: &str| {
            let declaration = declaration(&pseudo_attribute("encoding", encodings));
            Pattern::new(&format!("{declaration}(?s-u:.*)"), &self.budget)?.matches(&[&front])
        };
        if witness.is_spelled_out() && declares(FULL_ENCODINGS)? {
            // Where a letter would not do, no other character would.
            let as_letters = bytes().map(|byte| if byte.is_ascii() { byte } else { b'a' });
            return self.document.matches(&[&as_letters.collect::<Vec<_>>()]);
        }
        let known = format!("{UTF_8}|(?i-u:utf-(?:16|32))");
        let known =
            if is_ascii { [&known, FULL_ENCODINGS, OTHER_ENCODINGS].join("|") } else { known };
        Ok(declares("[A-Za-z][A-Za-z0-9._-]*")? && !declares(&known)?)
    }

    /// Whether an entity's text may stand in an element.
    pub(super) fn is_content(&mut self, text: &[u8]) -> Bounded<bool> {
        self.document.matches(&[b"x", text])
    }

    /// Whether it may stand in an attribute's value, which no quote of its own can end.
    pub(super) fn is_value(&mut self, text: &[u8]) -> Bounded<bool> {
        let text: Vec<u8> = text.iter().map(|&it| if it == b'"' { b'\'' } else { it }).collect();
        self.document.matches(&[b"<a b=\"", &text, b"\"/>"])
    }
}

fn pseudo_attribute(name: &str, value: &str) -> String {
    format!(r#"{SPACE}+{name}{SPACE}*={SPACE}*(?:"(?:{value})"|'(?:{value})')"#)
}

fn declaration(encoding: &str) -> String {
    let version = pseudo_attribute("version", r"1\.[0-9]+");
    let standalone = pseudo_attribute("standalone", "yes|no");
    format!(r"<\?xml{version}{encoding}(?:{standalone})?{SPACE}*\?>")
}

/// The classes of a name's first character, and of the others.
pub(super) fn name_classes(is_wide: bool) -> [String; 2] {
    let inside = |ranges: &[RangeInclusive<char>]| -> String {
        let ranges = ranges.iter().filter(|range| is_wide || range.end().is_ascii());
        ranges
            .map(|it| format!(r"\x{{{:x}}}-\x{{{:x}}}", *it.start() as u32, *it.end() as u32))
            .collect()
    };
    let first = inside(names::FIRST);
    [format!("[{first}]"), format!("[{first}{}]", inside(names::LATER))]
}

/// What an encoding has besides ASCII.
struct Spelling {
    text: &'static str,
    values: &'static str,
    has_wide_names: bool,
}

impl Spelling {
    /// All that follows the XML declaration.
    fn document(&self) -> String {
        let but = |excluded: &str| character(excluded, self.text);
        let [first, later] = name_classes(self.has_wide_names);
        let name = format!("{first}{later}*");
        let reference = format!("&(?:{name}|#[0-9]+|#x[0-9a-fA-F]+);");
        let quoted = |quote: &str| {
            format!(
                "{quote}(?:{}|{reference})*{quote}",
                character(&format!("<&{quote}"), self.values)
            )
        };
        let attribute =
            format!("{SPACE}+{name}{SPACE}*={SPACE}*(?:{}|{})", quoted("\""), quoted("'"));
        let tag = format!("<{name}(?:{attribute})*{SPACE}*/?>|</{name}{SPACE}*>");

        let comment = format!("<!--(?:-?{})*-->", but(r"\-"));
        let not_xml = format!(
            "[{first}--xX]{later}*|[xX](?:[{later}--mM]{later}*)?|[xX][mM](?:(?:[{later}--lL]|[lL]{later}){later}*)?"
        );
        let instruction =
            format!(r"<\?(?:{not_xml})(?:{SPACE}(?:{}|\?+{})*\?*)?\?>", but("?"), but("?>"));
        let aside = format!("{comment}|{instruction}");

        // Neither text nor a CDATA section may hold `]]>`.
        let run = |excluded: &str| {
            let (plain, not_closer) =
                (but(&format!(r"{excluded}\]")), but(&format!(r"{excluded}\]>")));
            format!(r"(?:\]?{plain}|\]\]+{not_closer})*\]*")
        };
        let (text, cdata) = (run("<&"), format!(r"<!\[CDATA\[{}\]\]>", run("")));

        let literal = format!(r#"(?:"{}*"|'{}*')"#, but("\""), but("'"));
        let public = r"a-zA-Z0-9 \r\n()+,./:=?;!*#@$_%\-";
        let external = format!(
            r#"(?:SYSTEM|PUBLIC{SPACE}+(?:"[{public}']*"|'[{public}]*')){SPACE}+{literal}"#
        );
        let markup =
            format!("<!(?:ELEMENT|ATTLIST|ENTITY|NOTATION){SPACE}(?:{}|{literal})*>", but("<>\"'"));
        let subset = format!(r"\[(?:{SPACE}|%{name};|{aside}|{markup})*\]{SPACE}*");
        let doctype =
            format!("<!DOCTYPE{SPACE}+{name}(?:{SPACE}+{external})?{SPACE}*(?:{subset})?>");

        format!(
            "(?:(?:{SPACE}|{aside})*{doctype})?{text}(?:(?:{tag}|{aside}|{cdata}|{reference}){text})*"
        )
    }
}

/// One character of XML: `wide`, or else ASCII that is not in the class `excluded`.
fn character(excluded: &str, wide: &str) -> String {
    format!(r"(?:[\t\n\r\x20-\x7F--[\x00{excluded}]]|{wide})")
}

struct Complement<'a> {
    pattern: &'a mut Pattern,
    alphabet: &'a Alphabet,
    states: Interner<LazyStateID>,
    rejects: Vec<bool>,
}

impl Complement<'_> {
    fn number(&mut self, state: LazyStateID) -> Bounded<u32> {
        let (number, new) = self.states.insert(&[state]);
        if new {
            self.rejects.push(!self.pattern.accepts(state)?);
        }
        Ok(number)
    }
}

impl Machine for Complement<'_> {
    fn starts(&self) -> Vec<u32> {
        vec![0]
    }

    fn targets(&mut self, state: u32, terminal: u32) -> Bounded<Vec<u32>> {
        let next = self.pattern.after(self.states[state][0], &self.alphabet[terminal])?;
        Ok(vec![self.number(next)?])
    }

    fn accepts(&self, state: u32) -> bool {
        self.rejects[state as usize]
    }
}
