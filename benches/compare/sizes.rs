//! The suites about making archives, and about very many or very large ones.

use std::fs::{self, File};
use std::io::Write;
use std::iter::once;
use std::thread;

use crate::corpus::{Corpus, compressor};
use crate::generator::{Kind, generate};
use crate::job::{Job, Role, race};
use crate::table::{Table, figure, geometric_mean, ratio};
use crate::tool::{Search, Tool, compare};
use crate::{Bench, Result};

pub fn archive(bench: &Bench) -> Result<String> {
    type Row = (&'static str, fn(f64) -> String);
    let rows: [Row; 11] = [
        ("Text, MB", figure),
        (".slp, MB", figure),
        ("Size against zstd -3", ratio),
        ("Size against gzip -6", ratio),
        ("`--fast`: size against zstd -3", ratio),
        ("`--best`: size against zstd -19", ratio),
        ("Compression time against gzip -6", ratio),
        ("`--fast`: time against gzip -6", ratio),
        ("Decompression time against zstd -dc", ratio),
        ("`--best`: search time against the default", ratio),
        ("Peak MB to compress, one thread", figure),
    ];
    let mut columns = Vec::new();
    for corpus in &bench.corpora {
        let size = |suffix| {
            Ok::<_, crate::Error>(corpus.stored(bench, suffix)?.metadata()?.len() as f64 / 1e6)
        };
        let making = ["slp", "fast.slp", "gz"]
            .map(|suffix| (Role::Unchecked, compressor(bench, suffix).arg(&corpus.text)));
        let making = race(&making, None, 3)?;
        let restoring = [
            (
                Role::Ours,
                Job::new(&bench.slp, &["decompress", "-c"]).arg(corpus.stored(bench, "slp")?),
            ),
            (Role::Peer, Job::new("zstd", &["-dcq"]).arg(corpus.stored(bench, "zst")?)),
        ];
        let restoring =
            race(&restoring, Some(Job::new("cat", &[]).arg(&corpus.text).answer()?), bench.runs)?;
        let search = Search::new(&["-c"], "[0-9]{4}");
        let searching =
            compare(bench, corpus, &search, &[Tool::Ours("best.slp"), Tool::Ours("slp")])?;
        columns.push([
            corpus.text.metadata()?.len() as f64 / 1e6,
            size("slp")?,
            size("slp")? / size("zst")?,
            size("slp")? / size("gz")?,
            size("fast.slp")? / size("zst")?,
            size("best.slp")? / size("19.zst")?,
            making[0] / making[2],
            making[1] / making[2],
            restoring[0] / restoring[1],
            searching[0] / searching[1],
            compressor(bench, "slp").arg("-T1").arg(&corpus.text).peak_memory()?,
        ]);
    }
    let names = bench.corpora.iter().map(|corpus| corpus.name.as_str());
    let mut table = Table::new(once("").chain(names).chain(once("Mean of all")));
    for (at, (label, show)) in rows.into_iter().enumerate() {
        let values = columns.iter().map(|column| column[at]);
        table.row(
            once(label.into()).chain(values.clone().chain(once(geometric_mean(values))).map(show)),
        );
    }
    Ok(table.finish())
}

pub fn many(bench: &Bench) -> Result<String> {
    const FILES: u64 = 2000;
    let [slp, gz] = ["many-slp", "many-gz"].map(|name| bench.folder.join(name));
    if !gz.exists() {
        fs::create_dir_all(&slp)?;
        fs::create_dir_all(&gz)?;
        let mut texts = Vec::new();
        for seed in 0..FILES {
            let (mut text, name) = (Vec::new(), format!("{seed:04}.log"));
            generate(Kind::Access, seed, 25_000, &mut text)?;
            let file = File::create(gz.join(format!("{name}.gz")))?;
            let mut encoder = flate2::write::GzEncoder::new(file, flate2::Compression::default());
            encoder.write_all(&text)?;
            encoder.finish()?;
            fs::write(slp.join(&name), text)?;
            texts.push(slp.join(name));
        }
        Job::new(&bench.slp, &["compress", "-q", "--rm"]).args(&texts).output()?;
    }
    let mut cases = Vec::new();
    for pattern in bench.patterns.lines() {
        let jobs = [
            Job::new(&bench.zgrep, &["-r", "-c", "-h", "-E", "-e", pattern]).arg(&slp),
            Job::new("rg", &["--no-config", "--include-zero", "-z", "-c", "-I", "-e", pattern])
                .arg(&gz),
        ];
        // Ripgrep reports files in no fixed order.
        if jobs[0].clone().pipe("sort", &[]).answer()?
            != jobs[1].clone().pipe("sort", &[]).answer()?
        {
            return Err(format!("the counts for {pattern:?} differ").into());
        }
        cases.push(race(&jobs.map(|job| (Role::Unchecked, job)), None, bench.runs)?);
    }
    let [ours, rg] = [0, 1].map(|at| geometric_mean(cases.iter().map(|case| case[at])));
    let mut table =
        Table::new(["2,000 logs of 25 KB", "slpgrep, .slp", "rg -z, .gz", "Times as fast"]);
    table.row(["`-r -c`, ms".into(), figure(ours), figure(rg), ratio(rg / ours)]);
    Ok(table.finish())
}

pub fn scale(bench: &Bench) -> Result<String> {
    let mut table = Table::new([
        "Text",
        ".slp, MB",
        "Compress, s",
        "Compress, peak MB",
        "Count, ms",
        "Count, peak MB",
        "Two threads against one",
        "Two processes against one",
    ]);
    for (label, size) in [("500 MB", 500_000_000), ("5 GB", 5_000_000_000)] {
        let corpus =
            Corpus::generated(&bench.folder, &format!("access-{size}"), Kind::Access, size)?;
        let path = bench.folder.join(format!("{}.slp", corpus.name));
        let streaming =
            Job::new("cat", &[]).arg(&corpus.text).pipe(&bench.slp, &["compress", "-f", "-o"]);
        let start = std::time::Instant::now();
        let compress_memory = streaming.arg(&path).peak_memory()?;
        let compress_time = start.elapsed().as_secs_f64();

        let search = Search::new(&["-c"], "[0-9]{4}\" ");
        let (_, count) = Tool::Ours("slp").checked_job(bench, &corpus, &search)?;
        fs::remove_file(&corpus.text)?;
        let jobs = ["1", "2"]
            .map(|threads| (Role::Unchecked, count.clone().args(&["--threads", threads])));
        let times = race(&jobs, None, bench.runs)?;
        let single =
            || race(&jobs[..1], None, bench.runs).map(|times| times[0]).map_err(|e| e.to_string());
        let side_by_side = thread::scope(|scope| {
            let other = scope.spawn(single);
            Ok::<_, String>((single()? + other.join().expect("the race does not panic")?) / 2.0)
        })?;
        let figures = [
            path.metadata()?.len() as f64 / 1e6,
            compress_time,
            compress_memory,
            times[1],
            jobs[1].1.peak_memory()?,
        ];
        let gains = [times[0] / times[1], 2.0 * times[0] / side_by_side];
        table.row(once(label.into()).chain(figures.map(figure)).chain(gains.map(ratio)));
        fs::remove_file(path)?;
    }
    Ok(table.finish())
}
