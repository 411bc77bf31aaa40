use regex_automata::meta;

use super::*;
use crate::cfl::automaton::Description;
use crate::cfl::budget::Stop;
use crate::cfl::grammar::{Alphabet, Normal};
use crate::cfl::regular::within::{METHODS, Method};
use crate::cfl::regular::{Regex, find_outside, find_unmatched, intersect};

pub(super) fn random_regex(rng: &mut Rng, depth: usize) -> String {
    if depth == 0 {
        return rng.choice(["a", "b", "a*", "[ab]", ".*", "()", "ab", "[^a]"]).unwrap().to_owned();
    }
    let [first, second] = [0, 1].map(|_| {
        let depth = rng.usize(..depth);
        random_regex(rng, depth)
    });
    match rng.u8(..6) {
        0 | 1 => first + &second,
        2 | 3 => format!("({first}|{second})"),
        _ => format!("({first}){}", rng.choice(["*", "+", "?", "{2}"]).unwrap()),
    }
}

pub(super) fn compile(source: &str) -> Regex {
    Regex::new(source.as_bytes(), false, &budget()).unwrap()
}

/// Whether the joined terminals match, by another engine.
fn oracle(source: &str) -> impl Fn(&Word) -> bool + use<> {
    let regex = meta::Regex::new(&format!("^(?s:{source})$")).unwrap();
    move |word| regex.is_match(&word.concat())
}

fn within(source: &str, regex: &str) -> Option<Witness> {
    let (grammar, budget) = (parse(source), budget());
    let regex = Regex::new(regex.as_bytes(), false, &budget).unwrap();
    find_unmatched(&Normal::new(&grammar, &budget).unwrap(), &regex, &budget).unwrap()
}

const PIECES: [&str; 6] = ["a", "b", "ab", "_", "_", "_"];

#[test]
fn each_method_of_within_agrees_with_enumeration() {
    let (mut tally, budget) = (Tally::default(), budget());
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (grammar, source) = (parse(&random_grammar(rng, &PIECES)), random_regex(rng, 3));
        let (normal, words) = (Normal::new(&grammar, &budget).unwrap(), enumerate(&grammar, 4));
        let (regex, matches) = (compile(&source), oracle(&source));
        let answers = METHODS.map(|method: Method| method.run(&normal, &regex, &budget).unwrap());
        answers.iter().for_each(|answer| tally.check(&grammar, &words, answer.as_ref(), &matches));
        let lengths = answers.map(|answer| answer.map(|witness| witness.length() as usize));
        let shortest = words.iter().filter(|word| !matches(word)).map(Vec::len).min();
        assert_eq!(lengths[0].filter(|&length| length <= 4), shortest, "{grammar} {source}");
        assert_eq!((lengths[1], lengths[2].is_some()), (lengths[0], lengths[0].is_some()));
    }
    tally.assert_mixed();
}

#[test]
fn intersections_are_right_and_reduced() {
    let (mut tally, budget) = (Tally::default(), budget());
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (grammar, source) = (parse(&random_grammar(rng, &PIECES)), random_regex(rng, 3));
        let normal = Normal::new(&grammar, &budget).unwrap();
        let result = intersect(&normal, &compile(&source), &budget).unwrap();
        tally.count(result.is_some());
        let printed = parse(&result.clone().unwrap_or_else(Grammar::without_words).to_string());
        let expected: BTreeSet<_> =
            enumerate(&grammar, 4).into_iter().filter(oracle(&source)).collect();
        assert_eq!(enumerate(&printed, 4), expected, "{grammar} {source}");
        let useful = Normal::new(&printed, &budget).unwrap();
        for (left, rights) in (0..).zip(&printed.alternatives).filter(|_| result.is_some()) {
            assert_eq!(useful.bodies(left).count(), rights.len(), "{printed}");
        }
    }
    tally.assert_mixed();
}

#[test]
fn a_triple_never_takes_the_start_symbols_name() {
    let (grammar, budget) = (parse(r#"( A_0_0 -> ["a" A]; A -> ["a"] )"#), budget());
    let normal = Normal::new(&grammar, &budget).unwrap();
    let result = intersect(&normal, &compile("a*"), &budget).unwrap().unwrap();
    assert_eq!(enumerate(&parse(&result.to_string()), 4), [word("a a")].into());
}

#[test]
fn subset_agrees_with_enumeration() {
    let (mut tally, words) = (Tally::default(), all_words(&["a", "b", "c"], 4));
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let (inner, outer) = (random_regex(rng, 2), random_regex(rng, 3));
        let (in_inner, in_outer) = (oracle(&inner), oracle(&outer));
        let escapes = |word: &Word| in_inner(word) && !in_outer(word);
        let witness = find_outside(&compile(&inner), &compile(&outer)).unwrap();
        let witness = witness.as_ref().map(spelled);
        assert!(witness.iter().all(escapes), "{inner} {outer}");
        let shortest = words.iter().find(|word| escapes(word)).map(Vec::len);
        assert_eq!(witness.as_ref().map(Vec::len).filter(|&length| length <= 4), shortest);
        tally.count(witness.is_none());
    }
    tally.assert_mixed();
}

#[test]
fn an_expression_whose_dfa_is_huge_is_no_obstacle() {
    let late_a = "[ab]*a[ab]{40}";
    assert!(find_outside(&compile(late_a), &compile(late_a)).unwrap().is_none());
    let any_word = r#"( S -> ["a", "b", S S] )"#;
    assert!(within(any_word, &format!("{late_a}|[ab]+")).is_none());
}

#[test]
fn a_word_boundary_is_decided_unless_it_is_beside_a_wide_character() {
    let outside = |inner: &str, outer: &str| {
        let [inner, outer] =
            [inner, outer].map(|it| Regex::new(it.as_bytes(), true, &budget()).unwrap());
        find_outside(&inner, &outer).map(|witness| witness.map(|witness| witness.to_string()))
    };
    assert_eq!(outside("a b", r"a\b.*"), Ok(None));
    assert_eq!(outside("ab", r"a\b.*"), Ok(Some(r#""a" "b""#.to_owned())));
    assert_eq!(outside("é", "a"), Ok(Some(r#""é""#.to_owned())));
    assert_eq!(outside("aé", r"a\b.*"), Err(Stop::WordBoundary));
    assert_eq!(outside(r"a\bé", "b"), Err(Stop::WordBoundary));
}

#[test]
fn a_witness_too_long_to_spell_is_given_as_a_grammar() {
    let source = format!("( S -> [A70]; {} )", doubling_rules("A", r#""a""#, 70));
    assert!(within(&source, "(aa)*").is_none());
    let witness = within(&source, "(aaa)*").unwrap();
    assert_eq!((witness.length(), witness.is_spelled_out()), (u64::MAX, false));
    // 2^70 leaves 1 when divided by 3.
    assert!(within(&witness.to_string(), "a(aaa)*").is_none());
}

#[test]
fn exponentially_many_empty_words_take_no_time_to_spell() {
    let source = format!(r#"( S -> [E70 "a" E70]; {} )"#, doubling_rules("E", "", 70));
    assert_eq!(within(&source, "b").unwrap().to_string(), r#""a""#);
}

#[test]
fn a_long_count_is_decided_by_the_longest_words() {
    let rules = (0..99).map(|at| format!(r#"N{at} -> ["a" N{0}, N{0}];"#, at + 1));
    let grammar = parse(&format!(r#"( {} N99 -> ["a"] )"#, String::from_iter(rules)));
    let budget = budget();
    let normal = Normal::new(&grammar, &budget).unwrap();
    for (source, length) in [(".{0,100}", None), (".{0,99}", Some(100))] {
        let harshest = || METHODS[2].run(&normal, &compile(source), &budget);
        let witness = budget.attempt(100_000, harshest).unwrap().expect("few values are followed");
        assert_eq!(witness.map(|witness| witness.length()), length);
    }
}

#[test]
fn classes_cut_down_to_a_grammars_characters_give_the_same_answers() {
    for (terminals, source, holds) in [
        (r#""a" "é""#, r"\w{1,8}", true),
        (r#""a" "€""#, r"\w{1,8}", false),
        (r#""a" "€""#, r"\w\W", true),
        (r#""\xc3" "\xa9""#, r"\w", true),
        (r#""a""#, "[éè]|a", true),
        (r#""a""#, "[éè]", false),
    ] {
        let (grammar, budget) = (parse(&format!("( S -> [{terminals}] )")), budget());
        let regex =
            Regex::for_words_over(&grammar.alphabet, source.as_bytes(), true, &budget).unwrap();
        let witness = find_unmatched(&Normal::new(&grammar, &budget).unwrap(), &regex, &budget);
        assert_eq!(witness.unwrap().is_none(), holds, "{terminals} {source}");
    }
}

#[test]
fn an_automaton_reads_whole_terminals_or_their_bytes() {
    let (mut tally, budget) = (Tally::default(), budget());
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let (grammar, bytewise) = (parse(&random_grammar(rng, &PIECES)), rng.bool());
        let mut edge = |_| (rng.u8(..3), rng.choice(["a", "b", "ab", ""]).unwrap(), rng.u8(..3));
        let edges: Vec<_> = (0..7).map(&mut edge).chain([(2, "c", 1)]).collect();
        let moves = edges.iter().map(|(from, label, to)| format!("v{from} {label:?} -> v{to}\n"));
        let source = format!("start v0\nfinal v0 v1\n{}", moves.collect::<String>());
        let is_path = |word: &Word| {
            let joined = |parts: &[String]| {
                if bytewise {
                    parts.concat()
                } else {
                    parts.iter().map(|it| format!("{it},")).collect()
                }
            };
            let (text, mut reached, mut pending) = (joined(word), BTreeSet::new(), vec![(0, 0)]);
            while let Some((state, read)) = pending.pop() {
                for &(_, label, to) in edges.iter().filter(|it| it.0 == state) {
                    let label = joined(&super::word(label));
                    if text[read..].starts_with(&label) && reached.insert((to, read + label.len()))
                    {
                        pending.push((to, read + label.len()));
                    }
                }
            }
            text.is_empty() || (0..2).any(|state| reached.contains(&(state, text.len())))
        };
        let mut labels = Alphabet::new();
        let description = Description::parse(source.as_bytes(), &mut labels).unwrap();
        let regex = Regex::of_automaton(description, labels, bytewise, &budget).unwrap();
        let (normal, words) = (Normal::new(&grammar, &budget).unwrap(), enumerate(&grammar, 4));
        for method in METHODS {
            let answer = method.run(&normal, &regex, &budget).unwrap();
            tally.check(&grammar, &words, answer.as_ref(), is_path);
        }
        let paths =
            intersect(&normal, &regex, &budget).unwrap().unwrap_or_else(Grammar::without_words);
        let expected: BTreeSet<_> = words.into_iter().filter(is_path).collect();
        assert_eq!(enumerate(&parse(&paths.to_string()), 4), expected, "{grammar} {source}");
    }
    tally.assert_mixed();
}
