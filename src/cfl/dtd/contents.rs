//! All of a DTD's content models as one automaton, which reads an element's children.

use super::Dtd;
use super::model::{Model, Particle};
use crate::cfl::automaton::{Automaton, Builder, SILENT};
use crate::cfl::budget::{Bounded, Budget};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Child {
    Text,
    /// White space, a comment or a processing instruction.
    Blank,
    /// The reference itself, which the entity's own children follow.
    Reference,
    Element(u32),
}

impl Child {
    pub(crate) fn label(self) -> u32 {
        match self {
            Self::Text => 0,
            Self::Blank => 1,
            Self::Reference => 2,
            Self::Element(element) => 3 + element,
        }
    }
}

pub(crate) struct Contents {
    /// From its own start it reads a document: the root, with blanks around it.
    pub(crate) automaton: Automaton,
    /// Where each element's model begins.
    pub(crate) starts: Vec<u32>,
}

impl Dtd {
    pub(crate) fn contents(&self, budget: &Budget) -> Bounded<Contents> {
        let mut models = Models { dtd: self, builder: Builder::new(0, budget)? };
        let all = || (0..self.models.len() as u32).map(Child::Element);
        let (before, after) = (models.state([Child::Blank])?, models.state([Child::Blank])?);
        models.builder.start_at(before);
        models.builder.set_accepting(after, true);
        match &self.root {
            Some(root) => models.link(before, root, after)?,
            None => all().try_for_each(|root| models.builder.link(before, root.label(), after))?,
        }
        let (empty, any) = (models.state([])?, models.mixed(all())?);
        models.builder.set_accepting(empty, true);
        let starts = self.models.iter().map(|model| match model {
            Model::Empty => Ok(empty),
            Model::Any => Ok(any),
            Model::Mixed(names) => {
                models.mixed(names.iter().filter_map(|name| self.element(name)).map(Child::Element))
            }
            Model::Children(particles) => models.children(particles),
        });
        let starts = starts.collect::<Bounded<_>>()?;
        Ok(Contents { automaton: models.builder.finish(), starts })
    }
}

/// What may stand between the children of any element that is not `EMPTY`.
const FILLERS: [Child; 2] = [Child::Blank, Child::Reference];

struct Models<'d> {
    dtd: &'d Dtd,
    builder: Builder,
}

impl Models<'_> {
    /// A new state, which these children leave as it is.
    fn state(&mut self, loops: impl IntoIterator<Item = Child>) -> Bounded<u32> {
        let state = self.builder.add_states(1)?;
        loops.into_iter().try_for_each(|child| self.builder.link(state, child.label(), state))?;
        Ok(state)
    }

    /// An element that is not declared is never valid, and so gets no edge.
    fn link(&mut self, from: u32, name: &[u8], to: u32) -> Bounded<()> {
        let label = self.dtd.element(name).map(|element| Child::Element(element).label());
        label.map_or(Ok(()), |label| self.builder.link(from, label, to))
    }

    fn mixed(&mut self, elements: impl Iterator<Item = Child>) -> Bounded<u32> {
        let state = self.state(elements.chain(FILLERS).chain([Child::Text]))?;
        self.builder.set_accepting(state, true);
        Ok(state)
    }

    fn children(&mut self, particles: &[Particle]) -> Bounded<u32> {
        let (start, end) = (self.state(FILLERS)?, self.state(FILLERS)?);
        self.builder.set_accepting(end, true);
        let mut pending = vec![(start, particles.len() - 1, end)];
        while let Some((from, particle, to)) = pending.pop() {
            match particles[particle] {
                Particle::Element(ref name) => self.link(from, name, to)?,
                Particle::Choice(ref members) => {
                    pending.extend(members.iter().map(|&member| (from, member, to)));
                }
                Particle::Sequence(ref members) => {
                    let mut from = from;
                    for (count, &member) in (1..).zip(members) {
                        let next = if count == members.len() { to } else { self.state(FILLERS)? };
                        pending.push((std::mem::replace(&mut from, next), member, next));
                    }
                }
                Particle::Optional(member) => {
                    self.builder.link(from, SILENT, to)?;
                    pending.push((from, member, to));
                }
                // The loop has states of its own, since `from` and `to` may serve other choices too.
                Particle::Repeated(member) => {
                    let (first, last) = (self.state(FILLERS)?, self.state(FILLERS)?);
                    for (left, right) in [(from, first), (last, first), (last, to)] {
                        self.builder.link(left, SILENT, right)?;
                    }
                    pending.push((first, member, last));
                }
            }
        }
        Ok(start)
    }
}
