//! The loop and the mutator of the `fuzz_*` tests.
//!
//! Each test runs a fixed set of seeds, and goes on for `SLPGREP_FUZZ_SECONDS` if that is set.

use std::panic::{self, AssertUnwindSafe};
use std::time::Instant;

use fastrand::Rng;

/// Runs `case` on seed after seed, and names the seed on which it panics.
///
/// It tells whether its mutant was accepted. Unless some are and some are not, the test fails.
pub(crate) fn run_cases(name: &str, case: impl Fn(&mut Rng) -> bool) {
    let seconds = crate::cases::number_in("SLPGREP_FUZZ_SECONDS").unwrap_or(0);
    let least_cases = crate::cases::cases(2000);
    let (start, mut cases, mut accepted) = (Instant::now(), 0, 0);
    while cases < least_cases || start.elapsed().as_secs() < seconds {
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| case(&mut Rng::with_seed(cases))));
        accepted += u64::from(outcome.unwrap_or_else(|_| panic!("{name}: seed {cases}")));
        cases += 1;
    }
    eprintln!("{name}: {cases} cases, {accepted} accepted");
    assert!(0 < accepted && accepted < cases, "the mutants must fall on both sides");
}

/// Where a mutation takes the bytes that it splices in.
#[derive(Clone, Copy)]
pub(crate) enum Donor<'a> {
    /// Any stretch of another file.
    File(&'a [u8]),
    /// One of the pieces of syntax between its white space.
    Tokens(&'a str),
}

impl Donor<'_> {
    fn piece(self, rng: &mut Rng) -> Vec<u8> {
        match self {
            Self::File(bytes) => {
                bytes[rng.usize(..=bytes.len())..].iter().take(rng.usize(..64)).copied().collect()
            }
            Self::Tokens(tokens) => {
                let token = rng.choice(Vec::from_iter(tokens.split_whitespace())).unwrap();
                let gap = rng.choice(["", "", "", " ", " ", "\n", "\r"]).unwrap();
                [gap, token, gap].concat().into()
            }
        }
    }
}

/// Makes one, two or four small changes.
pub(crate) fn mutate(bytes: &mut Vec<u8>, donor: Donor<'_>, rng: &mut Rng) {
    for _ in 0..1 << rng.u32(..3) {
        // Headers are small and decide the most.
        let reach = if rng.u8(..3) > 0 { bytes.len() } else { bytes.len().min(24) };
        let at = rng.usize(..=reach);
        let up_to = |len: usize| at..bytes.len().min(at + len);
        let (one, few) = (up_to(1), up_to(rng.usize(1..=8)));
        let (target, new) = match rng.u8(..16) {
            0..2 => (one.clone(), bytes[one].iter().map(|byte| byte ^ 1 << rng.u32(..8)).collect()),
            2 => (one.clone(), bytes[one].iter().map(|byte| byte.wrapping_add(1)).collect()),
            3 => (few.clone(), few.map(|_| rng.u8(..) >> rng.u32(..8)).collect()),
            4 => (few.clone(), vec![if rng.bool() { 0 } else { 0xff }; few.len()]),
            5 => (one, vec![0xff; rng.usize(..10)]),
            6..8 => (few, Vec::new()),
            8 => (at..at, bytes[up_to(rng.usize(..24))].repeat(rng.usize(1..4))),
            9 if rng.u8(..4) == 0 => (0..0, b"\xff\xfe".to_vec()),
            9 => (at..bytes.len(), Vec::new()),
            10 => (few, donor.piece(rng)),
            11..13 => {
                let piece = donor.piece(rng);
                (up_to(piece.len()), piece)
            }
            _ => (at..at, donor.piece(rng)),
        };
        bytes.splice(target, new);
    }
}
