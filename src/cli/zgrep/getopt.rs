//! Splits a command line as GNU's `getopt_long` does.
//!
//! clap's own rules differ in ways that would change a search: it reads `-e=x` as the pattern `x`,
//! takes `-e -x` for two options, and knows neither `-NUM` nor `POSIXLY_CORRECT`. So the options
//! are looked up in clap's table here, and handed on in the one spelling that has no such traps.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use clap::{Arg, Command};

use super::flags::OWN_OPTIONS;
use crate::escape::Escaped;

#[derive(Debug, Default)]
pub(super) struct Split {
    /// In their order, each as `--name`, `--name=value`, or `-X` if it has no long name.
    pub(super) options: Vec<OsString>,
    pub(super) operands: Vec<OsString>,
}

/// Splits the arguments that follow the program's name. `command` must have been built.
///
/// With `posix`, the first operand ends the options.
pub(super) fn split(
    command: &Command,
    arguments: impl IntoIterator<Item = OsString>,
    posix: bool,
) -> Result<Split, String> {
    let mut splitter = Splitter { command, rest: arguments.into_iter(), split: Split::default() };
    while let Some(argument) = splitter.rest.next() {
        match argument.as_bytes() {
            b"--" => break,
            [b'-', b'-', option @ ..] => splitter.long_option(option)?,
            [b'-', letters @ ..] if !letters.is_empty() => splitter.short_options(letters)?,
            _ => {
                splitter.split.operands.push(argument);
                if posix {
                    break;
                }
            }
        }
    }
    splitter.split.operands.extend(splitter.rest);
    Ok(splitter.split)
}

struct Splitter<'a, I> {
    command: &'a Command,
    rest: I,
    split: Split,
}

impl<'a, I: Iterator<Item = OsString>> Splitter<'a, I> {
    fn long_option(&mut self, text: &[u8]) -> Result<(), String> {
        let (name, value) = match memchr::memchr(b'=', text) {
            Some(at) => (&text[..at], Some(&text[at + 1..])),
            None => (text, None),
        };
        let option = self.find_long(name)?;
        let long = option.get_long().unwrap_or_default();
        if value.is_some() && !option.get_action().takes_values() {
            return Err(format!("option '--{long}' doesn't allow an argument"));
        }
        self.push(option, value).ok_or_else(|| format!("option '--{long}' requires an argument"))
    }

    fn find_long(&self, name: &[u8]) -> Result<&'a Arg, String> {
        let named = |fits: fn(&[u8], &[u8]) -> bool| {
            self.command.get_arguments().filter(move |option| {
                let aliases = option.get_all_aliases().unwrap_or_default();
                option.get_long().into_iter().chain(aliases).any(|long| fits(long.as_bytes(), name))
            })
        };
        if let Some(option) = named(|long, name| long == name).next() {
            return Ok(option);
        }
        // Our own options must not spoil an abbreviation that works with grep, such as `--t`.
        let (own, greps): (Vec<_>, Vec<_>) = named(<[u8]>::starts_with)
            .partition(|option| option.get_help_heading() == Some(OWN_OPTIONS));
        let name = Escaped(name);
        match if greps.is_empty() { &own[..] } else { &greps[..] } {
            [] => Err(format!("unrecognized option '--{name}'")),
            [option] => Ok(option),
            options => {
                let names = options.iter().filter_map(|option| option.get_long());
                let names: String = names.map(|long| format!(" '--{long}'")).collect();
                Err(format!("option '--{name}' is ambiguous; possibilities:{names}"))
            }
        }
    }

    fn short_options(&mut self, mut letters: &[u8]) -> Result<(), String> {
        while let [letter, rest @ ..] = letters {
            let digits = letters.iter().take_while(|byte| byte.is_ascii_digit()).count();
            if digits > 0 {
                self.split.options.push(spelled("context", Some(&letters[..digits])));
                letters = &letters[digits..];
                continue;
            }
            let shown = Escaped(&letters[..1]);
            let option = self.find_short(*letter);
            let option = option.ok_or_else(|| format!("invalid option -- '{shown}'"))?;
            let takes_rest = needs_value(option) && !rest.is_empty();
            self.push(option, takes_rest.then_some(rest))
                .ok_or_else(|| format!("option requires an argument -- '{shown}'"))?;
            letters = if takes_rest { &[] } else { rest };
        }
        Ok(())
    }

    fn find_short(&self, letter: u8) -> Option<&'a Arg> {
        let letter = char::from(letter);
        self.command.get_arguments().find(|option| {
            option.get_short() == Some(letter)
                || option.get_all_short_aliases().is_some_and(|aliases| aliases.contains(&letter))
        })
    }

    /// Adds an option. One that needs a value and has none takes the next argument, if any is left.
    fn push(&mut self, option: &Arg, value: Option<&[u8]>) -> Option<()> {
        self.split.options.push(match option.get_long() {
            None => format!("-{}", option.get_short()?).into(),
            Some(long) if value.is_none() && needs_value(option) => {
                spelled(long, Some(self.rest.next()?.as_bytes()))
            }
            Some(long) => spelled(long, value),
        });
        Some(())
    }
}

fn needs_value(option: &Arg) -> bool {
    option.get_num_args().is_some_and(|count| count.min_values() > 0)
}

fn spelled(long: &str, value: Option<&[u8]>) -> OsString {
    let mut option = OsString::from(format!("--{long}"));
    if let Some(value) = value {
        option.push("=");
        option.push(OsStr::from_bytes(value));
    }
    option
}

#[cfg(test)]
mod tests {
    use super::*;

    fn respell(line: &str, posix: bool) -> Result<String, String> {
        let mut command = crate::cli::zgrep::command();
        command.build();
        let Split { options, operands } =
            split(&command, line.split(' ').map(OsString::from), posix)?;
        let join = |words: Vec<OsString>| words.join(OsStr::new(" ")).into_string().unwrap();
        Ok(format!("{} | {}", join(options), join(operands)))
    }

    #[test]
    fn options_get_one_spelling() {
        for (line, expected) in [
            ("-yIm5 a", "--ignore-case -I --max-count=5 | a"),
            ("a -e=x - -e -- b", "--regexp==x --regexp=-- | a - b"),
            ("-12n3 -- -v", "--context=12 --line-number --context=3 | -v"),
            ("--col a --colour=never", "--color --color=never | a"),
            ("--fixed --file f --binary", "--fixed-strings --file=f --binary | "),
            ("--s --t --th 2 --sta", "--quiet --text --threads=2 --stats | "),
            (
                "--si --u --un --sin 2h",
                "--quiet --unix-byte-offsets --unix-byte-offsets --since=2h | ",
            ),
        ] {
            assert_eq!(respell(line, false).as_deref(), Ok(expected));
        }
    }

    #[test]
    fn posix_options_end_at_the_first_operand() {
        assert_eq!(respell("-c a -v --", true).as_deref(), Ok("--count | a -v --"));
    }

    #[test]
    fn mistakes_are_named() {
        for (line, expected) in [
            ("-cj", "invalid option -- 'j'"),
            ("a -e", "option requires an argument -- 'e'"),
            ("--lab", "option '--label' requires an argument"),
            ("--cou=1", "option '--count' doesn't allow an argument"),
            ("--\x1b", r"unrecognized option '--\x1b'"),
            ("--nul", "option '--nul' is ambiguous; possibilities: '--null-data' '--null'"),
        ] {
            assert_eq!(respell(line, false), Err(expected.to_owned()));
        }
    }
}
