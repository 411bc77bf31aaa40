//! Files of every kind, and pipes that are still being written.

use std::io::{Seek, SeekFrom};

use super::*;

fn next_text(reader: &mut Reader) -> Vec<u8> {
    match reader.next().unwrap().unwrap().decode().unwrap() {
        Block::Text(text) => text.into(),
        _ => panic!("not plain text"),
    }
}

#[test]
fn lines_from_a_pipe_are_handed_on_as_they_arrive() {
    for first in [
        &b"a\n"[..],
        b"\n",
        b"\tx\n",
        b"BZh\n",
        b"0 -> x\n",
        b"zero\0",
        b"a longer line than any header\n",
    ] {
        let (pipe, mut writer) = std::io::pipe().unwrap();
        writer.write_all(first).unwrap();
        let mut reader = pipe_reader(pipe).unwrap();
        assert!(reader.may_block());
        assert_eq!(next_text(&mut reader), first);
        writer.write_all(b"more\n").unwrap();
        assert_eq!(next_text(&mut reader), b"more\n");
    }
}

#[test]
fn members_from_a_pipe_are_handed_on_as_they_arrive() {
    for name in ["utf8.txt.gz", "utf8.txt.zst", "utf8.txt.xz", "utf8.txt.bz2", "utf8.txt.lz4"] {
        let (pipe, mut writer) = std::io::pipe().unwrap();
        writer.write_all(&golden(name)).unwrap();
        assert_eq!(next_text(&mut pipe_reader(pipe).unwrap()), golden("utf8.txt"), "{name}");
    }
}

#[test]
fn a_file_is_read_from_its_offset_whatever_its_size() {
    for len in [4099, 300_000] {
        let text = log(len);
        let mut file = file_of(&text).into_file();
        file.seek(SeekFrom::Start(4097)).unwrap();
        let source = Source::from_file(file, 4097).unwrap();
        Outcome::of(Reader::new(source, None, None)).assert_is(&text[4097..], len);
    }
}

#[test]
fn requests_of_any_size_are_met_from_a_large_file() {
    let content = noise(1 << 20).repeat(35);
    let file = file_of(&content);
    let mut source = Source::open(file.path()).unwrap();
    assert_eq!(source.skip((16 << 20) - 3).unwrap(), (16 << 20) - 3);
    assert!(source.take(17 << 20).unwrap() == content[(16 << 20) - 3..(33 << 20) - 3]);
    assert_eq!(source.skip(u64::MAX).unwrap(), (2 << 20) + 3);
    assert_eq!(source.position(), content.len() as u64);
}

#[test]
fn a_file_that_shrinks_is_reported_and_one_that_grows_is_followed() {
    let mut file = file_of(&log(300_000));
    let mut reader = Reader::open(file.path(), None).unwrap();
    while reader.stored_position() < 300_000 {
        next_text(&mut reader);
    }
    file.write_all(b"more\n").unwrap();
    assert_eq!(next_text(&mut reader), b"more\n");
    file.as_file().set_len(300_001).unwrap();
    Outcome::of(Ok(reader)).assert_fails_with("truncated while");
}

#[test]
fn what_is_left_of_a_file_that_shrinks_is_read_before_the_fault() {
    let text = log(2_000_000);
    for stored in [text.clone(), gzip(&text, 1)] {
        let file = file_of(&stored);
        let reader = Reader::open(file.path(), None);
        file.as_file().set_len(stored.len() as u64 / 2).unwrap();
        let outcome = Outcome::of(reader);
        outcome.assert_fails_with("truncated while");
        assert!(outcome.text.len() > 900_000 && text.starts_with(&outcome.text));
    }
}

#[test]
fn a_search_gets_a_hole_as_a_few_rules() {
    let mut file = file_of(b"first\n");
    file.seek(SeekFrom::Start(1 << 32)).unwrap();
    file.write_all(b"last\n").unwrap();
    let reader = Reader::open(file.path(), None).unwrap();
    if !reader.is_sparse() {
        return skip("the temporary folder has no holes");
    }
    let needs =
        crate::format::SearchNeeds { terminator: b'\n', decodes_utf16: true, counts_all: false };
    let blocks = blocks(Ok(reader.for_search(needs))).unwrap();
    assert_eq!(blocks.iter().map(Block::text_len).sum::<u64>(), (1 << 32) + 5);
    assert!(blocks.iter().map(Block::memory).sum::<usize>() < 4 << 20);
    assert!(blocks.last().unwrap().to_line().unwrap().ends_with(b"last\n"));
}

#[test]
fn files_that_misstate_their_size_are_read() {
    for path in ["/proc/version", "/sys/devices/system/cpu/online", "/dev/null"] {
        match fs::read(path) {
            Ok(text) => Outcome::of(Reader::open(Path::new(path), None)).assert_is(&text, path),
            Err(_) => skip(&format!("there is no {path}")),
        }
    }
    Outcome::of(Reader::open(Path::new("/"), None)).assert_fails_with("Is a directory");
}
