use super::regular::{compile, random_regex};
use super::*;
use crate::cfl::balanced::find_unbalanced_offset;
use crate::cfl::regular::text::{METHODS, find_by};
use crate::cfl::regular::{find_outside, find_unmatched_offset, intersect_text};
use crate::error::{Error, Result};
use crate::grammar::tests::doubled;
use crate::grammar::{self as slp, Block, FIRST_RULE};

/// The text in blocks, some plain and some with rules for random neighbours.
fn random_blocks(rng: &mut Rng, mut text: &[u8]) -> Vec<Block> {
    let mut blocks = Vec::new();
    while !text.is_empty() {
        let piece = text.split_off(..rng.usize(..=text.len())).unwrap();
        let mut sequence: Vec<u32> = piece.iter().map(|&byte| byte.into()).collect();
        let mut rules = Vec::new();
        for _ in 0..rng.usize(..piece.len().max(1)) {
            let at = rng.usize(1..sequence.len());
            let rule = [sequence[at - 1], sequence.remove(at)];
            let index = rules.iter().position(|&known| known == rule).unwrap_or(rules.len());
            rules.extend((index == rules.len()).then_some(rule));
            sequence[at - 1] = (FIRST_RULE + index) as u32;
        }
        blocks.push(match rng.u8(..3) {
            0 => Block::Text(piece.to_vec().into()),
            _ => Block::Wide(slp::Grammar::new(rules, sequence).unwrap()),
        });
    }
    blocks
}

fn stream(blocks: &[Block]) -> impl Iterator<Item = Result<Block>> {
    blocks.iter().cloned().map(Ok)
}

fn unbalanced_offset(blocks: &[Block]) -> Option<u64> {
    find_unbalanced_offset(stream(blocks), &"()[]".parse().unwrap(), &budget()).unwrap()
}

#[test]
fn a_text_fails_where_no_match_can_go_on() {
    let mut tally = Tally::default();
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let text: String =
            (0..rng.usize(..12)).map(|_| rng.choice(['a', 'a', 'b']).unwrap()).collect();
        let source = format!("({})+", random_regex(rng, 3));
        let (regex, blocks) = (compile(&source), random_blocks(rng, text.as_bytes()));
        let is_viable = |length: usize| {
            // Some match begins with this front unless all are shorter or differ within it.
            let differing =
                (0..length).map(|at| format!("{}([^{}].*)?", &text[..at], &text[at..=at]));
            let others = compile(&differing.collect::<Vec<_>>().join("|"));
            find_outside(&regex, &others).unwrap().is_some()
        };
        let matches = find_outside(&compile(&format!("({text})")), &regex).unwrap().is_none();
        let viable = (1..=text.len()).take_while(|&length| is_viable(length)).count() as u64;
        for method in METHODS {
            let offset = find_by(&[method], stream(&blocks), &regex, &budget()).unwrap();
            assert_eq!(offset, (!matches).then_some(viable), "{text} {source} {method:?}");
        }
        let grammar = intersect_text(stream(&blocks), &regex, &budget()).unwrap();
        let words = grammar.map(|grammar| enumerate(&parse(&grammar.to_string()), 12));
        assert_eq!(words, matches.then(|| [text.chars().map(String::from).collect()].into()));
        tally.count(matches);
    }
    tally.assert_mixed();
}

#[test]
fn a_text_fails_at_the_first_bracket_without_a_partner() {
    let mut tally = Tally::default();
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let mut text = String::new();
        for _ in 0..rng.usize(..30) {
            let pair = rng.choice(["()", "[]", "x"]).unwrap();
            text.insert_str(rng.usize(..=text.len()), pair);
        }
        if rng.bool() {
            text.insert(rng.usize(..=text.len()), rng.choice(['(', ')', ']']).unwrap());
        }
        let mut expected_closers = Vec::new();
        let stuck = text.bytes().position(|byte| {
            expected_closers.extend(b"([".iter().position(|&it| it == byte).map(|at| b")]"[at]));
            b")]".contains(&byte) && expected_closers.pop() != Some(byte)
        });
        let expected = stuck.or((!expected_closers.is_empty()).then_some(text.len()));
        let offset = unbalanced_offset(&random_blocks(rng, text.as_bytes()));
        assert_eq!(offset, expected.map(|offset| offset as u64), "{text}");
        tally.count(offset.is_none());
    }
    tally.assert_mixed();
}

#[test]
fn a_text_of_2_to_the_50_bytes_is_never_expanded() {
    let block = |unit: &[u8], doublings| Block::Wide(doubled(unit, doublings).unwrap());
    let mut blocks = vec![block(b"([", 49), block(b"])", 48), block(b"])", 48)];
    let offset = |regex, blocks: &[Block]| {
        find_unmatched_offset(stream(blocks), &compile(regex), &budget()).unwrap()
    };
    assert_eq!((unbalanced_offset(&blocks), offset(r"(\(\[)*(]\))*", &blocks)), (None, None));
    assert_eq!(offset(r"(\(\[)*", &blocks), Some(1 << 50));
    assert_eq!(offset("(...)*", &blocks), Some(1 << 51));
    let grammar = intersect_text(stream(&blocks), &compile(".*"), &budget()).unwrap().unwrap();
    assert!(grammar.alternatives.len() < 200);
    blocks[2] = block(b"])", 49);
    assert_eq!(unbalanced_offset(&blocks), Some(1 << 51));
}

#[test]
fn rules_may_be_very_deep() {
    const DEPTH: u32 = 50_000;
    let mut rules = vec![[b'('.into(), b')'.into()]];
    for inner in (FIRST_RULE as u32..).step_by(2).take(DEPTH as usize) {
        rules.extend([[b'['.into(), inner], [inner + 1, b']'.into()]]);
    }
    let top = vec![(FIRST_RULE + rules.len() - 1) as u32];
    let blocks = [Block::Wide(slp::Grammar::new(rules, top).unwrap())];
    assert_eq!(unbalanced_offset(&blocks), None);
    for method in METHODS {
        let offset = find_by(&[method], stream(&blocks), &compile("[^)]*"), &budget()).unwrap();
        assert_eq!(offset, Some(u64::from(DEPTH) + 1));
    }
}

#[test]
fn damage_after_a_fault_is_reported_in_its_place() {
    let blocks = [Ok(Block::Text("b".into())), Err(Error::damaged("bad checksum"))];
    let error = find_unmatched_offset(blocks.into_iter(), &compile("a*"), &budget()).unwrap_err();
    assert_eq!(error.to_string(), "bad checksum");
}
