//! `--members`: searches each file inside an archive as a file of its own.

use std::ffi::OsStr;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::SystemTime;

use super::file::{FileSearcher, Opened, Report};
use super::inputs::Input;
use super::relay::{Audience, Event, Relay};
use crate::error::{Error, Result};
use crate::escape::Escaped;
use crate::format::container::{Depth, Member, Members, Unwrapped, unwrap};
use crate::format::{Format, Reader};
use crate::print::Style;
use crate::threads::in_order;

/// An archive can hold several copies of itself, so a file is given up after so many members that
/// lie too deep.
const MOST_TOO_DEEP: usize = 100;

pub(super) fn search(
    input: Input,
    searcher: &FileSearcher,
    threads: usize,
    audience: &mut dyn Audience,
) {
    let is_json = matches!(searcher.settings.style, Style::Json);
    let is_to_terminal = searcher.settings.output_archive.is_none() && io::stdout().is_terminal();
    let escapes_names = is_to_terminal && !is_json;
    let opened = searcher.open(&input);
    let modified = opened.as_ref().ok().and_then(|opened| opened.reader.modified());
    let descent = Descent { searcher, escapes_names, modified, too_deep: AtomicUsize::new(0) };
    descent.search(input.clone(), opened, Depth::default(), threads, audience);
    if descent.has_given_up() {
        let fault = Error::refused("the rest was not searched: too many members lie too deep");
        audience.conclude(Report::unsearched(input, Some(fault)));
    }
}

/// The search of one file and of all that is inside it.
struct Descent<'a, 's> {
    searcher: &'a FileSearcher<'s>,
    escapes_names: bool,
    /// When the file was last changed, which stands for its members too.
    modified: Option<SystemTime>,
    too_deep: AtomicUsize,
}

impl Descent<'_, '_> {
    fn has_given_up(&self) -> bool {
        self.too_deep.load(Ordering::Relaxed) >= MOST_TOO_DEEP
    }

    fn search(
        &self,
        input: Input,
        opened: Result<Opened>,
        depth: Depth,
        threads: usize,
        audience: &mut dyn Audience,
    ) {
        let text = opened.and_then(|Opened { reader, text_len, stdin_start }| {
            let stored = (reader.format(), reader.stored_len());
            Ok(match unwrap(reader, depth, threads)? {
                Unwrapped::Archive(members, depth) => {
                    self.search_members(&input, *members, depth, threads, audience);
                    None
                }
                Unwrapped::TooDeep(fault) => {
                    self.too_deep.fetch_add(1, Ordering::Relaxed);
                    return Err(fault);
                }
                Unwrapped::Text(reader) if stored == (reader.format(), reader.stored_len()) => {
                    Some(Opened {
                        reader: reader.with_modified(self.modified),
                        text_len,
                        stdin_start,
                    })
                }
                Unwrapped::Text(reader) => Some(inner(reader.with_modified(self.modified))),
            })
        });
        let report = match text.transpose() {
            None => return,
            Some(text) if input.is_included => self.searcher.search(input, text, threads, audience),
            Some(text) => passed_over(input, text),
        };
        audience.conclude(report);
    }

    fn search_members(
        &self,
        archive: &Input,
        members: Members,
        depth: Depth,
        threads: usize,
        audience: &mut dyn Audience,
    ) {
        let members = members.take_while(|_| !self.has_given_up());
        let search = |member: Result<Member>, audience: &mut dyn Audience| match member {
            Ok(member) => self.search_member(archive, member, depth, threads, audience),
            Err(fault) => audience.conclude(Report::unsearched(archive.clone(), Some(fault))),
        };
        if threads == 1 {
            return members.for_each(|member| search(member, audience));
        }
        in_order(
            threads,
            members,
            || (),
            |(), member, outlet| search(member, &mut Relay(outlet)),
            |event: Event| {
                event.replay(audience);
                ControlFlow::Continue(())
            },
        );
    }

    fn search_member(
        &self,
        archive: &Input,
        member: Member,
        depth: Depth,
        threads: usize,
        audience: &mut dyn Audience,
    ) {
        let selection = &self.searcher.settings.selection;
        let Some(is_included) = selection.member_admission(&member.name) else { return };
        let input = archive.member(&member.name, self.escapes_names, is_included);
        if let Some(target) = member.link_target() {
            if is_included && selection.member_admission(target) != Some(true) {
                let cause =
                    format!("not searched: a hard link to {}, which is left out", Escaped(target));
                audience.conclude(Report::unsearched(input, Some(Error::refused(cause))));
            }
            return;
        }
        // Threads for members that are searched side by side would multiply with each level.
        let threads = match member.holds_up_others() {
            true => threads,
            false if member.is_small() || archive.is_member => 1,
            false => threads.min(2),
        };
        self.search(input, member.open().map(inner), depth, threads, audience);
    }
}

/// A text that cannot be read twice, so its length is known only if it is stored as it is.
fn inner(reader: Reader) -> Opened {
    let text_len = reader.stored_len().filter(|_| reader.format() == Format::Plain);
    Opened { reader, text_len, stdin_start: None }
}

/// The report on what no `--include` names, and did not open as an archive. It may still be one.
fn passed_over(input: Input, text: Result<Opened>) -> Report {
    let name = input.name.as_bytes();
    let name = Path::new(OsStr::from_bytes(&name[..name.len() - usize::from(input.is_member)]));
    let may_be_archive =
        Format::from_suffix(name).is_some() || name.extension().is_some_and(|it| it == "tar");
    let (fault, remarks) = match text {
        Ok(Opened { reader, .. }) => (reader.early_fault(), reader.remarks().list()),
        Err(fault) => (Some(fault), Vec::new()),
    };
    Report { remarks, ..Report::unsearched(input, fault.filter(|_| may_be_archive)) }
}
