//! Logs, and the ways to store them with lifted blocks.

use fastrand::Rng;

use super::{one_in, pick};
use crate::logs::{FIELDS, log_of};
use crate::zgrep::pack;

/// File `number` has the next two kinds of field, so that a few files cover them all.
///
/// It stays under 64 KiB, as the other texts do.
pub fn text(rng: &mut Rng, number: usize) -> Vec<u8> {
    let fields = [0, 1].map(|next| FIELDS[(2 * number + next) % FIELDS.len()]);
    let mut text = log_of(rng, &fields, 900);
    text.truncate(60_000);
    if one_in(rng, 6) {
        text = Vec::from_iter(text.split(|&byte| byte == b'\n')).join(&b"\r\n"[..]);
    }
    if one_in(rng, 6) {
        text.insert(rng.usize(..text.len()), pick(rng, b"\0\xe9"));
    }
    text
}

pub fn store(rng: &mut Rng, text: &[u8], number: usize) -> (String, Vec<u8>) {
    let block_size = format!("--block-size={}", rng.usize(text.len() / 4..text.len() / 2));
    let (front, back) = text.split_at(rng.usize(text.len() / 3..text.len() * 2 / 3));
    let level = pick(rng, &["--quiet", "--fast", "--best"]);
    let parts: &[(&[u8], &str)] = match number % 7 {
        0 => &[(front, "--format=slp1"), (back, level)],
        1 => &[(front, level), (back, "--format=slp1")],
        2 => &[(front, level), (back, level)],
        3 | 4 => &[(text, &block_size)],
        5 => &[(text, level)],
        _ => &[(text, "--format=slp1")],
    };
    let archive: Vec<u8> = parts.iter().flat_map(|(part, flag)| pack::slp(part, &[flag])).collect();
    let format = parts.iter().map(|(part, flag)| format!("{} bytes with {flag}", part.len()));
    (Vec::from_iter(format).join(", then "), archive)
}
