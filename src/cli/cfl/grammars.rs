//! From the files and flags of a question to its grammars, in either notation.

use std::path::{Path, PathBuf};

use super::Failure;
use super::args::{Source, Words};
use super::input::{File, Files, fault, located, name};
use crate::cfl::abnf::{Abnf, looks_like_abnf};
use crate::cfl::grammar::{Grammar, START, parse_all, share_alphabet};
use crate::cfl::syntax::{Excerpt, SyntaxError};

/// One grammar of a file, before its start symbol is chosen.
enum Rules {
    Ours(Grammar),
    Abnf(Abnf),
}

pub(super) struct Chosen {
    pub(super) grammar: Grammar,
    /// Whether its terminals are single bytes, because of its notation or of `--bytes`.
    pub(super) is_bytewise: bool,
    /// Where the file is not UTF-8 as the locale is, if that may be within a terminal.
    pub(super) stray_byte: Option<SyntaxError>,
}

/// What a question about words is asked of.
pub(super) enum Language<'a> {
    Grammar(Chosen),
    Text(File<'a>),
}

impl Files<'_> {
    pub(super) fn grammar(&mut self, source: &Source) -> Result<Chosen, Failure> {
        self.choose(File::open(&source.file, None)?, source, false)
    }

    /// With `for_regex`, the caller tells the user of a `stray_byte`.
    pub(super) fn language<'w>(
        &mut self,
        words: &'w Words,
        for_regex: bool,
    ) -> Result<Language<'w>, Failure> {
        let file = File::open(&words.source.file, words.format)?;
        if words.format.is_none() && file.is_plain() {
            self.choose(file, &words.source, for_regex).map(Language::Grammar)
        } else if words.source.start.is_some() {
            Err(fault(&words.source.file, "this is text, which has no rule for --start to name"))
        } else {
            Ok(Language::Text(file))
        }
    }

    /// All the grammars of the files over one alphabet, and whether its terminals are bytes.
    pub(super) fn all_grammars(
        &mut self,
        paths: &[PathBuf],
        starts: &[String],
        bytes: bool,
    ) -> Result<(Vec<Grammar>, bool), Failure> {
        let mut written = Vec::new();
        for path in paths {
            let (rules, non_utf8) = self.rules(File::open(path, None)?)?;
            self.warn_of_encoding(path, non_utf8);
            written.extend(rules.into_iter().map(|rules| (path, rules)));
        }
        let count = written.len().max(starts.len());
        if count < 2 {
            let cause = "it has one grammar, and `disjoint` needs two or more, or --start twice";
            return Err(fault(&paths[0], cause));
        } else if written.len() > 1 && starts.len() > 1 && written.len() != starts.len() {
            let (grammars, starts) = (written.len(), starts.len());
            let cause = format_args!("there are {grammars} grammars, but {starts} --start rules");
            return Err(fault(&paths[0], cause));
        }
        let mut grammars = Vec::new();
        for index in 0..count {
            let (path, rules) = &written[index % written.len()];
            let start = starts.get(index).or(starts.first());
            grammars.push(self.started(path, rules, start.map(String::as_str))?);
        }
        let is_bytewise = bytes || written.iter().any(|(_, rules)| matches!(rules, Rules::Abnf(_)));
        if is_bytewise || paths.len() > 1 {
            share_alphabet(&mut grammars, is_bytewise);
        }
        Ok((grammars, is_bytewise))
    }

    fn rules(&mut self, file: File<'_>) -> Result<(Vec<Rules>, Option<SyntaxError>), Failure> {
        self.parse_text(file, |source| match looks_like_abnf(source) {
            true => Ok(vec![Rules::Abnf(Abnf::parse(source)?)]),
            false => Ok(parse_all(source)?.into_iter().map(Rules::Ours).collect()),
        })
    }

    fn choose(
        &mut self,
        file: File<'_>,
        source: &Source,
        for_regex: bool,
    ) -> Result<Chosen, Failure> {
        let (path, (all, mut non_utf8)) = (&source.file, self.rules(file)?);
        let count = all.len();
        let rules = match source.grammar.map(usize::from) {
            None if count == 1 => Ok(&all[0]),
            Some(number) if number <= count => Ok(&all[number - 1]),
            None => Err(format!("it has {count} grammars; choose one with --grammar N")),
            Some(number) => Err(format!("it has no grammar {number}; the last is {count}")),
        };
        let rules = rules.map_err(|cause| fault(path, cause))?;
        let has_odd_terminal = matches!(rules, Rules::Ours(it) if it.has_terminal_outside_utf8());
        let stray_byte = non_utf8.take_if(|_| for_regex && has_odd_terminal);
        self.warn_of_encoding(path, non_utf8);
        let mut grammar = self.started(path, rules, source.start.as_deref())?;
        if source.bytes {
            share_alphabet(std::slice::from_mut(&mut grammar), true);
        }
        Ok(Chosen {
            grammar,
            is_bytewise: source.bytes || matches!(rules, Rules::Abnf(_)),
            stray_byte,
        })
    }

    fn started(&self, path: &Path, rules: &Rules, start: Option<&str>) -> Result<Grammar, Failure> {
        let grammar = match (rules, start) {
            (Rules::Abnf(abnf), _) => {
                abnf.grammar(start).transpose().map_err(|it| located(path, it))?
            }
            (Rules::Ours(grammar), Some(start)) => grammar.clone().starting_at(start.as_bytes()),
            (Rules::Ours(grammar), None) => Some(grammar.clone()),
        };
        let Some(grammar) = grammar else {
            let start = Excerpt(start.unwrap_or_default().as_bytes());
            return Err(fault(path, format_args!("it has no rule `{start}`")));
        };
        if !grammar.has_words() {
            let start = Excerpt(&grammar.names[START]);
            let text = format_args!(
                "`{start}` has no words, so every claim about them holds; is a base case missing?"
            );
            self.warnings.add(name(path), text);
        }
        Ok(grammar)
    }
}
