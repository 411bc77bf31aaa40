//! Random flags, patterns, texts, formats and engines, against GNU grep on the plain text.
//!
//! `SLPGREP_CASES` sets the number of cases and `SLPGREP_SEED` the seed of the first. A case
//! depends on its seed alone, so `SLPGREP_SEED=N SLPGREP_CASES=1` repeats one that failed.

mod case;
mod fixture;
mod lifted_logs;
mod patterns;

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use self::case::Case;
use self::fixture::Fixture;
use crate::cases::{cases, seeds};
use crate::support::has_gnu_grep;

/// Compressing costs more than searching, so this many consecutive seeds share their files.
const CASES_PER_FIXTURE: u64 = 25;
/// The run stops once it has this many differences to show.
const ENOUGH_DIFFERENCES: usize = 20;

#[test]
fn random_searches_agree_with_gnu_grep() {
    compare(Fixture::new, cases(500));
}

#[test]
fn searches_of_lifted_logs_agree_with_gnu_grep() {
    compare(Fixture::of_logs, cases(150));
}

fn compare(make_fixture: fn(u64) -> Fixture, usual_cases: u64) {
    if !has_gnu_grep() {
        return;
    }
    let seeds = seeds("SLPGREP_CASES", usual_cases);
    let first = seeds.start;
    let next_fixture = AtomicU64::new(first / CASES_PER_FIXTURE);
    let differences = Mutex::new(Vec::new());
    let work = || {
        while differences.lock().unwrap().len() < ENOUGH_DIFFERENCES {
            let fixture = next_fixture.fetch_add(1, Ordering::Relaxed);
            let start = fixture * CASES_PER_FIXTURE;
            if start >= seeds.end {
                break;
            }
            let found = check(
                &make_fixture(fixture),
                start.max(first)..seeds.end.min(start + CASES_PER_FIXTURE),
            );
            differences.lock().unwrap().extend(found);
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(work);
        }
    });
    let differences = differences.into_inner().unwrap();
    assert!(differences.is_empty(), "\n{}", differences.join("\n"));
}

/// Describes each case in which the two programs differ.
fn check(fixture: &Fixture, seeds: Range<u64>) -> Vec<String> {
    let differences = seeds.filter_map(|seed| {
        let difference = Case::new(seed, fixture).difference(fixture)?;
        Some(format!("SLPGREP_SEED={seed}: {difference}"))
    });
    differences.collect()
}

fn pick<T: Copy>(rng: &mut fastrand::Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn one_in(rng: &mut fastrand::Rng, odds: u32) -> bool {
    rng.u32(..odds) == 0
}
