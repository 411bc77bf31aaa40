//! Archives of several files, as their own tools wrote them: whole, cut and mutated.

use std::collections::BTreeMap;

use super::*;
use crate::format::container::{Depth, Unwrapped, unwrap};
use crate::fuzz::{Donor, mutate, run_cases};

const TARS: [&str; 6] =
    ["v7.tar", "ustar.tar", "gnu.tar", "pax-0.0.tar", "pax-0.1.tar", "pax-1.0.tar"];
const ZIPS: [&str; 7] = [
    "plain.zip",
    "piped.zip",
    "zip64.zip",
    "stored-piped.zip",
    "lzma.zip",
    "deflate64.zip",
    "unsigned.zip",
];
/// Crafted holes can be of any size.
const MOST_TEXT: usize = 1 << 20;

type Files = BTreeMap<String, Vec<u8>>;

fn archive(name: &str) -> Vec<u8> {
    read(&golden(&format!("containers/{name}.xz")), "data").text
}

/// What went into the archive called `name`.
fn originals(name: &str) -> Files {
    let mut files = Files::from([
        ("d/a.txt".into(), golden("utf8.txt")),
        ("d/b.gz".into(), golden("utf8.txt")),
        ("d/empty".into(), vec![]),
        ("d/open".into(), b"no newline".to_vec()),
    ]);
    if name.starts_with("gnu") || name.starts_with("pax") {
        let mut sparse = vec![0; 400_000];
        (0..30).for_each(|island| sparse[island * 12_288 + 5000] = b'x');
        files.extend([
            ("d/sparse".into(), sparse),
            (format!("d/{}\nz", "long".repeat(40)), b"far\n".into()),
        ]);
    }
    files
}

/// Gathers each text under its member's name, and tells whether there was no fault.
fn gather(name: &[u8], reader: Result<Reader>, depth: Depth, files: &mut Files) -> bool {
    match reader.and_then(|reader| unwrap(reader, depth, 1)) {
        Ok(Unwrapped::Archive(members, depth)) => {
            let faults = members.map(|member| match member {
                Ok(member) => gather(&member.name.clone(), member.open(), depth, files),
                Err(_) => false,
            });
            faults.filter(|is_sound| !is_sound).count() == 0
        }
        Ok(Unwrapped::Text(mut reader)) => {
            let text = files.entry(String::from_utf8_lossy(name).into()).or_default();
            while text.len() < MOST_TEXT
                && let Some(part) = reader.next()
            {
                let Ok(block) = part.and_then(|part| part.decode()) else { return false };
                match block {
                    Block::Text(plain) => text.extend(&plain[..plain.len().min(MOST_TEXT)]),
                    grammar => text.extend(grammar.bytes().take(MOST_TEXT)),
                }
            }
            true
        }
        _ => false,
    }
}

fn members_of(reader: Result<Reader>) -> (Files, bool) {
    let mut files = Files::new();
    let is_sound = gather(b"", reader, Depth::default(), &mut files);
    (files, is_sound)
}

#[test]
fn every_dialect_gives_its_files() {
    for name in TARS.into_iter().chain(ZIPS) {
        let (stored, expected) = (archive(name), (originals(name), true));
        assert!(members_of(reader(&stored, "data")) == expected, "{name}");
        assert!(with_pipe(&stored, 37, members_of) == expected, "{name}, piped");
        assert!(members_of(reader(&gzip(&stored, 1), "data")) == expected, "{name}, in gzip");
    }
}

#[test]
fn a_zip_is_also_one_text_in_which_each_member_ends_a_line() {
    let text = [&golden("utf8.txt")[..], b"no newline\n", &member("gz")].concat();
    for name in ZIPS {
        let outcome = read(&archive(name), "data");
        outcome.assert_is(&text, name);
        assert!(outcome.remarks.contains(&Remark::JoinedMembers), "{name}");
        assert!(outcome.remarks.contains(&Remark::Packed), "{name}");
    }
    read(&[&b"PK\x05\x06"[..], &[0; 18]].concat(), "none.zip").assert_is(b"", "no members");
    let unpacker =
        [&b"#!/bin/sh\nexit\nPK\x03\x04"[..], &noise(300), &archive("plain.zip")].concat();
    read(&unpacker, "a.zip").assert_is(&text, "after a program");
}

#[test]
fn a_cut_archive_is_a_fault_unless_all_its_files_are_there() {
    for name in TARS.into_iter().chain(ZIPS) {
        let (stored, originals) = (archive(name), originals(name));
        let step = if stored.len() > 20_000 { 2048 } else { 64 };
        for len in (512..stored.len()).step_by(step).flat_map(|len| [len, len + 1]) {
            let (files, is_sound) = members_of(reader(&stored[..len], name));
            assert!(!is_sound || files == originals, "{name} cut to {len}");
        }
    }
}

#[test]
fn a_damaged_member_is_a_fault_and_spares_the_others() {
    for name in TARS.into_iter().chain(ZIPS) {
        let (mut stored, mut expected) = (archive(name), originals(name));
        let at = memchr::memmem::find(&stored, b"d/a.txt").unwrap();
        // The header of a tar has a checksum, and the data of a zip.
        stored[at + if name.ends_with("tar") { 1 } else { 200 }] ^= 0x40;
        let (mut files, is_sound) = members_of(reader(&stored, name));
        files.remove("d/a.txt");
        expected.remove("d/a.txt");
        assert!(!is_sound && files == expected, "{name}: {:?}", files.keys());
    }
}

#[test]
fn a_zip_member_whose_header_is_lost_is_missed() {
    let mut stored = archive("plain.zip");
    let at = memchr::memmem::find(&stored, b"d/open").unwrap();
    stored[at - 30] = b'X';
    read(&stored, "data").assert_fails_with("only 4 of its 5 members");
    // Its checksum and sizes say that it is empty.
    stored[at - 30] = b'P';
    stored[at - 16..at - 4].fill(0);
    read(&stored, "data").assert_fails_with("not those that its directory lists");
}

#[test]
fn fuzz_containers() {
    let seeds = Vec::from_iter(TARS.into_iter().chain(ZIPS).map(archive));
    run_cases("containers", |random| {
        let [seed, donor] = [(); 2].map(|()| random.choice(&seeds).unwrap());
        let mut stored = seed[..seed.len().min(24 << 10)].to_vec();
        mutate(&mut stored, Donor::File(donor), random);
        // With their checksums repaired, mutated tar headers are believed.
        for block in
            stored.as_chunks_mut::<512>().0.iter_mut().filter(|it| it[257..262] == *b"ustar")
        {
            block[148..156].fill(b' ');
            let sum: u32 = block.iter().map(|&byte| u32::from(byte)).sum();
            block[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
        }
        members_of(reader(&stored, "data.zip")).1
    });
}
