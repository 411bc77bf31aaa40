//! An input that is read in order, as its bytes come: a pipe, a device, or a small file.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::time::Duration;

use bytes::{Bytes, BytesMut};

use super::Supply;
use crate::error::Result;
use crate::system;

/// The room that is made when there is none left.
pub(super) const ROOM: usize = 256 << 10;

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

impl Supply for Pipe {
    fn next_piece(&mut self) -> Result<Bytes> {
        if self.room.is_empty() {
            self.room = BytesMut::zeroed(ROOM);
        }
        loop {
            match self.file.read(&mut self.room) {
                Ok(count) => return Ok(self.room.split_to(count).freeze()),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                // The other end of an inherited pipe may have made it non-blocking.
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    self.arrives_within(Duration::MAX);
                }
                Err(error) => return Err(error.into()),
            }
        }
    }

    fn arrives_within(&self, patience: Duration) -> bool {
        system::is_readable(&self.file, patience)
    }
}
