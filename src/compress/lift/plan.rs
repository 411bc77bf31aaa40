//! Decides, from a sample, which tokens are lifted and into which column.
//!
//! The tokens of each form start as one group. A group is split by the clue that saves the most
//! bits, and so are its parts. Each final group then goes where it is cheapest: into a column, or
//! back into the skeleton.

use rustc_hash::FxHashMap;

use super::context::{Clue, Context};
use super::cost::{ColumnCost, bits_if_kept};
use super::sample::Sample;
use super::tokens::{Look, Token};

/// What a column takes besides its values.
const DESCRIPTION_BITS: f32 = 90.0 * 8.0;
/// Each column also costs every search some time, which this sets against the size of the text.
const BITS_FOR_A_BYTE_OF_TEXT: f32 = 1.0 / 2500.0;
/// A smaller part of the sample says too little to get a group of its own.
const SMALLEST_GROUP: usize = 12;
/// Narrow columns let a search read less, so a split may cost a little.
const SPLIT_DISCOUNT: f32 = 0.98;

/// Some of the sample's tokens. Its costs are scaled up to the whole text.
struct Group {
    bits_if_kept: f32,
    bits_if_lifted: f32,
    is_number: bool,
    split: Option<Split>,
}

struct Split {
    clue: Clue,
    /// By key.
    parts: Vec<(u32, Group)>,
    /// The tokens whose keys are rare.
    rest: Box<Group>,
}

impl Split {
    fn groups(&self) -> impl Iterator<Item = &Group> {
        self.parts.iter().map(|(_, group)| group).chain([&*self.rest])
    }

    fn bits(&self, column_bits: f32) -> f32 {
        SPLIT_DISCOUNT * self.groups().map(|group| group.bits(column_bits)).sum::<f32>()
    }
}

impl Group {
    fn bits_if_whole(&self, column_bits: f32) -> f32 {
        self.bits_if_kept.min(self.bits_if_lifted + column_bits)
    }

    fn paying_split(&self, column_bits: f32) -> Option<&Split> {
        self.split
            .as_ref()
            .filter(|split| split.bits(column_bits) < self.bits_if_whole(column_bits))
    }

    fn bits(&self, column_bits: f32) -> f32 {
        let whole = self.bits_if_whole(column_bits);
        self.split.as_ref().map_or(whole, |split| whole.min(split.bits(column_bits)))
    }
}

struct Planner<'s> {
    sample: &'s Sample,
    bits_if_kept: Vec<f32>,
    column_cost: ColumnCost,
    column_bits: f32,
}

impl Planner<'_> {
    fn group(&mut self, members: &[u32]) -> Group {
        let Sample { specimens, scale, .. } = self.sample;
        let kept: f32 = members.iter().map(|&member| self.bits_if_kept[member as usize]).sum();
        let bits_if_kept = kept * scale;
        let bits_if_lifted = match bits_if_kept > self.column_bits {
            true => self.column_cost.bits(specimens, members) * scale,
            false => bits_if_kept,
        };
        let is_number = members.first().is_some_and(|&first| specimens[first as usize].is_number());
        Group { bits_if_kept, bits_if_lifted, is_number, split: None }
    }

    /// Gives `group` the best split by one of `clues`, if any pays, and likewise its parts.
    fn refine(&mut self, group: &mut Group, members: &[u32], clues: &[Clue]) {
        let (mut best, mut least_bits) = (None, group.bits_if_whole(self.column_bits));
        if least_bits <= self.column_bits {
            return;
        }
        for &clue in clues {
            let key = |member: u32| self.sample.specimens[member as usize].keys[clue as usize];
            let (parts, rest) = partition(members, key);
            // Even a single label is worth asking for. It keeps out the odd token that the sample
            // missed, which would widen the column's shape and surroundings.
            if parts.is_empty() || parts.len() == 1 && rest.is_empty() && clue != Clue::Label {
                continue;
            }
            let groups = parts.iter().map(|(key, members)| (*key, self.group(members))).collect();
            let split = Split { clue, parts: groups, rest: self.group(&rest).into() };
            if split.bits(self.column_bits) < least_bits {
                least_bits = split.bits(self.column_bits);
                best = Some((split, parts, rest));
            }
        }
        let Some((mut split, parts, rest)) = best else { return };
        let others: Vec<Clue> = clues.iter().copied().filter(|&clue| clue != split.clue).collect();
        for ((_, part), (_, members)) in split.parts.iter_mut().zip(&parts) {
            self.refine(part, members, &others);
        }
        self.refine(&mut split.rest, &rest, &others);
        group.split = Some(split);
    }
}

/// The members by key, for keys that are not rare; and the other members.
fn partition(members: &[u32], key: impl Fn(u32) -> u32) -> (Vec<(u32, Vec<u32>)>, Vec<u32>) {
    // For each key, its count and then its part.
    let (mut numbers, mut tallies) = (FxHashMap::default(), Vec::<(usize, usize)>::new());
    let number = |&member: &u32| {
        let number = *numbers.entry(key(member)).or_insert(tallies.len());
        tallies.resize(tallies.len().max(number + 1), (0, usize::MAX));
        tallies[number].0 += 1;
        number
    };
    let key_numbers: Vec<usize> = members.iter().map(number).collect();
    let (mut parts, mut rest) = (Vec::<(u32, Vec<u32>)>::new(), Vec::new());
    for (&member, number) in members.iter().zip(key_numbers) {
        let (count, part) = &mut tallies[number];
        if *count < SMALLEST_GROUP {
            rest.push(member);
            continue;
        }
        if *part == usize::MAX {
            *part = parts.len();
            parts.push((key(member), Vec::with_capacity(*count)));
        }
        parts[*part].1.push(member);
    }
    (parts, rest)
}

#[derive(Clone, Copy)]
enum Decision {
    Keep,
    Lift(u8),
    /// By this entry of the plan's questions.
    Ask(u32),
}

struct Question {
    clue: Clue,
    answers: FxHashMap<u32, Decision>,
    otherwise: Decision,
}

/// What the plan expects of one column.
#[derive(Clone, Copy)]
pub(super) struct PlannedColumn {
    pub(super) is_number: bool,
    pub(super) bits_if_kept: f32,
}

#[derive(Default)]
pub(super) struct Plan {
    by_form: FxHashMap<u32, Decision>,
    questions: Vec<Question>,
    pub(super) columns: Vec<PlannedColumn>,
    /// What lifting is expected to save.
    pub(super) saved_bits: f32,
}

impl Plan {
    pub(super) fn new(sample: &Sample, most_columns: usize) -> Self {
        let mut column_bits = DESCRIPTION_BITS + BITS_FOR_A_BYTE_OF_TEXT * sample.text_len as f32;
        let bits_if_kept = bits_if_kept(&sample.specimens);
        let mut planner =
            Planner { sample, bits_if_kept, column_cost: ColumnCost::new(), column_bits };
        let all: Vec<u32> = (0..sample.specimens.len() as u32).collect();
        let mut roots = Vec::new();
        for (form, members) in partition(&all, |member| sample.specimens[member as usize].form).0 {
            let mut group = planner.group(&members);
            planner.refine(&mut group, &members, &Clue::ALL);
            roots.push((form, group));
        }
        // Columns get dearer until few enough are worth it.
        loop {
            let mut plan = Self::default();
            for (form, group) in &roots {
                let decision = plan.decide(group, column_bits);
                plan.by_form.insert(*form, decision);
            }
            if plan.columns.len() <= most_columns {
                return plan;
            }
            column_bits *= 1.25;
        }
    }

    fn decide(&mut self, group: &Group, column_bits: f32) -> Decision {
        if let Some(split) = group.paying_split(column_bits) {
            let answers =
                split.parts.iter().map(|(key, part)| (*key, self.decide(part, column_bits)));
            let answers = answers.collect();
            let otherwise = self.decide(&split.rest, column_bits);
            self.questions.push(Question { clue: split.clue, answers, otherwise });
            return Decision::Ask(self.questions.len() as u32 - 1);
        }
        let Group { bits_if_kept, bits_if_lifted, is_number, .. } = *group;
        if bits_if_kept <= bits_if_lifted + column_bits {
            return Decision::Keep;
        }
        self.saved_bits += bits_if_kept - bits_if_lifted - DESCRIPTION_BITS;
        self.columns.push(PlannedColumn { is_number, bits_if_kept });
        Decision::Lift((self.columns.len() - 1) as u8)
    }

    /// The column for `token`, to which `context` has just advanced, if it is to be lifted.
    #[inline(always)]
    pub(super) fn column_of(&self, token: Token, context: &Context) -> Option<u8> {
        let mut decision = match self.by_form.get(&token.form) {
            Some(&decision) => decision,
            None if token.look == Look::Number => return None,
            None => *self.by_form.get(&token.as_text(context.text()).form)?,
        };
        loop {
            decision = match decision {
                Decision::Keep => return None,
                Decision::Lift(column) => return Some(column),
                Decision::Ask(question) => {
                    let Question { clue, answers, otherwise } = &self.questions[question as usize];
                    *answers.get(&context.key(*clue)).unwrap_or(otherwise)
                }
            };
        }
    }
}
