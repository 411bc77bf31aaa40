//! `--and`, `--not`, `--records`, `--tally` and `--histogram`.

mod log;
mod seeded;

use crate::pack::{gzip, slp, tar};
use crate::support::{Runnable, Scratch, Terminal};

const LOG: &str = "\
started
2026-03-01 10:00:05 INFO ready
2026-03-01 10:01:10 ERROR disk full
\tat write
\tat main
2026-03-01 10:03:00 ERROR timed out
\tat read
";

fn with_log() -> Scratch {
    let dir = Scratch::new();
    dir.write("a", LOG).write("b.gz", gzip(LOG));
    dir
}

#[test]
fn conditions_share_the_flags_and_show_their_matches() {
    let dir = Scratch::new();
    dir.write("a", "ab cd\r\nAB\r\nab CD ef\r\n");
    dir.search("-ion ab --and cd --not EF a").prints("1:ab\n1:cd\n");
    dir.search("-cv ab --and cd a").prints("2\n");
    dir.search("-cx --crlf .* --not AB a").prints("2\n");
    dir.search("-oP b.c --and a.|d a").prints("ab\nd\n");
    dir.search("-cv -e  --not AB a").prints("1\n");
    let coloured = "\x1b[01;31m\x1b[Kab\x1b[m\x1b[K \x1b[01;31m\x1b[Kcd\x1b[m\x1b[K\r\n";
    dir.search("--color=always cd --and ab a").prints(coloured);
    dir.write("list", "ab\n");
    for option in ["--and", "--not", "--records"] {
        let ran = dir.search(&format!("-Ef list {option}=a( a"));
        assert!(ran.stderr.starts_with(&format!("zgrep: {option}: Unmatched (")), "{ran:?}");
    }
}

#[test]
fn a_record_is_judged_printed_and_counted_whole() {
    let dir = with_log();
    dir.search("--records -n main --and disk a")
        .prints("3:2026-03-01 10:01:10 ERROR disk full\n4:\tat write\n5:\tat main\n");
    dir.search("--records -c ERROR --not write a b.gz").prints("a:1\nb.gz:1\n");
    dir.search("--records -vo ERROR a").prints("");
    dir.search("--records -m1 start a").prints("started\n");
    dir.search("--records=^[A-Z] -icx started a").prints("1\n");
    let rows = r#"{"type":"match","path":"a","line":6,"offset":94,"record":6,"text":"2026-03-01 10:03:00 ERROR timed out","matches":[]}
{"type":"match","path":"a","line":7,"offset":130,"record":6,"text":"\tat read","matches":[{"start":4,"end":8,"text":"read"}]}
"#;
    dir.search("--records --json -w read a").prints(rows);
    dir.shell("{ $0 --records -cm1 write; head -c 19; } < a").prints("1\n2026-03-01 10:03:00");
    dir.search("--records --output-archive=c.slp timed a").prints("");
    dir.search("-c ^ c.slp").prints("2\n");
    dir.write("z", "\u{feff}S a\0b\0S c\0")
        .search("-z --records=^S -n ^S.a z")
        .prints("1:\u{feff}S a\x002:b\0");
}

#[test]
fn damage_costs_only_the_records_that_it_touches() {
    let record = |n: u64| {
        let word = if n % 200 == 7 { "zebracrossing" } else { "usual" };
        // Blocks that compress too well have no room for an index.
        let id = n.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        format!("2026-03-01 10:00:{:02} {word} {}\n\tat {}\n\tat {id}\n", n % 60, n * n, n * 7919)
    };
    let (dir, archive) =
        (Scratch::new(), slp((0..900).map(record).collect::<String>(), &["--block-size=8k"]));
    let mut index_faults = 0;
    for at in (200..archive.len()).step_by(archive.len() / 60) {
        let mut damaged = archive.clone();
        damaged[at] ^= 0x10;
        let ran = dir.write("a", damaged).search("--records -n zebracrossing a");
        let lines = ran.stdout.iter().filter(|&&byte| byte == b'\n').count();
        let loses_no_text = ran.stderr.is_empty() || ran.stderr.contains("its index");
        index_faults += usize::from(ran.stderr.contains("its index"));
        assert!(lines == 15 || lines >= 12 && !loses_no_text, "{at}: {ran:?}");
    }
    assert!(index_faults > 0);
}

#[test]
fn records_and_histograms_need_times() {
    let dir = Scratch::new();
    for file in [b"a\nb\n".into(), slp("a\nb\n".repeat(9000), &["--block-size=1k"])] {
        for search in ["--records a", "--records absentee", "--histogram a"] {
            let ran = dir.write("f", &file).search(&format!("{search} f"));
            assert!(ran.stdout.is_empty() && ran.status == Some(2), "{ran:?}");
            assert!(
                ran.stderr.starts_with("zgrep: f: no line has a time")
                    && ran.stderr.lines().count() == 1
            );
        }
    }
}

#[test]
fn a_tally_is_over_all_files_and_members() {
    let dir = with_log();
    dir.write("c.tar", tar(&[("x", LOG.as_bytes()), ("y", b"WARN\n")]));
    dir.search("--tally --members -oE [A-Z]{4,} a b.gz c.tar")
        .prints("6\tERROR\n3\tINFO\n1\tWARN\n");
    dir.search("--tally=2 at a").prints("1\t\tat main\n1\t\tat read\n");
    dir.search("--tally=0 at a").prints("");
    dir.search("--tally -z -o ERROR a").prints("2\tERROR\0");
    dir.search("--tally absent a").is("", "", 1);
    dir.search("--tally -o INFO missing a").is(
        "1\tINFO\n",
        "zgrep: missing: No such file or directory\n",
        2,
    );
    let rows = "{\"type\":\"tally\",\"count\":2,\"text\":\"a\\\"\"}\n{\"type\":\"tally\",\"count\":1,\"text_base64\":\"Yf8=\"}\n";
    dir.write("d", b"a\"\na\xff\na\"\n").search("--tally --json a d").prints(rows);
}

#[test]
fn a_tally_leaves_out_what_grep_would_not_print() {
    let (dir, notice) = (Scratch::new(), "zgrep: a: binary file matches\n");
    dir.write("a", b"x\nx\xff\nx\n");
    dir.zgrep("--tally x a").env("LC_ALL", "C.utf8").run().is("2\tx\n", notice, 0);
    let late_nul = "x\n".repeat(60_000) + "x\0x\nx\n";
    for file in
        [late_nul.clone().into_bytes(), gzip(&late_nul), slp(&late_nul, &["--block-size=9k"])]
    {
        dir.write("a", file).search("--tally x a").is("60000\tx\n", notice, 0);
        dir.search("--tally -ao x a").prints("60003\tx\n");
    }
    dir.write("a", "y\0\nx\nx\n").search("--tally --json x a").is("", notice, 0);
}

#[test]
fn a_histogram_has_its_empty_steps_and_tells_of_lines_without_a_time() {
    let dir = with_log();
    let rows = "2026-03-01T10:01:00\t4\n2026-03-01T10:02:00\t0\n2026-03-01T10:03:00\t2\n";
    dir.search("--histogram=1m \tat a b.gz").prints(rows);
    let warning =
        "zgrep: a: warning: 1 selected before the first timestamp, and left out of the histogram\n";
    dir.search("--histogram=1w ^ a").is("2026-02-23T00:00:00\t6\n", warning, 0);
    let row = "{\"type\":\"histogram\",\"time\":\"2026-03-01T00:00:00\",\"count\":2}\n";
    dir.search("--histogram=1d --records --json \tat a").prints(row);

    let terminal = Terminal::new();
    dir.zgrep("--histogram=1m \tat a").stdout(terminal.stream()).run().prints("");
    let [long, short] = [40, 20].map(|len| "#".repeat(len));
    let drawn = format!(
        "2026-03-01T10:01:00\t2\t{long}\n2026-03-01T10:02:00\t0\n2026-03-01T10:03:00\t1\t{short}\n"
    );
    assert_eq!(terminal.shown(), drawn);
}

#[test]
fn a_histogram_of_too_many_steps_is_refused() {
    let dir = with_log();
    dir.write("c", "0001-01-01 00:00 ERROR\n9999-12-31 23:59 ERROR\n");
    let ran = dir.search("-s --histogram=1d ERROR c a");
    assert!(ran.stdout.is_empty() && ran.status == Some(2), "{ran:?}");
    assert!(ran.stderr.starts_with("zgrep: c: the histogram would have over 1,000,000 rows"));
    let ran = dir.search("--histogram ERROR c a");
    assert!(
        ran.stdout.iter().filter(|&&byte| byte == b'\n').count() <= 50 && ran.status == Some(0)
    );
}

#[test]
fn the_shards_of_a_period_and_of_a_histogram_add_up() {
    for seed in [0, 3, 9] {
        let (dir, log) = (Scratch::new(), log::Log::new(seed, 1_500));
        let since = format!("--since={}", log.lines[200].clock.unwrap());
        let run = |options: &[&str]| {
            let mut zgrep = dir.zgrep("-s hit a");
            let ran = zgrep
                .args(options)
                .args(log.time_format.map(|it| format!("--time-format={it}")))
                .run();
            assert!(matches!(ran.status, Some(0 | 1)), "{ran:?}");
            String::from_utf8(ran.stdout).unwrap()
        };
        let sums = |rows: String| {
            let mut sums = std::collections::BTreeMap::<String, u64>::new();
            for (time, count) in
                rows.lines().filter_map(|row| row.split_once('\t')).filter(|row| row.1 != "0")
            {
                *sums.entry(time.into()).or_default() += count.parse::<u64>().unwrap();
            }
            sums
        };
        for block_size in ["--block-size=40", "--block-size=9k"] {
            let file = dir.write("a", slp(log.text(), &[block_size])).path("a");
            std::fs::File::open(file).unwrap().set_modified(log.end.try_into().unwrap()).unwrap();
            let joined = |option| {
                (1..=7).map(|k| run(&[option, &format!("--shard={k}/7")])).collect::<String>()
            };
            assert_eq!(joined(&since), run(&[&since]));
            assert_eq!(sums(joined("--histogram=1m")), sums(run(&["--histogram=1m"])));
        }
    }
    let dir = Scratch::new();
    dir.write("a", slp("hit\n".repeat(9000), &["--block-size=1k"]));
    assert_eq!(
        [1, 2].map(|k| dir.search(&format!("--since=1d --shard={k}/2 hit a")).status),
        [Some(1), Some(2)]
    );
}

#[test]
fn combinations_without_a_meaning_are_refused() {
    let dir = with_log();
    let totals = ["-c", "-l", "-L", "-q", "-n", "-b", "-H", "-2", "-A1", "--output-archive=x"];
    let totals = totals
        .iter()
        .flat_map(|other| [format!("--tally {other}"), format!("--histogram {other}")]);
    let others = [
        "--tally --histogram",
        "--tally -ov",
        "--tally=-1",
        "--tally=x",
        "--histogram -o",
        "--histogram=0s",
        "--histogram=-1h",
        "--histogram=1ms",
        "--histogram=1mo",
        "--histogram=5",
        "--records -B1",
        "--records --shard=1/2",
        "--records=x --time-format=%F",
    ];
    for options in totals.chain(others.map(String::from)) {
        let ran = dir.search(&format!("{options} ERROR a"));
        assert!(
            ran.status == Some(2) && ran.stdout.is_empty() && ran.stderr.contains("Usage"),
            "{options}: {ran:?}"
        );
    }
}

#[test]
fn the_abbreviations_of_older_options_keep_their_meaning() {
    let dir = with_log();
    dir.search("--a=1 --m=1 --t write a").prints("\tat write\n\tat main\n");
    dir.search("--rec -c main").prints("a:1\nb.gz:1\n");
    assert_eq!(dir.search("--h"), dir.search("--help"));
    dir.search("--ta --an=ERROR -o disk a").prints("1\tERROR\n1\tdisk\n");
}
