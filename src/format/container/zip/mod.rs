//! The records of a zip archive, read from the front so that pipes work too.
//!
//! The `zip` crate does not serve: from a pipe it refuses the members whose sizes come after their
//! data, which is how every zip that was written to a pipe has them.

mod descriptor;
mod entry;

use memchr::memmem;

pub(super) use self::descriptor::DescriptorSearch;
pub(super) use self::entry::Entry;
use self::entry::SharedClaim;
use super::{Heading, Headings};
use crate::error::{Error, Result};
use crate::format::codec::{damaged, skip_exactly, take_array, truncated};
use crate::format::{Format, Source};

pub(in crate::format) const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const DESCRIPTOR: &[u8] = b"PK\x07\x08";
const DIRECTORY_ENTRY: &[u8] = b"PK\x01\x02";
const DIRECTORY_END: &[u8] = b"PK\x05\x06";
const DIRECTORY_END_64: &[u8] = b"PK\x06\x06";
const DIRECTORY_LOCATOR_64: &[u8] = b"PK\x06\x07";
/// Opens an archive that was to be split but fitted in one piece.
const UNSPLIT_MARK: &[u8] = b"PK00";
const DIRECTORY_END_LEN: usize = 22;

/// Whether an input begins as a zip archive does. Eight bytes are enough to tell.
pub(in crate::format) fn is_zip(prefix: &[u8]) -> bool {
    let is_marked = prefix.starts_with(DESCRIPTOR) || prefix.starts_with(UNSPLIT_MARK);
    prefix.starts_with(DIRECTORY_END)
        || prefix[if is_marked { 4 } else { 0 }..].starts_with(LOCAL_HEADER)
}

/// Whether a file ends as a zip archive does, which it may after a program that unpacks it.
pub(in crate::format) fn ends_as_zip(source: &Source) -> Result<bool> {
    const LONGEST_END: u64 = DIRECTORY_END_LEN as u64 + u16::MAX as u64;
    let (Some(mut source), Some(len)) = (source.try_clone(), source.stored_len()) else {
        return Ok(false);
    };
    source.skip(len.saturating_sub(LONGEST_END))?;
    let end = source.take(LONGEST_END as usize)?;
    Ok(memmem::find_iter(&end, DIRECTORY_END).any(|at| {
        let comment = end[at..].split_first_chunk::<DIRECTORY_END_LEN>();
        comment.is_some_and(|(record, comment)| number(&record[20..]) == comment.len() as u64)
    }))
}

/// A little-endian field of any width.
fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

#[derive(Default)]
pub(super) struct ZipHeadings {
    /// In the current archive, of several that may have been joined.
    found: u64,
    listed: u64,
    /// The checksums of the members that were found, less those that the directory lists.
    balance: u64,
    /// Of the latest member, whose checksum may come after its data.
    latest: SharedClaim,
    place: Place,
}

#[derive(Default, PartialEq)]
enum Place {
    #[default]
    Start,
    Inside,
    /// After a directory, where another archive may begin.
    AfterArchive,
    Ended,
}

impl Headings for ZipHeadings {
    fn next_heading(&mut self, source: &mut Source) -> Result<Option<Heading>> {
        let checksum = std::mem::take(&mut self.latest).get().map_or(0, |claim| claim.checksum);
        self.balance = self.balance.wrapping_add(checksum);
        loop {
            let place = std::mem::replace(&mut self.place, Place::Ended);
            if place == Place::Ended || (place == Place::AfterArchive && !is_zip(source.peek(8)?)) {
                return Ok(None);
            }
            if !find_record(source)? {
                return Err(match place {
                    Place::Start if source.position() > 8 => Error::damaged("not in zip format"),
                    _ => truncated(Format::Zip),
                });
            }
            let rest_len = match &take_array::<4>(source, Format::Zip)?[..] {
                LOCAL_HEADER => {
                    let heading = entry::read_local_header(source, self.latest.clone())?;
                    (self.found, self.place) = (self.found + 1, Place::Inside);
                    return Ok(Some(heading));
                }
                DIRECTORY_ENTRY => {
                    self.listed += 1;
                    let entry: [u8; 42] = take_array(source, Format::Zip)?;
                    self.balance = self.balance.wrapping_sub(number(&entry[12..16]));
                    entry[24..30].chunks(2).map(number).sum()
                }
                DIRECTORY_END_64 => number(&take_array::<8>(source, Format::Zip)?),
                DIRECTORY_LOCATOR_64 => 16,
                _ => {
                    self.end_directory(source)?;
                    continue;
                }
            };
            skip_exactly(source, rest_len, Format::Zip)?;
            self.place = Place::Inside;
        }
    }
}

impl ZipHeadings {
    /// Bytes between records are passed over, so only the directory can show that a member is lost.
    fn end_directory(&mut self, source: &mut Source) -> Result<()> {
        const SEE_ZIP64: u64 = u16::MAX as u64;
        let record: [u8; DIRECTORY_END_LEN - 4] = take_array(source, Format::Zip)?;
        skip_exactly(source, number(&record[16..]), Format::Zip)?;
        let Self { found, listed, balance, .. } =
            std::mem::replace(self, Self { place: Place::AfterArchive, ..Self::default() });
        let (disk, stated) = (number(&record[..2]), number(&record[6..8]));
        if ![0, SEE_ZIP64].contains(&disk) {
            Err(Error::refused("the zip archive is split over several files"))
        } else if found < listed {
            Err(damaged(
                Format::Zip,
                format_args!("only {found} of its {listed} members were found"),
            ))
        } else if found == listed && balance != 0 {
            Err(damaged(Format::Zip, "its members are not those that its directory lists"))
        } else if stated != SEE_ZIP64 && stated != listed & SEE_ZIP64 {
            Err(damaged(Format::Zip, "its directory is incomplete"))
        } else {
            Ok(())
        }
    }
}

/// Moves on to the next record, and tells whether there is one.
fn find_record(source: &mut Source) -> Result<bool> {
    const SIGNATURES: [&[u8]; 5] =
        [LOCAL_HEADER, DIRECTORY_ENTRY, DIRECTORY_END, DIRECTORY_END_64, DIRECTORY_LOCATOR_64];
    /// The shortest record, and enough to tell a real one from its signature in a program's code.
    const START_LEN: usize = 20;
    let has_signature = |bytes: &[u8]| SIGNATURES.iter().any(|&it| bytes.starts_with(it));
    if has_signature(source.peek(4)?) {
        return Ok(true);
    }
    let is_record = |bytes: &[u8]| match bytes.get(..START_LEN) {
        // The version that is needed, and the method.
        Some([b'P', b'K', 3, 4, rest @ ..]) => matches!(rest, [10..=63, _, _, _, _, 0, ..]),
        Some([b'P', b'K', 1, 2, rest @ ..]) => matches!(rest, [_, _, 10..=63, _, _, _, _, 0, ..]),
        Some([b'P', b'K', 5, 6, rest @ ..]) => matches!(rest, [_, 0, _, 0, ..] | [255, 255, ..]),
        _ => false,
    };
    loop {
        let bytes = source.fill(START_LEN)?;
        let (len, found) =
            (bytes.len(), memmem::find_iter(bytes, b"PK").find(|&at| is_record(&bytes[at..])));
        if found.is_some() || len < START_LEN {
            source.consume(found.unwrap_or(len));
            return Ok(found.is_some());
        }
        // The last bytes may be the first of a record.
        let last = &bytes[len + 1 - START_LEN..];
        let kept = if last.contains(&b'P') { last.len() } else { 0 };
        source.consume(len - kept);
        source.skip_hole(u64::MAX);
    }
}
