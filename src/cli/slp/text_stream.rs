//! An input's text as an `io::Read`, decoded on a thread of its own.

use std::io::{self, Read};
use std::ops::ControlFlow;
use std::thread::{self, JoinHandle};

use bytes::{Buf, Bytes};
use crossbeam_channel::{Receiver, Sender};

use super::convert::{Converted, Job};
use crate::error::Result;
use crate::format::Reader;

const PIECES_AHEAD: usize = 8;

pub(super) struct TextStream {
    pieces: Receiver<Result<Bytes>>,
    piece: Bytes,
    decoder: JoinHandle<Converted>,
}

impl TextStream {
    pub(super) fn new(mut reader: Reader, mut job: Job) -> Result<Self> {
        let (sender, pieces) = crossbeam_channel::bounded(PIECES_AHEAD);
        // Not a scoped thread: after a failure, nobody should wait for it to hear from a pipe.
        let decoder = thread::Builder::new().spawn(move || {
            if let Err(fault) = decode(&mut reader, &mut job, &sender) {
                let _ = sender.send(Err(fault));
            }
            Converted { digest: job.digest, is_damaged: false }
        })?;
        Ok(Self { pieces, piece: Bytes::new(), decoder })
    }

    /// To be called once the text has been read to its end.
    pub(super) fn finish(self) -> Converted {
        self.decoder.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

fn decode(reader: &mut Reader, job: &mut Job, sender: &Sender<Result<Bytes>>) -> Result<()> {
    while let Some(part) = reader.next() {
        let position = reader.stored_position();
        let send = |text: Bytes| {
            job.digest.update(&text);
            job.progress.reach(position);
            match sender.send(Ok(text)) {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            }
        };
        if part?.open()?.expand_owned(send)?.is_break() {
            break;
        }
    }
    Ok(())
}

impl Read for TextStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.piece.is_empty() {
            let Ok(piece) = self.pieces.recv() else { return Ok(0) };
            self.piece = piece?;
        }
        let count = buffer.len().min(self.piece.len());
        self.piece.copy_to_slice(&mut buffer[..count]);
        Ok(count)
    }
}
