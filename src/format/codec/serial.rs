//! Feeds a codec on the calling thread.

use std::time::Duration;

use bytes::Bytes;

use super::{Buffer, Codec, Flow, Texts, check_end, truncated};
use crate::error::{Error, Result};
use crate::format::{Format, Source};

/// No codec needs more to tell whether a member begins.
const LONGEST_SIGNATURE: usize = 16;

/// The stored bytes after which other threads are given their text in large pieces.
const LONG_STREAM: u64 = 256 << 10;

pub(super) struct Serial<C> {
    format: Format,
    codec: C,
    state: State,
    /// The first member that ends at or after this stored position ends a piece of text too.
    pause_from: u64,
    /// The text of the latest member so far.
    member_len: u64,
    is_for_other_threads: bool,
}

enum State {
    Between,
    Paused,
    Inside,
    Failed(Error),
    Ended,
}

impl<C: Codec> Serial<C> {
    pub(super) fn new(format: Format, codec: C) -> Self {
        Self {
            format,
            codec,
            state: State::Between,
            pause_from: u64::MAX,
            member_len: 0,
            is_for_other_threads: false,
        }
    }

    pub(super) fn for_other_threads(self) -> Self {
        Self { is_for_other_threads: true, ..self }
    }

    /// Goes on with a codec that another thread has left inside a member.
    pub(super) fn adopt(&mut self, codec: C) {
        (self.codec, self.state) = (codec, State::Inside);
    }

    pub(super) fn pause_from(&mut self, position: u64) {
        self.pause_from = position;
    }

    /// If it has paused, the length of the text of the member that it paused after.
    pub(super) fn pause(&self) -> Option<u64> {
        matches!(self.state, State::Paused).then_some(self.member_len)
    }

    /// Decodes until `output` is full, the stream ends, or text would be kept waiting on a pipe.
    fn fill(&mut self, source: &mut Source, output: &mut Buffer) -> Result<()> {
        let would_delay = |source: &Source, output: &Buffer| {
            !output.text().is_empty() && !source.arrives_within(Duration::ZERO)
        };
        while !output.room().is_empty() {
            if !matches!(self.state, State::Inside) {
                if source.at_hand().len() < LONGEST_SIGNATURE && would_delay(source, output) {
                    break;
                }
                if !self.codec.open_member(source)? {
                    self.state = State::Ended;
                    return check_end(source, self.format);
                }
                (self.state, self.member_len) = (State::Inside, 0);
            }
            // xz's threads run dry unless they get input before their output is waited for.
            if source.at_hand().is_empty() && source.arrives_within(Duration::ZERO) {
                // A failure comes again below, after the text that the codec still holds.
                let _ = source.fill(1);
            }
            let had = output.text().len();
            let flow = self.codec.decode(source, output)?;
            self.member_len += (output.text().len() - had) as u64;
            match flow {
                Flow::Going => {}
                Flow::MemberEnded if source.position() >= self.pause_from => {
                    self.state = State::Paused;
                    break;
                }
                Flow::MemberEnded => self.state = State::Between,
                Flow::Starved if would_delay(source, output) => break,
                Flow::Starved if source.fill_further()? => {}
                Flow::Starved => return Err(truncated(self.format)),
            }
        }
        Ok(())
    }
}

impl<C: Codec> Texts for Serial<C> {
    fn next_text(&mut self, source: &mut Source) -> Result<Option<Bytes>> {
        match std::mem::replace(&mut self.state, State::Ended) {
            State::Failed(fault) => return Err(fault),
            State::Ended => return Ok(None),
            state => self.state = state,
        }
        let is_long = self.is_for_other_threads && source.position() >= LONG_STREAM;
        let mut output = if is_long { Buffer::large() } else { Buffer::small() };
        if let Err(fault) = self.fill(source, &mut output) {
            self.state = State::Failed(fault);
        }
        Ok(Some(output.into_bytes()))
    }
}
