//! What flags and locales add to a count, on single files.

use crate::copies::Copies;
use crate::figures::{Column, Figures};
use crate::race::race;
use crate::table::ratio;
use crate::tool::{Search, VERSION_2};
use crate::{Bench, Result};

/// The first is the plain count.
const VARIANTS: [(&[&str], &str); 7] = [
    (&["-c"], "C"),
    (&["-c", "-i"], "C"),
    (&["-c", "-w"], "C"),
    (&["-c", "-v"], "C"),
    (&["-c"], "C.utf8"),
    (&["-c", "-i"], "C.utf8"),
    (&["-c", "-w"], "C.utf8"),
];

pub fn run(bench: &Bench) -> Result<String> {
    let figures = Figures::gather(bench, |corpus| {
        let single = Copies::new(bench, corpus, 1)?;
        let case = |pattern| {
            let mut jobs = Vec::new();
            for (flags, locale) in VARIANTS {
                let search = Search { locale, ..Search::new(flags, pattern) };
                jobs.push((
                    VERSION_2.check(&search.expected(&single)?),
                    VERSION_2.job(&single, &search)?,
                ));
            }
            race(&jobs, bench.effort.light())
                .inspect(|times| eprintln!("{} {pattern:?}: {times:.1?}", corpus.name))
        };
        bench.patterns.lines().map(case).collect()
    })?;
    let columns = VARIANTS.iter().enumerate().skip(1).map(|(at, (flags, locale))| {
        let title = format!("`{}` in {locale}", flags.join(" "));
        Column::mean(&title, ratio, move |times: &Vec<f64>| times[at] / times[0])
    });
    Ok(figures.table("Time against the plain count", &Vec::from_iter(columns)))
}
