//! A text, and its copies in each format.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::generator::{Kind, generate};
use crate::job::Job;
use crate::{Bench, Result};

pub struct Corpus {
    pub name: String,
    /// Ends with a newline.
    pub text: PathBuf,
    pub size: u64,
    pub lines: u64,
    /// Reported, but left out of the means.
    pub is_aside: bool,
}

impl Corpus {
    /// A text without a final newline is replaced by a copy in `folder` that has one, so that
    /// joining it to itself merges no lines.
    pub fn at(path: &Path, folder: &Path, is_aside: bool) -> Result<Self> {
        let name = path.file_name().ok_or("a corpus must be a file")?.display().to_string();
        let mut bytes = fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?;
        let mut text = path.to_owned();
        if !bytes.ends_with(b"\n") {
            bytes.push(b'\n');
            text = folder.join(format!("{name}.with-newline"));
            fs::write(&text, &bytes)?;
        }
        let lines = memchr::memchr_iter(b'\n', &bytes).count() as u64;
        Ok(Self { name, text, size: bytes.len() as u64, lines, is_aside })
    }

    pub fn generated(folder: &Path, name: &str, kind: Kind, size: u64) -> Result<Self> {
        let path = folder.join(name);
        let mut output = BufWriter::new(File::create(&path)?);
        generate(kind, 1, size, &mut output)?;
        output.flush()?;
        Self::at(&path, folder, false)
    }

    pub fn label(&self) -> String {
        if self.is_aside { format!("({})", self.name) } else { self.name.clone() }
    }

    /// The text in the format of `suffix`, made on first use. An `.rp` beside the text is used.
    pub fn stored(&self, bench: &Bench, suffix: &str) -> Result<PathBuf> {
        let name = format!("{}.{suffix}", self.name);
        let (given, path) = (self.text.with_file_name(&name), bench.folder.join(&name));
        if suffix == "rp" && given.exists() {
            return Ok(given);
        }
        if !path.exists() {
            let partial = bench.folder.join(format!("{name}.partial"));
            compressor(bench, suffix).arg(&self.text).run_into(File::create(&partial)?)?;
            fs::rename(partial, &path)?;
        }
        Ok(path)
    }
}

/// A command that compresses a file named after it, or else its input, to standard output.
pub fn compressor(bench: &Bench, suffix: &str) -> Job {
    match suffix {
        "slp" => Job::new(&bench.slp, &["compress", "-c"]),
        "v1.slp" => Job::new(&bench.slp, &["compress", "-c", "--format", "slp1"]),
        "fast.slp" => Job::new(&bench.slp, &["compress", "-c", "--fast"]),
        "best.slp" => Job::new(&bench.slp, &["compress", "-c", "--best"]),
        "rp" => Job::new(&bench.slp, &["compress", "-c", "--format", "rp"]),
        "Z" => Job::new("compress", &["-c"]),
        "gz" => Job::new("gzip", &["-6", "-c"]),
        "zst" => Job::new("zstd", &["-3", "-q", "-c"]),
        "19.zst" => Job::new("zstd", &["-19", "-q", "-c"]),
        "lz4" => Job::new("lz4", &["-q", "-c"]),
        "bz2" => Job::new("lbzip2", &["-c"]),
        "xz" => Job::new("xz", &["-T0", "-2", "-c"]),
        "bgz" => Job::new("bgzip", &["-c"]),
        "frames.zst" => Job::new("pzstd", &["-q", "-c"]),
        _ => unreachable!("no compressor for .{suffix}"),
    }
}
