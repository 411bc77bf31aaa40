//! Several threads decode a stream to the same text, and the same faults, as one does.

use std::io::Read;

use fastrand::Rng;

use super::*;

fn pack(format: Format, text: &[u8]) -> Vec<u8> {
    let mut stored = Vec::new();
    match format {
        Format::Gzip => return gzip(text, 1),
        Format::Zstd => return zstd::encode_all(text, 1).unwrap(),
        Format::Xz => liblzma::read::XzEncoder::new(text, 0).read_to_end(&mut stored),
        _ => bzip2::read::BzEncoder::new(text, bzip2::Compression::fast()).read_to_end(&mut stored),
    }
    .unwrap();
    stored
}

fn read_on(threads: usize, reader: Result<Reader>) -> Outcome {
    Outcome::of(reader.map(|reader| reader.with_threads(threads)))
}

#[track_caller]
fn assert_reads_as(stored: &[u8], text: &[u8], case: impl std::fmt::Debug) {
    let file = file_of(stored);
    read_on(3, Reader::open(file.path(), None)).assert_is(text, &case);
    with_pipe(stored, 30_000, |reader| read_on(2, reader)).assert_is(text, &case);
}

/// Members of many sizes, among them empty ones.
fn members(format: Format, text: &[u8], rng: &mut Rng) -> Vec<u8> {
    let (mut rest, mut stored) = (text, Vec::new());
    while !rest.is_empty() {
        let most = *rng.choice(&[1, 3000, 60_000, 400_000]).unwrap();
        stored.extend(pack(format, rest.split_off(..rng.usize(..most).min(rest.len())).unwrap()));
    }
    stored
}

#[test]
fn many_members_give_their_text_in_order() {
    let (text, rng) = ([log(1_500_000), vec![b'a'; 900_000]].concat(), &mut Rng::with_seed(1));
    for format in [Format::Gzip, Format::Zstd, Format::Xz, Format::Bzip2] {
        let stored = members(format, &text, rng);
        assert_reads_as(&stored, &text, format);
        let outcome = read_on(3, reader(&[&stored[..], b"tail\n"].concat(), "data"));
        assert!(outcome.text == [&text[..], b"tail\n"].concat(), "{format}");
    }
}

#[test]
fn damage_is_reported_after_true_text_only() {
    let (text, rng) = (log(1_200_000), &mut Rng::with_seed(2));
    for format in [Format::Gzip, Format::Xz, Format::Bzip2] {
        let stored = members(format, &text, rng);
        for _ in 0..4 {
            let at = rng.usize(100..stored.len());
            let [one, several] = [1, 3].map(|n| read_on(n, reader(&stored[..at], "data")));
            assert_eq!(one.fault, several.fault, "{format} cut at {at}");
            assert!(one.text == several.text, "{format} cut at {at}");
            let mut flipped = stored.clone();
            flipped[at] ^= 1 << rng.u8(..8);
            let outcome = read_on(3, reader(&flipped, "data"));
            assert!(outcome.fault.is_some() || outcome.text == text, "{format} flipped at {at}");
        }
    }
}

#[test]
fn a_signature_inside_a_member_is_not_a_member() {
    // Stored as they are, the inner members' signatures show in the outer ones.
    let inner = members(Format::Gzip, &log(900_000), &mut Rng::with_seed(3));
    assert_reads_as(&gzip(&inner, 0).repeat(4), &inner.repeat(4), "gzip");
    let inner = Vec::from_iter((0..400).flat_map(|len| pack(Format::Zstd, &noise(900 + len))));
    assert_reads_as(&pack(Format::Zstd, &inner).repeat(4), &inner.repeat(4), "zstd");
}

#[test]
fn a_mark_inside_a_bzip2_block_is_not_a_block() {
    // A block lists the bytes that it uses, sixteen to a word, so an alphabet can spell a mark.
    for mark in [0x3141_5926_5359_u64, 0x1772_4538_5090] {
        let alphabet = Vec::from_iter((0..48).filter(|bit| mark >> (47 - bit) & 1 == 1));
        let rng = &mut Rng::with_seed(mark);
        let mut text = Vec::from_iter((0..450_000).map(|_| 64 + *rng.choice(&alphabet).unwrap()));
        // A run would add its length to the alphabet.
        text.dedup();
        assert_reads_as(&pack(Format::Bzip2, &text).repeat(2), &text.repeat(2), mark);
    }
}

#[test]
fn the_blocks_of_one_xz_stream_are_shared_out() {
    let text = log(1_500_000);
    let Some(stored) = filter("xz -0 -T2 --block-size=200k", &text) else { return };
    assert_reads_as(&stored, &text, "whole");
    let outcome = read_on(3, reader(&stored[..stored.len() / 2], "data"));
    outcome.assert_fails_with("truncated");
    assert!(outcome.text.len() > 600_000 && text.starts_with(&outcome.text));
}
