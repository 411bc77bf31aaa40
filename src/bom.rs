//! Byte-order marks: their bytes, and the encodings that they announce.

use std::borrow::Cow;

use encoding_rs::{Decoder, Encoding, UTF_8};

pub(crate) const UTF8: &[u8] = b"\xef\xbb\xbf";
const UTF16_LE: &[u8] = b"\xff\xfe";
const UTF16_BE: &[u8] = b"\xfe\xff";
/// Known only so that it is not taken for `UTF16_LE`, with which it begins.
const UTF32_LE: &[u8] = b"\xff\xfe\0\0";

/// The most bytes that `utf16_encoding` needs to see.
pub(crate) const MAX_LEN: usize = UTF32_LE.len();

/// Whether a mark of UTF-16 begins with `byte`.
pub(crate) fn may_start_utf16(byte: u8) -> bool {
    byte == UTF16_LE[0] || byte == UTF16_BE[0]
}

/// Whether `text` begins with a mark of UTF-16, or with that of UTF-32LE.
pub(crate) fn has_wide_mark(text: &[u8]) -> bool {
    text.starts_with(UTF16_LE) || text.starts_with(UTF16_BE)
}

/// The kind of UTF-16 that a text beginning with `start` is marked as, if any.
pub(crate) fn utf16_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let (encoding, _) = Encoding::for_bom(start)?;
    (encoding != UTF_8 && !start.starts_with(UTF32_LE)).then_some(encoding)
}

/// Whether the bytes after `start` could change the answer of `utf16_encoding`.
pub(crate) fn needs_more_bytes(start: &[u8]) -> bool {
    [UTF32_LE, UTF16_BE].iter().any(|mark| mark.len() > start.len() && mark.starts_with(start))
}

/// For files that people write, such as pattern lists and grammars, which editors may mark.
///
/// Drops a byte-order mark, and turns marked UTF-16 into UTF-8. Other bytes stay as they are.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, [u8]> {
    match Encoding::for_bom(bytes) {
        None => bytes.into(),
        Some((encoding, mark_len)) if encoding == UTF_8 => bytes[mark_len..].into(),
        Some((encoding, _)) => {
            encoding.decode_with_bom_removal(bytes).0.into_owned().into_bytes().into()
        }
    }
}

/// The next piece of a text in UTF-8. A broken code unit becomes U+FFFD.
pub(crate) fn decode_piece(decoder: &mut Decoder, piece: &[u8], is_last: bool) -> Vec<u8> {
    let mut utf8 = vec![0; decoder.max_utf8_buffer_length(piece.len()).unwrap_or(0)];
    let (_, _, written, _) = decoder.decode_to_utf8(piece, &mut utf8, is_last);
    utf8.truncate(written);
    utf8
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn marks_are_honoured_and_other_bytes_survive() {
        assert_eq!(*decode(b"\xff\xfea\0\xe9\0"), *"aé".as_bytes());
        assert_eq!(*decode(b"\xfe\xff\0a\0\xe9"), *"aé".as_bytes());
        assert_eq!(*decode(b"\xef\xbb\xbfa\xe9"), *b"a\xe9");
        assert_eq!(*decode(b"a\xe9"), *b"a\xe9");
    }
}
