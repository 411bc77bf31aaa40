//! The sink that picks which of a file's lines to print: context, groups, `-m`, binary files.

use std::ops::ControlFlow;

use super::context::LeadingContext;
use super::grep::GrepLayout;
use super::spans::SpanFinder;
use super::{Style, json};
use crate::error::{Error, Result};
use crate::grammar::Block;
use crate::pattern::Pattern;
use crate::search::{Line, Sink};

/// Bytes are passed on once there are this many: what a pipe holds.
pub(super) const CHUNK: usize = 64 << 10;

/// Where one file's printed bytes go.
pub(crate) trait Output: Send {
    /// Takes the bytes, and leaves the vector empty.
    fn text(&mut self, bytes: &mut Vec<u8>);

    /// Takes whole lines that are still compressed. Only an `Excerpter` sends any.
    fn lines(&mut self, lines: Block);

    /// The file's first group of lines with context comes next. It needs a separator if an earlier
    /// file had a selected line, which the printer cannot know: that file may still be searched.
    fn first_group(&mut self);
}

/// The options that choose the lines to print.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LineOptions {
    /// A context of 0 lines differs from none: its groups are separated.
    pub(crate) before: Option<u64>,
    pub(crate) after: Option<u64>,
    pub(crate) max_count: Option<u64>,
    pub(crate) invert: bool,
    pub(crate) by_records: bool,
}

/// What a printer did.
#[derive(Debug, Default)]
pub(crate) struct Printed {
    /// Lines were left out because they are not text.
    pub(crate) withheld: bool,
    /// What stopped the search for the matches within a line.
    pub(crate) error: Option<Error>,
}

pub(crate) struct Printer<'a> {
    options: LineOptions,
    writer: LineWriter<'a>,
    leading: LeadingContext,
    /// Trailing context runs up to the line of this number.
    trailing_end: u64,
    last_selected: Option<u64>,
    is_binary: bool,
    selected: u64,
    error: Option<Error>,
}

impl<'a> Printer<'a> {
    /// `text_len` matters only if the style pads numbers.
    pub(crate) fn new(
        pattern: &'a Pattern,
        options: LineOptions,
        style: &'a Style,
        name: &'a [u8],
        text_len: Option<u64>,
        output: &'a mut dyn Output,
    ) -> Self {
        let layout = match style {
            Style::Grep(style) => Layout::Grep(GrepLayout::new(style, name, text_len)),
            Style::Json => Layout::Json { name, by_records: options.by_records, record: None },
        };
        let writer = LineWriter {
            style,
            layout,
            finder: SpanFinder::new(pattern, options.invert),
            buffer: Vec::new(),
            output,
            last_written: None,
            withheld: false,
        };
        Self {
            options,
            writer,
            leading: LeadingContext::new(options.before.unwrap_or(0)),
            trailing_end: 0,
            last_selected: None,
            is_binary: false,
            selected: 0,
            error: None,
        }
    }

    pub(crate) fn finish(mut self) -> Printed {
        self.writer.pass_on();
        Printed { withheld: self.writer.withheld, error: self.error }
    }

    fn is_full(&self) -> bool {
        Some(self.selected) == self.options.max_count
    }

    #[inline]
    fn select(&mut self, line: &Line) -> Result<()> {
        if self.options.before.is_some() || self.options.after.is_some() {
            self.lead_up_to(line.number)?;
            self.trailing_end = line.number.saturating_add(self.options.after.unwrap_or(0));
            self.last_selected = Some(line.number);
        }
        self.selected += u64::from(!line.is_continued);
        self.writer.write(line)
    }

    /// Prints what precedes a selected line: a separator if there is a gap, and leading context.
    fn lead_up_to(&mut self, number: u64) -> Result<()> {
        let first = number.saturating_sub(self.options.before.unwrap_or(0));
        let adjoins = self.writer.last_written.is_some_and(|last| last + 1 >= first);
        match self.last_selected {
            None => self.writer.first_group(),
            // Under -v grep takes a run of selected lines as one, even if some are withheld.
            Some(last) if adjoins || (self.options.invert && last + 1 == number) => {}
            Some(_) => self.writer.group_separator(),
        }
        for line in self.leading.lines().filter(|line| line.number >= first) {
            self.writer.write(&line)?;
        }
        self.leading.clear();
        Ok(())
    }

    /// Handles a line that is not selected, or that comes after the last one allowed.
    fn pass_by(&mut self, line: Line) -> Result<()> {
        // As in grep, trailing context ends at a line that is withheld.
        if line.number <= self.trailing_end && self.writer.last_written == Some(line.number - 1) {
            return self.writer.write(&Line { selected: false, ..line });
        }
        self.leading.hold(&line);
        Ok(())
    }
}

impl Sink for Printer<'_> {
    fn line(&mut self, line: Line) -> ControlFlow<()> {
        let is_selected = line.selected && !self.is_full();
        let number = line.number;
        let result = match (is_selected, self.is_binary) {
            (true, false) => self.select(&line),
            (false, false) => self.pass_by(line),
            (true, true) => {
                self.writer.withhold_binary();
                return ControlFlow::Break(());
            }
            (false, true) => Ok(()),
        };
        if let Err(error) = result {
            self.error = Some(error);
            return ControlFlow::Break(());
        }
        if self.is_full() && number >= self.trailing_end {
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }

    fn binary(&mut self) {
        self.is_binary = true;
    }

    fn pause(&mut self) {
        self.writer.pass_on();
    }
}

enum Layout<'a> {
    Grep(GrepLayout<'a>),
    /// `record` is the number of the first line of the record that is being written.
    Json {
        name: &'a [u8],
        by_records: bool,
        record: Option<u64>,
    },
}

/// Lays lines out in a buffer, and empties it into the output.
struct LineWriter<'a> {
    style: &'a Style,
    layout: Layout<'a>,
    finder: SpanFinder<'a>,
    buffer: Vec<u8>,
    output: &'a mut dyn Output,
    last_written: Option<u64>,
    withheld: bool,
}

impl LineWriter<'_> {
    #[inline]
    fn write(&mut self, line: &Line) -> Result<()> {
        let is_written = match &mut self.layout {
            Layout::Grep(layout) => layout.line(line, &mut self.finder, &mut self.buffer)?,
            Layout::Json { name, by_records, record } => {
                let own = record.or(by_records.then_some(line.number));
                *record = own.filter(|_| line.is_continued);
                json::line(name, line, own, self.finder.find(line)?, &mut self.buffer);
                true
            }
        };
        if is_written {
            self.last_written = Some(line.number);
        } else {
            self.withheld = true;
        }
        if self.buffer.len() >= CHUNK {
            self.pass_on();
        }
        Ok(())
    }

    fn withhold_binary(&mut self) {
        self.withheld = true;
        if let Layout::Json { name, .. } = self.layout {
            json::binary(name, &mut self.buffer);
        }
    }

    fn first_group(&mut self) {
        self.output.first_group();
    }

    fn group_separator(&mut self) {
        self.style.group_separator(&mut self.buffer);
    }

    fn pass_on(&mut self) {
        if !self.buffer.is_empty() {
            self.output.text(&mut self.buffer);
        }
    }
}
