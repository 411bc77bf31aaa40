//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::PossibleValue;
use clap::{Parser, Subcommand, ValueEnum};

use crate::cfl::balanced::Pairs;
use crate::cfl::disjoint::{Approximation, Class, Inflation};
use crate::cli::format_name::format_among;
use crate::format::Format;

const EXAMPLES: &str = r#"Examples:
  cfl within log.cfg '([A-Z]+ [a-z ]*\.)*'   Does every word of the grammar match?
  cfl within uri.abnf --start host '[^/]*'   Does every word of this rule?
  cfl intersect log.cfg '.*ERROR.*'          Print a grammar for those that do
  cfl balanced page.cfg                      Are the tags always well nested?
  cfl balanced --pairs '{}[]' dump.slp       Are the brackets of this archive?
  cfl valid page.cfg --dtd page.dtd          Is every word a valid document?
  cfl subset '(ab)*a' 'a(ba)*'               Is one language inside the other?
  cfl conforms client.aut protocol.aut       Does every trace obey the protocol?
  cfl disjoint threads.cfg                   Do the grammars share no word?"#;

const FORMATS: &str = r#"The answer is yes (status 0), no (1) or unknown (3). Errors have status 2.
A witness follows no: a word as quoted terminals or, for compressed text, an offset.

A grammar file holds grammars in parentheses. Each starts at the name of its first rule:
  ; a comment
  ( List -> [ "(" Items ")" ];  Items -> [ "x" Items, List Items ];  Items -> [] )
A file that begins with a name and = is ABNF (RFC 5234 and 7405):
  list = "(" *( "x" / list ) ")""#;

const AUTOMATA: &str = r#"An automaton file has one statement a line:
  start idle            ; where traces begin
  final idle            ; where they may end, or `final *` for anywhere
  idle "open" -> busy   ; a move
  busy -> idle          ; a silent move, not for a specification
A specification may also have:
  ignore "log" "tick"   ; labels that it allows at any time
  counter "(" ")"       ; in place of states: these must nest, to any depth"#;

const WORDS_HELP: &str = "A grammar file or compressed text, or - for standard input";

/// Decide what a context-free grammar can ever produce
#[derive(Parser)]
#[command(name = "cfl", version, before_help = EXAMPLES, after_help = FORMATS)]
pub(super) struct Args {
    #[command(subcommand)]
    pub(super) question: Question,

    /// Answer unknown after this long
    #[arg(long, global = true, value_name = "SECONDS", default_value = "60")]
    #[arg(value_parser = seconds)]
    pub(super) timeout: Duration,

    /// Answer unknown rather than use more memory; K, M or G (a bare number is M)
    #[arg(long, global = true, value_name = "SIZE", default_value = "1G", value_parser = size)]
    pub(super) memory: usize,

    /// Print the answer as one JSON object
    #[arg(long, global = true)]
    pub(super) json: bool,
}

#[derive(Subcommand)]
pub(super) enum Question {
    /// Is every word in the regular language?
    Within(Matching),

    /// Print a reduced grammar for the words that match; the status is 1 if there are none
    Intersect(Matching),

    /// Is every word well nested?
    Balanced {
        #[command(flatten)]
        words: Words,

        /// Bytes that pair up, such as '()[]{}', in place of XML's tags
        #[arg(long, value_name = "BYTES")]
        pairs: Option<Pairs>,
    },

    /// Is every word a valid XML document under a DTD?
    Valid(Validity),

    /// Is the first language inside the second?
    Subset {
        /// An extended regular expression, matched against whole words
        #[arg(allow_hyphen_values = true)]
        inner: OsString,

        /// Another
        #[arg(allow_hyphen_values = true)]
        outer: OsString,
    },

    /// Do an automaton's traces obey a deterministic specification?
    #[command(after_help = AUTOMATA)]
    Conforms {
        /// An automaton file, which may be nondeterministic
        automaton: PathBuf,

        /// An automaton file that is deterministic, or a bracket counter
        spec: PathBuf,
    },

    /// Is there no word that all the grammars share?
    Disjoint(Disjointness),
}

#[derive(clap::Args)]
pub(super) struct Validity {
    #[command(flatten)]
    pub(super) source: Source,

    /// The document type definition; its parts are read from beside it, or through catalogs
    #[arg(long, value_name = "FILE")]
    pub(super) dtd: PathBuf,

    /// The root element [default: the DTD's <!DOCTYPE>, or else any that is declared]
    #[arg(long, value_name = "NAME")]
    pub(super) root: Option<String>,

    /// Also check attributes, and that entities are declared
    #[arg(long)]
    pub(super) attributes: bool,

    /// An XML catalog to ask before those in $XML_CATALOG_FILES, or else /etc/xml/catalog
    #[arg(long, value_name = "FILE")]
    pub(super) catalog: Vec<PathBuf>,
}

#[derive(clap::Args)]
pub(super) struct Disjointness {
    /// Files that hold two or more grammars in all, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,

    /// The rule to start at: once for all the grammars, once for each, or twice or more for one
    #[arg(long, value_name = "RULE")]
    pub(super) start: Vec<String>,

    /// Compare the words' bytes and not their terminals, as for ABNF
    #[arg(long)]
    pub(super) bytes: bool,

    /// The regular superset that each grammar begins with
    #[arg(long, value_name = "KIND", default_value = "nederhof")]
    pub(super) approx: Approximation,

    /// How a word that a grammar lacks is grown into a language that it lacks
    #[arg(long, value_name = "KIND", default_value = "auto")]
    pub(super) inflate: Inflation,

    /// After yes, draw the separating automata in Graphviz's language
    #[arg(long)]
    pub(super) dot: bool,
}

#[derive(clap::Args)]
pub(super) struct Source {
    /// A grammar file, or - for standard input
    pub(super) file: PathBuf,

    /// The rule to start at [default: the first]
    #[arg(long, value_name = "RULE")]
    pub(super) start: Option<String>,

    /// Make each byte a terminal of its own, as in ABNF
    #[arg(long)]
    pub(super) bytes: bool,

    /// Which grammar, from 1, if the file has several
    #[arg(long, value_name = "N")]
    pub(super) grammar: Option<std::num::NonZeroUsize>,
}

#[derive(clap::Args)]
#[command(mut_arg("file", |file| file.help(WORDS_HELP)))]
pub(super) struct Words {
    #[command(flatten)]
    pub(super) source: Source,

    /// Take the file as one word of text, in this format
    #[arg(long, conflicts_with = "grammar", value_parser = format_among(Format::all()))]
    pub(super) format: Option<Format>,
}

#[derive(clap::Args)]
pub(super) struct Matching {
    #[command(flatten)]
    pub(super) words: Words,

    /// An extended regular expression, matched against a whole word with its terminals joined
    #[arg(allow_hyphen_values = true, required_unless_present = "automaton")]
    pub(super) regex: Option<OsString>,

    /// An automaton file in place of the expression; each of its labels reads a whole terminal
    #[arg(long, value_name = "FILE", conflicts_with = "regex")]
    pub(super) automaton: Option<PathBuf>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds >= 0.0);
    let seconds = seconds.ok_or("expected a number of seconds, such as 60 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn size(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a size, such as 512M or 4G";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().as_str() {
        "K" | "KB" | "KIB" => 10,
        "" | "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        _ => return Err(EXPECTED),
    };
    Ok(number.parse::<usize>().map_err(|_| EXPECTED)?.saturating_mul(1 << shift))
}

impl ValueEnum for Approximation {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Nederhof, Self::SigmaStar]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            Self::Nederhof => PossibleValue::new("nederhof").help("The grammar without its stack"),
            Self::SigmaStar => PossibleValue::new("sigma-star").help("All words"),
        })
    }
}

impl ValueEnum for Inflation {
    fn value_variants<'a>() -> &'a [Self] {
        &[
            Self::Auto,
            Self::Greedy(Class::Star),
            Self::Greedy(Class::Epsilon),
            Self::Aggregate(Class::Star),
            Self::Aggregate(Class::Epsilon),
        ]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let value = |name, help| PossibleValue::new(name).help(help);
        Some(match self {
            Self::Auto => value("auto", "Greedy, and aggregate when that stalls"),
            Self::Greedy(Class::Star) => {
                value("greedy-star", "Put stars around parts of the word").alias("star")
            }
            Self::Greedy(Class::Epsilon) => {
                value("greedy-epsilon", "Add edges that skip or repeat parts").alias("epsilon")
            }
            Self::Aggregate(Class::Star) => value("aggregate-star", "All ways to put stars"),
            Self::Aggregate(Class::Epsilon) => value("aggregate-epsilon", "All ways to add edges"),
        })
    }
}
