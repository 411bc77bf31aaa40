//! Finds compressed data that begins in the middle of plain bytes.

use std::sync::LazyLock;

use aho_corasick::AhoCorasick;

use super::signature;
use crate::format::codec::{self, LZ4_LEGACY_MAGIC, OLD_GZIP_MAGIC};
use crate::format::container::{ZIP_MAGIC, is_tar};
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
    let others = [OLD_GZIP_MAGIC, LZ4_LEGACY_MAGIC, LZW_16_BITS, ZIP_MAGIC, &slp::MAGIC];
    Format::all().filter_map(codec::magic).chain(others)
}

static MAGICS: LazyLock<AhoCorasick> =
    LazyLock::new(|| AhoCorasick::new(magics()).expect("they are few and short"));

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

/// Whether a compressed stream or a tar archive follows text in `piece`, as after
/// `cat app.log app.log.1.gz`. What begins the whole text has been through detection.
pub(crate) fn has_packed_data(piece: &[u8], begins_text: bool) -> bool {
    const TAR_MAGIC_AT: usize = 257;
    const SKIPPABLE_FRAME: u8 = 0x50;
    static FIRST_BYTES: LazyLock<[bool; 256]> = LazyLock::new(|| {
        let is_first = |byte| byte == SKIPPABLE_FRAME || magics().any(|magic| magic[0] == byte);
        std::array::from_fn(|byte| is_first(byte as u8))
    });
    let Some(first_nul) = memchr::memchr(0, piece) else { return false };
    // Signatures deep inside binary data are that file's own business, so only these places count.
    let line_starts = memchr::memchr_iter(b'\n', piece).map(|end| end + 1);
    let before_nul = MAGICS.find_iter(&piece[..piece.len().min(first_nul + signature::LEN)]);
    let mut starts = line_starts.chain(before_nul.map(|found| found.start())).chain([0]);
    let is_stream = |rest: &[u8]| {
        rest.first().is_some_and(|&first| FIRST_BYTES[usize::from(first)])
            && (embedded_format(rest).is_some() || codec::is_skippable_frame(rest))
    };
    let mut tars = memchr::memmem::find_iter(piece, b"ustar");
    starts.any(|at| (at > 0 || !begins_text) && is_stream(&piece[at..]))
        || tars.any(|at| {
            at.checked_sub(TAR_MAGIC_AT).is_some_and(|at| at < first_nul && is_tar(&piece[at..]))
        })
}
