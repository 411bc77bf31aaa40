//! Leaves standard input just after the last line that `-m` allows, for the next program to read
//! on.

use std::io::{self, Seek, SeekFrom};
use std::ops::ControlFlow;

use crate::search::{Line, Sink};
use crate::system::duplicate;

pub(super) struct Bookmark {
    /// Where standard input stood; `None` for any input but a plain file on standard input.
    start: Option<u64>,
    /// The selected lines that are still allowed.
    left: u64,
    /// The text up to the end of the latest of them.
    len: u64,
}

impl Bookmark {
    pub(super) fn new(start: Option<u64>, limit: Option<u64>) -> Self {
        Self { start, left: limit.unwrap_or(u64::MAX), len: 0 }
    }

    pub(super) fn is_wanted(&self) -> bool {
        self.start.is_some()
    }

    /// A sink that notes each line on its way to `next`. Without one it ends the search at the
    /// limit.
    pub(super) fn before<'a>(&'a mut self, next: Option<&'a mut dyn Sink>) -> impl Sink {
        Marker { bookmark: self, next }
    }

    pub(super) fn rewind_stdin(self) -> io::Result<()> {
        let (Some(start), 0) = (self.start, self.left) else { return Ok(()) };
        let mut stdin = duplicate(io::stdin())?;
        // The last line may have no terminator.
        let end = (start + self.len).min(stdin.metadata()?.len());
        stdin.seek(SeekFrom::Start(end)).map(drop)
    }
}

struct Marker<'a> {
    bookmark: &'a mut Bookmark,
    next: Option<&'a mut dyn Sink>,
}

impl Sink for Marker<'_> {
    fn line(&mut self, line: Line) -> ControlFlow<()> {
        let Bookmark { left, len, .. } = self.bookmark;
        if line.selected && *left > 0 {
            (*left, *len) =
                (*left - u64::from(!line.is_continued), line.offset + line.text.len() as u64 + 1);
        }
        match &mut self.next {
            Some(next) => next.line(line),
            None if *left == 0 => ControlFlow::Break(()),
            None => ControlFlow::Continue(()),
        }
    }

    fn binary(&mut self) {
        self.next.iter_mut().for_each(|next| next.binary());
    }

    fn pause(&mut self) {
        self.next.iter_mut().for_each(|next| next.pause());
    }
}
