//! Random grammars and patterns through every engine, against a line-by-line oracle.

use fastrand::Rng;
use regex_automata::{meta::Regex, util::syntax};

use std::ops::ControlFlow;

use super::*;
use crate::grammar::Grammar;
use crate::grammar::tests::{doubled, random_grammar, text_of};
use crate::pattern::{PatternOptions, Syntax};

const STRATEGIES: [Strategy; 4] =
    [Strategy::Auto, Strategy::Grammar, Strategy::Nfa, Strategy::Expand];

fn ere(source: &str, utf8: bool) -> Pattern {
    let options = PatternOptions { syntax: Syntax::Extended, utf8, ..PatternOptions::default() };
    Pattern::new(&[source], &options).unwrap()
}

#[derive(Default)]
struct Collect {
    lines: Vec<(u64, u64, Vec<u8>, bool)>,
    binary_after: Option<usize>,
    limit: Option<usize>,
    excerpts: Vec<Block>,
}

impl Sink for Collect {
    fn line(&mut self, line: Line) -> ControlFlow<()> {
        self.lines.push((line.number, line.offset, line.text.to_vec(), line.selected));
        if Some(self.lines.len()) == self.limit {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn binary(&mut self) {
        self.binary_after = Some(self.lines.len());
    }
}

impl ExcerptSink for Collect {
    fn lines(&mut self, lines: Block) -> ControlFlow<()> {
        self.excerpts.push(lines);
        ControlFlow::Continue(())
    }

    fn binary(&mut self) {}
}

fn run(searcher: &Searcher, blocks: &[Block], want: Want, sink: Option<&mut Collect>) -> Outcome {
    let opened = searcher.inspect_start(Feed::of(blocks.to_vec()), false, want);
    let sink = match sink {
        None => Target::Count,
        Some(sink) if want == Want::Excerpt => Target::Excerpt { sink, only_utf8: false },
        Some(sink) => Target::Lines(sink),
    };
    searcher.search(opened, 1 + blocks.len() % 3, want, sink, &mut |e| panic!("{e}"))
}

fn count(searcher: &Searcher, blocks: &[Block]) -> Outcome {
    run(searcher, blocks, Want::Count { enough: u64::MAX }, None)
}

fn random_pattern(rng: &mut Rng, depth: u32) -> String {
    const ATOMS: [&str; 14] =
        ["a", "b", "a", "b", " ", ".", "[ab]", "[^a]", "\\w", "\\W", "^", "$", "\\b", "é"];
    match rng.u8(..if depth == 0 { 1 } else { 7 }) {
        0 => ATOMS[rng.usize(..ATOMS.len())].to_owned(),
        1 => format!("({}|{})", random_pattern(rng, depth - 1), random_pattern(rng, depth - 1)),
        2 => {
            let repeat = ["*", "+", "?", "{2}", "{1,3}", "{7}"][rng.usize(..6)];
            format!("({}){repeat}", random_pattern(rng, depth - 1))
        }
        _ => random_pattern(rng, depth - 1) + &random_pattern(rng, depth - 1),
    }
}

fn random_blocks(rng: &mut Rng, alphabet: &[u8]) -> (Vec<Block>, Vec<u8>) {
    let (mut blocks, mut text) = (Vec::new(), Vec::new());
    for _ in 0..rng.usize(..5) {
        let (block, part) = if rng.bool() {
            let (grammar, part) = random_grammar(rng, alphabet);
            (Block::Narrow(grammar), part)
        } else {
            let (grammar, part) = random_grammar(rng, alphabet);
            (
                if rng.u8(..3) == 0 {
                    Block::Text(part.clone().into())
                } else {
                    Block::Wide(grammar)
                },
                part,
            )
        };
        blocks.push(block);
        text.extend(part);
    }
    (blocks, text)
}

#[test]
fn every_engine_agrees_with_the_oracle() {
    let mut rng = Rng::with_seed(2);
    for case in 0..120 {
        let alphabets: [&[u8]; 4] = [b"ab\n", b"aaabbb  \r\n", b"aab ", b"ab \xc3\xa9\xc3\xa9\n"];
        let alphabet = alphabets[case % 4];
        let (blocks, text) = random_blocks(&mut rng, alphabet);
        let (source, utf8, invert) = (random_pattern(&mut rng, 4), rng.bool(), rng.bool());
        let pattern = ere(&source, utf8);
        // Beside broken UTF-8, grep's word boundaries are its own; the matcher's tests cover them.
        let regex = Regex::builder()
            .syntax(syntax::Config::new().unicode(utf8).utf8(false))
            .configure(Regex::config().utf8_empty(false))
            .build(&source)
            .unwrap();
        let mut matcher = pattern.matcher();
        let mut offset = 0;
        let mut lines = Vec::new();
        for (number, raw) in (1..).zip(text.split_inclusive(|&byte| byte == b'\n')) {
            let line = raw.strip_suffix(b"\n").unwrap_or(raw);
            let matches = match utf8 && str::from_utf8(line).is_err() {
                true => matcher.is_match(line).unwrap(),
                false => regex.is_match(line),
            };
            lines.push((number, offset, line.to_vec(), matches != invert));
            offset += raw.len() as u64;
        }
        let selected = lines.iter().filter(|line| line.3).count() as u64;
        let context = Context { before: rng.u64(..3), after: rng.u64(..3) };

        for strategy in STRATEGIES {
            let label = format!("case {case}, {source:?}, utf8 {utf8}, {strategy:?}");
            let searcher =
                Searcher::new(&pattern, SearchOptions { invert, strategy, ..Default::default() });
            assert_eq!(count(&searcher, &blocks).selected, selected, "{label}");
            let enough = rng.u64(1..4);
            let outcome = run(&searcher, &blocks, Want::Count { enough }, None);
            assert_eq!(outcome.selected, selected.min(enough), "{label}");

            let mut sink = Collect::default();
            let outcome = run(&searcher, &blocks, Want::Lines(context), Some(&mut sink));
            assert_eq!(outcome.selected, selected, "{label}");
            let mut got = sink.lines.iter().peekable();
            for (at, line) in lines.iter().enumerate() {
                let from = at.saturating_sub(context.after as usize);
                let mut near = lines.iter().take(at + 1 + context.before as usize).skip(from);
                let given = got.next_if(|given| *given == line).is_some();
                assert!(given || !near.any(|line| line.3), "{label}: line {} is missing", line.0);
            }
            assert_eq!(got.next(), None, "{label}");

            run(&searcher, &blocks, Want::Excerpt, Some(&mut sink));
            let expected = lines.iter().filter(|line| line.3).flat_map(|line| [&line.2[..], b"\n"]);
            let excerpt: Vec<_> = sink.excerpts.iter().map(text_of).collect();
            assert!(excerpt.concat() == expected.collect::<Vec<_>>().concat(), "{label}");
        }
    }
}

#[test]
fn a_quadrillion_lines_are_counted_without_expansion() {
    let blocks = [Block::Wide(doubled(b"abab\nxy\n", 49).unwrap())];
    for (source, expected) in
        [("", 1 << 50), ("^ab", 1 << 49), ("ba{2}", 0), ("a.{12}b|y$", 1 << 49)]
    {
        let pattern = ere(source, false);
        let outcome = count(&Searcher::new(&pattern, SearchOptions::default()), &blocks);
        assert_eq!((outcome.selected, outcome.stats.bytes_expanded), (expected, 0), "{source}");
    }
    for source in ["(ab)\\1", "x{0,5000}bab"] {
        let pattern = ere(source, false);
        let searcher = Searcher::new(&pattern, SearchOptions::default());
        assert_eq!(count(&searcher, &blocks).selected, 1 << 49, "{source}");
        let mut sink = Collect { limit: Some(3), ..Collect::default() };
        run(&searcher, &blocks, Want::Lines(Context::default()), Some(&mut sink));
        assert_eq!(sink.lines[2], (5, 16, b"abab".to_vec(), true));
        run(&searcher, &blocks, Want::Excerpt, Some(&mut sink));
        assert_eq!(sink.excerpts.iter().map(Block::text_len).sum::<u64>(), 5 << 49);
    }
}

#[test]
fn a_huge_context_is_expanded_only_around_selected_lines() {
    let mut text = crate::grammar::Builder::default();
    text.push_block(&Block::Wide(doubled(b"ab\n", 50).unwrap()));
    text.push_text(b"x\ny\n");
    let blocks = [Block::Wide(text.finish().unwrap())];
    for (source, before, expected) in [("q", u64::MAX, ""), ("x", 0, "x")] {
        let pattern = ere(source, false);
        let searcher = Searcher::new(&pattern, SearchOptions::default());
        let mut sink = Collect { limit: Some(10), ..Collect::default() };
        run(&searcher, &blocks, Want::Lines(Context { before, after: u64::MAX }), Some(&mut sink));
        let selected = sink.lines.iter().filter(|line| line.3).flat_map(|line| line.2.clone());
        assert_eq!(selected.collect::<Vec<_>>(), expected.as_bytes());
        assert!(sink.lines.len() <= 3, "{source}");
    }
}

#[test]
fn a_line_too_long_to_print_is_still_counted() {
    let blocks = [Block::Wide(doubled(b"ab", 50).unwrap())];
    let pattern = ere("^(ab)*$", false);
    let searcher = Searcher::new(&pattern, SearchOptions::default());
    assert_eq!(count(&searcher, &blocks).selected, 1);
    let (mut faults, mut sink) = (Vec::new(), Collect::default());
    let feed = Ok(Feed::of(blocks.to_vec()).into());
    let want = Want::Lines(Context::default());
    searcher.search(feed, 1, want, Target::Lines(&mut sink), &mut |e| faults.push(e.to_string()));
    assert!(matches!(&faults[..], [fault] if fault.contains("too long")), "{faults:?}");
}

#[test]
fn depth_costs_neither_stack_nor_its_square() {
    const DEPTH: u32 = 200_000;
    for deep_side in [0, 1] {
        let mut rules = vec![[97, 97], [256, 10], [98, 10]];
        for level in 0..DEPTH {
            let mut rule = [257 + level % 2; 2];
            rule[deep_side] = 258 + level;
            rules.push(rule);
        }
        let blocks = [Block::Wide(Grammar::new(rules, vec![258 + DEPTH]).unwrap())];
        let pattern = ere("(a)\\1", false);
        let searcher = Searcher::new(&pattern, SearchOptions::default());
        let mut sink = Collect::default();
        run(&searcher, &blocks, Want::Lines(Context::default()), Some(&mut sink));
        assert_eq!(sink.lines.len() as u32, DEPTH / 2);
    }
}

#[test]
fn a_count_carries_a_long_line_as_a_state() {
    let filler = Block::Narrow(Grammar::new(vec![[98, 99]], vec![256; 1 << 20]).unwrap());
    let text = |text: &'static [u8]| Block::Text(text.into());
    let blocks = [
        text(b"x\na"),
        filler.clone(),
        filler.clone(),
        filler.clone(),
        text(b"d\n"),
        filler.clone(),
        filler.clone(),
        filler,
    ];
    for (source, expected) in [("^a(bc)*d$", 1), ("^a(bcbc)*bcd", 0), ("", 3), ("^$", 0), ("q", 0)]
    {
        let pattern = ere(source, false);
        for (invert, expected) in [(false, expected), (true, 3 - expected)] {
            let searcher = Searcher::new(&pattern, SearchOptions { invert, ..Default::default() });
            assert_eq!(count(&searcher, &blocks).selected, expected, "{source}");
        }
    }
}

#[test]
fn a_late_nul_makes_the_text_binary_from_its_line() {
    let pattern = ere("a", false);
    let early = Block::Wide(doubled(b"a\n", 15).unwrap());
    let last = Grammar::<u16>::new(vec![[97, 10], [97, 0]], vec![256, 257, 256]).unwrap();
    for (copies, text_lines) in [(1, 0), (2, 65537)] {
        let blocks = [vec![early.clone(); copies], vec![Block::Narrow(last.clone())]].concat();
        let searcher = Searcher::new(&pattern, SearchOptions::default());
        assert_eq!(count(&searcher, &blocks).selected, 32768 * copies as u64 + 3);
        let mut sink = Collect::default();
        run(&searcher, &blocks, Want::Lines(Context::default()), Some(&mut sink));
        assert_eq!(sink.binary_after, Some(text_lines));
        let skipping = SearchOptions { binary: Binary::Skip, ..SearchOptions::default() };
        assert_eq!(count(&Searcher::new(&pattern, skipping), &blocks).selected, 0);
    }
}

#[test]
fn byte_order_marks_are_found_across_blocks() {
    let cases: [(&[u8], &str, u64); 7] = [
        (b"\xef\xbb\xbfid\nid\n", "^id$", 2),
        (b"\xef\xbb\xbf#id\n", "^[^#]", 0),
        (b"\xef\xbb\xbfid\n", "^\u{feff}", 1),
        (b"id\n\xef\xbb\xbfid\n", "^id", 1),
        (b"\xff\xfei\0d\0\n\0\xe9\0", "^(id|é)$", 2),
        (b"\xfe\xff\0i\0d\0\n", "^id$", 1),
        (b"\xff\xfe\0\0i\0\0\0", "^i$", 1),
    ];
    for (text, source, expected) in cases {
        let byte = |&byte| Block::Narrow(Grammar::new(vec![], vec![u16::from(byte)]).unwrap());
        let pattern = ere(source, true);
        let searcher =
            Searcher::new(&pattern, SearchOptions { honour_bom: true, ..Default::default() });
        for blocks in [vec![Block::Text(text.into())], text.iter().map(byte).collect()] {
            assert_eq!(count(&searcher, &blocks).selected, expected, "{source}");
        }
    }
}

/// A header with a repaired checksum can claim any length for a grammar.
#[test]
fn a_false_length_never_panics_or_changes_a_line() {
    let mut rng = Rng::with_seed(9);
    for case in 0..300 {
        let (grammar, text) = random_grammar::<u16>(&mut rng, b"ab\n\n\0");
        let claim = [0, 1, text.len() as u64 + 1, u64::MAX - 1, u64::MAX][case % 5];
        let (rules, sequence) = (grammar.rules().to_vec(), grammar.sequence().to_vec());
        let block = Block::Narrow(Grammar::with_claimed_len(rules, sequence, claim).unwrap());
        let pattern = ere(["a", "(a)\\1", "^$", "x"][rng.usize(..4)], false);
        let binary = [Binary::Text, Binary::Detect, Binary::Skip][rng.usize(..3)];
        let options =
            SearchOptions { strategy: STRATEGIES[rng.usize(..4)], binary, ..Default::default() };
        let searcher = Searcher::new(&pattern, options);
        let mut sink = Collect::default();
        for want in [Want::Count { enough: 9 }, Want::Lines(Context::default()), Want::Excerpt] {
            let target = match want {
                Want::Count { .. } => Target::Count,
                Want::Lines(_) => Target::Lines(&mut sink),
                _ => Target::Excerpt { sink: &mut sink, only_utf8: false },
            };
            let opened = Ok(Feed::of(vec![block.clone(); 3]).into());
            searcher.search(opened, 1, want, target, &mut |_| ());
        }
        let text = text.repeat(3);
        assert!(sink.lines.iter().all(|line| memchr::memmem::find(&text, &line.2).is_some()));
    }
}
