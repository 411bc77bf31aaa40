//! The text that always stands beside a hole. It tells a search in which states a value is read,
//! and which of a value's effects outlast it.

use smallvec::SmallVec;

use super::hole::{Hole, unprintable_bytes};
use super::malformed;
use super::shape::ByteSet;
use crate::error::Result;
use crate::format::slp::fields::{Fields, put_string};

/// The most text that is recorded before a hole, and after it.
const MAX_BEFORE: usize = 32;
const MAX_AFTER: usize = 8;

/// In the text before a hole, it stands for any digit. That text never crosses a newline.
pub(crate) const ANY_DIGIT: u8 = b'\n';

/// What holds for a hole wherever it occurs before the block's last newline. The block is taken to
/// follow a newline.
///
/// `before` is of the text, and `after` of the skeleton. A search can so put stand-ins for the
/// values from the last to the first, and each time both are still true.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Surroundings {
    pub(crate) before: Side,
    pub(crate) after: Side,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Side {
    /// The bytes next to the hole, the nearest first.
    pub(crate) text: SmallVec<[u8; 32]>,
    /// The byte after those is one of these, unless there are none.
    pub(crate) beyond: ByteSet,
}

impl Side {
    fn read(input: &mut Fields, max_len: usize) -> Result<Self> {
        let (text, beyond) = (input.string()?, input.string()?);
        if text.len() > max_len {
            return Err(malformed("a hole"));
        }
        Ok(Self { text: SmallVec::from_slice(text), beyond: beyond.iter().copied().collect() })
    }

    #[inline(always)]
    fn holds(&self, mut bytes: impl Iterator<Item = u8>) -> bool {
        self.text.iter().all(|&own| bytes.next().is_some_and(|byte| fits(own, byte)))
            && (self.beyond.is_empty()
                || bytes.next().is_some_and(|byte| self.beyond.contains(byte)))
    }
}

#[inline(always)]
fn fits(recorded: u8, byte: u8) -> bool {
    if recorded == ANY_DIGIT { byte.is_ascii_digit() } else { byte == recorded }
}

/// The surroundings of a hole, as far as its places have been seen. The texts are in their order.
#[derive(Clone)]
struct Survey<'t> {
    /// Only its last `before_len` bytes count.
    before: [u8; MAX_BEFORE],
    before_len: usize,
    after: &'t [u8],
    /// The bytes beyond each.
    beyond: [ByteSet; 2],
}

impl<'t> Survey<'t> {
    /// For one place. `before` is all the text before it, and `after` all the skeleton after it.
    fn new(before: &'t [u8], after: &'t [u8], hole_bytes: ByteSet) -> Self {
        let nearest = last_bytes(before);
        let before_len = nearest.iter().rev().take_while(|&&byte| byte != b'\n').count();
        let is_literal = |byte: &&u8| **byte != b'\n' && !hole_bytes.contains(**byte);
        let after_len = after.iter().take(MAX_AFTER).take_while(is_literal).count();
        let mut survey = Self {
            before: nearest,
            before_len,
            after: &after[..after_len],
            beyond: Default::default(),
        };
        survey.add(before, after);
        survey
    }

    /// Shortens the text before the hole, or makes digits in it any digit, until `nearest` fits it.
    #[cold]
    fn loosen(&mut self, nearest: [u8; MAX_BEFORE]) {
        for (len, (own, byte)) in
            self.before.iter_mut().zip(nearest).rev().take(self.before_len).enumerate()
        {
            if own.is_ascii_digit() && byte.is_ascii_digit() && *own != byte {
                *own = ANY_DIGIT;
            } else if !fits(*own, byte) {
                self.beyond[0] =
                    if *own == ANY_DIGIT { ByteSet::DIGITS } else { ByteSet::from_iter([*own]) };
                self.before_len = len;
                return;
            }
        }
    }

    #[inline(always)]
    fn add(&mut self, before: &[u8], after: &[u8]) {
        let (nearest, ignored) = (last_bytes(before), (MAX_BEFORE - self.before_len) as u8);
        let places = (0..MAX_BEFORE as u8).zip(self.before).zip(nearest);
        if places.fold(false, |any, ((at, own), byte)| any | (at >= ignored) & !fits(own, byte)) {
            self.loosen(nearest);
        }
        let shared = self.after.iter().zip(after).take_while(|(a, b)| a == b).count();
        if shared < self.after.len() {
            self.beyond[1] = ByteSet::from_iter([self.after[shared]]);
            self.after = &self.after[..shared];
        }
        self.beyond[0]
            .insert(before[..before.len() - self.before_len].last().copied().unwrap_or(b'\n'));
        self.beyond[1].insert(after[shared]);
    }

    fn finish(self, hole_bytes: ByteSet) -> Surroundings {
        let [earlier, later] = self.beyond;
        let before = Side {
            text: self.before.into_iter().rev().take(self.before_len).collect(),
            beyond: earlier,
        };
        // Another hole could be any text.
        let beyond = if later.intersects(hole_bytes) { ByteSet::default() } else { later };
        Surroundings { before, after: Side { text: self.after.into(), beyond } }
    }
}

/// With newlines in front if there are too few.
#[inline(always)]
fn last_bytes(text: &[u8]) -> [u8; MAX_BEFORE] {
    text.last_chunk().copied().unwrap_or_else(|| {
        let mut bytes = [b'\n'; MAX_BEFORE];
        bytes[MAX_BEFORE - text.len()..].copy_from_slice(text);
        bytes
    })
}

impl Surroundings {
    pub(super) fn read(input: &mut Fields) -> Result<Self> {
        let (before, after) = (Side::read(input, MAX_BEFORE)?, Side::read(input, MAX_AFTER)?);
        if after.text.contains(&b'\n') {
            Err(malformed("a hole"))
        } else {
            Ok(Self { before, after })
        }
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        for side in [&self.before, &self.after] {
            put_string(out, &side.text);
            put_string(out, &side.beyond.iter().collect::<Vec<u8>>());
        }
    }

    /// The most that can be said of each of `holes`.
    pub(super) fn survey(lines: Lines<impl Iterator<Item = usize>>, holes: &[Hole]) -> Vec<Self> {
        let hole_bytes: ByteSet = holes.iter().map(|hole| hole.byte).collect();
        let mut surveys: Vec<Option<Survey>> = vec![None; 256];
        for (byte, before, after) in lines.holes(hole_bytes) {
            match &mut surveys[usize::from(byte)] {
                Some(survey) => survey.add(before, after),
                unseen => *unseen = Some(Survey::new(before, after, hole_bytes)),
            }
        }
        let finish =
            |hole: &Hole| surveys[usize::from(hole.byte)].take().map(|it| it.finish(hole_bytes));
        holes.iter().map(finish).map(Option::unwrap_or_default).collect()
    }

    /// Whether each of `claims` is true of its hole.
    pub(super) fn all_hold(
        lines: Lines<impl Iterator<Item = usize>>,
        claims: &[(Hole, Self)],
    ) -> bool {
        let hole_bytes: ByteSet = claims.iter().map(|(hole, _)| hole.byte).collect();
        let is_literal = |side: &Side| {
            !side.beyond.intersects(hole_bytes)
                && !side.text.iter().any(|&byte| hole_bytes.contains(byte))
        };
        let mut by_byte = [None; 256];
        claims.iter().for_each(|(hole, claim)| by_byte[usize::from(hole.byte)] = Some(claim));
        claims.iter().all(|(_, claim)| is_literal(&claim.after))
            && lines.holes(hole_bytes).all(|(byte, before, after)| {
                by_byte[usize::from(byte)].is_some_and(|claim| {
                    claim.before.holds(before.iter().rev().copied().chain([b'\n']))
                        && claim.after.holds(after.iter().copied())
                })
            })
    }
}

/// The same stretch of a block twice, from the start of a line.
pub(super) struct Lines<'t, Lens> {
    pub(super) text: &'t [u8],
    pub(super) skeleton: &'t [u8],
    /// The length of the value in each hole of the skeleton, in order.
    pub(super) value_lens: Lens,
}

impl<'t, Lens: Iterator<Item = usize>> Lines<'t, Lens> {
    /// Each hole before the last newline, with the text before it and the skeleton after it.
    #[inline(always)]
    fn holes(self, hole_bytes: ByteSet) -> impl Iterator<Item = (u8, &'t [u8], &'t [u8])> {
        let Self { text, skeleton, value_lens } = self;
        let whole = &skeleton[..memchr::memrchr(b'\n', skeleton).unwrap_or(0)];
        let holes = unprintable_bytes(whole).filter(move |&at| hole_bytes.contains(whole[at]));
        // How much longer the text has been than the skeleton.
        let mut lead = 0;
        holes.zip(value_lens).map(move |(at, len)| {
            let start = at + lead;
            lead += len - 1;
            (skeleton[at], &text[..start], &skeleton[at + 1..])
        })
    }
}
