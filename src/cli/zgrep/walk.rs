//! Lists the files under a directory, in byte order of their names.
//!
//! Each directory is read whole and closed, and paths of any length are opened in pieces. So a tree
//! may be deeper than the limits on open files and on a path's length.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::io;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::fs::{AtFlags, Dir, FileType, statat};

use super::flags::Devices;
use super::inputs::{Entry, Input, Selection};
use crate::system;

pub(super) struct Walk<'a> {
    selection: &'a Selection,
    /// Of the latest entry, as it is shown.
    path: Vec<u8>,
    has_begun: bool,
    /// The directories that are being listed, the innermost last.
    levels: Vec<Level>,
    /// Their identities. Links and mounts can lead back to one of them.
    ancestors: HashSet<(u64, u64)>,
}

struct Level {
    identity: (u64, u64),
    path_len: usize,
    /// What is still to come, the last first.
    children: Vec<(OsString, io::Result<FileType>)>,
}

impl<'a> Walk<'a> {
    /// Without a `root`, it is the current directory, and names have no `./` before them.
    pub(super) fn new(selection: &'a Selection, root: Option<&Path>) -> Self {
        let path = root.map_or_else(Vec::new, |root| root.as_os_str().as_bytes().to_vec());
        Self { selection, path, has_begun: false, levels: Vec::new(), ancestors: HashSet::new() }
    }

    fn path(&self) -> PathBuf {
        if self.path.is_empty() { ".".into() } else { OsString::from_vec(self.path.clone()).into() }
    }

    /// Lists the directory at `path`, and gives an entry if something is wrong with it.
    fn enter(&mut self) -> Option<Entry> {
        self.try_enter().unwrap_or_else(|error| Some(Entry::Unreachable(self.path(), error)))
    }

    fn try_enter(&mut self) -> io::Result<Option<Entry>> {
        let directory = system::open_directory(&self.path())?;
        let identity = directory.metadata().map(|metadata| (metadata.dev(), metadata.ino()))?;
        if self.ancestors.contains(&identity) {
            return Ok(Some(Entry::Loop(self.path())));
        }
        let (mut listing, mut children) = (Dir::new(directory)?, Vec::new());
        let follows = self.selection.follow_links;
        let flags = if follows { AtFlags::empty() } else { AtFlags::SYMLINK_NOFOLLOW };
        let result = loop {
            let child = match listing.read() {
                Some(Ok(child)) => child,
                end => break end.transpose(),
            };
            let (name, kind) = (child.file_name().to_bytes(), child.file_type());
            let kind = match kind == FileType::Unknown || (follows && kind == FileType::Symlink) {
                true => {
                    statat(listing.fd()?, name, flags).map(|it| FileType::from_raw_mode(it.st_mode))
                }
                false => Ok(kind),
            };
            if !matches!(name, b"." | b"..") {
                children.push((OsStr::from_bytes(name).to_owned(), kind.map_err(io::Error::from)));
            }
        };
        children.sort_unstable_by(|left, right| right.0.cmp(&left.0));
        self.ancestors.insert(identity);
        self.levels.push(Level { identity, path_len: self.path.len(), children });
        Ok(result.map(|_| None)?)
    }

    /// The entry for the child at `path`, if it gives one.
    fn visit(&mut self, name: &OsStr, kind: io::Result<FileType>) -> Option<Entry> {
        let selection = self.selection;
        let is_regular = match kind {
            Ok(FileType::Directory) => {
                return selection.directory_names.admits(name).then(|| self.enter())?;
            }
            Ok(FileType::RegularFile) => true,
            Ok(kind) if kind != FileType::Symlink && selection.devices == Some(Devices::Read) => {
                false
            }
            Ok(_) => return None,
            Err(error) => {
                let entry = || Entry::Unreachable(self.path(), error);
                return selection.file_names.admits(name).then(entry);
            }
        };
        let is_included =
            selection.admission(name).filter(|&is_included| is_included || is_regular)?;
        let (name, path) = (self.path().into(), Some(self.path()));
        Some(Entry::Input(Input { name, path, is_regular, is_included, is_member: false }))
    }
}

impl Iterator for Walk<'_> {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        if !std::mem::replace(&mut self.has_begun, true)
            && let Some(trouble) = self.enter()
        {
            return Some(trouble);
        }
        loop {
            let level = self.levels.last_mut()?;
            let Some((name, kind)) = level.children.pop() else {
                self.ancestors.remove(&level.identity);
                self.levels.pop();
                continue;
            };
            self.path.truncate(level.path_len);
            if self.path.last().is_some_and(|&last| last != b'/') {
                self.path.push(b'/');
            }
            self.path.extend(name.as_bytes());
            if let Some(entry) = self.visit(&name, kind) {
                return Some(entry);
            }
        }
    }
}
