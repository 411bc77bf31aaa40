//! Files written by the real compressors, whole, cut and overwritten.

use super::*;

pub(super) struct Sample {
    pub(super) path: PathBuf,
    pub(super) name: String,
    pub(super) stored: Vec<u8>,
    text: Vec<u8>,
    /// The format, or what the refusal must say.
    pub(super) format: Result<Format, &'static str>,
}

pub(super) fn samples(folder: &Path) -> Vec<Sample> {
    let manifest = fs::read_to_string(folder.join("MANIFEST.tsv")).unwrap();
    let sample = |row: &str| {
        let fields: Vec<_> = row.split('\t').collect();
        let format = match fields[1] {
            "rp-maruyama" => Ok(Format::Maruyama),
            "rp-prezza" => Ok(Format::Prezza),
            "navarro-mapped" | "navarro-unmapped" => Ok(Format::Navarro),
            "compress" | "compress-narrow9" => Ok(Format::Lzw),
            "sequitur-print" => Ok(Format::SequiturPrinted),
            "sequitur-coded" => Ok(Format::SequiturCoded),
            "sequitur-print-numbers" => Err("numeric"),
            "rp-izflare-recognise-only" => Err("izflare"),
            name => Ok(Format::from_name(name).unwrap()),
        };
        let (path, text) = (folder.join(fields[0]), fs::read(folder.join(fields[2])).unwrap());
        Sample { stored: fs::read(&path).unwrap(), path, name: fields[0].into(), text, format }
    };
    manifest.lines().skip(1).map(sample).collect()
}

fn check_every_row(folder: &Path) {
    for Sample { path, name, stored, text, format } in samples(folder) {
        let outcome = Outcome::of(Reader::open(&path, None));
        let Ok(format) = format.map_err(|cause| outcome.assert_fails_with(cause)) else { continue };
        outcome.assert_is(&text, &name);
        assert_eq!((outcome.format, outcome.remarks), (Some(format), vec![]), "{name}");
        Outcome::of(Reader::open(&path, Some(format))).assert_is(&text, &name);
        if format == Format::Navarro {
            Outcome::of(Reader::open(&path.with_extension("C"), None)).assert_is(&text, &name);
            continue;
        }
        // Only its suffix tells it.
        if format == Format::Brotli {
            continue;
        }
        for misleading in ["no-suffix", "other.gz", "other.rp", "other.seq", "other.C"] {
            read(&stored, misleading).assert_is(&text, (&name, misleading));
        }
        read_piped(&stored, 1 + stored.len() / 500).assert_is(&text, (&name, "piped"));
    }
}

#[test]
fn golden_files_give_their_originals() {
    check_every_row(&golden_folder());
}

#[test]
#[ignore = "needs the folder that SLPGREP_SHARED names"]
fn shared_samples_give_their_originals() {
    let shared = std::env::var_os("SLPGREP_SHARED").expect("SLPGREP_SHARED names a folder");
    check_every_row(&Path::new(&shared).join("formats/samples"));
}

/// Every offset near either end, and a spread of those between.
fn offsets(len: usize) -> impl Iterator<Item = usize> {
    (0..len).filter(move |at| *at < 40 || len - at < 40 || at % 37 == 0)
}

#[test]
fn a_cut_file_is_reported_and_gives_only_true_text() {
    for Sample { name, stored, text, format, .. } in samples(&golden_folder()) {
        let Ok(format) = format else { continue };
        let shortest = match format {
            Format::Navarro => continue,
            // Any shorter, and what is left is text.
            Format::SequiturPrinted | Format::Zip | Format::Lz4 | Format::Lzma | Format::Zlib => 2,
            Format::Lzip | Format::Brotli => 5,
            Format::Bzip2 => 15,
            Format::Maruyama | Format::Prezza | Format::SequiturCoded | Format::Lzw => 0,
            _ => 1,
        };
        for len in offsets(stored.len()).filter(|&len| len >= shortest) {
            let outcome = read(&stored[..len], &name);
            let has_no_end_mark = format == Format::Lzw && len >= 3
                || name.contains("legacy")
                || format == Format::Snappy && len == 10;
            let lacks_only_summary = format == Format::SequiturPrinted && outcome.text == text;
            let is_excused = has_no_end_mark || lacks_only_summary;
            assert!(outcome.fault.is_some() || is_excused, "{name} cut to {len}");
            // A 9-bit stream that is cut just as its table fills does not show its dialect.
            assert!(text.starts_with(&outcome.text) || name.contains("b09"), "{name} cut to {len}");
        }
    }
}

#[test]
fn an_overwritten_grammar_is_never_taken_for_plain_text() {
    for Sample { name, stored, format, .. } in samples(&golden_folder()) {
        use Format::*;
        if !matches!(format, Ok(Maruyama | Prezza | Lzw | SequiturPrinted | SequiturCoded)) {
            continue;
        }
        for at in offsets(stored.len()).filter(|_| stored.len() > 32) {
            for mask in [0x01, 0x80, 0xff] {
                let mut damaged = stored.clone();
                damaged[at] ^= mask;
                let format = reader(&damaged, &name).map(|reader| reader.format());
                assert_ne!(format.ok(), Some(Plain), "{name}: byte {at} ^ {mask:#x}");
            }
        }
    }
}

#[test]
fn a_checksummed_stream_never_passes_off_wrong_text() {
    for Sample { name, stored, text, format, .. } in samples(&golden_folder()) {
        use Format::*;
        let Ok(format @ (Gzip | Zstd | Xz | Bzip2 | Lz4 | Zip | Lzip | Snappy | Zlib)) = format
        else {
            continue;
        };
        for at in offsets(stored.len()).filter(|_| !name.contains("legacy")) {
            let mut damaged = stored.clone();
            damaged[at] ^= 0x10;
            let outcome = Outcome::of(Reader::from_bytes(damaged.into(), Some(format)));
            assert!(outcome.fault.is_some() || outcome.text == text, "{name}: byte {at}");
        }
    }
}
