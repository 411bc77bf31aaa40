//! A `Write` that makes an archive.

use std::io::{self, ErrorKind, Read, Write};
use std::thread::{self, JoinHandle};
use std::{fmt, mem};

use bytes::{Buf, Bytes};
use crossbeam_channel::{Receiver, Sender, bounded, unbounded};

use super::Level;
use crate::compress::Pipeline;
use crate::error::Result;
use crate::format::slp::Version;
use crate::threads::thread_count;

/// Text goes to the compressor this much at a time.
const PIECE: usize = 1 << 20;

/// Compresses what is written to it into an `.slp` archive: the very bytes that
/// [`compress`](crate::compress) would make.
///
/// It holds up to 64 MiB of text, and the blocks that its threads are at work on. `flush` hands on
/// the blocks that are done, and cuts no block short. So the archive is whole only after
/// [`finish`](Self::finish), and until then a reader finds it cut short. To drop the writer finishes
/// it too, unless the thread is panicking, but any error is then lost. After an error, every later
/// call fails.
///
/// ```
/// use std::io::Write;
///
/// use slpgrep::{Input, Level, Pattern, Writer};
///
/// let mut writer = Writer::new(Vec::new(), Level::Default);
/// for number in 0..1000 {
///     writeln!(writer, "request {number} done")?;
/// }
/// let archive = writer.finish()?;
/// assert_eq!(Pattern::new("99")?.count(Input::from_bytes(archive)?)?, 19);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Writer<W: Write> {
    /// `None` only once it is finished.
    output: Option<W>,
    pipeline: Pipeline,
    text: Vec<u8>,
    /// Started for the first piece.
    compressor: Option<Compressor>,
    has_failed: bool,
}

/// The thread that compresses. The output stays with the writer, so it need not be `Send`.
struct Compressor {
    /// An empty piece is the end of the text.
    text: Sender<Bytes>,
    archive: Receiver<Vec<u8>>,
    thread: JoinHandle<Result<()>>,
}

impl<W: Write> Writer<W> {
    /// Nothing is written to `output` but from this writer's own methods.
    pub fn new(output: W, level: Level) -> Self {
        let pipeline = Pipeline { level, block_size: None, threads: thread_count(0) };
        Self {
            output: Some(output),
            pipeline,
            text: Vec::new(),
            compressor: None,
            has_failed: false,
        }
    }

    /// Compresses on so many threads; 0, as at first, is one for each core. Call it before writing.
    /// The archive does not depend on the number.
    #[must_use]
    pub fn threads(mut self, count: usize) -> Self {
        self.pipeline.threads = thread_count(count);
        self
    }

    /// Writes the rest of the archive, flushes the output, and gives it back.
    pub fn finish(mut self) -> Result<W> {
        self.unless_failed(Self::end)?;
        Ok(self.output.take().expect("only this takes the output"))
    }

    fn unless_failed(&mut self, step: impl FnOnce(&mut Self) -> io::Result<()>) -> io::Result<()> {
        if mem::replace(&mut self.has_failed, true) {
            return Err(io::Error::other("the archive is incomplete after an earlier error"));
        }
        step(self).inspect(|()| self.has_failed = false)
    }

    fn send_text(&mut self) -> io::Result<()> {
        let compressor = match self.compressor.take() {
            Some(compressor) => compressor,
            None => Compressor::start(self.pipeline)?,
        };
        if compressor.text.send(mem::take(&mut self.text).into()).is_err() {
            return join(compressor.thread);
        }
        self.compressor = Some(compressor);
        self.pass_on()
    }

    fn pass_on(&mut self) -> io::Result<()> {
        let (Some(compressor), Some(output)) = (&self.compressor, &mut self.output) else {
            return Ok(());
        };
        compressor.archive.try_iter().try_for_each(|bytes| output.write_all(&bytes))
    }

    fn end(&mut self) -> io::Result<()> {
        if !self.text.is_empty() {
            self.send_text()?;
        }
        self.send_text()?;
        let (Some(compressor), Some(output)) = (self.compressor.take(), &mut self.output) else {
            return Ok(());
        };
        compressor.archive.iter().try_for_each(|bytes| output.write_all(&bytes))?;
        join(compressor.thread)?;
        output.flush()
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        self.unless_failed(|it| if it.text.len() < PIECE { Ok(()) } else { it.send_text() })?;
        let taken = &text[..text.len().min(PIECE)];
        self.text.extend_from_slice(taken);
        Ok(taken.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unless_failed(|it| {
            it.pass_on().and_then(|()| it.output.as_mut().map_or(Ok(()), W::flush))
        })
    }
}

impl<W: Write> Drop for Writer<W> {
    fn drop(&mut self) {
        if self.output.is_some() && !thread::panicking() {
            let _ = self.unless_failed(Self::end);
        }
    }
}

impl<W: Write> fmt::Debug for Writer<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Writer").finish_non_exhaustive()
    }
}

impl Compressor {
    fn start(pipeline: Pipeline) -> io::Result<Self> {
        let ((text, pieces), (blocks, archive)) = (bounded(2), unbounded());
        let input = Received { pieces, piece: Bytes::new(), has_ended: false };
        let thread = thread::Builder::new()
            .spawn(move || pipeline.write_archive(input, Sent(blocks), Version::Two))?;
        Ok(Self { text, archive, thread })
    }
}

fn join(thread: JoinHandle<Result<()>>) -> io::Result<()> {
    Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?)
}

struct Received {
    pieces: Receiver<Bytes>,
    piece: Bytes,
    has_ended: bool,
}

impl Read for Received {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.piece.is_empty() && !self.has_ended {
            self.piece = self.pieces.recv().map_err(|_| ErrorKind::BrokenPipe)?;
            self.has_ended = self.piece.is_empty();
        }
        let count = buffer.len().min(self.piece.len());
        self.piece.copy_to_slice(&mut buffer[..count]);
        Ok(count)
    }
}

struct Sent(Sender<Vec<u8>>);

impl Write for Sent {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(bytes.into()).map_err(|_| ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
