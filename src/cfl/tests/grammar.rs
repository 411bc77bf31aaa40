use super::*;
use crate::cfl::budget::Stop;
use crate::cfl::derivation::Forest;
use crate::cfl::grammar::{Body, parse_all};
use crate::cfl::syntax::Quoted;

#[test]
fn syntax_errors_give_line_column_and_cause() {
    for (source, expected) in [
        ("", "1:1: expected `(` or a `;` comment, found the end of the file"),
        ("; note\nS -> []", "2:1: expected `(`, a `;` comment, or `name =` for ABNF, found `S`"),
        ("( )", "1:1: this grammar has no rules"),
        ("\r\n ( S -> [];\r\n", "2:2: this `(` has no closing `)`"),
        ("( S -> [\"é\" Tail] )", "1:13: undefined nonterminal `Tail`"),
        ("( A -> [] )\r( S -> [A] )", "2:9: undefined nonterminal `A`"),
        (r#"( S -> ["a" | "b"] )"#, "1:13: `|` does not separate alternatives; use a comma"),
        ("( S -> [S|S] )", "1:9: `|` does not separate alternatives; use a comma"),
        ("( S -> [] | [] )", "1:11: `|` does not separate alternatives; use a comma"),
        ("( S [] )", "1:5: expected `->`"),
        ("( S -> \"a\" )", "1:8: expected `[`, found a quoted terminal"),
        ("( S -> [\"a\"; T -> [] )", "1:12: expected a symbol, `,` or `]`, found `;`"),
        ("( S -> []\n  T -> [] )", "2:3: expected `;` or `)` after the rule, found `T`"),
        ("( \"a\" -> [] )", "1:3: expected the name of a rule"),
        ("( S -> [\"a] )\n", "1:9: this quoted terminal is not closed on its line"),
        (r#"( S -> ["a\q"] )"#, "1:11: unknown escape"),
        (r#"( S -> ["\x4"] )"#, r"1:10: `\x` needs two hexadecimal digits"),
        ("(\0 \0S\0", "1:2: a NUL byte"),
        ("( S\x1b -> [] )", r"1:4: a stray control character, \x1b"),
        ("( S\u{9b} -> [] )", "1:3: this name is not printable UTF-8"),
    ] {
        let error = parse_all(source.as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{source:?}: {error}");
    }
}

#[test]
fn the_library_takes_one_grammar() {
    let error = Grammar::parse("( S -> [] ) ( S -> [] )").unwrap_err();
    assert_eq!(error.to_string(), "1:13: a second grammar, where one is expected");
}

#[test]
fn encodings_and_spacing_change_nothing() {
    let source = "; note\n( S -> [ \"é\" S, T ];\n  T -> [] )\n";
    let marked = format!("\u{feff}{}", source.replace('\n', "\r\n").replace(' ', "\t"));
    let variants: [Vec<u8>; 6] = [
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        source.replace('\n', "\r").into(),
        source.replace(' ', "\u{a0}").into(),
        "(S->[\"é\"S,T];;T->[];)".into(),
    ];
    for variant in variants {
        assert_eq!(Grammar::parse(variant).unwrap().to_string(), parse(source).to_string());
    }
}

#[test]
fn every_terminal_survives_quoting() {
    let escapes = parse(r#"( S -> ["\"\\\n\x41\xff\t;(],"] )"#);
    assert_eq!(&escapes.alphabet[0], b"\"\\\nA\xff\t;(],");
    let terminal: Vec<u8> = (0..=u8::MAX).chain("é\u{202e}\u{9b}".bytes()).collect();
    let quoted = Quoted(&terminal).to_string();
    assert!(quoted.chars().all(|character| matches!(character, ' '..='~' | 'é')), "{quoted}");
    assert_eq!(parse(&format!("( S -> [{quoted}] )")).alphabet[0], terminal);
}

#[test]
fn membership_agrees_with_enumeration() {
    let words = all_words(&["a", "b"], 4);
    for seed in 0..200 {
        let grammar = parse(&random_grammar(&mut Rng::with_seed(seed), &["a", "b", "_", "_"]));
        let derived = words.iter().filter(|word| derives(&grammar, word)).cloned();
        assert_eq!(derived.collect::<BTreeSet<_>>(), enumerate(&grammar, 4), "{grammar}");
    }
}

#[test]
fn a_derivation_that_the_rules_do_not_allow_is_no_witness() {
    let grammar = parse(r#"( S -> ["a" A]; A -> ["b"] )"#);
    let witness = |first, second| {
        let mut forest = Forest::new(&budget());
        let helper = forest.add(2, Body::Terminal(first))?;
        let inner = forest.add(1, Body::Terminal(second))?;
        let root = forest.add(0, Body::Pair(helper, inner))?;
        forest.witness(root, &grammar).map(|witness| witness.to_string())
    };
    assert_eq!(witness(0, 1).as_deref(), Ok(r#""a" "b""#));
    assert_eq!(witness(1, 1), Err(Stop::FalseWitness));
    assert_eq!(witness(0, 0), Err(Stop::FalseWitness));
}
