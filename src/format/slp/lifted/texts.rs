//! A stream of values that are not numbers, such as ids and names.

use super::bins::load;
use super::entropy::{self, EntropyCoder};
use super::malformed;
use super::sections::{Body, EncodedStream, Paging, Section, Stream};
use super::spelling::{SEPARATOR, Spelling};
use crate::error::Result;
use crate::format::slp::bits::{BitWriter, packed_len, width_of};
use crate::format::slp::fields::{Fields, put_number, put_string};
use crate::positions::where_true;

/// The ways to store a page: with zstd, or with a code of a fixed width for each byte.
const ZSTD: u8 = 0;
const PACKED: u8 = 1;

/// Wider codes save too little, and two of them would need too large a table.
const MAX_PACKED_WIDTH: u32 = 6;

/// The values of one page.
#[derive(Default)]
pub(crate) struct TextPage {
    bytes: Vec<u8>,
    /// Where each value starts, and where one more would.
    starts: Vec<u32>,
    /// The bytes between a value's end and the next one's start.
    gap: u32,
}

impl TextPage {
    pub(crate) fn len(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> &[u8] {
        &self.bytes[self.span(index)]
    }

    /// Where value `index` lies in [`Self::bytes`].
    #[inline(always)]
    pub(crate) fn span(&self, index: usize) -> std::ops::Range<usize> {
        self.starts[index] as usize..(self.starts[index + 1] - self.gap) as usize
    }

    /// All the values, with or without a byte between them.
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The last value that starts at or before `offset` in [`Self::bytes`].
    pub(crate) fn index_at(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start as usize <= offset) - 1
    }
}

/// A stream whose head has been read.
pub(crate) struct Texts<'b> {
    body: &'b Body,
    spelling: &'b Spelling,
    paging: Paging,
    /// With the bytes that each page holds once it is unpacked.
    pages: Vec<(Section, usize)>,
    /// For any two packed codes, their bytes. Filled in for the first packed page.
    pairs: Vec<[u8; 2]>,
    scratch: Vec<u8>,
}

impl<'b> Texts<'b> {
    /// Opens a stream of `count` values, which are `text_len` bytes long together.
    pub(super) fn open(
        body: &'b Body,
        stream: Stream,
        spelling: &'b Spelling,
        count: usize,
        mut text_len: usize,
    ) -> Result<Self> {
        body.read(stream.head, |input| {
            let (paging, mut space) = (Paging::read(input, count)?, stream.pages);
            let mut pages = Vec::new();
            for page in 0..paging.page_count() {
                let (section, len) = (space.take_section(input)?, input.count_up_to(text_len)?);
                text_len -= len;
                let stored_len = spelling.stored_len(paging.ranks(page).len(), len);
                pages.push((section, stored_len.ok_or_else(|| malformed("a page's length"))?));
            }
            if space.len() > 0 || text_len > 0 {
                return Err(malformed("a list of pages"));
            }
            Ok(Self { body, spelling, paging, pages, pairs: Vec::new(), scratch: Vec::new() })
        })
    }

    pub(crate) fn paging(&self) -> Paging {
        self.paging
    }

    pub(super) fn check_pages(&self) -> Result<()> {
        self.pages.iter().try_for_each(|&(section, _)| self.body.check(section).map(drop))
    }

    /// Puts the values of a page in place of `out`'s.
    pub(crate) fn read(&mut self, page: usize, out: &mut TextPage) -> Result<()> {
        let ((section, stored_len), count) = (self.pages[page], self.paging.ranks(page).len());
        let TextPage { bytes, starts, gap } = out;
        starts.clear();
        self.body.read(section, |input| {
            match input.byte()? {
                ZSTD => entropy::read(input, stored_len, bytes)?,
                PACKED => self.unpack(input, stored_len, bytes)?,
                _ => return Err(malformed("a page")),
            }
            if bytes.len() != stored_len {
                return Err(malformed("a page"));
            }
            if let Some(len) = self.spelling.fixed_len() {
                self.spelling.restore(count, bytes, &mut self.scratch);
                starts.extend((0..=count).map(|index| (index * len) as u32));
                *gap = 0;
            } else {
                starts.push(0);
                let ends = where_true(bytes, |byte| byte == SEPARATOR).take(count);
                ends.for_each(|end| starts.push(end as u32 + 1));
                *gap = 1;
            }
            match starts.get(count) {
                Some(&end) if end as usize == bytes.len() => Ok(()),
                _ => Err(malformed("a page")),
            }
        })
    }

    fn unpack(&mut self, input: &mut Fields, len: usize, out: &mut Vec<u8>) -> Result<()> {
        let alphabet = self.spelling.packed_alphabet();
        let width = packed_width(&alphabet).ok_or_else(|| malformed("a page"))?;
        if self.pairs.is_empty() {
            // A code past the alphabet means its last byte.
            let byte = |code: usize| alphabet[code.min(alphabet.len() - 1)];
            let pair = |codes: usize| [byte(codes % (1 << width)), byte(codes >> width)];
            self.pairs = (0..1 << (2 * width)).map(pair).collect();
        }
        let packed = input.bytes(packed_len(len, width))?;
        let mask = self.pairs.len() - 1;
        let pairs = &self.pairs[..=mask];
        out.resize(len.next_multiple_of(8), 0);
        for (index, eight) in out.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let mut codes = u64::from_le_bytes(load(packed, index * width as usize));
            for pair in eight.as_chunks_mut().0 {
                *pair = pairs[codes as usize & mask];
                codes >>= 2 * width;
            }
        }
        out.truncate(len);
        Ok(())
    }
}

fn packed_width(alphabet: &[u8]) -> Option<u32> {
    Some(width_of(alphabet.len() as u32 - 1).max(1)).filter(|&width| width <= MAX_PACKED_WIDTH)
}

pub(super) fn encode(
    values: &[&[u8]],
    spelling: &Spelling,
    paging: Paging,
    coder: &mut EntropyCoder,
) -> Result<EncodedStream> {
    let alphabet = spelling.packed_alphabet();
    let mut codes = [0; 256];
    (0..).zip(&alphabet).for_each(|(code, &byte)| codes[usize::from(byte)] = code);

    let (mut stream, mut bytes) = (EncodedStream::default(), Vec::new());
    paging.write(&mut stream.head);
    for values in values.chunks(paging.page_len()) {
        bytes.clear();
        values.iter().for_each(|value| spelling.strip(value, &mut bytes));
        let mut page = vec![ZSTD];
        put_string(&mut page, &coder.frame(&bytes)?);
        if let Some(width) = packed_width(&alphabet)
            && !coder.is_worth(page.len(), packed_len(bytes.len(), width))
        {
            page = vec![PACKED];
            let mut writer = BitWriter::new(&mut page);
            bytes.iter().for_each(|&byte| writer.put(codes[usize::from(byte)], width));
            writer.finish();
        }
        stream.push_page(&page);
        put_number(&mut stream.head, values.iter().map(|value| value.len() as u64).sum());
    }
    Ok(stream)
}
