//! XML catalogs (OASIS), which say what local file an identifier stands for.

use std::env;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use percent_encoding::percent_decode;
use roxmltree::{Document, NS_XML_URI, Node, ParsingOptions};
use rustc_hash::{FxHashMap, FxHashSet};

use super::external::{decode, read_file};

const SYSTEM_CATALOG: &str = "/etc/xml/catalog";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rule {
    Exact,
    Rewrite,
    Suffix,
    Delegate,
    Next,
}

/// Each kind of entry: whether it is for public identifiers, its key, and its target.
const ENTRIES: [(&str, bool, Rule, &str, &str); 11] = [
    ("system", false, Rule::Exact, "systemId", "uri"),
    ("uri", false, Rule::Exact, "name", "uri"),
    ("rewriteSystem", false, Rule::Rewrite, "systemIdStartString", "rewritePrefix"),
    ("rewriteURI", false, Rule::Rewrite, "uriStartString", "rewritePrefix"),
    ("systemSuffix", false, Rule::Suffix, "systemIdSuffix", "uri"),
    ("uriSuffix", false, Rule::Suffix, "uriSuffix", "uri"),
    ("delegateSystem", false, Rule::Delegate, "systemIdStartString", "catalog"),
    ("delegateURI", false, Rule::Delegate, "uriStartString", "catalog"),
    ("public", true, Rule::Exact, "publicId", "uri"),
    ("delegatePublic", true, Rule::Delegate, "publicIdStartString", "catalog"),
    ("nextCatalog", true, Rule::Next, "", "catalog"),
];

struct Entry {
    is_public: bool,
    rule: Rule,
    key: Vec<u8>,
    target: PathBuf,
}

/// Catalogs in the order of asking. Each is read when it is first needed.
#[derive(Default)]
pub(crate) struct Catalogs {
    roots: Vec<PathBuf>,
    entries: FxHashMap<PathBuf, Rc<[Entry]>>,
}

impl Catalogs {
    /// Adds one that the user named, and that must therefore be sound.
    pub(crate) fn add(&mut self, path: &Path) -> Result<(), String> {
        self.entries.insert(path.to_owned(), read_entries(path)?.into());
        self.roots.push(path.to_owned());
        Ok(())
    }

    /// Adds those that libxml2's programs use.
    pub(crate) fn add_system_catalogs(&mut self) {
        let list = env::var_os("XML_CATALOG_FILES").unwrap_or_else(|| SYSTEM_CATALOG.into());
        let names = list.as_encoded_bytes().split(u8::is_ascii_whitespace);
        self.roots.extend(names.filter_map(|name| local_path(name, Path::new(""))));
    }

    /// The first file that exists, of those that the catalogs give.
    pub(super) fn resolve(&mut self, public: Option<&[u8]>, system: &[u8]) -> Option<PathBuf> {
        let public = public.map(squeezed);
        let mut pending: Vec<PathBuf> = self.roots.iter().rev().cloned().collect();
        let mut seen = FxHashSet::default();
        while let Some(catalog) = pending.pop() {
            if !catalog.canonicalize().is_ok_and(|real| seen.insert(real)) {
                continue;
            }
            // The standard has a catalog that cannot be read passed over.
            let read = |path: &PathBuf| read_entries(path).unwrap_or_default().into();
            let entries = Rc::clone(self.entries.entry(catalog).or_insert_with_key(read));
            let first_new = pending.len();
            for entry in entries.iter() {
                let identifier = if entry.is_public { public.as_deref() } else { Some(system) };
                match entry.apply(identifier.unwrap_or_default()) {
                    Some(target) if entry.rule >= Rule::Delegate => pending.push(target),
                    Some(target) if target.is_file() => return Some(target),
                    _ => {}
                }
            }
            pending[first_new..].reverse();
        }
        None
    }
}

impl Entry {
    fn apply(&self, identifier: &[u8]) -> Option<PathBuf> {
        let rest = match self.rule {
            Rule::Exact => (*identifier == self.key).then_some(&[][..]),
            Rule::Rewrite => identifier.strip_prefix(&self.key[..]),
            Rule::Suffix => identifier.ends_with(&self.key).then_some(&[][..]),
            Rule::Delegate | Rule::Next => identifier.starts_with(&self.key).then_some(&[][..]),
        };
        let mut target = self.target.clone().into_os_string();
        target.push(unescaped(rest?));
        Some(target.into())
    }
}

/// In the order in which they apply: by kind, and then the longest key first.
fn read_entries(path: &Path) -> Result<Vec<Entry>, String> {
    let bytes = read_file(path)?;
    let text = String::from_utf8_lossy(&decode(&bytes)).into_owned();
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(&text, options)
        .map_err(|error| format!("this is no XML catalog: {error}"))?;
    if document.root_element().tag_name().name() != "catalog" {
        return Err("this is no XML catalog: its root is not `catalog`".to_owned());
    }
    let mut entries: Vec<Entry> = document.descendants().filter_map(|it| entry(it, path)).collect();
    entries.sort_by_key(|entry| (entry.is_public, entry.rule, usize::MAX - entry.key.len()));
    Ok(entries)
}

fn entry(node: Node<'_, '_>, catalog: &Path) -> Option<Entry> {
    let &(_, is_public, rule, key, target) =
        ENTRIES.iter().find(|kind| kind.0 == node.tag_name().name())?;
    let key = if rule == Rule::Next { "" } else { node.attribute(key)? };
    let mut references = vec![node.attribute(target)?];
    references.extend(node.ancestors().filter_map(|it| it.attribute((NS_XML_URI, "base"))));
    let follow = |base: PathBuf, reference: &&str| local_path(reference.as_bytes(), &base);
    let target = references.iter().rev().try_fold(catalog.to_owned(), follow)?;
    let key = if is_public { squeezed(key.as_bytes()) } else { key.into() };
    Some(Entry { is_public, rule, key, target })
}

/// The file that a URI in the file `base` names, unless it names something on a network.
pub(super) fn local_path(uri: &[u8], base: &Path) -> Option<PathBuf> {
    let scheme =
        uri.iter().take_while(|it| it.is_ascii_alphanumeric() || b"+-.".contains(it)).count();
    let path = match uri.split_at(scheme) {
        (scheme, [b':', rest @ ..]) if scheme.eq_ignore_ascii_case(b"file") => rest,
        (_, [b':', ..]) => return None,
        _ => uri,
    };
    let path = match path.strip_prefix(b"//") {
        Some(rest) => Some(rest.strip_prefix(b"localhost").unwrap_or(rest))
            .filter(|it| it.starts_with(b"/"))?,
        None => path,
    };
    let is_folder = base.as_os_str().as_encoded_bytes().ends_with(b"/");
    let folder = if is_folder { base } else { base.parent().unwrap_or(base) };
    Some(folder.join::<&OsStr>(&unescaped(path)))
}

fn unescaped(uri: &[u8]) -> OsString {
    OsString::from_vec(percent_decode(uri).collect())
}

/// Public identifiers are compared with each run of white space as one space.
fn squeezed(identifier: &[u8]) -> Vec<u8> {
    let words = identifier.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(&b' ')
}
