//! Mutated files must get an error or an answer.

use std::sync::Arc;
use std::time::Duration;

use super::*;
use crate::cfl::abnf::Abnf;
use crate::cfl::automaton::{Description, Specification};
use crate::cfl::budget::{Bounded, Stop};
use crate::cfl::conforms::find_violation;
use crate::cfl::disjoint::{Approximation, Inflation, Refinement};
use crate::cfl::dtd::Dtd;
use crate::cfl::grammar::{Alphabet, Normal, parse_all};
use crate::cfl::regular::{Regex, find_unmatched, intersect};
use crate::cfl::xml::judge;
use crate::fuzz::{Donor, mutate, run_cases};

/// Runs `accepts` on mutations of the samples, into which `tokens` are also spliced.
fn fuzz(name: &str, samples: &[&str], tokens: &str, accepts: impl Fn(&[u8], &Budget) -> bool) {
    run_cases(name, |rng| {
        let mut bytes = rng.choice(samples).unwrap().as_bytes().to_vec();
        mutate(&mut bytes, Donor::Tokens(tokens), rng);
        accepts(&bytes, &Budget::new(Limits::new(Duration::from_millis(50), 64 << 20)))
    });
}

#[track_caller]
fn assert_sound<T>(result: Bounded<T>) {
    assert_ne!(result.err(), Some(Stop::FalseWitness));
}

#[track_caller]
fn assert_judged(normal: &Normal<'_>, dtd: Option<&Dtd>, budget: &Budget) {
    assert_ne!(judge(normal, dtd, budget).err(), Some(Stop::FalseWitness.into()));
}

const PAGE: &str = r#"( S -> [ "<p>" T "</p>" ]; T -> [ "a\x41\n" T, "<em>" T "</em>" T, ] )"#;

#[test]
fn fuzz_grammar_files() {
    let pair = "; note\n( S -> [ \"a\" S \"b\", T ]; T -> [] )\n( S -> [ \"a\", S \"b\" S ] )";
    let tokens = r#"( ) [ ] , ; -> " \ \x S T "a" "b" "" "<p>" "</p>" "<br/>" ];T->["#;
    fuzz("grammar files", &[PAGE, pair], tokens, |source, budget| {
        let Ok(grammars) = parse_all(source) else { return false };
        let printed = grammars[0].to_string();
        assert_eq!(
            parse(&printed).alternatives.concat().len(),
            grammars[0].alternatives.concat().len()
        );
        let ask_all = || {
            let normal = Normal::new(&grammars[0], budget)?;
            assert_judged(&normal, None, budget);
            if let Ok(regex) = Regex::new(b"(<.*>|ab?)*", false, budget) {
                find_unmatched(&normal, &regex, budget)?;
                intersect(&normal, &regex, budget)?
                    .inspect(|result| drop(parse(&result.to_string())));
            }
            Refinement::new(&grammars, Approximation::Nederhof, budget)?.separate(Inflation::Auto)
        };
        assert_sound(ask_all());
        true
    });
}

#[test]
fn fuzz_abnf_files() {
    let sample =
        "a = 1*3(b / %x61-63) [\"q\" a] ; note\n  / 0<p>\nb = %s\"x\" *DIGIT\nb =/ %d13.300\n";
    fuzz(
        "ABNF files",
        &[sample],
        "a b = =/ / ( ) [ ] * 2 99 %x %s - . \" < > ; ALPHA",
        |source, budget| {
            let Some(Ok(grammar)) = Abnf::parse(source).ok().and_then(|it| it.grammar(None)) else {
                return false;
            };
            assert_eq!(parse(&grammar.to_string()).names.len(), grammar.names.len());
            if let (Ok(normal), Ok(regex)) =
                (Normal::new(&grammar, budget), Regex::new(b"[a-x]*", false, budget))
            {
                assert_sound(find_unmatched(&normal, &regex, budget));
            }
            true
        },
    );
}

#[test]
fn fuzz_automaton_files() {
    const FINITE: &str = "start a ; note\nfinal a\na \"<\" -> b\nb \">\" -> a\nb \"x\" -> b\n";
    let samples = [FINITE, "counter \"<\" \">\"\nignore \"x\"\n", "start a b\nfinal *\na -> b\n"];
    let tokens = r#"start final counter ignore -> * a b c "<" ">" "x" " ; \"#;
    fuzz("automaton files", &samples, tokens, |source, budget| {
        let mut accepted = false;
        for (system, specification) in [(source, FINITE.as_bytes()), (FINITE.as_bytes(), source)] {
            let mut alphabet = Alphabet::new();
            let system = Description::parse(system, &mut alphabet);
            if let (Ok(system), Ok(rules)) =
                (system, Specification::parse(specification, &mut alphabet))
            {
                assert_sound(find_violation(&system, &rules, &Arc::new(alphabet), budget));
                accepted = true;
            }
        }
        accepted
    });
}

#[test]
fn fuzz_dtds() {
    let small = "<!DOCTYPE p [<!ENTITY % e 'em'><!ELEMENT p ((%e;,p?)*|em+)><!ELEMENT em ANY>]>";
    let tokens =
        "<!ELEMENT <!ENTITY <![ ]]> <!-- --> % %e; %text; &#37; ( ) | , * + ? ' > #PCDATA p";
    let grammar = parse(PAGE);
    fuzz("DTDs", &[dtd::BOOK, templates::DTD, small], tokens, |source, budget| {
        let Ok(dtd) = xml::read_dtd(source, source.len() % 2 == 0) else { return false };
        if let Ok(normal) = Normal::new(&grammar, budget) {
            assert_judged(&normal, Some(&dtd), budget);
        }
        true
    });
}
