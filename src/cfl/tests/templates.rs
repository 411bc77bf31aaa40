//! Random templates, cut at random bytes, against `xmllint`.

use std::fs;
use std::process::Command;

use super::xml::{dtd_in, verdict};
use super::*;
use crate::cases::seeds;
use crate::cfl::syntax::Quoted;

pub(super) const DTD: &str = r##"
<!ENTITY % inline "#PCDATA | em | é | br">
<!ENTITY % common "class CDATA #IMPLIED dir (ltr | rtl) #IMPLIED">
<!ELEMENT doc (head?, (p | ul | table)*)>
<!ATTLIST doc version CDATA #FIXED "1 0" lang NMTOKEN #IMPLIED>
<!ELEMENT head (#PCDATA)>
<!ELEMENT p (%inline;)*> <!ATTLIST p %common; tags NMTOKENS #IMPLIED>
<!ELEMENT em (%inline;)*> <!ATTLIST em %common;>
<!ELEMENT é ANY>
<!ELEMENT br EMPTY> <!ATTLIST br clear (all | a) #REQUIRED>
<!ELEMENT ul (li+)>
<!ELEMENT li (%inline; | ul)*>
<!ELEMENT table (head, li, (li, li)*)>
<!ENTITY word "w&#233;rd"> <!ENTITY loud "<em>&word;!</em>"> <!ENTITY item "<li/>">
<!ENTITY quote '"'> <!ENTITY torn "</em><em>">
"##;

/// Each nonterminal's sound rules, the first of which ends, and then its faulty ones. A capital
/// letter in braces is a nonterminal.
const RULES: [(char, &[&str], &[&str]); 8] = [
    (
        'S',
        &[
            "<doc>{B}</doc>",
            "<doc version='1\r\n0' lang=' é-1 '>\n<head>{T}</head>{B}</doc >\n<!--{C}-->",
            "<?pi ?{C}??><doc><head/>{B}<p>{I}</p>{B}</doc>",
        ],
        &[
            "<doc/>{T}",
            "<doc>{B}<head/></doc>",
            "<doc version='1'/>",
            "<doc lang='{V}'/>",
            "<doc/><doc/>",
        ],
    ),
    (
        'B',
        &[
            "",
            "<p{A}>{I}</p>{B}",
            "{B}\n<ul>{L}</ul>",
            "<table><head/><li/>{P}</table>",
            "<!--{C}-->{B}{B}",
        ],
        &[
            "{T}",
            "<ul></ul>",
            "<table><head/>{L}</table>",
            "<![CDATA[]]>",
            "&word;",
            "<p>{B}</p>",
            "</p><p>",
        ],
    ),
    (
        'L',
        &["<li>{I}</li>", "{L} {L}", "&item;", "<li><ul>{L}</ul></li>", "<li>{I}</li><li>{T}</li>"],
        &["", "<li>"],
    ),
    ('P', &["", "<li/>{P}<li/>", "{P}{P}"], &["<li/>{P}"]),
    (
        'I',
        &[
            "{T}",
            "{I}{I}",
            "<em{A}>{I}</em>",
            "<é>{B}{I}</é>",
            "<br clear=' a&#108;l'/>",
            "<br clear=\"a\" ></br>",
            "&loud;",
            "<![CDATA[<p>&]]{C}]]]>",
        ],
        &[
            "<br/>",
            "<br clear='al'/>",
            "<br clear='a'> </br>",
            "<b/>",
            "&item;",
            "&torn;",
            "<em>{I}</é>",
        ],
    ),
    (
        'T',
        &["x", "", "{T}{T}", "a > b ", "&lt;&#x20AC;", "&word;€", "]x"],
        &["<", "&", "]", "]>", "&#1;", "&other;", "\u{1}"],
    ),
    (
        'A',
        &["", " class=\"{V}\"", " dir='rtl' class = '{V}' ", "\ndir=\"ltr\""],
        &[
            "{A}{A}",
            " class={V}",
            " dir='{V}'",
            " id='x'",
            "class=''",
            " class='&loud;'",
            " tags='{V}'",
        ],
    ),
    ('V', &["u", "", "{V} {V}", "/>", "&quote;&amp;", "é"], &["<", "\"", "&", "&other;"]),
];

const COMMENTS: [&str; 5] = [" ", "<p>", "a-b", "&", " > "];

#[derive(Clone)]
enum Part {
    Byte(u8),
    Rule(usize),
}

type Template = Vec<Vec<Vec<Part>>>;

fn random_template(rng: &mut Rng) -> Template {
    let fault_odds = rng.choice([u32::MAX, 40, 12]).unwrap();
    let parts = |rule: &str| {
        let (mut parts, mut rest) = (Vec::new(), rule.as_bytes());
        while let [first, after @ ..] = rest {
            if let (b'{', [name, b'}', after @ ..]) = (first, after) {
                let index = RULES.iter().position(|rule| rule.0 == char::from(*name));
                parts.push(Part::Rule(index.unwrap_or(RULES.len())));
                rest = after;
            } else {
                parts.push(Part::Byte(*first));
                rest = after;
            }
        }
        parts
    };
    let mut template = Template::new();
    for (_, sound, faulty) in RULES {
        let mut chosen = vec![sound[0]];
        chosen.extend(sound[1..].iter().filter(|_| rng.u8(..3) > 0));
        chosen.extend(faulty.iter().filter(|_| rng.u32(..fault_odds) == 0));
        template.push(chosen.into_iter().map(parts).collect());
    }
    template.push(COMMENTS.into_iter().map(parts).collect());
    if rng.u8(..4) == 0 {
        let right = random_rule(&mut template, rng);
        let at = rng.usize(..=right.len());
        let stray = rng.choice(*b"<>&\"'-]/= ;?!x\xc3").filter(|_| rng.bool());
        right.splice(at..right.len().min(at + rng.usize(..2)), stray.map(Part::Byte));
    }
    // Rules begin and end anywhere, as a program's functions may.
    for _ in 0..rng.usize(..30) {
        let fresh = template.len();
        let right = random_rule(&mut template, rng);
        let start = rng.usize(..=right.len());
        let moved =
            right.splice(start..rng.usize(start..=right.len()), [Part::Rule(fresh)]).collect();
        template.push(vec![moved]);
    }
    template
}

fn random_rule<'t>(template: &'t mut Template, rng: &mut Rng) -> &'t mut Vec<Part> {
    let mut all: Vec<_> = template.iter_mut().flatten().collect();
    all.swap_remove(rng.usize(..all.len()))
}

/// In our notation, with `before` and `after` around each word.
fn written(template: &Template, [before, after]: [&str; 2], rng: &mut Rng) -> Grammar {
    let [before, after] = [before, after].map(|text| Quoted(text.as_bytes()).to_string());
    let (mut source, cut_odds) = (format!("( Top -> [{before} N0 {after}];"), rng.u32(1..8));
    for (left, alternatives) in template.iter().enumerate() {
        for right in alternatives {
            write!(source, "N{left} -> [\"").unwrap();
            for part in right {
                match part {
                    Part::Byte(byte) if rng.u32(..cut_odds) == 0 => {
                        write!(source, "\" \"\\x{byte:02x}")
                    }
                    Part::Byte(byte) => write!(source, "\\x{byte:02x}"),
                    Part::Rule(used) => write!(source, "\" N{used} \""),
                }
                .unwrap();
            }
            source += "\"];";
        }
    }
    parse(&(source + ")"))
}

/// Short words that use each rule, several times over.
fn short_words(grammar: &Grammar, rng: &mut Rng) -> BTreeSet<Vec<u8>> {
    let mut word = |mut choices: usize| {
        let (mut word, mut pending) = (Vec::new(), vec![Symbol::Nonterminal(0)]);
        while let Some(symbol) = pending.pop() {
            match symbol {
                Symbol::Terminal(terminal) => word.extend(&grammar.alphabet[terminal]),
                Symbol::Nonterminal(used) => {
                    let rights = &grammar.alternatives[used as usize];
                    choices = choices.saturating_sub(usize::from(rights.len() > 1));
                    let chosen = if choices == 0 { 0 } else { rng.usize(..rights.len()) };
                    pending.extend(rights[chosen].iter().rev());
                }
            }
        }
        word
    };
    (0..150).map(|count| word(2 + count / 6)).collect()
}

pub(super) struct Xmllint(pub(super) tempfile::TempDir);

impl Xmllint {
    /// Documents find the DTD as `t.dtd`.
    pub(super) fn new() -> Option<Self> {
        if Command::new("xmllint").arg("--version").output().is_err() {
            crate::skip::skip("xmllint is not installed");
            return None;
        }
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("t.dtd"), DTD).unwrap();
        Some(Self(folder))
    }

    /// What it says against the documents, unless it takes them all.
    pub(super) fn objections<'a>(
        &self,
        flags: &[&str],
        documents: impl IntoIterator<Item = &'a Vec<u8>>,
    ) -> Option<String> {
        let mut command = Command::new("xmllint");
        command.current_dir(self.0.path()).args(["--noout", "--nonet"]).args(flags);
        for (number, document) in documents.into_iter().enumerate() {
            fs::write(self.0.path().join(format!("{number}.xml")), document).unwrap();
            command.arg(format!("{number}.xml"));
        }
        let output = command.output().unwrap();
        (!output.status.success()).then(|| String::from_utf8_lossy(&output.stderr).into_owned())
    }
}

fn agree_with_xmllint(flags: &[&str], around: [&str; 2], with_attributes: Option<bool>) {
    let Some(xmllint) = Xmllint::new() else { return };
    let dtd = with_attributes.map(|it| dtd_in(&xmllint.0.path().join("t.dtd"), it));
    let mut tally = Tally::default();
    for seed in seeds("SLPGREP_TEMPLATES", 50) {
        let rng = &mut Rng::with_seed(seed + 1_000_000 * with_attributes.map_or(2, u64::from));
        let grammar = written(&random_template(rng), around, rng);
        let witness = verdict(&grammar, dtd.as_ref()).unwrap();
        tally.count(witness.is_none());
        if let Some(witness) = witness {
            let document = witness.terminals().flatten().copied().collect();
            assert!(xmllint.objections(flags, [&document]).is_some(), "seed {seed}: {witness}");
        } else if let Some(objections) = xmllint.objections(flags, &short_words(&grammar, rng)) {
            let mut errors = objections.lines().filter(|line| line.contains(" error : "));
            let is_unchecked = |error: &str| {
                let is_validity = error.contains("validity error") && error.contains("ttribute");
                with_attributes == Some(false) && (is_validity || error.contains("not defined"))
            };
            assert!(errors.all(is_unchecked), "seed {seed}: {objections}");
        }
    }
    tally.assert_mixed();
}

// Without `--noent`, xmllint overlooks the elements that an entity brings into mixed content.
const VALID: [&str; 2] = ["--valid", "--noent"];

const PROLOG: &str = "<?xml version=\"1.0\"?>\n<!DOCTYPE doc SYSTEM 't.dtd'>";

#[test]
fn validity_with_attributes_agrees_with_xmllint() {
    agree_with_xmllint(&VALID, [PROLOG, ""], Some(true));
}

#[test]
fn validity_of_elements_agrees_with_xmllint() {
    agree_with_xmllint(&VALID, [PROLOG, ""], Some(false));
}

#[test]
fn balance_agrees_with_xmllint() {
    agree_with_xmllint(&[], [&format!("{PROLOG}<all>"), "</all>"], None);
}
