//! The stored bytes of an input, read forwards, whether it is a file, a pipe or memory.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use bytes::{Buf, Bytes, BytesMut};

use crate::error::{Error, Result};
use crate::system::{self, TruncationNotice};

/// Up to this size, one `read` is cheaper than setting up and tearing down a mapping.
const SMALL_FILE: u64 = 256 << 10;
/// A large file is mapped a window at a time, so that resident memory does not follow its size.
const WINDOW: usize = 16 << 20;
/// The room that a stream's buffer gains when it runs out.
const STREAM_ROOM: usize = 256 << 10;

/// A cursor over an input. Requests come up short only at its end, and memory is spent only on
/// bytes that exist, so a length from an unchecked header is safe to ask for.
pub(crate) struct Source {
    supply: Supply,
    position: u64,
    len: Option<u64>,
}

enum Supply {
    Memory(Bytes),
    Mapped(Windows),
    Stream(Stream),
}

impl Source {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Self::from_file(File::open(path)?, 0, path)
    }

    /// Standard input, from wherever its offset stands.
    pub(crate) fn stdin() -> Result<Self> {
        let mut file = system::stdin()?;
        let start = file.stream_position().unwrap_or(0);
        Self::from_file(file, start, Path::new("(standard input)"))
    }

    pub(crate) fn from_bytes(bytes: Bytes) -> Self {
        Self { len: Some(bytes.len() as u64), supply: Supply::Memory(bytes), position: 0 }
    }

    pub(super) fn from_file(file: File, start: u64, name: &Path) -> Result<Self> {
        let metadata = file.metadata()?;
        let len = metadata.len().saturating_sub(start);
        // Files under /proc claim to be empty.
        if !metadata.is_file() || len == 0 {
            return Ok(Self::streaming(Stream::new(file, !metadata.is_file())));
        }
        if len <= SMALL_FILE {
            let mut stream = Stream::new(file, false);
            stream.buffer = BytesMut::zeroed(len as usize + 1);
            stream.read_once()?;
            if stream.filled as u64 != len {
                return Ok(Self::streaming(stream));
            }
            stream.buffer.truncate(stream.filled);
            return Ok(Self::from_bytes(stream.buffer.freeze()));
        }
        let mut windows = Windows {
            file,
            notice: Arc::new(TruncationNotice::new(name)),
            window: Bytes::new(),
            window_end: start,
            file_len: metadata.len(),
        };
        Ok(match windows.slide(1) {
            Ok(()) => Self { supply: Supply::Mapped(windows), position: 0, len: Some(len) },
            // Some file systems cannot map.
            Err(_) => Self::streaming(Stream::new(windows.file, false)),
        })
    }

    fn streaming(stream: Stream) -> Self {
        Self { supply: Supply::Stream(stream), position: 0, len: None }
    }

    /// A second cursor at the same place, unless the input is a stream.
    pub(crate) fn try_clone(&self) -> Result<Option<Self>> {
        let supply = match &self.supply {
            Supply::Memory(bytes) => Supply::Memory(bytes.clone()),
            Supply::Mapped(windows) => Supply::Mapped(Windows {
                file: windows.file.try_clone()?,
                notice: Arc::clone(&windows.notice),
                window: windows.window.clone(),
                ..*windows
            }),
            Supply::Stream(_) => return Ok(None),
        };
        Ok(Some(Self { supply, ..*self }))
    }

    /// The size of the whole input, if that was known on opening it.
    pub(crate) fn stored_len(&self) -> Option<u64> {
        self.len
    }

    /// How many bytes have been taken or skipped.
    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    /// Whether reading can wait on another program, as with a pipe or a terminal.
    pub(crate) fn may_block(&self) -> bool {
        matches!(&self.supply, Supply::Stream(stream) if stream.may_block)
    }

    /// Whether bytes beyond those at hand, or the end, arrive within `patience`.
    pub(crate) fn arrives_within(&self, patience: Duration) -> bool {
        match &self.supply {
            Supply::Stream(stream) if stream.may_block && !stream.ended => {
                system::is_readable(&stream.file, patience)
            }
            _ => true,
        }
    }

    /// The next bytes, as far as they are known without reading.
    pub(crate) fn at_hand(&self) -> &[u8] {
        match &self.supply {
            Supply::Memory(bytes) => bytes,
            Supply::Mapped(windows) => &windows.window,
            Supply::Stream(stream) => &stream.buffer[..stream.filled],
        }
    }

    /// All the bytes at hand, after making sure that there are `wanted` of them.
    pub(crate) fn fill(&mut self, wanted: usize) -> Result<&[u8]> {
        if self.at_hand().len() < wanted {
            match &mut self.supply {
                Supply::Memory(_) => {}
                Supply::Mapped(windows) => windows.slide(wanted)?,
                Supply::Stream(stream) => stream.fill(wanted)?,
            }
        }
        Ok(self.at_hand())
    }

    /// The next `count` bytes, which stay unread.
    pub(crate) fn peek(&mut self, count: usize) -> Result<&[u8]> {
        let bytes = self.fill(count)?;
        Ok(&bytes[..count.min(bytes.len())])
    }

    /// The next `count` bytes, without a copy.
    pub(crate) fn take(&mut self, count: usize) -> Result<Bytes> {
        let count = self.peek(count)?.len();
        self.position += count as u64;
        Ok(match &mut self.supply {
            Supply::Memory(bytes) => bytes.split_to(count),
            Supply::Mapped(windows) => windows.window.split_to(count),
            Supply::Stream(stream) => {
                stream.filled -= count;
                stream.buffer.split_to(count).freeze()
            }
        })
    }

    /// Everything up to the end.
    pub(crate) fn take_rest(&mut self) -> Result<Bytes> {
        self.take(usize::MAX)
    }

    /// Passes over `count` of the bytes at hand.
    pub(crate) fn consume(&mut self, count: usize) {
        self.position += count as u64;
        match &mut self.supply {
            Supply::Memory(bytes) => bytes.advance(count),
            Supply::Mapped(windows) => windows.window.advance(count),
            Supply::Stream(stream) => {
                stream.filled -= count;
                stream.buffer.advance(count);
            }
        }
    }

    /// Passes over `count` bytes, untouched if they are mapped, and tells how many there were.
    pub(crate) fn skip(&mut self, count: u64) -> Result<u64> {
        let mut left = count;
        while left > 0 {
            let step = left.min(self.fill(1)?.len() as u64);
            if step == 0 {
                break;
            }
            self.consume(step as usize);
            left -= step;
        }
        Ok(count - left)
    }
}

struct Windows {
    file: File,
    notice: Arc<TruncationNotice>,
    /// The unread part of the latest mapping.
    window: Bytes,
    window_end: u64,
    file_len: u64,
}

impl Windows {
    /// Maps afresh from the first unread byte. A log that has grown is followed, as `read` would.
    fn slide(&mut self, wanted: usize) -> Result<()> {
        let file_len = self.file.metadata()?.len();
        if file_len < self.file_len {
            return Err(Error::damaged(system::TRUNCATED));
        }
        self.file_len = file_len;
        if self.window_end < file_len {
            let start = self.window_end - self.window.len() as u64;
            let len = (file_len - start).min(wanted.max(WINDOW) as u64);
            self.window = system::map(&self.file, start, len as usize, &self.notice)?;
            self.window_end = start + len;
            // Whoever shares standard input with us expects it to be used up.
            self.file.seek(SeekFrom::Start(self.window_end))?;
        }
        Ok(())
    }
}

struct Stream {
    file: File,
    /// Unread bytes up to `filled`, then room for more.
    buffer: BytesMut,
    filled: usize,
    ended: bool,
    may_block: bool,
}

impl Stream {
    fn new(file: File, may_block: bool) -> Self {
        Self { file, buffer: BytesMut::new(), filled: 0, ended: false, may_block }
    }

    fn fill(&mut self, wanted: usize) -> io::Result<()> {
        while self.filled < wanted && !self.ended {
            if self.filled == self.buffer.len() {
                self.buffer.resize(self.filled + STREAM_ROOM, 0);
            }
            self.read_once()?;
        }
        Ok(())
    }

    fn read_once(&mut self) -> io::Result<()> {
        loop {
            match self.file.read(&mut self.buffer[self.filled..]) {
                Ok(count) => {
                    self.filled += count;
                    self.ended = count == 0;
                    return Ok(());
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                // The other end of an inherited pipe may have made it non-blocking.
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    system::is_readable(&self.file, Duration::MAX);
                }
                Err(error) => return Err(error),
            }
        }
    }
}
