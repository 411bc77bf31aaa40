//! From operands to the inputs to search: directories, devices, filters and missing suffixes.

use std::ffi::{OsStr, OsString};
use std::fs::{self, FileType};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::flags::{Devices, Directories};
use super::names::NameFilter;
use crate::error::Result;
use crate::format::{Format, Reader};

/// What a missing file's name may lack. The last two are gzip's.
const SUFFIXES: [&str; 5] = [".gz", ".Z", ".slp", ".z", "-z"];

/// One step of a run, in the order of the output.
#[derive(Debug)]
pub(super) enum Entry {
    Input(Input),
    Unreachable(PathBuf, io::Error),
    /// A link to a directory that is being searched already.
    Loop(PathBuf),
}

#[derive(Debug)]
pub(super) struct Input {
    /// What output and messages call it.
    pub(super) name: OsString,
    /// None for standard input.
    pub(super) path: Option<PathBuf>,
    /// Whether this is a regular file, which can be read early, or twice, with no effect on others.
    pub(super) is_regular: bool,
}

impl Input {
    pub(super) fn open(&self, format: Option<Format>) -> Result<Reader> {
        match &self.path {
            Some(path) => Reader::open(path, format),
            None => Reader::stdin(format),
        }
    }
}

/// The options that choose among files.
#[derive(Debug)]
pub(super) struct Selection {
    pub(super) directories: Directories,
    /// By default, devices are read if they are operands and skipped inside directories.
    pub(super) devices: Option<Devices>,
    pub(super) follow_links: bool,
    pub(super) file_names: NameFilter,
    pub(super) directory_names: NameFilter,
    pub(super) stdin_name: OsString,
}

pub(super) type Entries<'a> = Box<dyn Iterator<Item = Entry> + Send + 'a>;

impl Selection {
    /// Whether the operands make it a search of a tree or of several files.
    pub(super) fn is_plural(&self, operands: &[OsString]) -> bool {
        let recurse = self.directories == Directories::Recurse;
        match operands {
            [] => recurse,
            [only] => recurse && only != "-" && Path::new(only).is_dir(),
            _ => true,
        }
    }

    /// Lists the entries lazily, so that a search can start, and stop, before a tree is walked.
    pub(super) fn entries<'a>(&'a self, operands: &'a [OsString]) -> Entries<'a> {
        match operands {
            [] if self.directories == Directories::Recurse => self.walk(Path::new("."), true),
            [] => self.operand(OsStr::new("-")),
            _ => Box::new(operands.iter().flat_map(|operand| self.operand(operand))),
        }
    }

    fn operand(&self, name: &OsStr) -> Entries<'_> {
        let only = |entry: Option<Entry>| Box::new(entry.into_iter());
        if name == "-" {
            let input = Input { name: self.stdin_name.clone(), path: None, is_regular: false };
            return only(Some(Entry::Input(input)));
        }
        let (path, kind) = match locate(name) {
            Ok(found) => found,
            Err(error) => return only(Some(Entry::Unreachable(name.into(), error))),
        };
        let wanted = if kind.is_dir() {
            self.directories != Directories::Skip && self.directory_names.admits(name)
        } else {
            (kind.is_file() || self.devices != Some(Devices::Skip)) && self.file_names.admits(name)
        };
        if wanted && kind.is_dir() && self.directories == Directories::Recurse {
            return self.walk(with_one_final_slash(&path), false);
        }
        let input = Input { name: name.into(), path: Some(path), is_regular: kind.is_file() };
        only(wanted.then_some(Entry::Input(input)))
    }

    fn walk(&self, root: &Path, hide_root: bool) -> Entries<'_> {
        let shown = move |path: &Path| match path.strip_prefix(".") {
            Ok(inner) if hide_root && inner != Path::new("") => inner.to_owned(),
            _ => path.to_owned(),
        };
        let walk = WalkDir::new(root)
            .follow_links(self.follow_links)
            // Siblings differ only in their last component, and bytes compare faster than paths.
            .sort_by(|left, right| left.path().as_os_str().cmp(right.path().as_os_str()))
            .into_iter()
            .filter_entry(|entry| entry.depth() == 0 || self.wants(entry));
        Box::new(walk.filter_map(move |step| match step {
            Ok(entry) if entry.depth() == 0 || entry.file_type().is_dir() => None,
            Ok(entry) => Some(Entry::Input(Input {
                name: shown(entry.path()).into(),
                is_regular: entry.file_type().is_file(),
                path: Some(entry.into_path()),
            })),
            Err(error) => {
                let path = shown(error.path().unwrap_or(Path::new(".")));
                self.obstacle(path, error)
            }
        }))
    }

    fn wants(&self, entry: &DirEntry) -> bool {
        let kind = entry.file_type();
        if kind.is_dir() {
            return self.directory_names.admits(entry.file_name());
        }
        let is_readable =
            kind.is_file() || (!kind.is_symlink() && self.devices == Some(Devices::Read));
        is_readable && self.file_names.admits(entry.file_name())
    }

    /// What stopped the walk at `path`, unless the filters rule that name out anyway.
    fn obstacle(&self, path: PathBuf, error: walkdir::Error) -> Option<Entry> {
        let filter = if path.is_dir() { &self.directory_names } else { &self.file_names };
        if error.depth() > 0 && !filter.admits(path.file_name().unwrap_or_default()) {
            return None;
        }
        Some(match error.into_io_error() {
            Some(error) => Entry::Unreachable(path, error),
            None => Entry::Loop(path),
        })
    }
}

/// Finds the file that an operand stands for.
fn locate(name: &OsStr) -> io::Result<(PathBuf, FileType)> {
    let with_suffix = |suffix: &str| {
        let mut path = name.to_owned();
        path.push(suffix);
        fs::metadata(&path).map(|metadata| (PathBuf::from(path), metadata.file_type()))
    };
    with_suffix("").or_else(|error| {
        if error.kind() != io::ErrorKind::NotFound || name.is_empty() {
            return Err(error);
        }
        let mut found = SUFFIXES.iter().filter_map(|suffix| with_suffix(suffix).ok());
        found.find(|(_, kind)| !kind.is_dir()).ok_or(error)
    })
}

/// grep calls the files of `logs//` `logs/a`, `logs/b` and so on.
fn with_one_final_slash(path: &Path) -> &Path {
    let mut bytes = path.as_os_str().as_bytes();
    while bytes.len() > 2 && bytes.ends_with(b"//") {
        bytes = &bytes[..bytes.len() - 1];
    }
    Path::new(OsStr::from_bytes(bytes))
}
