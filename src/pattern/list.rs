//! Lists of patterns or strings, which may be huge, and so are kept as lines of one text.

/// The pieces of `text` between its newlines. There is always one more than there are newlines.
pub(crate) fn split_lines(text: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest?;
        let end = memchr::memchr(b'\n', text).unwrap_or(text.len());
        rest = text.get(end + 1..);
        Some(&text[..end])
    })
}

/// Strings, each with a newline after it.
#[derive(Clone, Debug, Default)]
pub(super) struct StringList {
    pub(super) text: Vec<u8>,
    pub(super) count: usize,
}

impl StringList {
    pub(super) fn iter(&self) -> impl Iterator<Item = &[u8]> + Clone {
        split_lines(&self.text).take(self.count)
    }
}
