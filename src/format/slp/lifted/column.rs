//! What the directory says about one column.

use super::entropy::EntropyCoder;
use super::integers::Base;
use super::layout::Layout;
use super::sections::{EncodedStream, Paging, Space, Stream};
use super::shape::Shape;
use super::spelling::Spelling;
use super::{MAX_TEXT_LEN, MAX_VALUES, malformed, texts};
use crate::error::Result;
use crate::format::slp::fields::{Fields, put_number};

/// What a column's values are.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    Numbers {
        layout: Layout,
        base: Option<Base>,
    },
    /// `text_len` is the length of all the stored values together.
    Texts {
        spelling: Spelling,
        text_len: usize,
    },
}

/// The values that were lifted from one kind of place in the text, in order.
///
/// `S` is a stream: where it lies in a block that is read, or its bytes in one that is written.
#[derive(Clone, Debug)]
pub(crate) struct ColumnOf<S> {
    pub(super) count: usize,
    pub(super) form: Form,
    /// All the values, or with a dictionary, the distinct ones.
    pub(super) stored: S,
    pub(super) dictionary: Option<Dictionary<S>>,
}

#[derive(Clone, Debug)]
pub(super) struct Dictionary<S> {
    pub(super) len: usize,
    /// For each value, which of the stored ones it is.
    pub(super) references: S,
}

pub(crate) type Column = ColumnOf<Stream>;
pub(crate) type EncodedColumn = ColumnOf<EncodedStream>;

impl<S> ColumnOf<S> {
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn form(&self) -> &Form {
        &self.form
    }

    pub(crate) fn has_dictionary(&self) -> bool {
        self.dictionary.is_some()
    }

    pub(crate) fn stored_count(&self) -> usize {
        self.dictionary.as_ref().map_or(self.count, |dictionary| dictionary.len)
    }

    /// The length of all its stored values together, unless they are numbers.
    pub(crate) fn stored_text_len(&self) -> usize {
        match self.form {
            Form::Texts { text_len, .. } => text_len,
            Form::Numbers { .. } => 0,
        }
    }

    pub(crate) fn shape(&self) -> Shape {
        let mut shape = Shape::default();
        self.write_shape(&mut shape);
        shape
    }

    /// The same, in place of `shape`'s runs.
    pub(crate) fn write_shape(&self, shape: &mut Shape) {
        shape.0.clear();
        match &self.form {
            Form::Numbers { layout, .. } => layout.add_to_shape(shape),
            Form::Texts { spelling, .. } => spelling.add_to_shape(shape),
        }
    }

    pub(crate) fn base(&self) -> Option<Base> {
        match self.form {
            Form::Numbers { base, .. } => base,
            Form::Texts { .. } => None,
        }
    }

    /// Whether another column of as many numbers may have it as its base.
    pub(crate) fn can_be_base(&self) -> bool {
        matches!(self.form, Form::Numbers { base: None, .. }) && self.dictionary.is_none()
    }

    fn streams(&self) -> impl Iterator<Item = &S> {
        let references = self.dictionary.as_ref().map(|dictionary| &dictionary.references);
        [&self.stored].into_iter().chain(references)
    }
}

const NUMBERS: u8 = 0;
const NUMBERS_OVER_BASE: u8 = 1;
const NUMBERS_SUMMING_BASE: u8 = 2;
const TEXTS: u8 = 3;

impl Column {
    pub(crate) fn stored_len(&self) -> usize {
        self.streams().map(|stream| stream.stored_len()).sum()
    }

    pub(super) fn read(input: &mut Fields, space: &mut Space) -> Result<Self> {
        let count = input.count_up_to(MAX_VALUES)?;
        let distinct = input.count_up_to(count)?;
        let form = match input.byte()? {
            NUMBERS => Form::Numbers { layout: Layout::read(input)?, base: None },
            kind @ (NUMBERS_OVER_BASE | NUMBERS_SUMMING_BASE) => {
                let (layout, is_summed) = (Layout::read(input)?, kind == NUMBERS_SUMMING_BASE);
                let base =
                    Base { column: input.byte()?.into(), divisor: input.number()?, is_summed };
                Form::Numbers { layout, base: Some(base) }
            }
            TEXTS => Form::Texts {
                spelling: Spelling::read(input)?,
                text_len: input.count_up_to(MAX_TEXT_LEN)?,
            },
            _ => return Err(malformed("a column")),
        };
        let stored = Stream::read(input, space)?;
        let references = (distinct > 0).then(|| Stream::read(input, space)).transpose()?;
        let dictionary = references.map(|references| Dictionary { len: distinct, references });
        let column = Self { count, form, stored, dictionary };
        if count == 0 || column.base().is_some_and(|base| base.divisor == 0 || distinct > 0) {
            return Err(malformed("a column"));
        }
        Ok(column)
    }
}

impl EncodedColumn {
    pub(crate) fn of_numbers(
        count: usize,
        layout: Layout,
        base: Option<Base>,
        stored: EncodedStream,
    ) -> Self {
        Self { count, form: Form::Numbers { layout, base }, stored, dictionary: None }
    }

    /// There is at least one value, and none is empty, too long, or has a newline or a NUL.
    pub(crate) fn of_texts(
        values: &[&[u8]],
        page_bytes: usize,
        coder: &mut EntropyCoder,
    ) -> Result<Self> {
        let (count, spelling) = (values.len(), Spelling::of(values));
        let text_len: usize = values.iter().map(|value| value.len()).sum();
        let paging = Paging::new(count, page_bytes / text_len.div_ceil(count));
        let stored = texts::encode(values, &spelling, paging, coder)?;
        Ok(Self { count, form: Form::Texts { spelling, text_len }, stored, dictionary: None })
    }

    /// Makes this column's values the dictionary of one with `count` values.
    pub(crate) fn referred_to(self, count: usize, references: EncodedStream) -> Self {
        Self { count, dictionary: Some(Dictionary { len: self.count, references }), ..self }
    }

    pub(crate) fn stored_len(&self) -> usize {
        self.streams().map(EncodedStream::len).sum()
    }

    pub(super) fn write(&self, directory: &mut Vec<u8>, sections: &mut Vec<u8>) {
        put_number(directory, self.count as u64);
        put_number(directory, self.dictionary.as_ref().map_or(0, |it| it.len as u64));
        match &self.form {
            Form::Numbers { layout, base } => {
                directory.push(match base {
                    None => NUMBERS,
                    Some(Base { is_summed: false, .. }) => NUMBERS_OVER_BASE,
                    Some(Base { is_summed: true, .. }) => NUMBERS_SUMMING_BASE,
                });
                layout.write(directory);
                if let Some(base) = base {
                    directory.push(base.column as u8);
                    put_number(directory, base.divisor);
                }
            }
            Form::Texts { spelling, text_len } => {
                directory.push(TEXTS);
                spelling.write(directory);
                put_number(directory, *text_len as u64);
            }
        }
        self.streams().for_each(|stream| stream.write(directory, sections));
    }
}
