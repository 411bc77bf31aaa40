//! Random texts, each stored plain for grep and in a random format, under the same name, for us.

use fastrand::Rng;

use super::{lifted_logs, one_in, pick};
use crate::lifted::info;
use crate::support::Scratch;
use crate::zgrep::pack;

const NAMES: [&str; 3] = ["one", "two", "three"];
const WORDS: [&str; 20] = [
    "a", "b", "c", "ab", "abc", "aa", "A", "B", "foo", "Foo", "0", "12", " ", " ", " ", "_", ".",
    "-", "*", "\t",
];
const MULTIBYTE_WORDS: [&str; 6] = ["é", "É", "ß", "€", "я", "😀"];
const STRAY_BYTES: [&[u8]; 3] = [b"\xe9", b"\x80", b"\xe2\x82"];

pub struct Fixture {
    pub plain: Scratch,
    pub packed: Scratch,
    pub files: Vec<File>,
    /// Patterns are then cut from the texts, so that they depend on the values.
    pub holds_logs: bool,
}

pub struct File {
    pub name: &'static str,
    pub text: Vec<u8>,
    pub format: String,
}

impl Fixture {
    pub fn new(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(!seed);
        let files = NAMES.map(|name| {
            let text = text(rng);
            let (format, bytes) = store(rng, &text);
            (File { name, text, format }, bytes)
        });
        Self::of(files, false)
    }

    /// Logs, in archives that have lifted blocks.
    pub fn of_logs(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(!seed);
        let files = [0, 1, 2].map(|index| {
            let number = seed as usize * NAMES.len() + index;
            let text = lifted_logs::text(rng, number);
            let (format, bytes) = lifted_logs::store(rng, &text, number);
            (File { name: NAMES[index], text, format }, bytes)
        });
        let is_lifted = |archive: &[u8]| !info(archive)["lifted_blocks"].is_null();
        assert!(files.iter().any(|(_, archive)| is_lifted(archive)), "fixture {seed}");
        Self::of(files, true)
    }

    fn of(files: [(File, Vec<u8>); 3], holds_logs: bool) -> Self {
        let (plain, packed) = (Scratch::new(), Scratch::new());
        for (file, bytes) in &files {
            plain.write(file.name, &file.text);
            packed.write(file.name, bytes);
        }
        Self { plain, packed, files: files.map(|(file, _)| file).into(), holds_logs }
    }
}

/// Stays under 64 KiB: past its first buffer, grep's handling of NULs depends on how it reads.
fn text(rng: &mut Rng) -> Vec<u8> {
    let mut words: Vec<&[u8]> = WORDS.map(str::as_bytes).into();
    if rng.bool() {
        words.extend(MULTIBYTE_WORDS.map(str::as_bytes));
    }
    if one_in(rng, 6) {
        words.push(pick(rng, &STRAY_BYTES));
    }
    if one_in(rng, 6) {
        words.push(b"\0");
    }
    let end: &[u8] = if one_in(rng, 8) { b"\r\n" } else { b"\n" };
    let mut lines: Vec<Vec<u8>> = Vec::new();
    // Repeated lines make rules that span line ends.
    let variety = pick(rng, &[2, 10, 1000]);
    for _ in 0..pick(rng, &[0, 1, 3, 8, 8, 20, 20, 60, 60, 400]) {
        let longest = if one_in(rng, 30) { 40 } else { 7 };
        lines.push(if lines.len() > variety || (!lines.is_empty() && one_in(rng, 4)) {
            lines[rng.usize(..lines.len())].clone()
        } else {
            (0..rng.usize(..longest)).flat_map(|_| pick(rng, &words)).copied().collect()
        });
    }
    let mut text = lines.join(end);
    if !lines.is_empty() && !one_in(rng, 4) {
        text.extend(end);
    }
    text
}

fn store(rng: &mut Rng, text: &[u8]) -> (String, Vec<u8>) {
    let block_size = rng.usize(1..=text.len() / 2 + 16).to_string();
    let (front, back) = text.split_at(rng.usize(..=text.len()));
    let slp = |options: &[&str]| (format!("slp {}", options.join(" ")), pack::slp(text, options));
    let joined = |name: &str, pack: &dyn Fn(&[u8]) -> Vec<u8>| {
        (format!("{name} joined at {}", front.len()), [pack(front), pack(back)].concat())
    };
    match rng.u8(..16) {
        0 => ("plain".into(), text.to_vec()),
        1 => joined("gzip", &|part| pack::gzip(part)),
        2 => joined("zstd", &|part| pack::zstd(part)),
        3 => joined("xz", &|part| pack::xz(part)),
        4 => joined("bzip2", &|part| pack::bzip2(part)),
        5 => joined("lz4", &|part| pack::lz4(part)),
        6 | 7 => slp(&["--format", "Z"]),
        8 | 9 if !text.is_empty() => slp(&["--format", "rp"]),
        10 => slp(&[]),
        11 => joined("slp", &|part| pack::slp(part, &[])),
        _ => slp(&["--block-size", &block_size]),
    }
}
