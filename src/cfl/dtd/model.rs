//! Content models: what an element declaration allows between the element's tags.

use super::input::{Input, Name};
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
        if input.accept("EMPTY")? {
            Ok(Self::Empty)
        } else if input.eat("ANY") {
            Ok(Self::Any)
        } else if input.eat("(") {
            if input.accept("#PCDATA")? { read_mixed(input) } else { read_children(input) }
        } else {
            Err(input.expected("`EMPTY`, `ANY` or `(`"))
        }
    }
}

fn read_mixed(input: &mut Input) -> Parsed<Model> {
    let mut names = Vec::new();
    loop {
        if input.accept(")*")? || (names.is_empty() && input.eat(")")) {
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
        if input.accept("(")? {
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
            if !input.accept(")")? {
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
