//! What GNU's and pax's extra headers say about the member that follows them.

use super::{SparseMap, damaged};
use crate::error::{Error, Result};

/// A name is repeated on every line that is printed, and in every report that waits for its turn.
const MAX_NAME_LEN: usize = 64 << 10;

#[derive(Default)]
pub(super) struct Extensions {
    name: Option<Vec<u8>>,
    /// A sparse member is stored under a made-up name, for readers that would not expand it.
    sparse_name: Option<Vec<u8>>,
    pub(super) link_name: Option<Vec<u8>>,
    pub(super) size: Option<u64>,
    pub(super) sparse: Option<SparseMap>,
}

impl Extensions {
    pub(super) fn name(&mut self) -> Option<Vec<u8>> {
        self.sparse_name.take().or(self.name.take())
    }

    /// Takes the data of a header of this type.
    pub(super) fn add(&mut self, kind: u8, mut data: &[u8]) -> Result<()> {
        match kind {
            b'L' => self.name = Some(name(data)?),
            b'K' => self.link_name = Some(name(data)?),
            // A global header says nothing that a search needs.
            b'g' => {}
            _ => {
                while data.first().is_some_and(|&byte| byte != 0) {
                    let (key, value) = take_record(&mut data).ok_or_else(malformed)?;
                    self.set(key, value)?;
                }
            }
        }
        Ok(())
    }

    fn set(&mut self, key: &[u8], value: &[u8]) -> Result<()> {
        match key {
            _ if value.is_empty() => {}
            b"path" => self.name = Some(name(value)?),
            b"linkpath" => self.link_name = Some(name(value)?),
            b"size" => self.size = Some(number(value).ok_or_else(malformed)?),
            b"GNU.sparse.name" => self.sparse_name = Some(name(value)?),
            _ if let Some(key) = key.strip_prefix(b"GNU.sparse.") => {
                self.sparse.get_or_insert_default().set(key, value)?;
            }
            _ => {}
        }
        Ok(())
    }
}

/// `LENGTH KEY=VALUE` and a newline. A value may hold newlines, so only the length tells its end.
fn take_record<'a>(data: &mut &'a [u8]) -> Option<(&'a [u8], &'a [u8])> {
    let space = memchr::memchr(b' ', data)?;
    let len = usize::try_from(number(&data[..space])?).ok()?;
    let pair = data.split_off(..len)?.get(space + 1..)?.strip_suffix(b"\n")?;
    let equals = memchr::memchr(b'=', pair)?;
    Some((&pair[..equals], &pair[equals + 1..]))
}

fn name(data: &[u8]) -> Result<Vec<u8>> {
    match memchr::memchr(0, data).unwrap_or(data.len()) {
        len @ ..=MAX_NAME_LEN => Ok(data[..len].to_vec()),
        _ => Err(Error::refused("a name in the tar archive is over 64 KiB long")),
    }
}

pub(super) fn number(digits: &[u8]) -> Option<u64> {
    str::from_utf8(digits).ok()?.parse().ok()
}

fn malformed() -> Error {
    damaged("an extended header is malformed")
}
