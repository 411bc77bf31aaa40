//! Streams that are decoded on every core, and the members of a tar archive.

use std::fs::File;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::figures::{Column, Figures};
use crate::generator::{Kind, generate};
use crate::job::Job;
use crate::race::{Check, race};
use crate::table::{Table, figure, geometric_mean, ratio};
use crate::tool::Search;
use crate::{Bench, Result};

/// A title, the suffix of the stored copy, and the command that decodes it on every core.
const STREAMS: [(&str, &str, &str, &[&str]); 4] = [
    ("bzip2: lbzip2 -dc", "bz2", "lbzip2", &["-dc"]),
    ("xz in blocks: xz -T0 -dc", "xz", "xz", &["-T0", "-dc"]),
    ("BGZF: bgzip -d@", "bgz", "bgzip", &["-dc", "-@"]),
    ("zstd in frames: pzstd -dc", "frames.zst", "pzstd", &["-dcq"]),
];

pub fn run(bench: &Bench) -> Result<String> {
    let cores = std::thread::available_parallelism()?.to_string();
    let search = Search::count(bench.patterns.lines().next().ok_or("there is no pattern")?);
    let figures = Figures::gather(bench, |corpus| {
        let mut ratios = Vec::new();
        for (_, suffix, program, flags) in STREAMS {
            let stored = corpus.stored(bench, suffix)?;
            let threads = Vec::from_iter(flags.contains(&"-@").then_some(&cores));
            let decoder = Job::new(program, flags).args(&threads).arg(&stored);
            let expected = Job::new("grep", &search.flags).arg(&corpus.text).answer()?;
            let jobs = [
                (Check::Ours(expected), Job::new(&bench.zgrep, &search.flags).arg(&stored)),
                (Check::Peer(expected), decoder.pipe("rg", &search.ripgrep_flags())),
            ];
            let times = race(&jobs, bench.effort)?;
            eprintln!("{}.{suffix}: {:.0} ms, {program} {:.0} ms", corpus.name, times[0], times[1]);
            ratios.push(times[0] / times[1]);
        }
        Ok(vec![ratios])
    })?;
    let columns = STREAMS.iter().enumerate();
    let columns = columns.map(|(at, it)| Column::mean(it.0, ratio, move |case: &Vec<_>| case[at]));
    let table =
        figures.table("`-c`: time against the decoder piped to rg", &Vec::from_iter(columns));
    Ok(table + "\n" + &members(bench)?)
}

fn members(bench: &Bench) -> Result<String> {
    const FILES: u64 = 2000;
    let mut table = Table::new([
        "`-c` on a .tar.gz of 2,000 logs, ms",
        "`--members`",
        "ugrep -z",
        "Times as fast",
    ]);
    for kilobytes in [5, 25, 100] {
        let path = bench.folder.join(format!("members-{kilobytes}.tar.gz"));
        if !path.exists() {
            let encoder = GzEncoder::new(File::create(&path)?, Compression::default());
            let mut archive = tar::Builder::new(encoder);
            for seed in 0..FILES {
                let (mut text, mut header) = (Vec::new(), tar::Header::new_ustar());
                generate(Kind::Access, seed, kilobytes * 1000, &mut text)?;
                header.set_size(text.len() as u64);
                archive.append_data(&mut header, format!("logs/{seed:04}.log"), &text[..])?;
            }
            archive.into_inner()?.finish()?;
        }
        let mut cases = Vec::new();
        for pattern in bench.patterns.lines() {
            let flags = Search::count(pattern).flags;
            let ours = Job::new(&bench.zgrep, &["--members"]).args(&flags).arg(&path);
            let ugrep = Job::new("ugrep", &["-zUH"]).args(&flags).arg(&path);
            let expected = ours.answer()?;
            let jobs = [(Check::Unchecked, ours), (Check::Peer(expected), ugrep)];
            cases.push(race(&jobs, bench.effort)?);
        }
        cases.retain(|case| !case[1].is_nan());
        let [ours, ugrep] = [0, 1].map(|at| geometric_mean(cases.iter().map(|case| case[at])));
        let title = format!("{kilobytes} KB each");
        table.row([title, figure(ours), figure(ugrep), ratio(ugrep / ours)]);
    }
    Ok(table.finish())
}
