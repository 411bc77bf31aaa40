//! One iterator over the text of an input in any format.

use std::collections::VecDeque;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;

use bytes::Bytes;

use super::body::{Body, Options, SearchNeeds};
use super::opening::Opening;
use super::slp::FrameReader;
use super::{Format, Part, Remark, Remarks, Source, detect, navarro};
use crate::error::{Error, Result};

/// Yields an input's parts in order. After an error it goes on if the format lets it, or ends.
pub(crate) struct Reader {
    format: Format,
    /// What the text would be called as a file of its own, where that can tell its format.
    text_name: PathBuf,
    stored_len: Option<u64>,
    modified: Option<SystemTime>,
    may_block: bool,
    is_sparse: bool,
    options: Options,
    remarks: Remarks,
    /// Gathers the start of the text, while somebody wants to know what it holds.
    opening: Option<Opening>,
    has_begun: bool,
    /// Parts that were looked at and put back.
    front: VecDeque<Result<Part>>,
    body: Body,
    /// Once any is set, the next part is an error, and the last.
    cancel_flags: Vec<Arc<AtomicBool>>,
    is_cancelled: bool,
}

impl Reader {
    /// Opens a file in the given format, or else in the one that its content shows.
    pub(crate) fn open(path: &Path, format: Option<Format>) -> Result<Self> {
        Self::new(Source::open(path)?, Some(path), format)
    }

    pub(crate) fn stdin(format: Option<Format>) -> Result<Self> {
        Self::new(Source::stdin()?, None, format)
    }

    pub(crate) fn from_bytes(bytes: Bytes, format: Option<Format>) -> Result<Self> {
        Self::new(Source::from_bytes(bytes), None, format)
    }

    pub(crate) fn from_reader(reader: impl Read + Send + 'static) -> Result<Self> {
        Self::new(Source::from_reader(reader), None, None)
    }

    /// For what has a name but is no file, so that no file beside it may be looked at.
    pub(super) fn inner(mut source: Source, name: &Path) -> Result<Self> {
        source.limit_memory();
        let is_of_pair = Format::from_suffix(name) == Some(Format::Navarro);
        if is_of_pair && navarro::is_sequence_or_rules(detect::sample(&mut source)?) {
            return Err(Error::refused("a .R and .C pair cannot be read inside an archive"));
        }
        Self::new(source, Some(name).filter(|_| !is_of_pair), None)
    }

    pub(super) fn new(
        mut source: Source,
        path: Option<&Path>,
        forced: Option<Format>,
    ) -> Result<Self> {
        let remarks = Remarks::default();
        let format = forced.map_or_else(|| detect::detect(&mut source, path), Ok)?;
        if (format, forced) == (Format::Plain, None) {
            detect::doubt(&mut source, path)?.into_iter().for_each(|remark| remarks.add(remark));
        }
        let partner_len =
            path.filter(|_| format == Format::Navarro).map_or(0, navarro::partner_len);
        Ok(Self {
            format,
            text_name: path.and_then(Format::restored_name).unwrap_or_default(),
            stored_len: source.stored_len().map(|len| len + partner_len),
            modified: source.modified(),
            may_block: source.may_block(),
            is_sparse: format == Format::Plain && source.is_sparse(),
            options: Options { threads: 1, search: None },
            remarks,
            opening: None,
            has_begun: false,
            front: VecDeque::new(),
            body: Body::new(source, format, path)?,
            cancel_flags: Vec::new(),
            is_cancelled: false,
        })
    }

    pub(crate) fn format(&self) -> Format {
        self.format
    }

    /// Lets decoding use more than the calling thread.
    pub(crate) fn with_threads(mut self, threads: usize) -> Self {
        self.options.threads = threads;
        self
    }

    pub(crate) fn cancel_on(&mut self, flag: Arc<AtomicBool>) {
        self.cancel_flags.push(flag);
    }

    /// Makes the parts suit a search, and remarks on a packed text.
    pub(crate) fn for_search(mut self, needs: SearchNeeds) -> Self {
        self.options.search = Some(needs);
        self.watch_opening();
        self
    }

    fn watch_opening(&mut self) {
        if !self.has_begun {
            let is_decoded = self.format != Format::Plain;
            self.opening = Some(Opening::new(is_decoded.then(|| self.text_name.clone())));
        }
    }

    /// Whether the text is itself an archive or compressed. It reads as far as it must to tell.
    pub(super) fn is_packed(&mut self) -> bool {
        self.watch_opening();
        while self.opening.is_some()
            && let Some(part) = self.read_part()
        {
            self.front.push_back(part);
        }
        self.remarks.list().contains(&Remark::Packed)
    }

    /// The fault that kept the start of the text from being seen, once that has been tried.
    pub(crate) fn early_fault(&self) -> Option<Error> {
        self.front.back()?.as_ref().err().map(Error::duplicate)
    }

    pub(super) fn text_name(&self) -> &Path {
        &self.text_name
    }

    /// The stored bytes of a plain input or a zip archive that has not been read.
    pub(super) fn source(&mut self) -> Option<&mut Source> {
        match &mut self.body {
            _ if self.has_begun => None,
            Body::Plain(source) => Some(source),
            Body::Zip(members) => members.source(),
            _ => None,
        }
    }

    /// The frames that are still to come, if the input is an archive that can be read twice.
    pub(crate) fn frames_ahead(&self) -> Option<FrameReader> {
        match &self.body {
            Body::Slp(frames) => frames.try_clone(),
            _ => None,
        }
    }

    /// The size of the input as it is stored, unless it is a stream.
    pub(crate) fn stored_len(&self) -> Option<u64> {
        self.stored_len
    }

    /// When the file was last changed, if the input is one.
    pub(crate) fn modified(&self) -> Option<SystemTime> {
        self.modified
    }

    /// For what lies inside a file.
    pub(crate) fn with_modified(self, modified: Option<SystemTime>) -> Self {
        Self { modified, ..self }
    }

    /// Whether the next part can be kept waiting by another program.
    pub(crate) fn may_block(&self) -> bool {
        self.may_block
    }

    /// Whether it is a plain file with a hole, and so known to hold NULs before they are read.
    pub(crate) fn is_sparse(&self) -> bool {
        self.is_sparse
    }

    /// How many stored bytes have been read.
    pub(crate) fn stored_position(&self) -> u64 {
        self.body.position()
    }

    /// They are complete once the parts have run out.
    pub(crate) fn remarks(&self) -> Remarks {
        self.remarks.clone()
    }

    fn read_part(&mut self) -> Option<Result<Part>> {
        self.has_begun = true;
        let part = match self.body.next_part(self.options, &self.remarks) {
            // An archive that follows another format does not know where in the text it lies.
            Ok(Some(Part::Frame(frame))) if self.format != Format::Slp => {
                Some(Part::Frame(frame).decode().map(Part::Decoded))
            }
            part => part.transpose(),
        };
        let has_seen_enough = |opening: &mut Opening| match &part {
            Some(Ok(part)) => opening.see(part),
            _ => true,
        };
        if let Some(remark) = self.opening.take_if(has_seen_enough).and_then(|it| it.remark()) {
            self.remarks.add(remark);
        }
        part
    }
}

impl Iterator for Reader {
    type Item = Result<Part>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.cancel_flags.iter().any(|flag| flag.load(Ordering::Relaxed)) {
            return (!std::mem::replace(&mut self.is_cancelled, true))
                .then(|| Err(Error::cancelled()));
        }
        self.front.pop_front().or_else(|| self.read_part())
    }
}
