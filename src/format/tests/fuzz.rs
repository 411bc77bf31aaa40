//! Seeded mutation of the golden files.

use fastrand::Rng;

use super::samples::{Sample, samples};
use super::*;
use crate::format::navarro;
use crate::fuzz::{Donor, mutate, run_cases};

const MOST_EXPANDED: u64 = 1 << 20;

/// A block that a reader lets through must be as long as it says.
fn check(block: &Block) {
    assert_eq!(block.extent(b'\n').unwrap().bytes, block.text_len());
    if block.text_len() <= MOST_EXPANDED {
        assert_eq!(block.try_expand(|_| Ok(())).map_err(|fault| fault.to_string()), Ok(()));
    }
}

fn fuzz(formats: &[Format], run: impl Fn(&Sample, Vec<u8>, &mut Rng) -> bool) {
    let mut seeds = samples(&golden_folder());
    seeds.retain(|sample| sample.format.is_ok_and(|format| formats.contains(&format)));
    run_cases(&format!("{formats:?}"), |random| {
        let [sample, donor] = [(); 2].map(|()| random.choice(&seeds).unwrap());
        let mut stored = sample.stored.clone();
        mutate(&mut stored, Donor::File(&donor.stored), random);
        run(sample, stored, random)
    });
}

/// Half of the cases go through detection, and half straight to the reader.
fn fuzz_single_files(formats: &[Format]) {
    fuzz(formats, |sample, stored, random| {
        let format = sample.format.ok().filter(|_| random.bool());
        let reader = Reader::new(Source::from_bytes(stored.into()), Some(&sample.path), format);
        let Ok(parts) = reader.map(|reader| reader.with_threads(random.usize(1..3))) else {
            return false;
        };
        let faults = parts.filter_map(|part| {
            part.and_then(|part| part.decode()).map(|block| check(&block)).err()
        });
        faults.count() == 0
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
    fuzz_single_files(&[Gzip, Zstd, Xz, Lzma, Bzip2, Lz4, Zip, Lzip, Snappy, Brotli, Zlib]);
}

#[test]
fn fuzz_navarro() {
    fuzz(&[Format::Navarro], |sample, mutated_rules, random| {
        let mut sequence = fs::read(sample.path.with_extension("C")).unwrap();
        let mut rules = &mutated_rules;
        if random.bool() {
            mutate(&mut sequence, Donor::File(&sample.stored), random);
            rules = &sample.stored;
        }
        navarro::decode(rules, &sequence).inspect(check).is_ok()
    });
}
