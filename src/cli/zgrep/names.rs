//! Which names `--include` and the `--exclude` options let through.

use std::ffi::{CString, OsStr};
use std::os::unix::ffi::OsStrExt;

use crate::system::wildcard_matches;

/// Wildcards in the order given. The last that matches a name decides; if none does, the name is
/// let through unless the first is an inclusion.
#[derive(Debug, Default)]
pub(super) struct NameFilter {
    rules: Vec<Rule>,
}

#[derive(Debug)]
struct Rule {
    wildcard: CString,
    includes: bool,
}

impl NameFilter {
    pub(super) fn include(&mut self, wildcard: &[u8]) {
        self.rules.push(Rule { wildcard: c_string(wildcard), includes: true });
    }

    pub(super) fn exclude(&mut self, wildcard: &[u8]) {
        self.rules.push(Rule { wildcard: c_string(wildcard), includes: false });
    }

    /// Slashes at the end of a directory's wildcard mean nothing.
    pub(super) fn exclude_directory(&mut self, wildcard: &[u8]) {
        let last = wildcard.iter().rposition(|&byte| byte != b'/').unwrap_or(0);
        self.exclude(wildcard.get(..=last).unwrap_or_default());
    }

    /// Excludes the wildcard on each line, less any blanks after it.
    pub(super) fn exclude_lines(&mut self, text: &[u8]) {
        let lines = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_end);
        lines.filter(|line| !line.is_empty()).for_each(|line| self.exclude(line));
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    pub(super) fn admits(&self, name: &OsStr) -> bool {
        self.rules.first().is_none_or(|first| self.verdict(name).unwrap_or(!first.includes))
    }

    /// Whether the last wildcard that matches includes the name; `None` if none matches.
    ///
    /// A wildcard may match the whole name, or what follows any of its slashes.
    pub(super) fn verdict(&self, name: &OsStr) -> Option<bool> {
        let name = c_string(name.as_bytes());
        let bytes = name.as_bytes_with_nul();
        let after_slashes = memchr::memchr_iter(b'/', bytes).map(|slash| slash + 1);
        let starts = std::iter::once(0).chain(after_slashes.filter(|&at| bytes[at] != b'/'));
        let tails: Vec<_> = starts.map(|start| &name.as_c_str()[start..]).collect();
        let matches =
            |rule: &&Rule| tails.iter().any(|tail| wildcard_matches(&rule.wildcard, tail));
        self.rules.iter().rev().find(matches).map(|rule| rule.includes)
    }
}

/// No file's name has a NUL, so nothing is lost by stopping at one.
fn c_string(bytes: &[u8]) -> CString {
    let end = memchr::memchr(0, bytes).unwrap_or(bytes.len());
    CString::new(&bytes[..end]).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn admitted<'a>(filter: &NameFilter, names: &[&'a str]) -> Vec<&'a str> {
        names.iter().copied().filter(|name| filter.admits(OsStr::new(name))).collect()
    }

    #[test]
    fn the_last_match_decides_and_the_first_rule_sets_the_default() {
        let names = ["a.log", "b.log", "a.txt", "c.txt"];
        let mut filter = NameFilter::default();
        filter.include(b"*.log");
        filter.exclude(b"a*");
        assert_eq!(admitted(&filter, &names), ["b.log"]);

        let mut filter = NameFilter::default();
        filter.exclude(b"a*");
        filter.include(b"*.log");
        assert_eq!(admitted(&filter, &names), ["a.log", "b.log", "c.txt"]);
    }

    #[test]
    fn a_wildcard_matches_from_any_slash() {
        let mut filter = NameFilter::default();
        filter.exclude_lines(b"b/[[:digit:]] \r\n\n{x,y}\n");
        let names = ["a/b/1", "ab/1", "b/1", "x", "a/{x,y}"];
        assert_eq!(admitted(&filter, &names), ["ab/1", "x"]);
    }
}
