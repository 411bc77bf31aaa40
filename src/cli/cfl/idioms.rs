//! What people write as in Perl, though in an extended expression it means something else.

/// The first such thing in `regex`, and what it means there.
pub(super) fn find_perl_idiom(regex: &[u8]) -> Option<String> {
    let (mut rest, mut is_in_brackets) = (regex, false);
    loop {
        rest = match (rest, is_in_brackets) {
            ([], _) => return None,
            ([b'\\', letter, ..], true) if letter.is_ascii_alphabetic() => {
                let letter = char::from(*letter);
                return Some(format!("in brackets, `\\{letter}` is a backslash or `{letter}`"));
            }
            ([b'\\', letter, ..], false)
                if letter.is_ascii_alphabetic() && !b"bBsSwW".contains(letter) =>
            {
                return Some(format!("`\\{0}` is a plain `{0}`", char::from(*letter)));
            }
            ([b'(', b'?', ..], false) => return Some("`(?` begins a plain group".to_owned()),
            ([b'\\', _, after @ ..], false) | ([b'\\', b'\\', after @ ..], true) => after,
            (
                [b'[', b'^', b']', after @ ..] | [b'[', b']', after @ ..] | [b'[', after @ ..],
                false,
            ) => {
                is_in_brackets = true;
                after
            }
            // The `]` of a class such as `[:alpha:]` does not end the brackets.
            ([b'[', b':', after @ ..], true) => &after[memchr::memchr(b']', after)? + 1..],
            ([byte, after @ ..], _) => {
                is_in_brackets &= *byte != b']';
                after
            }
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_read_otherwise_is_found() {
        for regex in [r"a\d+", r"[\w.-]", r"[^]\s]", r"[[:alpha:]\w]", "(?:a)", r"[a]\n"] {
            assert!(find_perl_idiom(regex.as_bytes()).is_some(), "{regex}");
        }
        for regex in [r"\w\.\\d", r"[\]\s", r"\(?", "[(?]", r"[\\a]", r"[[:alpha:]a:]\w", "\\"] {
            assert_eq!(find_perl_idiom(regex.as_bytes()), None, "{regex}");
        }
    }
}
