//! Files that people write: pattern lists, grammars, DTDs. Editors may mark or widen them.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};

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
