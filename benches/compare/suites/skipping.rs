//! Searches that an archive's indexes answer for most blocks: absent needles, and short periods.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use rustix::fs::{Advice, fadvise};

use crate::copies::Copies;
use crate::corpus::{Corpus, compressor};
use crate::generator::{Kind, generate};
use crate::job::Job;
use crate::race::{Check, race};
use crate::table::{Table, amount, figure, geometric_mean, ratio};
use crate::{Bench, Result};

/// All copies of a block answer alike, so each figure is the mean over this many needles.
const NEEDLES: usize = 10;
const WORDS: [&str; 5] = ["zeppelin", "marmalade", "Catastrophe", "wheelbarrow", "UNFORESEEN"];

pub fn run(bench: &Bench) -> Result<String> {
    let title = format!("Times as fast as zstd -dc | rg, on {}", amount(bench.size));
    let header = [
        &title[..],
        "One id",
        "ms",
        "Cold, ms",
        "Bytes read",
        "100 ids",
        "An absent word",
        "Indexes add",
    ];
    let mut table = Table::new(header);
    for corpus in &bench.corpora {
        table.row([corpus.label()].into_iter().chain(needles(bench, corpus)?));
    }
    Ok(table.finish() + "\n" + &periods(bench)?)
}

/// Ids like the text's own. One with separators gets new digits in its second half, and a random one
/// gets characters from the others of its length.
fn absent_ids(text: &[u8], count: usize) -> Vec<String> {
    let tokens = text.split(|byte| !(byte.is_ascii_alphanumeric() || b"-_".contains(byte)));
    let is_id = |token: &&[u8]| {
        let (digits, others) = token.iter().partition::<Vec<&u8>, _>(|byte| byte.is_ascii_digit());
        (16..50).contains(&token.len()) && digits.len() > 2 && !others.is_empty()
    };
    let present: HashSet<&[u8]> = tokens.filter(|token| token.len() >= 16).filter(is_id).collect();
    let (mut models, mut rng) = (Vec::from_iter(present.iter().copied()), Rng::with_seed(1));
    models.sort_unstable();
    let changed = (0..if models.is_empty() { 0 } else { 100 * count }).map(|_| {
        let mut id = models[rng.usize(..models.len())].to_vec();
        let (len, is_random) = (id.len(), id.iter().all(u8::is_ascii_alphanumeric));
        for (at, byte) in id.iter_mut().enumerate() {
            if is_random {
                let mut others = std::iter::repeat_with(|| models[rng.usize(..models.len())]);
                *byte = others.find(|other| other.len() == len).map_or(*byte, |other| other[at]);
            } else if byte.is_ascii_digit() && at >= len / 2 {
                *byte = rng.digit(10) as u8;
            }
        }
        id
    });
    let absent = changed.filter(|id| memchr::memmem::find(text, id).is_none());
    absent.take(count).map(|id| String::from_utf8_lossy(&id).into_owned()).collect()
}

/// The joined copies, and after them one line with all of `ids`.
fn with_last_line(copies: &Copies, suffix: &str, ids: &[String]) -> Result<PathBuf> {
    let [line, path] =
        ["line", suffix].map(|name| copies.bench.folder.join(format!("skipping.{name}")));
    fs::write(&line, ids.join(" ") + "\n")?;
    fs::copy(copies.archive(suffix)?, &path)?;
    let mut file = File::options().append(true).open(&path)?;
    file.write_all(&compressor(copies.bench, suffix).arg(&line).output()?)?;
    file.sync_all()?;
    Ok(path)
}

/// The share of the archive that a job with `--stats` says it has read.
fn share_read(job: Job, archive: &Path) -> Result<f64> {
    let script = ["-c", r#""$@" 2>&1 >/dev/null | grep -o 'bytes read [0-9]*'"#, "sh"];
    let output = String::from_utf8(job.under("sh", &script).output()?)?;
    let read: f64 =
        output.trim().rsplit(' ').next().unwrap_or_default().parse().unwrap_or(f64::NAN);
    Ok(read / fs::metadata(archive)?.len() as f64)
}

fn needles(bench: &Bench, corpus: &Corpus) -> Result<[String; 7]> {
    let copies = Copies::filling(bench, corpus, bench.size)?;
    let text = fs::read(&corpus.text)?;
    let ids = absent_ids(&text, 100);
    let sought = &ids[..NEEDLES.min(ids.len())];
    let [archive, zstd] =
        [with_last_line(&copies, "slp", sought)?, with_last_line(&copies, "zst", sought)?];
    let list = bench.folder.join("skipping.list").display().to_string();
    fs::write(&list, ids.join("\n"))?;
    let ours = |flags: &[&str]| Job::new(&bench.zgrep, &["-an"]).args(flags).arg(&archive);
    // Our mean time for several searches, and the pipeline's for the first, which stands for all.
    let measure = |searches: &[Vec<&str>]| -> Result<[f64; 2]> {
        let Some(first) = searches.first() else { return Ok([f64::NAN; 2]) };
        let theirs =
            Job::new("zstd", &["-dcq"]).arg(&zstd).pipe("rg", &["--no-config", "-an"]).args(first);
        let check = Check::Ours(theirs.answer()?);
        let jobs = searches.iter().map(|flags| (check, ours(flags))).chain([(check, theirs)]);
        let mut times = race(&Vec::from_iter(jobs), bench.effort)?;
        let peer = times.pop().unwrap_or(f64::NAN);
        Ok([times.iter().sum::<f64>() / times.len() as f64, peer])
    };
    let one = measure(&Vec::from_iter(sought.iter().map(|id| vec!["-Fe", id])))?;
    let many = measure(&Vec::from_iter(ids.first().map(|_| vec!["-Ff", &list])))?;
    let is_absent = |word: &&str| memchr::memmem::find(&text, word.as_bytes()).is_none();
    let word =
        measure(&Vec::from_iter(WORDS.into_iter().filter(is_absent).map(|word| vec![word])))?;

    let (mut cold, mut read) = (Vec::new(), 0.0);
    for id in sought {
        fadvise(File::open(&archive)?, 0, None, Advice::DontNeed)?;
        cold.push(ours(&["-Fe", id]).run(|_| ())?.as_secs_f64() * 1e3);
        read += share_read(ours(&["--stats", "-Fe", id]), &archive)? / sought.len() as f64;
    }
    let info =
        Job::new(&bench.slp, &["info", "--json"]).arg(corpus.stored(bench, "slp")?).output()?;
    let info: serde_json::Value = serde_json::from_slice(&info)?;
    let [stored, indexes] =
        ["stored_bytes", "index_bytes"].map(|key| info[key].as_f64().unwrap_or(0.0));
    let percent = |share: f64| if share > 0.0 { figure(100.0 * share) + "%" } else { "n/a".into() };
    let speed_up = |[ours, peer]: [f64; 2]| ratio(peer / ours);
    Ok([
        speed_up(one),
        figure(one[0]),
        figure(geometric_mean(cold)),
        percent(read),
        speed_up(many),
        speed_up(word),
        percent(indexes / (stored - indexes)),
    ])
}

fn periods(bench: &Bench) -> Result<String> {
    let path = |suffix| bench.folder.join(format!("skipping.{suffix}"));
    let mut log = Vec::new();
    generate(Kind::Access, 1, bench.size, &mut log)?;
    // The hundredth of the lines that starts at two fifths of them.
    let line_at = |share: f64| {
        let rest = &log[(log.len() as f64 * share) as usize..];
        let stamp = rest.split(|&byte| byte == b'[').nth(1).unwrap_or_default();
        String::from_utf8_lossy(&stamp[..stamp.len().min(26)]).into_owned()
    };
    let (since, until) =
        (format!("--since={}", line_at(0.4)), format!("--until={}", line_at(0.41)));
    fs::write(path("log"), log)?;
    for suffix in ["slp", "zst", "gz"] {
        let file = File::create(path(suffix))?;
        compressor(bench, suffix).arg(path("log")).run_into(file.try_clone()?)?;
        file.sync_all()?;
    }
    let title = format!("`-c` in 1% of the time of {} of generated log", amount(bench.size));
    let mut table = Table::new([
        &title,
        "`.slp`, ms",
        "Times as fast as zstd -dc | rg",
        "`.gz`: time against no `--since`",
    ]);
    for pattern in ["GET", "ExampleBot", r#"" 404 "#] {
        let ours = |flags: &[&str], suffix| {
            Job::new(&bench.zgrep, flags).args(&["-c", pattern]).arg(path(suffix))
        };
        let expected = ours(&[&since, &until], "log").answer()?;
        let jobs = [
            (Check::Ours(expected), ours(&[&since, &until], "slp")),
            (
                Check::Unchecked,
                Job::new("zstd", &["-dcq"])
                    .arg(path("zst"))
                    .pipe("rg", &["--no-config", "-c", pattern]),
            ),
            (Check::Unchecked, ours(&[&since], "gz")),
            (Check::Unchecked, ours(&[], "gz")),
        ];
        let times = race(&jobs, bench.effort.thorough())?;
        table.row([
            crate::table::code(pattern),
            figure(times[0]),
            ratio(times[1] / times[0]),
            ratio(times[2] / times[3]),
        ]);
    }
    ["log", "slp", "zst", "gz"].into_iter().try_for_each(|suffix| fs::remove_file(path(suffix)))?;
    Ok(table.finish())
}
