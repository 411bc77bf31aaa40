//! Looking at the start of an input without holding up text that arrives a line at a time.

use std::time::Duration;

use crate::bom;
use crate::error::Result;
use crate::format::Source;

/// How long a pipe that has sent only whole lines of text may take to show that it holds more.
const PATIENCE: Duration = Duration::from_millis(100);

pub(super) struct Probe<'a> {
    pub(super) source: &'a mut Source,
    has_given_up: bool,
}

impl<'a> Probe<'a> {
    pub(super) fn new(source: &'a mut Source) -> Self {
        Self { source, has_given_up: false }
    }

    /// The first `count` bytes; fewer if the input ends, or pauses after a line of text.
    pub(super) fn prefix(&mut self, count: usize) -> Result<&[u8]> {
        loop {
            let known = self.source.at_hand().len();
            if known >= count || self.has_given_up {
                break;
            }
            if self.source.may_block() && is_lines(self.source.at_hand()) {
                self.has_given_up = !self.source.arrives_within(PATIENCE);
            }
            if self.has_given_up {
                break;
            }
            match self.source.fill_further() {
                Ok(true) => {}
                Err(fault) if known == 0 => return Err(fault),
                // The bytes before a failure are still read, and then it comes again.
                Ok(false) | Err(_) => break,
            }
        }
        let bytes = self.source.at_hand();
        Ok(&bytes[..count.min(bytes.len())])
    }

    /// Whether a prefix was cut short by a pause rather than by the end.
    pub(super) fn has_given_up(&self) -> bool {
        self.has_given_up
    }
}

/// A byte that text has no use for. Bell, backspace and escape turn up in logs.
pub(super) fn is_control(byte: u8) -> bool {
    matches!(byte, 0..=6 | 0x0e..=0x1a | 0x1c..=0x1f)
}

pub(in crate::format) fn is_lines(bytes: &[u8]) -> bool {
    let (body, is_record) = bytes.strip_suffix(b"\0").map_or((bytes, false), |body| (body, true));
    (body.contains(&b'\n') || is_record && !body.is_empty())
        && !body.iter().copied().any(is_control)
}

/// Whether the start of an input is text in some encoding, rather than what is left of a grammar.
pub(super) fn is_text(sample: &[u8]) -> bool {
    if bom::has_wide_mark(sample) {
        return true;
    }
    let controls = |bytes: &[u8]| bytes.iter().filter(|&&byte| is_control(byte)).count();
    if sample.len() >= 32 {
        return controls(&sample[..16]) == 0 && controls(sample) <= sample.len() / 64;
    }
    // The first few bytes of a binary header can be anything, so a short input has more to prove.
    let is_line = sample.len() > 1 && sample.ends_with(b"\n");
    controls(sample) == 0 && (is_line || sample.len() >= 4 && str::from_utf8(sample).is_ok())
}
