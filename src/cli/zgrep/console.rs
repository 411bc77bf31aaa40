//! Receives the files' results in order, writes them, and works out the exit status.

use std::ffi::OsStr;
use std::fmt::Display;
use std::io::{self, IsTerminal};
use std::os::unix::ffi::OsStrExt;
use std::process;

use super::archive::OutputArchive;
use super::file::Report;
use super::hints::Hints;
use super::inputs::Input;
use super::relay::Audience;
use super::settings::{Mode, Settings};
use super::stdout::Stdout;
use super::{Status, ZGREP};
use crate::format::Remark;
use crate::grammar::Block;
use crate::print::{Output, Style};

pub(super) struct Console<'a> {
    settings: &'a Settings,
    stdout: Stdout,
    /// Takes the place of standard output.
    archive: Option<OutputArchive>,
    /// Somebody is waiting for each line, so none is held back.
    is_watched: bool,
    scratch: Vec<u8>,
    has_selected: bool,
    has_failed: bool,
    hints: Hints<'a>,
}

impl<'a> Console<'a> {
    pub(super) fn new(
        settings: &'a Settings,
        stdout: Stdout,
        archive: Option<OutputArchive>,
    ) -> Self {
        Self {
            settings,
            stdout,
            archive,
            is_watched: settings.line_buffered || io::stdout().is_terminal(),
            scratch: Vec::new(),
            has_selected: false,
            has_failed: false,
            hints: Hints::new(settings),
        }
    }

    /// Runs a search that may take long or wait for input, with no output held back meanwhile.
    pub(super) fn attend(&mut self, search: impl FnOnce(&mut Self)) {
        let was_watched = std::mem::replace(&mut self.is_watched, true);
        self.stdout.flush();
        search(self);
        self.is_watched = was_watched;
    }

    fn summarise(&mut self, input: &Input, selected: u64) {
        let (style, name) = (self.settings.style_of(input), input.name.as_bytes());
        let mut line = std::mem::take(&mut self.scratch);
        match self.settings.mode {
            Mode::Count => style.count(name, selected, &mut line),
            Mode::List { matched } if matched == (selected > 0) => {
                style.listing(name, matched, &mut line);
            }
            _ => {}
        }
        self.text(&mut line);
        self.scratch = line;
    }

    pub(super) fn fail(&mut self, name: &OsStr, cause: impl Display) {
        self.has_failed = true;
        self.warn(name, cause);
    }

    pub(super) fn warn(&mut self, name: &OsStr, cause: impl Display) {
        if !self.settings.no_messages {
            self.tell(name, cause);
        }
    }

    fn tell(&mut self, name: &OsStr, text: impl Display) {
        // Where both streams go to one place, a message follows the output before it.
        self.stdout.flush();
        ZGREP.about(name, text);
    }

    pub(super) fn finish(self, threads: usize) -> Status {
        self.stdout.close();
        if let Some(archive) = self.archive {
            archive.finish();
        }
        self.hints.finish(self.has_selected, threads);
        match (self.has_failed, self.has_selected) {
            (true, _) => Status::Trouble,
            (false, true) => Status::Selected,
            (false, false) => Status::NoneSelected,
        }
    }
}

impl Audience for Console<'_> {
    /// Under `-q`, a selected line ends the process at once, whatever other threads are reading.
    fn conclude(&mut self, report: Report) {
        let name = &report.input.name;
        for remark in &report.remarks {
            let doubt = match remark {
                Remark::Foreign(format) => format!("{format} is not supported, so its data is"),
                Remark::NoiseAfter(format) => {
                    format!("what follows the {format} data may be damaged, and is")
                }
                _ => continue,
            };
            self.warn(name, format_args!("warning: {doubt} searched as raw bytes"));
        }
        for fault in &report.faults {
            if fault.is_overfull() {
                self.tell(name, fault);
                process::exit(Status::Trouble as i32);
            }
            self.fail(name, fault);
        }
        if let (lines @ 1.., true) = (report.undated, report.faults.is_empty()) {
            let cause = "selected before the first timestamp, and left out of the histogram";
            self.warn(name, format_args!("warning: {lines} {cause}"));
        }
        if let Some(selected) = report.selected {
            self.has_selected |= selected > 0;
            if let (Some(archive), Some(path), 1..) =
                (&mut self.archive, &report.input.path, selected)
            {
                archive.guard_like(path);
            }
            self.summarise(&report.input, selected);
        }
        if report.is_binary_match
            && !matches!((&self.settings.style, self.settings.mode), (Style::Json, Mode::Lines))
            && !self.stdout.is_discarded()
        {
            self.tell(name, "binary file matches");
        }
        if let Some(stats) = &report.stats {
            self.tell(name, stats);
        }
        if self.has_selected && self.settings.mode == Mode::Quiet {
            process::exit(Status::Selected as i32);
        }
        self.hints.consider(&report);
    }
}

impl Output for Console<'_> {
    fn text(&mut self, bytes: &mut Vec<u8>) {
        match &mut self.archive {
            Some(archive) => archive.write_text(bytes),
            None => self.stdout.write(bytes),
        }
        bytes.clear();
        if self.is_watched {
            self.stdout.flush();
        }
    }

    fn lines(&mut self, lines: Block) {
        if let Some(archive) = &mut self.archive {
            archive.write_lines(&lines);
        }
    }

    fn first_group(&mut self) {
        if self.has_selected {
            let mut separator = Vec::new();
            self.settings.style.group_separator(&mut separator);
            self.text(&mut separator);
        }
    }
}
