//! zlib and brotli, which have too little of a signature, and are known by decoding their start.

use super::probe::{Probe, is_control, is_text};
use super::{SAMPLE_LEN, could_be_text};
use crate::error::Result;
use crate::format::Format;
use crate::format::codec::Decompressor;

/// A trial ends after this much text.
const MOST_TEXT: usize = 1 << 20;

/// How the decoding of a sample went.
#[derive(PartialEq)]
enum Trial {
    Failed,
    Unfinished,
    /// The stream ended after so many bytes.
    Ended(usize),
}

/// Also gives the first bytes of the text.
fn trial(format: Format, sample: &[u8]) -> Result<(Trial, Vec<u8>)> {
    let (mut decompressor, mut room) = (Decompressor::new(format)?, [0; 4 << 10]);
    let (mut used, mut text_len, mut start) = (0, 0, Vec::new());
    loop {
        let (read, written, result) = decompressor.step(&sample[used..], &mut room);
        if start.is_empty() {
            start.extend(&room[..written]);
        }
        (used, text_len) = (used + read, text_len + written);
        let trial = match result {
            Err(_) => Trial::Failed,
            Ok(true) => Trial::Ended(used),
            Ok(false) if read + written == 0 || text_len > MOST_TEXT => Trial::Unfinished,
            Ok(false) => continue,
        };
        return Ok((trial, start));
    }
}

pub(super) fn is_zlib(probe: &mut Probe, has_suffix: bool) -> Result<bool> {
    let Some(&[method, flags]) = probe.prefix(2)?.first_chunk() else { return Ok(false) };
    let is_deflate_without_dictionary = method & 0x8f == 8 && flags & 0x20 == 0;
    if !is_deflate_without_dictionary || !u16::from_be_bytes([method, flags]).is_multiple_of(31) {
        return Ok(false);
    }
    let sample = probe.prefix(SAMPLE_LEN)?;
    let (trial, text) = trial(Format::Zlib, sample)?;
    Ok(match trial {
        _ if !has_suffix && is_git_object(&text) => false,
        Trial::Ended(_) => true,
        _ if is_text(sample) => false,
        Trial::Unfinished => has_suffix || sample.len() == SAMPLE_LEN || text.len() > sample.len(),
        Trial::Failed => has_suffix,
    })
}

/// A search of a checkout should not find every old version of its files.
fn is_git_object(text: &[u8]) -> bool {
    let kinds: [&[u8]; 4] = [b"blob ", b"tree ", b"commit ", b"tag "];
    let rest = kinds.iter().find_map(|kind| text.strip_prefix(*kind));
    rest.is_some_and(|rest| rest.iter().find(|byte| !byte.is_ascii_digit()) == Some(&0))
}

/// For an input with brotli's suffix. A short stream can hold its text as it is, and so look like
/// text.
pub(super) fn is_brotli(probe: &mut Probe) -> Result<bool> {
    let sample = probe.prefix(SAMPLE_LEN)?;
    // One byte in nine of compressed data is a control. A log may have a few, or a run of zeros.
    let others = || sample.iter().copied().filter(|&byte| byte != 0);
    let has_few_controls =
        32 * others().filter(|&byte| is_control(byte)).count() <= others().count();
    let may_be_log = could_be_text(sample) || (sample.len() >= 64 && has_few_controls);
    Ok(!may_be_log || trial(Format::Brotli, sample)?.0 == Trial::Ended(sample.len()))
}
