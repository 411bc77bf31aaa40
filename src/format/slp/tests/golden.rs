//! The files in `formats/slp/`. They must be read for ever, and are never written again.

use std::fs;
use std::path::Path;

use super::*;

pub(super) const ARCHIVES: [&str; 9] =
    ["empty", "tiny", "stored", "zstd", "plain", "dense", "wide", "masked", "mixed"];

pub(in crate::format::slp) fn golden(name: &str, suffix: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("formats/slp");
    fs::read(folder.join(name).with_extension(suffix)).unwrap()
}

#[test]
fn golden_files_give_their_texts() {
    let sample = golden("sample", "txt");
    let expected: [(Vec<u8>, &[u8]); 9] = [
        (Vec::new(), &[0]),
        (b"abab abab\n".to_vec(), &[3, 0]),
        (sample.clone(), &[1, 0]),
        (sample.clone(), &[2, 0]),
        (sample.repeat(2), &[3, 3, 0]),
        (sample.clone(), &[4, 0]),
        ([&[b'x'][..], &[0; 65_300], b"\n"].concat(), &[3, 0]),
        (golden("tiny", "slp"), &[1, 0]),
        (b"a line in two blocks\nabab abab\n".to_vec(), &[1, 0x80, 1, 0, 3, 0]),
    ];
    for (name, (text, kinds)) in ARCHIVES.into_iter().zip(expected) {
        let archive = golden(name, "slp");
        assert!(sound_text(&archive) == text, "{name}");
        let found: Vec<u8> = take_apart(&archive).iter().map(|(header, _)| header.kind.0).collect();
        assert_eq!(found, kinds, "{name}");
    }
}

#[test]
fn the_writer_gives_the_example_in_the_specification() {
    let [a, b, space, newline] = b"ab \n".map(u16::from);
    let grammar = Grammar::new(vec![[a, b], [256, 256]], vec![257, space, 257, newline]).unwrap();
    assert_eq!(archive_of([plain(&Block::Narrow(grammar))]), golden("tiny", "slp"));
}
