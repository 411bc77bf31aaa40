//! Seeded mutation of the golden files. Set `SLPGREP_FUZZ_SECONDS` to run each test for that long.

use std::panic::{self, AssertUnwindSafe};
use std::time::{Duration, Instant};

use fastrand::Rng;

use super::samples::{Sample, samples};
use super::*;
use crate::format::navarro;

const DEFAULT_CASES: u64 = 1500;
const MOST_EXPANDED: u64 = 1 << 20;

fn mutate(bytes: &mut Vec<u8>, donor: &[u8], random: &mut Rng) {
    for _ in 0..1 << random.u32(..3) {
        // Headers are small and decide the most.
        let reach = if random.bool() { bytes.len() } else { bytes.len().min(24) };
        let at = random.usize(..=reach);
        let end = bytes.len().min(at + random.usize(1..=8));
        let from = random.usize(..=donor.len());
        let piece = &donor[from..donor.len().min(from + random.usize(..64))];
        match random.u32(..10) {
            0..=2 => {
                bytes[at..end].iter_mut().take(1).for_each(|byte| *byte ^= 1 << random.u32(..8))
            }
            3 => bytes[at..end].iter_mut().take(1).for_each(|byte| *byte = byte.wrapping_add(1)),
            4 => random.fill(&mut bytes[at..end]),
            5 => bytes[at..end].fill([0, 0xff][random.usize(..2)]),
            6 => drop(bytes.drain(at..end)),
            7 => drop(bytes.splice(at..at, piece.iter().copied())),
            8 => bytes.iter_mut().skip(at).zip(piece).for_each(|(byte, new)| *byte = *new),
            _ => bytes.truncate(at),
        }
    }
}

/// A block that a reader lets through must be as long as it says.
fn check(block: &Block) {
    assert_eq!(block.extent(b'\n').unwrap().bytes, block.text_len());
    if block.text_len() <= MOST_EXPANDED {
        assert_eq!(block.expand(|_| Ok(())).map_err(|fault| fault.to_string()), Ok(()));
    }
}

fn fuzz(formats: &[Format], run: impl Fn(&Sample, Vec<u8>, &mut Rng)) {
    let mut seeds = samples(&golden_folder());
    seeds.retain(|sample| sample.format.is_ok_and(|format| formats.contains(&format)));
    let seconds = std::env::var("SLPGREP_FUZZ_SECONDS").ok().map(|value| value.parse().unwrap());
    let deadline = seconds.map(|seconds| Instant::now() + Duration::from_secs(seconds));
    let mut case = 0;
    while deadline.map_or(case < DEFAULT_CASES, |deadline| Instant::now() < deadline) {
        let random = &mut Rng::with_seed(case);
        let [sample, donor] = [(); 2].map(|()| random.choice(&seeds).unwrap());
        let mut stored = sample.stored.clone();
        mutate(&mut stored, &donor.stored, random);
        let result = panic::catch_unwind(AssertUnwindSafe(|| run(sample, stored, random)));
        assert!(result.is_ok(), "case {case}, from {}", sample.name);
        case += 1;
    }
    eprintln!("{formats:?}: {case} cases");
}

/// Half of the cases go through detection, and half straight to the reader.
fn fuzz_single_files(formats: &[Format]) {
    fuzz(formats, |sample, stored, random| {
        let format = sample.format.ok().filter(|_| random.bool());
        let reader = Reader::new(Source::from_bytes(stored.into()), Some(&sample.path), format);
        reader
            .into_iter()
            .flatten()
            .flatten()
            .flat_map(|part| part.decode())
            .for_each(|block| check(&block));
    });
}

#[test]
fn fuzz_maruyama() {
    fuzz_single_files(&[Format::Maruyama]);
}

#[test]
fn fuzz_prezza() {
    fuzz_single_files(&[Format::Prezza]);
}

#[test]
fn fuzz_lzw() {
    fuzz_single_files(&[Format::Lzw]);
}

#[test]
fn fuzz_sequitur_printed() {
    fuzz_single_files(&[Format::SequiturPrinted]);
}

#[test]
fn fuzz_sequitur_coded() {
    fuzz_single_files(&[Format::SequiturCoded]);
}

#[test]
fn fuzz_codecs() {
    use Format::*;
    fuzz_single_files(&[Gzip, Zstd, Xz, Lzma, Bzip2, Lz4, Zip]);
}

#[test]
fn fuzz_navarro() {
    fuzz(&[Format::Navarro], |sample, mutated_rules, random| {
        let mut sequence = fs::read(sample.path.with_extension("C")).unwrap();
        let mut rules = &mutated_rules;
        if random.bool() {
            mutate(&mut sequence, &sample.stored, random);
            rules = &sample.stored;
        }
        navarro::decode(rules, &sequence).iter().for_each(check);
    });
}
