//! Files that the real compressors wrote, against GNU grep on their originals.

use std::collections::HashMap;
use std::fs;

use crate::support::{Runnable, Scratch, ZGREP, has_gnu_grep, shared};

const SEARCHES: [&[&str]; 5] = [
    &["-abn", ""],
    &["-c", "e"],
    &["-cvE", "^$|[0-9]$"],
    &["-an", "-C1", "-i", "b.*a"],
    &["-ob", "[a-f]1*"],
];

#[test]
#[ignore = "needs the folder that SLPGREP_SHARED names"]
fn every_sample_gives_greps_output_or_is_refused() {
    if !has_gnu_grep() {
        return;
    }
    let samples = shared().join("formats/samples");
    let manifest = fs::read_to_string(samples.join("MANIFEST.tsv")).unwrap();
    let dir = Scratch::new();
    let mut answers = HashMap::new();
    for row in manifest.lines().skip(1) {
        let [file, format, original, _] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("a malformed row: {row}");
        };
        let holds_text = !format.contains("izflare") && !format.ends_with("numbers");
        for search in SEARCHES {
            let run =
                |program, name| dir.command(program).args(search).arg(samples.join(name)).run();
            let ours = run(ZGREP, file);
            if holds_text {
                let grep =
                    answers.entry((original, search)).or_insert_with(|| run("grep", original));
                assert!(ours.stdout == grep.stdout, "{search:?} {file}: {}", ours.stderr);
                assert_eq!(ours.status, grep.status, "{search:?} {file}: {}", ours.stderr);
            } else {
                assert!(ours.status == Some(2) && ours.stderr.contains(file), "{file}: {ours:?}");
            }
        }
    }
    assert!(!answers.is_empty());
}
