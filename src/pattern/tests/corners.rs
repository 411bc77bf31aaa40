//! The odd corners, with GNU grep's answers written out.

use regex_automata::meta::Regex;

use super::{options, printed, selected};
use crate::pattern::{Pattern, whole_word_hir};
use crate::skip::skip;

/// Flags, pattern, one line, and if that is selected what `-o` prints from it, joined by `·`.
const CASES: &[(&str, &str, &str, Option<&str>)] = &[
    // Operators with nothing to repeat.
    ("G", "*a", "a *a", Some("*a")),
    ("G", r"\(*a\)", "a", None),
    ("G", r"b\|*a", "*a", Some("*a")),
    ("G", "^*a", "*a", Some("*a")),
    ("G", r"\{1\}a", "{1}a", Some("{1}a")),
    ("G", r"\+a", "a+a", Some("+a")),
    ("E", "*a", "*a", Some("a")),
    ("E", "^*a", "ba", Some("")),
    ("E", "{1}a", "{1}a", Some("1}a")),
    ("E", "a$*", "ab", Some("")),
    // Repetitions and braces.
    ("G", "a**", "aaa", Some("aaa")),
    ("G", r"a\{2\}\{2\}", "aaaaa", Some("aaaa")),
    ("G", r"a\{,2\}b", "aaab", Some("aab")),
    ("G", r"a\+b\?", "aab a+b?", Some("aab·a")),
    ("G", "a{2}", "aa a{2}", Some("a{2}")),
    ("E", "a{,}b", "aab", Some("aab")),
    ("E", "a{1", "a{1", Some("a{1")),
    ("E", "a{x}", "a{x}", Some("a{x}")),
    ("E", r"a\{2}", "aa a{2}", Some("a{2}")),
    ("E", "a+?", "aa", Some("aa")),
    ("E", "a{0}b", "ab", Some("b")),
    // Parentheses, alternatives and anchors.
    ("E", "a)", "a a)", Some("a)")),
    ("E", "()", "", Some("")),
    ("E", "a|", "b", Some("")),
    ("E", "a(|b)c", "ac abc", Some("ac·abc")),
    ("G", "a^b$c", "a^b$c", Some("a^b$c")),
    ("E", "a^b", "a^b", None),
    ("G", "^^a$$", "^a$", Some("^a$")),
    ("G", r"\(^a\)\|b$\|c", "abab", Some("a·b")),
    ("E", "$^", "", Some("")),
    ("G", r"\`a\|b\'", "aabb", Some("a·b")),
    ("G", "^a", "aaa", Some("a")),
    // Brackets.
    ("G", "[]a]", "b]", Some("]")),
    ("G", "[^]a]", "]ab", Some("b")),
    ("G", r"[\w]", r"a\w", Some(r"\·w")),
    ("G", "[a-]", "b-", Some("-")),
    ("G", "[--/]", ",-./0", Some("-·.·/")),
    ("G", "[[.-.][=a=]]", "ab-", Some("a·-")),
    ("G", "[[.a.]-c]", "bd", Some("b")),
    ("G", "[[:upper:][:digit:]]", "aB1", Some("B·1")),
    ("G", "[::]", ":", Some(":")),
    ("G", "[[a]", "[", Some("[")),
    ("Gi", "[[:upper:]]", "a1", Some("a")),
    ("Gi", "[^a]", "Aa", None),
    ("Gi", "[A-z]", "_", Some("")),
    // The longest match, and back-references.
    ("E", "a|ab|abc", "abcab", Some("abc·ab")),
    ("E", "(a|ab)(c|bcd)?", "abcd", Some("abcd")),
    ("E", "a*", "baab", Some("aa")),
    ("G", r"\(a*\)b\1", "aaba", Some("aba")),
    ("E", r"(a|ab)\1*", "ababab", Some("ababab")),
    ("E", r"(a)?b\1", "b", None),
    ("E", r"(^a)\1", "aa", Some("aa")),
    ("Eiu", r"(é)\1", "éÉ", Some("éÉ")),
    ("E", "(a)\\1\n(b)\\1", "ab bb", Some("bb")),
    // Words and whole lines.
    ("G", r"\<a\w*\>", "ba ab_1 a", Some("ab_1·a")),
    ("G", r"\Ba\b", "a ba", Some("a")),
    ("G", r"\s\S\W", "a b.", Some(" b.")),
    ("Gw", "a", "ab a_ a", Some("a")),
    ("Gw", "-a", "b-a", None),
    ("Gw", "", "a b", None),
    ("Gw", "", "a  b", Some("")),
    ("Ew", "a|a-b", "a-bc", Some("a")),
    ("Ew", "foo|foo-ba", "foo foo-bar", Some("foo")),
    ("Ew", "-*", "-a", Some("")),
    ("Ew", "-*|[[=e=]]", "-a", None),
    ("Ewu", "-*", "-a", None),
    ("Fw", "a\n-", "a- b", Some("a·-")),
    ("Gwu", "a", "éa a\u{301}", Some("a")),
    ("Gw", "a", "éa", Some("a")),
    ("Ex", "a|ab", "ab", Some("ab")),
    ("Fx", "a\n", "", Some("")),
    ("F", "a.*\n[", "ab a.*[", Some("a.*·[")),
    // Locales.
    ("G", "^.$", "é", None),
    ("Gu", "^.$", "é", Some("é")),
    ("Gu", "é*", "éé", Some("éé")),
    ("Gi", "é", "É", None),
    ("Giu", "s", "ſ", Some("ſ")),
    ("Giu", "i", "ıİ", Some("ı")),
    ("Giu", "k", "\u{212a}", None),
    ("Giu", "ß", "ẞ SS", None),
    ("Giu", "σ", "Σς", Some("Σ·ς")),
    ("Gu", "[[:alpha:]]", "٣1中", Some("٣·中")),
    ("Gu", "[[:digit:]]", "٣", None),
    ("Gu", r"\s", "\u{a0}\u{2003}", Some("\u{2003}")),
    ("Gu", "[[:punct:]]", "€\u{a0}", Some("€·\u{a0}")),
    ("Giu", "[а-я]", "Жz", Some("Ж")),
    // -z and --crlf.
    ("Gz", "a.b", "a\nb", Some("a\nb")),
    ("Gz", "^b", "a\nb", None),
    ("G", "a$", "a\r", None),
    ("Gr", "a$", "a\r", Some("a")),
    ("Gr", "a$", "a\rb", None),
    ("Gr", "a.", "a\r", None),
    ("Gr", "a.*", "a\r\r", Some("a\r")),
    ("Fxr", "a", "a\r", Some("a")),
    ("Gr", "^$", "\r", Some("")),
    // Perl.
    ("P", "a|ab", "ab", Some("a")),
    ("P", "<.+?>", "<a><b>", Some("<a>·<b>")),
    ("P", "a++a", "aaa", None),
    ("P", r"k=\K\w+", "k=1 k=22", Some("1·22")),
    ("P", r"(?<=a|bc)\d(?!\d)", "a1 bc2 c3 a45", Some("1·2")),
    ("P", "^(?=.*b)(?=.*a)", "ab", Some("")),
    ("P", r"\Qa.\E+", "a.. ab", Some("a..")),
    ("P", "a(?i)b|c", "aB C Ab", Some("aB·C")),
    ("P", "(?x) a b # c", "ab", Some("ab")),
    ("P", r"(?<q>['/]).*?\k<q>", "'a/b' /", Some("'a/b'")),
    ("P", r"(?|(a)|(b))\g{-1}", "ab bb", Some("bb")),
    ("P", r"(a)(?i)\1", "aA", Some("aA")),
    ("P", r"\((?:[^()]|(?R))*\)", "((a)(b)) ((c)", Some("((a)(b))·(c)")),
    ("P", r"^((.)(?1)\2|.?)$", "abcba", Some("abcba")),
    ("P", r"(?(DEFINE)(?<n>\d+))(?&n)-(?&n)", "1-23", Some("1-23")),
    ("P", "(<)?a(?(1)>|;)", "<a> a; a>", Some("<a>·a;")),
    ("P", r"'.*?'(*SKIP)(*F)|\w+", "a 'b' c", Some("a·c")),
    ("P", r"\Ga", "aaba", Some("a·a")),
    ("P", "a{,2}", "aa a{,2}", Some("a{,2}")),
    ("P", r"[\x41-\103\t]\cA", "B\x01", Some("B\x01")),
    ("Pu", r"\w|\d", "é٣", None),
    ("Pu", r"\W", "é", Some("é")),
    ("Pu", r"\B", "aéa", None),
    ("Pu", r"\p{Greek}\P{L}", "a1 α1", Some("α1")),
    ("Piu", "k", "\u{212a}", Some("\u{212a}")),
    ("Pz", "a$", "a\n", None),
    ("Pu", r"(*UCP)\w", "é-", Some("é")),
    ("Pwu", r"(*UCP)a", "éa", None),
    ("Pu", r"^\X$", "e\u{301}", Some("e\u{301}")),
    ("P", "a+(*PRUNE)b|ac", "ac", None),
    ("P", "foo(?:bar(*SKIP)(*F))?", "foobar", None),
    ("P", "(?:(*COMMIT)b)*a", "ca", None),
    ("P", "a(*ACCEPT)b", "ac", Some("a")),
    ("P", "(?:(?1)|xz)(?(DEFINE)(x(*SKIP)y))", "xz", Some("xz")),
    ("P", r"(?J)(?:(?<n>a)|(?<n>b))\k<n>", "ab bb", Some("bb")),
    ("P", r"(?<r>a(?(R)b|(?&r)))", "aab", Some("aab")),
    ("P", r"(a)b(?<=\1b)", "ab", Some("ab")),
    ("P", "a(?C1)b", "ab", Some("ab")),
    ("Pu", r"\C\C$", "é", Some("é")),
    ("Pu", r"\p{Alphabetic}", "1é", Some("é")),
    ("Pw", r"\Qa.", "a. a.b", Some("a.")),
    ("Pw", "(?x)a # c", "ab a", Some("a")),
    // What later versions of PCRE2 read differently.
    ("P", "(*UCP)a{ 2}(?!b)", "aa a{ 2}", Some("a{ 2}")),
    ("P", r"a\x(?!b)", "a\0", Some("a\0")),
    ("Piwu", r"\p{Lu}x", "ax BX", Some("BX")),
    ("Piu", r"(*UCP)\p{Lu}\Qa", "aaBa", Some("Ba")),
    ("Piu", r"[]x\p{Lu}\p{Emoji}]", "a]X", Some("]·X")),
    ("Piu", r"(?:\p{Lu}{1,40} ?){1,40}(?=b)", "aAb", Some("A")),
    ("P", "(?C1)[[:<:]]?[[:a]{,2}", "aa a{,2}", Some("a{,2}")),
    ("P", r"[\d\E-H]+", "G1-H", Some("1-H")),
    ("Piu", r"\p{Lu}(?!x)", "aB", Some("B")),
    ("Piu", r"[^x\p{Ll}](?!y)", "aXB", Some("B")),
    // grep refuses the long names of categories.
    ("Pu", r"\p{Letter}+", "1aé2", Some("aé")),
    ("Piu", r"\p{Uppercase_Letter}(?!x)", "aB", Some("B")),
    ("Piu", r"[x\p{Lowercase Letter}](?!y)", "aXB", Some("a·X")),
    ("Pu", r"\p{^Decimal_Number}\P{Cased_Letter}(?!y)", "1a2", Some("a2")),
    // And these properties.
    ("Pu", r"\p{gc=L}+(?!x)", "1aé2", Some("aé")),
    ("P", r"\p{isN}\P{^gc=Ll}(?!x)", "a1b2", Some("1b")),
    ("Piu", r"\p{gc=Lu}(?!x)", "aB", Some("B")),
    ("Piu", r"[^x\p{General_Category:Ll}]+(?!y)", "aXB", Some("B")),
    ("Pu", r"\P{Assigned}(?!x)", "a\u{378}", Some("\u{378}")),
    ("Pu", r"\p{wb=Numeric}\P{Age=V1_1}(?!x)", "1a2€", Some("2€")),
    ("P", r"[\p{gcb=LV}]|b(?!x)", "ab", Some("b")),
    ("Pz", "(?m)^b$", "a\nb\nc", Some("b")),
    ("Pz", "a.b", "a\nb", None),
];

fn outcome(flags: &str, pattern: &[u8], line: &[u8]) -> Option<Vec<u8>> {
    let pattern = Pattern::new(&[pattern], &options(flags)).unwrap();
    let text = [line, &[pattern.options().terminator()]].concat();
    let lines = selected(&pattern, &text).unwrap();
    let spans = printed(&pattern, &text, &lines).unwrap();
    let parts = Vec::from_iter(spans.into_iter().map(|span| &text[span]));
    (!lines.is_empty()).then(|| parts.join("·".as_bytes()))
}

#[test]
fn corners() {
    check(CASES);
}

fn check(cases: &[(&str, &str, &str, Option<&str>)]) {
    for &(flags, pattern, line, expected) in cases {
        let found = outcome(flags, pattern.as_bytes(), line.as_bytes());
        let found = found.map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(found.as_deref(), expected, "-{flags} {pattern:?} on {line:?}");
    }
}

#[test]
fn ranges_and_case_follow_the_locale() {
    if !["Gue", "Gut"].into_iter().all(|flags| options(flags).utf8) {
        return skip("the locales en_US.UTF-8 and tr_TR.UTF-8 are not installed");
    }
    let long_list = (0..100).map(|number| format!("id{number}")).collect::<Vec<_>>().join("\n");
    check(&[
        ("Gue", "[a-z]", "Aéžß", Some("é·ß")),
        ("Gue", "[^a-z]", "é", None),
        ("Gue", "[a-Z]", "aZ", Some("a·Z")),
        ("Giue", "[a-z]", "É", Some("É")),
        ("Gue", "[[=e=]]", "aeÉ", Some("e·É")),
        ("Gue", "[0-9]", "²", None),
        ("Gue", "[0-9]", "1²", Some("1·²")),
        ("Gue", "[^0-9]", "²", None),
        // GNU grep refuses this one.
        ("Gue", "[A-z]", "_", Some("_")),
        ("Giut", "i", "iIıİ", Some("i·İ")),
        ("Fiut", "I", "iIıİ", Some("I·ı")),
        ("Fiut", &long_list, "ID1 İD2 id3", Some("İD2·id3")),
    ]);
}

#[test]
fn encoding_errors_are_no_characters_but_match_themselves() {
    for pattern in [&b"."[..], b"[^a]", br"\W", b"[\xff]"] {
        assert_eq!(outcome("Gu", pattern, b"\xff"), None, "{}", pattern.escape_ascii());
    }
    assert_eq!(outcome("Gu", b"\xff", b"a\xff"), Some(b"\xff".into()));
    assert_eq!(outcome("Gwu", b"a", b"\xffa\xff"), Some(b"a".into()));
    assert_eq!(outcome("Gu", br"\<a", b"\xffa"), None);
    assert_eq!(outcome("G", b".", b"\xff"), Some(b"\xff".into()));
}

#[test]
fn no_patterns_match_nothing() {
    for flags in ["G", "Ew", "Fx", "P"] {
        let pattern = Pattern::new(&[""; 0], &options(flags)).unwrap();
        assert!(selected(&pattern, b"\na\n").unwrap().is_empty());
    }
}

#[test]
fn the_last_line_may_lack_its_terminator() {
    let text = "ab\n".repeat(100_000) + "ab";
    let pattern = Pattern::new(&["[^ -a]$"], &options("G")).unwrap();
    assert_eq!(pattern.matcher().count_lines(text.as_bytes()).unwrap(), 100_001);
}

#[test]
fn invalid_patterns_are_refused_with_their_cause() {
    let cases = [
        ("G", r"a\", "Trailing backslash"),
        ("G", r"\(a", "Unmatched ( or"),
        ("G", r"a\)", "Unmatched ) or"),
        ("G", r"a\{1", r"Unmatched \{"),
        ("G", r"a\{x\}", "Invalid content"),
        ("E", "a{2,1}", "Invalid content"),
        ("E", "a{}", "Invalid content"),
        ("E", "a{1,2,3}", "Invalid content"),
        ("E", "(*)", "Unmatched ( or"),
        ("E", r"(a)|\1", "Invalid back reference"),
        ("E", r"(a\1)", "Invalid back reference"),
        ("E", "(a)\n\\1", "Invalid back reference in pattern 2"),
        ("G", "[]", "Unmatched ["),
        ("G", "[b-a]", "Invalid range end"),
        ("G", "[a-c-e]", "Invalid range end"),
        ("G", "[[:alpha:]-z]", "Invalid range end"),
        ("Gi", "[Z-a]", "Invalid range end"),
        ("G", "[[:word:]]", "Invalid character class name"),
        ("G", "[[.ab.]]", "Invalid collation character"),
        ("G", "[:space:]", "character class syntax is [[:space:]]"),
        ("P", "a\nb", "the -P option only supports a single pattern"),
        ("P", "a**", "quantifier does not follow"),
        ("P", "a)", "unmatched closing"),
        ("P", r"\2(a)", "reference to non-existent"),
        ("P", r"[\d-z]", "invalid range"),
        ("P", r"\y", "unrecognized character"),
        ("P", "a(*COMIT)", "(*VERB) not recognized"),
        ("Pw", "a{b(", "missing closing parenthesis\n  a{b(\n      ^"),
    ];
    for (flags, pattern, cause) in cases {
        let message = Pattern::new(&[pattern], &options(flags)).unwrap_err().to_string();
        assert!(message.starts_with(cause), "-{flags} {pattern}: {message}");
    }
}

#[test]
fn a_message_points_at_the_fault_and_escapes_controls() {
    let message =
        |patterns: &[&[u8]]| Pattern::new(patterns, &options("E")).unwrap_err().to_string();
    assert_eq!(
        message(&[b"ok", b"\x1b\xff(a"]),
        "Unmatched ( or \\( in pattern 2\n  \\u{1b}\\xff(a\n            ^"
    );
    let long = format!("{0}[b-a]{0}", "x".repeat(500));
    let excerpt = format!("...{}[b-a]{}...", "x".repeat(39), "x".repeat(36));
    assert_eq!(
        message(&[long.as_bytes()]),
        format!("Invalid range end\n  {excerpt}\n  {:>44}", "^")
    );
}

#[test]
fn warns_of_operators_at_the_start_of_an_extended_expression() {
    let warnings =
        |flags, pattern| Pattern::new(&[pattern], &options(flags)).unwrap().warnings().to_vec();
    let expected = ["*", "+", "{...}"].map(|name| format!("{name} at start of expression"));
    assert_eq!(warnings("E", "*a|^+b({1}c)"), expected);
    assert_eq!(warnings("G", r"*a\-"), [""; 0]);
}

#[test]
fn filters_are_exact_for_regular_patterns_and_tight_for_others() {
    let filter = |flags, pattern| {
        Pattern::new(&[pattern], &options(flags)).unwrap().filter().cloned().unwrap()
    };
    for (flags, pattern) in [("Ewiu", "a|b+"), ("Gr", "a.*b$"), ("P", r"(?<=a)\d+?\Kb(?=c)")] {
        assert!(filter(flags, pattern).exact, "{pattern}");
    }
    let doubled = filter("E", r"a([0-9]+)-\1b");
    assert!(!doubled.exact);
    for (pattern, is_useful) in [("^((?!a).)*$", false), ("^(?!.*a)", false), ("^(?!a)$", true)] {
        let pattern = Pattern::new(&[pattern], &options("Pu")).unwrap();
        assert_eq!(pattern.filter().is_some(), is_useful, "{pattern:?}");
    }
    assert_eq!(doubled.hir, filter("E", "a[0-9]+-[0-9]+b").hir);
    assert_eq!(filter("E", ".{0,200}a+b[0-9]{2,}c*").hir, filter("E", "ab[0-9]{2}").hir);
}

#[test]
fn a_whole_word_may_hold_newlines_but_no_back_reference() {
    let regex = Regex::builder().build_from_hir(&whole_word_hir(b"^a\n.$", true).unwrap()).unwrap();
    assert!(regex.is_match("a\n\n") && !regex.is_match("a") && !regex.is_match("a\nb\n"));
    assert!(whole_word_hir(br"(a)\1", false).is_err());
}
