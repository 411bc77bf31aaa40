//! Joined, damaged and rearranged archives.

use super::*;

fn numbered_archive(name: &str, count: usize) -> Vec<u8> {
    archive_of((1..=count).map(|number| plain(&text_block(format!("{name}{number}\n")))))
}

/// Two joined archives, with a grammar, a block of odd length, and a stored archive.
fn mixed_archive() -> Vec<u8> {
    let grammar = Block::Narrow(random_grammar(&mut Rng::with_seed(1), 9, 30));
    let inner = text_block(numbered_archive("inner", 3));
    let blocks = [text_block("first\n"), grammar, inner, text_block("odd")];
    [archive_of(blocks.iter().map(plain)), numbered_archive("next", 2)].concat()
}

#[test]
fn joined_archives_are_one_text() {
    let empty = archive_of([]);
    let joined = [&empty[..], &numbered_archive("a", 2), &empty, &empty, &numbered_archive("b", 1)];
    assert_eq!(sound_text(&joined.concat()), b"a1\na2\nb1\n");
    let starts: Vec<_> = frames(&joined.concat()).map(|frame| frame.unwrap().start()).collect();
    assert_eq!(starts, [0, 1, 2].map(|lines| Extent { bytes: 3 * lines, lines }));
}

#[test]
fn every_flipped_bit_is_reported_once_and_costs_at_most_one_block() {
    let archive = mixed_archive();
    let sound = Outcome::of(&archive).blocks;
    for bit in 0..8 * archive.len() {
        let mut damaged = archive.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let Outcome { blocks, faults } = Outcome::of(&damaged);
        assert_eq!(faults.len(), 1, "bit {bit}: {faults:?}");
        assert!(blocks.len() + 1 >= sound.len(), "bit {bit}");
        assert!(blocks.iter().all(|block| sound.contains(block)), "bit {bit}: {blocks:?}");
    }
}

#[test]
fn every_cut_is_reported_as_one() {
    let archive = mixed_archive();
    let first_len = archive.len() - numbered_archive("next", 2).len();
    let sound = Outcome::of(&archive).blocks;
    for len in (0..archive.len()).filter(|&len| len != first_len) {
        let Outcome { blocks, faults } = Outcome::of(&archive[..len]);
        assert_eq!(faults, [format!("the archive is truncated at byte {len}")]);
        assert!(sound.starts_with(&blocks), "{len} bytes");
    }
}

#[test]
fn every_lost_or_added_byte_is_reported_and_costs_at_most_one_block() {
    let archive = mixed_archive();
    let sound = Outcome::of(&archive).blocks;
    for at in 0..archive.len() {
        let (before, after) = archive.split_at(at);
        for damaged in [[before, &after[1..]].concat(), [before, b"?", after].concat()] {
            let Outcome { blocks, faults } = Outcome::of(&damaged);
            assert!(!faults.is_empty() && blocks.len() + 1 >= sound.len(), "byte {at}: {faults:?}");
            assert!(blocks.iter().all(|block| sound.contains(block)), "byte {at}: {blocks:?}");
        }
    }
}

#[test]
fn an_archive_after_a_truncated_one_is_read_whole() {
    // Its blocks are longer than any before, so that no cut body ends on a header by chance.
    let (first, second) = (mixed_archive(), numbered_archive(&"later".repeat(60), 3));
    for len in 1..first.len() - numbered_archive("next", 2).len() {
        let outcome = Outcome::of(&[&first[..len], &second].concat());
        assert_eq!(outcome.faults.len(), 1, "{len} bytes: {:?}", outcome.faults);
        assert!(outcome.text().ends_with(&sound_text(&second)), "{len} bytes");
    }
}

#[test]
fn dropped_repeated_and_swapped_blocks_are_noticed() {
    let archive = numbered_archive("a", 4);
    let parts = take_apart(&archive);
    let cases: [(&[usize], &str, &str); 7] = [
        (&[1, 2, 3, 4], "a2\na3\na4\n", "block 1 is missing"),
        (&[0, 2, 3, 4], "a1\na3\na4\n", "block 2 is missing"),
        (&[0, 1, 2, 4], "a1\na2\na3\n", "block 4 is missing"),
        (&[0, 1, 1, 2, 3, 4], "a1\na2\na3\na4\n", "block 2 is repeated"),
        (&[0, 1, 2, 3, 4, 4], "a1\na2\na3\na4\n", "block 5 is repeated"),
        (&[0, 2, 1, 3, 4], "a1\na3\na2\na4\n", "is out of place"),
        (&[0, 1, 0, 1, 2, 3, 4], "a1\na2\na1\na2\na3\na4\n", "an archive is truncated"),
    ];
    for (order, text, fault) in cases {
        let outcome = Outcome::of(&put_together(order.iter().map(|&index| parts[index])));
        assert_eq!(outcome.text(), text.as_bytes(), "{order:?}");
        assert!(outcome.faults.iter().any(|found| found.contains(fault)), "{:?}", outcome.faults);
    }
}

#[test]
fn trailing_garbage_is_reported_after_the_text() {
    let archive = numbered_archive("a", 1);
    let outcome = Outcome::of(&[&archive[..], &[0; 2000]].concat());
    assert_eq!(outcome.text(), b"a1\n");
    let fault = format!("trailing garbage after the archive, at byte {}", archive.len());
    assert_eq!(outcome.faults, [fault]);
}

#[test]
fn a_skipped_body_is_not_checked() {
    let mut archive = numbered_archive("a", 2);
    let at = archive.windows(2).position(|pair| pair == b"a1").unwrap();
    archive[at] = b'x';
    let frames: Vec<_> = frames(&archive).map(Result::unwrap).collect();
    assert_eq!(frames[0].extent(), Extent { bytes: 3, lines: 1 });
    assert!(frames[0].open().is_err() && frames[1].open().is_ok());
}

#[test]
fn optional_sections_are_skipped_but_checked() {
    let section =
        EncodedBlock::new(Kind(0x80), b"an index".to_vec(), Extent::default(), Default::default());
    let mut archive = archive_of([plain(&text_block("a\n")), section, plain(&text_block("b\n"))]);
    assert_eq!(sound_text(&archive), b"a\nb\n");
    let at = archive.windows(5).position(|bytes| bytes == b"index").unwrap();
    archive[at] ^= 1;
    let outcome = Outcome::of(&archive);
    assert_eq!((outcome.text(), outcome.faults.len()), (b"a\nb\n".to_vec(), 1));
}

/// An archive of one block, with the byte at `at` of its header set and the checksum made good.
fn with_header_byte(at: usize, byte: u8) -> Vec<u8> {
    let mut archive = numbered_archive("a", 1);
    let covered = header::sound_header(&archive).unwrap().len() - 4;
    archive[at] = byte;
    let checksum = crc32fast::hash(&archive[..covered]);
    archive[covered..covered + 4].copy_from_slice(&checksum.to_le_bytes());
    archive
}

#[test]
fn what_a_later_version_may_add_is_refused_or_ignored() {
    let (version, kind, flags) = (4, 6, 7);
    for (at, byte) in [(version, 3), (kind, 5), (flags, 0x11)] {
        let Outcome { blocks, faults } = Outcome::of(&with_header_byte(at, byte));
        assert!(blocks.is_empty() && faults[0].contains("needs a newer version"), "{faults:?}");
    }
    assert_eq!(sound_text(&with_header_byte(flags, 0x09)), b"a1\n");
}

#[test]
fn verifying_checks_the_lines_that_a_header_claims() {
    let (flags, lines) = (7, 11);
    for (at, byte) in [(flags, 0), (lines, 2)] {
        let faults = Outcome::of(&with_header_byte(at, byte)).faults;
        assert!(faults[0].contains("not as its header says"), "{faults:?}");
    }
}
