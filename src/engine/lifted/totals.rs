//! Makes a tally or a histogram of a lifted block from its columns, where that can be done.

use super::Found;
use super::histogram::count_by_step;
use super::lines::LiftedBlock;
use super::tally::tally_matches;
use crate::engine::Query;
use crate::engine::backoff::Backoff;
use crate::engine::finding::{Finding, Want};
use crate::engine::period::Dating;
use crate::engine::summary::Stop;
use crate::engine::tally::Unit;
use crate::error::Result;
use crate::grammar::Symbol;
use crate::pattern::Matcher;
use crate::pattern::nfa::Sifter;

/// If fewer lines than one in this many are selected, a tally is quicker made of their text.
const LINES_FOR_A_MATCH: u64 = 32;

/// One thread's tables.
#[derive(Default)]
pub(in crate::engine) struct Totaller {
    sifter: Sifter,
    backoff: Backoff,
}

impl Totaller {
    /// What to report in place of the lines that were found. `None` if they are to be spelled out.
    pub(in crate::engine) fn total<S: Symbol>(
        &mut self,
        query: &Query,
        block: LiftedBlock<S>,
        Found { selected: count, runs: selected, .. }: &Found,
        (want, dating): (Want, Option<Dating>),
        matcher: &mut Matcher,
    ) -> Result<Option<Vec<Finding>>> {
        if self.backoff.skips_block() {
            return Ok(None);
        }
        let findings = match (want, dating) {
            (Want::Tally(Unit::Matches), _)
                if count * LINES_FOR_A_MATCH >= block.inner_lines().end
                    && let Some(sieve) = query.sieve_for_matches() =>
            {
                let tally = tally_matches(block, selected, (sieve, &mut self.sifter), matcher);
                tally.map(|tally| vec![Finding::Tally(tally)])
            }
            (Want::Times { step, enough: u64::MAX }, Some(dating))
                if let Some(sieve) = query.sieve_for_times(dating.timeline) =>
            {
                let counted =
                    count_by_step(block, selected, (sieve, &mut self.sifter), dating, step);
                counted.map(|(counts, last)| {
                    [Finding::Times(counts)].into_iter().chain(last.map(Finding::Time)).collect()
                })
            }
            _ => return Ok(None),
        };
        match findings {
            Ok(findings) => Ok(Some(findings)),
            Err(Stop::Failed(error)) => Err(error),
            Err(Stop::Exhausted) => {
                self.sifter = Sifter::default();
                self.backoff.note_failure();
                Ok(None)
            }
        }
    }
}
