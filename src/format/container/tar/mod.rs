//! The headers of a tar archive, in the V7, ustar, GNU and pax dialects.
//!
//! The library reads the fields of a header. Its own walk does not serve: it holds a name of any
//! length in memory, cannot hand a member to another thread, and stops at the first damage.

mod extensions;
mod sparse;

use tar::Header;

use self::extensions::Extensions;
pub(super) use self::sparse::SparseMap;
use super::{End, Heading, Headings, Packing};
use crate::error::{Error, Result};
use crate::format::Source;
use crate::format::codec::truncated;

const BLOCK: usize = 512;
/// Of the data of a header that describes the next one.
const MAX_EXTENSION_LEN: u64 = 16 << 20;

/// Whether `start` begins with a header whose checksum holds.
pub(in crate::format) fn is_tar(start: &[u8]) -> bool {
    const CHECKSUM: std::ops::Range<usize> = 148..156;
    let Some(block) = start.get(..BLOCK).filter(|block| block.contains(&0)) else { return false };
    let Ok(claimed) = Header::from_byte_slice(block).cksum() else { return false };
    // Some old writers summed signed bytes.
    [i64::from, |byte: u8| i64::from(byte as i8)].into_iter().any(|value: fn(u8) -> i64| {
        let sum = |bytes: &[u8]| bytes.iter().map(|&byte| value(byte)).sum::<i64>();
        sum(block) - sum(&block[CHECKSUM]) + sum(b"        ") == i64::from(claimed)
    })
}

#[derive(Default)]
pub(super) struct TarHeadings {
    /// What fills up the last block of the latest member.
    padding: u64,
    /// Damage or the end has been reported, so the end mark is not missed.
    is_lost: bool,
}

impl Headings for TarHeadings {
    fn next_heading(&mut self, source: &mut Source) -> Result<Option<Heading>> {
        let mut extensions = Extensions::default();
        while let Some(header) = self.next_header(source)? {
            let kind = header.entry_type().as_byte();
            let stated_len = header.entry_size().map_err(|_| damaged("a header has no size"));
            if matches!(kind, b'L' | b'K' | b'x' | b'X' | b'g') {
                let data = self.take_extension(source, stated_len?)?;
                extensions.add(kind, &data)?;
                continue;
            }
            let name = extensions.name().unwrap_or_else(|| header.path_bytes().into());
            // Links, devices, directories and FIFOs have no data, whatever size they state.
            let len = match kind {
                b'1'..=b'6' => 0,
                _ => extensions.size.map_or(stated_len, Ok)?,
            };
            let packing = match kind {
                b'1' => {
                    let stated = || header.link_name_bytes().unwrap_or_default().into();
                    Packing::HardLink(extensions.link_name.unwrap_or_else(stated))
                }
                b'2'..=b'6' | b'D' | b'V' => Packing::NoFile,
                b'S' => Packing::Sparse(SparseMap::of_header(&header, source)?),
                _ if len == 0 && name.ends_with(b"/") => Packing::NoFile,
                _ => extensions.sparse.map_or(Packing::AsTheyAre, Packing::Sparse),
            };
            self.padding = padding_after(len);
            return Ok(Some(Heading { name, end: End::After(len), packing }));
        }
        Ok(None)
    }
}

impl TarHeadings {
    /// Goes on past an end mark, since archives may have been joined.
    fn next_header(&mut self, source: &mut Source) -> Result<Option<Header>> {
        source.skip(std::mem::take(&mut self.padding))?;
        let mut has_end_mark = false;
        loop {
            let (position, block) = (source.position(), source.peek(BLOCK)?);
            if is_tar(block) {
                let header = Header::from_byte_slice(block).clone();
                source.consume(BLOCK);
                self.is_lost = false;
                return Ok(Some(header));
            }
            let (len, is_zeros) = (block.len(), block.iter().all(|&byte| byte == 0));
            source.consume(len);
            if is_zeros && len > 0 {
                has_end_mark = true;
                let into_block = source.skip_zeros()? % BLOCK as u64;
                if !source.at_hand().is_empty() {
                    source.put_back([vec![0; into_block as usize].into()]);
                }
            } else if len == 0 && (has_end_mark || self.is_lost) {
                return Ok(None);
            } else if !std::mem::replace(&mut self.is_lost, true) {
                return Err(match has_end_mark || len == BLOCK {
                    true => damaged(format_args!("no header at byte {position}")),
                    false => truncated("tar"),
                });
            }
        }
    }

    fn take_extension(&mut self, source: &mut Source, len: u64) -> Result<bytes::Bytes> {
        self.padding = padding_after(len);
        if len > MAX_EXTENSION_LEN {
            source.skip(len)?;
            let megabytes = MAX_EXTENSION_LEN >> 20;
            return Err(Error::refused(format_args!("a tar header is over {megabytes} MiB long")));
        }
        source.take(len as usize)
    }
}

fn padding_after(len: u64) -> u64 {
    len.wrapping_neg() % BLOCK as u64
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    crate::format::codec::damaged("tar", cause)
}
