//! Mutated patterns: whatever they are, nothing may panic and the matcher's stages must agree.

use std::time::{Duration, Instant};

use fastrand::Rng;

use super::generate::Case;
use super::{options, printed, selected};
use crate::pattern::{Pattern, whole_word_hir};

const DEFAULT_CASES: u64 = 2_000;

const FRAGMENTS: &str = r"\ ( ) \( \) [ ] [^ [: :] [. .] [= =] { } \{ \} {, {2,1} {99999} {17} | \| * + ? ^ $ - \1 \2
    \` \' (? (?< (?<n> (?P< (?P=n) (?&n) (?R) (?1) (?-1) (?+1) (?| (?# (?x) (?xx) (?^ (?(1) (?(?= (?(DEFINE)
    (?<= (?<! (*SKIP) (*F) (* \Q \E \K \G \g \g{ \g<1> \k<n> \p \p{ \x \x{ \o{ \c \0 \8 \N{U+ \C \X \R # é";

fn mutate(pattern: &mut Vec<u8>, rng: &mut Rng) {
    let start = rng.usize(..=pattern.len());
    let end = rng.usize(start..=pattern.len().min(start + 4));
    match rng.u8(..8) {
        0 => drop(pattern.drain(start..end)),
        1 => pattern.insert(start, rng.u8(..)),
        2 => pattern.extend_from_within(start..end),
        3 => pattern.truncate(start.max(pattern.len().saturating_sub(3))),
        _ => {
            let fragments = Vec::from_iter(FRAGMENTS.split_whitespace());
            pattern.splice(start..start, fragments[rng.usize(..fragments.len())].bytes());
        }
    }
}

/// True if the mutated pattern was valid.
fn try_mutant(seed: u64) -> bool {
    let (mut case, mut rng) = (Case::new(seed), Rng::with_seed(!seed));
    for _ in 0..rng.usize(1..5) {
        mutate(&mut case.pattern, &mut rng);
    }
    let options = options(&case.flags);
    let attempt = || {
        _ = whole_word_hir(&case.pattern, options.utf8);
        let pattern = match Pattern::new(&[&case.pattern], &options) {
            Ok(pattern) => pattern,
            Err(error) => {
                let message = error.to_string();
                assert_eq!(message.matches(char::is_control).collect::<String>(), "\n\n");
                assert!(message.ends_with(" ^"));
                return false;
            }
        };
        // An error at the backtracker's limits is a proper outcome.
        let spans =
            selected(&pattern, &case.text).and_then(|lines| printed(&pattern, &case.text, &lines));
        assert!(spans.unwrap_or_default().is_sorted_by(|a, b| a.start < a.end && a.end <= b.start));
        true
    };
    std::panic::catch_unwind(attempt)
        .unwrap_or_else(|_| panic!("seed {seed}: -{} {}", case.flags, case.pattern.escape_ascii()))
}

#[test]
fn fuzz_patterns() {
    let seconds = std::env::var("SLPGREP_FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let deadline = Instant::now() + Duration::from_secs(seconds);
    let (mut cases, mut valid) = (0, 0);
    while cases < DEFAULT_CASES || Instant::now() < deadline {
        valid += u64::from(try_mutant(cases));
        cases += 1;
    }
    eprintln!("{cases} mutated patterns, {valid} of them valid");
    assert!(valid > cases / 10 && valid < cases, "the mutants must fall on both sides");
}
