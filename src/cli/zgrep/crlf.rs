//! The hint about `--crlf`, for a run in which CRLF line ends kept anything from matching.

use super::ZGREP;
use super::file::Report;
use super::inputs::Input;
use super::settings::{Mode, Settings};
use crate::pattern::PatternOptions;
use crate::search::{Run, Searcher};

/// A second look costs as much as the first, so only this many files get one.
const MAX_SUSPECTS: usize = 16;

/// Inputs that had no selected line, but might have one under `--crlf`.
pub(super) struct Suspects {
    patterns_have_crlf: bool,
    patterns_look_at_line_end: bool,
    files: Vec<Input>,
    /// A stream cannot be read again, so suspicion has to do.
    has_stream: bool,
}

impl Suspects {
    pub(super) fn new(settings: &Settings) -> Self {
        let Settings { patterns, pattern_options: options, .. } = settings;
        let is_silent = settings.mode == Mode::Quiet || settings.no_messages;
        let may_hint = !(is_silent || options.crlf || options.null_data || settings.lines.invert)
            && settings.lines.max_count != Some(0);
        Self {
            patterns_have_crlf: may_hint && patterns.has_crlf(),
            patterns_look_at_line_end: may_hint && patterns.looks_at_line_end(options),
            files: Vec::new(),
            has_stream: false,
        }
    }

    pub(super) fn consider(&mut self, report: Report) {
        let text_is_suspect = report.has_crlf && self.patterns_look_at_line_end;
        if report.selected.is_none() || !(text_is_suspect || self.patterns_have_crlf) {
            return;
        }
        if !report.input.is_regular {
            // With CRLF on both sides, a match at the end of a line would have been found.
            self.has_stream |= report.has_crlf != self.patterns_have_crlf;
        } else if self.files.len() < MAX_SUSPECTS {
            self.files.push(report.input);
        }
    }

    pub(super) fn hint(&self, settings: &Settings, threads: usize) {
        if self.has_stream || (!self.files.is_empty() && self.would_match(settings, threads)) {
            let subject =
                if self.patterns_have_crlf { "the patterns have" } else { "the text has" };
            ZGREP.say(format_args!(
                "hint: nothing matched, but {subject} CRLF line ends; try --crlf"
            ));
        }
    }

    fn would_match(&self, settings: &Settings, threads: usize) -> bool {
        let options = PatternOptions { crlf: true, ..settings.pattern_options };
        let Ok(pattern) = settings.patterns.compile(&options) else { return false };
        let searcher = Searcher::new(&pattern, settings.search);
        let mut readers = self.files.iter().filter_map(|input| input.open(settings.format).ok());
        readers.any(|reader| searcher.count(reader, Run { threads }, Some(1), drop).selected > 0)
    }
}
