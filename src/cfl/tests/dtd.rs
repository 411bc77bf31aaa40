use regex_automata::meta;

use super::xml::{accepts, read_dtd, verdict};
use super::*;
use crate::cfl::dtd::Dtd;

pub(super) const BOOK: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!-- A comment may hold <!ELEMENT decoy ANY> and %undeclared; -->
<!ENTITY % inline "em | br">
<!ENTITY % inline "ignored, as the first declaration holds">
<!ENTITY % text '(#PCDATA | %inline;)*'>
<!ENTITY % draft "IGNORE">
<!ENTITY % place 'PUBLIC "-//Example//Symbols" "symbols.ent"'>
<!ENTITY % symbols %place;>
<!ENTITY arrow "->">
<!NOTATION png SYSTEM "image/png">
<!ENTITY % title "<!ELEMENT title (&#35;PCDATA)>"> %title;
<!ELEMENT book (title, (p | note)+, index?)>
<!ATTLIST book id ID #REQUIRED sign CDATA ">" %more;>
<!ELEMENT p %text;>
<![%draft;[ <!ELEMENT em EMPTY> <![INCLUDE[ ]]> ]]>
<![ INCLUDE [ <!ELEMENT em %text;> ]]>
<!ELEMENT br EMPTY>
<!ELEMENT note ANY>
"#;

fn is_valid(dtd: &Dtd, document: &str) -> bool {
    accepts(document, Some(dtd)).unwrap()
}

#[test]
fn a_dtd_with_every_kind_of_declaration() {
    let dtd = read_dtd(BOOK, false).unwrap();
    for (document, valid) in [
        ("<book><title>T</title><p>a<em>b</em><br/></p></book>", true),
        ("<?xml version='1.0'?>\n<book id='b'> <title/><!-- c --><p/>\n</book>\n", true),
        ("<book><title/></book>", false),
        ("<book><title/>text<p/></book>", false),
        ("<book><title/><p/><index/></book>", false),
        ("<note>text<title/><note/></note>", true),
        ("<note><decoy/></note>", false),
        ("<title><em/></title>", false),
        ("<br></br>", true),
        ("<br> </br>", false),
        ("<p/><p/>", false),
        ("<p/>text", false),
        ("<p></em>", false),
        ("", false),
    ] {
        assert_eq!(is_valid(&dtd, document), valid, "{document}");
    }
}

#[test]
fn the_root_comes_from_the_caller_or_the_doctype() {
    let mut dtd =
        read_dtd("<!DOCTYPE a [ <!ELEMENT a ANY> <!ELEMENT b ANY> ]> <a/>", false).unwrap();
    assert!(is_valid(&dtd, "<a/>") && !is_valid(&dtd, "<b/>"));
    dtd.choose_root(Some(b"b")).unwrap();
    assert!(is_valid(&dtd, "<b/>") && !is_valid(&dtd, "<a/>"));
    assert_eq!(*dtd.choose_root(Some(b"c")).unwrap_err(), *b"c");
}

#[test]
fn a_declared_encoding_or_a_mark_is_honoured() {
    let latin = b"<?xml encoding='ISO-8859-1'?><!ELEMENT caf\xe9 EMPTY>".to_vec();
    let wide = "\u{feff}<?xml encoding='UTF-16'?><!ELEMENT café EMPTY>".encode_utf16();
    for source in [latin, wide.flat_map(u16::to_le_bytes).collect()] {
        assert!(is_valid(&read_dtd(source, false).unwrap(), "<café/>"));
    }
}

fn random_model(rng: &mut Rng, depth: usize) -> String {
    let repetition = rng.choice(["", "", "?", "*", "+"]).unwrap();
    if depth == 0 || (depth < 3 && rng.bool()) {
        return format!("{}{repetition}", rng.choice(["a", "b"]).unwrap());
    }
    let members: Vec<_> = (0..rng.usize(1..=3)).map(|_| random_model(rng, depth - 1)).collect();
    format!("({}){repetition}", members.join(rng.choice([",", "|"]).unwrap()))
}

#[test]
fn content_models_agree_with_regular_expressions() {
    let mut tally = Tally::default();
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let model = random_model(rng, 3);
        let dtd = format!("<!ELEMENT r {model}> <!ELEMENT a EMPTY> <!ELEMENT b EMPTY>");
        let dtd = read_dtd(dtd, false).unwrap();
        let children = random_grammar(rng, &["<a/>", "<b/>", "_"]);
        let grammar = parse(&format!(r#"( S -> ["<r>" N0 "</r>"]; {}"#, &children[1..]));
        let oracle = meta::Regex::new(&format!("^r{}r$", model.replace(',', ""))).unwrap();
        let holds = |word: &Word| oracle.is_match(&word.concat().replace(['<', '/', '>'], ""));
        let answer = verdict(&grammar, Some(&dtd)).unwrap();
        tally.check(&grammar, &enumerate(&grammar, 7), answer.as_ref(), holds);
    }
    tally.assert_mixed();
}

#[test]
fn errors_give_line_column_and_cause() {
    for (source, expected) in [
        ("<!-- only -->", "1:14: no element is declared"),
        ("<!ENTITY % m SYSTEM 'm'>%m;", "1:25: `%m;`: cannot find \"m\""),
        ("<!ELEMENT a ANY>\r\n<!ELEMENT a ANY>", "2:11: `a` is declared twice"),
        ("<!ELEMENT a (b, c | d)>", "1:19: `,` and `|` cannot share a group"),
        ("<!ELEMENT a (b", "1:15: expected `,`, `|` or `)`, found the end of the text"),
        ("<!ELEMENT a (#PCDATA | b)>", "1:25: expected `|` or `)*` in mixed content"),
        ("<!ELEMENT a (b | #PCDATA)*>", "1:18: `#PCDATA` must come first"),
        ("<!ELEMENT p - O (b)>", "1:13: tag omission belongs to SGML"),
        ("<!ELEMENT (a | b) ANY>", "1:11: declaring a group of elements at once belongs to SGML"),
        ("<!ELEMENT a (b & c)>", "1:16: the connector `&` belongs to SGML"),
        ("<!ELEMENT a (b) -(c)>", "1:17: an inclusion or exclusion belongs to SGML"),
        ("<!ENTITY a CDATA 'b'>", "1:12: this keyword belongs to SGML"),
        ("<!ATTLIST a -- it's -->", "1:13: a comment inside a declaration belongs to SGML"),
        (
            "<!ENTITY % m PUBLIC 'm'>%m;",
            "1:25: `%m;`: `PUBLIC` without a system identifier belongs",
        ),
        ("<!ELEMENT a\u{a0}ANY>", "1:12: expected `EMPTY`, `ANY` or `(`, found a no-break space"),
        ("<!ELEMENT a (b,\u{a0}c)>", "1:16: expected an element's name or `(`, found a no-break"),
        ("<!ATTLIST a\u{a0}b CDATA ''>", "1:12: expected a name, found a no-break space"),
        ("<!ELEMENT a EMPTY <!ELEMENT b ANY>", "1:19: expected `>`"),
        ("<!ATTLIST a b CDATA #IMPLIED <!ELEMENT b ANY>", "1:30: expected `>`"),
        ("<!element a ANY>", "1:3: expected `ELEMENT`"),
        ("<!ELEMENT a ANY> <!-- open", "1:22: this comment is never closed"),
        ("<![INCLUDE[ <!ELEMENT a ANY>", "1:29: expected a declaration"),
        ("<!DOCTYPE a [<!ELEMENT a ANY>", "1:30: expected a declaration"),
        ("<!ELEMENT a %m;>", "1:13: `%m;` is not declared"),
        ("<!ENTITY % m '(b;'>\n<!ELEMENT a %m;>", "2:13: in `%m;`: expected `,`"),
        ("<!ENTITY % m SYSTEM 'm.ent'>\n<!ELEMENT a %m;>", "2:13: `%m;`: cannot find \"m.ent\""),
        ("<!ENTITY % m '&#37;m;'>\n%m;", "2:1: in `%m;`: `%m;` refers to itself"),
    ] {
        let error = read_dtd(source, false).err().unwrap().to_string();
        assert!(error.starts_with(expected), "{source:?}: {error}");
    }
}

#[test]
fn entities_that_double_are_refused() {
    let double = |level: usize| format!("<!ENTITY % e{} '%e{level};%e{level};'>", level + 1);
    let source = format!("<!ENTITY % e0 'a|'>{}", (0..60).map(double).collect::<String>());
    let error = read_dtd(&source, false).err().unwrap().to_string();
    assert!(error.ends_with("the entities expand to over 16 MiB"), "{error}");
}

#[test]
fn groups_may_nest_without_limit() {
    let source = format!("<!ELEMENT a {}a?{}>", "(".repeat(100_000), ")".repeat(100_000));
    assert!(is_valid(&read_dtd(&source, false).unwrap(), "<a><a/></a>"));
}
