//! Extended regular expressions cut from a text's own lines, so that its values decide what
//! matches.

use fastrand::Rng;

/// A pattern that is likely to match some of the lines of `text`, and not all.
pub fn value_pattern(rng: &mut Rng, text: &[u8]) -> String {
    let (first, second) = (piece(rng, text), piece(rng, text));
    let digit = rng.u8(..10);
    match rng.u8(..16) {
        0 => format!("{first}|{second}"),
        1 => format!("{first}.*{digit}"),
        2 => format!(r"{first}.*([0-9])\1"),
        3 => format!(r"([0-9a-f]{{2}}).*\1|{first}"),
        // Too many states for a DFA.
        4 => format!("[0-{digit}].{{9}}{first}"),
        5 => format!("(^|[^0-9])[0-9]{{{}}}([^0-9]|$)", rng.u8(1..9)),
        6 => format!("[0-9]{digit}([^0-9]|$)"),
        _ => first,
    }
}

/// A stretch of one line, with some of its characters made into classes.
fn piece(rng: &mut Rng, text: &[u8]) -> String {
    let at = rng.usize(..=text.len());
    let start = memchr::memrchr(b'\n', &text[..at]).map_or(0, |end| end + 1);
    let end = memchr::memchr(b'\n', &text[at..]).map_or(text.len(), |len| at + len);
    let line: Vec<char> = String::from_utf8_lossy(&text[start..end]).chars().collect();
    let len = rng.usize(1..=12).min(line.len());
    let range = match rng.u8(..12) {
        0 | 1 => 0..len,
        2 | 3 => line.len() - len..line.len(),
        4 if line.len() < 40 => 0..line.len(),
        _ => Some(rng.usize(..=line.len() - len)).map(|from| from..from + len).unwrap(),
    };
    let mut pattern = String::from(if range.start == 0 && rng.bool() { "^" } else { "" });
    let looseness = rng.u8(..4);
    for run in line[range.clone()].chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()) {
        if run[0].is_ascii_digit() && rng.u8(..8) < looseness {
            let repeats = ["+".into(), format!("{{{}}}", run.len()), format!("{{{},}}", run.len())];
            pattern += &format!("[0-9]{}", repeats[rng.usize(..3)]);
        } else {
            pattern.extend(run.iter().map(|&char| atom(rng, char, looseness)));
        }
    }
    pattern + if range.end == line.len() && rng.bool() { "$" } else { "" }
}

fn atom(rng: &mut Rng, char: char, looseness: u8) -> String {
    let is_loose = rng.u8(..12) < looseness;
    match char {
        '\0' | char::REPLACEMENT_CHARACTER => ".".into(),
        '0'..='9' if is_loose => format!("[{char}-9]"),
        'a'..='f' if is_loose => "[a-f]".into(),
        _ if is_loose => ".".into(),
        _ if r"\.[{()*+?|^$".contains(char) => format!(r"\{char}"),
        _ => char.into(),
    }
}
