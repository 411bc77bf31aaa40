//! A range of a large file, read by offset, so that several threads can read parts of it at once.

use std::fs::{File, Metadata};
use std::io::{self, Seek, SeekFrom};
use std::ops::Range;
use std::os::unix::fs::MetadataExt;
use std::sync::Arc;

use bytes::Bytes;
use rustix::buffer::spare_capacity;
use rustix::io::{Errno, pread, retry_on_intr};

use crate::error::{Error, Result};

/// Reads start small, in case only a header is wanted, and grow to what the cache holds well.
const FIRST_READ: usize = 4 << 10;
const LARGEST_READ: usize = 256 << 10;

#[derive(Clone, Debug)]
pub(crate) struct FileRange {
    file: Arc<File>,
    unread: Range<u64>,
    /// The range ends where the file does, and grows with it, as it would for `read`.
    follows_growth: bool,
    /// No hole begins before this offset.
    data_end: u64,
    read_len: usize,
}

impl FileRange {
    /// `unread` reaches to the file's end.
    pub(super) fn new(file: File, unread: Range<u64>, is_sparse: bool) -> Self {
        let data_end = if is_sparse { 0 } else { u64::MAX };
        let range = Self {
            file: file.into(),
            unread,
            follows_growth: true,
            data_end,
            read_len: FIRST_READ,
        };
        range.mark_as_read();
        range
    }

    /// Whoever shares standard input with us expects it to be used up.
    fn mark_as_read(&self) {
        let _ = (&*self.file).seek(SeekFrom::End(0));
    }

    pub(super) fn len(&self) -> u64 {
        self.unread.end - self.unread.start
    }

    /// `range` is counted from this one's start.
    pub(super) fn part(&self, range: Range<u64>) -> Self {
        let unread = self.unread.start + range.start..self.unread.start + range.end;
        Self { unread, follows_growth: false, ..self.clone() }
    }

    /// Adds to `bytes` towards `wanted`; nothing only at the end. What was read before an error
    /// stays.
    pub(super) fn extend(&mut self, bytes: &mut Bytes, wanted: usize) -> Result<()> {
        if self.unread.is_empty() && self.follows_growth {
            let len = self.file.metadata()?.len();
            if len < self.unread.end {
                return Err(truncated());
            }
            if len > self.unread.end {
                self.unread.end = len;
                self.mark_as_read();
            }
        }
        // Doubling bounds the copying for a caller who asks for ever one byte more.
        let count = (wanted - bytes.len()).max(self.read_len).max(bytes.len());
        let count = self.len().min(count as u64) as usize;
        if count == 0 {
            return Ok(());
        }
        self.read_len = (4 * self.read_len).min(LARGEST_READ);
        let (longer, fault) = self.read_after(bytes, 0, count);
        if longer.len() > bytes.len() {
            self.unread.start += (longer.len() - bytes.len()) as u64;
            *bytes = longer;
        }
        fault.map_or(Ok(()), Err)
    }

    /// `before`, and then `count` bytes from `skipped` bytes into the range, or as many as could be
    /// read and why no more.
    pub(super) fn read_after(
        &self,
        before: &[u8],
        skipped: u64,
        count: usize,
    ) -> (Bytes, Option<Error>) {
        let (mut bytes, len) = (Vec::new(), before.len() + count);
        if bytes.try_reserve_exact(len).is_err() {
            return (Bytes::new(), Some(Error::refused("memory exhausted")));
        }
        bytes.extend_from_slice(before);
        let mut fault = None;
        while bytes.len() < len && fault.is_none() {
            let offset = self.unread.start + skipped + (bytes.len() - before.len()) as u64;
            fault = match retry_on_intr(|| pread(&self.file, spare_capacity(&mut bytes), offset)) {
                Ok(0) => Some(truncated()),
                Ok(_) => None,
                Err(error) => Some(io::Error::from(error).into()),
            };
        }
        bytes.truncate(len);
        (bytes.into(), fault)
    }

    /// Splits off `count` bytes, of which the first `read` have been read already, unless that is
    /// all of them or the file is not known to have so many.
    pub(super) fn split_front(&mut self, read: u64, count: u64) -> Option<Self> {
        let beyond = count.checked_sub(read).filter(|beyond| (1..=self.len()).contains(beyond))?;
        let unread = self.unread.start - read..self.unread.start + beyond;
        (self.unread.start, self.read_len) = (unread.end, FIRST_READ);
        Some(Self { unread, follows_growth: false, read_len: LARGEST_READ, ..self.clone() })
    }

    pub(super) fn skip_hole(&mut self, most: u64) -> u64 {
        let start = self.unread.start;
        if start < self.data_end || self.unread.is_empty() {
            return 0;
        }
        let hole_end = match next_data(&self.file, start) {
            Ok(data) => data,
            // Only zeros follow, up to what is now the end of the file.
            Err(Errno::NXIO) => self.file.metadata().map_or(start, |metadata| metadata.len()),
            Err(_) => start,
        };
        let len = (hole_end.clamp(start, self.unread.end) - start).min(most);
        self.unread.start += len;
        self.data_end = next_hole(&self.file, self.unread.start).unwrap_or(u64::MAX);
        self.mark_as_read();
        len
    }
}

fn truncated() -> Error {
    let cause = "the file was truncated while it was being read";
    io::Error::new(io::ErrorKind::UnexpectedEof, cause).into()
}

/// Whether a hole lies after `start`, where the file's offset stands and stays.
pub(super) fn has_hole(mut file: &File, metadata: &Metadata, start: u64) -> bool {
    const BLOCK_LEN: u64 = 512;
    if metadata.blocks().saturating_mul(BLOCK_LEN) >= metadata.len() {
        return false;
    }
    let found = next_hole(file, start).is_ok_and(|hole| hole < metadata.len());
    let _ = file.seek(SeekFrom::Start(start));
    found
}

#[cfg(any(target_os = "linux", target_os = "macos", target_os = "freebsd"))]
mod holes {
    use std::fs::File;

    use rustix::fs::{SeekFrom, seek};

    pub(super) fn next_data(file: &File, from: u64) -> rustix::io::Result<u64> {
        seek(file, SeekFrom::Data(from))
    }

    pub(super) fn next_hole(file: &File, from: u64) -> rustix::io::Result<u64> {
        seek(file, SeekFrom::Hole(from))
    }
}

#[cfg(not(any(target_os = "linux", target_os = "macos", target_os = "freebsd")))]
mod holes {
    pub(super) fn next_data(_: &std::fs::File, from: u64) -> rustix::io::Result<u64> {
        Ok(from)
    }

    pub(super) fn next_hole(_: &std::fs::File, _: u64) -> rustix::io::Result<u64> {
        Err(rustix::io::Errno::INVAL)
    }
}

use holes::{next_data, next_hole};
