//! Strings of which every match contains one. Looking for them is far quicker than any automaton.

use regex_automata::MatchKind;
use regex_automata::util::prefilter::Prefilter;
use regex_syntax::hir::{Class, Hir, HirKind, literal};

/// The most strings that the vector search takes.
const MAX_STRINGS: usize = 64;
/// Products of choices, as in `[Ee][Rr][Rr]`, stop growing here.
const MAX_PRODUCT: usize = 32;
const MAX_CLASS_LEN: usize = 10;
/// A set of strings expected at more than this share of positions is not worth looking for.
const MAX_FREQUENCY: f64 = 0.04;

type Strings = Vec<Vec<u8>>;

#[derive(Debug)]
pub(super) struct Required {
    pub(super) finder: Prefilter,
    /// To find one is to find a match.
    pub(super) sufficient: bool,
}

impl Required {
    pub(super) fn new(hir: &Hir) -> Option<Self> {
        let Facts { language, required } = Facts::of(hir);
        let language = language.filter(|strings| is_searchable(strings));
        let sufficient = language.is_some() && hir.properties().look_set().is_empty();
        let strings =
            language.or(required).filter(|s| sufficient || frequency(s) <= MAX_FREQUENCY)?;
        Some(Self { finder: Prefilter::new(MatchKind::LeftmostFirst, &strings)?, sufficient })
    }
}

#[derive(Default)]
struct Facts {
    /// All that the expression can match, if that is only a few strings.
    language: Option<Strings>,
    required: Option<Strings>,
}

impl Facts {
    fn of(hir: &Hir) -> Self {
        match hir.kind() {
            HirKind::Empty | HirKind::Look(_) => Self::finite(Some(vec![Vec::new()])),
            HirKind::Literal(literal) => Self::finite(Some(vec![literal.0.to_vec()])),
            HirKind::Class(class) => Self::finite(members(class)),
            HirKind::Capture(capture) => Self::of(&capture.sub),
            HirKind::Concat(items) => Self::sequence(items.iter().map(Self::of)),
            HirKind::Repetition(repetition) => {
                let Self { language, required } = Self::of(&repetition.sub);
                if (repetition.min, repetition.max) == (0, Some(1)) {
                    let language = language.map(|strings| [strings, vec![Vec::new()]].concat());
                    return Self { language, required: None };
                }
                // Automata are slow on a long run of one string, so that is written out in full.
                let is_one_string = language.as_ref().is_some_and(|strings| strings.len() == 1);
                let copies = if is_one_string { repetition.min } else { repetition.min.min(8) };
                let copy = |_| Self { language: language.clone(), required: required.clone() };
                let unknown_rest = (repetition.max != Some(copies)).then(Self::default);
                Self::sequence((0..copies).map(copy).chain(unknown_rest))
            }
            HirKind::Alternation(branches) => {
                let mut all = Self { language: Some(Vec::new()), required: Some(Vec::new()) };
                for branch in branches.iter().map(Self::of) {
                    all.language = union(all.language, branch.language);
                    all.required = union(all.required, branch.required);
                }
                all
            }
        }
    }

    fn finite(language: Option<Strings>) -> Self {
        Self { required: language.clone().filter(|strings| is_searchable(strings)), language }
    }

    fn sequence(items: impl Iterator<Item = Self>) -> Self {
        let (mut best, mut is_finite) = (None, true);
        // The product of the languages of the latest run of items.
        let mut run = vec![Vec::new()];
        for item in items {
            best = rarer(best, item.required);
            match item.language {
                Some(next) if run.len() * next.len() <= MAX_PRODUCT.max(next.len()) => {
                    run = product(run, &next);
                }
                next => {
                    is_finite = false;
                    let ended =
                        std::mem::replace(&mut run, next.unwrap_or_else(|| vec![Vec::new()]));
                    best = rarer(best, Some(ended));
                }
            }
        }
        Self { language: is_finite.then(|| run.clone()), required: rarer(best, Some(run)) }
    }
}

fn members(class: &Class) -> Option<Strings> {
    let strings: Strings = match class {
        Class::Bytes(set) => {
            let bytes = set.iter().flat_map(|range| range.start()..=range.end());
            bytes.take(MAX_CLASS_LEN + 1).map(|byte| vec![byte]).collect()
        }
        Class::Unicode(set) => {
            let chars = set.iter().flat_map(|range| range.start()..=range.end());
            chars.take(MAX_CLASS_LEN + 1).map(|c| c.to_string().into_bytes()).collect()
        }
    };
    (1..=MAX_CLASS_LEN).contains(&strings.len()).then_some(strings)
}

fn product(mut heads: Strings, tails: &Strings) -> Strings {
    if let [tail] = &tails[..] {
        heads.iter_mut().for_each(|head| head.extend(tail));
        return heads;
    }
    heads.iter().flat_map(|head| tails.iter().map(move |tail| [&head[..], tail].concat())).collect()
}

fn union(left: Option<Strings>, right: Option<Strings>) -> Option<Strings> {
    let mut strings = left?;
    strings.extend(right?);
    strings.sort_unstable();
    strings.dedup();
    (strings.len() <= MAX_STRINGS).then_some(strings)
}

/// Whether there is a vector search for these strings.
fn is_searchable(strings: &[Vec<u8>]) -> bool {
    let shortest = strings.iter().map(Vec::len).min().unwrap_or(0);
    shortest >= if strings.len() <= 3 { 1 } else { 2 }
}

fn rarer(best: Option<Strings>, other: Option<Strings>) -> Option<Strings> {
    match (best, other.filter(|strings| is_searchable(strings))) {
        (Some(best), Some(other)) if frequency(&other) < frequency(&best) => Some(other),
        (best, other) => best.or(other),
    }
}

/// A guess at the share of positions where the search for `strings` stops.
fn frequency(strings: &[Vec<u8>]) -> f64 {
    // Ranks run from the rarest byte to the commonest, and frequency falls steeply with rank.
    let of_byte = |&byte: &u8| 0.002 + 0.1 * 0.93f64.powi(255 - i32::from(literal::rank(byte)));
    // The search for several strings compares only their first bytes at full speed.
    let compared = if strings.len() == 1 { 8 } else { 4 };
    strings.iter().map(|string| string.iter().take(compared).map(of_byte).product::<f64>()).sum()
}
