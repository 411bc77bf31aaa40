//! Every kind of stream that the codecs' own tools write, and the ways in which streams end.

use super::*;

const MULTI_MEMBER: [&str; 7] = ["gz", "zst", "xz", "bz2", "lz4", "lz", "sz"];

#[test]
fn every_option_of_the_tools_is_read() {
    let text = [log(500_000), noise(70_000), vec![0; 600_000]].concat();
    for command in [
        "gzip -1",
        "gzip --rsyncable",
        "zstd -q --no-check",
        "zstd -q --long=31",
        "pzstd -q -p2",
        "xz -0 --check=none",
        "xz -0 --check=crc32 --block-size=100k",
        "xz -T2 --check=sha256 --x86 --delta --lzma2=preset=0",
        "xz --arm --lzma2=preset=0",
        "xz --format=lzma --lzma1=preset=0,lc=0,pb=0",
        "bzip2 -1",
        "lz4 -q -B4 -BD -BX",
        "lz4 -q -B7 --no-frame-crc",
        "lz4 -q -l",
        "lzip -0 -b100k",
        "pigz -z -0",
        "pigz -z -9",
        "zip -q",
        "zip -q -fz-",
        "zip -q -Z bzip2",
    ] {
        for text in [&text[..], b""] {
            let Some(stored) = filter(command, text) else { continue };
            for outcome in [read(&stored, "data"), read_piped(&stored, 5000)] {
                outcome.assert_is(text, (command, text.len()));
                assert_eq!(outcome.remarks, [], "{command}");
            }
        }
    }
}

#[test]
fn every_member_is_read() {
    for suffix in MULTI_MEMBER {
        let outcome = read(&member(suffix).repeat(3), "data");
        outcome.assert_is(&golden("utf8.txt").repeat(3), suffix);
        assert_eq!(outcome.remarks, []);
    }
    let kinds = ["legacy.lz4", "lz4", "legacy.lz4", "legacy.lz4", "linked.lz4"];
    read(&kinds.map(member).concat(), "data").assert_is(&golden("utf8.txt").repeat(5), kinds);
}

#[test]
fn skippable_frames_and_padding_are_part_of_the_stream() {
    let skippable = b"\x53\x2a\x4d\x18\x03\0\0\0abc";
    for (suffix, first, filler) in [
        ("zst", &skippable[..], &skippable[..]),
        ("lz4", skippable, skippable),
        ("xz", b"", &[0; 8]),
    ] {
        let stored = [first, &member(suffix), filler, &member(suffix), filler].concat();
        let outcome = read(&stored, "data");
        outcome.assert_is(&golden("utf8.txt").repeat(2), suffix);
        assert_eq!(outcome.remarks, []);
    }
    read(skippable, "data").assert_is(b"", "only a skippable frame");
    read(&skippable[..10], "data").assert_fails_with("truncated");
}

#[test]
fn a_cut_in_a_later_member_is_reported() {
    for suffix in MULTI_MEMBER {
        for kept in [1, 3, 20] {
            let outcome = read(&[&member(suffix), &member(suffix)[..kept]].concat(), "data");
            outcome.assert_fails_with("truncated");
            assert!(outcome.text.starts_with(&golden("utf8.txt")), "{suffix}");
        }
    }
}

#[test]
fn the_text_before_a_cut_is_delivered() {
    let text = log(900_000);
    for command in ["gzip -1", "zstd -q", "xz -0", "bzip2 -1", "lz4 -q -B4", "zip -q1"] {
        let Some(stored) = filter(command, &text) else { continue };
        let outcome = read(&stored[..stored.len() / 2], "data");
        outcome.assert_fails_with("truncated");
        assert!(
            outcome.text.len() > text.len() / 3 && text.starts_with(&outcome.text),
            "{command}"
        );
    }
}

#[test]
fn the_text_before_a_wrong_checksum_is_delivered() {
    for (suffix, from_end) in [("gz", 5), ("zst", 1), ("lz4", 1), ("bz2", 2), ("xz", 25)] {
        let mut stored = member(suffix);
        let at = stored.len() - from_end;
        stored[at] ^= 1;
        let outcome = read(&stored, "data");
        outcome.assert_fails_with("damaged");
        assert!(outcome.text == golden("utf8.txt"), "{suffix}");
    }
}

#[test]
fn the_old_magic_number_of_gzip_is_read() {
    let mut old = member("gz");
    old[1] = 0x9e;
    let stored = [&old[..], &member("gz"), &old].concat();
    read(&stored, "data").assert_is(&golden("utf8.txt").repeat(3), "1f 9e");
}

#[test]
fn brotli_is_known_by_its_suffix_however_short() {
    for text in [&b""[..], b"y", b"yyy\n", &noise(50), &log(300_000), &noise(70_000)] {
        let Some(stored) = filter("brotli -q 4", text) else { return };
        read(&stored, "a.br").assert_is(text, text.len());
    }
}

#[test]
fn the_objects_of_git_stay_bytes() {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(b"blob 4\0foo\n").unwrap();
    let stored = encoder.finish().unwrap();
    read(&stored, "5716ca").assert_is(&stored, "no suffix");
    read(&stored, "5716ca.zz").assert_is(b"blob 4\0foo\n", "a suffix");
}

#[test]
fn zip_members_that_we_cannot_read_are_refused() {
    for (at, value, cause) in [(6, 1, "encrypted"), (8, 98, "method 98")] {
        let mut zip = member("zip");
        zip[at] = value;
        read(&zip, "a.zip").assert_fails_with(cause);
    }
}

#[test]
fn a_forced_format_rejects_other_data() {
    for format in Format::all().filter(|&format| format != Format::Plain) {
        for stored in [&b"plain text, and long enough for any header\n"[..], b""] {
            let outcome = Outcome::of(Reader::from_bytes(stored.into(), Some(format)));
            assert!(outcome.fault.is_some() && outcome.text.is_empty(), "{format}");
        }
    }
}
