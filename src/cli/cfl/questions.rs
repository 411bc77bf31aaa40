//! Takes each question from its arguments to its answer.

use std::ffi::OsStr;
use std::path::Path;
use std::sync::Arc;

use super::Failure;
use super::args::{Disjointness, Matching, Question, Validity, Words};
use super::blocks::LiftedAs;
use super::grammars::{Chosen, Language};
use super::idioms::find_perl_idiom;
use super::input::{self, File, Files, is_utf8_locale};
use super::report::{Answer, Report};
use super::warnings::Warnings;
use crate::cfl::automaton::Specification;
use crate::cfl::balanced::{self, Pairs};
use crate::cfl::budget::Budget;
use crate::cfl::conforms;
use crate::cfl::containment::Futures;
use crate::cfl::disjoint::{self, Refinement, Separation};
use crate::cfl::dtd::{Catalogs, Dtd};
use crate::cfl::grammar::{Alphabet, Grammar, Normal};
use crate::cfl::regular::{self, Regex, RegexError};
use crate::cfl::syntax::Excerpt;
use crate::cfl::xml::{self, Judgement, Undecided};

type Outcome<T = Answer> = Result<T, Failure>;

pub(super) fn answer(question: &Question, warnings: &Warnings, budget: &Budget) -> Outcome<Report> {
    let files = &mut Files { lease: budget.lease(), warnings };
    let answer = match question {
        Question::Within(matching) => within(matching, files, budget)?,
        Question::Intersect(matching) => intersect(matching, files, budget)?,
        Question::Balanced { words, pairs } => balanced(words, pairs.as_ref(), files, budget)?,
        Question::Valid(validity) => valid(validity, files, budget)?,
        Question::Subset { inner, outer } => {
            [inner, outer].into_iter().for_each(|source| warn_of_idioms(source, warnings));
            regular::find_outside(&regex(inner, budget)?, &regex(outer, budget)?)?.into()
        }
        Question::Conforms { automaton, spec } => return conforms(automaton, spec, files, budget),
        Question::Disjoint(disjointness) => return disjoint(disjointness, files, budget),
    };
    Ok(answer.into())
}

fn regex(source: &OsStr, budget: &Budget) -> Outcome<Regex> {
    Ok(Regex::new(source.as_encoded_bytes(), is_utf8_locale(), budget)?)
}

fn warn_of_idioms(source: &OsStr, warnings: &Warnings) {
    if let Some(idiom) = find_perl_idiom(source.as_encoded_bytes()) {
        let text = format_args!("{idiom}, as the syntax is that of `grep -E` and not Perl's");
        warnings.add(format_args!("`{}`", Excerpt(source.as_encoded_bytes())), text);
    }
}

/// Terminals that are not UTF-8 may still always join into text that is.
fn has_word_outside_utf8(grammar: &Grammar, budget: &Budget) -> Outcome<bool> {
    if !grammar.has_terminal_outside_utf8() {
        return Ok(false);
    }
    let any_text = Regex::new(b".*", true, budget)?;
    Ok(regular::find_unmatched(&Normal::new(grammar, budget)?, &any_text, budget)?.is_some())
}

impl From<RegexError> for Failure {
    fn from(error: RegexError) -> Self {
        match error {
            RegexError::Stopped(stop) => stop.into(),
            _ => Self::Error(error.to_string()),
        }
    }
}

/// The words, and the regular language that they are held against.
fn operands<'a>(
    matching: &'a Matching,
    files: &mut Files<'_>,
    budget: &Budget,
) -> Outcome<(Language<'a>, Regex)> {
    let language = files.language(&matching.words, matching.regex.is_some())?;
    let source = matching.regex.as_deref().unwrap_or_default();
    warn_of_idioms(source, files.warnings);
    let regex = match (&language, &matching.automaton) {
        (_, Some(path)) => {
            let mut labels = Alphabet::new();
            let description = files.automaton(path, &mut labels)?;
            let whole = match &language {
                Language::Grammar(chosen) if !chosen.is_bytewise => Some(&chosen.grammar.alphabet),
                _ => None,
            };
            if whole.is_some_and(|all| labels.iter().all(|label| all.find(label).is_none())) {
                let text = "none of its labels is a whole terminal of the grammar; see --bytes";
                files.warnings.add(input::name(path), text);
            }
            Regex::of_automaton(description, labels, whole.is_none(), budget)?
        }
        // Not even `.` matches such a byte, so nearly every answer would mislead.
        (Language::Grammar(Chosen { stray_byte: Some(fault), .. }), None) => {
            let error = format_args!("{fault}, but the locale is; convert it, or use LC_ALL=C");
            return Err(input::located(&matching.words.source.file, error));
        }
        (Language::Grammar(Chosen { grammar, .. }), None) => {
            if is_utf8_locale() && has_word_outside_utf8(grammar, budget)? {
                let text = "some words are not UTF-8, so not even `.*` matches them; use LC_ALL=C";
                files.warnings.add(input::name(&matching.words.source.file), text);
            }
            let source = source.as_encoded_bytes();
            Regex::for_words_over(&grammar.alphabet, source, is_utf8_locale(), budget)?
        }
        (Language::Text(_), None) => regex(source, budget)?,
    };
    Ok((language, regex))
}

fn within(matching: &Matching, files: &mut Files<'_>, budget: &Budget) -> Outcome {
    Ok(match operands(matching, files, budget)? {
        (Language::Grammar(Chosen { grammar, is_bytewise, .. }), regex) => {
            let witness = regular::find_unmatched(&Normal::new(&grammar, budget)?, &regex, budget)?;
            Answer::from(witness).in_characters(is_bytewise)
        }
        (Language::Text(file), regex) => file
            .ask(LiftedAs::Text, |blocks| regular::find_unmatched_offset(blocks, &regex, budget))?
            .into(),
    })
}

fn intersect(matching: &Matching, files: &mut Files<'_>, budget: &Budget) -> Outcome {
    Ok(Answer::Intersection(match operands(matching, files, budget)? {
        (Language::Grammar(Chosen { grammar, .. }), regex) => {
            regular::intersect(&Normal::new(&grammar, budget)?, &regex, budget)?
        }
        (Language::Text(file), regex) => {
            file.ask(LiftedAs::Grammars, |blocks| regular::intersect_text(blocks, &regex, budget))?
        }
    }))
}

fn balanced(
    words: &Words,
    pairs: Option<&Pairs>,
    files: &mut Files<'_>,
    budget: &Budget,
) -> Outcome {
    let path = &words.source.file;
    match (files.language(words, false)?, pairs) {
        (Language::Grammar(chosen), None) => judge(&chosen, path, None, files, budget),
        (Language::Grammar(Chosen { grammar, is_bytewise, .. }), Some(pairs)) => {
            if let Some(terminal) = pairs.find_buried(&grammar.alphabet).map(Excerpt) {
                let text = format_args!(
                    "\"{terminal}\" counts as text; a bracket nests only as a terminal of its own, \
                     or under --bytes"
                );
                files.warnings.add(input::name(path), text);
            }
            let (normal, brackets) =
                (Normal::new(&grammar, budget)?, pairs.brackets_in(&grammar.alphabet));
            let witness = balanced::find_unbalanced(&normal, &brackets, budget)?;
            Ok(Answer::from(witness).in_characters(is_bytewise))
        }
        (Language::Text(file), Some(pairs)) => file
            .ask(LiftedAs::Text, |blocks| balanced::find_unbalanced_offset(blocks, pairs, budget))
            .map(Answer::from),
        (Language::Text(_), None) => {
            Err(input::fault(path, "this is text, so name its brackets with --pairs"))
        }
    }
}

fn valid(validity: &Validity, files: &mut Files<'_>, budget: &Budget) -> Outcome {
    let Validity { source, dtd: path, root, attributes, catalog } = validity;
    let chosen = files.grammar(source)?;
    let mut catalogs = Catalogs::default();
    for path in catalog {
        catalogs.add(path).map_err(|cause| input::fault(path, cause))?;
    }
    catalogs.add_system_catalogs();
    let parse = |source: &[u8]| Dtd::parse(source, path, &mut catalogs, *attributes);
    let mut dtd = File::open(path, None)?.parse(&mut files.lease, parse)?;
    if let Some((path, fault)) = dtd.non_utf8.take().filter(|_| is_utf8_locale()) {
        files.warn_of_encoding(&path, Some(fault));
    }
    dtd.choose_root(root.as_deref().map(str::as_bytes)).map_err(|root| {
        input::fault(path, format_args!("the root element `{}` is not declared", Excerpt(&root)))
    })?;
    judge(&chosen, path, Some(&dtd), files, budget)
}

/// `path` is the file that a message is about: the DTD, if there is one.
fn judge(
    chosen: &Chosen,
    path: &Path,
    dtd: Option<&Dtd>,
    files: &Files<'_>,
    budget: &Budget,
) -> Outcome {
    match xml::judge(&Normal::new(&chosen.grammar, budget)?, dtd, budget) {
        Ok(Judgement::Fails(witness)) => Ok(Answer::No(witness).in_characters(chosen.is_bytewise)),
        Ok(Judgement::Holds { has_identifiers }) => {
            if has_identifiers {
                let text = "that each ID is unique, and that each IDREF names one, is not checked";
                files.warnings.add(input::name(path), text);
            }
            Ok(Answer::Yes { drawing: None })
        }
        Err(Undecided::Stopped(stop)) => Err(stop.into()),
        Err(Undecided::Unreadable(error)) => Err(input::located(path, error)),
    }
}

fn conforms(
    automaton: &Path,
    spec: &Path,
    files: &mut Files<'_>,
    budget: &Budget,
) -> Outcome<Report> {
    let mut alphabet = Alphabet::new();
    let system = files.automaton(automaton, &mut alphabet)?;
    let specification =
        files.statements(spec, |source| Specification::parse(source, &mut alphabet))?;
    let (witness, futures) =
        conforms::find_violation(&system, &specification, &Arc::new(alphabet), budget)?;
    let detail = Some(("one_pass", (futures == Futures::Disjoint).into()));
    Ok(Report { answer: witness.into(), detail })
}

fn disjoint(question: &Disjointness, files: &mut Files<'_>, budget: &Budget) -> Outcome<Report> {
    let (grammars, is_bytewise) =
        files.all_grammars(&question.files, &question.start, question.bytes)?;
    let mut refinement = Refinement::new(&grammars, question.approx, budget)?;
    let answer = match refinement.separate(question.inflate)? {
        Separation::Shared(witness) => Answer::No(witness).in_characters(is_bytewise),
        Separation::Apart(automata) => Answer::Yes {
            drawing: question.dot.then(|| disjoint::draw(&automata, &grammars[0].alphabet)),
        },
    };
    Ok(Report { answer, detail: Some(("refinements", refinement.rounds().into())) })
}
