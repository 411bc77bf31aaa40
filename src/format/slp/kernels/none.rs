//! For processors that have no vector kernels: all the work is left to the portable code.

use super::rules::Progress;

pub(super) fn unpack_rules<S>(_bytes: &[u8], _groups: usize, _out: &mut Vec<[S; 2]>) -> Progress {
    Progress::default()
}

pub(super) fn unpack_symbols<S>(_bytes: &[u8], _width: u32, _out: &mut Vec<S>) -> usize {
    0
}
