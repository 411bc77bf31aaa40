use std::collections::BTreeSet;
use std::time::Duration;

use fastrand::Rng;

use super::*;
use crate::cfl::Limits;
use crate::cfl::budget::Stop;
use crate::cfl::grammar::parse_all;
use crate::cfl::tests::{Tally, Word, all_words, budget, derives, enumerate, parse};
use crate::cfl::tests::{random_grammar, spelled, word};
use crate::cfl::triples::Triples;

const INFLATIONS: [Inflation; 5] = [
    Inflation::Auto,
    Inflation::Greedy(Class::Epsilon),
    Inflation::Greedy(Class::Star),
    Inflation::Aggregate(Class::Star),
    Inflation::Aggregate(Class::Epsilon),
];

const PIECES: [&str; 5] = ["a", "b", "_", "a _ b", "b _"];

/// A random grammar in which `a` is terminal 0 and `b` is terminal 1.
fn random_pair(rng: &mut Rng) -> Vec<Grammar> {
    let [first, second] = [0, 1].map(|_| random_grammar(rng, &PIECES));
    let source = format!(r#"( S -> ["a" "b"] ) {first} {second}"#);
    parse_all(source.as_bytes()).unwrap().split_off(1)
}

fn numbers(word: &Word) -> Vec<u32> {
    word.iter().map(|letter| u32::from(letter == "b")).collect()
}

fn language(automaton: &Automaton, longest: usize) -> BTreeSet<Word> {
    let words = all_words(&["a", "b"], longest).into_iter();
    words.filter(|word| automaton.accepts(numbers(word)).unwrap()).collect()
}

fn matching(regex: &str, longest: usize) -> BTreeSet<Word> {
    let regex = regex_automata::meta::Regex::new(&format!("^(?:{regex})$")).unwrap();
    all_words(&["a", "b"], longest)
        .into_iter()
        .filter(|word| regex.is_match(&word.concat()))
        .collect()
}

fn triggers(grammar: &Grammar) -> Triggers {
    Triggers::new(&Normal::new(grammar, &budget()).unwrap(), &budget()).unwrap()
}

fn separate(source: &str, start: Approximation, inflation: Inflation) -> Separation {
    let grammars = parse_all(source.as_bytes()).unwrap();
    Refinement::new(&grammars, start, &budget()).unwrap().separate(inflation).unwrap()
}

#[test]
fn every_strategy_agrees_with_enumeration() {
    let (mut tally, mut unanswered) = (Tally::default(), 0);
    for seed in 0..250 {
        let grammars = random_pair(&mut Rng::with_seed(seed));
        let words = [0, 1].map(|index| enumerate(&grammars[index], 5));
        let shortest = words[0].intersection(&words[1]).map(Vec::len).min();
        let start = [Approximation::Nederhof, Approximation::SigmaStar][seed as usize % 2];
        let budget = budget();
        let mut refinement = Refinement::new(&grammars, start, &budget).unwrap();
        let inflation = INFLATIONS[seed as usize % INFLATIONS.len()];
        match budget.attempt(40_000, || refinement.separate(inflation)).unwrap() {
            Some(Separation::Shared(witness)) => {
                let witness = spelled(&witness);
                assert!(grammars.iter().all(|grammar| derives(grammar, &witness)), "seed {seed}");
                assert_eq!(Some(witness.len()).filter(|&length| length <= 5), shortest);
                tally.count(false);
            }
            Some(Separation::Apart(automata)) => {
                assert_eq!(shortest, None, "seed {seed}");
                assert_separates(&grammars, &automata);
                tally.count(true);
            }
            None => unanswered += 1,
        }
    }
    tally.assert_mixed();
    assert!(unanswered < 40, "{unanswered} unanswered");
}

#[test]
fn nederhofs_approximation_is_exact_without_self_embedding() {
    for (source, regex) in [
        (r#"( S -> ["a" S, "b"] )"#, "a*b"),
        (r#"( S -> [S "a" "b", T]; T -> [S "b", "a"] )"#, "a(ab|b)*"),
        (r#"( S -> ["a" T "a" T, "b" T]; T -> ["b" T, ] )"#, "ab*ab*|b+"),
        (r#"( S -> ["a" S "b", "a" "b"] )"#, "a+b+"),
    ] {
        let (grammar, budget) = (parse(source), budget());
        let superset = nederhof::approximate(&Normal::new(&grammar, &budget).unwrap(), &budget);
        assert_eq!(language(&superset.unwrap(), 7), matching(regex, 7), "{source}");
    }
}

#[test]
fn examples_1_and_2_of_the_paper() {
    let triggers = triggers(&parse(r#"( S -> ["a" S "b", "b"] )"#));
    for class in [Class::Star, Class::Epsilon] {
        let inflation = Inflater::new(&triggers, &[0, 0, 1], class, &budget()).unwrap().greedy();
        assert_eq!(language(&inflation.unwrap(), 8), matching("(a*(ab)*)*", 8), "{class:?}");
    }
}

#[test]
fn aggregation_joins_inflations_that_cannot_be_combined() {
    // All words outside a*b | ab*, with respect to which section 4.1 inflates `ab`.
    let others = r#"( S -> ["a" "a" A "b" "b" W, W "b" "a" W, "a" "a" A, "b" "b" W, ];
                      A -> ["a" A, ]; W -> ["a" W, "b" W, ] )"#;
    let triggers = triggers(&parse(others));
    assert_eq!(aggregate(&triggers, &[0, 1], Class::Star), matching("a*b|ab*", 5));
}

fn aggregate(triggers: &Triggers, word: &[u32], class: Class) -> BTreeSet<Word> {
    let mut union = BTreeSet::new();
    let take = |inflation| {
        union.extend(language(&inflation, 5));
        Ok(())
    };
    Inflater::new(triggers, word, class, &budget()).unwrap().aggregate(take).unwrap();
    union
}

/// Lists every set of stars, or of edges, and keeps those whose language misses the grammar's.
#[test]
fn aggregation_is_the_union_of_all_inflations() {
    use crate::cfl::automaton::{Builder, Edge, SILENT};
    let automaton = |edges: &[Edge], states: u32| {
        let mut builder = Builder::new(states as usize, &budget()).unwrap();
        edges.iter().for_each(|edge| builder.link(edge.from, edge.label, edge.to).unwrap());
        builder.start_at(0);
        builder.set_accepting(states - 1, true);
        builder.finish().without_silent_moves().unwrap()
    };
    for seed in 0..24 {
        let rng = &mut Rng::with_seed(seed);
        let (class, length) = [(Class::Star, 3), (Class::Epsilon, 2)][seed as usize % 2];
        let (grammar, budget) = (random_pair(rng).remove(0), budget());
        let word: Vec<u32> = (0..length).map(|_| rng.u32(..2)).collect();
        if grammar.derives(&word, &budget).unwrap() {
            continue;
        }
        let normal = Normal::new(&grammar, &budget).unwrap();
        let ranges = Vec::from_iter((0..=length).flat_map(|end| (0..end).map(move |it| (it, end))));
        let mut expected = BTreeSet::new();
        for set in 0..64 {
            let pick =
                |shift: usize| (shift..).zip(&ranges).filter(move |(bit, _)| set >> bit & 1 == 1);
            let first: Vec<_> = pick(0).map(|(_, &range)| range).collect();
            let inflation = match class {
                Class::Star if first.iter().any(|&a| first.iter().any(|&b| stars::cross(a, b))) => {
                    continue;
                }
                Class::Star => automaton(&stars::edges(&word, &first), length + 2),
                Class::Epsilon => {
                    let read = |from: u32, to| Edge { from, label: word[from as usize], to };
                    let mut edges = vec![read(0, 1), read(1, 2)];
                    edges.extend(first.iter().map(|&(from, to)| Edge { from, label: SILENT, to }));
                    edges.extend(pick(3).map(|(_, &(to, end))| read(end - 1, to)));
                    automaton(&edges, length + 1)
                }
            };
            if Triples::new(&normal, &mut &inflation, &budget)
                .unwrap()
                .shortest_word()
                .unwrap()
                .is_none()
            {
                expected.extend(language(&inflation, 5));
            }
        }
        assert_eq!(aggregate(&triggers(&grammar), &word, class), expected, "{grammar} {word:?}");
    }
}

#[test]
fn a_star_around_a_star_does_not_skip_the_rest() {
    let triggers = triggers(&parse(r#"( S -> [W "a"]; W -> ["a" W, "b" W, ] )"#));
    let inflation = Inflater::new(&triggers, &[0, 1], Class::Star, &budget()).unwrap().greedy();
    assert_eq!(language(&inflation.unwrap(), 6), matching("(a*b)*", 6));
}

#[test]
fn the_worked_example_of_section_5_and_the_pairs_of_theorems_4_and_6() {
    let mirrored = |tail: &str| {
        let mirror = r#"T -> ["a" "a", "b" "b", "a" T "a", "b" T "b"]"#;
        format!("( S -> [T U]; {mirror}; U -> [{tail} U, {tail}] )")
    };
    let around = |middle| format!(r#"( S -> [A "{middle}" A]; A -> ["a" A, ] )"#);
    let ending = |last| format!(r#"( S -> ["a" S, "b" S, "{last}"] )"#);
    let section_5 = mirrored(r#""b" "a""#) + &mirrored(r#""a" "b""#);
    for source in [section_5, around("b") + &around("c"), ending("a") + &ending("b")] {
        for inflation in INFLATIONS {
            let separation = separate(&source, Approximation::SigmaStar, inflation);
            assert!(matches!(separation, Separation::Apart(_)), "{source} {inflation:?}");
        }
    }
}

/// Figure 8: two recursive threads each set their variable to the other's negation, twice.
#[test]
fn the_shared_memory_program_of_section_8() {
    let thread = |own: &str, other: &str, goal: u8| {
        format!(
            r#"( N0 -> [Set N1]; N1 -> [N0 N2, N2]; N2 -> [Set R "{own}_is_{goal}" R];
                 Set -> [P "{other}_is_0" "set_{own}_1" P, P "{other}_is_1" "set_{own}_0" P];
                 P -> ["{own}_is_0" P, "{own}_is_1" P, "set_{other}_0" P, "set_{other}_1" P, ];
                 R -> ["x_is_0" R, "x_is_1" R, "y_is_0" R, "y_is_1" R, ] )"#
        )
    };
    let variable = |own: &str, other: &str| {
        let sets = format!(r#""set_{own}_0" V0, "set_{own}_1" V1"#);
        format!(
            r#"( V0 -> ["{own}_is_0" V0, {sets}, O V0, ]; V1 -> ["{own}_is_1" V1, {sets}, O V1, ];
                 O -> ["{other}_is_0", "{other}_is_1", "set_{other}_0", "set_{other}_1"] )"#
        )
    };
    for (goal, safe) in [(1, true), (0, false)] {
        let threads = thread("x", "y", 1) + &thread("y", "x", goal);
        let source = threads + &variable("x", "y") + &variable("y", "x");
        let separation = separate(&source, Approximation::Nederhof, Inflation::Auto);
        assert_eq!(matches!(separation, Separation::Apart(_)), safe);
    }
}

const AS_MANY: &str = r#"( S -> ["a" S "b", ] )"#;

#[test]
fn a_pair_that_no_regular_language_separates_runs_out_of_time() {
    let unequal = r#"( S -> ["a" S "b", A, B]; A -> ["a" A, "a"]; B -> ["b" B, "b"] )"#;
    let grammars = parse_all(format!("{AS_MANY}{unequal}").as_bytes()).unwrap();
    let budget = Budget::new(Limits::new(Duration::from_millis(300), 1 << 30));
    let refinement = Refinement::new(&grammars, Approximation::Nederhof, &budget);
    assert_eq!(refinement.and_then(|mut it| it.separate(Inflation::Auto)).err(), Some(Stop::Time));
}

#[test]
fn the_backlog_alone_separates_what_aggregation_can() {
    let grammars = parse_all(format!(r#"{AS_MANY} ( S -> ["a" S "b", "a"] )"#).as_bytes()).unwrap();
    let mut refinement = Refinement::new(&grammars, Approximation::Nederhof, &budget()).unwrap();
    for _ in 0..12 {
        let supersets = Vec::from_iter(&refinement.supersets);
        let Some(word) = shortest_common_word(&supersets).unwrap() else { return };
        let lacking = refinement.lacking(&word).unwrap();
        refinement.backlog.extend(lacking.into_iter().map(|index| (index, word.clone())));
        refinement.work_off_backlog(Class::Star).unwrap();
    }
    panic!("an even length tells these apart");
}

#[test]
fn a_long_shared_word_is_found_without_inflating_all_before_it() {
    let multiples = format!(r#"( S -> [{} S, B]; B -> ["b" B, "b"] )"#, r#""a" "#.repeat(60));
    let source = format!("{AS_MANY}{multiples}");
    let Separation::Shared(witness) = separate(&source, Approximation::Nederhof, Inflation::Auto)
    else {
        panic!("they share a word");
    };
    assert_eq!(spelled(&witness), word(&("a ".repeat(60) + &"b ".repeat(60))));
}

#[test]
fn a_shared_word_too_long_to_inflate_is_found() {
    let doublings = (0..17).map(|level| format!("A{level} -> [A{0} A{0}];", level + 1));
    let source =
        format!(r#"( {} A17 -> ["a"] ) ( S -> ["a" "a" S, ] )"#, String::from_iter(doublings));
    let grammars = parse_all(source.as_bytes()).unwrap();
    let mut refinement = Refinement::new(&grammars, Approximation::Nederhof, &budget()).unwrap();
    assert_eq!(refinement.confront(0).unwrap().map(|word| word.len()), Some(1 << 17));
}

#[test]
fn counts_separate_what_inflation_is_slow_to() {
    let equal = r#"E -> ["a" E "b" E, "b" E "a" E, ]"#;
    let six_more = format!(r#"{AS_MANY} ( S -> ["a" S "b", "b" "b" "b" "b" "b" "b"] )"#);
    for source in [six_more, format!(r#"( {equal} ) ( S -> [E "a" E]; {equal} )"#)] {
        let grammars = parse_all(source.as_bytes()).unwrap();
        let mut refinement =
            Refinement::new(&grammars, Approximation::SigmaStar, &budget()).unwrap();
        refinement.compare_counts().unwrap();
        assert_separates(&grammars, &refinement.supersets);
    }
}

#[test]
fn a_confrontation_that_runs_out_of_words_separates() {
    let few = r#"( S -> ["a" "a" "b", "a" "b" "b"] )"#;
    let grammars = parse_all(format!("{AS_MANY} {few}").as_bytes()).unwrap();
    let mut refinement = Refinement::new(&grammars, Approximation::Nederhof, &budget()).unwrap();
    assert_eq!(refinement.confront(1), Ok(None));
    assert_separates(&grammars, &refinement.supersets);
}

#[test]
fn breaking_a_stall_agrees_with_enumeration() {
    let mut tally = Tally::default();
    for seed in 0..100 {
        let grammars = random_pair(&mut Rng::with_seed(seed));
        let words = [0, 1].map(|index| enumerate(&grammars[index], 5));
        let shortest = words[0].intersection(&words[1]).map(Vec::len).min();
        let mut refinement =
            Refinement::new(&grammars, Approximation::Nederhof, &budget()).unwrap();
        if let Some(word) = refinement.break_stall(10_000).unwrap() {
            assert!(grammars.iter().all(|grammar| grammar.derives(&word, &budget()).unwrap()));
            assert_eq!(Some(word.len()).filter(|&length| length <= 5), shortest, "seed {seed}");
            tally.count(false);
        } else if shortest_common_word(&Vec::from_iter(&refinement.supersets)) == Ok(None) {
            assert_separates(&grammars, &refinement.supersets);
            tally.count(true);
        }
    }
    tally.assert_mixed();
}

/// A proof, and not a sample: no word is in all the automata, and none escapes its own.
#[track_caller]
fn assert_separates(grammars: &[Grammar], automata: &[Automaton]) {
    assert_eq!(shortest_common_word(&Vec::from_iter(automata)), Ok(None));
    for (grammar, automaton) in grammars.iter().zip(automata) {
        let (normal, budget) = (Normal::new(grammar, &budget()).unwrap(), budget());
        let outside = Automaton::universal(2, &budget).unwrap().difference(automaton).unwrap();
        assert!(
            Triples::new(&normal, &mut &outside, &budget)
                .unwrap()
                .shortest_word()
                .unwrap()
                .is_none()
        );
    }
}
