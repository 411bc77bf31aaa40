//! Mutated patterns: whatever they are, nothing may panic and the matcher's stages must agree.

use std::time::{Duration, Instant};

use super::generate::Case;
use super::{options, printed, selected};
use crate::pattern::{Pattern, whole_word_hir};

const DEFAULT_CASES: u64 = 2_000;

/// True if the mutated pattern was valid.
fn try_mutant(seed: u64) -> bool {
    let case = Case::mutated(seed);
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
