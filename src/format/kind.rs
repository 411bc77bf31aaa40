//! The list of formats, with their names and usual suffixes.

use std::fmt;
use std::path::{Path, PathBuf};

/// A way of storing text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Plain,
    Slp,
    Maruyama,
    Prezza,
    Navarro,
    Lzw,
    SequiturPrinted,
    SequiturCoded,
    Gzip,
    Zstd,
    Xz,
    Lzma,
    Bzip2,
    Lz4,
    Zip,
    Lzip,
    Snappy,
    Brotli,
    Zlib,
}

/// Each format's name for `--format`, and its suffixes. The first to claim a suffix has it.
const TABLE: [(Format, &str, &[&str]); 19] = [
    (Format::Plain, "plain", &[]),
    (Format::Slp, "slp", &["slp"]),
    (Format::Maruyama, "rp", &["rp"]),
    (Format::Prezza, "prezza", &["rp"]),
    (Format::Navarro, "navarro", &["R", "C"]),
    (Format::Lzw, "Z", &["Z", "taZ"]),
    (Format::SequiturPrinted, "seq", &["seq"]),
    (Format::SequiturCoded, "seqc", &["seqc"]),
    (Format::Gzip, "gzip", &["gz", "tgz"]),
    (Format::Zstd, "zstd", &["zst", "tzst"]),
    (Format::Xz, "xz", &["xz", "txz"]),
    (Format::Lzma, "lzma", &["lzma"]),
    (Format::Bzip2, "bzip2", &["bz2", "tbz2", "tbz"]),
    (Format::Lz4, "lz4", &["lz4"]),
    (Format::Zip, "zip", &["zip"]),
    (Format::Lzip, "lzip", &["lz", "tlz"]),
    (Format::Snappy, "snappy", &["sz", "snappy"]),
    (Format::Brotli, "brotli", &["br"]),
    (Format::Zlib, "zlib", &["zz", "zlib", "deflate"]),
];

impl Format {
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|&(format, ..)| format)
    }

    /// What `--format` calls it.
    pub(crate) fn name(self) -> &'static str {
        TABLE[self as usize].1
    }

    /// Its usual suffixes, without the dot.
    pub(crate) fn suffixes(self) -> &'static [&'static str] {
        TABLE[self as usize].2
    }

    /// Whether reading it is decoding it, one block after another.
    pub(crate) fn is_stream(self) -> bool {
        use Format::{Maruyama, Navarro, Plain, Prezza, SequiturCoded, SequiturPrinted, Slp};
        !matches!(self, Plain | Slp | Maruyama | Prezza | Navarro | SequiturPrinted | SequiturCoded)
    }

    /// The format with this name or suffix.
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|format| format.name() == name || format.suffixes().contains(&name))
    }

    /// The format that a file's suffix suggests.
    pub(crate) fn from_suffix(path: &Path) -> Option<Self> {
        let suffix = path.extension()?.to_str()?;
        Self::all().find(|format| format.suffixes().contains(&suffix))
    }

    /// The name of a compressed file's text: its own, less the suffix of a compressed format.
    pub(crate) fn restored_name(path: &Path) -> Option<PathBuf> {
        Self::from_suffix(path)?;
        // Suffixes like "tgz" are short for "tar.gz".
        let is_tar = path.extension()?.as_encoded_bytes().starts_with(b"t");
        Some(path.with_extension(if is_tar { "tar" } else { "" }))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
