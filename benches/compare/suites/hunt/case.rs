//! A random search, made of pieces of the text that it is for.

use std::fs;
use std::path::Path;

use fastrand::Rng;

use crate::Result;

const CLASSES: [&str; 10] =
    [".", "[a-z]", "[0-9]", "[A-Za-z]", "[0-9a-f]", "[^ ]", "[^\"]", r"\w", r"\S", "[[:alpha:]]"];
const REPEATS: [&str; 10] = ["", "+", "+", "*", "?", "{2}", "{3,}", "{1,8}", "{0,40}", "{0,200}"];
const OUTPUTS: [&[&str]; 8] =
    [&["-c"], &["-c"], &["-n"], &["-o"], &["-o"], &["--color=always"], &["-C2"], &["-c", "-v"]];
const LIST_LENGTHS: [usize; 4] = [10, 300, 5_000, 100_000];

pub struct Case {
    /// As GNU grep takes them.
    pub flags: Vec<String>,
    pub locale: &'static str,
    /// The flags, with the length of a list in place of its file.
    pub label: String,
}

impl Case {
    /// A list of patterns is written to `list`.
    pub fn new(rng: &mut Rng, text: &str, list: &Path) -> Result<Self> {
        let mut flags = pick(rng, &OUTPUTS).to_vec();
        flags.extend(["-i", "-w"].into_iter().filter(|_| rng.u8(..5) == 0));
        let is_utf8 = rng.bool() || !text.is_ascii();
        let locale = if is_utf8 { pick(rng, &["C.utf8", "en_US.UTF-8"]) } else { "C" };
        let mut writer = Writer { is_perl: rng.u8(..5) == 0, rng, text };
        let (source, shown) = if writer.is_perl || writer.rng.u8(..5) > 0 {
            flags.extend([if writer.is_perl { "-P" } else { "-E" }, "-e"]);
            let pattern = writer.pattern();
            (pattern.clone(), format!("'{pattern}'"))
        } else {
            let (len, are_plain) = (pick(writer.rng, &LIST_LENGTHS), writer.rng.u8(..4) > 0);
            let len = if are_plain { len } else { len.min(300) };
            flags.extend([if are_plain { "-F" } else { "-E" }, "-f"]);
            fs::write(list, writer.list(len, are_plain))?;
            (list.display().to_string(), format!("({len} lines)"))
        };
        let label = format!("{} {shown}", flags.join(" "));
        let flags = flags.into_iter().map(str::to_owned).chain([source, "-a".into()]).collect();
        Ok(Self { flags, locale, label })
    }
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

struct Writer<'a> {
    rng: &'a mut Rng,
    text: &'a str,
    is_perl: bool,
}

impl Writer<'_> {
    /// Up to `most` letters and digits from a random place in the text.
    fn word(&mut self, most: usize) -> String {
        let rest =
            &self.text[self.text.floor_char_boundary(self.rng.usize(..self.text.len() - 200))..];
        let rest = rest.trim_start_matches(char::is_alphanumeric);
        let letters = rest.chars().skip_while(|c| !c.is_alphanumeric());
        letters.take_while(|c| c.is_alphanumeric()).take(most).collect()
    }

    /// Most of a long list is absent from the text, as when looking for leaked ids.
    fn list(&mut self, len: usize, are_plain: bool) -> String {
        let present = pick(self.rng, &[1, 10, len / 2]);
        let line = |index| {
            let mut line = self.word(12);
            line.extend((0..8).filter(|_| index >= present).map(|_| self.rng.alphanumeric()));
            if !are_plain {
                line += &self.run();
            }
            line + "\n"
        };
        (0..len).map(line).collect()
    }

    fn run(&mut self) -> String {
        [pick(self.rng, &CLASSES), pick(self.rng, &REPEATS)].concat()
    }

    fn pattern(&mut self) -> String {
        let body = self.branch(true);
        match self.rng.u8(..24) {
            0 | 1 => format!("^{body}"),
            2 | 3 => format!("{body}$"),
            4 | 5 => format!(r"\b{body}\b"),
            6 | 7 => format!("{body}|{}", self.branch(true)),
            8 => format!(r"({}){}\1", self.run(), self.word(3)),
            9..14 if self.is_perl => {
                let kind = pick(self.rng, &["(?=", "(?!", "(?<=", "(?<!"]);
                format!("{kind}{}){body}", self.word(4))
            }
            _ => body,
        }
    }

    fn branch(&mut self, may_nest: bool) -> String {
        let mut branch = String::new();
        for _ in 0..self.rng.usize(1..4) {
            branch += &match self.rng.u8(..10) {
                0..4 => {
                    let most = pick(self.rng, &[1, 3, 6, 20]);
                    self.word(most)
                }
                4 if may_nest => {
                    let repeat = pick(self.rng, &["", "+", "?", "{2,5}"]);
                    format!("({}|{}){repeat}", self.branch(false), self.branch(false))
                }
                5 => " ".into(),
                _ => self.run(),
            };
        }
        branch
    }
}
