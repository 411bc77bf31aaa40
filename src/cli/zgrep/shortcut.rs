//! Reads the plainest command lines without clap, whose start takes longer than a small search.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;

use super::flags::Flags;

/// The flags and the operands, if the arguments are short options without values and then
/// operands. `None` leaves the line to the full parser.
pub(super) fn read(arguments: &[OsString]) -> Option<(Flags, Vec<OsString>)> {
    let is_option = |argument: &OsString| matches!(argument.as_bytes(), [b'-', _, ..]);
    let (options, operands) = arguments.split_at(arguments.iter().position(|it| !is_option(it))?);
    if operands.iter().any(is_option) {
        return None;
    }
    let mut flags = Flags::default();
    let Flags { matching, output, files, .. } = &mut flags;
    // Of two options that undo each other, only one is here.
    for letter in options.iter().flat_map(|option| &option.as_bytes()[1..]) {
        *match letter {
            b'E' => &mut matching.extended_regexp,
            b'F' => &mut matching.fixed_strings,
            b'P' => &mut matching.perl_regexp,
            b'i' => &mut matching.ignore_case,
            b'v' => &mut matching.invert_match,
            b'w' => &mut matching.word_regexp,
            b'x' => &mut matching.line_regexp,
            b'c' => &mut output.count,
            b'h' => &mut output.no_filename,
            b'l' => &mut output.files_with_matches,
            b'n' => &mut output.line_number,
            b'o' => &mut output.only_matching,
            b'q' => &mut output.quiet,
            b's' => &mut output.no_messages,
            b'a' => &mut files.text,
            _ => return None,
        } = true;
    }
    Some((flags, operands.to_vec()))
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    fn arguments(line: &str) -> Vec<OsString> {
        line.split(' ').map(OsString::from).collect()
    }

    #[test]
    fn any_letters_that_it_takes_mean_what_they_mean_to_clap() {
        let is_taken = |letter: &char| read(&arguments(&format!("-{letter} x"))).is_some();
        let letters = Vec::from_iter(('!'..='~').filter(is_taken));
        assert!(letters.contains(&'c'));
        for option in letters.iter().flat_map(|a| letters.iter().map(move |b| format!("-{a}{b}"))) {
            let (flags, operands) = read(&arguments(&format!("{option} x -"))).unwrap();
            assert_eq!(
                format!("{flags:?}"),
                format!("{:?}", Flags::parse_from(["zgrep", &option]))
            );
            assert_eq!(operands, ["x", "-"]);
        }
    }

    #[test]
    fn other_lines_are_left_alone() {
        for line in ["-c", "x -c", "-c -- x", "--count x", "-e x", "-2 x", "-cH x"] {
            assert!(read(&arguments(line)).is_none(), "{line}");
        }
    }
}
