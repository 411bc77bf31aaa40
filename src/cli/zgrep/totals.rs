//! The tally or histogram of a run, which all inputs add to and which is printed last.

use std::io::{self, IsTerminal};
use std::sync::Mutex;

use super::settings::{Mode, Settings};
use crate::print::{Bars, Output, SharedTally, print_histogram, print_tally};
use crate::threads::lock;
use crate::time::Histogram;

const USUAL_SCREEN_WIDTH: usize = 80;

pub(super) enum Totals {
    Tally(SharedTally),
    Histogram(Mutex<Histogram>),
}

impl Totals {
    pub(super) fn new(mode: Mode) -> Option<Self> {
        match mode {
            Mode::Tally { unit, rows } => Some(Self::Tally(SharedTally::new(unit, rows))),
            Mode::Histogram(step) => Some(Self::Histogram(Histogram::new(step).into())),
            _ => None,
        }
    }

    pub(super) fn print(&self, settings: &Settings, output: &mut dyn Output) {
        match self {
            Self::Tally(tally) => print_tally(tally, &settings.style, output),
            Self::Histogram(histogram) => {
                let bars = io::stdout().is_terminal().then(|| {
                    let width =
                        rustix::termios::tcgetwinsize(io::stdout()).map_or(0, |size| size.ws_col);
                    let screen_width = if width == 0 { USUAL_SCREEN_WIDTH } else { width.into() };
                    Bars { screen_width, is_utf8: settings.pattern_options.utf8 }
                });
                print_histogram(&lock(histogram), &settings.style, bars, output);
            }
        }
    }
}
