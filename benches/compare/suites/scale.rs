//! A long generated log. It does not repeat itself, so it shows whether joining archives flatters.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::thread;

use crate::answer::Answer;
use crate::generator::{Kind, generate};
use crate::job::{Job, MemoryGauge, feed};
use crate::race::{Check, Effort, race};
use crate::table::{Table, amount, code, figure, ratio};
use crate::tool::Search;
use crate::{Bench, Result};

const QUERIES: [(&str, &str); 2] = [("word", "ExampleBot"), ("value", "\" 200 1[0-9]{3}7 ")];
const THREADS: u32 = 2;

pub fn run(bench: &Bench) -> Result<String> {
    let mut compressing =
        Table::new(["Compressing from a pipe", ".slp, MB", "Peak MB", "Peak MB a thread"]);
    let mut counting = Table::new([
        "Counting",
        "ms",
        "Peak MB",
        "Times as fast as version 1",
        "Two threads against one",
        "Two processes against one",
    ]);
    for (size, with_version_1) in [(bench.size, true), (bench.size * 10, false)] {
        let folder = tempfile::tempdir_in(&bench.folder)?;
        let archive = folder.path().join("log.slp");
        let version_1 = with_version_1.then(|| folder.path().join("log.v1.slp"));
        let (counts, memory) = compress_log(bench, size, &archive, version_1.as_deref())?;
        let [archive_size, memory, per_thread] =
            [archive.metadata()?.len() as f64 / 1e6, memory, memory / f64::from(THREADS)]
                .map(figure);
        compressing.row([amount(size), archive_size, memory, per_thread]);

        for ((kind, pattern), lines) in QUERIES.into_iter().zip(counts) {
            let count = |path: &Path, threads| {
                let job = Job::new(&bench.zgrep, &Search::count(pattern).flags);
                (Check::Ours(Answer::count(lines)), job.args(&["--threads", threads]).arg(path))
            };
            let mut jobs = vec![count(&archive, "2"), count(&archive, "1")];
            jobs.extend(version_1.as_deref().map(|path| count(path, "2")));
            let effort = bench.effort.thorough();
            let times = race(&jobs, effort)?;
            counting.row([
                format!("{}, {kind}: {}", amount(size), code(pattern)),
                figure(times[0]),
                figure(jobs[0].1.peak_megabytes()?),
                ratio(times.get(2).map_or(f64::NAN, |version_1| version_1 / times[0])),
                ratio(times[1] / times[0]),
                ratio(2.0 * times[1] / time_side_by_side(&jobs[1].1, effort)?),
            ]);
        }
    }
    Ok(compressing.finish() + "\n" + &counting.finish())
}

/// Returns GNU grep's count for each query, and the peak MB to make `archive`. The text is never
/// stored, so all who need it read it at once.
fn compress_log(
    bench: &Bench,
    size: u64,
    archive: &Path,
    version_1: Option<&Path>,
) -> Result<(Vec<u64>, f64)> {
    let compress = |format, path: &Path| {
        let threads = THREADS.to_string();
        Job::new(&bench.slp, &["compress", "-q", "-T", &threads, "--format", format, "-o"])
            .arg(path)
    };
    let gauge = MemoryGauge::new()?;
    let mut jobs =
        Vec::from(QUERIES.map(|(_, pattern)| Job::new("grep", &Search::count(pattern).flags)));
    jobs.push(compress("slp", archive).gauged(&gauge));
    jobs.extend(version_1.map(|path| compress("slp1", path)));
    let outputs = feed(&jobs, |pipes| {
        let mut pipes = BufWriter::with_capacity(64 << 10, pipes);
        generate(Kind::Access, 1, size, &mut pipes)?;
        pipes.flush()
    })?;
    for path in version_1.into_iter().chain([archive]) {
        File::open(path)?.sync_all()?;
    }
    let counts = outputs[..QUERIES.len()].iter().map(|count| count.trim().parse());
    Ok((counts.collect::<Result<_, _>>()?, gauge.peak_megabytes()?))
}

/// The time of a job while another process does the same, which shows what a second core can give.
fn time_side_by_side(job: &Job, effort: Effort) -> Result<f64> {
    let jobs = [(Check::Unchecked, job.clone())];
    let time = || race(&jobs, effort).map(|times| times[0]).map_err(|error| error.to_string());
    thread::scope(|scope| {
        let other = scope.spawn(time);
        Ok((time()? + other.join().expect("the race does not panic")?) / 2.0)
    })
}
