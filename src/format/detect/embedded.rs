//! Finds compressed data that begins in the middle of plain bytes.

use std::sync::LazyLock;

use aho_corasick::AhoCorasick;

use super::signature;
use crate::format::codec::{self, OLD_GZIP_MAGIC};
use crate::format::container::ZIP_MAGIC;
use crate::format::{Format, slp};

/// Where the first compressed stream begins.
pub(in crate::format) enum Embedded {
    Certain(usize),
    /// Only the bytes that come next can tell.
    Possible(usize),
    Nowhere,
}

/// The signatures that are too long to turn up in text by chance.
fn magics() -> impl Iterator<Item = &'static [u8]> {
    const LZW_16_BITS: &[u8] = b"\x1f\x9d\x90";
    let others = [OLD_GZIP_MAGIC, LZW_16_BITS, ZIP_MAGIC, &slp::MAGIC];
    Format::all().filter_map(codec::magic).chain(others)
}

/// The format of the stream that surely begins at the start of `bytes`.
pub(in crate::format) fn embedded_format(bytes: &[u8]) -> Option<Format> {
    magics().find(|magic| bytes.starts_with(magic))?;
    match signature::identify(bytes, None) {
        Some(Format::Gzip) if bytes.get(3).is_none_or(|&flags| flags >= 0x20) => None,
        None => slp::starts_archive(bytes).then_some(Format::Slp),
        format => format,
    }
}

pub(in crate::format) fn find_embedded(bytes: &[u8]) -> Embedded {
    static MAGICS: LazyLock<AhoCorasick> =
        LazyLock::new(|| AhoCorasick::new(magics()).expect("they are few and short"));
    for at in MAGICS.find_iter(bytes).map(|found| found.start()) {
        let rest = &bytes[at..];
        let wanted =
            if rest.starts_with(&slp::MAGIC) { slp::MAX_HEADER_LEN } else { signature::LEN };
        if embedded_format(rest).is_some() {
            return Embedded::Certain(at);
        } else if rest.len() < wanted && !rest.ends_with(b"\n") {
            return Embedded::Possible(at);
        }
    }
    let mut last = bytes.len().saturating_sub(signature::LEN)..bytes.len();
    let cut = last.find(|&at| magics().any(|magic| magic.starts_with(&bytes[at..])));
    cut.map_or(Embedded::Nowhere, Embedded::Possible)
}

/// Whether a compressed stream begins a line of `text`, as after `cat app.log app.log.1.gz`.
pub(crate) fn has_compressed_line(text: &[u8]) -> bool {
    static FIRST_BYTES: LazyLock<Vec<u8>> = LazyLock::new(|| magics().map(|m| m[0]).collect());
    let mut lines = memchr::memchr_iter(b'\n', text).map(|end| &text[end + 1..]);
    lines.any(|line| {
        line.first().is_some_and(|first| FIRST_BYTES.contains(first))
            && embedded_format(line).is_some()
    })
}
