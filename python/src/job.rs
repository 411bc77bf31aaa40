//! Work on an input that runs on threads of its own, while Python waits for it.
//!
//! Those threads never enter the interpreter. They ask the waiting thread to read a file object for
//! them, so its exceptions and Ctrl-C arrive where Python expects them.

use std::io::{self, Cursor, Read};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{iter, mem, process, thread};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};
use slpgrep::{Error, Input, MatchedLine};

use crate::errors::to_exception;

/// How often a waiting thread looks for signals.
pub(crate) const HEARTBEAT: Duration = Duration::from_millis(50);
const ITEMS_AHEAD: usize = 64;

#[derive(FromPyObject)]
pub(crate) enum Source {
    Path(PathBuf),
    /// Called for the next bytes. It returns none at the end.
    Read(Py<PyAny>),
}

pub(crate) enum Item {
    Count(u64),
    Line(MatchedLine),
    Text(Vec<u8>),
}

enum Message {
    Item(Item),
    /// Asks for the next bytes of a file object.
    Read(Sender<Vec<u8>>),
    End(Result<(), Error>),
}

pub(crate) struct Outlet(Sender<Message>);

impl Outlet {
    /// Fails once nobody listens.
    pub(crate) fn send(&self, item: Item) -> io::Result<()> {
        self.0.send(Message::Item(item)).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

struct FileObject {
    requests: Sender<Message>,
    piece: Cursor<Vec<u8>>,
}

impl Read for FileObject {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.piece.position() == self.piece.get_ref().len() as u64 {
            let (reply, piece) = bounded(1);
            let piece =
                self.requests.send(Message::Read(reply)).ok().and_then(|()| piece.recv().ok());
            self.piece =
                Cursor::new(piece.ok_or_else(|| io::Error::other("an earlier read failed"))?);
        }
        self.piece.read(buffer)
    }
}

/// An iterator over lists of items. To drop it ends the work.
#[pyclass]
pub(crate) struct Job {
    /// `None` after the end.
    messages: Option<Receiver<Message>>,
    /// What came after the items that were handed out last.
    held: Option<Message>,
    source: Source,
    is_dropped: Arc<AtomicBool>,
    process: u32,
}

impl Job {
    pub(crate) fn start(
        source: Source,
        threads: usize,
        work: impl FnOnce(Input, &Outlet) -> Result<(), Error> + Send + 'static,
    ) -> PyResult<Self> {
        let ((sender, messages), is_dropped) = (bounded(ITEMS_AHEAD), Arc::<AtomicBool>::default());
        let path = if let Source::Path(path) = &source { Some(path.clone()) } else { None };
        let flag = is_dropped.clone();
        thread::Builder::new().spawn(move || {
            let input = match path {
                Some(path) => Input::open(path),
                None => Input::from_reader(FileObject {
                    requests: sender.clone(),
                    piece: Cursor::default(),
                }),
            };
            let outlet = Outlet(sender);
            let result =
                input.and_then(|input| work(input.threads(threads).cancel_on(flag), &outlet));
            let _ = outlet.0.send(Message::End(result));
        })?;
        Ok(Self {
            messages: Some(messages),
            held: None,
            source,
            is_dropped,
            process: process::id(),
        })
    }

    fn wait(&mut self, py: Python) -> PyResult<Option<Message>> {
        if self.process != process::id() {
            return Err(forked());
        }
        let Some(messages) = &self.messages else { return Ok(None) };
        while self.held.is_none() {
            py.check_signals()?;
            self.held = match py.detach(|| messages.recv_timeout(HEARTBEAT)) {
                Ok(message) => Some(message),
                Err(RecvTimeoutError::Timeout) => None,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("slpgrep panicked"));
                }
            };
        }
        Ok(self.held.take())
    }

    /// The items that are ready, after `first`.
    fn gather(&mut self, first: Item) -> Vec<Item> {
        let mut items = vec![first];
        let ready =
            self.messages.iter().flat_map(|messages| iter::from_fn(|| messages.try_recv().ok()));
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
            match (message, &self.source) {
                (Message::Item(item), _) => {
                    return self
                        .gather(item)
                        .into_iter()
                        .map(|item| to_python(py, item))
                        .collect::<PyResult<_>>()
                        .map(Some);
                }
                (Message::Read(reply), Source::Read(read)) => {
                    let _ = reply.send(read.bind(py).call0()?.cast::<PyBytes>()?.as_bytes().into());
                }
                (Message::Read(_), Source::Path(_)) => {}
                (Message::End(result), source) => {
                    let path =
                        if let Source::Path(path) = source { Some(path.as_path()) } else { None };
                    self.messages = None;
                    result.map_err(|error| to_exception(py, &error, path))?;
                }
            }
        }
        Ok(None)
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
            mem::forget((self.messages.take(), self.held.take()));
        }
    }
}

pub(crate) fn forked() -> PyErr {
    PyRuntimeError::new_err(
        "this search or file was opened before a fork, and cannot be used after it",
    )
}

fn to_python(py: Python, item: Item) -> PyResult<Py<PyAny>> {
    match item {
        Item::Count(count) => count.into_py_any(py),
        Item::Text(text) => PyBytes::new(py, &text).into_py_any(py),
        Item::Line(line) => {
            let spans = Vec::from_iter(line.spans().iter().map(|span| (span.start, span.end)));
            (line.number(), line.offset(), PyBytes::new(py, line.bytes()), spans).into_py_any(py)
        }
    }
}
