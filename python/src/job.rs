//! Work on an input that runs on threads of its own, while Python waits for it.
//!
//! Those threads never enter the interpreter. They ask the waiting thread to read a file object for
//! them, so its exceptions and Ctrl-C arrive where Python expects them.

use std::io::{self, Cursor, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{mem, process, thread};

use crossbeam_channel::{Receiver, Sender, bounded};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};
use slpgrep::{Error, Input, MatchedLine};

use crate::errors::to_exception;

/// How often a waiting thread looks for signals.
const HEARTBEAT: Duration = Duration::from_millis(50);
const ITEMS_AHEAD: usize = 64;
/// The most bytes in an item, so that an open file holds little memory.
const PIECE: usize = 128 << 10;

#[derive(FromPyObject)]
pub(crate) enum Source {
    Path(PathBuf),
    /// Called for the next bytes. It returns empty ones at the end, and `None` if it has none yet.
    Read(Py<PyAny>),
}

impl Source {
    fn path(&self) -> Option<&Path> {
        if let Self::Path(path) = self { Some(path) } else { None }
    }
}

pub(crate) enum Item {
    Count(u64),
    Line(MatchedLine),
    Bytes(Vec<u8>),
}

enum Message {
    Item(Item),
    /// Asks for the next bytes of a file object. It must not carry the channel for the reply: a
    /// message that nobody takes stays in the queue, so that channel would never close.
    Read,
    End(Result<(), Error>),
}

/// The working side of a job.
#[derive(Clone)]
pub(crate) struct Outlet {
    messages: Sender<Message>,
    replies: Receiver<Vec<u8>>,
}

impl Outlet {
    /// Fails once nobody listens.
    pub(crate) fn send(&self, item: Item) -> io::Result<()> {
        self.messages.send(Message::Item(item)).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    pub(crate) fn file_object(&self) -> impl Read + use<> {
        FileObject { outlet: self.clone(), piece: Cursor::default() }
    }
}

impl Write for &Outlet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(PIECE)];
        self.send(Item::Bytes(piece.into())).map(|()| piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct FileObject {
    outlet: Outlet,
    piece: Cursor<Vec<u8>>,
}

impl Read for FileObject {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.piece.position() == self.piece.get_ref().len() as u64 {
            let Outlet { messages, replies } = &self.outlet;
            let piece = messages.send(Message::Read).ok().and_then(|()| replies.recv().ok());
            self.piece = Cursor::new(piece.ok_or_else(|| io::Error::other("nobody listens"))?);
        }
        self.piece.read(buffer)
    }
}

/// The waiting side of a job. To drop it wakes every thread that waits on the outlet.
struct Inlet {
    messages: Receiver<Message>,
    replies: Sender<Vec<u8>>,
}

/// An iterator over lists of items. A list is empty when the source has no bytes yet. To drop the
/// job ends the work.
#[pyclass]
pub(crate) struct Job {
    /// `None` after the end.
    inlet: Option<Inlet>,
    /// What came after the items that were handed out last.
    held: Option<Message>,
    /// Whether bytes were asked for and are not yet given.
    is_asked: bool,
    source: Source,
    is_dropped: Arc<AtomicBool>,
    process: u32,
}

impl Job {
    pub(crate) fn on_input(
        source: Source,
        threads: usize,
        work: impl FnOnce(Input, &Outlet) -> Result<(), Error> + Send + 'static,
    ) -> PyResult<Self> {
        let path = source.path().map(Path::to_owned);
        Self::start(source, move |outlet, is_dropped| {
            let input =
                path.map_or_else(|| Input::from_reader(outlet.file_object()), Input::open)?;
            work(input.threads(threads).cancel_on(is_dropped), outlet)
        })
    }

    pub(crate) fn start(
        source: Source,
        work: impl FnOnce(&Outlet, Arc<AtomicBool>) -> Result<(), Error> + Send + 'static,
    ) -> PyResult<Self> {
        let (messages, replies) = (bounded(ITEMS_AHEAD), bounded(1));
        let outlet = Outlet { messages: messages.0, replies: replies.1 };
        let inlet = Inlet { messages: messages.1, replies: replies.0 };
        let is_dropped = Arc::<AtomicBool>::default();
        let flag = is_dropped.clone();
        thread::Builder::new().spawn(move || {
            // The thread that reads has a sender too, so a panic would not close the channel.
            let result = catch_unwind(AssertUnwindSafe(|| work(&outlet, flag)));
            let result =
                result.unwrap_or_else(|_| Err(io::Error::other("slpgrep panicked").into()));
            let _ = outlet.messages.send(Message::End(result));
        })?;
        Ok(Self {
            inlet: Some(inlet),
            held: None,
            is_asked: false,
            source,
            is_dropped,
            process: process::id(),
        })
    }

    /// `None` after the end, and while the source has no bytes and nothing else is ready.
    fn wait(&mut self, py: Python) -> PyResult<Option<Message>> {
        if self.process != process::id() {
            return Err(PyRuntimeError::new_err(
                "this search or file was opened before a fork, and cannot be used after it",
            ));
        }
        let Some(Inlet { messages, replies }) = &self.inlet else { return Ok(None) };
        while self.held.is_none() {
            py.check_signals()?;
            // A read may wait for long, so what is ready goes first.
            if let Source::Read(read) = &self.source
                && self.is_asked
                && messages.is_empty()
            {
                let piece = read.bind(py).call0()?;
                if piece.is_none() {
                    break;
                }
                let _ = replies.send(piece.cast::<PyBytes>()?.as_bytes().into());
                self.is_asked = false;
            }
            self.held = py.detach(|| messages.recv_timeout(HEARTBEAT)).ok();
        }
        Ok(self.held.take())
    }

    /// The items that are ready, after `first`.
    fn gather(&mut self, first: Item) -> Vec<Item> {
        let mut items = vec![first];
        let ready = self.inlet.iter().flat_map(|inlet| inlet.messages.try_iter());
        for message in ready.take(ITEMS_AHEAD) {
            match message {
                Message::Item(item) => items.push(item),
                other => {
                    self.held = Some(other);
                    break;
                }
            }
        }
        items
    }
}

#[pymethods]
impl Job {
    fn __iter__(this: PyRef<Self>) -> PyRef<Self> {
        this
    }

    fn __next__(&mut self, py: Python) -> PyResult<Option<Vec<Py<PyAny>>>> {
        while let Some(message) = self.wait(py)? {
            match message {
                Message::Item(item) => {
                    return self
                        .gather(item)
                        .into_iter()
                        .map(|item| to_python(py, item))
                        .collect::<PyResult<_>>()
                        .map(Some);
                }
                Message::Read => self.is_asked = true,
                Message::End(result) => {
                    self.inlet = None;
                    result.map_err(|error| to_exception(py, &error, self.source.path()))?;
                }
            }
        }
        Ok(self.inlet.is_some().then(Vec::new))
    }

    fn __traverse__(&self, visit: PyVisit) -> Result<(), PyTraverseError> {
        if let Source::Read(read) = &self.source { visit.call(read) } else { Ok(()) }
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.is_dropped.store(true, Ordering::Relaxed);
        // A thread that the fork left behind may have held a channel's lock.
        if self.process != process::id() {
            mem::forget(self.inlet.take());
        }
    }
}

fn to_python(py: Python, item: Item) -> PyResult<Py<PyAny>> {
    match item {
        Item::Count(count) => count.into_py_any(py),
        Item::Bytes(bytes) => PyBytes::new(py, &bytes).into_py_any(py),
        Item::Line(line) => {
            let spans = Vec::from_iter(line.spans().iter().map(|span| (span.start, span.end)));
            (line.number(), line.offset(), PyBytes::new(py, line.bytes()), spans).into_py_any(py)
        }
    }
}
