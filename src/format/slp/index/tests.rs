use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::format::Source;
use crate::format::slp::FrameReader;
use crate::format::slp::tests::golden::golden;
use crate::fuzz::{Donor, mutate, run_cases};
use crate::time::Bounds;

const ORIGIN: Origin = Origin { frames: 0, offset: 0 };

fn open(stored: &[u8]) -> Result<Index> {
    Index::open(Portion::InMemory(Bytes::copy_from_slice(stored)), ORIGIN)
}

/// Lines with tokens of every class.
fn text(rng: &mut Rng, lines: usize) -> Vec<u8> {
    let alphabets =
        ["abcdefgh", "abAB", "0123456789", "0123456789abcdef", "01234-", "ab01_.-", "яюaб"];
    let mut text = String::new();
    for line in 0..lines {
        text += &format!("2024-01-01 00:{:02}:{:02} ", line / 60 % 60, line % 60);
        for _ in 0..rng.usize(..4) {
            let alphabet = Vec::from_iter(alphabets[rng.usize(..alphabets.len())].chars());
            text.extend((0..rng.usize(..40)).map(|_| alphabet[rng.usize(..alphabet.len())]));
            text.push(' ');
        }
        text.push('\n');
    }
    text.into_bytes()
}

#[test]
fn every_part_of_the_text_may_be_held_whatever_the_room() {
    let rng = &mut Rng::with_seed(1);
    for body_len in (10..24).map(|bits| 1 << bits) {
        let mut text = text(rng, 200);
        // A token may end with the text, and at any place in a word of 64 bits.
        text.extend(b"lastword".repeat(3).iter().take(8 + body_len % 13));
        text.splice(..0, vec![b' '; (64 - text.len() % 64) * rng.usize(..2)]);
        let stored = build(&text, body_len, true);
        assert!(stored.len() * 100 <= body_len * 6 + 1000);
        let mut index = open(&stored).unwrap();
        for start in (0..text.len()).rev().step_by(3).chain([text.len() - 8]) {
            let part = &text[start..text.len().min(start + rng.usize(8..40))];
            for (part, is_caseless) in [(part.to_vec(), false), (part.to_ascii_uppercase(), true)] {
                let needle = Needle::new(&part, is_caseless);
                assert!(
                    needle.is_none_or(|it| index.may_hold(&it).unwrap()),
                    "{}",
                    part.escape_ascii()
                );
            }
        }
        index.verify(&text).unwrap();
    }
}

#[test]
fn absent_words_and_ids_are_mostly_ruled_out() {
    let rng = &mut Rng::with_seed(2);
    let mut index = open(&build(&text(rng, 500), 1 << 20, true)).unwrap();
    for (alphabet, len) in [(&b"abcdefgh"[..], 12), (b"0123456789abcdef", 16), (b"01234-", 20)] {
        let mut absent = || Vec::from_iter((0..len).map(|_| alphabet[rng.usize(..alphabet.len())]));
        let needles = (0..200).map(|_| Needle::new(&absent(), false).unwrap());
        assert!(needles.filter(|needle| index.may_hold(needle).unwrap()).count() < 5);
    }
}

#[test]
fn a_letter_that_folds_into_ascii_disarms_caseless_needles() {
    let mut index = open(&build("a paſſwords b\n".as_bytes(), 1 << 12, true)).unwrap();
    let mut may_hold =
        |is_caseless| index.may_hold(&Needle::new(b"passwords", is_caseless).unwrap());
    assert_eq!([may_hold(false).unwrap(), may_hold(true).unwrap()], [false, true]);
}

#[test]
fn any_damage_and_any_other_text_is_noticed() {
    let rng = &mut Rng::with_seed(3);
    let text = text(rng, 20);
    let stored = build(&text, 1 << 14, true);
    // The last byte may be padding.
    for at in 0..stored.len() - 1 {
        let mut damaged = stored.clone();
        damaged[at] ^= 1 << rng.u8(..8);
        let error = open(&damaged).and_then(|index| index.verify(&text)).unwrap_err();
        assert!(error.to_string().ends_with("its index is damaged"), "{at}: {error}");
    }
    for more in ["anotherword\n", "2025-01-01 00:00:00\n", "ſ\n"] {
        let error = open(&stored).unwrap().verify(&[&text, more.as_bytes()].concat()).unwrap_err();
        assert!(error.to_string().ends_with("not as its index says"), "{more}");
    }
}

#[test]
fn the_map_divides_the_lines_at_timestamps() {
    let text = [&b"undated\n"[..], &text(&mut Rng::with_seed(4), 15_000)].concat();
    let mut index = open(&build(&text, 1 << 14, true)).unwrap();
    assert!(index.times().unwrap().starts_undated);
    let stretches = index.stretches(15_001).unwrap().unwrap();
    assert!(stretches.len() > 2 && times::is_map_of(&text, &stretches));
    assert!(index.stretches(15_000).is_err());
}

/// The outline is mutated, and its checksum repaired.
#[test]
fn fuzz_indexes() {
    let text = text(&mut Rng::with_seed(5), 20);
    let stored = build(&text, 1 << 14, true);
    let mut fields = Fields::new(&stored);
    let (outline, pages) = (fields.string().unwrap(), &fields.rest()[CHECKSUM_LEN..]);
    run_cases("indexes", |rng| {
        let (mut outline, mut stated, mut mutant) = (outline.to_vec(), Vec::new(), Vec::new());
        mutate(&mut outline, Donor::Tokens("\0 \x01 \x02 \x03 \x7f"), rng);
        put_string(&mut stated, &outline);
        put_checked(&mut mutant, &stated);
        mutant.extend(pages);
        pad(&mut mutant);
        open(&mutant).map(|index| index.verify(&text)).is_ok()
    });
}

/// So hashes, classes and times are still those that these files were written with.
#[test]
fn golden_indexes_are_true_of_their_texts() {
    let frames =
        |name| FrameReader::new(Source::from_bytes(golden(name, "slp").into())).map(Result::unwrap);
    let (mut bounds, mut kinds) = (Bounds::default(), BTreeSet::new());
    for frame in frames("v2-indexed") {
        frame.verify().unwrap();
        let index = frame.index().unwrap();
        bounds.join(&index.times().unwrap().bounds);
        let filters = (0..).zip(index.filters).filter_map(|(class, filter)| Some((class, filter?)));
        kinds.extend(
            filters.filter(|(_, filter)| filter.pages().count() > 0).map(|(class, _)| class),
        );
    }
    assert!(bounds.0.iter().all(Option::is_some) && kinds.len() == Class::ALL.len(), "{kinds:?}");

    let mapped = frames("v2-mapped").next().unwrap();
    let line = |n: u32| {
        format!(
            "{} request {} served\n",
            1_700_000_000 + n / 3,
            (n * n).wrapping_mul(2_654_435_761) >> 29
        )
    };
    let text: String = (0..16_000).map(line).collect();
    assert_eq!(mapped.verify().unwrap().into_block().unwrap().to_line().unwrap(), text);
    assert_eq!(mapped.index().unwrap().stretches(16_000).unwrap().unwrap().len(), 4);
}
