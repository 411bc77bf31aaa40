//! Sequitur's printed grammar and its arithmetic-coded stream. See `formats/sequitur.md`.

pub(super) mod coded;
mod model;
pub(super) mod printed;
mod range;

use crate::error::{Error, Result};
use crate::grammar::{FIRST_RULE, too_many_rules};

/// Adds rules that join the symbols of a body, which is not empty, and returns their root.
/// The pairs are balanced, so that a long body does not make a deep grammar.
fn join(body: &mut [u32], rules: &mut Vec<[u32; 2]>) -> Result<u32> {
    if rules.len() + body.len() > u32::MAX as usize - FIRST_RULE {
        return Err(too_many_rules());
    }
    let mut len = body.len();
    while len > 1 {
        for at in 0..len / 2 {
            rules.push([body[2 * at], body[2 * at + 1]]);
            body[at] = (FIRST_RULE + rules.len() - 1) as u32;
        }
        if len % 2 == 1 {
            body[len / 2] = body[len - 1];
        }
        len = len.div_ceil(2);
    }
    Ok(body[0])
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::damaged(format_args!("damaged Sequitur grammar: {cause}"))
}

fn numeric() -> Error {
    Error::refused("this Sequitur grammar is numeric (made with -d); only byte text can be read")
}
