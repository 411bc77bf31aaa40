//! The search of one input.

use std::fs::Metadata;
use std::io::{self, Seek, SeekFrom};
use std::os::unix::ffi::OsStrExt;

use super::bookmark::Bookmark;
use super::inputs::Input;
use super::question::Question;
use super::settings::{Mode, Settings};
use super::stdout::is_same_file;
use super::totals::Totals;
use crate::error::{Error, Result};
use crate::format::{Format, Reader, Remark};
use crate::pattern::Pattern;
use crate::print::{Excerpter, Output, Printed, Printer, Style, Tallier};
use crate::search::{Binary, Run, Searcher, Stats};
use crate::system::{self, duplicate};

/// What there is to tell about an input, besides its lines.
pub(super) struct Report {
    pub(super) input: Input,
    /// None if it was not searched.
    pub(super) selected: Option<u64>,
    pub(super) faults: Vec<Error>,
    pub(super) remarks: Vec<Remark>,
    /// Lines were left out of the output, and the user is to be told.
    pub(super) is_binary_match: bool,
    /// Whether the first line, if there is one, ends in CRLF.
    pub(super) has_crlf: Option<bool>,
    pub(super) has_packed_data: bool,
    /// Selected lines that the histogram has no time for.
    pub(super) undated: u64,
    pub(super) stats: Option<String>,
}

impl Report {
    pub(super) fn unsearched(input: Input, fault: Option<Error>) -> Self {
        Self {
            input,
            selected: None,
            faults: fault.into_iter().collect(),
            remarks: Vec::new(),
            is_binary_match: false,
            has_crlf: None,
            has_packed_data: false,
            undated: 0,
            stats: None,
        }
    }
}

/// An input that is ready to be searched.
pub(super) struct Opened {
    pub(super) reader: Reader,
    /// Known only if numbers are padded to its width.
    pub(super) text_len: Option<u64>,
    /// Where standard input stood, if it is a file that `-m` may leave partly unread.
    pub(super) stdin_start: Option<u64>,
}

/// What the searches of all the inputs share.
pub(super) struct FileSearcher<'a> {
    pub(super) settings: &'a Settings,
    pattern: &'a Pattern,
    searcher: Searcher<'a>,
    pub(super) totals: Option<Totals>,
    /// A file that must not be read, since it would grow with every line found in it.
    output_file: Option<Metadata>,
}

impl<'a> FileSearcher<'a> {
    pub(super) fn new(
        settings: &'a Settings,
        question: &'a Question,
        output_file: impl FnOnce() -> Option<Metadata>,
    ) -> Self {
        let may_feed_itself =
            settings.mode == Mode::Lines && settings.lines.max_count.is_none_or(|count| count > 1);
        let output_file = may_feed_itself.then(output_file).flatten();
        let (searcher, totals) = (question.searcher(settings), Totals::new(settings.mode));
        Self { settings, pattern: &question.pattern, searcher, totals, output_file }
    }

    pub(super) fn open(&self, input: &Input) -> Result<Opened> {
        self.refuse_output_file(input)?;
        let text_len = match (&self.settings.style, self.settings.mode) {
            (Style::Grep(style), Mode::Lines) if style.pads_numbers() => self.text_len(input)?,
            _ => None,
        };
        let has_limit = self.settings.lines.max_count.is_some_and(|count| count > 0);
        let stdin_start = (input.path.is_none() && has_limit).then(stdin_offset).flatten();
        let reader = input.open(self.settings.format)?;
        Ok(Opened { reader, text_len, stdin_start })
    }

    pub(super) fn search(
        &self,
        input: Input,
        opened: Result<Opened>,
        threads: usize,
        output: &mut dyn Output,
    ) -> Report {
        let mut report = Report::unsearched(input, None);
        match opened {
            Ok(opened) => self.search_text(&mut report, opened, Run { threads }, output),
            Err(error) => {
                // grep opens a directory and fails only to read it, so it has a count.
                let is_directory =
                    error.as_io().is_some_and(|error| error.kind() == io::ErrorKind::IsADirectory);
                report.selected = is_directory.then_some(0);
                report.faults.push(error);
            }
        }
        report
    }

    fn search_text(&self, report: &mut Report, opened: Opened, run: Run, output: &mut dyn Output) {
        let Self { settings, searcher, .. } = self;
        let Opened { reader, text_len, stdin_start } = opened;
        let (input, limit) = (&report.input, settings.lines.max_count);
        let (format, remarks) = (reader.format(), reader.remarks());
        let mut bookmark = Bookmark::new(stdin_start.filter(|_| format == Format::Plain), limit);
        let on_fault = |fault| report.faults.push(fault);
        let mut printed = Printed::default();
        let outcome = match (settings.mode, &self.totals) {
            _ if limit == Some(0) => return report.selected = Some(0),
            (_, Some(Totals::Histogram(histogram))) => {
                searcher.histogram(reader, run, limit, histogram, on_fault)
            }
            (_, Some(Totals::Tally(tally))) => {
                let mut sink = Tallier::new(tally, self.pattern, &settings.style, limit);
                let outcome = match limit {
                    // Only lines that come in order can be cut off.
                    Some(_) => {
                        searcher.visit(reader, run, &mut bookmark.before(Some(&mut sink)), on_fault)
                    }
                    None => searcher.tally(reader, run, tally.unit, &mut sink, on_fault),
                };
                printed = sink.finish();
                outcome
            }
            (Mode::Count, _) if bookmark.is_wanted() => {
                searcher.visit(reader, run, &mut bookmark.before(None), on_fault)
            }
            (Mode::Count, _) => searcher.count(reader, run, limit, on_fault),
            (Mode::List { .. } | Mode::Quiet, _) => searcher.count(reader, run, Some(1), on_fault),
            _ if let Some(style) = settings.excerpt_style() => {
                let mut sink = Excerpter::new(output);
                let outcome = searcher.excerpt(reader, run, style.only_utf8, &mut sink, on_fault);
                printed = sink.finish();
                outcome
            }
            _ => {
                let (name, style) = (input.name.as_bytes(), settings.style_of(input));
                let mut sink =
                    Printer::new(self.pattern, settings.lines, style, name, text_len, output);
                let outcome = match bookmark.is_wanted() {
                    true => {
                        searcher.visit(reader, run, &mut bookmark.before(Some(&mut sink)), on_fault)
                    }
                    false => searcher.visit(reader, run, &mut sink, on_fault),
                };
                printed = sink.finish();
                outcome
            }
        };
        report.faults.extend(printed.error);
        report.is_binary_match = printed.withheld && settings.search.binary == Binary::Detect;
        report.undated = outcome.undated;
        if !outcome.is_transcoded {
            report.faults.extend(bookmark.rewind_stdin().err().map(Error::from));
        }
        report.selected = Some(outcome.selected);
        report.remarks = remarks.list();
        report.has_crlf = outcome.first_line_ends_in_crlf;
        report.has_packed_data = outcome.has_packed_data;
        report.stats = settings.stats.then(|| describe(format, &outcome.stats));
    }

    fn refuse_output_file(&self, input: &Input) -> Result<()> {
        let Some(output_file) = &self.output_file else { return Ok(()) };
        let metadata = match &input.path {
            Some(path) => system::metadata(path)?,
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
        let Some(start) = stdin_offset() else { return Ok(None) };
        let len = measure()?;
        duplicate(io::stdin())?.seek(SeekFrom::Start(start))?;
        Ok(Some(start.saturating_add(len)))
    }
}

/// `None` unless standard input is a regular file.
fn stdin_offset() -> Option<u64> {
    let mut stdin = duplicate(io::stdin()).ok()?;
    stdin.metadata().ok()?.is_file().then(|| stdin.stream_position().ok())?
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
        passed_blocks,
        ..
    } = stats;
    let mut text = format!(
        "format {format}, engine {}, rules {rules}, matrices {matrices}, bytes expanded {bytes_expanded}",
        stats.engines()
    );
    if *columns > 0 || *passed_blocks > 0 {
        text += &format!(
            ", bytes read {bytes_read} of {bytes_stored}, columns read {columns_read} of {columns}"
        );
    }
    if *passed_blocks > 0 {
        text += &format!(", blocks passed over {passed_blocks}");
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
