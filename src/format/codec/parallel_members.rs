//! Decodes a stream of many members on several threads: BGZF, pzstd, plzip, or files joined by
//! `cat`.
//!
//! The stored bytes are cut into batches wherever a member's signature is seen, and the batches are
//! decoded ahead. A signature can also turn up by chance. Then the batch before it ends inside a
//! member, the later ones are given up, and its decoder goes on where it stopped.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::time::Duration;

use bytes::Bytes;
use memchr::memmem;

use super::buffer::LARGE;
use super::{Buffer, Codec, Flow, Members, Serial, Texts, magic};
use crate::error::Result;
use crate::format::{Format, Source};
use crate::threads::{Ahead, Step};

/// The stored bytes of a batch. A larger member is decoded on the calling thread.
const SMALLEST_BATCH: usize = 128 << 10;
const LARGEST_BATCH: usize = 16 << 20;
/// The text that a batch may hold until its turn comes.
const MOST_TEXT: usize = 32 << 20;
/// How long a pipe may take to complete a batch.
const PATIENCE: Duration = Duration::from_millis(5);
/// The bytes of a member that `is_likely_member` looks at.
const START_LEN: usize = 10;

pub(super) struct ParallelMembers {
    format: Format,
    threads: usize,
    serial: Serial<Members>,
    /// Started only once there is a batch for it.
    ahead: Option<Ahead<Bytes, Result<BatchEnd>>>,
    /// The stored bytes of each batch that is under way.
    batches: VecDeque<Bytes>,
}

enum BatchEnd {
    Whole,
    /// These last bytes of it are not known to begin a member.
    Between(Bytes),
    /// The codec needs more than these last bytes.
    Inside(Bytes, Box<Members>),
}

impl ParallelMembers {
    /// For a stream at the stored position `start`. A short one is not worth starting threads for.
    pub(super) fn new(format: Format, threads: usize, start: u64) -> Self {
        let mut serial = Serial::new(format, Members::new(format, threads)).for_other_threads();
        serial.pause_from(start + SMALLEST_BATCH as u64);
        Self { format, threads, serial, ahead: None, batches: VecDeque::new() }
    }

    fn start_batches(&mut self, source: &mut Source) {
        while self.ahead.as_ref().is_none_or(Ahead::wants_job)
            && let Some(len) = self.next_batch_len(source)
        {
            if self.ahead.is_none() {
                self.ahead = Ahead::new(self.threads, MOST_TEXT / LARGE);
            }
            let Some(ahead) = &mut self.ahead else { break };
            let (format, batch) = (self.format, source.take_at_hand(len));
            self.batches.push_back(batch.clone());
            ahead.start(move |emit| decode_batch(format, batch, emit));
        }
        // If no batch was found, none will be in the same bytes after the next member.
        self.serial.pause_from(source.position() + source.at_hand().len() as u64);
    }

    fn next_batch_len(&self, source: &mut Source) -> Option<usize> {
        let (magic, mut from) = (magic(self.format)?, SMALLEST_BATCH);
        loop {
            let bytes = source.at_hand();
            let found = memmem::find_iter(bytes.get(from..).unwrap_or_default(), magic);
            let mut starts = found.map(|at| from + at);
            if let Some(len) = starts.find(|&at| is_likely_member(self.format, &bytes[at..])) {
                return Some(len);
            }
            let len = bytes.len();
            from = from.max(len.saturating_sub(START_LEN));
            if len >= LARGEST_BATCH || !source.arrives_within(PATIENCE) {
                return None;
            }
            // A failure to read comes again once the batches before it are through.
            if !source.fill_further().ok()? {
                return (len > 0 && !self.batches.is_empty()).then_some(len);
            }
        }
    }

    /// Goes on from the end of the first batch.
    fn end_batch(&mut self, end: BatchEnd, source: &mut Source) {
        self.batches.pop_front();
        let unread = match end {
            BatchEnd::Whole => return self.start_batches(source),
            BatchEnd::Between(unread) => unread,
            BatchEnd::Inside(unread, mut codec) => {
                codec.threads = self.threads;
                self.serial.adopt(*codec);
                unread
            }
        };
        self.ahead.iter_mut().for_each(Ahead::give_up_jobs);
        source.put_back(std::iter::once(unread).chain(self.batches.drain(..)));
        self.serial.pause_from(0);
    }
}

impl Texts for ParallelMembers {
    fn next_text(&mut self, source: &mut Source) -> Result<Option<Bytes>> {
        while let Some(step) = self.ahead.as_mut().and_then(Ahead::next_step) {
            match step {
                Step::Piece(text) => return Ok(Some(text)),
                Step::End(end) => self.end_batch(end?, source),
            }
        }
        let text = self.serial.next_text(source)?;
        // The blocks of a large xz stream are better shared out by its library.
        let suits_batches = |len: u64| self.format != Format::Xz || len <= MOST_TEXT as u64;
        if self.serial.pause().is_some_and(suits_batches) {
            self.start_batches(source);
        }
        Ok(text)
    }
}

/// gzip's signature is so short that more of the header must agree: its flags, and its level.
fn is_likely_member(format: Format, start: &[u8]) -> bool {
    match start.first_chunk::<START_LEN>() {
        Some(start) if format == Format::Gzip => start[3] < 0x20 && matches!(start[8], 0 | 2 | 4),
        start => start.is_some(),
    }
}

fn decode_batch(
    format: Format,
    batch: Bytes,
    emit: &mut dyn FnMut(Bytes) -> ControlFlow<()>,
) -> Result<BatchEnd> {
    let (mut source, mut codec) = (Source::from_bytes(batch), Members::new(format, 1));
    let (mut output, mut flow) = (Buffer::large(), Flow::MemberEnded);
    let end = loop {
        if flow == Flow::MemberEnded {
            let unread = source.share_at_hand();
            match codec.open_member(&mut source) {
                Ok(true) => {}
                Ok(false) if source.at_hand().is_empty() => break Ok(BatchEnd::Whole),
                _ => break Ok(BatchEnd::Between(unread)),
            }
        }
        if output.room().is_empty() && emit(output.take()).is_break() {
            return Ok(BatchEnd::Whole);
        }
        flow = match codec.decode(&mut source, &mut output) {
            Ok(Flow::Starved) => break Ok(BatchEnd::Inside(source.share_at_hand(), codec.into())),
            Ok(flow) => flow,
            Err(fault) => break Err(fault),
        };
    };
    let _ = emit(output.into_bytes());
    end
}
