//! The one error type of reading, searching and compressing.

use std::sync::Arc;
use std::{fmt, io};

/// Why a pattern was refused, or an input could not be read, searched or compressed.
///
/// The message gives the cause. The caller, who knows it, adds the file's name.
#[derive(Debug)]
pub struct Error(Box<Cause>);

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, thiserror::Error)]
enum Cause {
    #[error("{}", without_errno(.0))]
    Io(Arc<io::Error>),
    #[error("{0}")]
    Damaged(String),
    #[error("{0}")]
    Refused(String),
    #[error("{0}")]
    OnLine(String),
    #[error("{0}")]
    Overfull(&'static str),
    #[error("{message}")]
    Pattern { message: String, pattern: Box<[u8]>, offset: usize },
    #[error("{0}")]
    Time(String),
    #[error("cancelled")]
    Cancelled,
}

/// What went wrong, for a program to act on. Messages may be reworded; kinds stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Reading or writing failed, or a file shrank while it was read. The error's `source` is the
    /// [`io::Error`].
    Io,
    /// The input breaks the rules of its format, or is cut short.
    Damaged,
    /// The input may be sound, but is not of a kind that can be read or searched as asked, or is
    /// past a limit.
    Refused,
    /// A pattern is invalid or too large. [`Error::pattern_fault`] tells where.
    Pattern,
    /// A time or a time format is invalid.
    Time,
    /// The flag that was given to [`Input::cancel_on`](crate::Input::cancel_on) is set.
    Cancelled,
}

impl Error {
    /// The input breaks the rules of its format.
    #[cold]
    pub(crate) fn damaged(cause: impl fmt::Display) -> Self {
        Self(Box::new(Cause::Damaged(cause.to_string())))
    }

    /// The input may be sound, but is of a kind we do not read or past a stated limit.
    #[cold]
    pub(crate) fn refused(cause: impl fmt::Display) -> Self {
        Self(Box::new(Cause::Refused(cause.to_string())))
    }

    /// One line is past a limit. As in grep, the search ends there, with all before it reported.
    #[cold]
    pub(crate) fn on_line(cause: impl fmt::Display) -> Self {
        Self(Box::new(Cause::OnLine(cause.to_string())))
    }

    /// A total over all inputs is past its limit, so it can no longer be right.
    pub(crate) fn overfull(cause: &'static str) -> Self {
        Self(Box::new(Cause::Overfull(cause)))
    }

    pub(crate) fn in_pattern(message: impl fmt::Display, pattern: &[u8], offset: usize) -> Self {
        Self(Box::new(Cause::Pattern {
            message: message.to_string(),
            pattern: pattern.into(),
            offset,
        }))
    }

    pub(crate) fn in_time(cause: impl fmt::Display) -> Self {
        Self(Box::new(Cause::Time(cause.to_string())))
    }

    pub(crate) fn cancelled() -> Self {
        Self(Box::new(Cause::Cancelled))
    }

    pub(crate) fn pattern_too_costly() -> Self {
        Self::on_line("exceeded the backtracking limit: the pattern is too costly on a line")
    }

    pub(crate) fn too_many_choices() -> Self {
        Self::on_line("exceeded the backtracking memory limit: a line is too long for the pattern")
    }

    /// For a fault that more than one party must hear of.
    pub(crate) fn duplicate(&self) -> Self {
        Self(self.0.clone())
    }

    /// Whether nothing after it may be searched: the input could not be read, or a line judged.
    pub(crate) fn ends_input(&self) -> bool {
        matches!(*self.0, Cause::Io(_) | Cause::OnLine(_) | Cause::Overfull(_) | Cause::Cancelled)
    }

    pub(crate) fn is_overfull(&self) -> bool {
        matches!(*self.0, Cause::Overfull(_))
    }

    pub(crate) fn is_on_line(&self) -> bool {
        matches!(*self.0, Cause::OnLine(_))
    }

    /// Its kind.
    pub fn kind(&self) -> ErrorKind {
        match *self.0 {
            Cause::Io(_) => ErrorKind::Io,
            Cause::Damaged(_) => ErrorKind::Damaged,
            Cause::Refused(_) | Cause::OnLine(_) | Cause::Overfull(_) => ErrorKind::Refused,
            Cause::Pattern { .. } => ErrorKind::Pattern,
            Cause::Time(_) => ErrorKind::Time,
            Cause::Cancelled => ErrorKind::Cancelled,
        }
    }

    /// For an error of kind [`ErrorKind::Pattern`]: the first pattern that is wrong, and the offset
    /// in it, in bytes, at which that was found. The offset is at most its length.
    ///
    /// ```
    /// let error = slpgrep::Pattern::new("fine\nab(c").unwrap_err();
    /// assert_eq!(error.pattern_fault(), Some((&b"ab(c"[..], 2)));
    /// ```
    pub fn pattern_fault(&self) -> Option<(&[u8], usize)> {
        match &*self.0 {
            Cause::Pattern { pattern, offset, .. } => Some((pattern, *offset)),
            _ => None,
        }
    }

    /// The error of the operating system, the reader or the writer, if that was the cause.
    pub fn as_io(&self) -> Option<&io::Error> {
        match &*self.0 {
            Cause::Io(error) => Some(error),
            _ => None,
        }
    }
}

/// The system's wording alone, as C programs print it.
fn without_errno(error: &io::Error) -> String {
    let mut text = error.to_string();
    if let Some(at) = text.find(" (os error ") {
        text.truncate(at);
    }
    text
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        // One of ours that passed through a `Read` or `Write` comes back as itself.
        error.downcast().unwrap_or_else(|error| Self(Box::new(Cause::Io(error.into()))))
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let Cause::Io(cause) = *error.0 else {
            return Self::new(io::ErrorKind::InvalidData, error);
        };
        Arc::try_unwrap(cause).unwrap_or_else(|shared| match shared.raw_os_error() {
            Some(code) => Self::from_raw_os_error(code),
            None => Self::new(shared.kind(), Error(Box::new(Cause::Io(shared)))),
        })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.as_io().map(|error| error as _)
    }
}
