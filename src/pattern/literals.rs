//! The strings without which a line cannot match, so that an archive's index can rule out blocks.

use super::chars::Set;
use super::tree::Node;

/// How much of the text before an alternation is repeated in front of each branch.
const SHARED_START: usize = 32;

/// What every matching line holds.
#[derive(Debug, PartialEq)]
pub(crate) enum Need<T> {
    One(T),
    /// With no items, nothing is needed.
    All(Vec<Need<T>>),
    Any(Vec<Need<T>>),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Literal {
    pub(crate) bytes: Vec<u8>,
    /// Its ASCII letters may have either case, or be `ſ`, `ı`, `İ` or the Kelvin sign.
    pub(crate) is_caseless: bool,
}

impl<T> Need<T> {
    pub(crate) fn is_nothing(&self) -> bool {
        matches!(self, Self::All(items) if items.is_empty())
    }

    /// An item for which `convert` gives `None` counts as met.
    pub(crate) fn filter_map<U>(self, convert: &impl Fn(T) -> Option<U>) -> Need<U> {
        let each = |items: Vec<Self>| items.into_iter().map(|item| item.filter_map(convert));
        match self {
            Self::One(item) => convert(item).map_or(Need::All(Vec::new()), Need::One),
            Self::All(items) => Need::All(each(items).filter(|item| !item.is_nothing()).collect()),
            Self::Any(items) => match Vec::from_iter(each(items)) {
                items if items.iter().any(Need::is_nothing) => Need::All(Vec::new()),
                items => Need::Any(items),
            },
        }
    }

    pub(crate) fn is_met<E>(&self, has: &mut impl FnMut(&T) -> Result<bool, E>) -> Result<bool, E> {
        let (items, decisive) = match self {
            Self::One(item) => return has(item),
            Self::All(items) => (items, false),
            Self::Any(items) => (items, true),
        };
        for item in items {
            if item.is_met(has)? == decisive {
                return Ok(decisive);
            }
        }
        Ok(!decisive)
    }
}

pub(super) fn of_tree(tree: &Node) -> Need<Literal> {
    Gatherer::default().need_of(tree)
}

/// Where case is ignored, a letter beyond ASCII may be spelled with other bytes.
pub(super) fn of_string(string: &[u8], is_caseless: bool) -> Need<Literal> {
    let parts = string.split(|byte| is_caseless && !byte.is_ascii());
    Need::All(parts.map(|part| Need::One(Literal { bytes: part.into(), is_caseless })).collect())
}

#[derive(Default)]
struct Gatherer {
    /// The text that surely comes just before the next node.
    run: Literal,
    needs: Vec<Need<Literal>>,
}

impl Gatherer {
    fn need_of(mut self, node: &Node) -> Need<Literal> {
        self.visit(node);
        self.end_run();
        Need::All(self.needs)
    }

    fn end_run(&mut self) {
        let run = std::mem::take(&mut self.run);
        self.needs.extend((!run.bytes.is_empty()).then_some(Need::One(run)));
    }

    fn visit(&mut self, node: &Node) {
        match node {
            Node::Literal(bytes) => self.run.bytes.extend(bytes),
            Node::Set(set) if let Some((byte, is_caseless)) = one_letter(set) => {
                self.run.bytes.push(byte);
                self.run.is_caseless |= is_caseless;
            }
            Node::Concat(items) => items.iter().for_each(|item| self.visit(item)),
            Node::Group { sub, .. } | Node::Atomic(sub) => self.visit(sub),
            Node::Look(_) | Node::Doubt => {}
            Node::Ahead(sub) | Node::Behind(sub) => self.needs.push(Self::default().need_of(sub)),
            Node::Alternation(branches) => {
                let Literal { bytes, is_caseless } = &self.run;
                let bytes = bytes[bytes.len().saturating_sub(SHARED_START)..].to_vec();
                let run = Literal { bytes, is_caseless: *is_caseless };
                let need_of = |branch| Self { run: run.clone(), needs: Vec::new() }.need_of(branch);
                self.end_run();
                self.needs.push(Need::Any(branches.iter().map(need_of).collect()));
            }
            Node::Repeat { sub, min: 1.., .. } => {
                self.visit(sub);
                self.end_run();
            }
            _ => self.end_run(),
        }
    }
}

/// The ASCII character that a set stands for, and whether in either case.
fn one_letter(set: &Set) -> Option<(u8, bool)> {
    let members = Vec::from_iter(set.iter().flat_map(|range| range.start()..=range.end()).take(6));
    let first = *members.first().filter(|first| first.is_ascii())?;
    let is_same = |c: &char| c.eq_ignore_ascii_case(&first) || "ſıİ\u{212a}".contains(*c);
    (members.len() < 6 && members.iter().all(is_same)).then_some((first as u8, members.len() > 1))
}
