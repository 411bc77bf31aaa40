//! Random cases, with GNU grep as the oracle. `SLPGREP_PATTERN_CASES` sets how many, and
//! `SLPGREP_SEED` the first.

use std::io::{Seek, Write};
use std::process::{Command, Output};

use super::generate::Case;
use super::{locale, options, printed, selected};
use crate::cases::{cases, seeds};
use crate::pattern::{Pattern, Syntax};
use crate::skip::skip;

/// `None` if grep crashed or would not end, as happens with a few patterns.
fn grep(case: &Case, text: &[u8], output_flags: &str) -> Option<Output> {
    let mut input = tempfile::tempfile().unwrap();
    input.write_all(text).and_then(|()| input.rewind()).unwrap();
    let mut patterns = tempfile::NamedTempFile::new().unwrap();
    patterns.write_all(&[&case.pattern[..], b"\n"].concat()).unwrap();
    Command::new("sh")
        .args(["-c", r#"ulimit -t 2; exec grep "$@""#, "grep"])
        .env("LC_ALL", locale(&case.flags))
        .arg(format!("-a{output_flags}{}f", case.flags.replace(['u', 'e', 't', 'r'], "")))
        .arg(patterns.path())
        .stdin(input)
        .output()
        .ok()
        .filter(|output| output.status.code().is_some())
}

/// Other versions differ in the corners.
fn has_oracle() -> bool {
    let version = Command::new("grep").arg("--version").output();
    let has_locale = |flags: &str| {
        let probe = Case { flags: flags.into(), pattern: b"^.$".into(), text: "é\n".into() };
        grep(&probe, &probe.text, "").is_some_and(|output| output.status.success())
    };
    version.is_ok_and(|output| output.stdout.starts_with(b"grep (GNU grep) 3.8\n"))
        && ["Pu", "Gue", "Gut"].into_iter().all(has_locale)
}

/// Our answer and grep's, as `grep -n` and `grep -no` print them, if they differ.
fn difference(case: &Case) -> Option<String> {
    let options = options(&case.flags);
    let terminator = options.terminator();
    let content =
        |line: &'_ [u8]| line.strip_suffix(b"\r").filter(|_| options.crlf).unwrap_or(line).to_vec();
    let lines = Vec::from_iter(case.text.split(|&byte| byte == terminator).map(content));
    let ask = |flags| grep(case, &lines.join(&terminator), flags);

    let theirs = ask("n")?;
    let pattern = match (Pattern::new(&[&case.pattern], &options), theirs.status.code()) {
        (Err(_), Some(2)) => return None,
        // We let PCRE2 work for longer.
        (Ok(_), Some(2)) if theirs.stderr.ends_with(b"backtracking limit\n") => return None,
        (Ok(pattern), Some(0 | 1)) => pattern,
        (ours, _) => {
            return Some(format!("ours {:?}, grep {}", ours.err(), theirs.stderr.escape_ascii()));
        }
    };
    // Whether grep finds an empty word inside a character depends on how it compiled the pattern.
    let is_simple = !case.pattern.iter().any(|byte| b"[{\n".contains(byte));
    if options.utf8
        && options.whole_word
        && !is_simple
        && pattern.matcher().is_match(b"").unwrap()
        && options.syntax != Syntax::Fixed
    {
        return None;
    }
    let chosen = selected(&pattern, &case.text).unwrap();
    let number = |at: usize| memchr::memchr_iter(terminator, &case.text[..at]).count() + 1;
    let record = |at, text: &[u8]| [format!("{}:", number(at)).as_bytes(), text].concat();
    let whole = Vec::from_iter(
        chosen.iter().map(|line| record(line.start, &lines[number(line.start) - 1])),
    );
    let parts = printed(&pattern, &case.text, &chosen).unwrap();
    let parts = Vec::from_iter(parts.into_iter().map(|span| record(span.start, &case.text[span])));

    [("-n", whole, theirs), ("-no", parts, ask("no")?)].into_iter().find_map(
        |(flags, ours, theirs)| {
            theirs.status.code().filter(|&status| status < 2)?;
            let mut theirs = Vec::from_iter(theirs.stdout.split(|&byte| byte == terminator));
            theirs.pop();
            let at = (0..ours.len().max(theirs.len()))
                .find(|&at| ours.get(at).map(|r| &r[..]) != theirs.get(at).copied())?;
            let show = |record: Option<&[u8]>| {
                String::from_utf8_lossy(record.unwrap_or_default()).into_owned()
            };
            let (ours, theirs) =
                (show(ours.get(at).map(|record| &record[..])), show(theirs.get(at).copied()));
            let numbers =
                [&ours, &theirs].map(|record| record.split(':').next()?.parse::<usize>().ok());
            let line = String::from_utf8_lossy(&lines[numbers.into_iter().flatten().min()? - 1]);
            Some(format!("{flags}: ours {ours:?}, grep {theirs:?}, on {line:?}"))
        },
    )
}

fn compare_all(make: fn(u64) -> Case, difference: fn(&Case) -> Option<String>) {
    if !has_oracle() {
        return skip(
            "it needs GNU grep 3.8 with -P, and the locales C.utf8, en_US.UTF-8 and tr_TR.UTF-8",
        );
    }
    let differences = seeds("SLPGREP_PATTERN_CASES", cases(400)).filter_map(|seed| {
        let case = make(seed);
        let pattern = String::from_utf8_lossy(&case.pattern).replace('\n', "⏎");
        Some(format!("seed {seed}: -{} '{pattern}': {}", case.flags, difference(&case)?))
    });
    assert_eq!(differences.inspect(|difference| eprintln!("{difference}")).count(), 0);
}

#[test]
fn selects_and_prints_as_gnu_grep_does() {
    compare_all(Case::new, difference);
}

/// Long lines are searched in windows, and from right to left.
#[test]
fn finds_the_matches_in_long_lines_as_gnu_grep_does() {
    compare_all(Case::with_long_lines, difference);
}

#[test]
fn refuses_and_warns_as_gnu_grep_does() {
    let mutated = |seed| Case::mutated(&mut fastrand::Rng::with_seed(seed));
    compare_all(mutated, |case| {
        let theirs = grep(case, b"", "")?;
        let message = String::from_utf8_lossy(&theirs.stderr);
        let ours = Pattern::new(&[&case.pattern], &options(&case.flags));
        let agree = match (&ours, theirs.status.code() == Some(2)) {
            // For these grep wraps the pattern's text in parentheses, which can mend or break it.
            _ if case.flags.contains('P') && case.flags.contains(['w', 'x']) => true,
            (Ok(pattern), false) => pattern.warnings().is_empty() == message.is_empty(),
            (Err(_), false) => false,
            // Ranges beyond ASCII are accepted, as in every UTF-8 locale but C.utf8.
            (Ok(_), true) => message.contains("collation") && !case.pattern.is_ascii(),
            (Err(_), true) => true,
        };
        let ours = ours.err().map(|error| error.to_string().lines().next().map(str::to_owned));
        (!agree).then(|| format!("ours {ours:?}, grep {message:?}"))
    });
}
