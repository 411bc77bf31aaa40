//! Seeded mutation of the golden files. Set `SLPGREP_FUZZ_SECONDS` to run each test for that long.

use std::panic::{self, AssertUnwindSafe};
use std::time::Instant;

use super::golden::{ARCHIVES, golden};
use super::*;

const DEFAULT_CASES: u64 = 1500;
const MOST_EXPANDED: u64 = 1 << 20;

fn run_cases(name: &str, run: impl Fn(&mut Rng)) {
    let seconds = std::env::var("SLPGREP_FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let (start, mut seed) = (Instant::now(), 0);
    while seed < DEFAULT_CASES || start.elapsed().as_secs() < seconds {
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| run(&mut Rng::with_seed(seed))));
        assert!(outcome.is_ok(), "seed {seed}");
        seed += 1;
    }
    eprintln!("{name}: {seed} cases");
}

/// Replaces a few short stretches by noise, by the bytes of a huge number or by a piece of `donor`.
fn mutate(bytes: &mut Vec<u8>, donor: &[u8], rng: &mut Rng) {
    for _ in 0..rng.usize(1..4) {
        // The counts are at the front.
        let start = rng.usize(..=bytes.len()) >> (8 * rng.u32(..2));
        let end = bytes.len().min(start + rng.usize(..4));
        let len = if rng.bool() { end - start } else { rng.usize(..10) };
        let new: Vec<u8> = match rng.u8(..4) {
            0 => vec![0xff; len],
            1 => donor[rng.usize(..donor.len())..].iter().take(len * len).copied().collect(),
            _ => (0..len).map(|_| rng.u8(..) >> rng.u32(..8)).collect(),
        };
        bytes.splice(start..end, new);
    }
}

/// Reads everything. A block that passes verification must have the text that its header claims.
fn read_all(archive: &[u8]) {
    for (count, frame) in frames(archive).enumerate() {
        assert!(count <= archive.len(), "the reader does not end");
        if let Ok(frame) = frame
            && let Ok(block) = frame.verify()
            && block.text_len() <= MOST_EXPANDED
        {
            assert_eq!(text_block(text_of(&block)).extent(b'\n').unwrap(), frame.extent());
        }
    }
}

#[test]
fn fuzz_slp_bodies() {
    let archives = ARCHIVES.map(|name| golden(name, "slp"));
    let mut parts: Vec<_> = archives.iter().flat_map(|archive| take_apart(archive)).collect();
    parts.retain(|(header, _)| header.extent.bytes > 0);
    run_cases("slp bodies", |rng| {
        let [(mut header, body), (donor_header, donor)] =
            [(); 2].map(|()| parts[rng.usize(..parts.len())]);
        let mut body = body.to_vec();
        match rng.u8(..8) {
            0 => header.kind = donor_header.kind,
            1 => header.extent.bytes = rng.u64(..) >> rng.u32(..64),
            // One changed byte moves no field, and so gets furthest.
            2..5 => *rng.choice(&mut body).unwrap() = rng.u8(..),
            _ => mutate(&mut body, donor, rng),
        }
        (header.body_len, header.body_checksum) = (body.len() as u64, crc32fast::hash(&body));
        read_all(&put_together([(header, &body[..])]));
    });
}

#[test]
fn fuzz_slp_frames() {
    let archives = ["empty", "tiny", "masked", "mixed"].map(|name| golden(name, "slp"));
    run_cases("slp frames", |rng| {
        let [first, second, donor] = [(); 3].map(|()| &rng.choice(&archives).unwrap()[..]);
        let mut archive = [first, second].concat();
        mutate(&mut archive, donor, rng);
        let starts: Vec<usize> = memchr::memmem::find_iter(&archive, &MAGIC).collect();
        for start in starts.into_iter().filter(|_| rng.u8(..8) > 0) {
            let len = archive.get(start + 5).map_or(0, |&len| usize::from(len));
            let header = archive.get_mut(start..start + len);
            if let Some((covered, checksum)) = header.and_then(<[u8]>::split_last_chunk_mut) {
                *checksum = crc32fast::hash(covered).to_le_bytes();
            }
        }
        read_all(&archive);
    });
}
