//! Takes each question from its arguments to its answer.

use std::ffi::OsStr;
use std::path::Path;
use std::sync::Arc;

use super::args::{Matching, Question, Source, Words};
use super::blocks::LiftedAs;
use super::input::{self, File, Language};
use super::report::{Answer, Report};
use super::{CFL, Failure};
use crate::cfl::balanced::{self, Nesting, Pairs};
use crate::cfl::budget::Budget;
use crate::cfl::conforms::{self, Description, Specification};
use crate::cfl::containment::Futures;
use crate::cfl::disjoint::{self, Approximation, Inflation, Refinement, Separation};
use crate::cfl::dtd::Dtd;
use crate::cfl::grammar::{Alphabet, Grammar, Normal, parse_all};
use crate::cfl::hedge;
use crate::cfl::regular::{self, Regex, RegexError};
use crate::cfl::syntax::Excerpt;
use crate::system::Locale;

type Outcome<T = Answer> = Result<T, Failure>;

pub(super) fn answer(question: &Question, budget: &Budget) -> Outcome<Report> {
    let answer = match question {
        Question::Within(matching) => within(matching, budget)?,
        Question::Intersect(matching) => intersect(matching, budget)?,
        Question::Balanced { words, pairs } => balanced(words, pairs.as_ref(), budget)?,
        Question::Valid { source, dtd, root } => valid(source, dtd, root.as_deref(), budget)?,
        Question::Subset { inner, outer } => {
            regular::find_outside(&regex(inner, budget)?, &regex(outer, budget)?)?.into()
        }
        Question::Conforms { automaton, spec } => return conforms(automaton, spec, budget),
        Question::Disjoint { file, approx, inflate, dot } => {
            return disjoint(file, *approx, *inflate, *dot, budget);
        }
    };
    Ok(answer.into())
}

fn regex(source: &OsStr, budget: &Budget) -> Outcome<Regex> {
    Ok(Regex::new(source.as_encoded_bytes(), Locale::of_environment().is_utf8, budget)?)
}

fn regex_for(grammar: &Grammar, source: &OsStr, budget: &Budget) -> Outcome<Regex> {
    Ok(Regex::for_words_over(
        &grammar.alphabet,
        source.as_encoded_bytes(),
        Locale::of_environment().is_utf8,
        budget,
    )?)
}

impl From<RegexError> for Failure {
    fn from(error: RegexError) -> Self {
        match error {
            RegexError::Stopped(stop) => stop.into(),
            _ => Self::Error(error.to_string()),
        }
    }
}

fn within(matching: &Matching, budget: &Budget) -> Outcome {
    let mut lease = budget.lease();
    Ok(match matching.words.read(&mut lease)? {
        Language::Grammar(grammar) => {
            let regex = regex_for(&grammar, &matching.regex, budget)?;
            regular::find_unmatched(&Normal::new(&grammar, budget)?, &regex, budget)?.into()
        }
        Language::Text(file) => {
            let regex = regex(&matching.regex, budget)?;
            file.ask(LiftedAs::Text, |blocks| {
                regular::find_unmatched_offset(blocks, &regex, budget)
            })?
            .into()
        }
    })
}

fn intersect(matching: &Matching, budget: &Budget) -> Outcome {
    let mut lease = budget.lease();
    Ok(Answer::Intersection(match matching.words.read(&mut lease)? {
        Language::Grammar(grammar) => {
            let regex = regex_for(&grammar, &matching.regex, budget)?;
            regular::intersect(&Normal::new(&grammar, budget)?, &regex, budget)?
        }
        Language::Text(file) => {
            let regex = regex(&matching.regex, budget)?;
            file.ask(LiftedAs::Grammars, |blocks| regular::intersect_text(blocks, &regex, budget))?
        }
    }))
}

fn balanced(words: &Words, pairs: Option<&Pairs>, budget: &Budget) -> Outcome {
    let (path, mut lease) = (&words.source.file, budget.lease());
    Ok(match (words.read(&mut lease)?, pairs) {
        (Language::Grammar(grammar), _) => {
            let nesting = pairs.map_or(Nesting::Tags, Nesting::Bytes);
            warn_of_buried(path, &grammar, nesting);
            balanced::find_unbalanced(&Normal::new(&grammar, budget)?, nesting, budget)?.into()
        }
        (Language::Text(file), Some(pairs)) => file
            .ask(LiftedAs::Text, |blocks| balanced::find_unbalanced_offset(blocks, pairs, budget))?
            .into(),
        (Language::Text(_), None) => {
            return Err(input::fault(path, "this is text, so name its brackets with --pairs"));
        }
    })
}

fn warn_of_buried(path: &Path, grammar: &Grammar, nesting: Nesting<'_>) {
    if let Some(terminal) = nesting.find_buried(&grammar.alphabet) {
        let (name, terminal) = (input::name(path), Excerpt(terminal));
        CFL.say(format_args!(
            "{name}: warning: \"{terminal}\" counts as text; a bracket or tag nests only as a \
             terminal of its own"
        ));
    }
}

fn valid(source: &Source, path: &Path, root: Option<&str>, budget: &Budget) -> Outcome {
    let mut lease = budget.lease();
    let grammar = source.read(&mut lease)?;
    let dtd = File::open(path, None)?.parse(&mut lease, Dtd::parse)?;
    let documents = dtd.documents(root.map(str::as_bytes)).map_err(|root| {
        input::fault(path, format_args!("the root element `{}` is not declared", Excerpt(root)))
    })?;
    warn_of_buried(&source.file, &grammar, Nesting::Tags);
    let witness = hedge::find_invalid(&Normal::new(&grammar, budget)?, &documents, budget)?;
    // More declarations could not undo a yes.
    if let Some(unread) = dtd.unread.as_ref().filter(|_| witness.is_some()) {
        let name = input::name(path);
        CFL.say(format_args!("{name}: warning: {unread} lies in another file, which was not read"));
    }
    Ok(witness.into())
}

fn conforms(automaton: &Path, spec: &Path, budget: &Budget) -> Outcome<Report> {
    let (mut alphabet, mut lease) = (Alphabet::new(), budget.lease());
    let system = File::open(automaton, None)?
        .parse(&mut lease, |source| Description::parse(source, &mut alphabet))?;
    let specification = File::open(spec, None)?
        .parse(&mut lease, |source| Specification::parse(source, &mut alphabet))?;
    let (witness, futures) =
        conforms::find_violation(&system, &specification, &Arc::new(alphabet), budget)?;
    let detail = Some(("one_pass", (futures == Futures::Disjoint).into()));
    Ok(Report { answer: witness.into(), detail })
}

fn disjoint(
    path: &Path,
    approximation: Approximation,
    inflation: Inflation,
    dot: bool,
    budget: &Budget,
) -> Outcome<Report> {
    let mut lease = budget.lease();
    let grammars = File::open(path, None)?.parse(&mut lease, parse_all)?;
    if grammars.len() < 2 {
        return Err(input::fault(path, "it has one grammar, and `disjoint` needs two or more"));
    }
    let mut refinement = Refinement::new(&grammars, approximation, budget)?;
    let answer = match refinement.separate(inflation)? {
        Separation::Shared(witness) => Answer::No(witness),
        Separation::Apart(automata) => {
            Answer::Yes { drawing: dot.then(|| disjoint::draw(&automata, &grammars[0].alphabet)) }
        }
    };
    Ok(Report { answer, detail: Some(("refinements", refinement.rounds().into())) })
}
