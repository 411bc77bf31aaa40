//! The hint about `--crlf`, for a run in which CRLF line ends kept lines from matching.

use super::file::Report;
use super::inputs::Input;
use super::question::Question;
use super::settings::Settings;
use crate::escape::Escaped;
use crate::pattern::PatternOptions;
use crate::search::Run;

/// A second look costs as much as the first, so only this many files get one.
const MAX_SUSPECTS: usize = 16;

/// Inputs that had no selected line, but might have one under `--crlf`.
pub(super) struct Suspects {
    patterns_have_crlf: bool,
    patterns_look_at_line_end: bool,
    files: Vec<Input>,
    /// A stream cannot be read again, so suspicion has to do.
    has_stream: bool,
    /// The first line of some text ends without a CR.
    has_lf_text: bool,
}

impl Suspects {
    pub(super) fn new(settings: &Settings) -> Self {
        let Settings { patterns, pattern_options: options, .. } = settings;
        let may_hint = !(options.crlf || options.null_data);
        Self {
            patterns_have_crlf: may_hint && patterns.has_crlf(),
            patterns_look_at_line_end: may_hint && patterns.looks_at_line_end(options),
            files: Vec::new(),
            has_stream: false,
            has_lf_text: false,
        }
    }

    pub(super) fn consider(&mut self, report: &Report) {
        let has_crlf = report.has_crlf == Some(true);
        self.has_lf_text |= report.has_crlf == Some(false);
        let text_is_suspect = has_crlf && self.patterns_look_at_line_end;
        if report.selected != Some(0) || !(text_is_suspect || self.patterns_have_crlf) {
            return;
        }
        if !report.input.is_regular {
            // With CRLF on both sides, a match at the end of a line would have been found.
            self.has_stream |= has_crlf != self.patterns_have_crlf;
        } else if self.files.len() < MAX_SUSPECTS {
            self.files.push(report.input.clone());
        }
    }

    /// For a run in which nothing matched.
    pub(super) fn hint(&self, settings: &Settings, threads: usize) -> Option<String> {
        let subject = if self.patterns_have_crlf { "the patterns have" } else { "the text has" };
        (self.has_stream || (!self.files.is_empty() && self.would_match(settings, threads)))
            .then(|| format!("nothing matched, but {subject} CRLF line ends; try --crlf"))
    }

    /// For any run: the other patterns may well have matched, and so hide that these cannot.
    pub(super) fn hint_about_pattern_file(&self, settings: &Settings) -> Option<String> {
        let applies = self.patterns_have_crlf && self.has_lf_text;
        let (name, number) = settings.patterns.line_with_cr().filter(|_| applies)?;
        let name = Escaped::name(name);
        Some(format!(
            "{name}:{number}: this pattern ends in CR, and the text's lines do not; try --crlf"
        ))
    }

    fn would_match(&self, settings: &Settings, threads: usize) -> bool {
        let options = PatternOptions { crlf: true, ..settings.pattern_options };
        let Ok(question) = Question::new(settings, &options) else { return false };
        let searcher = question.searcher(settings);
        let mut readers = self.files.iter().filter_map(|input| input.open(settings.format).ok());
        readers.any(|reader| searcher.count(reader, Run { threads }, Some(1), drop).selected > 0)
    }
}
