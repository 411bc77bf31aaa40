//! The reader of automaton files.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Automaton, Builder, Edge, SILENT};
use crate::bom;
use crate::cfl::budget::{Bounded, Budget};
use crate::cfl::grammar::Alphabet;
use crate::cfl::syntax::{Excerpt, Lexer, Parsed, Quoted, Token};
use crate::intern::Interner;

/// A finite automaton as its file gives it.
#[derive(Debug)]
pub(crate) struct Description {
    pub(crate) state_names: Vec<String>,
    starts: Vec<u32>,
    finals: Vec<u32>,
    edges: Vec<Edge>,
}

#[derive(Debug)]
pub(crate) struct Specification {
    pub(crate) shape: Shape,
    pub(crate) ignored: FxHashSet<u32>,
}

#[derive(Debug)]
pub(crate) enum Shape {
    Finite(Description),
    Counter { up: u32, down: u32 },
}

impl Description {
    pub(crate) fn parse(source: &[u8], alphabet: &mut Alphabet) -> Parsed<Self> {
        let text = bom::decode(source);
        let file = Statements::read(&text, alphabet)?;
        let ignored = file.ignored.first().map(|&(offset, _)| offset);
        match file.counter.map(|(offset, _)| offset).or(ignored) {
            Some(offset) => file.fail(offset, "`counter` and `ignore` belong in the specification"),
            None => file.description(),
        }
    }

    pub(crate) fn build(&self, budget: &Budget) -> Bounded<Automaton> {
        let mut builder = Builder::new(self.state_names.len(), budget)?;
        self.starts.iter().for_each(|&state| builder.start_at(state));
        self.finals.iter().for_each(|&state| builder.set_accepting(state, true));
        self.edges.iter().try_for_each(|edge| builder.link(edge.from, edge.label, edge.to))?;
        Ok(builder.finish())
    }

    pub(crate) fn has_traces(&self, budget: &Budget) -> Bounded<bool> {
        let distances = self.build(budget)?.distances();
        Ok(self.finals.iter().any(|&state| distances[state as usize].is_some()))
    }

    /// Makes bytes the labels, with new states within each longer one.
    pub(crate) fn spell_out(&mut self, labels: &Alphabet) {
        for edge in std::mem::take(&mut self.edges) {
            let bytes = if edge.label == SILENT { &[][..] } else { &labels[edge.label] };
            let mut from = edge.from;
            for &byte in &bytes[..bytes.len().saturating_sub(1)] {
                let to = self.state_names.len() as u32;
                self.state_names.push(format!("#{to}"));
                self.edges.push(Edge { from, label: byte.into(), to });
                from = to;
            }
            let label = bytes.last().map_or(SILENT, |&byte| byte.into());
            self.edges.push(Edge { from, label, to: edge.to });
        }
    }
}

impl Specification {
    pub(crate) fn parse(source: &[u8], alphabet: &mut Alphabet) -> Parsed<Self> {
        let text = bom::decode(source);
        let file = Statements::read(&text, alphabet)?;
        let (shape, used): (_, FxHashSet<u32>) = match file.counter {
            Some((offset, _)) if file.states.len() > 0 || file.finals.is_some() => {
                return file.fail(offset, "a specification is a counter or has states, not both");
            }
            Some((_, [up, down])) => {
                (Shape::Counter { up, down }, [up, down].into_iter().collect())
            }
            None => {
                file.require_determinism(alphabet)?;
                let labels = file.edges.iter().map(|(_, edge)| edge.label).collect();
                (Shape::Finite(file.description()?), labels)
            }
        };
        if let Some(&(offset, label)) = file.ignored.iter().find(|(_, label)| used.contains(label))
        {
            let label = Quoted(&alphabet[label]);
            return file.fail(offset, format_args!("{label} is both ignored and used"));
        }
        Ok(Self { shape, ignored: file.ignored.iter().map(|&(_, label)| label).collect() })
    }
}

/// What a file says. Each item comes with its offset.
struct Statements<'a> {
    lexer: Lexer<'a>,
    states: Interner<u8>,
    starts: Vec<(usize, u32)>,
    /// `None` inside stands for every state.
    finals: Option<Vec<(usize, Option<u32>)>>,
    edges: Vec<(usize, Edge)>,
    counter: Option<(usize, [u32; 2])>,
    ignored: Vec<(usize, u32)>,
}

impl<'a> Statements<'a> {
    fn read(text: &'a [u8], alphabet: &mut Alphabet) -> Parsed<Self> {
        let mut file = Self {
            lexer: Lexer::new(text),
            states: Interner::default(),
            starts: Vec::new(),
            finals: None,
            edges: Vec::new(),
            counter: None,
            ignored: Vec::new(),
        };
        loop {
            match file.lexer.next()? {
                Token::End => return Ok(file),
                Token::Mark(b';') => file.lexer.skip_line(),
                Token::Name(first) => file.read_line(first, alphabet)?,
                found => return Err(file.lexer.expected("a state or a keyword", &found)),
            }
        }
    }

    fn read_line(&mut self, first: &[u8], alphabet: &mut Alphabet) -> Parsed<()> {
        let offset = self.lexer.offset();
        let mut rest = Vec::new();
        while let Some(token) = self.lexer.next_in_line()? {
            rest.push((self.lexer.offset(), token));
        }
        // Only a move has an arrow, so states may be named like keywords.
        let is_move = rest.iter().any(|(_, token)| *token == Token::Arrow);
        match if is_move { &[] } else { first } {
            b"start" => {
                let starts = self.state_list(&rest)?;
                for (offset, state) in starts {
                    let Some(state) = state else { return self.fail(offset, "`*` is no state") };
                    self.starts.push((offset, state));
                }
            }
            b"final" => {
                let finals = self.state_list(&rest)?;
                self.finals.get_or_insert_default().extend(finals);
            }
            b"ignore" => {
                let labels = self.label_list(&rest, alphabet)?;
                self.ignored.extend(labels);
            }
            b"counter" => match self.label_list(&rest, alphabet)?[..] {
                _ if self.counter.is_some() => return self.fail(offset, "a second counter"),
                [(_, up), (_, down)] if up != down => self.counter = Some((offset, [up, down])),
                _ => return self.fail(offset, "`counter` needs two different quoted labels"),
            },
            _ => {
                let (label, to) = self.read_move(&rest, alphabet)?;
                let edge = Edge { from: self.states.intern(first), label, to };
                self.edges.push((offset, edge));
            }
        }
        Ok(())
    }

    /// The label and target of `FROM "label" -> TO` or `FROM -> TO`.
    fn read_move(
        &mut self,
        rest: &[(usize, Token)],
        alphabet: &mut Alphabet,
    ) -> Parsed<(u32, u32)> {
        let (label, rest) = match rest {
            [(_, Token::Terminal(label)), rest @ ..] if label.is_empty() => (SILENT, rest),
            [(_, Token::Terminal(label)), rest @ ..] => (alphabet.intern(label), rest),
            _ => (SILENT, rest),
        };
        let (wanted, fault) = match rest {
            [(_, Token::Arrow), (_, Token::Name(to))] => {
                return Ok((label, self.states.intern(to)));
            }
            [(_, Token::Arrow), (_, Token::Name(_)), extra, ..] => ("the line's end", Some(extra)),
            [(_, Token::Arrow), rest @ ..] => ("a state", rest.first()),
            _ if label == SILENT => ("a quoted label or `->`", rest.first()),
            _ => ("`->`", rest.first()),
        };
        match fault {
            Some((offset, found)) => {
                self.fail(*offset, format!("expected {wanted}, found {found}"))
            }
            None => Err(self.lexer.error(format_args!("expected {wanted}, but the line ends"))),
        }
    }

    fn state_list(&mut self, tokens: &[(usize, Token)]) -> Parsed<Vec<(usize, Option<u32>)>> {
        let states = tokens.iter().map(|&(offset, ref token)| match token {
            Token::Name(b"*") => Ok((offset, None)),
            Token::Name(name) => Ok((offset, Some(self.states.intern(name)))),
            found => self.fail(offset, format_args!("expected a state, found {found}")),
        });
        states.collect()
    }

    fn label_list(
        &self,
        tokens: &[(usize, Token)],
        alphabet: &mut Alphabet,
    ) -> Parsed<Vec<(usize, u32)>> {
        let is_empty_word = |token: &Token| *token == Token::Terminal(Vec::new());
        let tokens = tokens.iter().filter(|(_, token)| !is_empty_word(token));
        let labels = tokens.map(|&(offset, ref token)| match token {
            Token::Terminal(label) => Ok((offset, alphabet.intern(label))),
            found => self.fail(offset, format_args!("expected a quoted label, found {found}")),
        });
        labels.collect()
    }

    fn description(&self) -> Parsed<Description> {
        let end = self.lexer.offset();
        if self.starts.is_empty() {
            return self.fail(end, "no line `start STATE`");
        }
        let Some(finals) = &self.finals else {
            return self
                .fail(end, "no line `final STATE...` (`final *` lets a trace end anywhere)");
        };
        let starts: Vec<u32> = self.starts.iter().map(|&(_, state)| state).collect();
        let edges: Vec<Edge> = self.edges.iter().map(|&(_, edge)| edge).collect();
        // A misspelt final state would leave no traces, and so nothing to break a specification.
        let ends = edges.iter().flat_map(|edge| [edge.from, edge.to]);
        let known: FxHashSet<u32> = ends.chain(starts.iter().copied()).collect();
        for &(offset, state) in finals {
            if let Some(state) = state.filter(|state| !known.contains(state)) {
                let name = Excerpt(&self.states[state]);
                return self.fail(offset, format_args!("the state `{name}` is in no move"));
            }
        }
        let named: Option<Vec<u32>> = finals.iter().map(|&(_, state)| state).collect();
        let finals = named.unwrap_or_else(|| (0..self.states.len() as u32).collect());
        // They become parts of nonterminals' names, which are printed as they are.
        let printable = |name| String::from_utf8_lossy(name).replace(char::is_control, "?");
        Ok(Description {
            state_names: self.states.iter().map(printable).collect(),
            starts,
            finals,
            edges,
        })
    }

    fn require_determinism(&self, alphabet: &Alphabet) -> Parsed<()> {
        const RULE: &str = "a specification must be deterministic";
        if let Some(&(offset, _)) = self.starts.iter().find(|start| start.1 != self.starts[0].1) {
            return self.fail(offset, format_args!("{RULE}, and this is a second start"));
        }
        let mut targets = FxHashMap::default();
        for &(offset, Edge { from, label, to }) in &self.edges {
            if label == SILENT {
                return self.fail(offset, format_args!("{RULE}, and this move reads nothing"));
            }
            if *targets.entry((from, label)).or_insert(to) != to {
                let (from, label) = (Excerpt(&self.states[from]), Quoted(&alphabet[label]));
                return self
                    .fail(offset, format_args!("{RULE}, and `{from}` has two moves on {label}"));
            }
        }
        Ok(())
    }

    fn fail<T>(&self, offset: usize, cause: impl std::fmt::Display) -> Parsed<T> {
        Err(self.lexer.error_at(offset, cause))
    }
}
