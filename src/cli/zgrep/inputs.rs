//! From operands to the inputs to search: directories, devices, filters and missing suffixes.

use std::ffi::{OsStr, OsString};
use std::fs::{self, FileType};
use std::io;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use super::flags::{Devices, Directories};
use super::names::NameFilter;
use super::walk::Walk;
use crate::error::Result;
use crate::escape::Escaped;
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

#[derive(Clone, Debug)]
pub(super) struct Input {
    /// What output and messages call it.
    pub(super) name: OsString,
    /// None for standard input. A member has its archive's.
    pub(super) path: Option<PathBuf>,
    /// Whether this is a regular file, which can be read early, or twice, with no effect on others.
    pub(super) is_regular: bool,
    /// If not, no `--include` names it, and it is opened only in case it is an archive.
    pub(super) is_included: bool,
    pub(super) is_member: bool,
}

impl Input {
    /// `outer.tgz{inner.zip:app.log}`, as ugrep has it. `is_escaped` is for a terminal.
    pub(super) fn member(&self, member: &[u8], is_escaped: bool, is_included: bool) -> Self {
        let (mut name, mut separator) = (self.name.as_bytes().to_vec(), b'{');
        if self.is_member {
            name.pop();
            separator = b':';
        }
        name.push(separator);
        match is_escaped {
            true => name.extend(Escaped(member).to_string().bytes()),
            false => name.extend(member),
        }
        name.push(b'}');
        let (name, path) = (OsString::from_vec(name), self.path.clone());
        Self { name, path, is_regular: false, is_included, is_member: true }
    }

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
    pub(super) opens_archives: bool,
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
            [] if self.directories == Directories::Recurse => Box::new(Walk::new(self, None)),
            [] => self.operand(OsStr::new("-")),
            _ => Box::new(operands.iter().flat_map(|operand| self.operand(operand))),
        }
    }

    /// Whether the file of this name is to be opened, and if so whether it [is included](Input).
    pub(super) fn admission(&self, name: &OsStr) -> Option<bool> {
        if self.file_names.admits(name) {
            return Some(true);
        }
        (self.opens_archives && self.file_names.verdict(name).is_none()).then_some(false)
    }

    /// The same for a member of an archive, whose name also has its directories.
    pub(super) fn member_admission(&self, name: &[u8]) -> Option<bool> {
        let ends = memchr::memchr_iter(b'/', name);
        let admits = |end| self.directory_names.admits(OsStr::from_bytes(&name[..end]));
        let is_dot = |&end: &usize| matches!(name[..end], [b'.'] | [.., b'/', b'.']);
        ends.filter(|end| !is_dot(end))
            .all(admits)
            .then(|| self.admission(OsStr::from_bytes(name)))?
    }

    fn operand(&self, name: &OsStr) -> Entries<'_> {
        let only = |entry: Option<Entry>| Box::new(entry.into_iter());
        let input = |name: &OsStr, path, is_regular, is_included| {
            Entry::Input(Input {
                name: name.into(),
                path,
                is_regular,
                is_included,
                is_member: false,
            })
        };
        if name == "-" {
            return only(Some(input(&self.stdin_name, None, false, true)));
        }
        let (path, kind) = match locate(name) {
            Ok(found) => found,
            Err(error) => return only(Some(Entry::Unreachable(name.into(), error))),
        };
        let admission = if kind.is_dir() {
            let wanted = self.directories != Directories::Skip && self.directory_names.admits(name);
            if wanted && self.directories == Directories::Recurse {
                return Box::new(Walk::new(self, Some(with_one_final_slash(&path))));
            }
            wanted.then_some(true)
        } else {
            self.admission(name).filter(|_| kind.is_file() || self.devices != Some(Devices::Skip))
        };
        only(admission.map(|is_included| input(name, Some(path), kind.is_file(), is_included)))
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
