//! Cuts an expression's classes down to the characters that a grammar can produce.
//!
//! In UTF-8, `\w` alone takes hundreds of states, nearly all for characters that never come.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};

use crate::cfl::grammar::Alphabet;

/// An expression that agrees with `hir` on all words over `alphabet`.
pub(super) fn narrowed(hir: Hir, alphabet: &Alphabet) -> Hir {
    let mut ranges = Vec::new();
    for terminal in 0..alphabet.len() as u32 {
        // Pieces of characters can join to make others.
        let Ok(text) = str::from_utf8(&alphabet[terminal]) else { return hir };
        ranges.extend(
            text.chars().filter(|it| !it.is_ascii()).map(|it| ClassUnicodeRange::new(it, it)),
        );
    }
    ranges.push(ClassUnicodeRange::new('\0', '\x7f'));
    restricted(hir, &ClassUnicode::new(ranges))
}

fn restricted(hir: Hir, characters: &ClassUnicode) -> Hir {
    let each = |parts: Vec<Hir>| parts.into_iter().map(|it| restricted(it, characters)).collect();
    match hir.into_kind() {
        HirKind::Empty => Hir::empty(),
        HirKind::Literal(literal) => Hir::literal(literal.0),
        HirKind::Look(look) => Hir::look(look),
        HirKind::Class(mut class) => {
            // A class such as `.` has few ranges, and could only gain some.
            if let Class::Unicode(class) = &mut class {
                let mut smaller = class.clone();
                smaller.intersect(characters);
                if smaller.ranges().len() <= class.ranges().len() {
                    *class = smaller;
                }
            }
            Hir::class(class)
        }
        HirKind::Repetition(repetition) => {
            let sub = Box::new(restricted(*repetition.sub, characters));
            Hir::repetition(Repetition { sub, ..repetition })
        }
        HirKind::Capture(capture) => restricted(*capture.sub, characters),
        HirKind::Concat(parts) => Hir::concat(each(parts)),
        HirKind::Alternation(parts) => Hir::alternation(each(parts)),
    }
}
