//! Compresses text that Python pushes, and hands back the archive's bytes as they are ready.

use std::io::{self, Write};
use std::{mem, process, thread};

use crossbeam_channel::{Receiver, RecvTimeoutError, SendTimeoutError, Sender, bounded, unbounded};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use slpgrep::{Error, Level};

use crate::errors::to_exception;
use crate::job::{HEARTBEAT, forked};

enum Output {
    Bytes(Vec<u8>),
    End(Result<(), Error>),
}

struct Outlet(Sender<Output>);

impl Write for Outlet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(Output::Bytes(bytes.into())).map_err(|_| io::ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The library's writer runs on a thread of its own, so that no call here is deaf to Ctrl-C.
#[pyclass]
pub(crate) struct Writer {
    /// To drop it ends the text.
    text: Option<Sender<Vec<u8>>>,
    archive: Option<Receiver<Output>>,
    process: u32,
}

#[pymethods]
impl Writer {
    #[new]
    fn new(level: &str, threads: usize) -> PyResult<Self> {
        let level = match level {
            "fast" => Level::Fast,
            "default" => Level::Default,
            "best" => Level::Best,
            _ => return Err(PyValueError::new_err("level must be 'fast', 'default' or 'best'")),
        };
        let ((text, pieces), (outputs, archive)) = (bounded::<Vec<u8>>(2), unbounded());
        thread::Builder::new().spawn(move || {
            let mut writer = slpgrep::Writer::new(Outlet(outputs.clone()), level).threads(threads);
            let written = pieces.into_iter().try_for_each(|piece| writer.write_all(&piece));
            let _ = outputs.send(Output::End(
                written.map_err(Error::from).and_then(|()| writer.finish().map(drop)),
            ));
        })?;
        Ok(Self { text: Some(text), archive: Some(archive), process: process::id() })
    }

    /// Takes all of `text`, or after an exception none of it.
    fn write(&self, py: Python, text: &[u8]) -> PyResult<()> {
        let (sender, mut text) = (self.in_this_process(&self.text)?, text.to_vec());
        loop {
            py.check_signals()?;
            text = match py.detach(|| sender.send_timeout(text, HEARTBEAT)) {
                Err(SendTimeoutError::Timeout(text)) => text,
                // If the thread has failed, `take` tells why.
                _ => return Ok(()),
            };
        }
    }

    /// The bytes that are ready. If `is_last`, it ends the text and waits for all the rest.
    fn take(&mut self, py: Python, is_last: bool) -> PyResult<Vec<u8>> {
        let (archive, mut bytes) = (self.in_this_process(&self.archive)?.clone(), Vec::new());
        self.text.take_if(|_| is_last);
        while is_last || !archive.is_empty() {
            match py.detach(|| archive.recv_timeout(HEARTBEAT)) {
                Ok(Output::Bytes(more)) => bytes.extend(more),
                Ok(Output::End(result)) => {
                    self.archive = None;
                    result.map_err(|error| to_exception(py, &error, None))?;
                    break;
                }
                Err(RecvTimeoutError::Timeout) => py.check_signals()?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("slpgrep panicked"));
                }
            }
        }
        Ok(bytes)
    }
}

impl Writer {
    fn in_this_process<'a, T>(&self, channel: &'a Option<T>) -> PyResult<&'a T> {
        match channel {
            _ if self.process != process::id() => Err(forked()),
            Some(channel) => Ok(channel),
            None => Err(PyValueError::new_err("the archive is closed")),
        }
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        // A thread that the fork left behind may have held a channel's lock.
        if self.process != process::id() {
            mem::forget((self.text.take(), self.archive.take()));
        }
    }
}
