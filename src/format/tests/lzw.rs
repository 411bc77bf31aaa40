//! `.Z` streams at their corners, and the writer.

use super::*;
use crate::format::lzw::Writer;

fn compressed(text: &[u8]) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new());
    writer.write_all(text).unwrap();
    writer.finish().unwrap()
}

/// A stream of `(code, width)` pairs after a header with these flags.
fn stream(flags: u8, codes: impl IntoIterator<Item = (u16, usize)>) -> Vec<u8> {
    let bits = codes.into_iter().flat_map(|(code, width)| (0..width).map(move |at| code >> at & 1));
    let bits: Vec<_> = bits.collect();
    let bytes = bits.chunks(8).map(|bits| bits.iter().rfold(0, |byte, &bit| byte << 1 | bit as u8));
    [0x1f, 0x9d, flags].into_iter().chain(bytes).collect()
}

fn nine_bit(codes: &[u16]) -> Vec<u8> {
    stream(0x90, codes.iter().map(|&code| (code, 9)))
}

#[test]
fn what_we_write_is_read_by_us_and_by_gzip() {
    let changing = [log(400_000), noise(200_000), log(300_000)].concat();
    for text in [vec![], vec![b'x'], vec![b'x'; 1 << 20], noise(256), noise(257), changing] {
        let stored = compressed(&text);
        read(&stored, "a").assert_is(&text, text.len());
        assert!(filter("gzip -d", &stored).is_none_or(|restored| restored == text));
    }
    assert_eq!(compressed(b"abcabcab\n"), golden("tiny.txt.b16.Z"));
}

#[test]
fn every_width_of_the_real_compressor_is_read() {
    let text = [log(300_000), noise(150_000), log(100_000)].concat();
    for width in 10..=16 {
        let Some(stored) = filter(&format!("compress -cf -b{width}"), &text) else { return };
        read(&stored, "a").assert_is(&text, width);
        read_piped(&stored, 999).assert_is(&text, width);
    }
}

#[test]
fn clear_may_come_anywhere_but_first() {
    let cleared = [97, 98, 256, 1, 2, 3, 4, 5, 256, 7, 7, 7, 7, 7, 7, 7, 99, 257, 256];
    read(&nine_bit(&cleared), "a").assert_is(b"abccc", "twice in a row, and last");
    read(&nine_bit(&[256, 0, 0, 0, 0, 0, 0, 0, 97]), "a").assert_fails_with("first code");
}

#[test]
fn the_text_before_damage_is_delivered() {
    let after_clear = [97, 98, 256, 0, 0, 0, 0, 0, 257];
    for (stored, cause) in [
        (nine_bit(&[97, 98, 259, 97]), "not in the table"),
        (nine_bit(&after_clear), "not in the table"),
        (nine_bit(&[97, 98, 256, 0, 0, 0, 0, 0, 97])[..13].to_vec(), "truncated"),
    ] {
        let outcome = read(&stored, "a");
        outcome.assert_fails_with(cause);
        assert_eq!(outcome.text, b"ab");
    }
}

#[test]
fn unknown_headers_are_reported() {
    for (flags, cause) in [(0x91, "width"), (0x88, "width"), (0xb0, "flags")] {
        read(&stream(flags, [(97, 9)]), "a.Z").assert_fails_with(cause);
    }
}

#[test]
fn a_table_that_stays_full_comes_in_bounded_blocks() {
    let text = noise(1_200_000);
    let width = |index| if index < 256 { 9 } else { 10 };
    let stored = stream(0x8a, text.iter().enumerate().map(|(at, &byte)| (byte.into(), width(at))));
    assert_eq!(blocks(reader(&stored, "a")).unwrap().len(), 2);
    read(&stored, "a").assert_is(&text, "a full table");
}

#[test]
fn both_nine_bit_dialects_are_told_apart() {
    // Zeros read alike in both dialects, so the verdict has to look past them.
    let text = [noise(250), vec![0; 500], noise(300)].concat();
    for (flags, growing) in [(0x89, 256), (0x09, 257)] {
        let codes = |bytes: &[u8], width| -> Vec<_> {
            bytes.iter().map(|&byte| (u16::from(byte), width)).collect()
        };
        read(&stream(flags, codes(&text, 9)), "a").assert_is(&text, "narrow");
        let padding = codes(&[0; 7][..(growing - 256) * 7], 9);
        let mut classic =
            [codes(&text[..growing], 9), padding, codes(&text[growing..], 10)].concat();
        read(&stream(flags, classic.clone()), "a").assert_is(&text, "classic");
        classic.push((600, 10));
        read(&stream(flags, classic), "a").assert_fails_with("not in the table");
    }
}
