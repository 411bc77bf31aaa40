//! Mutated patterns: whatever they are, nothing may panic and the matcher's stages must agree.

use super::generate::Case;
use super::{options, printed, selected};
use crate::fuzz::run_cases;
use crate::pattern::{Pattern, whole_word_hir};

/// True if the mutated pattern was valid.
fn try_mutant(case: &Case) -> bool {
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
        .unwrap_or_else(|_| panic!("-{} {}", case.flags, case.pattern.escape_ascii()))
}

#[test]
fn fuzz_patterns() {
    run_cases("patterns", |rng| try_mutant(&Case::mutated(rng)));
}

#[test]
fn a_stray_byte_in_a_long_list_is_judged_alike_by_filter_and_matcher() {
    let mut strings: Vec<Vec<u8>> = (0..100).map(|n| format!("word{n}").into()).collect();
    strings.push(vec![0xa9]);
    let pattern = Pattern::new(&strings, &options("Gui")).unwrap();
    assert_eq!(selected(&pattern, b"aB\xc3\xa9\n\xa9\nWORD7\n").unwrap(), [5..6, 7..12]);
}
