//! Spreads the inputs over threads, and brings their results to the console in order.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::archive::OutputArchive;
use super::console::Console;
use super::file::{FileSearcher, Report};
use super::inputs::Entry;
use super::settings::Settings;
use super::stdout::Stdout;
use super::{Status, ZGREP};
use crate::error::Error;
use crate::grammar::Block;
use crate::print::Output;
use crate::threads::{Outlet, in_order, thread_count};

pub(super) fn run(settings: &Settings) -> Status {
    if settings.is_futile() {
        return Status::NoneSelected;
    }
    let pattern = match settings.patterns.compile(&settings.pattern_options) {
        Ok(pattern) => pattern,
        Err(error) => {
            ZGREP.say(error);
            return Status::Trouble;
        }
    };
    for warning in pattern.warnings() {
        ZGREP.say(format_args!("warning: {warning}"));
    }
    let threads = thread_count(settings.threads);
    let stdout = Stdout::new();
    let searcher = FileSearcher::new(settings, &pattern, || stdout.regular_file());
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
        // A file may turn out to be most of the work, so it gets a second thread in any case.
        let threads_per_file = (threads / first.len()).max(2).min(threads);
        in_order(
            threads.min(first.len()),
            first.into_iter().chain(entries),
            || (),
            |(), entry, outlet| match entry {
                Entry::Input(input) if input.is_regular => {
                    let report = searcher.search(input, threads_per_file, &mut Relay(outlet));
                    Relay(outlet).send(Event::End(report), size_of::<Report>());
                }
                _ => Relay(outlet).send(Event::Turn(entry), 0),
            },
            |event| {
                match event {
                    Event::Text(mut bytes) => console.text(&mut bytes),
                    Event::Lines(lines) => console.lines(lines),
                    Event::FirstGroup => console.first_group(),
                    Event::End(report) => console.conclude(report),
                    Event::Turn(entry) => take_turn(entry, &searcher, threads, &mut console),
                }
                ControlFlow::Continue(())
            },
        );
    }
    console.finish(threads)
}

/// Handles an entry when everything before it has been written.
fn take_turn(entry: Entry, searcher: &FileSearcher, threads: usize, console: &mut Console) {
    match entry {
        Entry::Input(input) => console.attend(|console| searcher.search(input, threads, console)),
        Entry::Unreachable(path, error) => console.fail(path.as_ref(), Error::from(error)),
        Entry::Loop(path) => console.warn(path.as_ref(), "warning: recursive directory loop"),
    }
}

/// What a worker has for the console.
enum Event {
    Text(Vec<u8>),
    Lines(Block),
    FirstGroup,
    End(Report),
    /// An entry that must wait for its turn. Reading a pipe early could block for ever, or take
    /// bytes that are not ours if the run ends first.
    Turn(Entry),
}

struct Relay<'a>(&'a Outlet<'a, Event>);

impl Relay<'_> {
    fn send(&self, event: Event, bytes: usize) {
        // The console never declines an event: when it has had enough, it ends the process.
        let _ = self.0.send(event, bytes);
    }
}

impl Output for Relay<'_> {
    fn text(&mut self, bytes: &mut Vec<u8>) {
        self.send(Event::Text(bytes.clone()), bytes.len());
        bytes.clear();
    }

    fn lines(&mut self, lines: Block) {
        let weight = lines.memory();
        self.send(Event::Lines(lines), weight);
    }

    fn first_group(&mut self) {
        self.send(Event::FirstGroup, 0);
    }
}
