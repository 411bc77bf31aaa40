//! What a command line asks for, once its options have been weighed against each other.

use std::env;
use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::PathBuf;

use clap::ArgMatches;

use super::ZGREP;
use super::flags::{BinaryFiles, Directories, Flags, OwnFlags, When};
use super::inputs::{Input, Selection};
use super::names::NameFilter;
use super::patterns::{PatternList, read_list};
use crate::error::Error;
use crate::escape::Escaped;
use crate::format::Format;
use crate::pattern::{PatternOptions, Syntax};
use crate::print::{GrepStyle, LineOptions, Palette, Style};
use crate::search::{Binary, SearchOptions, Unit};
use crate::system;
use crate::time::{Period, Step};

/// What is printed for each file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mode {
    Lines,
    Count,
    /// The name, if whether the file has a selected line is as given.
    List {
        matched: bool,
    },
    Quiet,
    /// Nothing, and after the last file at most so many rows.
    Tally {
        unit: Unit,
        rows: usize,
    },
    Histogram(Step),
}

pub(super) struct Settings {
    pub(super) mode: Mode,
    pub(super) patterns: PatternList,
    pub(super) pattern_options: PatternOptions,
    pub(super) search: SearchOptions,
    /// `None` if times do not matter.
    pub(super) period: Option<Period>,
    /// With the pattern that starts a record, unless timestamps do.
    pub(super) records: Option<Option<Vec<u8>>>,
    pub(super) lines: LineOptions,
    pub(super) style: Style,
    /// A member of an archive is one of several files, so it has its name unless `-h` is given.
    pub(super) member_style: Style,
    pub(super) operands: Vec<OsString>,
    pub(super) selection: Selection,
    pub(super) format: Option<Format>,
    /// As asked for: 0 is one for each core.
    pub(super) threads: usize,
    pub(super) line_buffered: bool,
    pub(super) no_messages: bool,
    pub(super) stats: bool,
    pub(super) output_archive: Option<PathBuf>,
}

/// Why a command line leads to no search.
pub(super) enum NoSearch {
    /// It asks for this text: the help or the version.
    Answered(String),
    Usage(String),
    /// A file of patterns or wildcards.
    Unreadable(OsString, Error),
}

impl Settings {
    /// `matches` tell the order of the options, and are not needed if that cannot matter.
    pub(super) fn new(
        flags: Flags,
        matches: Option<&ArgMatches>,
        mut operands: Vec<OsString>,
    ) -> Result<Self, NoSearch> {
        if flags.own.output_archive.as_ref().is_some_and(|path| path.as_os_str() == "-") {
            return Err(NoSearch::Usage("--output-archive needs a file, not '-'".into()));
        }
        let OwnFlags { since, until, histogram, ref records, .. } = flags.own;
        let needs_times =
            since.or(until).is_some() || histogram.is_some() || *records == Some(None);
        if flags.own.time_format.is_some() && !needs_times {
            let mistake =
                "--time-format needs --since, --until, --histogram, or --records without START";
            return Err(NoSearch::Usage(mistake.into()));
        }
        if flags.own.tally.is_some() && flags.output.only_matching && flags.matching.invert_match {
            return Err(NoSearch::Usage(
                "under -v there are no matches for --tally -o to count".into(),
            ));
        }
        if flags.output.unix_byte_offsets {
            ZGREP.say("warning: --unix-byte-offsets (-u) is obsolete");
        }
        let pattern_options = pattern_options(&flags)?;
        let patterns = patterns(&flags, matches, &mut operands)?;
        let selection = selection(&flags, matches)?;
        let mode = mode(&flags);
        let lines = LineOptions {
            before: flags.context.before_context.or(flags.context.context),
            after: flags.context.after_context.or(flags.context.context),
            max_count: flags.output.max_count,
            invert: flags.matching.invert_match,
            by_records: records.is_some(),
        };
        let context = |length: Option<u64>| length.filter(|_| mode == Mode::Lines).unwrap_or(0);
        let search = SearchOptions {
            invert: lines.invert,
            binary: binary(&flags),
            before_context: context(lines.before),
            after_context: context(lines.after),
            honour_bom: !flags.files.binary,
            ignores_offsets: !(flags.output.byte_offset || flags.own.json && mode == Mode::Lines),
            needs_first_line: patterns.has_crlf() || patterns.looks_at_line_end(&pattern_options),
            strategy: flags.own.engine.map(Into::into).unwrap_or_default(),
            shard: flags.own.shard,
        };
        let palette = if flags.own.json { Palette::default() } else { palette(&flags) };
        let may_name = !flags.output.no_filename && flags.own.output_archive.is_none();
        let [style, member_style] = [selection.is_plural(&operands), true].map(|is_plural| {
            let with_name = flags.output.with_filename || (may_name && is_plural);
            style(&flags, &pattern_options, with_name, palette.clone())
        });
        Ok(Self {
            style,
            member_style,
            mode,
            patterns,
            pattern_options,
            search,
            period: needs_times.then(|| Period::new(since, until, flags.own.time_format)),
            records: flags.own.records.map(|start| start.map(OsString::into_vec)),
            lines,
            operands,
            selection,
            format: flags.own.format,
            threads: flags.own.threads.unwrap_or(0),
            line_buffered: flags.output.line_buffered,
            no_messages: flags.output.no_messages,
            stats: flags.own.stats,
            output_archive: flags.own.output_archive,
        })
    }

    pub(super) fn style_of(&self, input: &Input) -> &Style {
        if input.is_member { &self.member_style } else { &self.style }
    }

    /// The style, if the output can be cut from the inputs' grammars without printing any line.
    pub(super) fn excerpt_style(&self) -> Option<&GrepStyle> {
        let LineOptions { before, after, max_count, by_records, .. } = self.lines;
        let takes_all = before.or(after).or(max_count).is_none() && !by_records;
        match &self.style {
            Style::Grep(style) if self.output_archive.is_some() && takes_all && style.is_bare() => {
                Some(style)
            }
            _ => None,
        }
    }

    /// Whether the answer is known, as it is to grep, without opening any input.
    pub(super) fn is_futile(&self) -> bool {
        let selects_nothing = self.lines.max_count == Some(0)
            || self.patterns.selects_nothing(&self.pattern_options, self.lines.invert);
        selects_nothing
            && self.mode != Mode::List { matched: false }
            && self.output_archive.is_none()
    }
}

fn mode(Flags { output, own, .. }: &Flags) -> Mode {
    if let Some(rows) = own.tally {
        let unit = if output.only_matching { Unit::Matches } else { Unit::Lines };
        Mode::Tally { unit, rows: rows.unwrap_or(usize::MAX) }
    } else if let Some(step) = own.histogram {
        Mode::Histogram(step.unwrap_or(Step::AUTOMATIC))
    } else if output.quiet {
        Mode::Quiet
    } else if output.files_with_matches || output.files_without_match {
        Mode::List { matched: output.files_with_matches }
    } else if output.count {
        Mode::Count
    } else {
        Mode::Lines
    }
}

fn binary(Flags { files, .. }: &Flags) -> Binary {
    if files.text || files.binary_files == Some(BinaryFiles::Text) {
        Binary::Text
    } else if files.skip_binary || files.binary_files == Some(BinaryFiles::WithoutMatch) {
        Binary::Skip
    } else {
        Binary::Detect
    }
}

fn pattern_options(Flags { matching, own, .. }: &Flags) -> Result<PatternOptions, NoSearch> {
    let syntaxes = [
        (matching.basic_regexp, Syntax::Basic),
        (matching.extended_regexp, Syntax::Extended),
        (matching.fixed_strings, Syntax::Fixed),
        (matching.perl_regexp, Syntax::Perl),
    ];
    let mut chosen = syntaxes.into_iter().filter_map(|(is_set, syntax)| is_set.then_some(syntax));
    let syntax = chosen.next().unwrap_or_default();
    if chosen.next().is_some() {
        return Err(NoSearch::Usage("conflicting matchers specified".into()));
    }
    Ok(PatternOptions {
        syntax,
        ignore_case: matching.ignore_case,
        whole_word: matching.word_regexp,
        whole_line: matching.line_regexp,
        null_data: matching.null_data,
        crlf: own.crlf,
        ..PatternOptions::in_locale(system::Locale::of_environment())
    })
}

/// The values of several options, each with its option's name, in the order of the command line.
fn interleaved<'a>(
    matches: Option<&ArgMatches>,
    options: &[(&'static str, &'a [OsString])],
) -> impl Iterator<Item = (&'static str, &'a OsStr)> + use<'a> {
    let mut all = Vec::new();
    for &(id, values) in options {
        let places = matches.and_then(|it| it.indices_of(id)).into_iter().flatten();
        all.extend(places.zip(values).map(|(place, value)| (place, id, value.as_os_str())));
    }
    all.sort_unstable_by_key(|&(place, ..)| place);
    all.into_iter().map(|(_, id, value)| (id, value))
}

fn read(flags: &Flags, name: &OsStr) -> Result<Vec<u8>, NoSearch> {
    read_list(name, !flags.files.binary)
        .map_err(|error| NoSearch::Unreadable(name.into(), error.into()))
}

/// Takes the first operand if no option gives patterns.
fn patterns(
    flags: &Flags,
    matches: Option<&ArgMatches>,
    operands: &mut Vec<OsString>,
) -> Result<PatternList, NoSearch> {
    let matching = &flags.matching;
    let mut list = PatternList::default();
    if matching.regexp.is_empty() && matching.file.is_empty() {
        if operands.is_empty() {
            return Err(NoSearch::Usage("missing pattern".into()));
        }
        let operand = operands.remove(0).into_vec();
        // A backslash that only keeps the operand from being an option is no stray one.
        let is_shielded = operand.starts_with(br"\-") && !matching.fixed_strings;
        list.add(&operand[usize::from(is_shielded)..]);
    }
    for (id, value) in
        interleaved(matches, &[("regexp", &matching.regexp), ("file", &matching.file)])
    {
        match id {
            "regexp" => list.add(value.as_bytes()),
            _ => list.add_file(value, read(flags, value)?),
        }
    }
    for (values, is_wanted) in [(&flags.own.and, true), (&flags.own.not, false)] {
        values.iter().for_each(|value| list.add_condition(value.as_bytes(), is_wanted));
    }
    Ok(list)
}

fn selection(flags: &Flags, matches: Option<&ArgMatches>) -> Result<Selection, NoSearch> {
    let files = &flags.files;
    let (mut file_names, mut directory_names) = (NameFilter::default(), NameFilter::default());
    let filters = [
        ("include", &files.include[..]),
        ("exclude", &files.exclude),
        ("exclude_from", &files.exclude_from),
    ];
    for (id, value) in interleaved(matches, &filters) {
        match id {
            "include" => file_names.include(value.as_bytes()),
            "exclude" => file_names.exclude(value.as_bytes()),
            _ => file_names.exclude_lines(&read(flags, value)?),
        }
    }
    for wildcard in &files.exclude_dir {
        directory_names.exclude_directory(wildcard.as_bytes());
    }
    if !file_names.is_empty() || !directory_names.is_empty() {
        system::adopt_locale();
    }
    let last_use = |id, is_used: bool| matches?.index_of(id).filter(|_| is_used);
    let recursion = last_use("recursive", files.recursive)
        .max(last_use("dereference_recursive", files.dereference_recursive));
    let directories = if recursion > last_use("directories", true) {
        Directories::Recurse
    } else {
        files.directories.unwrap_or(Directories::Read)
    };
    Ok(Selection {
        directories,
        devices: files.devices,
        follow_links: files.dereference_recursive,
        opens_archives: flags.own.members,
        file_names,
        directory_names,
        stdin_name: flags.output.label.clone().unwrap_or_else(|| "(standard input)".into()),
    })
}

fn style(
    flags: &Flags,
    pattern_options: &PatternOptions,
    with_name: bool,
    palette: Palette,
) -> Style {
    if flags.own.json {
        return Style::Json;
    }
    let Flags { output, context, .. } = flags;
    let separator = context.group_separator.as_ref().map_or(&b"--"[..], |text| text.as_bytes());
    Style::Grep(Box::new(GrepStyle {
        with_name,
        nul_after_name: output.null,
        line_numbers: output.line_number,
        byte_offsets: output.byte_offset,
        initial_tab: output.initial_tab,
        only_matching: output.only_matching,
        only_utf8: pattern_options.utf8 && binary(flags) != Binary::Text,
        terminator: pattern_options.terminator(),
        group_separator: (!context.no_group_separator).then(|| separator.to_vec()),
        palette,
    }))
}

fn palette(flags: &Flags) -> Palette {
    let is_colour_terminal =
        || env::var_os("TERM").is_some_and(|name| name != "dumb") && io::stdout().is_terminal();
    match flags.output.color {
        Some(When::Always) => {}
        Some(When::Auto) if flags.own.output_archive.is_none() && is_colour_terminal() => {}
        _ => return Palette::default(),
    }
    let variable = |name| env::var_os(name).unwrap_or_default().into_vec();
    let (colours, old) = (variable("GREP_COLORS"), variable("GREP_COLOR"));
    let parse = |matches| Palette::parse(&colours, matches, flags.matching.invert_match);
    if old.is_empty() || !Palette::is_colour(&old) {
        return parse(None);
    }
    let palette = parse(Some(&old));
    if palette != parse(Some(b"")) {
        let old = Escaped(&old);
        ZGREP.say(format_args!(
            "warning: GREP_COLOR='{old}' is deprecated; use GREP_COLORS='mt={old}'"
        ));
    }
    palette
}
