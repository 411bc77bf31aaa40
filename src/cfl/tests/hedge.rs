use super::*;
use crate::cfl::{HedgeGrammar, Verdict};

pub(super) fn validate(grammar: &Grammar, hedges: &HedgeGrammar) -> Option<Witness> {
    match grammar.validate(hedges, Limits::default()) {
        Verdict::Yes => None,
        Verdict::No(witness) => Some(witness),
        Verdict::Unknown => panic!("no answer for {grammar}"),
    }
}

/// A hedge grammar is a context-free grammar too, which makes Earley's algorithm its oracle.
#[test]
fn validity_agrees_with_enumeration() {
    let mut tally = Tally::default();
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let (mut hedges, mut rules) = (HedgeGrammar::new("X"), "X -> [X]; Y -> [Y];".to_owned());
        for _ in 0..rng.usize(4..16) {
            let [left, content, rest] = [0; 3].map(|_| rng.choice(["X", "Y"]).unwrap());
            let right;
            (hedges, right) = match rng.choice(["", "t", "a", "b"]).unwrap() {
                "" => (hedges.empty(left), String::new()),
                "t" => (hedges.text(left, rest), format!(r#""t" {rest}"#)),
                tag => (
                    hedges.element(left, tag, content, rest),
                    format!(r#""<{tag}>" {content} "</{tag}>" {rest}"#),
                ),
            };
            write!(rules, "{left} -> [{right}];").unwrap();
        }
        let pieces = ["_", "<a> _ </a>", "t", "<b> _ </b>", "</a> <a>", "<b>"];
        let variety = rng.usize(2..=pieces.len());
        let inner = random_grammar(rng, &pieces[..variety]);
        let grammar = parse(&format!(r#"( S -> ["<a>" N0 "</a>"]; {}"#, &inner[1..]));
        let (oracle, answer) = (parse(&format!("( {rules} )")), validate(&grammar, &hedges));
        tally.check(&grammar, &enumerate(&grammar, 7), answer.as_ref(), |it| derives(&oracle, it));
    }
    tally.assert_mixed();
}

#[test]
fn a_word_too_long_to_read_is_still_judged() {
    let source =
        |extra| parse(&format!("( S -> [A60 {extra}]; {} )", doubling_rules("A", r#""<a/>""#, 60)));
    let even = HedgeGrammar::new("Even")
        .element("Even", "a", "Even", "Odd")
        .element("Odd", "a", "Even", "Even")
        .empty("Even");
    assert!(validate(&source(""), &even).is_none());
    assert_eq!(validate(&source("A0"), &even).unwrap().length(), (1 << 60) + 1);
}

#[test]
fn the_limits_end_a_question() {
    let (grammar, hedges) = (parse("( S -> [] )"), HedgeGrammar::new("X").empty("X"));
    let (no_time, long) = (std::time::Duration::ZERO, std::time::Duration::MAX);
    for limits in [Limits::new(no_time, usize::MAX), Limits::new(long, 0)] {
        assert!(matches!(grammar.validate(&hedges, limits), Verdict::Unknown));
    }
}
