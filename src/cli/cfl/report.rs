//! Answers, as lines and as JSON.

use std::io::{self, Write};

use serde_json::Value;

use crate::cfl::budget::Stop;
use crate::cfl::{Grammar, Witness};

pub(super) enum Answer {
    Yes {
        drawing: Option<String>,
    },
    No(Witness),
    /// A compressed text fails at this offset.
    NoAt(u64),
    /// `None` if it is empty.
    Intersection(Option<Grammar>),
    Unknown(Stop),
}

impl From<Option<Witness>> for Answer {
    fn from(witness: Option<Witness>) -> Self {
        witness.map_or(Self::Yes { drawing: None }, Self::No)
    }
}

impl From<Option<u64>> for Answer {
    fn from(offset: Option<u64>) -> Self {
        offset.map_or(Self::Yes { drawing: None }, Self::NoAt)
    }
}

impl Answer {
    /// A witness of single bytes is easier to read with each character in one piece.
    pub(super) fn in_characters(self, is_bytewise: bool) -> Self {
        match self {
            Self::No(witness) if is_bytewise => Self::No(witness.in_characters()),
            other => other,
        }
    }
}

pub(super) struct Report {
    pub(super) answer: Answer,
    /// One more field for JSON, on how the answer was reached.
    pub(super) detail: Option<(&'static str, Value)>,
}

impl From<Answer> for Report {
    fn from(answer: Answer) -> Self {
        Self { answer, detail: None }
    }
}

impl Report {
    fn verdict(&self) -> (&'static str, u8) {
        match self.answer {
            Answer::Yes { .. } | Answer::Intersection(Some(_)) => ("yes", 0),
            Answer::No(_) | Answer::NoAt(_) | Answer::Intersection(None) => ("no", 1),
            Answer::Unknown(_) => ("unknown", 3),
        }
    }

    pub(super) fn status(&self) -> u8 {
        self.verdict().1
    }

    /// What a person should be told besides the output.
    pub(super) fn remark(&self) -> Option<String> {
        match &self.answer {
            Answer::Unknown(stop @ Stop::Time) => Some(format!("{stop}; see --timeout")),
            Answer::Unknown(stop @ Stop::Memory) => Some(format!("{stop}; see --memory")),
            Answer::Unknown(stop @ Stop::WordBoundary) => Some(format!("{stop}; try LC_ALL=C")),
            Answer::Unknown(stop) => Some(stop.to_string()),
            Answer::No(witness) if !witness.is_spelled_out() => {
                Some("the witness is too long to spell out, and is given as a grammar".to_owned())
            }
            _ => None,
        }
    }

    pub(super) fn write(&self, output: &mut impl Write) -> io::Result<()> {
        let verdict = self.verdict().0;
        match &self.answer {
            Answer::Yes { drawing: None } | Answer::Unknown(_) => writeln!(output, "{verdict}"),
            Answer::Yes { drawing: Some(drawing) } => writeln!(output, "{verdict}\n{drawing}"),
            Answer::No(witness) => writeln!(output, "{verdict}\n{witness}"),
            Answer::NoAt(offset) => writeln!(output, "{verdict}\n{offset}"),
            Answer::Intersection(Some(grammar)) => writeln!(output, "{grammar}"),
            Answer::Intersection(None) => writeln!(output, "{}", Grammar::without_words()),
        }
    }

    pub(super) fn write_json(
        &self,
        warnings: &[String],
        output: &mut impl Write,
    ) -> io::Result<()> {
        write!(output, r#"{{"verdict":"{}""#, self.verdict().0)?;
        let text = |name, text: &dyn ToString| Some((name, Value::from(text.to_string())));
        let field = match &self.answer {
            Answer::Yes { drawing } => drawing.as_ref().and_then(|drawing| text("dot", drawing)),
            Answer::No(witness) if witness.is_spelled_out() => {
                write_terminals(output, witness)?;
                None
            }
            Answer::No(witness) => text("witness_grammar", witness),
            Answer::NoAt(offset) => Some(("offset", Value::from(*offset))),
            Answer::Intersection(Some(grammar)) => text("grammar", grammar),
            Answer::Intersection(None) => text("grammar", &Grammar::without_words()),
            Answer::Unknown(stop) => text("reason", stop),
        };
        let warnings = (!warnings.is_empty()).then(|| ("warnings", Value::from(warnings)));
        for (name, value) in field.iter().chain(&self.detail).chain(&warnings) {
            write!(output, r#","{name}":{value}"#)?;
        }
        writeln!(output, "}}")
    }
}

/// One at a time, since there may be millions. One that is not UTF-8 is an array of its bytes.
fn write_terminals(output: &mut impl Write, witness: &Witness) -> io::Result<()> {
    write!(output, r#","witness":["#)?;
    for (index, terminal) in witness.terminals().enumerate() {
        let value = str::from_utf8(terminal).map_or_else(|_| Value::from(terminal), Value::from);
        write!(output, "{}{value}", if index == 0 { "" } else { "," })?;
    }
    write!(output, "]")
}
