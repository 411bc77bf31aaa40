//! A text to read, in whatever format it is stored.

use std::fmt;
use std::io::{Read, Write};
use std::ops::RangeBounds;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::error::Result;
use crate::format::Reader;
use crate::restore::{Range, Restoration, Span};
use crate::threads::thread_count;

/// A text in any format that `zgrep` reads. The format is recognised by content, and what is in no
/// known format is plain text.
///
/// An input is read once, from start to end.
///
/// # Damage
///
/// In `.slp`, gzip, zip and bzip2, every part that is read has a checksum, and in xz, zstd and lz4
/// it has if the writer added one. Damage there is an error, though in all but `.slp` it may be
/// found only after lines from the damaged part were handed out. A search reads only the parts of
/// an `.slp` archive that its answer depends on. RePair, Sequitur, `.Z`, lzma and brotli have no
/// checksum: damage that leaves a well-formed file gives another text, and no error.
pub struct Input {
    pub(super) reader: Reader,
    pub(super) threads: usize,
}

impl Input {
    fn new(reader: Reader) -> Self {
        Self { reader, threads: thread_count(0) }
    }

    /// Opens a file or a named pipe, and reads enough to tell its format.
    ///
    /// A file that is found to have shrunk while it is read is an error of kind
    /// [`Io`](crate::ErrorKind::Io).
    ///
    /// ```
    /// let error = slpgrep::Input::open("no/such/file").unwrap_err();
    /// assert_eq!(error.as_io().map(|error| error.kind()), Some(std::io::ErrorKind::NotFound));
    /// ```
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Reader::open(path.as_ref(), None).map(Self::new)
    }

    /// Takes a file's bytes from memory. With no name to go by, brotli and a RePair pair are not
    /// recognised.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Reader::from_bytes(bytes.into().into(), None).map(Self::new)
    }

    /// Takes a file's bytes as they come, and waits for enough of them to tell its format.
    ///
    /// From here on, a thread of its own calls `reader`, a little ahead of what is needed, and what
    /// has come is not kept waiting for more. If the work ends early, that thread drops `reader`
    /// once the current `read` returns. A `read` that is `Interrupted` is tried again; any other
    /// error, or a panic, ends the input with an error. With no name to go by, brotli and a RePair
    /// pair are not recognised.
    ///
    /// ```
    /// let input = slpgrep::Input::from_reader(std::io::Cursor::new("a\nb\na\n"))?;
    /// assert_eq!(slpgrep::Pattern::new("a")?.count(input)?, 2);
    /// # Ok::<(), slpgrep::Error>(())
    /// ```
    pub fn from_reader(reader: impl Read + Send + 'static) -> Result<Self> {
        Reader::from_reader(reader).map(Self::new)
    }

    /// Works on this input with up to so many threads; 0, as at first, is one for each core. A stream
    /// may take more to read it, and to decompress a grammar takes only the caller's. The results do
    /// not depend on the number.
    #[must_use]
    pub fn threads(self, count: usize) -> Self {
        Self { threads: thread_count(count), ..self }
    }

    /// Once `flag` is set, the work on this input ends after the blocks that are under way, with an
    /// error of kind [`Cancelled`](crate::ErrorKind::Cancelled). A RePair or Sequitur file is one
    /// block, and a `read` that is waiting is not interrupted.
    #[must_use]
    pub fn cancel_on(mut self, flag: Arc<AtomicBool>) -> Self {
        self.reader.cancel_on(flag);
        self
    }

    /// Writes the text, byte for byte, up to the first error, and flushes `output`.
    ///
    /// ```
    /// let dot_z = [0x1f, 0x9d, 0x90, 0x61, 0xc4, 0x04, 0x1c, 0x08];
    /// let mut text = Vec::new();
    /// slpgrep::Input::from_bytes(dot_z)?.decompress(&mut text)?;
    /// assert_eq!(text, b"abababa");
    /// # Ok::<(), slpgrep::Error>(())
    /// ```
    pub fn decompress(self, output: impl Write) -> Result<()> {
        self.restore(None, output)
    }

    /// The same for the lines with these `numbers`, counted from 1. Numbers that no line has are no
    /// error. Of an `.slp` archive, only the blocks that hold those lines are decoded.
    ///
    /// ```
    /// let mut text = Vec::new();
    /// slpgrep::Input::from_bytes("a\nb\nc\nd")?.decompress_lines(2..=3, &mut text)?;
    /// assert_eq!(text, b"b\nc\n");
    /// # Ok::<(), slpgrep::Error>(())
    /// ```
    pub fn decompress_lines(
        self,
        numbers: impl RangeBounds<u64>,
        output: impl Write,
    ) -> Result<()> {
        Span::of(numbers).map_or(Ok(()), |span| self.restore(Some(Range::Lines(span)), output))
    }

    fn restore(self, range: Option<Range>, output: impl Write) -> Result<()> {
        let Self { reader, threads } = self;
        Restoration { threads, range, verifies: false }
            .run_here(&mut reader.with_threads(threads), output)
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Input").field(&self.reader.format()).finish()
    }
}
