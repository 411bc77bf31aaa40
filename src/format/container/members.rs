//! Cuts an archive into its members, each of which can be read on a thread of its own.

use std::collections::VecDeque;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crossbeam_channel::Receiver;

use super::stretch::{End, Stretch};
use super::tar::TarHeadings;
use super::zip::ZipHeadings;
use super::{Heading, Headings, Packing};
use crate::error::{Error, Result};
use crate::format::source::Supply;
use crate::format::{Reader, Source};

/// A member of a stream is held in memory up to this size, so that the next can be read meanwhile.
const SMALL_MEMBER: u64 = 2 << 20;

/// A file inside an archive.
pub(crate) struct Member {
    /// As the archive spells it.
    pub(crate) name: Vec<u8>,
    stored: Source,
    packing: Packing,
}

impl Member {
    /// Whether the members after it must wait until it has been read or dropped.
    pub(crate) fn holds_up_others(&self) -> bool {
        self.stored.stored_len().is_none()
    }

    pub(crate) fn is_small(&self) -> bool {
        self.stored.stored_len().is_some_and(|len| len <= SMALL_MEMBER)
    }

    /// If it is a hard link, the name of the earlier member that has its bytes.
    pub(crate) fn link_target(&self) -> Option<&[u8]> {
        match &self.packing {
            Packing::HardLink(target) => Some(target),
            _ => None,
        }
    }

    /// Opens it in the format that its content shows.
    pub(crate) fn open(mut self) -> Result<Reader> {
        let name = std::mem::take(&mut self.name);
        Reader::inner(self.into_source()?, Path::new(OsStr::from_bytes(&name)))
    }

    pub(super) fn into_source(self) -> Result<Source> {
        match self.packing {
            Packing::Sparse(map) => map.expand(self.stored),
            Packing::Zip(entry) => entry.decode(self.stored),
            _ => Ok(self.stored),
        }
    }
}

/// Yields the files of an archive in order, with an error in place of what is damaged or missing.
///
/// `next` waits until a member that [holds up others](Member::holds_up_others) is done with.
pub(crate) struct Members {
    /// "tar" or "zip".
    kind: &'static str,
    headings: Box<dyn Headings>,
    state: State,
    /// As of the latest heading.
    position: u64,
    entries: u64,
    /// Whether bytes after the archive are the caller's to read, and so no fault.
    leaves_rest: bool,
}

enum State {
    Between(Source),
    /// The latest member has been read, or has failed.
    After(Stretch),
    Lent(Receiver<Stretch>),
    Ended(Option<Source>),
}

impl Members {
    pub(super) fn of_tar(source: Source) -> Self {
        Self::new("tar", Box::<TarHeadings>::default(), source)
    }

    pub(super) fn of_zip(source: Source, leaves_rest: bool) -> Self {
        Self { leaves_rest, ..Self::new("zip", Box::<ZipHeadings>::default(), source) }
    }

    fn new(kind: &'static str, headings: Box<dyn Headings>, source: Source) -> Self {
        let (position, state) = (source.position(), State::Between(source));
        Self { kind, headings, state, position, entries: 0, leaves_rest: false }
    }

    pub(super) fn position(&self) -> u64 {
        self.position
    }

    /// How many entries there have been, with directories and the like.
    pub(super) fn entries(&self) -> u64 {
        self.entries
    }

    /// The archive's own source, before the first member and after the last.
    pub(super) fn source(&mut self) -> Option<&mut Source> {
        match &mut self.state {
            State::Between(source) | State::Ended(Some(source)) => Some(source),
            _ => None,
        }
    }

    fn next_member(&mut self) -> Result<Option<Member>> {
        loop {
            let mut source = match std::mem::replace(&mut self.state, State::Ended(None)) {
                State::Between(source) => source,
                State::After(stretch) => stretch.finish()?,
                State::Lent(back) => back.recv().expect("a loan comes back").finish()?,
                ended @ State::Ended(_) => {
                    self.state = ended;
                    return Ok(None);
                }
            };
            let heading = self.headings.next_heading(&mut source);
            self.position = source.position();
            match heading {
                Ok(Some(Heading { name, end, packing })) => {
                    self.entries += 1;
                    let stored = self.cut(source, end);
                    if !matches!(packing, Packing::NoFile) {
                        return Ok(Some(Member { name, stored, packing }));
                    }
                }
                Ok(None) => return self.end(source).map(|()| None),
                Err(fault) => {
                    if !source.has_failed() {
                        self.state = State::Between(source);
                    }
                    return Err(fault);
                }
            }
        }
    }

    fn end(&mut self, mut source: Source) -> Result<()> {
        if self.leaves_rest {
            self.state = State::Ended(Some(source));
            return Ok(());
        }
        source.skip_zeros()?;
        match source.at_hand() {
            [] => Ok(()),
            _ => Err(Error::damaged(format_args!(
                "the {} archive is followed by other data, at byte {}, which was not searched",
                self.kind,
                source.position()
            ))),
        }
    }

    /// The stored bytes that `source` stands at, up to `end`.
    fn cut(&mut self, mut source: Source, end: End) -> Source {
        if let End::After(len) = end
            && let Some(stored) = source.split_off(len)
        {
            self.state = State::Between(source);
            return stored;
        }
        let is_large = matches!(end, End::After(len) if len > SMALL_MEMBER);
        let (mut stretch, mut pieces, mut len) = (Stretch::new(source, self.kind, end), vec![], 0);
        while !is_large && len <= SMALL_MEMBER {
            match stretch.next_piece() {
                Ok(piece) if !piece.is_empty() => {
                    len += piece.len() as u64;
                    pieces.push(piece);
                }
                last => {
                    self.state = State::After(stretch);
                    let pieces = VecDeque::from_iter(pieces.into_iter().map(Ok).chain([last]));
                    return Source::from_supply(pieces, Some(len), false);
                }
            }
        }
        let (stored, back) = stretch.lend(pieces);
        self.state = State::Lent(back);
        stored
    }
}

impl Iterator for Members {
    type Item = Result<Member>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_member().transpose()
    }
}
