//! Printing few lines, every line and the text itself, from joined archives.

use std::fs;

use crate::answer::Answer;
use crate::copies::Copies;
use crate::figures::{Column, Figures};
use crate::job::Job;
use crate::query::queries_for;
use crate::race::{Check, race};
use crate::table::{amount, code, figure, ratio};
use crate::tool::Tool::ZstdPipeline;
use crate::tool::{Search, Times, VERSION_1, VERSION_2, compare};
use crate::{Bench, Result};

pub fn run(bench: &Bench) -> Result<String> {
    Ok(few_lines(bench)? + "\n" + &whole_text(bench)?)
}

fn few_lines(bench: &Bench) -> Result<String> {
    type Case = (String, Times);
    let figures = Figures::gather(bench, |corpus| {
        let (copies, mut cases) = (Copies::filling(bench, corpus, bench.size)?, Vec::new());
        for query in queries_for(bench, corpus)? {
            if query.lines * 100 < corpus.lines {
                let search = Search::new(&["-n"], &query.pattern);
                let times = compare(&copies, &search, &[VERSION_2, VERSION_1], bench.effort)?;
                cases.push((query.pattern, times));
            }
        }
        Ok(cases)
    })?;
    let speed_up = |(_, times): &Case| times.speed_up(VERSION_2, VERSION_1);
    Ok(figures.table(
        &format!("`-n` on {}, under 1% of lines", amount(bench.size)),
        &[
            Column::mean("ms", figure, |(_, times): &Case| times.of(VERSION_2)),
            Column::mean("Times as fast as version 1", ratio, speed_up),
            Column::worst("Worst query", |(pattern, _): &Case| code(pattern), speed_up),
        ],
    ))
}

fn whole_text(bench: &Bench) -> Result<String> {
    struct Case {
        printing: Times,
        decompress: f64,
        zstd: f64,
    }
    let figures = Figures::gather(bench, |corpus| {
        let copies = Copies::filling(bench, corpus, bench.size)?;
        let search = Search::new(&["-n"], "^");
        let printing = compare(&copies, &search, &[VERSION_2, ZstdPipeline], bench.effort)?;
        let text = Answer::repeated(&fs::read(&corpus.text)?, copies.count);
        let jobs = [
            (
                Check::Ours(text),
                Job::new(&bench.slp, &["decompress", "-c"]).arg(copies.archive("slp")?),
            ),
            (Check::Peer(text), Job::new("zstd", &["-dcq"]).arg(copies.archive("zst")?)),
        ];
        let times = race(&jobs, bench.effort.thorough())?;
        Ok(vec![Case { printing, decompress: times[0], zstd: times[1] }])
    })?;
    Ok(figures.table(
        &format!("All of {}", amount(bench.size)),
        &[
            Column::mean("`-n ^`, ms", figure, |case: &Case| case.printing.of(VERSION_2)),
            Column::mean("Times as fast as zstd -dc | rg", ratio, |case: &Case| {
                case.printing.speed_up(VERSION_2, ZstdPipeline)
            }),
            Column::mean("`slp decompress`, ms", figure, |case: &Case| case.decompress),
            Column::mean("Time against zstd -dc", ratio, |case: &Case| case.decompress / case.zstd),
        ],
    ))
}
