//! Tests of lifted blocks. All but `round_trips` build their blocks here, and not by the
//! compressor.

mod codings;
mod columns;
mod costs;
mod damage;
mod fuzz;
mod golden;
#[path = "../../../../../tests/suite/logs.rs"]
mod logs;
mod oracle;
mod parts;
mod round_trips;
mod samples;
#[path = "../../../../../tests/suite/value_patterns.rs"]
mod value_patterns;

pub(crate) use self::codings::{assert_all_codings, codings_of};
pub(crate) use self::columns::MadeColumn;
pub(crate) use self::oracle::{Question, STRATEGIES};
pub(crate) use self::samples::{Sample, Size};
use super::Lifted;
use crate::format::slp::tests::frames;
use crate::format::slp::{Content, EncodedBlock, Version, Writer};

pub(crate) fn archive_of<'b>(blocks: impl IntoIterator<Item = &'b EncodedBlock>) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), Version::Two);
    blocks.into_iter().for_each(|block| writer.write(block).unwrap());
    writer.finish().unwrap()
}

/// Those of a sound archive.
pub(crate) fn lifted_blocks(archive: &[u8]) -> Vec<Lifted> {
    let lifted = |content| match content {
        Content::Lifted(lifted) => Some(*lifted),
        Content::Block(_) => None,
    };
    frames(archive).filter_map(|frame| lifted(frame.unwrap().open().unwrap())).collect()
}

/// The seeds of a property test: `usual` of them, unless `SLPGREP_LIFTED_CASES` asks for more.
pub(crate) fn seeds(usual: u64) -> std::ops::Range<u64> {
    let asked = crate::cases::number_in("SLPGREP_LIFTED_CASES").unwrap_or(0);
    0..usual.max(asked)
}
