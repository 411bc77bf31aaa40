//! Where the bytes of an archive's lifted blocks go, for `slp info`.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::fmt;

use serde_json::{Value, json};

use crate::escape::Escaped;
use crate::format::slp::lifted::{ANY_DIGIT, Column, Form, Lifted, Surroundings};

const LISTED_COLUMNS: usize = 10;
/// Beyond this many kinds of column, the smaller half is forgotten.
const MOST_KINDS: usize = 4096;

#[derive(Default)]
pub(super) struct Breakdown {
    lifted_blocks: u64,
    skeleton_bytes: u64,
    column_bytes: u64,
    /// Each block has columns of its own. Those that look alike are added up.
    columns: HashMap<ColumnKind, ColumnSize>,
}

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct ColumnKind {
    /// The text that always comes before its values.
    before: Vec<u8>,
    shape: String,
    coding: &'static str,
}

#[derive(Clone, Copy, Default)]
struct ColumnSize {
    bytes: u64,
    values: u64,
}

/// It starts with a newline if it always starts a line.
fn text_before(Surroundings { before, .. }: &Surroundings) -> Vec<u8> {
    let literal = before.text.iter().copied().take_while(|&byte| byte != ANY_DIGIT);
    let mut text: Vec<u8> = literal.collect();
    if text.len() == before.text.len() && before.beyond.iter().eq([b'\n']) {
        text.push(b'\n');
    }
    text.reverse();
    text
}

fn coding(column: &Column) -> &'static str {
    match (column.form(), column.has_dictionary()) {
        (Form::Numbers { base: Some(_), .. }, _) => "numbers by another column",
        (Form::Numbers { .. }, false) => "numbers",
        (Form::Numbers { .. }, true) => "dictionary of numbers",
        (Form::Texts { .. }, false) => "texts",
        (Form::Texts { .. }, true) => "dictionary of texts",
    }
}

impl Breakdown {
    pub(super) fn of(lifted: &Lifted) -> Self {
        let skeleton_bytes = lifted.skeleton_stored_len() as u64;
        let mut this = Self { lifted_blocks: 1, skeleton_bytes, ..Self::default() };
        for (hole, around) in lifted.holes().iter().filter(|(hole, _)| !hole.is_echo) {
            let column = &lifted.columns()[hole.column];
            let shape = column.shape().to_string();
            let kind = ColumnKind { before: text_before(around), shape, coding: coding(column) };
            let size =
                ColumnSize { bytes: column.stored_len() as u64, values: column.count() as u64 };
            this.column_bytes += size.bytes;
            this.add(kind, size);
        }
        this
    }

    fn add(&mut self, kind: ColumnKind, more: ColumnSize) {
        let size = self.columns.entry(kind).or_default();
        (size.bytes, size.values) = (size.bytes + more.bytes, size.values + more.values);
    }

    pub(super) fn append(&mut self, next: Self) {
        self.lifted_blocks += next.lifted_blocks;
        self.skeleton_bytes += next.skeleton_bytes;
        self.column_bytes += next.column_bytes;
        next.columns.into_iter().for_each(|(kind, size)| self.add(kind, size));
        if self.columns.len() > MOST_KINDS {
            self.columns =
                self.largest(MOST_KINDS / 2).map(|(kind, size)| (kind.clone(), size)).collect();
        }
    }

    fn largest(&self, count: usize) -> impl Iterator<Item = (&ColumnKind, ColumnSize)> {
        let mut columns: Vec<_> = self.columns.iter().map(|(kind, &size)| (kind, size)).collect();
        columns.sort_by_key(|&(kind, size)| (Reverse(size.bytes), kind));
        columns.into_iter().take(count)
    }

    pub(super) fn add_to_json(&self, object: &mut Value) {
        if self.lifted_blocks == 0 {
            return;
        }
        let describe = |(kind, size): (&ColumnKind, ColumnSize)| {
            json!({
                "bytes": size.bytes,
                "values": size.values,
                "coding": kind.coding,
                "before": String::from_utf8_lossy(&kind.before),
                "shape": kind.shape,
            })
        };
        object["lifted_blocks"] = self.lifted_blocks.into();
        object["skeleton_bytes"] = self.skeleton_bytes.into();
        object["column_bytes"] = self.column_bytes.into();
        object["largest_columns"] = self.largest(LISTED_COLUMNS).map(describe).collect();
    }
}

impl fmt::Display for Breakdown {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { lifted_blocks, skeleton_bytes, column_bytes, .. } = self;
        if *lifted_blocks == 0 {
            return Ok(());
        }
        writeln!(out, "  lifted  {lifted_blocks} of the blocks")?;
        writeln!(out, "    skeleton {skeleton_bytes:>10} bytes")?;
        writeln!(out, "    columns  {column_bytes:>10} bytes, of which the largest:")?;
        for (ColumnKind { before, shape, coding }, ColumnSize { bytes, values }) in
            self.largest(LISTED_COLUMNS)
        {
            write!(out, "      {bytes:>17} bytes, {values} values as {coding}: {shape}")?;
            match &before[..] {
                [] => writeln!(out)?,
                [b'\n'] => writeln!(out, " at the start of a line")?,
                [b'\n', text @ ..] | text => writeln!(out, " after '{}'", Escaped(text))?,
            }
        }
        Ok(())
    }
}
