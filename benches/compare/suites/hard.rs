//! Patterns whose full DFA is huge, on joined archives, and a long list of strings.

use std::collections::BTreeSet;
use std::fs;

use crate::copies::Copies;
use crate::corpus::Corpus;
use crate::figures::{Column, Figures, disagreements};
use crate::table::{Table, amount, code, figure, ratio};
use crate::tool::Tool::ZstdPipeline;
use crate::tool::{Search, VERSION_2, compare};
use crate::{Bench, Result};

const PATTERNS: &str = include_str!("../../../bench-data/hard-patterns.txt");
const LOCALES: [&str; 2] = ["C", "C.utf8"];
const STRINGS: &str = "`-F -f`, 10,000 strings, one copy";

struct Case {
    name: String,
    speed_up: f64,
    peak_megabytes: f64,
}

fn name(pattern: &str, locale: &str) -> String {
    format!("{} in {locale}", code(pattern))
}

fn measure(name: String, copies: &Copies, search: &Search) -> Result<Case> {
    let times = compare(copies, search, &[VERSION_2, ZstdPipeline], copies.bench.effort)?;
    let peak_megabytes = VERSION_2.job(copies, search)?.peak_megabytes()?;
    Ok(Case { name, speed_up: times.speed_up(VERSION_2, ZstdPipeline), peak_megabytes })
}

/// Half of them occur in the text, if it has that many words.
fn strings(corpus: &Corpus) -> Result<Vec<String>> {
    let text = fs::read(&corpus.text)?;
    let words = text.split(|byte| !byte.is_ascii_alphanumeric());
    let words: BTreeSet<&[u8]> = words.filter(|word| (6..40).contains(&word.len())).collect();
    let (mut words, mut rng) = (Vec::from_iter(words), fastrand::Rng::with_seed(1));
    rng.shuffle(&mut words);
    let present = words.iter().take(5000).map(|word| String::from_utf8_lossy(word).into());
    let absent = std::iter::repeat_with(|| (0..10).map(|_| rng.alphanumeric()).collect());
    Ok(present.chain(absent).take(10_000).collect())
}

pub fn run(bench: &Bench) -> Result<String> {
    let searches = || {
        LOCALES
            .into_iter()
            .flat_map(|locale| PATTERNS.lines().map(move |pattern| (pattern, locale)))
    };
    let list = bench.folder.join("strings").display().to_string();
    let figures = Figures::gather(bench, |corpus| {
        let (copies, mut cases) = (Copies::filling(bench, corpus, bench.hard_size)?, Vec::new());
        for (pattern, locale) in searches() {
            let search = Search { locale, ..Search::count(pattern) };
            cases.push(measure(name(pattern, locale), &copies, &search)?);
        }
        fs::write(&list, strings(corpus)?.join("\n"))?;
        let search = Search { flags: vec!["-c", "-a", "-F", "-f", &list], locale: "C" };
        cases.push(measure(STRINGS.into(), &Copies::new(bench, corpus, 1)?, &search)?);
        Ok(cases)
    })?;

    let title = format!("Times as fast as zstd -dc | rg, on {}", amount(bench.hard_size));
    let mut by_search = Table::new([&title, "Mean", "Worst", "Peak MB"]);
    for name in searches().map(|(pattern, locale)| name(pattern, locale)).chain([STRINGS.into()]) {
        let [mean, worst, memory] =
            columns(&|case| case.name == name).map(|column| figures.overall(&column));
        by_search.row([name, mean, worst, memory]);
    }
    let by_corpus =
        figures.table("The patterns, by corpus", &columns(&|case| case.name != STRINGS));
    let note = disagreements(&figures, &ZstdPipeline.label(), |case| case.speed_up);
    Ok(by_search.finish() + "\n" + &by_corpus + &note)
}

fn columns(is_wanted: &dyn Fn(&Case) -> bool) -> [Column<'_, Case>; 3] {
    let if_wanted = move |case: &Case, value| if is_wanted(case) { value } else { f64::NAN };
    let speed_up = move |case: &Case| if_wanted(case, case.speed_up);
    [
        Column::mean("Mean", ratio, speed_up),
        Column::worst("Worst", |case: &Case| case.name.clone(), speed_up),
        Column::most("Peak MB", figure, move |case: &Case| if_wanted(case, case.peak_megabytes)),
    ]
}
