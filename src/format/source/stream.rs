//! The bytes of any `Read` that the library's caller gives.

use std::io::{self, Read};
use std::time::Duration;

use bytes::{Bytes, BytesMut};
use crossbeam_channel::Select;

use super::Supply;
use super::pipe::read_piece;
use crate::error::Result;
use crate::threads::Producer;

/// A `Read` cannot say whether it would wait, so a thread does the waiting.
pub(super) struct Stream(Producer<io::Result<Bytes>>);

impl Stream {
    pub(super) fn start(mut reader: impl Read + Send + 'static) -> io::Result<Self> {
        let pieces = Producer::start(2, true, move |pieces| {
            let mut room = BytesMut::new();
            let last = loop {
                match read_piece(&mut reader, &mut room) {
                    Ok(piece) if piece.is_empty() => break Ok(piece),
                    Err(error) => break Err(error),
                    piece => {
                        let Ok(()) = pieces.send(piece) else { return };
                    }
                }
            };
            // Whoever has seen the end may rely on the reader being closed.
            drop(reader);
            let _ = pieces.send(last);
        });
        pieces.map(Self)
    }
}

impl Supply for Stream {
    fn next_piece(&mut self) -> Result<Bytes> {
        Ok(self.0.items().recv().map_err(|_| io::Error::other("the reader panicked"))??)
    }

    fn arrives_within(&self, patience: Duration) -> bool {
        let mut select = Select::new();
        select.recv(self.0.items());
        select.ready_timeout(patience).is_ok()
    }
}
