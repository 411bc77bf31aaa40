//! Faults within a tag or a reference, and a root that is not the one in `<!DOCTYPE>`.
//!
//! To know which attributes a tag has had would take a state for each set of them. This listener
//! guesses instead: each of its states follows one suspicion, and ends when that is cleared.

use regex_automata::hybrid::LazyStateID;
use rustc_hash::FxHashMap;

use super::lexed::{Hearing, Listener, Name};
use super::pattern::{Pattern, literal};
use super::scanner::{Event, Position, Role, Scanner};
use super::syntax::name_classes;
use crate::cfl::budget::{Bounded, Budget, Stop};
use crate::cfl::dtd::{Attribute, Dtd, Kind, Presence};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Suspicion {
    #[default]
    None,
    Confirmed,
    /// What it will be depends on this name.
    Reading(Role, Name),
    /// `matched` is how much of it the name being read has matched, if that is one to compare.
    Comparing {
        fear: Fear,
        name: Name,
        matched: Option<usize>,
    },
    /// One of this element's attributes is not declared, or has a wrong value.
    InTag {
        element: u32,
    },
    InAttribute {
        element: u32,
        name: Name,
    },
    InValue {
        pattern: usize,
        state: LazyStateID,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Fear {
    RepeatedAttribute,
    MissingAttribute,
    OtherRoot,
}

type Next<'h, 's, 'd> = Hearing<'h, 's, 'd, Suspicion>;

pub(super) struct Faults<'d> {
    dtd: Option<&'d Dtd>,
    /// What the values of attributes must match, and the index for each element and attribute.
    patterns: Vec<Pattern>,
    pattern_numbers: FxHashMap<String, usize>,
    attribute_patterns: FxHashMap<(u32, Vec<u8>), Option<usize>>,
    /// For each element, the attributes that it must be given.
    needed: FxHashMap<u32, Vec<&'d [u8]>>,
    pub(super) has_identifiers: bool,
    budget: Budget,
}

impl<'d> Faults<'d> {
    pub(super) fn new(dtd: Option<&'d Dtd>, budget: &Budget) -> Self {
        Self {
            dtd,
            patterns: Vec::new(),
            pattern_numbers: FxHashMap::default(),
            attribute_patterns: FxHashMap::default(),
            needed: FxHashMap::default(),
            has_identifiers: false,
            budget: budget.clone(),
        }
    }

    fn is_worth_reading(&self, role: Role) -> bool {
        match role {
            Role::Attribute => true,
            Role::Doctype => self.dtd.is_some(),
            Role::StartTag => self.dtd.is_some_and(Dtd::has_attributes),
            Role::EndTag => false,
        }
    }

    fn after_name(&mut self, role: Role, name: Name, hearing: &mut Next) -> Bounded<()> {
        let comparing = |fear, name| Suspicion::Comparing { fear, name, matched: None };
        match (role, self.dtd) {
            (Role::Doctype, _) => hearing.next.push(comparing(Fear::OtherRoot, name)),
            (Role::StartTag, Some(dtd)) => {
                // An element that is not declared is found with the content.
                let Some(element) = hearing.whole(&name).and_then(|it| dtd.element(it)) else {
                    return Ok(());
                };
                hearing.next.push(Suspicion::InTag { element });
                if !self.needed.contains_key(&element) {
                    let needed = self.needed_attributes(element, dtd, hearing.scanner)?;
                    self.needed.insert(element, needed);
                }
                for needed in &self.needed[&element] {
                    let name = Name { bytes: needed.to_vec(), is_cut: false };
                    hearing.next.push(comparing(Fear::MissingAttribute, name));
                }
            }
            _ => hearing.next.push(comparing(Fear::RepeatedAttribute, name)),
        }
        Ok(())
    }

    /// Those that are required, and those whose default is not among their own values.
    fn needed_attributes(
        &mut self,
        element: u32,
        dtd: &'d Dtd,
        scanner: &mut Scanner,
    ) -> Bounded<Vec<&'d [u8]>> {
        let mut needed = Vec::new();
        for Attribute { name, kind, presence } in dtd.attributes(element) {
            let is_needed = match presence {
                Presence::Optional => false,
                Presence::Required => true,
                Presence::Defaulted(written) | Presence::Fixed(written) => {
                    self.has_identifiers |= matches!(kind, Kind::Identifier { .. });
                    let Some(expression) = values_of_kind(kind, dtd) else { continue };
                    let pattern = self.pattern(expression)?;
                    !self.patterns[pattern].matches(&[&value_of(written, scanner)?])?
                }
            };
            needed.extend(is_needed.then_some(&**name));
        }
        Ok(needed)
    }

    fn after_attribute(&mut self, element: u32, name: &Name, hearing: &mut Next) -> Bounded<()> {
        let Some((dtd, name)) = self.dtd.zip(hearing.whole(name)) else { return Ok(()) };
        let Some(attribute) = dtd.attributes(element).iter().find(|it| *it.name == *name) else {
            hearing.next.push(Suspicion::Confirmed);
            return Ok(());
        };
        self.has_identifiers |= matches!(attribute.kind, Kind::Identifier { .. });
        let key = (element, name.to_vec());
        if !self.attribute_patterns.contains_key(&key) {
            let expression = allowed_values(attribute, dtd, hearing.scanner)?;
            let pattern = expression.map(|expression| self.pattern(expression)).transpose()?;
            self.attribute_patterns.insert(key.clone(), pattern);
        }
        if let Some(pattern) = self.attribute_patterns[&key] {
            hearing.next.push(Suspicion::InValue { pattern, state: self.patterns[pattern].start });
        }
        Ok(())
    }

    fn pattern(&mut self, expression: String) -> Bounded<usize> {
        if !self.pattern_numbers.contains_key(&expression) {
            self.patterns.push(Pattern::new(&expression, &self.budget)?);
        }
        Ok(*self.pattern_numbers.entry(expression).or_insert(self.patterns.len() - 1))
    }
}

impl Listener for Faults<'_> {
    type State = Suspicion;

    fn hear(&mut self, state: Suspicion, event: Event<'_>, hearing: &mut Next) -> Bounded<()> {
        let next = match (state, event) {
            (Suspicion::None, Event::Fault) => Some(Suspicion::Confirmed),
            (Suspicion::None, Event::Name(role)) if self.is_worth_reading(role) => {
                hearing.next.push(Suspicion::Reading(role, Name::default()));
                Some(Suspicion::None)
            }
            (
                mut state @ (Suspicion::Reading(..) | Suspicion::InAttribute { .. }),
                Event::NameByte(byte),
            ) => {
                Self::name(&mut state).into_iter().for_each(|name| name.push(byte));
                Some(state)
            }
            (Suspicion::Reading(role, name), _) => {
                self.after_name(role, name, hearing)?;
                None
            }
            (Suspicion::Comparing { fear, name, matched }, _) => {
                compare(fear, name, matched, event, hearing)
            }
            (Suspicion::InTag { element }, Event::Name(_)) => {
                hearing.next.push(Suspicion::InAttribute { element, name: Name::default() });
                Some(Suspicion::InTag { element })
            }
            (Suspicion::InTag { .. }, Event::StartTagEnd { .. }) => None,
            (Suspicion::InAttribute { element, name }, _) => {
                self.after_attribute(element, &name, hearing)?;
                None
            }
            (Suspicion::InValue { pattern, state }, Event::ValueByte(byte)) => {
                Some(Suspicion::InValue {
                    pattern,
                    state: self.patterns[pattern].after(state, &[byte])?,
                })
            }
            (Suspicion::InValue { .. }, Event::UnknownCharacter) => {
                hearing.doubt(Stop::Names);
                None
            }
            (Suspicion::InValue { pattern, state }, Event::ValueEnd) => {
                (!self.patterns[pattern].accepts(state)?).then_some(Suspicion::Confirmed)
            }
            (state, _) => Some(state),
        };
        // One confirmation is enough, however many faults a long terminal has.
        let is_known =
            next == Some(Suspicion::Confirmed) && hearing.next.contains(&Suspicion::Confirmed);
        hearing.next.extend(next.filter(|_| !is_known));
        Ok(())
    }

    fn name(state: &mut Suspicion) -> Option<&mut Name> {
        match state {
            Suspicion::Reading(_, name)
            | Suspicion::Comparing { name, .. }
            | Suspicion::InAttribute { name, .. } => Some(name),
            _ => None,
        }
    }

    fn accepts(state: &Suspicion) -> bool {
        *state == Suspicion::Confirmed
    }
}

/// Compares `name` with the tag's later attributes, or with the first tag's name.
fn compare(
    fear: Fear,
    name: Name,
    matched: Option<usize>,
    event: Event<'_>,
    hearing: &mut Next,
) -> Option<Suspicion> {
    let matched = match (event, matched) {
        (Event::Name(_), _) => Some(0),
        (Event::NameByte(_), Some(count)) if count == name.bytes.len() && name.is_cut => {
            hearing.doubt(Stop::Names);
            return None;
        }
        (Event::NameByte(byte), Some(count)) => {
            (name.bytes.get(count) == Some(&byte)).then_some(count + 1)
        }
        (Event::NameEnd(_), _) => match (fear, matched == Some(name.bytes.len()) && !name.is_cut) {
            (Fear::RepeatedAttribute, true) | (Fear::OtherRoot, false) => {
                return Some(Suspicion::Confirmed);
            }
            (_, true) => return None,
            (_, false) => None,
        },
        (Event::StartTagEnd { .. }, _) => {
            return (fear == Fear::MissingAttribute).then_some(Suspicion::Confirmed);
        }
        _ => matched,
    };
    Some(Suspicion::Comparing { fear, name, matched })
}

/// An expression for an attribute's values, unless it may have any.
fn allowed_values(
    attribute: &Attribute,
    dtd: &Dtd,
    scanner: &mut Scanner,
) -> Bounded<Option<String>> {
    let Presence::Fixed(written) = &attribute.presence else {
        return Ok(values_of_kind(&attribute.kind, dtd));
    };
    let value = value_of(written, scanner)?;
    let words = value.split(|&byte| byte == b' ').filter(|word| !word.is_empty());
    Ok(Some(match attribute.kind {
        Kind::Text => literal(&value),
        _ => format!(" *{} *", words.map(literal).collect::<Vec<_>>().join(" +")),
    }))
}

/// What a value in the DTD stands for.
fn value_of(written: &[u8], scanner: &mut Scanner) -> Bounded<Vec<u8>> {
    let events = scanner.scan(Position::IN_VALUE, written)?.1.into_iter();
    Ok(events
        .filter_map(|it| if let Event::ValueByte(byte) = it { Some(byte) } else { None })
        .collect())
}

fn values_of_kind(kind: &Kind, dtd: &Dtd) -> Option<String> {
    let [first, later] = name_classes(true);
    let one_of = |names: &mut dyn Iterator<Item = &[u8]>| {
        names.fold("[a&&b]".to_owned(), |choice, name| choice + "|" + &literal(name))
    };
    let (word, is_list) = match *kind {
        Kind::Text => return None,
        Kind::OneOf(ref names) => (one_of(&mut names.iter().map(|name| &**name)), false),
        Kind::Token { is_list } => (format!("{later}+"), is_list),
        Kind::Identifier { is_list } => (format!("{first}{later}*"), is_list),
        Kind::Entity { is_list } => (one_of(&mut dtd.unparsed_entities()), is_list),
    };
    let more = if is_list { format!("(?: +(?:{word}))*") } else { String::new() };
    Some(format!(" *(?:{word}){more} *"))
}
