//! Finds the frames of one archive or of several joined ones, and finds them again after damage.

use super::frame::Frame;
use super::header::{self, Header, Kind, MAX_HEADER_LEN, Place, checked_sum};
use crate::error::{Error, Result};
use crate::format::{Portion, Source};
use crate::grammar::Extent;

/// Yields the blocks in order, with an error in place of each stretch that is damaged or missing.
pub(crate) struct FrameReader {
    source: Source,
    /// The place that the next header should state.
    expected: Place,
    /// The text of the archives before the current one.
    base: Extent,
    /// The latest frame's header, unless damage came after it.
    latest: Option<Header>,
    /// Whether the latest text ended in a newline, unless damage came after it.
    follows_newline: bool,
    /// Whether damage has been reported since the latest frame.
    lost: bool,
    /// A sound frame, held back while the gap before it is reported.
    held: Option<Frame>,
    ended: bool,
}

impl FrameReader {
    pub(crate) fn new(source: Source) -> Self {
        let (expected, base) = Default::default();
        Self {
            source,
            expected,
            base,
            latest: None,
            follows_newline: false,
            lost: false,
            held: None,
            ended: false,
        }
    }

    /// A second reader from the same place, if the input is one that can be read twice.
    pub(crate) fn try_clone(&self) -> Option<Self> {
        self.source.try_clone().map(|source| Self { source, held: self.held.clone(), ..*self })
    }

    /// How many stored bytes have been read.
    pub(crate) fn stored_position(&self) -> u64 {
        self.source.position()
    }

    /// The next frame of any kind.
    fn next_frame(&mut self) -> Result<Option<Frame>> {
        if let Some(frame) = self.held.take() {
            return Ok(Some(frame));
        }
        // Only the faults that can be passed over take this back.
        if std::mem::replace(&mut self.ended, true) {
            return Ok(None);
        }
        let offset = self.source.position();
        let bytes = self.peek_past_header(0)?;
        let Some(bytes) = header::sound_header(bytes) else { return self.pass_damage() };
        let (header, header_len) = (Header::parse(bytes)?, bytes.len());
        self.source.consume(header_len);
        let number = header.place.frames.saturating_add(1);
        let Some(body) = self.take_body(usize::try_from(header.body_len).unwrap_or(usize::MAX))?
        else {
            return Err(match self.find_header()? {
                true => Error::damaged(format!("block {number} at byte {offset} is cut short")),
                false => self.truncated(),
            });
        };

        if self.latest == Some(header) && header.place.frames > 0 {
            self.ended = false;
            return Err(Error::damaged(format!("block {number} is repeated at byte {offset}")));
        }
        let gap = self.gap_before(header.place, offset)?;
        let follows_newline = self.follows_newline && self.latest.is_some() && gap.is_none();
        self.follows_newline =
            if header.extent.bytes > 0 { header.traits.ends_line } else { follows_newline };
        let start = checked_sum(self.base, header.place.text)?;
        let frame = Frame { header, stored: body, start, offset, follows_newline };
        let end = checked_sum(frame.start, header.extent)?;
        self.expected = header.place.after(header.extent)?;
        if header.kind == Kind::END {
            (self.base, self.expected) = (end, Place::default());
        }
        (self.latest, self.lost, self.ended) = (Some(header), false, false);
        match gap {
            None => Ok(Some(frame)),
            Some(error) => {
                self.held = Some(frame);
                Err(error)
            }
        }
    }

    /// The next `at` bytes and any header after them. Once a sound one has come, a pipe is not
    /// waited on for more.
    fn peek_past_header(&mut self, at: usize) -> Result<&[u8]> {
        let bytes = self.source.fill(at.saturating_add(1))?;
        let header = bytes.get(at..).and_then(header::sound_header);
        let wanted = at.saturating_add(header.map_or(MAX_HEADER_LEN, <[u8]>::len));
        self.source.peek(wanted)
    }

    /// Takes a body, unless it is cut short: by the end of the input, or by a later frame that has
    /// moved up into it. It is looked into only if no header follows it.
    fn take_body(&mut self, len: usize) -> Result<Option<Portion>> {
        if len > self.source.at_hand().len()
            && let Some(mut after) = self.source.try_clone()
            && let Some(body) = after.defer(len)
            && header::starts_archive(after.peek(MAX_HEADER_LEN)?)
        {
            self.source = after;
            return Ok(Some(body));
        }
        let bytes = self.peek_past_header(len)?;
        let whole = bytes.get(len..).is_some_and(|rest| {
            header::starts_archive(rest) || header::find(bytes).is_none_or(|at| at >= len)
        });
        whole.then(|| self.source.take(len).map(Portion::InMemory)).transpose()
    }

    /// What is wrong with finding `place` next, unless that has been reported already.
    fn gap_before(&mut self, place: Place, offset: u64) -> Result<Option<Error>> {
        if place == self.expected {
            return Ok(None);
        }
        let went_back = place.frames < self.expected.frames;
        let new_archive = went_back && (self.lost || place.frames == 0);
        if new_archive {
            self.base = checked_sum(self.base, self.expected.text)?;
        }
        let [wanted, found] = [self.expected, place].map(|place| place.frames.saturating_add(1));
        let cause = if new_archive {
            format!("an archive is truncated: another starts at byte {offset}")
        } else if found > wanted {
            format!("block {wanted} is missing or out of place at byte {offset}")
        } else {
            format!("block {found} at byte {offset} is out of place")
        };
        Ok((!self.lost).then(|| Error::damaged(cause)))
    }

    /// Deals with bytes that are not a header, where there should be one or the end of the input.
    fn pass_damage(&mut self) -> Result<Option<Frame>> {
        let offset = self.source.position();
        let after_end = self.latest.is_some_and(|header| header.kind == Kind::END);
        let rest = self.source.peek(MAX_HEADER_LEN)?;
        if rest.is_empty() && after_end {
            return Ok(None);
        }
        let looks_cut = header::is_cut_header(rest);
        let number = self.expected.frames.saturating_add(1);
        Err(match self.find_header()? {
            false if looks_cut => self.truncated(),
            false if after_end => {
                Error::damaged(format!("trailing garbage after the archive, at byte {offset}"))
            }
            false if offset == 0 => Error::damaged("not an .slp archive"),
            _ => Error::damaged(format!("block {number} at byte {offset}: damaged header")),
        })
    }

    /// Moves on to the next sound header, and tells whether there is one.
    fn find_header(&mut self) -> Result<bool> {
        loop {
            let bytes = self.source.fill(2 * MAX_HEADER_LEN)?;
            let (len, at_end) = (bytes.len(), bytes.len() < 2 * MAX_HEADER_LEN);
            if let Some(at) = header::find(bytes) {
                self.source.consume(at);
                (self.latest, self.lost, self.ended) = (None, true, false);
                return Ok(true);
            }
            if at_end {
                self.source.consume(len);
                return Ok(false);
            }
            // The last bytes may be the first part of a header.
            self.source.consume(len - MAX_HEADER_LEN);
        }
    }

    fn truncated(&self) -> Error {
        Error::damaged(format!("the archive is truncated at byte {}", self.source.position()))
    }
}

impl Iterator for FrameReader {
    type Item = Result<Frame>;

    fn next(&mut self) -> Option<Result<Frame>> {
        loop {
            let frame = match self.next_frame().transpose()? {
                Ok(frame) if frame.header.kind == Kind::END || frame.header.kind.is_optional() => {
                    frame
                }
                block_or_error => return Some(block_or_error),
            };
            if let Err(error) = frame.checked_body() {
                return Some(Err(error));
            }
        }
    }
}
