//! The formats that the first few bytes give away.

use crate::format::codec::{
    self, BZIP2_MAGIC, GZIP_MAGIC, LZ4_LEGACY_MAGIC, LZ4_MAGIC, LZIP_MAGIC, OLD_GZIP_MAGIC,
    SNAPPY_MAGIC, XZ_MAGIC,
};
use crate::format::{Format, container, lzw};

/// How many bytes `identify` wants.
pub(super) const LEN: usize = 16;

pub(super) fn identify(prefix: &[u8], named: Option<Format>) -> Option<Format> {
    Some(match prefix {
        _ if prefix.starts_with(GZIP_MAGIC) || prefix.starts_with(OLD_GZIP_MAGIC) => Format::Gzip,
        _ if prefix.starts_with(&lzw::MAGIC) && lzw::Header::parse(prefix).is_ok() => Format::Lzw,
        _ if codec::is_zstd_frame(prefix) => Format::Zstd,
        _ if prefix.starts_with(XZ_MAGIC) => Format::Xz,
        _ if prefix.starts_with(LZ4_MAGIC) || prefix.starts_with(LZ4_LEGACY_MAGIC) => Format::Lz4,
        _ if container::is_zip(prefix) => Format::Zip,
        _ if is_bzip2(prefix) => Format::Bzip2,
        _ if matches!(prefix.strip_prefix(LZIP_MAGIC), Some([0 | 1, ..])) => Format::Lzip,
        _ if prefix.starts_with(SNAPPY_MAGIC) => Format::Snappy,
        _ if is_lzma(prefix, named == Some(Format::Lzma)) => Format::Lzma,
        _ => return None,
    })
}

/// Whether the input has at least the first bytes of `format`'s magic number, or as many as fit.
pub(super) fn has_remnant(prefix: &[u8], format: Format) -> bool {
    let magic = match format {
        Format::Lzma => b"\x5d\0",
        Format::Lz4 if prefix.first() == LZ4_LEGACY_MAGIC.first() => LZ4_LEGACY_MAGIC,
        Format::Zip => b"PK",
        _ if let Some(magic) = codec::magic(format) => magic,
        _ => return false,
    };
    !prefix.is_empty() && prefix.iter().zip(&magic[..2]).all(|(found, wanted)| found == wanted)
}

/// Whether binary data begins with `format`'s signature but for one byte that is wrong or missing.
pub(in crate::format) fn nearly_has_signature(prefix: &[u8], format: Format) -> bool {
    let magic = match format {
        Format::Zip => container::ZIP_MAGIC,
        _ if let Some(magic) = codec::magic(format) => magic,
        _ => return false,
    };
    let agreeing = prefix.iter().zip(magic).filter(|(found, wanted)| found == wanted).count();
    agreeing + 1 >= magic.len() || prefix.starts_with(&magic[1..])
}

/// All ten bytes of this signature are printable, so the field after the checksum must agree too:
/// a position in a block of at most 900,000 bytes.
fn is_bzip2(prefix: &[u8]) -> bool {
    const BLOCK: &[u8] = b"1AY&SY";
    const END: &[u8] = b"\x17\x72\x45\x38\x50\x90";
    let Some([b'1'..=b'9', body @ ..]) = prefix.strip_prefix(BZIP2_MAGIC) else { return false };
    body.starts_with(END)
        || body.starts_with(BLOCK) && body.get(10).is_some_and(|&top| top & 0x7f <= 6)
}

/// This format has no magic number. Without its suffix, it must look as its tools write it.
fn is_lzma(prefix: &[u8], has_suffix: bool) -> bool {
    const USUAL_PROPERTIES: u8 = 0x5d;
    let Some(&[properties, a, b, c, d, ref text_len @ .., 0]) = prefix.first_chunk::<14>() else {
        return false;
    };
    let (dictionary, text_len) = (u32::from_le_bytes([a, b, c, d]), u64::from_le_bytes(*text_len));
    let is_round = dictionary >= 4096 && dictionary >> dictionary.trailing_zeros() <= 3;
    let is_usual = properties == USUAL_PROPERTIES && (1..1 << 38).contains(&text_len);
    properties < 225 && (is_round && (text_len == u64::MAX || is_usual) || has_suffix && a == 0)
}

/// The name of the encoding, if the input begins as izflare's RePair writes it.
pub(super) fn izflare_encoding(prefix: &[u8]) -> Option<&'static str> {
    const ENCODINGS: [&str; 6] = ["32bit", "FBLE", "Huffman", "PS+PGE", "POPPT+IBLE", "POPPT+PGE"];
    let &[mode, 0, 0, high, low] = prefix.first_chunk()? else { return None };
    let alphabet_sizes = if mode < 3 { 1..=256 } else { 5..=2053 };
    let is_sound = alphabet_sizes.contains(&u16::from_be_bytes([high, low]));
    ENCODINGS.get(usize::from(mode)).copied().filter(|_| is_sound)
}
