//! Which bytes grep is willing to print in a UTF-8 locale.

use crate::pattern::{Pattern, PatternOptions, Syntax};

/// The lines that `is_well_encoded`, as a pattern for text that is not to be expanded.
pub(super) fn well_encoded_lines(terminator: u8) -> Pattern {
    const CHARACTERS: &[u8] = b"([^\x80-\xff]\
        |([\xc2-\xdf]|\xe0[\xa0-\xbf]|\xed[\x80-\x9f])[\x80-\xbf]\
        |([\xe1-\xec\xee\xef]|\xf0[\x90-\xbf])[\x80-\xbf]{2}\
        |([\xf1-\xf7]|\xf8[\x88-\xbf])[\x80-\xbf]{3}\
        |([\xf9-\xfb]|\xfc[\x84-\xbf])[\x80-\xbf]{4}\
        |\xfd[\x80-\xbf]{5})*";
    let (syntax, null_data) = (Syntax::Extended, terminator == 0);
    let options = PatternOptions { syntax, whole_line: true, null_data, ..Default::default() };
    Pattern::new(&[CHARACTERS], &options).expect("the pattern is valid")
}

/// Whether `text` is UTF-8 to glibc, which still has the original range of 31 bits.
pub(crate) fn is_well_encoded(mut text: &[u8]) -> bool {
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
    use super::*;

    #[test]
    fn the_pattern_agrees_with_the_function() {
        let (pattern, mut rng) = (well_encoded_lines(b'\n'), fastrand::Rng::with_seed(1));
        let mut matcher = pattern.matcher();
        for _ in 0..20_000 {
            let mut line = vec![rng.u8(0x70..)];
            line.extend((0..rng.usize(..6)).map(|_| rng.u8(0x7e..0xc2)));
            assert_eq!(matcher.is_match(&line).unwrap(), is_well_encoded(&line), "{line:x?}");
        }
    }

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
