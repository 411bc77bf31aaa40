//! `slp test` and `slp info`, which decode and check everything.

use std::io::{self, Write};
use std::iter;
use std::ops::ControlFlow;

use super::breakdown::Breakdown;
use super::flags::{CommonFlags, InfoFlags, ReadFlags};
use super::input::Input;
use super::output::STDOUT_NAME;
use super::progress::Progress;
use super::{Failure, SLP, for_each, remarks};
use crate::error::{Error, Result};
use crate::escape::Escaped;
use crate::format::slp::Content;
use crate::format::{Format, Part, Reader, Remark};
use crate::grammar::{Block, Extent};
use crate::threads::in_order;

pub(super) fn test(flags: &ReadFlags) -> bool {
    for_each(&flags.common.inputs(), |input| {
        Summary::of(input, input.open_compressed(flags.format)?, &flags.common).map(drop)
    })
}

pub(super) fn info(flags: &InfoFlags) -> bool {
    let common = &flags.read.common;
    for_each(&common.inputs(), |input| {
        let summary = Summary::of(input, input.open(flags.read.format)?, common)?;
        let text = if flags.json { summary.to_json(input) } else { summary.to_text(input) };
        let written = io::stdout().write_all(text.as_bytes());
        written.map_err(|error| Failure::about(STDOUT_NAME, Error::from(error)))
    })
}

struct Summary {
    format: Format,
    stored_len: u64,
    text: Tally,
}

#[derive(Default)]
struct Tally {
    extent: Extent,
    /// Whether bytes follow the last newline.
    has_open_line: bool,
    blocks: u64,
    rules: u64,
    index_bytes: u64,
    breakdown: Breakdown,
}

impl Tally {
    fn of(part: Part) -> Result<Self> {
        let frame = part.frame().cloned();
        let content = part.verify()?;
        // A skeleton has the last byte of its text, or a hole if that is no newline.
        let block = content.grammar();
        let extent =
            frame.as_ref().map_or_else(|| block.extent(b'\n'), |frame| Ok(frame.extent()))?;
        let has_open_line = block.last_byte().is_some_and(|byte| byte != b'\n');
        // The pieces in which a stream's text happens to come are not blocks of the file.
        let is_block = frame.is_some() || !matches!(block, Block::Text(_));
        let breakdown = match &content {
            Content::Lifted(lifted) => Breakdown::of(lifted),
            Content::Block(_) => Breakdown::default(),
        };
        let rules = block.rule_count() as u64;
        let index_bytes = frame.map_or(0, |frame| frame.index_len());
        Ok(Self { extent, has_open_line, blocks: is_block.into(), rules, index_bytes, breakdown })
    }

    fn append(&mut self, next: Self) {
        self.extent += next.extent;
        self.blocks += next.blocks;
        self.rules += next.rules;
        self.index_bytes += next.index_bytes;
        self.breakdown.append(next.breakdown);
        if next.extent.bytes > 0 {
            self.has_open_line = next.has_open_line;
        }
    }

    fn lines(&self) -> u64 {
        self.extent.lines + u64::from(self.has_open_line)
    }
}

impl Summary {
    /// Reports every fault in the input, and succeeds if there is none.
    fn of(input: &Input, reader: Reader, flags: &CommonFlags) -> Result<Self, Failure> {
        let mut reader = reader.with_threads(flags.threads());
        let progress = Progress::new(input.name(), reader.stored_len(), flags.quiet);
        let (mut text, mut is_sound) = (Tally::default(), true);
        in_order(
            flags.threads(),
            iter::from_fn(|| reader.next().inspect(|_| progress.reach(reader.stored_position()))),
            || (),
            |(), part, outlet| _ = outlet.send(part.and_then(Tally::of), 0),
            |tally| {
                match tally {
                    Ok(tally) => text.append(tally),
                    Err(fault) => {
                        progress.report(&fault);
                        is_sound = false;
                        if fault.ends_input() {
                            return ControlFlow::Break(());
                        }
                    }
                }
                ControlFlow::Continue(())
            },
        );
        drop(progress);
        let remarks = reader.remarks().list();
        is_sound &= remarks::tell(input, &remarks, flags.quiet);
        if let Some(left_out) = Remark::Padding.left_out()
            && remarks.contains(&Remark::Padding)
            && !flags.quiet
        {
            SLP.about(input.name(), format_args!("left out: {left_out}"));
        }
        let stored_len = reader.stored_len().unwrap_or_else(|| reader.stored_position());
        is_sound
            .then(|| Self { format: reader.format(), stored_len, text })
            .ok_or(Failure::Reported)
    }

    /// How many times larger the text is than the file.
    fn ratio(&self) -> f64 {
        match self.stored_len {
            0 => 1.0,
            stored_len => self.text.extent.bytes as f64 / stored_len as f64,
        }
    }

    fn to_text(&self, input: &Input) -> String {
        let Self { format, stored_len, text } = self;
        let Tally { extent: Extent { bytes, .. }, blocks, rules, .. } = text;
        let (name, ratio, lines) = (Escaped::name(input.name()), self.ratio(), text.lines());
        let lines = format!(
            "{name}\n  format  {format}\n  stored  {stored_len} bytes\n  text    {bytes} bytes\n  \
             ratio   {ratio:.2}\n  lines   {lines}\n  blocks  {blocks}\n  rules   {rules}\n"
        );
        let indexes = match text.index_bytes {
            0 => String::new(),
            bytes => format!("  indexes {bytes} bytes\n"),
        };
        lines + &indexes + &text.breakdown.to_string()
    }

    fn to_json(&self, input: &Input) -> String {
        let mut object = serde_json::json!({
            "file": input.name().to_string_lossy(),
            "format": self.format.name(),
            "stored_bytes": self.stored_len,
            "text_bytes": self.text.extent.bytes,
            "ratio": self.ratio(),
            "lines": self.text.lines(),
            "blocks": self.text.blocks,
            "rules": self.text.rules,
        });
        if self.text.index_bytes > 0 {
            object["index_bytes"] = self.text.index_bytes.into();
        }
        self.text.breakdown.add_to_json(&mut object);
        format!("{object}\n")
    }
}
