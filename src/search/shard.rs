//! Divides an archive's blocks among several searches, by their headers.

use super::binary::{ArchiveNuls, Binary, KnownNuls};
use super::feed::Feed;
use super::marks::Marks;
use super::open_line::OpenLine;
use crate::engine::Want;
use crate::error::{Error, Result};
use crate::format::slp::Frame;
use crate::format::{Format, Reader};
use crate::grammar::LineEnds;
use crate::time::{Stamp, Timeline};

/// One of several runs of blocks that together make up an archive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    /// From 1.
    index: u64,
    count: u64,
}

/// A shard's part of one input.
pub(super) enum Share {
    /// The input cannot be divided, and this shard takes all of it.
    Whole(Box<Reader>),
    Blocks(KnownNuls, Surrounds, Feed),
}

/// What a search by time must know of the other shards.
#[derive(Clone, Copy, Default)]
pub(super) struct Surrounds {
    pub(super) time_before: Option<Stamp>,
    /// It is not for this one to say that the text has no timestamps.
    pub(super) has_text_after: bool,
}

impl Shard {
    pub(crate) fn new(index: u64, count: u64) -> Option<Self> {
        (1..=count).contains(&index).then_some(Self { index, count })
    }

    pub(super) fn share(
        self,
        reader: Reader,
        marks: Marks,
        binary: Binary,
        want: Want,
        timeline: Option<&Timeline>,
    ) -> Result<Share> {
        if self.count == 1 || reader.format() != Format::Slp {
            return Ok(self.undivided(reader));
        }
        let needs_file = || Error::refused("--shard needs the archive in a file, not a stream");
        let frames = reader.frames_ahead().ok_or_else(needs_file)?;
        // For each block or fault, the text before it if it begins a line.
        let (mut line_starts, mut begins_line) = (Vec::new(), true);
        let mut nuls = ArchiveNuls::default();
        for frame in frames {
            let Ok(frame) = frame else {
                line_starts.push(None);
                begins_line = true;
                continue;
            };
            if marks.forbid_sharding(&frame) {
                return Ok(self.undivided(reader));
            }
            nuls.note(&frame);
            line_starts.push(begins_line.then_some(frame.start().bytes));
            begins_line = frame.traits().ends_line;
        }

        // An even split, with each boundary moved on to a block that begins a line.
        let total = line_starts.len();
        let [from, to] = [self.index - 1, self.index].map(|shards| {
            let even = (total as u128 * u128::from(shards)).div_ceil(self.count.into()) as usize;
            (even..total).find(|&at| at == 0 || line_starts[at].is_some()).unwrap_or(total)
        });
        let start = line_starts.get(from).copied().flatten().unwrap_or(0);
        let known = nuls.for_shard(start, binary, want);
        let mut surrounds = Surrounds { time_before: None, has_text_after: to < total };
        if let (Some(timeline), Some(frames)) =
            (timeline.filter(|_| from < to), reader.frames_ahead())
        {
            surrounds.time_before = last_time(
                &Vec::from_iter(frames.take(from).flatten()),
                timeline,
                binary.line_ends(b'\n'),
            );
        }
        Ok(Share::Blocks(known, surrounds, Feed::on_demand(reader.skip(from).take(to - from))))
    }

    fn undivided(self, reader: Reader) -> Share {
        match self.index {
            1 => Share::Whole(reader.into()),
            _ => Share::Blocks(
                KnownNuls::default(),
                Surrounds::default(),
                Feed::on_demand(std::iter::empty()),
            ),
        }
    }
}

/// The last timestamp in these blocks. Damage is passed over: the shard that has it reports it.
fn last_time(frames: &[Frame], timeline: &Timeline, line_ends: LineEnds) -> Option<Stamp> {
    let indexed = |frame: &Frame| {
        let is_usable = timeline.has_usual_rules()
            && frame.index_len() > 0
            && frame.traits().first_nul.is_none();
        is_usable.then(|| Some(frame.index().ok()?.times()?.last))?
    };
    frames.chunk_by(|earlier, _| !earlier.traits().ends_line).rev().find_map(|whole_lines| {
        if let [only] = whole_lines
            && let Some(last) = indexed(only)
        {
            return last;
        }
        let mut text = OpenLine::default();
        for frame in whole_lines {
            text.push(frame.open().ok()?.into_block().ok()?).ok()?;
        }
        let text = text.take().ok()?;
        text.to_line()
            .ok()?
            .rsplit(|&byte| line_ends.contains(byte))
            .find_map(|line| timeline.first_stamp(line))
    })
}
