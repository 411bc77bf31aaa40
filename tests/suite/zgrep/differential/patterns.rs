//! Random patterns in each dialect, over the words of the random texts.

use fastrand::Rng;

use super::{one_in, pick};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Basic,
    Extended,
    Fixed,
    Perl,
}

const LITERALS: [&str; 16] =
    ["a", "a", "a", "b", "b", "c", "ab", "A", "foo", "0", "1", " ", "_", "-", "é", "€"];
const CLASSES: [&str; 16] = [
    ".",
    ".",
    r"\.",
    r"\*",
    "[ab]",
    "[^a]",
    "[a-c]",
    "[^ a-c]",
    "[0-9]",
    "[[:upper:]]",
    "[[:alpha:]]",
    "[éb]",
    r"\w",
    r"\W",
    r"\s",
    r"\S",
];
const REPEATS: [&str; 9] = ["*", "*", "+", "+", "?", "{2}", "{1,2}", "{2,}", "{0,3}"];

pub fn pattern(rng: &mut Rng, dialect: Dialect, null_data: bool) -> String {
    if one_in(rng, 40) {
        return String::new();
    }
    if dialect == Dialect::Fixed {
        let piece = |rng: &mut Rng| {
            if one_in(rng, 8) { pick(rng, &[".", "*"]) } else { pick(rng, &LITERALS) }
        };
        return (0..rng.usize(1..3)).map(|_| piece(rng)).collect();
    }
    let mut writer = Writer { rng, dialect, text: String::new(), may_anchor: true, null_data };
    if one_in(writer.rng, 12) {
        writer.back_reference();
    } else {
        writer.alternatives(0);
    }
    writer.text
}

struct Writer<'a> {
    rng: &'a mut Rng,
    dialect: Dialect,
    text: String,
    /// Not inside a repeated group, where glibc gets anchors wrong.
    may_anchor: bool,
    /// Under `-z`, glibc lets `^` and `$` in a group match beside a newline that the pattern takes.
    null_data: bool,
}

impl Writer<'_> {
    /// Adds operators that are given as the extended dialect writes them.
    fn operator(&mut self, extended: &str) {
        for character in extended.chars() {
            if self.dialect == Dialect::Basic && "(){}|+?".contains(character) {
                self.text.push('\\');
            }
            self.text.push(character);
        }
    }

    fn alternatives(&mut self, depth: u32) {
        self.branch(depth);
        while one_in(self.rng, 5) {
            self.operator("|");
            self.branch(depth);
        }
    }

    fn branch(&mut self, depth: u32) {
        let [start, end] = if self.null_data && depth > 0 { ["", ""] } else { ["^", "$"] };
        self.maybe_edge(start, r"\<", "(?<!a)");
        for _ in 0..pick(self.rng, &[1, 1, 2, 2, 3]) {
            self.piece(depth);
        }
        self.maybe_edge(end, r"\>", "(?=b)");
    }

    fn maybe_edge(&mut self, of_line: &str, of_word: &str, look_around: &str) {
        self.text.push_str(match self.rng.u8(..32) {
            _ if !self.may_anchor => "",
            0..4 => of_line,
            4 if self.dialect == Dialect::Perl => look_around,
            4 => of_word,
            5 => r"\b",
            6 => r"\B",
            _ => "",
        });
    }

    fn piece(&mut self, depth: u32) {
        let is_repeated = one_in(self.rng, 4);
        if depth < 2 && one_in(self.rng, 7) {
            let outside = self.may_anchor;
            self.may_anchor &= !is_repeated;
            self.operator("(");
            self.alternatives(depth + 1);
            self.operator(")");
            self.may_anchor = outside;
        } else {
            let atoms = if one_in(self.rng, 3) { &CLASSES } else { &LITERALS };
            self.text.push_str(pick(self.rng, atoms));
        }
        if is_repeated {
            let repeat = pick(self.rng, &REPEATS);
            self.operator(repeat);
            if self.dialect == Dialect::Perl && one_in(self.rng, 4) {
                self.text.push('?');
            }
        }
    }

    /// Keeps the group flat: glibc gives wrong answers for references to repeated groups.
    fn back_reference(&mut self) {
        self.operator("(");
        self.piece(2);
        self.operator(")");
        if self.rng.bool() {
            self.piece(2);
        }
        self.text.push_str(r"\1");
    }
}
