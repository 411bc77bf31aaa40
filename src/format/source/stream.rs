//! The bytes of any `Read` that the library's caller gives.

use std::io::{self, ErrorKind, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use bytes::{Bytes, BytesMut};

use super::Supply;
use super::pipe::ROOM;
use crate::error::Result;

pub(super) struct Stream<R> {
    reader: R,
    room: BytesMut,
}

impl<R> Stream<R> {
    pub(super) fn new(reader: R) -> Self {
        Self { reader, room: BytesMut::new() }
    }
}

impl<R: Read + Send> Supply for Stream<R> {
    fn next_piece(&mut self) -> Result<Bytes> {
        if self.room.is_empty() {
            self.room = BytesMut::zeroed(ROOM);
        }
        loop {
            // Nobody waits for the thread that reads, so a panic there would pass for the end.
            let read = catch_unwind(AssertUnwindSafe(|| {
                self.reader.read(&mut self.room).map(|count| self.room.split_to(count).freeze())
            }));
            match read.unwrap_or_else(|_| Err(io::Error::other("the reader panicked"))) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                piece => return Ok(piece?),
            }
        }
    }
}
