//! Tests of the whole module. Each case goes through every way of asking about a line.

mod corners;
mod differential;
mod fuzz;
mod generate;
mod limits;

use std::ops::Range;

use regex_automata::meta::Regex;

use super::{Failure, Pattern, PatternOptions, Syntax};
use crate::system::Locale;

/// `u` stands for a UTF-8 locale, which with `e` is English and with `t` Turkish.
fn locale(flags: &str) -> &'static str {
    let locales = [('e', "en_US.UTF-8"), ('t', "tr_TR.UTF-8"), ('u', "C.utf8")];
    locales.into_iter().find(|&(flag, _)| flags.contains(flag)).map_or("C", |(_, name)| name)
}

impl From<Failure> for crate::error::Error {
    fn from(failure: Failure) -> Self {
        failure.error
    }
}

/// Options from grep's flag letters, those of [`locale`], and `r` for `--crlf`.
fn options(flags: &str) -> PatternOptions {
    let dialects = [('E', Syntax::Extended), ('F', Syntax::Fixed), ('P', Syntax::Perl)];
    let dialect = dialects.into_iter().find(|&(flag, _)| flags.contains(flag));
    PatternOptions {
        syntax: dialect.map_or(Syntax::Basic, |(_, syntax)| syntax),
        ignore_case: flags.contains('i'),
        whole_word: flags.contains('w'),
        whole_line: flags.contains('x'),
        null_data: flags.contains('z'),
        crlf: flags.contains('r'),
        ..PatternOptions::in_locale(Locale::named(locale(flags)))
    }
}

/// The selected lines of terminated `text`, once every way of finding them has agreed.
fn selected(pattern: &Pattern, text: &[u8]) -> crate::error::Result<Vec<Range<usize>>> {
    let mut matcher = pattern.matcher();
    let filter = pattern.filter().map(|filter| {
        let config =
            Regex::config().utf8_empty(false).nfa_size_limit(None).dfa(false).onepass(false);
        (filter, Regex::builder().configure(config).build_from_hir(&filter.hir).unwrap())
    });
    let (mut lines, mut start) = (Vec::new(), 0);
    for end in memchr::memchr_iter(pattern.options().terminator(), text) {
        let line = &text[start..end];
        let matches = matcher.is_match(line)?;
        if let Some((filter, regex)) = &filter
            && (line.is_ascii() || !filter.hir.properties().look_set().contains_word_unicode())
        {
            let passes = regex.is_match(line);
            assert!(
                passes == matches || passes && !filter.exact,
                "the filter {} (exact: {}) says {passes} of {} under {:?}",
                filter.hir,
                filter.exact,
                line.escape_ascii(),
                pattern.options()
            );
        }
        lines.extend(matches.then_some(start..end));
        start = end + 1;
    }

    let mut found: Vec<Range<usize>> = Vec::new();
    while let Some(line) = matcher.find_line(text, found.last().map_or(0, |last| last.end + 1))? {
        found.push(line);
    }
    assert_eq!(
        found,
        lines,
        "find_line and is_match differ on {}: {pattern:?}",
        text.escape_ascii()
    );
    assert_eq!(matcher.count_lines(text)?, lines.len() as u64, "{pattern:?}");
    // Enough copies for the matcher to sweep in lanes, and to give up on common required strings.
    let copies =
        if text.len().is_multiple_of(16) { 140_000 } else { 3_000 } / text.len().max(1) + 1;
    let long = text.repeat(copies);
    let shifted = |copy| {
        lines.iter().map(move |line| line.start + copy * text.len()..line.end + copy * text.len())
    };
    let all = matcher.matching_lines(&long).collect::<Result<Vec<_>, _>>()?;
    assert!(
        all.into_iter().eq((0..copies).flat_map(shifted)),
        "{}: {pattern:?}",
        text.escape_ascii()
    );
    assert_eq!(matcher.count_lines(&long)?, (copies * lines.len()) as u64, "{pattern:?}");
    Ok(lines)
}

/// The places in `text` of what `grep -o` prints from these lines.
fn printed(
    pattern: &Pattern,
    text: &[u8],
    lines: &[Range<usize>],
) -> crate::error::Result<Vec<Range<usize>>> {
    let (mut matcher, mut spans, mut all) = (pattern.matcher(), Vec::new(), Vec::new());
    for line in lines {
        matcher.spans(&text[line.clone()], &mut spans)?;
        all.extend(spans.iter().map(|span| line.start + span.start..line.start + span.end));
    }
    Ok(all)
}
