//! Making `.slp` archives.

use std::io::{Read, Write};

pub use crate::compress::Level;
use crate::compress::Pipeline;
use crate::error::Result;
use crate::format::slp::Version;
use crate::threads::core_count;

/// Writes the bytes of `text` as an `.slp` archive, on all cores and in bounded memory.
///
/// The archive depends only on the bytes and the level, within one release, and every later release
/// reads it. After an error it is left cut short, which a reader notices. [`Writer`](crate::Writer)
/// does the same for text that is pushed, and on any number of threads.
///
/// ```
/// use slpgrep::{Input, Level};
///
/// let text = "all is well\n".repeat(1000);
/// let mut archive = Vec::new();
/// slpgrep::compress(text.as_bytes(), &mut archive, Level::Best)?;
/// assert!(archive.len() < 300);
///
/// let mut restored = Vec::new();
/// Input::from_bytes(archive)?.decompress(&mut restored)?;
/// assert_eq!(restored, text.as_bytes());
/// # Ok::<(), slpgrep::Error>(())
/// ```
pub fn compress(text: impl Read + Send, archive: impl Write + Send, level: Level) -> Result<()> {
    Pipeline { level, block_size: None, threads: core_count() }.write_archive(
        text,
        archive,
        Version::Two,
    )
}
