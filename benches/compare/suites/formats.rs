//! Counting the general patterns in a single file of each format.

use crate::copies::Copies;
use crate::figures::{Column, Figures, disagreements};
use crate::table::{figure, ratio};
use crate::tool::Tool::{self, *};
use crate::tool::{Search, Times, compare};
use crate::{Bench, Result};

const OURS: [Tool; 6] = [Ours("slp"), Ours("rp"), Ours("Z"), Ours("gz"), Ours("zst"), BareRead];
const PEERS: [Tool; 7] =
    [Ripgrep, Grep, ZstdPipeline, Lz4Pipeline, Ugrep, GzipZgrep("gz"), GzipZgrep("Z")];

pub fn run(bench: &Bench) -> Result<String> {
    let tools = [&OURS[..], &PEERS].concat();
    let figures = Figures::gather(bench, |corpus| {
        let single = Copies::new(bench, corpus, 1)?;
        let case =
            |pattern| compare(&single, &Search::count(pattern), &tools, bench.effort.light());
        bench.patterns.lines().map(case).collect()
    })?;
    let time =
        |tool: Tool| Column::mean(&tool.label(), figure, move |times: &Times| times.of(tool));
    let speed_ups = [
        ("slp", ZstdPipeline),
        ("slp", Ripgrep),
        ("rp", ZstdPipeline),
        ("Z", GzipZgrep("Z")),
        ("gz", GzipZgrep("gz")),
        ("zst", ZstdPipeline),
    ]
    .map(|(suffix, peer)| {
        let title = format!(".{suffix} against {}", peer.label());
        Column::mean(&title, ratio, move |times: &Times| times.speed_up(Ours(suffix), peer))
    });
    let tables = [
        figures.table("`-c` on one file, ms", &OURS.map(time)),
        figures.table("The peers, ms", &PEERS.map(time)),
        figures.table("Times as fast", &speed_ups),
    ];
    let notes = PEERS.map(|peer| disagreements(&figures, &peer.label(), |times| times.of(peer)));
    Ok(tables.join("\n") + &notes.concat())
}
