//! Content models: what an element declaration allows between the element's tags.

use super::input::{Input, Name};
use crate::cfl::hedge::{HedgeGrammar, Tree};
use crate::cfl::syntax::Parsed;

pub(super) enum Model {
    Empty,
    Any,
    /// Text and these elements, in any order.
    Mixed(Vec<Name>),
    /// The last particle is the whole, and each refers to earlier ones.
    Children(Vec<Particle>),
}

pub(super) enum Particle {
    Element(Name),
    Sequence(Vec<usize>),
    Choice(Vec<usize>),
    Optional(usize),
    Repeated(usize),
}

#[derive(Default)]
struct Group {
    separator: Option<u8>,
    members: Vec<usize>,
}

impl Model {
    pub(super) fn read(input: &mut Input) -> Parsed<Self> {
        input.skip_blanks()?;
        if input.eat("EMPTY") {
            Ok(Self::Empty)
        } else if input.eat("ANY") {
            Ok(Self::Any)
        } else if input.eat("(") {
            input.skip_blanks()?;
            if input.eat("#PCDATA") { read_mixed(input) } else { read_children(input) }
        } else if input.rest().starts_with(b"- ") || input.rest().starts_with(b"O ") {
            Err(input.error("tag omission belongs to SGML; only XML's DTDs are read"))
        } else {
            Err(input.expected("`EMPTY`, `ANY` or `(`"))
        }
    }
}

fn read_mixed(input: &mut Input) -> Parsed<Model> {
    let mut names = Vec::new();
    loop {
        input.skip_blanks()?;
        if input.eat(")*") || (names.is_empty() && input.eat(")")) {
            return Ok(Model::Mixed(names));
        }
        if !input.eat("|") {
            return Err(input.expected("`|` or `)*` in mixed content"));
        }
        names.push(input.name("an element's name")?);
    }
}

/// Reads from after the first `(`.
fn read_children(input: &mut Input) -> Parsed<Model> {
    let (mut particles, mut outer, mut group) = (Vec::new(), Vec::new(), Group::default());
    loop {
        input.skip_blanks()?;
        if input.eat("(") {
            outer.push(std::mem::take(&mut group));
            continue;
        }
        if input.rest().starts_with(b"#PCDATA") {
            return Err(input.error("`#PCDATA` must come first, as in `(#PCDATA | a | b)*`"));
        }
        particles.push(Particle::Element(input.name("an element's name or `(`")?));
        loop {
            read_repetition(input, &mut particles);
            group.members.push(particles.len() - 1);
            input.skip_blanks()?;
            if !input.eat(")") {
                break;
            }
            let kind =
                if group.separator == Some(b'|') { Particle::Choice } else { Particle::Sequence };
            particles.push(kind(group.members));
            let Some(around) = outer.pop() else {
                read_repetition(input, &mut particles);
                return Ok(Model::Children(particles));
            };
            group = around;
        }
        match *input.rest() {
            [next @ (b',' | b'|'), ..] if *group.separator.get_or_insert(next) == next => {
                input.skip(1)
            }
            [b',' | b'|', ..] => return Err(input.error("`,` and `|` cannot share a group")),
            _ => return Err(input.expected("`,`, `|` or `)`")),
        }
    }
}

/// Applies `?`, `+` or `*` to the last particle.
fn read_repetition(input: &mut Input, particles: &mut Vec<Particle>) {
    let last = particles.len() - 1;
    if input.eat("?") {
        particles.push(Particle::Optional(last));
    } else if input.eat("+") {
        particles.push(Particle::Repeated(last));
    } else if input.eat("*") {
        particles.extend([Particle::Repeated(last), Particle::Optional(last + 1)]);
    }
}

/// Adds rules by which `content` derives the sequences of children that the particles allow.
pub(super) fn add_children(
    grammar: &mut HedgeGrammar,
    content: u32,
    particles: &[Particle],
    element: impl Fn(&[u8]) -> Option<Tree>,
) {
    let state = |grammar: &mut HedgeGrammar| {
        let state = grammar.fresh();
        grammar.add_rule(state, Some(Tree::Blank), state);
        state
    };
    let end = state(grammar);
    grammar.allow_end(end);
    grammar.add_rule(content, Some(Tree::Blank), content);
    let mut pending = vec![(content, particles.len() - 1, end)];
    while let Some((from, particle, to)) = pending.pop() {
        match particles[particle] {
            // An element that is not declared is never valid, and so gets no rule.
            Particle::Element(ref name) => {
                if let Some(tree) = element(name) {
                    grammar.add_rule(from, Some(tree), to);
                }
            }
            Particle::Choice(ref members) => {
                pending.extend(members.iter().map(|&it| (from, it, to)))
            }
            Particle::Sequence(ref members) => {
                let mut from = from;
                for (count, &member) in (1..).zip(members) {
                    let next = if count == members.len() { to } else { state(grammar) };
                    pending.push((std::mem::replace(&mut from, next), member, next));
                }
            }
            Particle::Optional(member) => {
                grammar.add_rule(from, None, to);
                pending.push((from, member, to));
            }
            // The loop has states of its own, since `from` and `to` may serve other choices too.
            Particle::Repeated(member) => {
                let (first, last) = (state(grammar), state(grammar));
                for (left, rest) in [(from, first), (last, first), (last, to)] {
                    grammar.add_rule(left, None, rest);
                }
                pending.push((first, member, last));
            }
        }
    }
}
