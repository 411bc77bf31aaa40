use std::sync::Arc;

use super::*;
use crate::cfl::automaton::{Description, Specification};
use crate::cfl::conforms::find_violation;
use crate::cfl::containment::Futures;
use crate::cfl::grammar::Alphabet;
use crate::cfl::syntax::Parsed;

/// Lines may be separated by `/`.
pub(super) fn conforms(system: &str, specification: &str) -> Parsed<(Option<Word>, Futures)> {
    let mut alphabet = Alphabet::new();
    let system = Description::parse(system.replace('/', "\n").as_bytes(), &mut alphabet)?;
    let specification = specification.replace('/', "\n");
    let specification = Specification::parse(specification.as_bytes(), &mut alphabet)?;
    let (witness, futures) =
        find_violation(&system, &specification, &Arc::new(alphabet), &budget()).unwrap();
    Ok((witness.as_ref().map(spelled), futures))
}

const COUNTER: &str = r#"counter "<" ">""#;

/// An automaton's file, and a right-linear grammar for its language.
fn random_automaton(rng: &mut Rng, deterministic: bool) -> (String, Grammar) {
    let count = rng.usize(1..=4);
    let (mut file, mut rules) = ("start 0".to_owned(), String::new());
    let mut finals = "/final".to_owned();
    for from in 0..count {
        write!(rules, "N{from} -> [N{from}];").unwrap();
        let labels = if deterministic {
            &[r#""<""#, r#"">""#][..]
        } else {
            &[r#""<""#, r#"">""#, "", r#"">""#]
        };
        let mut moves = 0;
        for label in labels {
            if rng.usize(..10) < if deterministic { 8 } else { 3 } {
                let to = rng.usize(..count);
                write!(file, "/{from} {label} -> {to}").unwrap();
                write!(rules, "N{from} -> [{label} N{to}];").unwrap();
                moves += 1;
            }
        }
        if moves > 0 && rng.bool() {
            write!(finals, " {from}").unwrap();
            write!(rules, "N{from} -> [];").unwrap();
        }
    }
    (file + &finals, parse(&format!("( {rules} )")))
}

#[test]
fn conformance_agrees_with_enumeration() {
    let mut tallies: [Tally; 3] = Default::default();
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let (system, traces) = random_automaton(rng, false);
        let (specification, allowed) = match seed % 2 {
            0 => random_automaton(rng, true),
            _ => (COUNTER.to_owned(), parse(r#"( S -> ["<" S ">" S, ] )"#)),
        };
        let (witness, futures) = conforms(&system, &specification).unwrap();
        let context = format!("{system} against {specification}");
        if let Some(witness) = &witness {
            assert!(derives(&traces, witness) && !derives(&allowed, witness), "{context}");
        } else {
            let traces = enumerate(&traces, 6);
            assert!(traces.iter().all(|trace| derives(&allowed, trace)), "{context}");
        }
        let kind = if seed % 2 == 1 { 2 } else { usize::from(futures == Futures::Disjoint) };
        tallies[kind].count(witness.is_none());
    }
    tallies.iter().for_each(Tally::assert_mixed);
}

#[test]
fn rajlich_example_4_1_and_what_his_algorithm_leaves_out() {
    let two_deep = r#"start 0 / final 0 / 0 "<" -> 1 / 1 "<" -> 2 / 2 ">" -> 1 / 1 ">" -> 0"#;
    for (addition, violation) in [
        ("", None),
        // Two labels on a state that matters.
        (r#"1 "<" -> 1"#, Some("< < >")),
        // Trimming: two labels on a state that leads nowhere.
        (r#"0 "<" -> 9 / 9 "<" -> 9"#, None),
        // Final states: one label each, but this one does not accept.
        ("final 1", Some("<")),
        // Missing transitions: one label each, but the counter cannot go below zero.
        (r#"0 ">" -> 8 / 8 "<" -> 9 / final 9"#, Some("> <")),
    ] {
        let answer = conforms(&format!("{two_deep} / {addition}"), COUNTER).unwrap();
        assert_eq!(answer, (violation.map(word), Futures::Disjoint), "{addition}");
    }
}

#[test]
fn two_labels_are_no_fault_where_futures_overlap() {
    let system = r#"start 0 / final 0 / 0 "a" -> 0"#;
    let parity = r#"start even / final * / even "a" -> odd / odd "a" -> even"#;
    assert_eq!(conforms(system, parity).unwrap(), (None, Futures::MayOverlap));
}

#[test]
fn only_ignored_labels_may_be_left_out_of_a_specification() {
    let system =
        r#"start final ; a state may be named anything / final final / final "log" -> final"#;
    assert_eq!(conforms(system, COUNTER).unwrap().0, Some(word("log")));
    assert_eq!(conforms(system, &format!(r#"{COUNTER} / ignore "log""#)).unwrap().0, None);
}

#[test]
fn errors_give_line_column_and_cause() {
    const SOUND: &str = "start a/final a";
    for (system, specification, expected) in [
        ("final a", SOUND, "1:8: no line `start STATE`"),
        ("start a", SOUND, "1:8: no line `final STATE...`"),
        ("start a/final b", SOUND, "2:7: the state `b` is in no move"),
        ("start *", SOUND, "1:7: `*` is no state"),
        ("a b -> c", SOUND, "1:3: expected a quoted label or `->`, found `b`"),
        (r#"a "x" b"#, SOUND, "1:7: expected `->`, found `b`"),
        (r#"a "x" ->"#, SOUND, "1:9: expected a state, but the line ends"),
        ("a -> b c", SOUND, "1:8: expected the line's end, found `c`"),
        (COUNTER, SOUND, "1:1: `counter` and `ignore` belong in the specification"),
        (SOUND, r#"counter "<""#, "1:1: `counter` needs two different quoted labels"),
        (SOUND, r#"start a/counter "<" ">""#, "2:1: a specification is a counter or has states"),
        (SOUND, r#"counter "<" ">"/ignore "<""#, r#"2:8: "<" is both ignored and used"#),
        (SOUND, "start a b", "1:9: a specification must be deterministic, and this is a second"),
        (SOUND, "a -> b", "1:1: a specification must be deterministic, and this move reads"),
        (SOUND, r#"a "x" -> a/a "x" -> b"#, "2:1: a specification must be deterministic, and `a`"),
    ] {
        let error = conforms(system, specification).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{system} against {specification}: {error}");
    }
}
