//! Random patterns, flags and texts over a small alphabet, so that they often meet.

use fastrand::Rng;

use crate::fuzz::{Donor, mutate};

const LETTERS: &[&str] =
    &["a", "a", "a", "b", "b", "c", "A", "B", "s", "i", "1", "_", " ", " ", "-", ","];
const WIDE_LETTERS: &[&str] =
    &["é", "É", "ſ", "ı", "İ", "I", "я", "Я", "€", "中", "\u{301}", "\u{a0}", "𐐀"];
const SIGNS: &[&str] =
    &["*", "{", "}", "(", ")", "[", "]", "^", "$", ".", "+", "?", "|", "\\", "\t"];
const SETS: &[&str] = &[
    ".",
    ".",
    "[ab]",
    "[^a]",
    "[a-c]",
    "[^ -]",
    "[]a]",
    "[^]b]",
    "[A-Z_]",
    "[0-9é]",
    "[[:alpha:]]",
    "[[:upper:]]",
    "[^[:lower:]]",
    "[[:punct:][:digit:]]",
    "[[:space:]]",
    "[[:print:]]",
    "\\w",
    "\\s",
];
const POSIX_SETS: &[&str] =
    &["\\W", "\\S", "[a\\]", "[[=e=]]", "[^[=a=]]", "[h-j]", "[^0-9]", "[--/]", "[a-]"];
const PERL_ATOMS: &[&str] = &[
    "\\d",
    "[\\w-]",
    "[^\\d\\s]",
    "\\h",
    "\\pL",
    "\\P{Lu}",
    "\\x61",
    "\\141",
    "\\Q.*\\E",
    "\\N",
    "\\R",
    "\\X",
    "[\\p{Ll}1]",
    "a{,2}",
];
const PERL_ASSERTIONS: &[&str] = &[
    "\\K",
    "\\A",
    "\\z",
    "\\Z",
    "(?i)",
    "(?-i)",
    "(?s)",
    "(?m)",
    "(?U)",
    "(?<=a)",
    "(?<!b|a.)",
    "(?<=\\w )",
    "\\G",
    "(*SKIP)",
    "(*PRUNE)",
    "(*COMMIT)",
    "(*ACCEPT)",
    "(*F)",
    "(?:a(*SKIP)(*F))?",
    "(?(?=a)a|b)",
];

const FRAGMENTS: &str = r"\ ( ) \( \) [ ] [^ [: :] [. .] [= =] { } \{ \} {, {2,1} {99999} {17} | \| * + ? ^ $ - \1 \2
    \` \' (? (?< (?<n> (?P< (?P=n) (?&n) (?R) (?1) (?-1) (?+1) (?| (?# (?x) (?xx) (?^ (?(1) (?(?= (?(DEFINE)
    (?<= (?<! (*SKIP) (*F) (*PRUNE) (*COMMIT) (*ACCEPT) (*UCP) (*pla: (?J) (?C1) (* \Q \E \K \G \g \g{ \g<1> \k<n> \p \p{ \x \x{ \o{ \c \0 \8 \N{U+ \C \X \R # é";

pub(super) struct Case {
    /// As [`super::options`] reads them.
    pub(super) flags: String,
    pub(super) pattern: Vec<u8>,
    pub(super) text: Vec<u8>,
}

impl Case {
    pub(super) fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut flags = String::from(pick(&mut rng, &["G", "G", "E", "E", "E", "F", "P", "P"]));
        for (flag, one_in) in [('u', 2), ('i', 4), ('w', 4), ('z', 10), ('r', 10)] {
            flags.extend((rng.u8(..one_in) == 0).then_some(flag));
        }
        // In Turkish, GNU grep's `-P` has no upper case for `i`.
        if flags.contains('u') {
            flags += pick(
                &mut rng,
                if flags.contains('P') { &["", "e"] } else { &["", "", "e", "e", "t"] },
            );
        }
        flags.extend((!flags.contains('w') && rng.u8(..8) == 0).then_some('x'));

        let count = match rng.u8(..24) {
            _ if flags.contains('P') => 1,
            0 => rng.usize(65..90),
            1 => rng.usize(8..20),
            2..6 => rng.usize(2..4),
            _ => 1,
        };
        let plain = flags.contains('F') || count > 64 || rng.u8(..12) == 0;
        let patterns = Vec::from_iter((0..count).map(|_| {
            let mut writer =
                Writer { rng: &mut rng, flags: &flags, text: String::new(), groups: 0 };
            if plain {
                writer.plain(count)
            } else {
                writer.expression(count)
            }
            writer.text
        }));
        // glibc lets `^` and `$` match beside a newline that the pattern takes, even under `-z`.
        let anchored = patterns.concat().replace("[^", "").contains(['^', '$']);
        let text =
            text(&mut rng, &flags, flags.contains('z') && (flags.contains('P') || !anchored));
        Self { pattern: patterns.join("\n").into_bytes(), flags, text }
    }

    /// A case with a few lines of thousands of bytes, and a gap in its pattern.
    pub(super) fn with_long_lines(seed: u64) -> Self {
        let (mut case, mut rng) = (Self::new(seed), Rng::with_seed(seed));
        // The back-references and large lists of the other cases would take GNU grep too long.
        if case.flags.contains(['E', 'P'])
            && case.pattern.len() < 40
            && !case.pattern.contains(&b'\\')
        {
            let gap = pick(&mut rng, &[".{0,9}", "[^c]{2,30}", "[ab ]*"]);
            case.pattern.splice(..0, gap.bytes());
            let terminator = case.text[case.text.len() - 1];
            case.text = (0..3)
                .flat_map(|_| {
                    let lines =
                        (0..rng.usize(1..12)).flat_map(|_| text(&mut rng, &case.flags, false));
                    Vec::from_iter(lines.filter(|&byte| byte != terminator).chain([terminator]))
                })
                .collect();
        }
        case
    }

    /// A case whose pattern is as likely to be invalid as valid.
    pub(super) fn mutated(rng: &mut Rng) -> Self {
        let mut case = Self::new(rng.u64(..));
        mutate(&mut case.pattern, Donor::Tokens(FRAGMENTS), rng);
        case
    }
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn letter(rng: &mut Rng) -> &'static str {
    let letters = if rng.u8(..10) == 0 { WIDE_LETTERS } else { LETTERS };
    pick(rng, letters)
}

fn text(rng: &mut Rng, flags: &str, newlines: bool) -> Vec<u8> {
    let mut text = Vec::new();
    // PCRE2 and GNU grep between them treat encoding errors as line ends of a sort.
    let stray_bytes = !(flags.contains('P') && flags.contains('u')) && rng.u8(..4) == 0;
    for _ in 0..40 {
        for _ in 0..rng.usize(..10) {
            match rng.u8(..40) {
                0 => text.extend(pick(rng, SIGNS).bytes()),
                1 if stray_bytes => text.push([0xff, 0xc3, 0xa9][rng.usize(..3)]),
                2 if newlines => text.push(b'\n'),
                3 if flags.contains('r') => text.push(b'\r'),
                _ => text.extend(letter(rng).bytes()),
            }
        }
        text.extend((flags.contains('r') && rng.bool()).then_some(b'\r'));
        text.push(if flags.contains('z') { 0 } else { b'\n' });
    }
    text
}

struct Writer<'a> {
    rng: &'a mut Rng,
    flags: &'a str,
    text: String,
    /// How many groups, from the first, a back-reference may name.
    groups: u8,
}

impl Writer<'_> {
    fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    fn put(&mut self, choices: &[&str]) {
        self.text += pick(self.rng, choices);
    }

    /// Writes an extended operator in this dialect.
    fn operator(&mut self, choices: &[&str]) {
        for c in pick(self.rng, choices).chars() {
            self.text.extend((self.flags.contains('G') && "(){}|+?".contains(c)).then_some('\\'));
            self.text.push(c);
        }
    }

    fn plain(&mut self, list_len: usize) {
        let shortest = if list_len > 4 && !self.one_in(200) { 2 } else { 0 };
        for _ in 0..self.rng.usize(shortest..shortest + 4) {
            let signs = self.flags.contains('F') && self.one_in(15);
            self.text += if signs { pick(self.rng, SIGNS) } else { letter(self.rng) };
        }
    }

    fn expression(&mut self, list_len: usize) {
        if list_len > 4 {
            self.plain(list_len);
        }
        if self.one_in(6) {
            // glibc mishandles back-references into repeated groups, so this group stands alone.
            self.operator(&["("]);
            self.branch(0);
            self.operator(&[")"]);
            self.groups = 1;
            self.branch(0);
            self.put(&["\\1"]);
            self.groups = 0;
            return;
        }
        self.alternation(2);
    }

    fn alternation(&mut self, depth: u8) {
        self.branch(depth);
        while self.one_in(4) {
            self.operator(&["|"]);
            self.branch(depth);
        }
    }

    fn branch(&mut self, depth: u8) {
        let perl = self.flags.contains('P');
        for _ in 0..if self.one_in(20) { 0 } else { self.rng.usize(1..4) } {
            let start = self.text.len();
            match self.rng.u8(..20) {
                0 => self.put(&["^", "$"]),
                1 if perl => self.put(&["\\b", "\\B"]),
                1 => self.put(&["\\b", "\\B", "\\<", "\\>"]),
                2 if perl => self.put(PERL_ASSERTIONS),
                _ => {
                    self.atom(depth);
                    // glibc loses the assertions in a group that it copies for a repetition.
                    let atom = self.text[start..].replace("[^", "");
                    let asserts =
                        ["^", "$", "\\b", "\\B", "\\<", "\\>"].iter().any(|a| atom.contains(a));
                    if (perl || !asserts) && self.one_in(3) {
                        self.operator(&[
                            "*", "*", "+", "?", "{2}", "{0,2}", "{1,}", "{1,3}", "{0}",
                        ]);
                        self.put(if perl { &["", "", "?", "+"] } else { &[""] });
                    }
                }
            }
        }
    }

    fn atom(&mut self, depth: u8) {
        let perl = self.flags.contains('P');
        match self.rng.u8(..20) {
            0..4 if depth > 0 => {
                self.operator(if perl {
                    &["(", "(", "(?:", "(?>", "(?=", "(?!", "(?i:"]
                } else {
                    &["("]
                });
                self.alternation(depth - 1);
                self.operator(&[")"]);
            }
            4..9 => self.put(SETS),
            9 => self.put(if perl { PERL_ATOMS } else { POSIX_SETS }),
            10 if self.groups > 0 => self.put(&["\\1"]),
            11 => self.put(&["\\.", "\\*", "\\[", "]", "\\\\", "\\$"]),
            _ => self.text += letter(self.rng),
        }
    }
}
