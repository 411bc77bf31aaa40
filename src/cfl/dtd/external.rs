//! Finds and decodes the files that a DTD is made of. Nothing is ever fetched from a network.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::rc::Rc;

use encoding_rs::Encoding;

use super::catalog::{Catalogs, local_path};
use crate::bom;
use crate::error::Error;
use crate::escape::Escaped;

/// The most replacement text in all. A few nested entities could stand for terabytes.
pub(super) const MAX_EXPANSION: usize = 16 << 20;

/// What follows `SYSTEM` or `PUBLIC`.
#[derive(Clone)]
pub(super) struct Identifier {
    pub(super) public: Option<Vec<u8>>,
    /// Only SGML does without it.
    pub(super) system: Option<Vec<u8>>,
    /// The file in which it stands.
    pub(super) base: Rc<Path>,
}

impl Identifier {
    /// The path and the bytes of its file. A file at that very place comes before the catalogs.
    pub(super) fn read(&self, catalogs: &mut Catalogs) -> Result<(Rc<Path>, Vec<u8>), String> {
        let system =
            self.system.as_ref().ok_or_else(|| sgml("`PUBLIC` without a system identifier"))?;
        let beside = local_path(system, &self.base).filter(|path| path.exists());
        let Some(path) = beside.or_else(|| catalogs.resolve(self.public.as_deref(), system)) else {
            let public = self.public.iter().map(|it| format!(" (\"{}\")", Escaped(it)));
            return Err(format!(
                "cannot find \"{}\"{} as a file or in a catalog, and no network is used; see --catalog",
                Escaped(system),
                public.collect::<String>()
            ));
        };
        let bytes =
            read_file(&path).map_err(|cause| format!("{}: {cause}", Escaped::name(&path)))?;
        Ok((path.into(), bytes))
    }
}

pub(super) fn sgml(feature: &str) -> String {
    format!("{feature} belongs to SGML; only XML's DTDs are read")
}

/// A pipe or a device is refused, as it might never end.
pub(super) fn read_file(path: &Path) -> Result<Vec<u8>, String> {
    let describe = |error| Error::from(error).to_string();
    if !path.metadata().map_err(describe)?.is_file() {
        return Err("not a regular file".to_owned());
    }
    let (file, mut bytes) = (File::open(path).map_err(describe)?, Vec::new());
    file.take(MAX_EXPANSION as u64 + 1).read_to_end(&mut bytes).map_err(describe)?;
    match bytes.len() > MAX_EXPANSION {
        true => Err(format!("the file is over {} MiB", MAX_EXPANSION >> 20)),
        false => Ok(bytes),
    }
}

/// The length of the `<?xml ... ?>` that begins a text, or 0.
pub(super) fn declaration_len(text: &[u8]) -> usize {
    let begins = text.starts_with(b"<?xml") && text.get(5).is_some_and(u8::is_ascii_whitespace);
    begins.then(|| memchr::memmem::find(text, b"?>")).flatten().map_or(0, |end| end + 2)
}

/// Honours a byte-order mark, or else an encoding other than UTF-8 that the text declares.
pub(super) fn decode(source: &[u8]) -> Cow<'_, [u8]> {
    let declared = || {
        let declaration = &source[..declaration_len(source)];
        let after = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
        Encoding::for_label(after.split(|byte| b"\"'".contains(byte)).nth(1)?)
    };
    match declared().filter(|&it| it.is_ascii_compatible() && it != encoding_rs::UTF_8) {
        Some(encoding) => encoding.decode(source).0.into_owned().into_bytes().into(),
        None => bom::decode(source),
    }
}
