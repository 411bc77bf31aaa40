//! The printer's choice of lines, whichever superset of them the search delivers.

use super::*;
use crate::pattern::{Pattern, PatternOptions};
use crate::search::{Line, Sink};

impl Output for Vec<u8> {
    fn lines(&mut self, lines: crate::grammar::Block) {
        self.extend(lines.bytes());
    }

    fn text(&mut self, bytes: &mut Vec<u8>) {
        self.append(bytes);
    }

    fn first_group(&mut self) {}
}

/// Prints lines whose text is their number, from 1, leaving out those that are not `delivered`.
fn print(options: LineOptions, selected: &[bool], delivered: impl Fn(usize) -> bool) -> String {
    let pattern = Pattern::new(&[""], &PatternOptions::default()).unwrap();
    let style = Style::Grep(Box::new(GrepStyle {
        with_name: true,
        nul_after_name: false,
        line_numbers: false,
        byte_offsets: false,
        initial_tab: false,
        only_matching: false,
        only_utf8: false,
        terminator: b' ',
        group_separator: Some(Vec::new()),
        palette: Palette::default(),
    }));
    let mut output = Vec::new();
    let mut printer = Printer::new(&pattern, options, &style, b"", None, &mut output);
    let _ = (0..selected.len()).filter(|&index| delivered(index)).try_for_each(|index| {
        let number = index as u64 + 1;
        let text = number.to_string().into_bytes();
        printer.line(Line {
            number,
            offset: 0,
            text: &text,
            mark_len: 0,
            selected: selected[index],
            is_continued: false,
        })
    });
    printer.finish();
    String::from_utf8(output).unwrap()
}

fn marks(picture: &str) -> Vec<bool> {
    picture.bytes().map(|mark| mark == b'x').collect()
}

#[test]
fn groups_that_touch_are_joined() {
    let options = LineOptions { before: Some(1), after: Some(1), ..LineOptions::default() };
    assert_eq!(print(options, &marks("x..x...x"), |_| true), ":1 -2 -3 :4 -5 \n-7 :8 ");
}

#[test]
fn matches_past_the_maximum_are_only_context() {
    let options = LineOptions { after: Some(2), max_count: Some(2), ..LineOptions::default() };
    assert_eq!(print(options, &marks(".xxxxxx"), |_| true), ":2 :3 -4 -5 ");
}

#[test]
fn extra_lines_change_nothing() {
    for seed in 0..500 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (before, after) = (rng.usize(..4), rng.usize(..4));
        let options = LineOptions {
            by_records: false,
            before: Some(before as u64),
            after: Some(after as u64),
            max_count: rng.bool().then(|| rng.u64(1..5)),
            invert: false,
        };
        let selected: Vec<_> = (0..60).map(|_| rng.u8(..8) == 0).collect();
        let extra: Vec<_> = (0..60).map(|_| rng.bool()).collect();
        let is_needed = |index: usize| {
            selected[index.saturating_sub(after)..(index + before + 1).min(60)].contains(&true)
        };
        let some = print(options, &selected, |index| is_needed(index) || extra[index]);
        assert_eq!(some, print(options, &selected, |_| true), "seed {seed}");
        assert_eq!(some, print(options, &selected, is_needed), "seed {seed}");
    }
}
