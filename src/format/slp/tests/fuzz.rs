//! Seeded mutation of the golden files.

use super::golden::{ARCHIVES, golden};
use super::*;
use crate::fuzz::{Donor, mutate, run_cases};

const MOST_EXPANDED: u64 = 1 << 20;

/// Whether a block passes verification. Each that does must have the text that its header claims.
fn read_all(archive: &[u8]) -> bool {
    let mut has_passed = false;
    for (count, frame) in frames(archive).enumerate() {
        assert!(count <= archive.len(), "the reader does not end");
        if let Ok(frame) = frame
            && let Ok(block) = frame.verify().and_then(Content::into_block)
            && block.text_len() <= MOST_EXPANDED
        {
            assert_eq!(text_block(text_of(&block)).extent(b'\n').unwrap(), frame.extent());
            has_passed = true;
        }
    }
    has_passed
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
            _ => mutate(&mut body, Donor::File(donor), rng),
        }
        (header.body_len, header.body_checksum) = (body.len() as u64, crc32fast::hash(&body));
        read_all(&put_together([(header, &body[..])]))
    });
}

#[test]
fn fuzz_slp_frames() {
    let archives = ["empty", "tiny", "masked", "mixed"].map(|name| golden(name, "slp"));
    run_cases("slp frames", |rng| {
        let [first, second, donor] = [(); 3].map(|()| &rng.choice(&archives).unwrap()[..]);
        let mut archive = [first, second].concat();
        mutate(&mut archive, Donor::File(donor), rng);
        let starts: Vec<usize> = memchr::memmem::find_iter(&archive, &MAGIC).collect();
        for start in starts.into_iter().filter(|_| rng.u8(..8) > 0) {
            let len = archive.get(start + 5).map_or(0, |&len| usize::from(len));
            let header = archive.get_mut(start..start + len);
            if let Some((covered, checksum)) = header.and_then(<[u8]>::split_last_chunk_mut) {
                *checksum = crc32fast::hash(covered).to_le_bytes();
            }
        }
        read_all(&archive)
    });
}
