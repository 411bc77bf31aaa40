//! Puts encoded blocks in a row, each behind its header.

use std::io::Write;

use super::encode::EncodedBlock;
use super::header::{Header, Kind, Place, Traits, Version};
use crate::error::Result;
use crate::grammar::Extent;

/// Writes one archive. Without [`Writer::finish`], readers take it for a truncated one.
pub(crate) struct Writer<W> {
    output: W,
    version: Version,
    place: Place,
}

impl<W: Write> Writer<W> {
    pub(crate) fn new(output: W, version: Version) -> Self {
        Self { output, version, place: Place::default() }
    }

    pub(crate) fn write(&mut self, block: &EncodedBlock) -> Result<()> {
        let header = Header { version: self.version, place: self.place, ..block.header };
        self.place = self.place.after(header.extent)?;
        self.output.write_all(&header.to_bytes())?;
        Ok(self.output.write_all(&block.body)?)
    }

    /// Adds the end marker and flushes.
    pub(crate) fn finish(mut self) -> Result<W> {
        self.write(&EncodedBlock::new(
            Kind::END,
            Vec::new(),
            Extent::default(),
            Traits::default(),
        ))?;
        self.output.flush()?;
        Ok(self.output)
    }
}
