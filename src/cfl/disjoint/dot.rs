//! Separating automata in Graphviz's language.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use crate::cfl::automaton::Automaton;
use crate::cfl::grammar::Alphabet;
use crate::cfl::syntax::Quoted;

/// One graph, with a cluster for each grammar's automaton.
pub(crate) fn draw(automata: &[Automaton], alphabet: &Alphabet) -> String {
    let mut graph = String::from("digraph separation {\n  rankdir=LR;\n");
    for (number, automaton) in (1..).zip(automata) {
        write_cluster(&mut graph, number, automaton, alphabet).expect("a string takes any text");
    }
    graph + "}"
}

fn write_cluster(
    graph: &mut String,
    number: usize,
    automaton: &Automaton,
    alphabet: &Alphabet,
) -> fmt::Result {
    writeln!(graph, "  subgraph cluster_{number} {{\n    label=\"grammar {number}\";")?;
    writeln!(graph, "    g{number}_start [shape=point];")?;
    for state in automaton.states() {
        let shape = if automaton.is_accepting(state) { "doublecircle" } else { "circle" };
        writeln!(graph, "    g{number}_{state} [shape={shape}, label=\"{state}\"];")?;
    }
    for start in automaton.starts() {
        writeln!(graph, "    g{number}_start -> g{number}_{start};")?;
    }
    let mut arrows: BTreeMap<_, Vec<String>> = BTreeMap::new();
    for edge in automaton.edges() {
        let terminal = Quoted(&alphabet[edge.label]).to_string();
        let escaped = terminal.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
        arrows.entry((edge.from, edge.to)).or_default().push(escaped);
    }
    for ((from, to), labels) in arrows {
        let labels = labels.join("\\n");
        writeln!(graph, "    g{number}_{from} -> g{number}_{to} [label=\"{labels}\"];")?;
    }
    writeln!(graph, "  }}")
}
