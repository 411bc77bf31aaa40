//! Turns a feed of UTF-16 text into one of UTF-8.

use std::ops::ControlFlow;

use encoding_rs::Decoder;

use super::feed::{Feed, Job};
use crate::bom;
use crate::error::Result;
use crate::format::Part;
use crate::grammar::Block;

pub(super) fn transcode(feed: Feed, mut decoder: Decoder) -> Result<Feed> {
    Feed::on_thread(feed.may_block(), move |jobs| {
        let send = |block| match jobs.send(Job::decoded(block)) {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        };
        for job in feed {
            let result = job.0.and_then(Part::decode).and_then(|block| {
                block.expand(|utf16| send(Ok(convert(&mut decoder, utf16, false))))
            });
            match result {
                Ok(ControlFlow::Continue(())) => {}
                Ok(ControlFlow::Break(())) => return,
                // After a gap, there is no telling which byte starts a code unit.
                Err(error) => {
                    let _ = send(Err(error));
                    return;
                }
            }
        }
        let _ = send(Ok(convert(&mut decoder, &[], true)));
    })
}

fn convert(decoder: &mut Decoder, utf16: &[u8], is_last: bool) -> Block {
    Block::Text(bom::decode_piece(decoder, utf16, is_last).into())
}
