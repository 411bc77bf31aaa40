//! A small block with sound checksums cannot ask for unbounded time or memory.

use std::ops::ControlFlow;

use super::oracle::Answer;
use super::parts::Parts;
use super::{MadeColumn, Question, STRATEGIES, Sample, archive_of, lifted_blocks};
use crate::engine::{Context, Hints, Query, Want, Worker};
use crate::format::slp::encode::grammar_body;
use crate::format::slp::fields::{Fields, pad, put_number, put_string};
use crate::format::slp::lifted::{MAX_TEXT_LEN, MAX_VALUES};
use crate::format::slp::tests::{Outcome, sound_text};
use crate::format::slp::{Content, Packing};
use crate::grammar::tests::doubled;
use crate::grammar::{Block, Builder, Extent, Grammar, LineEnds};
use crate::search::Strategy;

const LINES: &[u8] = b"\x01 \x80\n\x01 \x80\n";

/// A block of two values and their echoes, with `more` before or after them in its skeleton.
///
/// The block claims to hold `claimed` more text for that.
fn with_more(more: Grammar<u32>, comes_first: bool, claimed: Extent) -> Vec<u8> {
    let column = MadeColumn::of_texts(vec![b"77".into(), b"12".into()], 100);
    let mut parts = Parts::of(&Sample::simple(LINES, &[column]).block);
    let mut blocks = [Block::Text(LINES.into()), Block::Wide(more)];
    blocks.rotate_left(comes_first.into());
    let mut skeleton = Builder::default();
    blocks.iter().for_each(|block| skeleton.push_block(block));
    let (kind, body) = grammar_body(&skeleton.finish().unwrap(), Packing::Plain).unwrap();
    (parts.directory[0], parts.skeleton) = (vec![kind.0], body);
    pad(&mut parts.skeleton);
    put_number(&mut parts.directory[0], LINES.len() as u64 + claimed.bytes);
    parts.header.extent += claimed;
    archive_of([&parts.to_block()])
}

#[test]
fn a_skeleton_far_longer_than_it_claims_is_never_expanded() {
    let questions = ["", "77", "a$", r"(.)\1"].map(Question::new);
    for unit in [&b"a"[..], b"a\n", b"\x01", b"\x01\n", b"\x80", b"\x80\n"] {
        for comes_first in [false, true] {
            let claimed = Extent { bytes: 100, lines: 5 };
            let archive = with_more(doubled(unit, 59).unwrap(), comes_first, claimed);
            assert_eq!(Outcome::of(&archive).faults.len(), 1);
            for (question, strategy) in questions.iter().flat_map(|q| STRATEGIES.map(|s| (q, s))) {
                let searcher = question.searcher(strategy);
                let count = Answer::of_count(&searcher, &archive, None);
                assert!(count.selected <= 8, "{question}");
                let printed = Answer::of_lines(&searcher, &archive, usize::MAX);
                assert!(printed.lines.unwrap().len() <= 8, "{question}");
            }
        }
    }
}

#[test]
fn depth_costs_no_stack() {
    const DEPTH: u32 = 50_000;
    for deep_side in [0, 1] {
        // The echo at the bottom has to be patched.
        let mut rules = vec![[0x80, 10]];
        for level in 0..DEPTH {
            let mut rule = [u32::from(b'x'); 2];
            rule[deep_side] = 256 + level;
            rules.push(rule);
        }
        let deep = Grammar::new(rules, vec![256 + DEPTH, 10]).unwrap();
        let mut archive = with_more(deep, false, Extent { bytes: u64::from(DEPTH) + 3, lines: 2 });
        let mut parts = Parts::of_archive(&archive).remove(0);
        // The echo's value is a byte longer than its hole, and has other text beside it.
        parts.header.extent.bytes += 1;
        *parts.directory.last_mut().unwrap() =
            [&[2][..], &[1, 0, 0, 0, 0, 0, 0], &[0x80, 0, 1, 0, 0, 0, 0]].concat();
        archive = archive_of([&parts.to_block()]);
        let text = sound_text(&archive);
        for question in ["12", "77"].map(Question::new) {
            question.check(Strategy::Grammar, &archive, &question.judge(&text), "deep");
        }
    }
}

#[test]
fn counts_past_the_limits_are_refused_at_once() {
    let sound = Parts::of(&Sample::tiny().block);
    let (mut long, mut many) = (sound.clone(), sound);
    long.header.extent.bytes = MAX_TEXT_LEN as u64 + 1;
    many.header.extent.bytes = MAX_TEXT_LEN as u64;
    many.directory[0].truncate(1);
    put_number(&mut many.directory[0], MAX_TEXT_LEN as u64);
    // The number of columns comes first, and then the first one's count.
    let first_column = many.directory[2].split_off(1);
    let mut rest = Fields::new(&first_column);
    assert_eq!(rest.number().unwrap(), 4);
    put_number(&mut many.directory[2], MAX_VALUES as u64);
    many.directory[2].extend(rest.rest());
    for (parts, fault) in [(long, "too much text"), (many, "directory is malformed")] {
        let faults = Outcome::of(&archive_of([&parts.to_block()])).faults;
        assert!(faults.len() == 1 && faults[0].contains(fault), "{faults:?}");
    }
}

#[test]
fn millions_of_scattered_lines_are_not_listed() {
    let claimed = Extent { bytes: 3 << 21, lines: 2 << 21 };
    let archive = with_more(doubled(b"a\n\n", 21).unwrap(), false, claimed);
    let question = Question::new("a");
    let query = Query::new(&question.pattern, false, LineEnds::only(b'\n'), Strategy::Auto);
    let content = Content::Lifted(lifted_blocks(&archive).remove(0).into());
    for (want, scans) in
        [(Want::Count { enough: u64::MAX }, 0), (Want::Lines(Context::default()), 1)]
    {
        let (mut worker, stop) = (Worker::new(&query), &mut |_| ControlFlow::Break(()));
        assert!(worker.search(&query, &content, Hints::default(), want, stop).is_err());
        assert_eq!((worker.stats.expanded_blocks, worker.stats.dfa_blocks), (scans, 1 - scans));
    }
}

#[test]
fn a_column_is_not_read_once_for_each_of_many_holes() {
    let values =
        (0..25).map(|value| [vec![b'a'; 1000 + usize::from(value)], vec![b'a' + value]].concat());
    let column = MadeColumn::of_texts(values.collect(), 1 << 16);
    let echoes = (0x80..=0xff).flat_map(|echo| [echo, b'\n']);
    let skeleton: Vec<u8> = b"\x01\n".repeat(25).into_iter().chain(echoes).collect();
    let sample = Sample::simple(&skeleton, &[column]);
    let question = Question::new("ab");
    let searcher = question.searcher(Strategy::Auto);
    let count = Answer::of_count(&searcher, &archive_of([&sample.block]), None);
    assert_eq!((count.selected, count.stats.dfa_blocks), (1, 0));
}

/// The tables that a search keeps from one block to the next hold examples of values.
#[test]
fn a_false_value_does_not_spoil_later_searches() {
    let sample = |values: [&str; 3]| {
        let column = MadeColumn::of_texts(values.map(|it| it.as_bytes().to_vec()).into(), 100);
        Sample::simple(&b"<\x01>\n".repeat(3), &[column])
    };
    let sound = sample(["ab", "ba", "cc"]);
    for line_end in ["\n", "\0"] {
        let mut parts = Parts::of(&sound.block);
        let page = &mut parts.streams[0].pages[0];
        *page = vec![0];
        let values = format!("{line_end}{line_end}a{line_end}{line_end}a");
        let frame = zstd::bulk::compress(values.as_bytes(), 1).unwrap();
        put_string(page, &frame);
        let false_archive = archive_of([&parts.to_block()]);
        assert_eq!(Outcome::of(&false_archive).faults.len(), 1);

        // No text of the first shape does what the false values and `xx` do.
        let question = Question::new("<[^a-c].>$|<.b");
        let searcher = question.searcher(Strategy::Grammar);
        Answer::of_count(&searcher, &false_archive, None);
        let later = sample(["xx", "ba", "xy"]);
        let answer = Answer::of_lines(&searcher, &archive_of([&later.block]), usize::MAX);
        question.assert_right(&answer, &question.judge(&later.text), "after a false block");
    }
}
