use regex_automata::meta;

use super::*;
use crate::cfl::abnf::{Abnf, looks_like_abnf};
use crate::cfl::grammar::Normal;
use crate::cfl::regular::{Regex, find_unmatched};
use crate::cfl::syntax::Parsed;

fn read(source: &str) -> Parsed<Grammar> {
    Abnf::parse(source.as_bytes())?.grammar(None).unwrap()
}

fn accepts(grammar: &Grammar, text: impl AsRef<[u8]>) -> bool {
    let word: Option<Vec<u32>> =
        text.as_ref().chunks(1).map(|it| grammar.alphabet.find(it)).collect();
    word.is_some_and(|word| grammar.derives(&word, &budget()).unwrap())
}

/// The same language in ABNF and as a regular expression.
fn random_element(rng: &mut Rng, depth: usize) -> (String, String) {
    let atoms = [
        (r#""a""#, "[aA]"),
        (r#"%i"Ab""#, "[aA][bB]"),
        (r#"%s"a""#, "a"),
        (r#""""#, ""),
        ("%x61-62", "[ab]"),
        ("%d98.65", "bA"),
        ("%B1100010", "b"),
        ("Alpha", "[a-zA-Z]"),
        ("0<any prose>", ""),
    ];
    if depth == 0 {
        let (abnf, regex) = rng.choice(atoms).unwrap();
        return (abnf.to_owned(), regex.to_owned());
    }
    let [(a, x), (b, y)] = [0, 1].map(|_| {
        let depth = rng.usize(..depth);
        random_element(rng, depth)
    });
    let (least, more) = (rng.usize(..3), rng.usize(..3));
    let most = least + more;
    match rng.u8(..8) {
        0 | 1 => (format!("{a} ; note\r\n  {b}"), x + &y),
        2 => (format!("({a} / {b})"), format!("(?:{x}|{y})")),
        3 => (format!("[{a}/{b}]"), format!("(?:{x}|{y})?")),
        4 => (format!("{least}*{most}({a})"), format!("(?:{x}){{{least},{most}}}")),
        5 => (format!("{least}*({a})"), format!("(?:{x}){{{least},}}")),
        6 => (format!("*{most}({a})"), format!("(?:{x}){{0,{most}}}")),
        _ => (format!("{least}({a})"), format!("(?:{x}){{{least}}}")),
    }
}

#[test]
fn random_rules_agree_with_regular_expressions() {
    let (mut tally, words) = (Tally::default(), all_words(&["a", "A", "b"], 3));
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let [(a, x), (b, y)] = [0, 1].map(|_| random_element(rng, 2));
        let source = format!("top = {a}\nunused = <prose> elsewhere\nTOP =/ {b}");
        let oracle = meta::Regex::new(&format!("^(?:{x}|{y})$")).unwrap();
        let grammar = parse(&read(&source).unwrap().to_string());
        for word in words.iter().map(|word| word.concat()) {
            assert_eq!(accepts(&grammar, &word), oracle.is_match(&word), "{source}: {word}");
            tally.count(oracle.is_match(&word));
        }
    }
    tally.assert_mixed();
}

#[test]
fn counts_are_exact_and_take_few_rules() {
    for (least, most) in [(0, 5), (5, 5), (7, 19), (1, 14), (13, 13)] {
        let grammar = read(&format!("r = {least}*{most}%x61")).unwrap();
        for count in 0..22 {
            assert_eq!(accepts(&grammar, "a".repeat(count)), (least..=most).contains(&count));
        }
    }
    assert!(read("r = 4000000000*18446744073709551615ALPHA").unwrap().names.len() < 300);
}

#[test]
fn the_core_rules_are_there_unless_the_file_has_its_own() {
    for (rule, regex) in [
        ("ALPHA", "[[:alpha:]]"),
        ("BIT", "[01]"),
        ("CHAR", "[\x01-\x7f]"),
        ("CR LF CRLF", "\r\n\r\n"),
        ("CTL", "[[:cntrl:]]"),
        ("DIGIT", "[0-9]"),
        ("DQUOTE HTAB SP", "\"\t "),
        ("HEXDIG", "[[:xdigit:]]"),
        ("LWSP", "((\r\n)?[ \t])*"),
        ("OCTET", "."),
        ("VCHAR", "[[:graph:]]"),
        ("WSP", "[[:blank:]]"),
    ] {
        let (grammar, budget) = (read(&format!("r = {rule}")).unwrap(), budget());
        let regex = Regex::new(regex.as_bytes(), false, &budget).unwrap();
        let normal = Normal::new(&grammar, &budget).unwrap();
        assert!(find_unmatched(&normal, &regex, &budget).unwrap().is_none(), "{rule}");
    }
    let sizes = ["ALPHA", "CHAR", "CTL", "DIGIT", "HEXDIG", "OCTET", "VCHAR"]
        .map(|rule| read(&format!("r = {rule}")).unwrap().alphabet.len());
    assert_eq!(sizes, [52, 127, 33, 10, 22, 256, 94]);
    let own = read("r = char HEXDIG bit\nchar = \"-\"\nDIGIT = \"-\"\nBIT =/ \"2\"").unwrap();
    assert!(accepts(&own, "-92") && accepts(&own, "-90") && !accepts(&own, "a90"));
}

#[test]
fn values_are_bytes_unless_the_file_has_one_above_255() {
    let (bytes, wide) = (read("r = %xE0-FF").unwrap(), read("r = %xE0-FF\nq = %x100").unwrap());
    assert!(accepts(&bytes, b"\xe9") && !accepts(&bytes, "é"));
    assert!(accepts(&wide, "é") && !accepts(&wide, b"\xe9"));
    let all = read("r = %x7E-10FFFF / %xD800-DFFF").unwrap();
    assert!(["~", "\u{d7ff}", "€", "\u{10ffff}"].iter().all(|text| accepts(&all, text)));
    assert!(!accepts(&all, b"\xed\xa0\x80") && !accepts(&all, "}"));
}

#[test]
fn rules_may_be_laid_out_as_in_an_rfc() {
    let source =
        "; note\r\n   a  = b\r\n\r\n\t/ \"y\" ; more\r\n   b\r\n     = (\"x\"\r\n   \"z\")";
    assert!(looks_like_abnf(source.as_bytes()) && !looks_like_abnf(b"; a = b\n( S -> [] )"));
    let grammar = read(source).unwrap();
    assert!(accepts(&grammar, "xZ") && accepts(&grammar, "y") && !accepts(&grammar, "x"));
    let pages = "   a = \"x\"\n\nSome, et al.   Standards Track   [Page 4]\n\x0c\n\
        RFC 9   A Title   May 2005\n\n     / b\nb = DIGIT ; [Page 4]\nDIGIT = <see\n  RFC 5234>";
    let grammar = read(pages).unwrap();
    assert!(accepts(&grammar, "x") && accepts(&grammar, "7") && !accepts(&grammar, ""));
}

#[test]
fn errors_give_line_column_and_cause() {
    let deep = format!("a = {}", "(".repeat(100_000));
    for (source, expected) in [
        ("a = b", "1:5: undefined rule `b`"),
        ("a = \"x\" <words>", "1:9: prose in `< >` cannot be checked"),
        ("a = \"x\" | \"y\"", "1:9: ABNF has `/` between alternatives"),
        ("a = <words\nb = <more>", "1:5: this `<` has no closing `>`"),
        ("a = 1#ALPHA", "1:6: `#` lists are an extension"),
        ("a = \"x\"\nA = \"y\"", "2:1: `A` is defined twice"),
        ("a = b\nb =/ \"y\"", "2:1: `b` is extended with `=/`, but never defined"),
        ("a = \"x\"\nALPHA \"y\"", "2:7: expected `=` (a line that continues"),
        ("a =\nb = \"x\"", "2:1: expected an element"),
        ("a = (\"x\"\nb = \"y\"", "2:1: expected `)`"),
        ("a = \"x\" b = \"y\"", "1:11: expected an element, `/`, or a rule on a new line"),
        ("a = \"é\"", "1:6: expected `\"` (a string holds printable ASCII"),
        ("a = 3*2\"x\"", "1:8: this repetition's least count is above"),
        ("a = * \"x\"", "1:6: expected an element right after the count"),
        ("a = %x7A-61", "1:12: this range runs backwards"),
        ("a = %x110000", "1:13: this value is above 10FFFF"),
        ("a = 99999999999999999999BIT", "1:25: this number is too large"),
        (&deep, "1:206: brackets nest over 200 deep"),
    ] {
        let error = read(source).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{source:.40}: {error}");
    }
}
