//! Seeded mutation of every part of a lifted block, with all its checksums repaired.

use std::ops::ControlFlow;

use fastrand::Rng;

use super::oracle::Answer;
use super::parts::Parts;
use super::{Question, STRATEGIES, Sample, Size, archive_of, assert_all_codings, codings_of};
use crate::format::slp::fields::{Fields, put_string};
use crate::format::slp::tests::{Outcome, frames};
use crate::format::slp::{Content, Frame};
use crate::fuzz::{Donor, mutate, run_cases};
use crate::search::Binary;

const ORIGINALS: u64 = 60;

struct Original {
    parts: Parts,
    questions: Vec<Question>,
}

fn originals() -> Vec<Original> {
    let mut codings = codings_of(&super::golden::archive("v2-skeletons"));
    let original = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let sample = Sample::random(rng, if seed % 20 == 0 { Size::Large } else { Size::Small });
        codings.extend(codings_of(&archive_of([&sample.block])));
        let parts = Parts::of(&sample.block);
        assert!(parts.to_block().body == sample.block.body, "seed {seed}");
        let mut questions: Vec<_> = (0..5).map(|_| Question::random(rng, &sample.text)).collect();
        questions.push(Question::new(r"([0-9a])\1"));
        Original { parts, questions }
    };
    let originals = (0..ORIGINALS).map(original).collect();
    assert_all_codings(&codings);
    originals
}

#[test]
fn fuzz_slp_lifted() {
    let originals = originals();
    run_cases("slp lifted", |rng| {
        let [original, donor] = [(); 2].map(|()| rng.choice(&originals).unwrap());
        let mut parts = original.parts.clone();
        for _ in 0..1 + rng.u8(..4) / 3 {
            change_a_part(rng, &mut parts, &donor.parts);
        }
        // A second copy is searched as a block that follows another.
        let block = parts.to_block();
        let archive = archive_of(vec![&block; 1 + rng.usize(..4) / 3]);
        frames(&archive).flatten().for_each(|frame| read_without_verifying(rng, &frame));

        let question = rng.choice(&original.questions).unwrap();
        let searcher = question.searcher(STRATEGIES[rng.usize(..7) / 2]);
        let answers = [
            Answer::of_count(&searcher, &archive, None),
            Answer::of_lines(&searcher, &archive, usize::MAX),
        ];
        let outcome = Outcome::of(&archive);
        let (is_sound, text) = (outcome.faults.is_empty(), outcome.text());
        if is_sound && (question.options.binary == Binary::Text || !text.contains(&0)) {
            let lines = question.judge(&text);
            answers.iter().for_each(|answer| question.assert_right(answer, &lines, "verified"));
        }
        is_sound
    });
}

/// Whatever text comes out is within the length that the header claims.
fn read_without_verifying(rng: &mut Rng, frame: &Frame) {
    let Ok(Content::Lifted(lifted)) = frame.open() else { return };
    let (claimed, mut len) = (frame.extent().bytes, 0);
    let expanded = lifted.expand(|text| {
        len += text.len() as u64;
        ControlFlow::<()>::Continue(())
    });
    assert!(if expanded.is_ok() { len == claimed } else { len <= claimed });
    let wanted = rng.u64(..=claimed);
    if let Ok((start, text)) = lifted.cover(|from, to| (from.bytes..to.bytes).contains(&wanted)) {
        assert!(start.bytes + text.text_len() <= claimed);
    }
    assert!(lifted.columns().iter().all(|column| column.shape().to_string().is_ascii()));
}

fn change_a_part(rng: &mut Rng, parts: &mut Parts, donor: &Parts) {
    let Parts { header, directory, skeleton, waypoints, streams } = parts;
    let stream = rng.choice(streams).unwrap();
    let donor_stream = rng.choice(&donor.streams).unwrap();
    let any = |rng: &mut Rng, parts: &[Vec<u8>]| rng.choice(parts).unwrap().clone();
    let (bytes, donor) = match rng.u8(..16) {
        0 => {
            let (extent, traits) = (&mut header.extent, &mut header.traits);
            match rng.u8(..6) {
                0 | 1 => extent.bytes = near(rng, extent.bytes),
                2 | 3 => extent.lines = near(rng, extent.lines),
                4 => traits.ends_line ^= true,
                _ => traits.first_nul = Some(rng.u64(..=extent.bytes)),
            }
            return;
        }
        1 => return *stream = donor_stream.clone(),
        2..5 => (rng.choice(directory).unwrap(), any(rng, &donor.directory)),
        // The holes and their surroundings.
        5 | 6 => (directory.last_mut().unwrap(), any(rng, &donor.directory)),
        7 | 8 => (skeleton, donor.skeleton.clone()),
        9 => (waypoints, donor.waypoints.clone()),
        10 => (&mut stream.head[0], donor_stream.head[0].clone()),
        11 | 12 => (rng.choice(&mut stream.head).unwrap(), any(rng, &donor_stream.head)),
        _ => (rng.choice(&mut stream.pages).unwrap(), any(rng, &donor_stream.pages)),
    };
    match with_changed_frame(rng, bytes, &donor) {
        Some(changed) if rng.u8(..4) > 0 => *bytes = changed,
        _ => change(rng, bytes, &donor),
    }
}

fn near(rng: &mut Rng, number: u64) -> u64 {
    match rng.bool() {
        true => number.saturating_add_signed(rng.i64(-2..=2)),
        false => rng.u64(..1 << 27) >> rng.u32(..27),
    }
}

fn change(rng: &mut Rng, bytes: &mut Vec<u8>, donor: &[u8]) {
    // One changed byte moves no field, and so gets furthest.
    match (rng.u8(..6), rng.choice(&mut bytes[..])) {
        (0, Some(byte)) => *byte = rng.u8(..),
        (1, Some(byte)) => *byte ^= 1 << rng.u32(..8),
        (2 | 3, Some(byte)) => *byte = byte.wrapping_add_signed(rng.i8(-2..=2)),
        _ => mutate(bytes, Donor::File(donor), rng),
    }
}

/// Pages and waypoints may have a zstd frame after their first byte. This changes what it holds.
fn with_changed_frame(rng: &mut Rng, bytes: &[u8], donor: &[u8]) -> Option<Vec<u8>> {
    let mut input = Fields::new(bytes);
    let mut changed = vec![input.byte().ok()?];
    let frame = input.string().ok().filter(|frame| frame.starts_with(b"\x28\xb5\x2f\xfd"))?;
    let mut content = zstd::bulk::decompress(frame, 1 << 16).ok()?;
    change(rng, &mut content, donor);
    put_string(&mut changed, &zstd::bulk::compress(&content, 1).unwrap());
    changed.extend(input.rest());
    Some(changed)
}
