//! Text stays text.

use super::*;

fn names() -> impl Iterator<Item = String> {
    Format::all().flat_map(Format::suffixes).chain(&["txt"]).map(|suffix| format!("name.{suffix}"))
}

#[test]
fn text_is_plain_under_every_name() {
    let utf16: Vec<u8> = "\u{feff}wide\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let long_log = log(5000);
    let texts: [&[u8]; _] = [
        b"a\n",
        b"no newline",
        b"\n\nblank lines first\n",
        b"\tindented\n",
        b"caf\xe9\n",
        b"\x1b[31mred\x1b[0m\n",
        b"BZh is how bzip2 begins\n",
        b"BZh91AY&SY and so is this\n",
        b"PK is how zip begins\n",
        b"PK00\n",
        b"\x89SLP in a code page\n",
        b"0 -> 1\n1 -> 2\n",
        b"0 -> start here\n",
        b"0 -> means zero, and then prose \n",
        b"0 1 2 3 4 5 \n",
        b"x <- c(1, 2)\n",
        b"@\n",
        b"x^2 is how zlib begins\n",
        b"LZIP is how lzip begins\n",
        b"KANZ is how kanzi begins\n",
        &utf16,
        &long_log,
    ];
    for text in texts {
        for name in names() {
            let outcome = read(text, &name);
            outcome.assert_is(text, (&name, text.escape_ascii().to_string()));
            assert_eq!(outcome.remarks, []);
        }
        read_piped(text, 3).assert_is(text, text.escape_ascii().to_string());
    }
}

#[test]
fn a_listing_that_is_not_sound_is_text_unless_it_is_named_so() {
    for text in [&b"0 -> 1 2 \n"[..], b"0 -> a b \nand so on\n", b"0 -> a 0 \n"] {
        read(text, "notes").assert_is(text, text);
        read_piped(text, 2).assert_is(text, text);
        read(text, "notes.seq").assert_fails_with("damaged Sequitur");
    }
}

#[test]
fn binary_data_is_plain_unless_it_has_a_grammar_suffix() {
    let after_copytruncate = [vec![0; 3000], log(100)].concat();
    let with_nul = [&b"boot\0\n"[..], &log(2000)].concat();
    read(&with_nul, "example.com.br").assert_is(&with_nul, "a host's log");
    for name in ["a.log", "a.R", "a.C", "a.seq", "a.gz", "a.br"] {
        read(&after_copytruncate, name).assert_is(&after_copytruncate, name);
        read(b"", name).assert_is(b"", name);
    }
    for name in ["a.rp", "a.Z", "a.seqc", "a.slp"] {
        assert!(read(&after_copytruncate, name).fault.is_some(), "{name}");
        assert!(read(b"", name).fault.is_some(), "{name}");
    }
}

#[test]
fn arbitrary_bytes_are_not_mistaken_for_a_format() {
    let mut random = fastrand::Rng::with_seed(1);
    for case in 0..20_000 {
        let alphabet = [&b"\0\0\0\x01\x02a\n"[..], b"\n\t etao01", b""][case % 3];
        let mut byte = || random.choice(alphabet).copied().unwrap_or_else(|| random.u8(..));
        let bytes: Vec<u8> = (0..case % 200).map(|_| byte()).collect();
        let format = reader(&bytes, "data").map(|reader| reader.format());
        assert_eq!(format.ok(), Some(Format::Plain), "{}", bytes.escape_ascii());
    }
}

#[test]
fn a_damaged_signature_is_reported_under_its_own_suffix() {
    for suffix in ["gz", "zst", "xz", "bz2", "lz4", "lz", "sz", "zip"] {
        let (mut stored, name) = (member(suffix), format!("a.{suffix}"));
        stored[0] = b'X';
        assert!(read(&stored, &name).fault.is_some(), "{name}");
        let format = Format::from_name(suffix).unwrap();
        assert_eq!(read(&noise(500), &name).remarks, [Remark::Misnamed(format)]);
    }
}

#[test]
fn formats_that_we_do_not_read_are_named_and_stay_bytes() {
    for (start, name) in [
        (&b"\x1f\x1e"[..], "pack"),
        (b"7z\xbc\xaf\x27\x1c", "7z"),
        (b"Rar!\x1a\x07\x01\0", "rar"),
        (b"\x89LZO\0\r\n\x1a\n", "lzop"),
        (b"BZ3v1", "bzip3"),
    ] {
        let stored = [start, &noise(200)].concat();
        for outcome in [read(&stored, "data"), read(&stored, "data.gz"), read_piped(&stored, 3)] {
            outcome.assert_is(&stored, name);
            assert_eq!(outcome.remarks, [Remark::Foreign(name)]);
        }
    }
}

#[test]
fn a_maruyama_length_may_spell_a_magic_number() {
    for len in [0x0008_8b1f, 0x0010_9d1f] {
        let grammar = super::grammars::run_of(len);
        let mut stored = Vec::new();
        crate::format::maruyama::write(&grammar, &mut stored).unwrap();
        assert_eq!(reader(&stored, "data").unwrap().format(), Format::Maruyama);
    }
}

#[test]
fn names_and_suffixes_lead_back_to_their_formats() {
    for format in Format::all() {
        assert_eq!(Format::from_name(format.name()), Some(format));
    }
    assert_eq!(Format::from_name("gz"), Some(Format::Gzip));
    assert_eq!(Format::from_suffix(Path::new("a.b.zst")), Some(Format::Zstd));
}
