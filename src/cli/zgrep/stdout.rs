//! Standard output, without the standard library's line buffering.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::process;

use super::{Status, ZGREP};
use crate::error::Error;
use crate::system::{self, duplicate};

/// Small outputs, such as the counts of many files, are gathered up to this size.
const GATHER: usize = 8 << 10;

/// A write that fails ends the process: nothing that the search finds could be told.
pub(super) struct Stdout {
    file: File,
    pending: Vec<u8>,
}

impl Stdout {
    pub(super) fn new() -> Self {
        Self {
            file: duplicate(io::stdout()).unwrap_or_else(|error| give_up(error)),
            pending: Vec::new(),
        }
    }

    pub(super) fn write(&mut self, bytes: &[u8]) {
        if self.pending.len() + bytes.len() > GATHER {
            self.flush();
        }
        if bytes.len() > GATHER {
            self.file.write_all(bytes).unwrap_or_else(|error| give_up(error));
        } else {
            self.pending.extend_from_slice(bytes);
        }
    }

    pub(super) fn flush(&mut self) {
        self.file.write_all(&self.pending).unwrap_or_else(|error| give_up(error));
        self.pending.clear();
    }

    pub(super) fn close(mut self) {
        self.flush();
        let closed = system::close(self.file).and_then(|()| system::close_stdout());
        closed.unwrap_or_else(|error| give_up(error));
    }

    /// The regular file that the output goes to, if it goes to one.
    pub(super) fn regular_file(&self) -> Option<Metadata> {
        self.file.metadata().ok().filter(Metadata::is_file)
    }

    pub(super) fn is_discarded(&self) -> bool {
        let (output, null) = (self.file.metadata(), fs::metadata("/dev/null"));
        output.is_ok_and(|output| null.is_ok_and(|null| is_same_file(&output, &null)))
    }
}

pub(super) fn is_same_file(left: &Metadata, right: &Metadata) -> bool {
    (left.dev(), left.ino()) == (right.dev(), right.ino())
}

fn give_up(error: io::Error) -> ! {
    ZGREP.say(format_args!("write error: {}", Error::from(error)));
    process::exit(Status::Trouble as i32)
}
