//! The sink that adds a file's selected lines to the tally of a run.

use std::ops::ControlFlow;
use std::sync::Mutex;

use super::{Printed, Style};
use crate::error::{Error, Result};
use crate::pattern::{Matcher, Pattern};
use crate::search::{Line, Sink, Tally, TallySink, Unit, is_well_encoded};
use crate::threads::lock;

const MAX_MEMORY: usize = 2 << 30;
/// Single lines are added to the run's tally once they take this much memory.
const LARGE_PART: usize = 1 << 20;

/// The tally of all files.
pub(crate) struct SharedTally {
    pub(super) tally: Mutex<Tally>,
    pub(crate) unit: Unit,
    pub(super) rows: usize,
    max_memory: usize,
}

impl SharedTally {
    /// At most so many `rows` will be printed.
    pub(crate) fn new(unit: Unit, rows: usize) -> Self {
        Self { tally: Mutex::default(), unit, rows, max_memory: MAX_MEMORY }
    }
}

/// What `Printer` would leave out, it leaves out too.
pub(crate) struct Tallier<'a> {
    shared: &'a SharedTally,
    only_utf8: bool,
    matcher: Matcher<'a>,
    part: Tally,
    /// How many more selected lines `-m` allows.
    left: u64,
    is_binary: bool,
    printed: Printed,
}

impl<'a> Tallier<'a> {
    pub(crate) fn new(
        shared: &'a SharedTally,
        pattern: &'a Pattern,
        style: &Style,
        limit: Option<u64>,
    ) -> Self {
        Self {
            shared,
            only_utf8: matches!(style, Style::Grep(style) if style.only_utf8),
            matcher: pattern.matcher(),
            part: Tally::default(),
            left: limit.unwrap_or(u64::MAX),
            is_binary: false,
            printed: Printed::default(),
        }
    }

    pub(crate) fn finish(mut self) -> Printed {
        let result = self.merge_part();
        Printed { error: self.printed.error.or(result.err()), ..self.printed }
    }

    fn merge(&mut self, part: &Tally) -> Result<()> {
        let mut all = lock(&self.shared.tally);
        for (text, count) in part.iter() {
            match !self.only_utf8 || text.is_ascii() || is_well_encoded(text) {
                true => all.add(text, count),
                false => self.printed.withheld = true,
            }
        }
        match all.memory() > self.shared.max_memory {
            true => Err(Error::overfull(
                "the tally is too large (the limit is 2 GiB); narrow the search, or use -o",
            )),
            false => Ok(()),
        }
    }

    fn merge_part(&mut self) -> Result<()> {
        let part = std::mem::take(&mut self.part);
        self.merge(&part)
    }

    /// Takes selected lines by means of `add`, unless the file is binary.
    fn take(&mut self, add: impl FnOnce(&mut Self) -> Result<()>) -> ControlFlow<()> {
        if self.is_binary {
            self.printed.withheld = true;
        } else {
            self.printed.error = add(self).err();
        }
        match self.is_binary || self.printed.error.is_some() || self.left == 0 {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }
}

impl Sink for Tallier<'_> {
    fn line(&mut self, line: Line) -> ControlFlow<()> {
        self.left -= u64::from(!line.is_continued);
        self.take(|it| {
            let unit = it.shared.unit;
            let text = if unit == Unit::Lines { line.text } else { &line.text[line.mark_len..] };
            it.part.add_line(text, unit, &mut it.matcher, 1)?;
            if it.part.memory() < LARGE_PART { Ok(()) } else { it.merge_part() }
        })
    }

    fn binary(&mut self) {
        self.is_binary = true;
    }
}

impl TallySink for Tallier<'_> {
    fn tally(&mut self, tally: &Tally) -> ControlFlow<()> {
        if tally.is_empty() { ControlFlow::Continue(()) } else { self.take(|it| it.merge(tally)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pattern::PatternOptions;

    #[test]
    fn a_tally_past_its_limit_ends_the_search_with_an_error() {
        let shared = SharedTally { max_memory: 1000, ..SharedTally::new(Unit::Lines, 1) };
        let pattern = Pattern::new(&[""], &PatternOptions::default()).unwrap();
        let mut tallier = Tallier::new(&shared, &pattern, &Style::Json, None);
        let taken = (0..1000u32).take_while(|number| {
            let mut tally = Tally::default();
            tally.add(&number.to_le_bytes(), 1);
            tallier.tally(&tally).is_continue()
        });
        assert!((10..100).contains(&taken.count()));
        assert!(tallier.finish().error.unwrap().is_overfull());
    }
}
