//! Which bytes grep is willing to print in a UTF-8 locale.

/// Whether `text` is UTF-8 to glibc, which still has the original range of 31 bits.
pub(super) fn is_well_encoded(mut text: &[u8]) -> bool {
    while let Err(error) = str::from_utf8(text) {
        let rest = &text[error.valid_up_to()..];
        let Some(len) = past_unicode_len(rest) else { return false };
        text = &rest[len..];
    }
    true
}

/// The length of the sequence at the start of `bytes`, if it is the shortest for a code too large
/// for three bytes.
fn past_unicode_len(bytes: &[u8]) -> Option<usize> {
    let len = match bytes {
        [0xf4..=0xf7, ..] => 4,
        [0xf8, 0x88..=0xbf, ..] | [0xf9..=0xfb, ..] => 5,
        [0xfc, 0x84..=0xbf, ..] | [0xfd, ..] => 6,
        _ => return None,
    };
    bytes.get(1..len)?.iter().all(|byte| (0x80..=0xbf).contains(byte)).then_some(len)
}

#[cfg(test)]
mod tests {
    use super::is_well_encoded;

    #[test]
    fn long_codes_pass_but_surrogates_and_overlong_forms_do_not() {
        let good: [&[u8]; 3] =
            ["é€😀".as_bytes(), b"\xf4\x90\x80\x80a", b"\xf8\x88\x80\x80\x80\xc3\xa9"];
        let bad: [&[u8]; 5] =
            [b"\xe9", b"\xed\xa0\x80", b"\xc0\x80", b"\xf8\x87\xbf\xbf\xbf", b"\xf7\xbf\xbf"];
        assert!(good.into_iter().all(is_well_encoded));
        assert!(!bad.into_iter().any(is_well_encoded));
    }
}
