//! Gives each lifted value its hole, and takes the text apart into a skeleton and columns.

use super::value::Value;
use crate::format::slp::lifted::Hole;

/// The values of one column, one after another.
#[derive(Default)]
pub(super) struct Gathered {
    bytes: Vec<u8>,
    lens: Vec<u16>,
}

impl Gathered {
    pub(super) fn values(&self) -> Vec<&[u8]> {
        let mut rest = &self.bytes[..];
        self.lens
            .iter()
            .map(|&len| rest.split_off(..usize::from(len)).unwrap_or_default())
            .collect()
    }
}

/// The hole for each value. Columns are numbered as they first occur, so that a base comes first.
pub(super) struct Assignment {
    pub(super) holes: Vec<Hole>,
    /// For each planned column, the bytes of its hole and of its echo.
    bytes: [[u8; 2]; 256],
    /// For each column of the block, the planned one.
    planned: Vec<usize>,
}

impl Assignment {
    pub(super) fn new(values: &[Value], sources: &[Option<u8>], free: &[u8]) -> Self {
        let mut this = Self { holes: Vec::new(), bytes: [[0; 2]; 256], planned: Vec::new() };
        for &Value { column, is_echo, .. } in values {
            let (planned, holes) = (usize::from(column), this.holes.len());
            let byte = &mut this.bytes[planned][usize::from(is_echo)];
            if *byte != 0 {
                continue;
            }
            *byte = free[holes];
            let source = is_echo.then(|| sources[planned]).flatten();
            let column = source
                .and_then(|source| this.planned.iter().position(|&it| it == usize::from(source)));
            let column = column.unwrap_or_else(|| {
                this.planned.push(planned);
                this.planned.len() - 1
            });
            this.holes.push(Hole { byte: free[holes], column, is_echo });
        }
        this
    }

    /// For each column of the block, the planned one and the values that it stores.
    ///
    /// They are copied together, since each would otherwise cost a cache miss every time it is
    /// read.
    pub(super) fn gather(
        &self,
        text: &[u8],
        values: &[Value],
    ) -> impl Iterator<Item = (usize, Gathered)> {
        let mut sizes = [(0, 0); 256];
        let stored = values.iter().filter(|value| !value.is_echo);
        for value in stored.clone() {
            let (count, len) = &mut sizes[usize::from(value.column)];
            (*count, *len) = (*count + 1, *len + usize::from(value.len));
        }
        let mut all = sizes.map(|(count, len)| Gathered {
            bytes: Vec::with_capacity(len),
            lens: Vec::with_capacity(count),
        });
        for value in stored {
            let Gathered { bytes, lens } = &mut all[usize::from(value.column)];
            bytes.extend_from_slice(&text[value.range()]);
            lens.push(value.len);
        }
        self.planned.iter().map(move |&planned| (planned, std::mem::take(&mut all[planned])))
    }

    pub(super) fn skeleton(&self, text: &[u8], values: &[Value]) -> Vec<u8> {
        let lifted: usize = values.iter().map(|value| usize::from(value.len) - 1).sum();
        let (mut skeleton, mut copied) = (Vec::with_capacity(text.len() - lifted), 0);
        for value in values {
            skeleton.extend_from_slice(&text[copied..value.range().start]);
            skeleton.push(self.bytes[usize::from(value.column)][usize::from(value.is_echo)]);
            copied = value.range().end;
        }
        skeleton.extend_from_slice(&text[copied..]);
        skeleton
    }
}
