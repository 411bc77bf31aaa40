//! `slp` with no arguments, which is how logrotate runs its `uncompresscmd`.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;
use std::{env, slice};

use super::input::Input;
use super::output::Output;
use super::progress::Progress;
use super::{Failure, for_each, remarks};
use crate::format::{Format, Reader};
use crate::restore::Restoration;
use crate::system;
use crate::threads::core_count;

/// A pipe that stays silent for this long was inherited, and is not meant for us.
const PATIENCE: Duration = Duration::from_secs(1);

/// Restores standard input and tells whether all went well. `None` if there are arguments, or if
/// standard input is not compressed: then the user needs the help.
pub(super) fn run() -> Option<bool> {
    let stdin = io::stdin();
    if env::args_os().len() > 1 || stdin.is_terminal() || !system::is_readable(&stdin, PATIENCE) {
        return None;
    }
    let reader = Reader::stdin(None).ok().filter(|reader| reader.format() != Format::Plain)?;
    let mut reader = reader.with_threads(core_count());
    Some(for_each(slice::from_ref(&Input::Stdin), |input| {
        let mut output = Output::stdout()?;
        let restoration = Restoration { threads: core_count(), range: None, verifies: false };
        let progress = Progress::new(input.name(), None, true);
        let restored = restoration.run(&mut reader, &progress, &mut |text| output.write_all(text));
        let is_sound =
            restored.map_err(|error| output.failure(crate::error::Error::from(error)))?;
        output.commit(false)?;
        let is_sound = remarks::tell(input, &reader.remarks().list(), false) && is_sound;
        is_sound.then_some(()).ok_or(Failure::Reported)
    }))
}
