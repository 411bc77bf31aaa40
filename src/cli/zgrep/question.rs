//! The compiled patterns of a run, and the searcher that they make with its other settings.

use super::settings::Settings;
use crate::pattern::{Pattern, PatternError, PatternOptions};
use crate::search::{RecordStart, Searcher};

pub(super) struct Question {
    pub(super) pattern: Pattern,
    record_start: Option<Pattern>,
}

impl Question {
    pub(super) fn new(settings: &Settings, options: &PatternOptions) -> Result<Self, PatternError> {
        let pattern = settings.patterns.compile(options)?;
        // `-i`, `-w` and `-x` say what is sought, and not what a record is.
        let plain =
            PatternOptions { ignore_case: false, whole_word: false, whole_line: false, ..*options };
        let start = settings.records.as_ref().and_then(Option::as_ref);
        let record_start = start.map(|start| Pattern::new(&[start], &plain)).transpose();
        Ok(Self {
            pattern,
            record_start: record_start.map_err(|error| error.in_role("--records"))?,
        })
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = &String> {
        [&self.pattern].into_iter().chain(&self.record_start).flat_map(Pattern::warnings)
    }

    pub(super) fn searcher<'a>(&'a self, settings: &'a Settings) -> Searcher<'a> {
        let start = self.record_start.as_ref().map_or(RecordStart::Timestamp, RecordStart::Pattern);
        Searcher::new(&self.pattern, settings.search)
            .within(settings.period.as_ref())
            .by_records(settings.records.is_some().then_some(start))
    }
}
