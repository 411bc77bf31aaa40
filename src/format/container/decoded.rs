//! The text of an input as the stored bytes of another, decoded on a thread of its own.

use std::ops::ControlFlow;
use std::time::Duration;

use bytes::Bytes;
use crossbeam_channel::{Select, Sender};

use crate::error::Result;
use crate::format::source::Supply;
use crate::format::{Reader, Source};
use crate::threads::Producer;

const PIECES_AHEAD: usize = 8;

struct Decoded(Producer<Result<Bytes>>);

/// It ends at the reader's first fault.
pub(super) fn source_of(reader: Reader) -> Result<Source> {
    let may_block = reader.may_block();
    let producer = Producer::start(PIECES_AHEAD, may_block, |pieces| {
        if let Err(fault) = decode(reader, &pieces) {
            let _ = pieces.send(Err(fault));
        }
    })?;
    Ok(Source::from_supply(Decoded(producer), None, may_block))
}

fn decode(reader: Reader, pieces: &Sender<Result<Bytes>>) -> Result<()> {
    let send = |text: Bytes| match text.is_empty() || pieces.send(Ok(text)).is_ok() {
        true => ControlFlow::Continue(()),
        false => ControlFlow::Break(()),
    };
    for part in reader {
        if part?.open()?.expand_owned(send)?.is_break() {
            break;
        }
    }
    Ok(())
}

impl Supply for Decoded {
    fn next_piece(&mut self) -> Result<Bytes> {
        self.0.items().recv().unwrap_or(Ok(Bytes::new()))
    }

    fn arrives_within(&self, patience: Duration) -> bool {
        let mut select = Select::new();
        select.recv(self.0.items());
        select.ready_timeout(patience).is_ok()
    }
}
