use std::fs;
use std::path::Path;

use super::templates::{DTD, Xmllint};
use super::*;
use crate::cfl::budget::Stop;
use crate::cfl::dtd::{Catalogs, Dtd};
use crate::cfl::grammar::{Normal, share_alphabet};
use crate::cfl::syntax::{Parsed, Quoted};
use crate::cfl::xml::{Judgement, Undecided, judge};

pub(super) fn read_dtd(source: impl AsRef<[u8]>, with_attributes: bool) -> Parsed<Dtd> {
    Dtd::parse(
        source.as_ref(),
        Path::new("nowhere/a.dtd"),
        &mut Catalogs::default(),
        with_attributes,
    )
}

pub(super) fn dtd_in(path: &Path, with_attributes: bool) -> Dtd {
    let mut catalogs = Catalogs::default();
    catalogs.add_system_catalogs();
    Dtd::parse(&fs::read(path).unwrap(), path, &mut catalogs, with_attributes).unwrap()
}

pub(super) fn verdict(grammar: &Grammar, dtd: Option<&Dtd>) -> Result<Option<Witness>, Undecided> {
    let budget = budget();
    Ok(match judge(&Normal::new(grammar, &budget)?, dtd, &budget)? {
        Judgement::Holds { .. } => None,
        Judgement::Fails(witness) => Some(witness),
    })
}

fn holds(source: &str, dtd: Option<&Dtd>) -> Result<bool, Undecided> {
    verdict(&parse(source), dtd).map(|witness| witness.is_none())
}

/// Judges one document, cut into single bytes.
pub(super) fn accepts(document: impl AsRef<[u8]>, dtd: Option<&Dtd>) -> Result<bool, Undecided> {
    let mut grammar = [parse(&format!("( S -> [{}] )", Quoted(document.as_ref())))];
    share_alphabet(&mut grammar, true);
    verdict(&grammar[0], dtd).map(|witness| witness.is_none())
}

const LETTERS: &str = r#"Name -> [Letter, Letter Name]; Letter -> ["a", "b", "c"]"#;

#[test]
fn the_document_is_judged_and_not_the_terminals() {
    let dtd = read_dtd("<!ELEMENT p (#PCDATA)>", false).unwrap();
    for (right, valid) in [
        (r#""<p>" "<" "div" ">" "</p>""#, false),
        (r#""<p>" "a < b & c" "</p>""#, false),
        (r#""<p>" "<div>x</div>" "</p>""#, false),
        (r#""<p>\n" "</p>""#, true),
        (r#""<p class=\"" "u" "\">" "</p>""#, true),
        (r#""<p>&unknown;<!" "-- <div> -" "-></" "p>""#, true),
    ] {
        assert_eq!(holds(&format!("( S -> [{right}] )"), Some(&dtd)), Ok(valid), "{right}");
    }
    assert_eq!(holds(r#"( S -> ["<ul>\n"] )"#, None), Ok(false));
    assert_eq!(holds(r#"( S -> ["text <a/>" S "<b" "></b>", ] )"#, None), Ok(true));
}

#[test]
fn corners_of_the_syntax_agree_with_xmllint() {
    let Some(xmllint) = Xmllint::new() else { return };
    let dtd = read_dtd(DTD, true).unwrap();
    let whole = [
        "\u{feff}{doctype}<doc/>",
        "\u{feff}\u{feff}{doctype}<doc/>",
        " <?xml version='1.0'?>{doctype}<doc/>",
        "<?xml version='1.0' encoding='Utf-8' standalone=\"no\" ?><!-- -->{doctype}<doc/><?xml-x?>",
        "<?xml encoding='UTF-8'?>{doctype}<doc/>",
        "<?xml version='1.0' encoding='UTF-16'?>{doctype}<doc/>",
        "<?xml version='1.0' encoding='windows-1252'?>{doctype}<doc/>",
        "<?xml version='1.0' encoding='ISO-8859-1'?>{doctype}<doc><p>é</p></doc>",
        "<?xml version='1.0' encoding='ISO-8859-1'?>{doctype}<doc><p>&</p></doc>",
        "<!DOCTYPE doc PUBLIC \"-//a'b\" 't.dtd' [ <!-- ] ' --> <?a ]> ?> ] ><doc/>",
        "<!DOCTYPE doc PUBLIC '<' 't.dtd'><doc/>",
        "<!DOCTYPE p SYSTEM 't.dtd'><doc/>",
        "<!DOCTYPE docs SYSTEM 't.dtd'><doc/>",
        "<!doctype doc SYSTEM 't.dtd'><doc/>",
        "{doctype}{doctype}<doc/>",
        "{doctype}<doc/>{doctype}",
        "{doctype}<doc/><![CDATA[]]>",
        "{doctype}<doc/>&#32;",
        "<!DOCTYPE em SYSTEM 't.dtd'>&loud;",
        "{doctype}",
    ];
    let content = "<!--->--> <!---> <!--a--b--> <!--a---> <?XmL?> <?xmlx?> <?x??> <?x\t??> <?\ta?> \
        ]]> ]]]> ]>]] ]]<!---->> ]]&gt; <![CDATA[]]]]><![CDATA[>]]> <![cdata[]]> &#xD7FF; &#xD800; \
        &#xFFFE; &#1114111; &#1114112; &#99999999999; &#X41; &#x; &#0009; &#0; &é; &1; \u{ffff} \u{85} \
        <em/\t> <\tem/> <em></\tem> <em\tclass/> <em\tclass='a'dir='ltr'/> <em\tclass='\"]]>'/> \
        <em\tdir='ltr'\tclass=''\tdir='ltr'/> <em\tdir='&#9;ltr'/> <em\tdir='\nltr&#32;'/> <em\u{a0}/> \
        <br\tclear='a'><!----></br> <br\tclear='a'><?a?></br> <br\tclea='a'/> <é/> <e\u{301}/>";
    let wrapped = content.split(' ').map(|it| format!("{{doctype}}<doc><p>{it}</p></doc>"));
    let mut tally = Tally::default();
    for document in whole.map(str::to_owned).into_iter().chain(wrapped) {
        let document = document.replace("{doctype}", "<!DOCTYPE doc SYSTEM 't.dtd'>");
        let valid = xmllint.objections(&["--valid"], [&document.clone().into_bytes()]).is_none();
        assert_eq!(accepts(&document, Some(&dtd)), Ok(valid), "{document}");
        tally.count(valid);
    }
    tally.assert_mixed();
}

#[test]
fn names_without_a_bound_never_get_a_false_yes() {
    let with_names = |right: &str| format!("( S -> [{right}]; {LETTERS} )");
    assert_eq!(holds(&with_names(r#""<" Name "></" Name ">""#), None), Ok(false));
    assert_eq!(holds(&with_names(r#""<" Name "/>&" Name ";""#), None), Ok(true));
    assert_eq!(holds(&with_names(r#""<a data-" Name "='' class=''/>""#), None), Ok(true));
    assert_eq!(holds(&with_names(r#""<a " Name "='' cab=''/>""#), None), Ok(false));
    let dtd = read_dtd("<!ELEMENT a ANY> <!ELEMENT b ANY> <!ELEMENT c ANY>", false).unwrap();
    assert_eq!(holds(&with_names(r#""<" Name "/>""#), Some(&dtd)), Ok(false));

    // The names differ only after more letters than are ever compared.
    let long = doubling_rules("A", r#""a""#, 30);
    for right in [r#""<" A30 "b></" A30 "c>""#, r#""<a " A30 "='' " A30 "=''/>""#] {
        assert_eq!(holds(&format!("( S -> [{right}]; {long} )"), None), Err(Stop::Names.into()));
    }
    let beside = format!(r#"( S -> ["<" A30 "></" A30 ">", "<a></b>"]; {long} )"#);
    assert_eq!(holds(&beside, None), Ok(false));
}

#[test]
fn a_character_reference_may_have_any_digits() {
    let dtd = "<!ELEMENT p ANY> <!ATTLIST p text CDATA #IMPLIED word NMTOKEN #IMPLIED>";
    let dtd = read_dtd(dtd, true).unwrap();
    let digits = Vec::from_iter((0..10).map(|digit| format!("\"{digit}\""))).join(",");
    for (right, expected) in [
        (r#""<p>&#" Any ";</p>""#, Ok(false)),
        (r#""<p>&#3" D D D D D ";</p>""#, Ok(true)),
        (r#""<p>&#5" D D D D ";</p>""#, Ok(false)),
        (r#""<p text='&#x1" D D D D ";'/>""#, Ok(true)),
        (r#""<p word='&#10" D ";'/>""#, Ok(true)),
        (r#""<p word='&#12" D ";'/>""#, Ok(false)),
        (r#""<p word='&#2" D D D D ";'/>""#, Err(Stop::Names.into())),
    ] {
        let source = format!("( S -> [{right}]; Any -> [D, D Any]; D -> [{digits}] )");
        assert_eq!(holds(&source, Some(&dtd)), expected, "{right}");
    }
}

#[test]
fn what_cannot_be_read_is_not_called_valid() {
    let double = |level: usize| format!("<!ENTITY e{} '&e{level};&e{level};'>", level + 1);
    let entities: String = (0..60).map(double).collect();
    let rest =
        "<!ELEMENT p ANY> <!ENTITY far SYSTEM 'far.xml'> <!ENTITY a '&b;'> <!ENTITY b '&a;'>";
    let large = "x".repeat(100_000);
    let dtd = read_dtd(format!("{rest} <!ENTITY e0 '<p/>{large}'> {entities}"), false).unwrap();
    let judged = |document: &[u8]| accepts(document, Some(&dtd));
    assert_eq!(judged(b"<p>&e2;</p>"), Ok(true));
    assert_eq!(judged(b"<p>&e60;</p>"), Err(Stop::Replacement.into()));
    assert_eq!(judged(b"<p>&a;</p>"), Ok(false));
    let Err(Undecided::Unreadable(message)) = judged(b"<p>&far;</p>") else { panic!() };
    assert!(message.contains("`&far;`: cannot find \"far.xml\""), "{message}");

    let own = b"<!DOCTYPE p [<!ELEMENT q EMPTY>]><p><q/></p>";
    assert_eq!(judged(own), Err(Stop::OwnDeclarations.into()));
    assert_eq!(accepts(own, None), Ok(true));
    let referring =
        |name| accepts(format!("<!DOCTYPE p [<!ENTITY a '<b>'>]><p>&{name};</p>"), None);
    assert_eq!(["amp", "#38"].map(referring), [Ok(true), Ok(true)]);
    assert_eq!(referring("a"), Err(Stop::OwnDeclarations.into()));
    let latin = |text: &[u8]| judged(&[b"<?xml version='1.0' encoding='latin1'?>", text].concat());
    assert_eq!(latin(b"<p>caf\xe9 & x</p>"), Ok(false));
    assert_eq!(latin(b"<caf\xe9/>"), Err(Stop::Encoding.into()));
    assert_eq!(judged(b"<p>caf\xe9</p>"), Ok(false));
    let foreign = b"<?xml version='1.0' encoding='Shift_JIS'?><p>\x82\xa0</p>";
    assert_eq!(judged(foreign), Err(Stop::Encoding.into()));
}

#[test]
fn attributes_are_checked_only_when_asked_for() {
    let source = "<!ELEMENT a EMPTY> <!NOTATION n SYSTEM 'n'> <!ENTITY pic SYSTEM 'p' NDATA n>
        <!ATTLIST a id ID #IMPLIED of ENTITIES #IMPLIED as NOTATION (n) 'n' v NMTOKENS #FIXED 'x  y'>
        <!ATTLIST a id CDATA #REQUIRED>";
    let [plain, strict] = [false, true].map(|it| read_dtd(source, it).unwrap());
    for (attributes, valid) in [
        ("", true),
        ("id='x1' of=' pic pic' as='n' v=' x y'", true),
        ("id='1x'", false),
        ("of='n'", false),
        ("as='pic'", false),
        ("v='x'", false),
        ("w=''", false),
        ("id='&other;'", false),
    ] {
        let document = format!("<a {attributes}/>");
        assert_eq!(accepts(&document, Some(&strict)), Ok(valid), "{document}");
        assert_eq!(accepts(&document, Some(&plain)), Ok(true), "{document}");
    }
}

#[test]
fn the_values_of_entities_and_defaults_count() {
    for (declarations, document, valid) in [
        ("<!ENTITY e '&#00000000000060;'>", "<p>&e;</p>", false),
        ("<!ENTITY e '&#13;&#10;'> <!ATTLIST p a CDATA #FIXED 'x  y'>", "<p a='x&e;y'/>", true),
        ("<!ENTITY e '\r\n'> <!ATTLIST p a CDATA #FIXED 'x y'>", "<p a='x&e;y'/>", true),
        ("<!ATTLIST p a (x|y) ' &#120;'>", "<p/>", true),
        ("<!ATTLIST p a (x|y) 'z'>", "<p/>", false),
        ("<!ATTLIST p a ENTITY #FIXED 'none'>", "<p/>", false),
    ] {
        let dtd = read_dtd(format!("<!ELEMENT p ANY> {declarations}"), true).unwrap();
        assert_eq!(accepts(document, Some(&dtd)), Ok(valid), "{declarations}");
    }
}

#[test]
fn many_optional_attributes_are_not_listed_in_all_their_sets() {
    let names = || (0..40).map(|number| format!("a{number}"));
    let list: String = names().map(|name| format!("{name} (x | y) #IMPLIED ")).collect();
    let dtd = read_dtd(format!("<!ELEMENT p EMPTY> <!ATTLIST p {list}>"), true).unwrap();
    let rules: String = names().map(|it| format!(r#"{it} -> [" {it}='" V "'", ];"#)).collect();
    let all = names().collect::<Vec<_>>().join(" ");
    let source = |more| format!(r#"( S -> ["<p" {all} {more} "/>"]; {rules} V -> ["x", "y"] )"#);
    assert_eq!(holds(&source(""), Some(&dtd)), Ok(true));
    assert_eq!(holds(&source("a7"), Some(&dtd)), Ok(false));
}

#[test]
fn a_word_too_long_to_read_is_still_judged() {
    let dtd = read_dtd("<!ELEMENT r (a, a)*> <!ELEMENT a EMPTY>", false).unwrap();
    let rules = doubling_rules("A", r#""<a" "/>""#, 60);
    let source = |extra| parse(&format!(r#"( S -> ["<r>" A60 {extra} "</r>"]; {rules} )"#));
    assert!(verdict(&source(""), Some(&dtd)).unwrap().is_none());
    assert_eq!(verdict(&source("A0"), Some(&dtd)).unwrap().unwrap().length(), (1 << 61) + 4);
}

/// Here a nonterminal may close tags that it did not open, again and again.
#[test]
fn content_agrees_with_a_hedge_grammar_of_the_same_dtd() {
    let dtd = read_dtd("<!ELEMENT a (#PCDATA | a | b)*> <!ELEMENT b (a, a?)>", false).unwrap();
    let hedges = crate::cfl::HedgeGrammar::new("Root")
        .element("Root", "a", "A", "End")
        .element("A", "a", "A", "A")
        .element("A", "b", "B", "A")
        .text("A", "A")
        .element("B", "a", "A", "More")
        .element("More", "a", "A", "End");
    let hedges = ["A", "More", "End"].iter().fold(hedges, |hedges, left| hedges.empty(left));
    let mut tally = Tally::default();
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let pieces = ["_", "<a> _ </a>", "</a> <a>", "</a> _ <a>", "t", "</a> </b> _ <b> <a>"];
        let variety = rng.usize(3..=pieces.len());
        let inner = random_grammar(rng, &pieces[..variety]);
        let top = r#"( S -> ["<a>" "<b>" "<a>" N0 "</a>" "</b>" "</a>"];"#;
        let grammar = parse(&format!("{top} {}", &inner[1..]));
        let valid = hedge::validate(&grammar, &hedges).is_none();
        assert_eq!(verdict(&grammar, Some(&dtd)).unwrap().is_none(), valid, "{grammar}");
        tally.count(valid);
    }
    tally.assert_mixed();
}

#[test]
fn the_standard_dtds_load_whole() {
    let w3c = Path::new("/usr/share/xml/w3c-sgml-lib/schema/dtd");
    let docbook = Path::new("/usr/share/xml/docbook/schema/dtd/4.5/docbookx.dtd");
    if !w3c.exists() || !docbook.exists() {
        return crate::skip::skip("w3c-sgml-lib or docbook-xml is not installed");
    }
    for (path, valid, invalid) in [
        ("REC-xhtml11-20101123/xhtml11.dtd", "<p>&nbsp;<img src='' alt=''/></p>", "<p><img/></p>"),
        (
            "REC-SVG11-20110816/svg11.dtd",
            "<svg><circle r='1'/></svg>",
            "<circle r='1'><g/></circle>",
        ),
        ("REC-MathML3-20101021/mathml3.dtd", "<math><mi>&Aopf;</mi></math>", "<mi>&Aop;</mi>"),
        (docbook.to_str().unwrap(), "<note><para>&eacute;</para></note>", "<note/>"),
    ] {
        let dtd = dtd_in(&w3c.join(path), true);
        assert_eq!(
            [valid, invalid].map(|it| accepts(it, Some(&dtd))),
            [Ok(true), Ok(false)],
            "{path}"
        );
    }
}
