//! Counting each corpus's queries, on joined archives.

use crate::chart::{self, Bar};
use crate::copies::Copies;
use crate::figures::{Column, Figures, disagreements};
use crate::query::{Query, queries_for};
use crate::table::{amount, code, figure, ratio};
use crate::tool::Tool::{self, Ripgrep, ZstdPipeline};
use crate::tool::{Search, Times, VERSION_1, VERSION_2, compare};
use crate::{Bench, Result};

const TOOLS: [Tool; 4] = [VERSION_2, VERSION_1, Ripgrep, ZstdPipeline];

struct Case {
    query: Query,
    times: Times,
    peak_megabytes: f64,
}

pub fn run(bench: &Bench) -> Result<String> {
    let figures = Figures::gather(bench, |corpus| {
        let copies = Copies::filling(bench, corpus, bench.size)?;
        let case = |query: Query| {
            let search = Search::count(&query.pattern);
            let times = compare(&copies, &search, &TOOLS, bench.effort)?;
            let peak_megabytes = VERSION_2.job(&copies, &search)?.peak_megabytes()?;
            let [version_1, ripgrep] =
                [VERSION_1, Ripgrep].map(|other| ratio(times.speed_up(VERSION_2, other)));
            eprintln!(
                "    {}: {version_1} version 1, {ripgrep} rg, {peak_megabytes:.0} MB",
                query.kind
            );
            Ok(Case { query, times, peak_megabytes })
        };
        queries_for(bench, corpus)?.into_iter().map(case).collect()
    })?;
    let size = amount(bench.size);

    let bars = TOOLS.map(|tool| Bar {
        label: tool.label(),
        milliseconds: figures.mean(|case| case.times.of(tool)),
        is_ours: matches!(tool, Tool::Ours(_)),
    });
    let title = format!("Counting matching lines in {size} of text: whole process, geometric mean");
    bench.write_chart(&chart::svg(&title, bars.into()))?;

    let time = |title, tool| Column::mean(title, figure, move |case: &Case| case.times.of(tool));
    let against = |other| move |case: &Case| case.times.speed_up(VERSION_2, other);
    let of_kinds = |title, kinds: [&'static str; 2]| {
        Column::mean(title, ratio, move |case: &Case| {
            if kinds.contains(&&*case.query.kind) { against(VERSION_1)(case) } else { f64::NAN }
        })
    };
    let worst = |title, other| {
        Column::worst(title, |case: &Case| code(&case.query.pattern), against(other))
    };
    let tables = [
        figures.table(
            &format!("`-c` on {size}, ms"),
            &[
                time("Version 2", VERSION_2),
                time("Version 1", VERSION_1),
                time("rg, plain text", Ripgrep),
                time("zstd -dc | rg", ZstdPipeline),
                Column::most("Version 2, peak MB", figure, |case: &Case| case.peak_megabytes),
            ],
        ),
        figures.table(
            "Times as fast as version 1",
            &[
                Column::mean("All queries", ratio, against(VERSION_1)),
                of_kinds("`word`, `shape`", ["word", "shape"]),
                of_kinds("`value`, `needle`", ["value", "needle"]),
                worst("Worst query", VERSION_1),
            ],
        ),
        figures.table(
            "Times as fast as",
            &[
                Column::mean("zstd -dc | rg", ratio, against(ZstdPipeline)),
                Column::mean("rg, plain text", ratio, against(Ripgrep)),
                worst("rg, worst query", Ripgrep),
            ],
        ),
    ];
    let notes =
        TOOLS.map(|tool| disagreements(&figures, &tool.label(), |case| case.times.of(tool)));
    Ok(tables.join("\n") + &notes.concat())
}
