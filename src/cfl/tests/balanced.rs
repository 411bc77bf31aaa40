use super::*;
use crate::cfl::balanced::{Pairs, find_unbalanced};
use crate::cfl::budget::{Bounded, Stop};
use crate::cfl::grammar::Normal;

fn check(grammar: &Grammar) -> Bounded<Option<Witness>> {
    let (pairs, budget): (Pairs, _) = ("()[]{}".parse().unwrap(), budget());
    find_unbalanced(&Normal::new(grammar, &budget)?, &pairs.brackets_in(&grammar.alphabet), &budget)
}

/// Strikes out text and adjacent pairs until nothing changes.
fn is_balanced(word: &Word) -> bool {
    let mut rest = word.concat().replace('x', "");
    loop {
        let shorter = rest.replace("()", "").replace("[]", "");
        if std::mem::replace(&mut rest, shorter).len() == rest.len() {
            return rest.is_empty();
        }
    }
}

#[test]
fn balance_agrees_with_enumeration() {
    let mut tally = Tally::default();
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let pieces = ["_", "_", "( _ )", "x", "[ _ ]", ") _ (", "(", ")", "] ["];
        let variety = rng.usize(3..=pieces.len());
        // Within open brackets, a nonterminal may close what it did not open.
        let around = rng.choice([("", ""), (r#""(" "(""#, r#"")" ")""#), (r#""[""#, r#""]""#)]);
        let (before, after) = around.unwrap();
        let rules = random_grammar(rng, &pieces[..variety]);
        let grammar = parse(&format!("( S -> [{before} N0 {after}]; {}", &rules[1..]));
        let answer = check(&grammar).unwrap();
        tally.check(&grammar, &enumerate(&grammar, 7), answer.as_ref(), is_balanced);
    }
    tally.assert_mixed();
}

#[test]
fn the_strings_of_minamide_section_4() {
    for (text, balanced) in [("([]{})", true), ("()[]", true), ("(]", false), ("([]", false)] {
        let terminals: String = text.chars().map(|bracket| format!("\"{bracket}\" ")).collect();
        assert_eq!(check(&parse(&format!("( S -> [{terminals}] )"))).unwrap().is_none(), balanced);
    }
}

#[test]
fn a_fault_may_show_only_after_several_turns_of_a_loop() {
    let grammar = parse(r#"( S -> ["(" "(" "(" X ")" ")" ")"]; X -> [")" X "(", ] )"#);
    assert_eq!(spelled(&check(&grammar).unwrap().unwrap()).concat(), "((())))(((()))");
}

#[test]
fn brackets_may_nest_astronomically_deep() {
    let with = |start: &str, depth| {
        let opening = doubling_rules("O", r#""(" "[""#, depth);
        let closing = doubling_rules("C", r#""]" ")""#, depth);
        check(&parse(&format!("( S -> [{start}]; {opening} {closing} )")))
    };
    assert!(with("O50 C49 C49", 50).unwrap().is_none());
    assert!(with(r#""[" O50 "(" ")" "]" ")" "(" "[" C50 "]""#, 50).unwrap().is_none());
    assert!(with(r#"O50 "(" C50 ")""#, 50).unwrap().is_some());
    assert!(with("O50 C49", 50).unwrap().is_some());
    assert_eq!(with("O70 C70", 70).unwrap_err(), Stop::Nesting);
}

#[test]
fn exponentially_many_forms_are_not_listed() {
    let level = |at: usize| format!("X{} -> [X{at}, C{at} X{at} O{at}];", at + 1);
    let levels: String = (0..40).map(level).collect();
    let (opening, closing) = (doubling_rules("O", r#""(""#, 40), doubling_rules("C", r#"")""#, 40));
    let source =
        |depth| format!("( S -> [O{depth} X40 C{depth}]; X0 -> []; {levels} {opening} {closing} )");
    assert!(check(&parse(&source(40))).unwrap().is_none());
    assert!(check(&parse(&source(39))).unwrap().is_some());
}

#[test]
fn pairs_must_be_distinct_ascii_and_even() {
    for text in ["", "()[", "((", "()[)", "«»"] {
        assert!(text.parse::<Pairs>().is_err(), "{text}");
    }
}
