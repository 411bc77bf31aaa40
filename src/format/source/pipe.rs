//! An input that is read in order, as its bytes come: a pipe, a device, or a small file.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::time::Duration;

use bytes::{Bytes, BytesMut};

use super::Supply;
use crate::error::Result;
use crate::system;

/// The room that is made when there is none left.
const ROOM: usize = 256 << 10;

pub(super) struct Pipe {
    file: File,
    room: BytesMut,
}

impl Pipe {
    /// The first read asks for `first_room` bytes, if that is not 0.
    pub(super) fn new(file: File, first_room: usize) -> Self {
        Self { file, room: BytesMut::zeroed(first_room) }
    }
}

/// Reads once into `room`, and splits off what came.
pub(super) fn read_piece(reader: &mut impl Read, room: &mut BytesMut) -> io::Result<Bytes> {
    if room.is_empty() {
        *room = BytesMut::zeroed(ROOM);
    }
    loop {
        match reader.read(room) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            count => return Ok(room.split_to(count?).freeze()),
        }
    }
}

impl Supply for Pipe {
    fn next_piece(&mut self) -> Result<Bytes> {
        loop {
            match read_piece(&mut self.file, &mut self.room) {
                // The other end of an inherited pipe may have made it non-blocking.
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    self.arrives_within(Duration::MAX);
                }
                piece => return Ok(piece?),
            }
        }
    }

    fn arrives_within(&self, patience: Duration) -> bool {
        system::is_readable(&self.file, patience)
    }
}
