//! Hints on standard error, for a run whose answer is grep's but may well not be what was meant.
//!
//! They change neither the output nor the status. Each is given once, and none under `-q` or `-s`.

use std::io::{self, IsTerminal};

use super::ZGREP;
use super::crlf::Suspects;
use super::file::Report;
use super::settings::{Mode, Settings};
use crate::escape::Escaped;
use crate::format::Remark;

pub(super) struct Hints<'a> {
    settings: &'a Settings,
    is_silent: bool,
    crlf: Suspects,
    /// About the first input whose text is an archive or compressed.
    packed: Option<String>,
    /// About the first input with other bytes that were not decoded.
    undecoded: Option<String>,
    /// Some input was searched, or had a fault.
    has_searched: bool,
}

impl<'a> Hints<'a> {
    /// To be made before any output.
    pub(super) fn new(settings: &'a Settings) -> Self {
        let is_silent = settings.mode == Mode::Quiet
            || settings.no_messages
            || settings.lines.max_count == Some(0);
        let hints = Self {
            settings,
            is_silent,
            crlf: Suspects::new(settings),
            packed: None,
            undecoded: None,
            has_searched: false,
        };
        // A reader such as `head` may end the run early. On a terminal the hint would scroll away.
        if !io::stdout().is_terminal() {
            hints.give(hints.about_blank_pattern());
        }
        hints
    }

    pub(super) fn consider(&mut self, report: &Report) {
        self.crlf.consider(report);
        self.has_searched |= report.selected.is_some() || !report.faults.is_empty();
        let name = Escaped::name(&report.input.name);
        if report.remarks.contains(&Remark::Packed) && !self.settings.selection.opens_archives {
            self.packed.get_or_insert_with(|| {
                format!("nothing matched, but {name} holds files or compressed data; try --members")
            });
        } else if let Some(what) = undecoded(report) {
            self.undecoded.get_or_insert_with(|| format!("nothing matched, but {name} {what}"));
        }
    }

    pub(super) fn finish(mut self, has_selected: bool, threads: usize) {
        if self.is_silent {
            return;
        }
        if io::stdout().is_terminal() {
            self.give(self.about_blank_pattern());
        }
        if has_selected || self.settings.lines.invert {
            return self.give(self.crlf.hint_about_pattern_file(self.settings));
        }
        self.give(self.crlf.hint(self.settings, threads));
        let selection = &self.settings.selection;
        if selection.opens_archives && !selection.file_names.is_empty() && !self.has_searched {
            let rule = "--include applies to members, and --exclude to archives too";
            self.give(Some(format!("nothing was searched: {rule}")));
        }
        for hint in [self.packed.take(), self.undecoded.take()] {
            self.give(hint);
        }
    }

    /// Only for a person: a script may mean to select everything.
    fn about_blank_pattern(&self) -> Option<String> {
        let Settings { patterns, pattern_options, .. } = self.settings;
        let (name, number) = patterns.stray_blank_line(pattern_options)?;
        let name = Escaped::name(name);
        let hint = format!("{name}:{number}: a blank line is a pattern that matches every line");
        io::stderr().is_terminal().then_some(hint)
    }

    fn give(&self, hint: Option<String>) {
        if let Some(hint) = hint.filter(|_| !self.is_silent) {
            ZGREP.say(format_args!("hint: {hint}"));
        }
    }
}

/// What an input has that was searched as raw bytes, unless a warning has told of it.
fn undecoded(report: &Report) -> Option<String> {
    let remarked = report.remarks.iter().find_map(|&remark| match remark {
        Remark::Misnamed(format) => {
            Some(format!("is not in {format} format, and was searched as raw bytes"))
        }
        Remark::JunkAfter(format) if !report.remarks.contains(&Remark::NoiseAfter(format)) => {
            Some(format!("has bytes in no known format after its {format} data"))
        }
        _ => None,
    });
    let packed = "has compressed data or an archive after plain text, which was not decoded";
    remarked.or_else(|| report.has_packed_data.then(|| packed.to_owned()))
}
