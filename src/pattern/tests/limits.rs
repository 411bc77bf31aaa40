//! Patterns and lines at the stated limits, and past them.

use std::cmp::Reverse;

use super::generate::Case;
use super::{options, printed};
use crate::pattern::matcher::Regex;
use crate::pattern::syntax::{parse_list, plain_strings};
use crate::pattern::tree::Node;
use crate::pattern::words::WordRule;
use crate::pattern::{Compiled, Pattern, PatternOptions, split_lines};

fn compile(flags: &str, pattern: &str) -> Pattern {
    Pattern::new(&[pattern], &options(flags)).unwrap()
}

fn nested(open: &str, inside: &str, close: &str, depth: usize) -> String {
    open.repeat(depth) + inside + &close.repeat(depth)
}

fn distinct_classes(class: fn(char) -> String, count: usize) -> String {
    ('一'..).take(count).map(class).collect()
}

#[test]
fn patterns_past_a_limit_are_refused() {
    let cases = [
        ("E", "a{32768}".to_owned(), "too big"),
        ("E", "(a{1000}){1000}".to_owned(), "too big"),
        ("E", "(){32767}{32767}{32767}".to_owned(), "too big"),
        ("P", "((a{999}){999}){999}".to_owned(), "too large"),
        ("Eu", r"\w".repeat(500_001), "too big"),
        ("Eu", distinct_classes(|c| format!("[[:alpha:]{c}]"), 20_000), "too big"),
        ("Eiu", distinct_classes(|c| format!("[{c}-\u{10ffff}]"), 100), "too big"),
        ("P", r"\p{Ogham}".repeat(100_000), "too large"),
        ("E", nested("(", "a", ")", 251), "too deeply"),
        ("G", r"\(".repeat(100_000), "too deeply"),
        ("E", nested("", "a", "+?", 100_000), "too deeply"),
        ("P", nested("(?=", "a", ")", 100_000), "too deeply"),
    ];
    for (flags, pattern, cause) in cases {
        let message = Pattern::new(&[pattern], &options(flags)).unwrap_err().to_string();
        assert!(message.contains(cause) && message.len() < 1000, "{message}");
    }
}

#[test]
fn the_deepest_patterns_fit_a_worker_stack() {
    let search = || {
        for (flags, pattern) in [
            ("E", nested("(x|y?", "a", ")", 249)),
            ("E", nested("(x|y?", "a", ")+", 124) + r"\1?"),
            ("P", nested("(x|y?", "a", ")++", 250)),
            ("P", nested("(?=x|y?", "a", ")", 250) + "a"),
        ] {
            let pattern = compile(flags, &pattern);
            let (mut matcher, mut spans) = (pattern.matcher(), Vec::new());
            matcher.spans(b"ba", &mut spans).unwrap();
            assert_eq!(spans, [1..2; 1]);
            assert_eq!(matcher.count_lines(b"b\na\n").unwrap(), 1);
            assert!(pattern.filter().is_some());
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(search).unwrap().join().unwrap();
}

#[test]
fn ten_thousand_patterns_work_as_strings_and_as_expressions() {
    let list = Vec::from_iter((0..10_000).map(|number| format!("id.{}", number * 7))).join("\n");
    let text = b"id.69993\nID.14 x\nid.8\nid-7\nid.141\n";
    for (flags, expected) in [("F", 2), ("Fi", 3), ("Fiwu", 2), ("Fx", 1), ("G", 3), ("Eiw", 3)] {
        assert_eq!(compile(flags, &list).matcher().count_lines(text).unwrap(), expected, "{flags}");
    }
}

/// Plain backtracking would take years over these, and a quadratic search many minutes.
#[test]
fn regular_patterns_stay_linear_on_long_lines() {
    let line = "é".to_owned() + &"a".repeat(100_000);
    let mut spans = Vec::new();
    for (flags, pattern, count) in
        [("E", "a|a.*b", 100_000), ("Eu", r"(a*)*\<b", 0), ("P", "(a|aa)+b", 0)]
    {
        let pattern = compile(flags, pattern);
        assert_eq!(pattern.matcher().is_match(line.as_bytes()).unwrap(), count > 0);
        pattern.matcher().spans(line.as_bytes(), &mut spans).unwrap();
        assert_eq!(spans.len(), count);
    }
}

#[test]
fn regular_perl_patterns_work_where_pcre2_gives_up() {
    let words = Vec::from_iter((0..20_000).map(|number| format!("w{number}"))).join("|");
    let costly = "a".repeat(60) + "c";
    for (flags, pattern, line, expected) in [
        ("P", &words[..], "xw123", 1..3),
        ("Pw", &words, "w123", 0..4),
        ("P", "(a|aa)+[bd]|ac", &costly, 59..61),
        ("P", "(?:a|aa)+[bd]|a*a|a*c", &costly, 0..60),
    ] {
        let mut spans = Vec::new();
        compile(flags, pattern).matcher().spans(line.as_bytes(), &mut spans).unwrap();
        assert_eq!(spans[0], expected, "{flags} {line}");
    }
}

/// A branch that can never match makes a pattern huge, which changes how it is compiled.
#[test]
fn a_huge_pattern_matches_as_its_small_part_does() {
    let ballast = Node::Concat(vec![Node::Literal(vec![1; 1024]); 400]).repeat(0, Some(0));
    let ballast = Node::Concat(vec![Node::FAIL, ballast]);
    for case in (0..400).map(Case::new).filter(|case| !case.flags.contains('P')) {
        let options = options(&case.flags);
        let Ok(small) = Pattern::new(&[&case.pattern], &options) else { continue };
        let Compiled::Regex(_) = small.compiled else { continue };
        let mut parsed = parse_list(split_lines(&case.pattern), &options).unwrap();
        for tree in [&mut parsed.tree].into_iter().chain(&mut parsed.tree_for_spans) {
            *tree = Node::Alternation(vec![tree.clone(), ballast.clone()]);
            assert!(tree.is_huge());
        }
        let strings = plain_strings(split_lines(&case.pattern), options.syntax).unwrap();
        let regex = Regex::new(parsed, options, WordRule::new(strings.as_ref(), &options));
        let compiled = Compiled::Regex(regex.into());
        let huge = Pattern {
            options,
            warnings: Vec::new(),
            compiled,
            strings: None,
            filter: Default::default(),
        };
        let [expected, found] = [small, huge].map(|pattern| {
            let lines = pattern.matcher().matching_lines(&case.text).collect::<Result<Vec<_>, _>>();
            let lines = lines.unwrap();
            (printed(&pattern, &case.text, &lines).unwrap(), lines)
        });
        assert_eq!(found, expected, "-{} {}", case.flags, case.pattern.escape_ascii());
    }
}

#[test]
fn a_hashed_list_finds_what_a_plain_search_finds() {
    let mut rng = fastrand::Rng::with_seed(1);
    for shortest in [1, 3, 8, 13] {
        let mut word =
            |len| String::from_iter((0..len).map(|_| rng.choice(['a', 'b', 'c', ' ']).unwrap()));
        let mut list = Vec::from_iter((0..4_000).map(|index| word(14 + index % 30)));
        list.push("d".repeat(shortest));
        let lines = Vec::from_iter((0..300).map(|index| {
            let listed = &list[list.len() - 1 - index % 100];
            word(index % 7) + &listed[usize::from(index % 3 == 0)..] + &word(index % 4)
        }));
        let [anywhere, whole] = ["F", "Fx"].map(|flags| compile(flags, &list.join("\n")));
        for line in &lines {
            let start_and_len = |string: &String| Some((line.find(string)?, Reverse(string.len())));
            let first = list.iter().filter_map(start_and_len).min();
            let mut spans = Vec::new();
            anywhere.matcher().spans(line.as_bytes(), &mut spans).unwrap();
            assert_eq!(spans.first().map(|span| (span.start, Reverse(span.len()))), first);
            assert_eq!(anywhere.matcher().is_match(line.as_bytes()).unwrap(), first.is_some());
            assert_eq!(whole.matcher().is_match(line.as_bytes()).unwrap(), list.contains(line));
        }
    }
}

/// Hashing alone would take many minutes.
#[test]
fn strings_whose_start_the_text_repeats_are_found_in_linear_time() {
    let list = Vec::from_iter((1..1500).map(|len| "a".repeat(len) + "b")).join("\n");
    let (line, mut spans) = ("ab".to_owned() + &"a".repeat(300_000) + "b", Vec::new());
    compile("F", &list).matcher().spans(line.as_bytes(), &mut spans).unwrap();
    assert_eq!(spans, [0..2, line.len() - 1500..line.len()]);
}

#[test]
fn nested_stars_before_a_back_reference_get_an_answer() {
    let line = "a".repeat(60) + "b" + &"a".repeat(61);
    assert!(!compile("E", r"^(a*)*b\1$").matcher().is_match(line.as_bytes()).unwrap());
}

#[test]
fn runaway_backtracking_ends_in_an_error_after_the_earlier_lines() {
    let pattern = compile("P", "a|b(?<r>(?&r))");
    let found = Vec::from_iter(pattern.matcher().matching_lines(b"a\nb\na\n"));
    assert!(matches!(&found[..], [Ok(line), Err(_)] if *line == (0..1)), "{found:?}");

    let line = "a".repeat(400_001) + "cab";
    let error = compile("E", r"(a+)\1c\1b").matcher().is_match(line.as_bytes()).unwrap_err();
    assert!(error.to_string().starts_with("exceeded the backtracking limit"), "{error}");
}

#[test]
fn a_gap_keeps_both_its_bounds() {
    for flags in ["E", "Eu", "P"] {
        let pattern = compile(flags, "a.{2,9}b");
        let matches = |gap: &usize| {
            let line = format!("ca{}bc", "x".repeat(*gap));
            pattern.matcher().is_match(line.as_bytes()).unwrap()
        };
        assert_eq!(Vec::from_iter((0..12).filter(matches)), Vec::from_iter(2..=9), "{flags}");
    }
}

#[test]
fn an_automaton_with_too_many_states_still_answers() {
    let mut rng = fastrand::Rng::with_seed(1);
    let lines =
        Vec::from_iter((0..8_000).map(|_| Vec::from_iter((0..60).map(|_| rng.u8(b'a'..=b'b')))));
    let expected = lines.iter().filter(|line| line[60 - 31] == b'a').count();
    let count = compile("E", "a[ab]{30}$").matcher().count_lines(&lines.join(&b'\n')).unwrap();
    assert_eq!(count, expected as u64);
}

#[test]
fn lines_longer_than_a_sweep_are_counted_as_they_match_alone() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut lines = Vec::new();
    for _ in 0..40 {
        let mut line = Vec::new();
        for _ in 0..rng.usize(..5) {
            let (byte, longest) = (rng.choice(*b"ab1 \r").unwrap(), 1 << rng.usize(..17));
            line.resize(line.len() + rng.usize(..longest), byte);
        }
        lines.push(line);
    }
    let text = [lines.join(&b'\n'), vec![b'\n']].concat();
    for (source, crlf) in ["^.{200,}$", "^[a-z]*[0-9 ]*$", "[a-z].*[0-9]$", "[0-9][a-z]"]
        .into_iter()
        .flat_map(|source| [(source, false), (source, true)])
    {
        let options = PatternOptions { crlf, ..options("E") };
        let pattern = Pattern::new(&[source], &options).unwrap();
        let mut matcher = pattern.matcher();
        let expected = lines.iter().filter(|line| matcher.is_match(line).unwrap()).count() as u64;
        assert_eq!(matcher.count_lines(&text).unwrap(), expected, "{source}, crlf {crlf}");
    }
}
