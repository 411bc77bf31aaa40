//! What is shown on standard error while one input is worked on.

use std::fmt::Display;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::SLP;
use crate::cli::message::Escaped;

/// Work that ends sooner than this shows no bar.
const LONG_WORK: Duration = Duration::from_millis(300);

const BAR: &str = "{prefix} [{wide_bar}] {percent}% {binary_bytes_per_sec} {eta}";
const COUNTER: &str = "{prefix} {spinner} {binary_bytes} {binary_bytes_per_sec}";

/// A bar, if standard error is a terminal. It is erased when the last clone is dropped.
#[derive(Clone)]
pub(super) struct Progress {
    name: PathBuf,
    total: Option<u64>,
    /// `None` if no bar is wanted.
    due: Option<Instant>,
    bar: Arc<OnceLock<ProgressBar>>,
}

impl Progress {
    pub(super) fn new(name: &Path, total: Option<u64>, is_quiet: bool) -> Self {
        let due = (!is_quiet && io::stderr().is_terminal()).then(|| Instant::now() + LONG_WORK);
        Self { name: name.to_owned(), total, due, bar: Arc::default() }
    }

    /// Notes how many of the input's stored bytes have been read.
    pub(super) fn reach(&self, position: u64) {
        if self.due.is_some_and(|due| Instant::now() >= due) {
            self.bar.get_or_init(|| self.new_bar(position)).set_position(position);
        }
    }

    /// Writes a message about the input, clear of the bar.
    pub(super) fn report(&self, fault: impl Display) {
        let say = || SLP.about(&self.name, fault);
        match self.bar.get() {
            Some(bar) => bar.suspend(say),
            None => say(),
        }
    }

    fn new_bar(&self, position: u64) -> ProgressBar {
        let (bar, template) = match self.total {
            Some(total) => (ProgressBar::new(total), BAR),
            None => (ProgressBar::no_length(), COUNTER),
        };
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        let bar = bar
            .with_style(style.progress_chars("=> "))
            .with_prefix(Escaped::name(&self.name).to_string())
            .with_position(position)
            .with_finish(ProgressFinish::AndClear);
        bar.reset_eta();
        bar
    }
}
