//! A text to read, in whatever format it is stored.

use std::fmt;
use std::io::Write;
use std::ops::ControlFlow::{Break, Continue};
use std::path::Path;

use crate::error::Result;
use crate::format::Reader;
use crate::threads::core_count;

/// A text in any format that `zgrep` reads. The format is recognised by content.
///
/// An input is read once, from start to end.
pub struct Input(pub(super) Reader);

impl Input {
    /// Opens a file or a named pipe.
    ///
    /// If another program truncates the file while it is being read, that is an error of the
    /// reading.
    ///
    /// ```
    /// let error = slpgrep::Input::open("no/such/file").unwrap_err();
    /// assert_eq!(error.as_io().map(|error| error.kind()), Some(std::io::ErrorKind::NotFound));
    /// ```
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Reader::open(path.as_ref(), None).map(Self)
    }

    /// Takes a file's bytes from memory.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Reader::from_bytes(bytes.into().into(), None).map(Self)
    }

    /// Writes the text, byte for byte, up to the first damage.
    ///
    /// ```
    /// let dot_z = [0x1f, 0x9d, 0x90, 0x61, 0xc4, 0x04, 0x1c, 0x08];
    /// let mut text = Vec::new();
    /// slpgrep::Input::from_bytes(dot_z)?.decompress(&mut text)?;
    /// assert_eq!(text, b"abababa");
    /// # Ok::<(), slpgrep::Error>(())
    /// ```
    pub fn decompress(self, mut output: impl Write) -> Result<()> {
        for part in self.0.with_threads(core_count()) {
            let write = |text: &[u8]| output.write_all(text).map_or_else(Break, Continue);
            if let Break(error) = part?.open()?.expand(write)? {
                return Err(error.into());
            }
        }
        Ok(output.flush()?)
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Input").field(&self.0.format()).finish()
    }
}
