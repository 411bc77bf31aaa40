//! Turns the results of a search into output: grep's lines, counts and names, or JSON.
//!
//! A [`Printer`] is the sink of one file's search. It picks the lines to show, has a layout write
//! each of them in the run's [`Style`], and hands the bytes to an [`Output`].

mod context;
mod excerpt;
mod grep;
mod json;
mod palette;
mod printer;
mod spans;
mod tallier;
#[cfg(test)]
mod tests;
mod totals;

pub(crate) use excerpt::Excerpter;
pub(crate) use grep::GrepStyle;
pub(crate) use palette::Palette;
pub(crate) use printer::{LineOptions, Output, Printed, Printer};
pub(crate) use tallier::{SharedTally, Tallier};
pub(crate) use totals::{Bars, print_histogram, print_tally};

/// How a run's results are written.
#[derive(Debug)]
pub(crate) enum Style {
    Grep(Box<GrepStyle>),
    Json,
}

impl Style {
    /// What `-c` prints for a file.
    pub(crate) fn count(&self, name: &[u8], count: u64, out: &mut Vec<u8>) {
        match self {
            Self::Grep(style) => style.count(name, count, out),
            Self::Json => json::count(name, count, out),
        }
    }

    /// What `-l` and `-L` print for a file that they list.
    pub(crate) fn listing(&self, name: &[u8], matched: bool, out: &mut Vec<u8>) {
        match self {
            Self::Grep(style) => style.listing(name, out),
            Self::Json => json::listing(name, matched, out),
        }
    }

    /// What stands between two groups of lines with context.
    pub(crate) fn group_separator(&self, out: &mut Vec<u8>) {
        if let Self::Grep(style) = self {
            style.group_separator(out);
        }
    }
}
