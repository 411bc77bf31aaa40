//! A corpus repeated, so that a search of it outlasts the start of a process.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::corpus::Corpus;
use crate::{Bench, Result};

/// Its files are made on first use, and removed with it.
pub struct Copies<'b> {
    pub bench: &'b Bench,
    pub corpus: &'b Corpus,
    pub count: u64,
    folder: TempDir,
}

impl<'b> Copies<'b> {
    pub fn new(bench: &'b Bench, corpus: &'b Corpus, count: u64) -> Result<Self> {
        Ok(Self { bench, corpus, count, folder: tempfile::tempdir_in(&bench.folder)? })
    }

    /// As many copies as come nearest to `size` bytes of text.
    pub fn filling(bench: &'b Bench, corpus: &'b Corpus, size: u64) -> Result<Self> {
        Self::new(bench, corpus, ((size + corpus.size / 2) / corpus.size).max(1))
    }

    /// The archive in the format of `suffix`, joined to itself as by `cat`.
    pub fn archive(&self, suffix: &str) -> Result<PathBuf> {
        self.joined(&self.corpus.stored(self.bench, suffix)?, &format!("joined.{suffix}"))
    }

    pub fn text(&self) -> Result<PathBuf> {
        self.joined(&self.corpus.text, "joined")
    }

    /// A file for each copy, since ripgrep gives a file to one thread. Hard links would share
    /// their pages, which could then stay in the processor's cache as no long text does.
    pub fn text_files(&self) -> Result<Vec<PathBuf>> {
        if self.count == 1 {
            return Ok(vec![self.corpus.text.clone()]);
        }
        (0..self.count).map(|copy| self.write(&self.corpus.text, 1, &copy.to_string())).collect()
    }

    fn joined(&self, source: &Path, name: &str) -> Result<PathBuf> {
        if self.count == 1 { Ok(source.to_owned()) } else { self.write(source, self.count, name) }
    }

    fn write(&self, source: &Path, times: u64, name: &str) -> Result<PathBuf> {
        let path = self.folder.path().join(name);
        if !path.exists() {
            let (bytes, mut file) = (fs::read(source)?, File::create(&path)?);
            (0..times).try_for_each(|_| file.write_all(&bytes))?;
            // Otherwise the kernel writes it out while something is being timed.
            file.sync_all()?;
        }
        Ok(path)
    }
}
