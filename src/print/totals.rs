//! Writes a finished tally or histogram.

use super::printer::CHUNK;
use super::{Output, SharedTally, Style, json};
use crate::threads::lock;
use crate::time::Histogram;

/// The columns that a time and a count of up to 15 digits take, with their tabs.
const BEFORE_BAR: usize = 40;

/// How a histogram is drawn on a terminal.
#[derive(Clone, Copy)]
pub(crate) struct Bars {
    pub(crate) screen_width: usize,
    pub(crate) is_utf8: bool,
}

pub(crate) fn print_tally(shared: &SharedTally, style: &Style, output: &mut dyn Output) {
    print_rows(
        lock(&shared.tally).ranking(shared.rows),
        output,
        |(text, count), out| match style {
            Style::Json => json::tally_row(text, count, out),
            Style::Grep(style) => {
                for part in
                    [itoa::Buffer::new().format(count).as_bytes(), b"\t", text, &[style.terminator]]
                {
                    out.extend_from_slice(part);
                }
            }
        },
    );
}

pub(crate) fn print_histogram(
    histogram: &Histogram,
    style: &Style,
    bars: Option<Bars>,
    output: &mut dyn Output,
) {
    let most = histogram.rows().map(|(_, count)| count).max().unwrap_or(0);
    print_rows(histogram.rows(), output, |(time, count), out| {
        if let Style::Json = style {
            return json::histogram_row(&time.to_string(), count, out);
        }
        out.extend_from_slice(format!("{time}\t{count}").as_bytes());
        if let Some(Bars { screen_width, is_utf8 }) = bars.filter(|_| count > 0) {
            let width = screen_width.saturating_sub(BEFORE_BAR).max(10) as u128;
            let len = (u128::from(count) * width).div_ceil(most.into());
            out.push(b'\t');
            out.extend_from_slice(if is_utf8 { "█" } else { "#" }.repeat(len as usize).as_bytes());
        }
        out.push(b'\n');
    });
}

fn print_rows<T>(
    rows: impl Iterator<Item = T>,
    output: &mut dyn Output,
    write: impl Fn(T, &mut Vec<u8>),
) {
    let mut buffer = Vec::new();
    for row in rows {
        write(row, &mut buffer);
        if buffer.len() >= CHUNK {
            output.text(&mut buffer);
        }
    }
    output.text(&mut buffer);
}
