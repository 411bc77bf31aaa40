//! A line that is too much for the pattern ends the search there, in every format.

use crate::pack::{gzip, slp};
use crate::support::{Runnable, Scratch};

/// It selects the lines with `hit`, and passes PCRE2's limit on a line of many `z`.
const PATTERN: &str = "(*LIMIT_MATCH=20000)hit|^(z+)+[yx]";
const MESSAGE: &str =
    "zgrep: a: exceeded the backtracking limit: the pattern is too costly on a line\n";

#[test]
fn all_that_comes_before_the_line_is_reported_and_nothing_after_it() {
    let line =
        |number| format!("{} {}\n", if number % 7 < 2 { "hit" } else { "miss" }, number % 300);
    let before: String = (0..1_003).map(line).collect();
    let costly = "z".repeat(40) + "-y\n";
    // A line that occurs once is judged in the sequence, and one that recurs in a rule.
    for after in [before.clone(), format!("{costly}{before}").repeat(3)] {
        let (dir, text) = (Scratch::new(), format!("{before}{costly}{after}"));
        let archives =
            [&["--block-size=2k"][..], &[], &["--format=slp1"], &["--format=rp"], &["--format=Z"]];
        let packed = archives.map(|flags| slp(&text, flags));
        dir.write("before", &before);
        for flags in ["-n", "-c", "-vn", "-vc", "-nC1", "-o"] {
            let search = |more: &str| dir.zgrep(&format!("{flags} -P {PATTERN} {more}")).run();
            let expected = search("before").stdout;
            for file in [text.clone().into_bytes(), gzip(&text)].iter().chain(&packed) {
                dir.write("a", file);
                search("a").is(&expected, MESSAGE, 2);
                search("--engine=grammar a").is(&expected, MESSAGE, 2);
                dir.zgrep(&format!("-cm2 -P {PATTERN} a")).run().prints("2\n");
            }
        }
    }
}
