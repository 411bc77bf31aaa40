//! Turns a feed of UTF-16 text into one of UTF-8.

use encoding_rs::{Decoder, Encoding};

use super::feed::{Feed, Job};
use crate::error::{Error, Result};
use crate::format::Part;
use crate::grammar::Block;

/// The mark is dropped, and a broken code unit becomes U+FFFD.
pub(super) fn transcode(feed: Feed, encoding: &'static Encoding) -> Result<Feed> {
    Feed::on_thread(feed.may_block(), move |jobs| {
        let mut decoder = encoding.new_decoder_with_bom_removal();
        let send = |block| jobs.send(Job::decoded(block)).is_ok();
        for job in feed {
            let mut is_wanted = true;
            let result = job.0.and_then(Part::decode).and_then(|block| {
                block.expand(|utf16| {
                    is_wanted = send(Ok(convert(&mut decoder, utf16, false)));
                    if is_wanted { Ok(()) } else { Err(Error::refused("stopped")) }
                })
            });
            // After a gap, there is no telling which byte starts a code unit.
            if let Err(error) = result {
                let _ = is_wanted && send(Err(error));
                return;
            }
        }
        send(Ok(convert(&mut decoder, &[], true)));
    })
}

fn convert(decoder: &mut Decoder, utf16: &[u8], is_last: bool) -> Block {
    let mut utf8 = vec![0; decoder.max_utf8_buffer_length(utf16.len()).unwrap_or(0)];
    let (_, _, written, _) = decoder.decode_to_utf8(utf16, &mut utf8, is_last);
    utf8.truncate(written);
    Block::Text(utf8.into())
}
