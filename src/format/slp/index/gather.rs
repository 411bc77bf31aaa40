//! Collects the windows of a text, and shares the room of an index among their classes.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::CHECKSUM_LEN;
use super::filter::Entries;
use super::windows::{self, Class, SHORTEST, is_in_token};
use crate::positions::mask;
use crate::system::with_best_instructions;

/// With this many bits for an entry, one absent window in 2,000 passes for present.
const AMPLE_BITS: usize = 16;
/// And with this many, one in 50.
const FAIR_BITS: usize = 8;
/// With fewer than this, a filter rules out too little to be worth its room.
const LEAST_BITS: usize = 2;
/// A class that needs no more than one part in so many of the room gets all that it needs.
const CHEAP: usize = 8;
/// The other classes are served in this order: those of the second list only from what is left.
const SERVED: [&[Class]; 2] = [
    &[Class::Word, Class::Id, Class::Serial, Class::Name],
    &[Class::Digits, Class::MixedCase, Class::Number, Class::Short],
];
/// How many tokens are remembered, so that their repeats can be passed over.
const REMEMBERED_TOKENS: usize = 1 << 16;

/// Visits the runs of token bytes that are long enough to have a window, but for most repeats.
pub(super) fn for_each_token(text: &[u8], mut visit: impl FnMut(&[u8])) {
    let mut remembered: Vec<&[u8]> =
        vec![&[]; REMEMBERED_TOKENS.min(text.len().next_power_of_two())];
    with_best_instructions(
        #[inline(always)]
        || {
            let (mut ahead, mut start) = (mask(text, is_in_token), None);
            for base in (0..text.len()).step_by(64) {
                let here = ahead;
                ahead = mask(text.get(base + 64..).unwrap_or_default(), is_in_token);
                // A bit stays set if a whole window starts at it.
                let both = u128::from(ahead) << 64 | u128::from(here);
                let windows =
                    [1, 2, 4].into_iter().fold(both, |bits, shift| bits & bits >> shift) as u64;
                let mut changes = windows ^ (windows << 1 | u64::from(start.is_some()));
                while changes != 0 {
                    let at = base + changes.trailing_zeros() as usize;
                    changes &= changes - 1;
                    let Some(start) = start.take().or_else(|| start.replace(at)) else { continue };
                    let token = &text[start..at + SHORTEST - 1];
                    let slot = FxBuildHasher.hash_one(token) as usize & (remembered.len() - 1);
                    if std::mem::replace(&mut remembered[slot], token) != token {
                        visit(token);
                    }
                }
            }
        },
    );
}

/// The distinct keys of one kind, until there are too many to be of use.
struct Keys {
    set: Option<FxHashSet<u64>>,
    latest: Option<u64>,
    most: usize,
}

impl Keys {
    fn new(most: usize) -> Self {
        Self { set: Some(FxHashSet::default()), latest: None, most }
    }

    #[inline]
    fn add(&mut self, key: u64) {
        if let Some(set) = &mut self.set
            && self.latest.replace(key) != Some(key)
            && set.insert(key)
            && set.len() > self.most
        {
            self.set = None;
        }
    }
}

/// For each class, what its filter holds, or `None` if `room` is too small for one.
pub(super) fn filters(text: &[u8], room: usize) -> [Option<Entries>; Class::ALL.len()] {
    let bits = 8 * room;
    let mut keys = Class::ALL.map(|class| {
        let least_bits = if SERVED[0].contains(&class) { LEAST_BITS } else { FAIR_BITS };
        [bits / CHEAP / AMPLE_BITS, bits / least_bits].map(Keys::new)
    });
    for_each_token(text, |token| {
        let is_open = keys.each_ref().map(|[_, samples]| samples.set.is_some());
        windows::for_each(
            token,
            |class| is_open[class as usize],
            |window| {
                keys[window.class as usize]
                    .iter_mut()
                    .zip(window.keys)
                    .for_each(|(keys, key)| keys.add(key));
            },
        );
    });
    let mut filters = keys.map(|[whole, samples]| {
        let are_samples = whole.set.is_none();
        let set = whole.set.or(samples.set)?;
        Some(Entries { keys: set.into_iter().collect(), are_samples, room: 0 })
    });

    let mut left = room;
    let mut serve = |entries: &mut Entries, bits_each: usize| {
        let room_for =
            |bits_each: usize| (entries.keys.len() * bits_each).div_ceil(8) + 2 * CHECKSUM_LEN;
        let given = room_for(bits_each).min(entries.room + left);
        if !entries.keys.is_empty() && given >= room_for(LEAST_BITS).max(entries.room) {
            left -= given - std::mem::replace(&mut entries.room, given);
        }
    };
    let is_cheap = |entries: &&mut Entries| entries.keys.len() * AMPLE_BITS <= bits / CHEAP;
    filters.iter_mut().flatten().filter(is_cheap).for_each(|entries| serve(entries, AMPLE_BITS));
    for (classes, bits_each) in
        SERVED.into_iter().flat_map(|classes| [(classes, FAIR_BITS), (classes, AMPLE_BITS)])
    {
        for &class in classes {
            filters[class as usize].iter_mut().for_each(|entries| serve(entries, bits_each));
        }
    }
    filters.map(|entries| entries.filter(|entries| entries.keys.is_empty() || entries.room > 0))
}
