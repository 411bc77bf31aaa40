//! Counting in a folder of many small archives.

use std::fs::{self, File};
use std::io::Write;

use crate::generator::{Kind, generate};
use crate::job::Job;
use crate::race::{Check, race};
use crate::table::{Table, figure, geometric_mean, ratio};
use crate::tool::Search;
use crate::{Bench, Result};

pub fn run(bench: &Bench) -> Result<String> {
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
        let search = Search::count(pattern);
        let jobs = [
            Job::new(&bench.zgrep, &["-r", "-h"]).args(&search.flags).arg(&slp),
            Job::new("rg", &search.ripgrep_flags()).arg("-z").arg(&gz),
        ];
        // Ripgrep reports files in no fixed order.
        if jobs[0].clone().pipe("sort", &[]).answer()?
            != jobs[1].clone().pipe("sort", &[]).answer()?
        {
            return Err(format!("the counts for {pattern:?} differ").into());
        }
        cases.push(race(&jobs.map(|job| (Check::Unchecked, job)), bench.effort)?);
    }
    let [ours, rg] = [0, 1].map(|at| geometric_mean(cases.iter().map(|case| case[at])));
    let mut table =
        Table::new(["2,000 logs of 25 KB", "slpgrep, .slp", "rg -z, .gz", "Times as fast"]);
    table.row(["`-r -c`, ms".into(), figure(ours), figure(rg), ratio(rg / ours)]);
    Ok(table.finish())
}
