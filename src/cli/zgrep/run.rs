//! Spreads the inputs over threads, and brings their results to the console in order.

use std::fs;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::archive::OutputArchive;
use super::console::Console;
use super::file::FileSearcher;
use super::inputs::{Entry, Input};
use super::members;
use super::question::Question;
use super::relay::{Audience, Event, Relay};
use super::settings::Settings;
use super::stdout::Stdout;
use super::{Status, ZGREP};
use crate::error::Error;
use crate::system;
use crate::threads::{in_order, thread_count};

pub(super) fn run(settings: &Settings) -> Status {
    if settings.is_futile() {
        return Status::NoneSelected;
    }
    let is_small = is_small(settings);
    if !is_small {
        system::prepare_heap();
    }
    let question = match Question::new(settings, &settings.pattern_options) {
        Ok(question) => question,
        Err(error) => {
            settings.patterns.messages(&error).for_each(|message| ZGREP.say(message));
            return Status::Trouble;
        }
    };
    for warning in question.warnings() {
        ZGREP.say(format_args!("warning: {warning}"));
    }
    let threads = if is_small { 1 } else { thread_count(settings.threads) };
    let stdout = Stdout::new();
    let searcher = FileSearcher::new(settings, &question, || stdout.regular_file());
    let mut archive = None;
    if let Some(path) = &settings.output_archive {
        match OutputArchive::create(path) {
            Ok(created) => archive = Some(created),
            Err(error) => {
                ZGREP.about(path, error);
                return Status::Trouble;
            }
        }
    }
    let unfinished =
        archive.as_ref().and_then(|a| a.temporary_path().file_name()).map(PathBuf::from);
    let mut console = Console::new(settings, stdout, archive);

    let mut entries = settings.selection.entries(&settings.operands).filter(|entry| {
        !matches!((entry, &unfinished), (Entry::Input(input), Some(name)) if Path::new(&input.name).ends_with(name))
    });
    let first: Vec<_> = entries.by_ref().take(threads.max(2)).collect();
    if first.len() < 2 {
        first.into_iter().for_each(|entry| take_turn(entry, &searcher, threads, &mut console));
    } else {
        let files = files_at_once(threads.min(first.len()));
        // A file may turn out to be most of the work, so it gets a second thread in any case.
        let threads_per_file = (threads / files).max(2).min(threads);
        in_order(
            files,
            first.into_iter().chain(entries),
            || (),
            |(), entry, outlet| match entry {
                Entry::Input(input) if input.is_regular => {
                    search(input, &searcher, threads_per_file, &mut Relay(outlet));
                }
                _ => _ = outlet.send(Step::Turn(entry), 0),
            },
            |step| {
                match step {
                    Step::Event(event) => event.replay(&mut console),
                    Step::Turn(entry) => take_turn(entry, &searcher, threads, &mut console),
                }
                ControlFlow::Continue(())
            },
        );
    }
    searcher.totals.iter().for_each(|totals| totals.print(settings, &mut console));
    console.finish(threads)
}

/// Whether the run will be over sooner than a huge page is cleared or the cores are counted.
fn is_small(settings: &Settings) -> bool {
    const SMALL: u64 = 16 << 10;
    let is_small_file = |path| fs::metadata(path).is_ok_and(|it| it.is_file() && it.len() < SMALL);
    settings.threads == 0
        && (settings.patterns.len() as u64) < SMALL
        && matches!(&settings.operands[..], [only] if only != "-" && is_small_file(only))
}

fn search(input: Input, searcher: &FileSearcher, threads: usize, audience: &mut dyn Audience) {
    if searcher.settings.selection.opens_archives {
        return members::search(input, searcher, threads, audience);
    }
    let reader = searcher.open(&input);
    let report = searcher.search(input, reader, threads, audience);
    audience.conclude(report);
}

/// Handles an entry when everything before it has been written.
fn take_turn(entry: Entry, searcher: &FileSearcher, threads: usize, console: &mut Console) {
    match entry {
        Entry::Input(input) => console.attend(|console| search(input, searcher, threads, console)),
        Entry::Unreachable(path, error) => console.fail(path.as_ref(), Error::from(error)),
        Entry::Loop(path) => console.warn(path.as_ref(), "warning: recursive directory loop"),
    }
}

/// What a worker has for the console.
enum Step {
    Event(Event),
    /// An entry that must wait for its turn. Reading a pipe early could block for ever, or take
    /// bytes that are not ours if the run ends first.
    Turn(Entry),
}

impl From<Event> for Step {
    fn from(event: Event) -> Self {
        Self::Event(event)
    }
}

/// How many of `wanted` files can be searched at once without running out of descriptors.
fn files_at_once(wanted: usize) -> usize {
    /// A file, and the other of a `.R` and `.C` pair or a directory on a long path to it.
    const PER_FILE: usize = 2;
    /// For the walk of a tree, and for an input that takes its turn.
    const RESERVE: usize = 5;
    let spare = system::spare_descriptors(RESERVE + PER_FILE * wanted);
    (spare.saturating_sub(RESERVE) / PER_FILE).max(1)
}
