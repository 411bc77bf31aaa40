//! A member in UTF-16 as UTF-8, for a text whose other members may be in any encoding.

use std::time::Duration;

use bytes::Bytes;
use encoding_rs::Decoder;

use crate::bom;
use crate::error::Result;
use crate::format::Source;
use crate::format::source::Supply;

struct Transcoding {
    source: Source,
    /// Taken at the end.
    decoder: Option<Decoder>,
}

/// `source` itself, unless the bytes at hand begin with a mark of UTF-16.
pub(super) fn as_utf8(source: Source) -> Source {
    let Some(encoding) = bom::utf16_encoding(source.at_hand()) else { return source };
    let (may_block, decoder) = (source.may_block(), Some(encoding.new_decoder_with_bom_removal()));
    Source::from_supply(Transcoding { source, decoder }, None, may_block)
}

impl Supply for Transcoding {
    fn next_piece(&mut self) -> Result<Bytes> {
        let mut utf8 = Bytes::new();
        while utf8.is_empty()
            && let Some(decoder) = &mut self.decoder
        {
            let utf16 = self.source.take_some(usize::MAX)?;
            utf8 = bom::decode_piece(decoder, &utf16, utf16.is_empty()).into();
            self.decoder.take_if(|_| utf16.is_empty());
        }
        Ok(utf8)
    }

    fn arrives_within(&self, patience: Duration) -> bool {
        !self.source.at_hand().is_empty() || self.source.arrives_within(patience)
    }
}
