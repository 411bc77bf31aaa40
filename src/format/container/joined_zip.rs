//! All the members of a zip archive as one text.

use bytes::Bytes;

use super::{Members, utf16};
use crate::bom;
use crate::error::{Error, Result};
use crate::escape::Escaped;
use crate::format::{Remark, Remarks, SearchNeeds, Source, detect};

pub(in crate::format) struct JoinedZip {
    members: Members,
    /// The member that is being read, and its name.
    current: Option<(Source, Vec<u8>)>,
    /// The last byte of the text so far.
    last_byte: Option<u8>,
    /// What was wrong with the latest member. If the whole archive fails alike, once is enough.
    latest_fault: Option<String>,
}

impl JoinedZip {
    pub(in crate::format) fn new(source: Source) -> Self {
        let members = Members::of_zip(source, true);
        Self { members, current: None, last_byte: None, latest_fault: None }
    }

    pub(in crate::format) fn position(&self) -> u64 {
        self.members.position()
    }

    /// The archive's own source, before the first member and after the last.
    pub(in crate::format) fn source(&mut self) -> Option<&mut Source> {
        self.members.source()
    }

    /// What follows the archive, once its text has run out, unless it could not be read to its end.
    pub(in crate::format) fn into_rest(mut self) -> Option<Source> {
        self.source().map(std::mem::take)
    }

    /// A member that does not end a line is given a line end if more text follows.
    /// After an error it goes on with the next member.
    pub(in crate::format) fn next_text(
        &mut self,
        search: Option<SearchNeeds>,
        remarks: &Remarks,
    ) -> Result<Option<Bytes>> {
        let terminator = search.map_or(b'\n', |needs| needs.terminator);
        loop {
            if let Some((mut source, name)) = self.current.take() {
                let text =
                    source.take_some(usize::MAX).map_err(|fault| self.blame(&name, fault))?;
                if let Some(&last) = text.last() {
                    (self.current, self.last_byte) = (Some((source, name)), Some(last));
                    return Ok(Some(text));
                }
            }
            let member = self.members.next();
            if self.members.entries() > 1 {
                remarks.add(Remark::JoinedMembers);
            }
            let latest_fault = self.latest_fault.take();
            let mut member = match member {
                None => return Ok(None),
                Some(Err(fault)) if Some(fault.to_string()) == latest_fault => continue,
                Some(member) => member?,
            };
            let name = std::mem::take(&mut member.name);
            let opened = member.into_source().and_then(|mut source| {
                detect::sample(&mut source)?;
                if search.is_some_and(|needs| needs.decodes_utf16) {
                    source = utf16::as_utf8(source);
                }
                self.remark_on(detect::sample(&mut source)?, &name, remarks);
                Ok(source)
            });
            let source = opened.map_err(|fault| self.blame(&name, fault))?;
            let has_text = !source.at_hand().is_empty();
            self.current = Some((source, name));
            if has_text && self.last_byte.is_some_and(|last| last != terminator) {
                return Ok(Some(vec![terminator].into()));
            }
        }
    }

    fn remark_on(&self, start: &[u8], name: &[u8], remarks: &Remarks) {
        // A mark is looked past only on the first line, and a NUL makes every member binary.
        let fares_better_alone = (self.last_byte.is_some() && start.starts_with(bom::UTF8))
            || (self.members.entries() > 1 && start.contains(&0));
        if let Some(format) = detect::foreign_format(start) {
            remarks.add(Remark::Foreign(format));
        } else if fares_better_alone || detect::is_compressed_member(start, name) {
            remarks.add(Remark::Packed);
        }
    }

    fn blame(&mut self, name: &[u8], fault: Error) -> Error {
        self.latest_fault = Some(fault.to_string());
        match fault.ends_input() {
            true => fault,
            false => Error::damaged(format_args!("{}: {fault}", Escaped(name))),
        }
    }
}
