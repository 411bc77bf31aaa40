//! The sizes of archives, and what it costs to make them.

use std::collections::HashMap;

use rayon::prelude::*;

use crate::copies::Copies;
use crate::corpus::{Corpus, compressor};
use crate::figures::{Column, Figures};
use crate::query::queries_for;
use crate::race::{Check, race};
use crate::table::{amount, figure, geometric_mean, ratio};
use crate::tool::{Search, Tool, VERSION_2, compare};
use crate::{Bench, Result};

const BEST: Tool = Tool::Ours("best.slp");

/// The maps are by suffix.
struct Case {
    text_megabytes: f64,
    megabytes: HashMap<&'static str, f64>,
    compression_times: HashMap<&'static str, f64>,
    peak_megabytes: f64,
    best_search_slowdown: f64,
}

/// At the default size, this is enough for the largest blocks to fill.
fn memory_text_size(bench: &Bench) -> u64 {
    bench.size / 5
}

fn measure(bench: &Bench, corpus: &Corpus) -> Result<Case> {
    let mut megabytes = HashMap::new();
    for suffix in ["slp", "v1.slp", "fast.slp", "best.slp", "gz", "zst", "19.zst"] {
        megabytes.insert(suffix, corpus.stored(bench, suffix)?.metadata()?.len() as f64 / 1e6);
    }

    let timed = ["slp", "fast.slp", "gz"];
    let jobs = timed.map(|suffix| (Check::Unchecked, compressor(bench, suffix).arg(&corpus.text)));
    let compression_times = timed.into_iter().zip(race(&jobs, bench.effort.thorough())?).collect();

    let long = Copies::new(bench, corpus, memory_text_size(bench).div_ceil(corpus.size))?;
    let peak_megabytes = compressor(bench, "slp").arg("-T1").arg(long.text()?).peak_megabytes()?;

    let (copies, mut slowdowns) = (Copies::filling(bench, corpus, bench.size)?, Vec::new());
    for query in queries_for(bench, corpus)? {
        let search = Search::count(&query.pattern);
        let times = compare(&copies, &search, &[VERSION_2, BEST], bench.effort.light())?;
        slowdowns.push(times.speed_up(VERSION_2, BEST));
    }
    Ok(Case {
        text_megabytes: corpus.size as f64 / 1e6,
        megabytes,
        compression_times,
        peak_megabytes,
        best_search_slowdown: geometric_mean(slowdowns),
    })
}

pub fn run(bench: &Bench) -> Result<String> {
    // `zstd -19` takes a second a megabyte, and hardly uses a second core on one log.
    bench.corpora.iter().par_bridge().try_for_each(|corpus| {
        corpus.stored(bench, "19.zst").map(drop).map_err(|error| error.to_string())
    })?;
    let figures = Figures::gather(bench, |corpus| Ok(vec![measure(bench, corpus)?]))?;
    let size = |title, ours: &'static str, other: &'static str| {
        Column::mean(title, ratio, move |case: &Case| case.megabytes[ours] / case.megabytes[other])
    };
    let time = |title, ours: &'static str| {
        Column::mean(title, ratio, move |case: &Case| {
            case.compression_times[ours] / case.compression_times["gz"]
        })
    };
    let sizes = figures.table(
        "Size",
        &[
            Column::mean("Text, MB", figure, |case: &Case| case.text_megabytes),
            Column::mean(".slp, MB", figure, |case: &Case| case.megabytes["slp"]),
            size("Against zstd -3", "slp", "zst"),
            size("Against version 1", "slp", "v1.slp"),
            size("Against gzip -6", "slp", "gz"),
            size("`--fast` against zstd -3", "fast.slp", "zst"),
            size("`--best` against zstd -19", "best.slp", "19.zst"),
        ],
    );
    let memory = format!("Peak MB, one thread, {} of text", amount(memory_text_size(bench)));
    let costs = figures.table(
        "Compressing",
        &[
            time("Time against gzip -6", "slp"),
            time("`--fast`: time against gzip -6", "fast.slp"),
            Column::most(&memory, figure, |case: &Case| case.peak_megabytes),
            Column::mean("`--best`: search time against the default", ratio, |case: &Case| {
                case.best_search_slowdown
            }),
        ],
    );
    Ok(sizes + "\n" + &costs)
}
