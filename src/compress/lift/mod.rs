//! Lifts the busy fields of a text into columns.
//!
//! The steps are: find the `tokens` of a `sample`; `plan` which of them go to which column; apply
//! the plan to the whole text; find the `echoes`; encode the `columns`; and compress what is left.

mod assignment;
mod columns;
mod context;
mod cost;
mod echoes;
mod hole_bytes;
mod numbers;
mod plan;
mod predict;
mod repeats;
mod sample;
mod tokens;
mod value;

use self::assignment::Assignment;
use self::columns::ColumnEncoder;
use self::context::Context;
use self::hole_bytes::HoleBytes;
use self::plan::{Plan, PlannedColumn};
use self::sample::Sample;
use self::tokens::Tokens;
use self::value::Value;
use super::Compressor;
use crate::error::Result;
use crate::format::slp::EncodedBlock;
use crate::format::slp::lifted::{EntropyCoder, Lifting, MAX_VALUES};
use crate::grammar::Block;

/// A block ends early at this many values, or this many in one column, which bounds the memory that
/// they take.
const MOST_VALUES: usize = MAX_VALUES / 2;
const MOST_IN_A_COLUMN: usize = 1 << 20;
/// Lifting is not tried if it is expected to save less than this share of the compressed size.
const LEAST_SAVING: f32 = 0.12;
/// A search spells out a text's first line in any case, so its values stay unless it is this long.
const LONG_FIRST_LINE: usize = 4 << 10;

/// How finely a block is divided. Smaller parts cost size, and let a reader skip more.
#[derive(Clone, Copy)]
pub(crate) struct Paces {
    /// Values on a page.
    pub(crate) page_len: usize,
    /// Bytes of text between two waypoints, in a block with few columns.
    pub(crate) leg_len: usize,
}

impl Paces {
    pub(crate) const USUAL: Self = Self { page_len: 8192, leg_len: 128 << 10 };
}

pub(crate) struct LiftedBlock {
    pub(crate) block: EncodedBlock,
    /// How much of the text it holds.
    pub(crate) text_len: usize,
    /// Whether it is so much smaller than a plain grammar is expected to be that none need be made.
    pub(crate) is_clear_gain: bool,
}

impl Compressor {
    /// A lifted block of `text` or of its first lines, unless there is nothing worth lifting.
    pub(crate) fn lift(&mut self, text: &[u8], paces: Paces) -> Result<Option<LiftedBlock>> {
        let hole_bytes = HoleBytes::of(text);
        let first_line = &text[..LONG_FIRST_LINE.min(text.len() / 8)];
        let start = memchr::memchr(b'\n', first_line).map_or(0, |at| at + 1);
        let most_columns = hole_bytes.free.len().saturating_sub(hole_bytes.has_strays().into());
        let mut plan = Plan::new(&Sample::of(text, start..text.len()), most_columns);
        if plan.columns.is_empty() || plan.saved_bits < LEAST_SAVING * rough_bits(text)? {
            return Ok(None);
        }
        let whole_len = text.len();
        let (mut values, text) = find_values(text, start, &plan);
        let mut sources = echoes::find_sources(text, &values, plan.columns.len());
        // A column that repeats another needs a second hole for the values that do not.
        let spare_holes = most_columns - plan.columns.len();
        sources
            .iter_mut()
            .filter(|source| source.is_some())
            .skip(spare_holes)
            .for_each(|it| *it = None);
        echoes::mark(text, &mut values, &sources);
        if hole_bytes.has_strays() {
            let column = plan.columns.len() as u8;
            plan.columns.push(PlannedColumn { is_number: false, bits_if_kept: 0.0 });
            values.extend(hole_bytes.find_strays(text).map(|at| Value::new(at..at + 1, column)));
            values.sort_by_key(|value| value.start);
        }

        let mut coder = EntropyCoder::new(self.level.packing())?;
        let assignment = Assignment::new(&values, &sources, &hole_bytes.free);
        let mut encoder = ColumnEncoder::new(&mut coder, paces);
        for (planned, gathered) in assignment.gather(text, &values) {
            encoder.push(&gathered.values(), plan.columns[planned].is_number)?;
        }
        let ColumnEncoder { columns, .. } = encoder;
        let skeleton_text = assignment.skeleton(text, &values);
        let skeleton = self.compress_skeleton(&skeleton_text);
        if matches!(skeleton, Block::Text(_)) || columns.is_empty() {
            return Ok(None);
        }
        let lifting = Lifting {
            text,
            skeleton_text: &skeleton_text,
            skeleton: &skeleton,
            holes: &assignment.holes,
            columns: &columns,
            value_lens: values.iter().map(|value| usize::from(value.len)),
            leg_len: paces.leg_len * columns.len().div_ceil(16),
        };
        let block = lifting.encode(self.level.packing(), &mut coder)?;

        let kept: f32 = plan.columns.iter().map(|column| column.bits_if_kept / 8.0).sum();
        let kept = (kept * text.len() as f32 / whole_len as f32) as usize;
        let lifted: usize = columns.iter().map(|column| column.stored_len()).sum();
        // Where the skeleton hardly compresses, zstd may do better on the whole text.
        let has_good_skeleton = block.len() - lifted < text.len() / 3;
        let is_clear_gain = kept > lifted + block.len() / 4 && has_good_skeleton;
        Ok(Some(LiftedBlock { block, text_len: text.len(), is_clear_gain }))
    }
}

/// Roughly what `text` takes when it is compressed, from how zstd does on a few pieces of it.
fn rough_bits(text: &[u8]) -> Result<f32> {
    const PIECES: usize = 8;
    const PIECE: usize = 64 << 10;
    let step = text.len().div_ceil(PIECES * PIECE).max(1);
    let sample = text.chunks(PIECE).step_by(step).collect::<Vec<_>>().concat();
    let ratio = zstd::bulk::compress(&sample, 1)?.len() as f32 / sample.len() as f32;
    Ok(8.0 * ratio * text.len() as f32)
}

/// The values from `start` on, and the text that they come from: all, unless they are too many.
fn find_values<'t>(text: &'t [u8], start: usize, plan: &Plan) -> (Vec<Value>, &'t [u8]) {
    let (mut values, mut context) = (Vec::new(), Context::new(text, start));
    let mut counts = [0; 256];
    for token in Tokens::within(text, start..text.len()) {
        context.advance(token);
        if let Some(column) = plan.column_of(token, &context) {
            counts[usize::from(column)] += 1;
            if values.len() == MOST_VALUES || counts[usize::from(column)] > MOST_IN_A_COLUMN {
                let end = memchr::memrchr(b'\n', &text[start..token.start])
                    .map_or(token.start, |at| start + at + 1);
                values
                    .truncate(values.partition_point(|value: &Value| (value.start as usize) < end));
                return (values, &text[..end]);
            }
            values.push(Value::new(token.start..token.end, column));
        }
    }
    (values, text)
}
