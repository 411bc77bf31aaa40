//! How many random cases a slow property test tries.

use std::env;
use std::ops::Range;

/// All of `thorough` under `SLPGREP_THOROUGH`, which `.ci/run` sets. Otherwise a third, to keep
/// `cargo test` short.
pub fn cases(thorough: u64) -> u64 {
    if env::var_os("SLPGREP_THOROUGH").is_some() { thorough } else { thorough.div_ceil(3) }
}

/// The seeds from `SLPGREP_SEED` on: as many as `variable` says, or else `usual`.
pub fn seeds(variable: &str, usual: u64) -> Range<u64> {
    let first = number_in("SLPGREP_SEED").unwrap_or(0);
    first..first + number_in(variable).unwrap_or(usual)
}

/// `None` if the environment lacks `variable`.
pub fn number_in(variable: &str) -> Option<u64> {
    env::var(variable).ok().map(|text| text.parse().expect(variable))
}
