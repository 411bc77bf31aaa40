//! The search of one input.

use std::fs::{self, Metadata};
use std::io::{self, Seek, SeekFrom};
use std::os::unix::ffi::OsStrExt;

use super::inputs::Input;
use super::settings::{Mode, Settings};
use super::stdout::{duplicate, is_same_file};
use crate::error::{Error, Result};
use crate::format::{Format, Reader};
use crate::pattern::Pattern;
use crate::print::{Excerpter, Output, Printer, Style};
use crate::search::{Binary, Run, Searcher, Stats};

/// What there is to tell about an input, besides its lines.
pub(super) struct Report {
    pub(super) input: Input,
    /// None if the search could not start.
    pub(super) selected: Option<u64>,
    pub(super) faults: Vec<Error>,
    /// Lines were left out of the output, and the user is to be told.
    pub(super) is_binary_match: bool,
    /// The first line ends in CRLF.
    pub(super) has_crlf: bool,
    pub(super) stats: Option<String>,
}

/// What the searches of all the inputs share.
pub(super) struct FileSearcher<'a> {
    settings: &'a Settings,
    pattern: &'a Pattern,
    searcher: Searcher<'a>,
    /// A file that must not be read, since it would grow with every line found in it.
    output_file: Option<Metadata>,
}

impl<'a> FileSearcher<'a> {
    pub(super) fn new(
        settings: &'a Settings,
        pattern: &'a Pattern,
        output_file: impl FnOnce() -> Option<Metadata>,
    ) -> Self {
        let may_feed_itself =
            settings.mode == Mode::Lines && settings.lines.max_count.is_none_or(|count| count > 1);
        let output_file = may_feed_itself.then(output_file).flatten();
        Self { settings, pattern, searcher: Searcher::new(pattern, settings.search), output_file }
    }

    pub(super) fn search(&self, input: Input, threads: usize, output: &mut dyn Output) -> Report {
        let mut report = Report {
            input,
            selected: None,
            faults: Vec::new(),
            is_binary_match: false,
            has_crlf: false,
            stats: None,
        };
        if let Err(error) = self.try_search(&mut report, threads, output) {
            // grep opens a directory and fails only to read it, so it has a count.
            let is_directory =
                error.as_io().is_some_and(|error| error.kind() == io::ErrorKind::IsADirectory);
            report.selected = is_directory.then_some(0);
            report.faults.push(error);
        }
        report
    }

    fn try_search(
        &self,
        report: &mut Report,
        threads: usize,
        output: &mut dyn Output,
    ) -> Result<()> {
        let Self { settings, searcher, .. } = self;
        let input = &report.input;
        self.refuse_output_file(input)?;
        let text_len = match (&settings.style, settings.mode) {
            (Style::Grep(style), Mode::Lines) if style.pads_numbers() => self.text_len(input)?,
            _ => None,
        };
        let reader = input.open(settings.format)?;
        let (format, run) = (reader.format(), Run { threads });
        let on_fault = |fault| report.faults.push(fault);
        let outcome = match (settings.mode, settings.lines.max_count) {
            (_, Some(0)) => {
                report.selected = Some(0);
                return Ok(());
            }
            (Mode::Count, limit) => searcher.count(reader, run, limit, on_fault),
            (Mode::List { .. } | Mode::Quiet, _) => searcher.count(reader, run, Some(1), on_fault),
            (Mode::Lines, _) => {
                let (outcome, printed) = if let Some(style) = settings.excerpt_style() {
                    let mut sink = Excerpter::new(output);
                    let outcome =
                        searcher.excerpt(reader, run, style.only_utf8, &mut sink, on_fault);
                    (outcome, sink.finish())
                } else {
                    let (name, Settings { lines, style, .. }) = (input.name.as_bytes(), settings);
                    let mut sink =
                        Printer::new(self.pattern, *lines, style, name, text_len, output);
                    (searcher.visit(reader, run, &mut sink, on_fault), sink.finish())
                };
                report.faults.extend(printed.error);
                report.is_binary_match =
                    printed.withheld && settings.search.binary == Binary::Detect;
                outcome
            }
        };
        report.selected = Some(outcome.selected);
        report.has_crlf = outcome.first_line_ends_in_crlf;
        report.stats = settings.stats.then(|| describe(format, &outcome.stats));
        Ok(())
    }

    fn refuse_output_file(&self, input: &Input) -> Result<()> {
        let Some(output_file) = &self.output_file else { return Ok(()) };
        let metadata = match &input.path {
            Some(path) => fs::metadata(path)?,
            None => duplicate(io::stdin())?.metadata()?,
        };
        if is_same_file(&metadata, output_file) {
            return Err(Error::refused("input file is also the output"));
        }
        Ok(())
    }

    /// The length of the decompressed text, if the input can be read an extra time to find it.
    fn text_len(&self, input: &Input) -> Result<Option<u64>> {
        let measure = || input.open(self.settings.format).map(measure);
        if input.path.is_some() {
            return input.is_regular.then(measure).transpose();
        }
        let mut stdin = duplicate(io::stdin())?;
        if !stdin.metadata()?.is_file() {
            return Ok(None);
        }
        let start = stdin.stream_position()?;
        let len = measure()?;
        stdin.seek(SeekFrom::Start(start))?;
        Ok(Some(start.saturating_add(len)))
    }
}

fn describe(format: Format, stats: &Stats) -> String {
    let Stats {
        rules,
        matrices,
        bytes_expanded,
        bytes_stored,
        bytes_read,
        columns,
        columns_read,
        ..
    } = stats;
    let mut text = format!(
        "format {format}, engine {}, rules {rules}, matrices {matrices}, bytes expanded {bytes_expanded}",
        stats.engines()
    );
    if *columns > 0 {
        text += &format!(
            ", bytes read {bytes_read} of {bytes_stored}, columns read {columns_read} of {columns}"
        );
    }
    text
}

/// Damage is passed over here: the search will meet it too, and report it.
fn measure(reader: Reader) -> u64 {
    if let (Format::Plain, Some(len)) = (reader.format(), reader.stored_len()) {
        return len;
    }
    let lens = reader.flatten().map(|part| match part.extent() {
        Some(extent) => extent.bytes,
        None => part.decode().map_or(0, |block| block.text_len()),
    });
    lens.fold(0, u64::saturating_add)
}
