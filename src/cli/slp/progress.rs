//! What is shown on standard error while one input is worked on.

use std::fmt::Display;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use super::SLP;
use crate::error::Error;
use crate::escape::Escaped;
use crate::restore::Watcher;

/// Work that ends sooner than this shows no bar.
const LONG_WORK: Duration = Duration::from_millis(300);
const REDRAW: Duration = Duration::from_millis(100);

const BAR: &str = "{prefix} [{wide_bar}] {percent}% {elapsed}";
const COUNTER: &str = "{prefix} {spinner} {binary_bytes} {elapsed}";

/// A bar, if standard error is a terminal. It is erased when the last clone is dropped.
#[derive(Clone)]
pub(super) struct Progress {
    name: PathBuf,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub(super) fn new(name: &Path, total: Option<u64>, is_quiet: bool) -> Self {
        let bar = (!is_quiet && io::stderr().is_terminal()).then(|| delayed_bar(name, total));
        Self { name: name.to_owned(), bar }
    }

    /// Notes how many of the input's stored bytes have been read.
    pub(super) fn reach(&self, position: u64) {
        if let Some(bar) = &self.bar {
            bar.set_position(position);
        }
    }

    /// Writes a message about the input, clear of the bar.
    pub(super) fn report(&self, fault: impl Display) {
        let say = || SLP.about(&self.name, fault);
        match &self.bar {
            Some(bar) => bar.suspend(say),
            None => say(),
        }
    }
}

impl Watcher for Progress {
    fn reach(&self, position: u64) {
        self.reach(position);
    }

    fn report(&self, fault: &Error) {
        self.report(fault);
    }
}

/// A bar that is hidden at first. A timer draws it, since one block can take seconds.
fn delayed_bar(name: &Path, total: Option<u64>) -> ProgressBar {
    let template = if total.is_some() { BAR } else { COUNTER };
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    let bar = ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden())
        .with_style(style.progress_chars("=> "))
        .with_prefix(Escaped::name(name).to_string())
        .with_finish(ProgressFinish::AndClear);
    let weak = bar.downgrade();
    // Without a thread there is no bar, which is no reason to stop.
    let _ = thread::Builder::new().spawn(move || {
        thread::sleep(LONG_WORK);
        if let Some(bar) = weak.upgrade() {
            bar.set_draw_target(ProgressDrawTarget::stderr());
            bar.enable_steady_tick(REDRAW);
        }
    });
    bar
}
