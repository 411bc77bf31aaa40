//! Checks all of a lifted block, including what a search takes on trust.

use std::ops::ControlFlow;

use super::fill::Filler;
use super::surroundings::{Lines, Surroundings};
use super::texts::TextPage;
use super::{Form, Lifted, Stored};
use crate::bom;
use crate::error::Result;
use crate::format::slp::header::Traits;

impl Lifted {
    /// Checks every checksum, so that damage is found before any text is handed out.
    pub(crate) fn check_sections(&self) -> Result<()> {
        self.body.load()?;
        self.waypoints()?;
        for column in 0..self.columns().len() {
            match self.stored(column)? {
                Stored::Numbers(numbers, _) => numbers.check_pages()?,
                Stored::Texts(texts) => texts.check_pages()?,
            }
            self.references(column)?.map_or(Ok(()), |references| references.check_pages())?;
        }
        Ok(())
    }

    /// Also checks that the header, the waypoints, the shapes and the surroundings are true.
    pub(crate) fn verify(&self) -> Result<()> {
        self.check_sections()?;
        (0..self.columns().len()).try_for_each(|column| self.verify_stored(column))?;
        let (mut traits, mut len) = (Traits::default(), 0);
        let _ = self.expand(|text| {
            traits.may_start_utf16 |=
                len == 0 && text.first().is_some_and(|&b| bom::may_start_utf16(b));
            traits.first_nul =
                traits.first_nul.or_else(|| Some(len + memchr::memchr(0, text)? as u64));
            traits.ends_line = text.last().map_or(traits.ends_line, |&last| last == b'\n');
            len += text.len() as u64;
            ControlFlow::<()>::Continue(())
        })?;
        if traits != self.traits {
            return Err(self.body.fault("its text is not as its header says"));
        }
        self.verify_surroundings()
    }

    /// The lengths of the skeleton and of the text have been checked.
    fn verify_surroundings(&self) -> Result<()> {
        const STRETCH: usize = 64 << 10;
        let whole = self.skeleton.extent(b'\n').and_then(|_| self.skeleton.to_line());
        let (whole, mut filler, mut lens) =
            (whole.map_err(|_| self.mismatch())?, Filler::new(self), Vec::new());
        let mut rest = &whole[..];
        while !rest.is_empty() {
            let far = STRETCH.min(rest.len());
            let skeleton;
            (skeleton, rest) = rest.split_at(
                memchr::memchr(b'\n', &rest[far..]).map_or(rest.len(), |at| far + at + 1),
            );
            filler.append(skeleton, |len| lens.push(len as u16))?;
            let text = filler.take();
            let value_lens = lens.drain(..).map(usize::from);
            if !Surroundings::all_hold(Lines { text, skeleton, value_lens }, self.holes()) {
                return Err(self.body.fault("a hole is not surrounded as the directory says"));
            }
        }
        Ok(())
    }

    /// Decodes every stored value, even those of a dictionary that nothing refers to.
    fn verify_stored(&self, column: usize) -> Result<()> {
        match (self.stored(column)?, &self.columns()[column].form) {
            (Stored::Texts(mut texts), Form::Texts { spelling, .. }) => {
                let mut values = TextPage::default();
                for page in 0..texts.paging().page_count() {
                    texts.read(page, &mut values)?;
                    if !(0..values.len()).all(|index| spelling.allows(values.get(index))) {
                        return Err(self.body.fault("a value does not have its column's shape"));
                    }
                }
                Ok(())
            }
            (Stored::Numbers(mut numbers, _), _) if self.columns()[column].has_dictionary() => {
                let mut values = Vec::new();
                (0..numbers.paging().page_count())
                    .try_for_each(|page| numbers.read(page, &mut values))
            }
            _ => Ok(()),
        }
    }
}
