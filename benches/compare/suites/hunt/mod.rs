//! Hunts for searches that take us much longer than the faster of GNU grep and ripgrep.
//!
//! With `--keep`, the texts and lists stay in that folder, so that a case can be run again.

mod case;
mod texts;

use std::fs::{self, File};
use std::path::Path;
use std::time::Duration;

use self::case::Case;
use crate::corpus::compressor;
use crate::job::Job;
use crate::table::{Table, code, figure, geometric_mean, ratio};
use crate::{Bench, Result};

/// A case is reported if it takes us more than this many times the peer's time.
const TOLERATED: f64 = 3.0;
const OUR_PATIENCE: Duration = Duration::from_secs(5);
/// A peer gets as long as we took, within these bounds.
const PEER_PATIENCE: (Duration, Duration) = (Duration::from_millis(300), Duration::from_secs(2));
/// A case that looks slow is timed this many more times, and the best times count.
const RETRIES: usize = 2;
const INPUTS: [&str; 2] = ["Plain text", "`.slp`"];

pub fn run(bench: &Bench) -> Result<String> {
    let title = format!("Time against the faster peer, {} cases each", bench.hunt_cases);
    let headings = INPUTS.map(|input| [format!("{input}, mean"), format!("Over {TOLERATED}x")]);
    let mut summary = Table::new([title].iter().chain(headings.as_flattened()));
    let mut slow =
        Table::new([&["Slow cases", "Text", "Locale", "Peer, ms"][..], &INPUTS].concat());
    for (name, text) in texts::all(bench.seed)? {
        let path =
            |suffix: &str| bench.folder.join(format!("hunt-{}.{suffix}", name.replace(' ', "-")));
        let (plain, archive) = (path("txt"), path("slp"));
        fs::write(&plain, &text)?;
        compressor(bench, "slp").arg(&plain).run_into(File::create(&archive)?)?;
        let (text, mut ratios) = (String::from_utf8(text)?, [Vec::new(), Vec::new()]);
        let mut rng = fastrand::Rng::with_seed(bench.seed ^ text.len() as u64);
        for number in 0..bench.hunt_cases {
            let case = Case::new(&mut rng, &text, &path(&format!("list{number}")))?;
            let (peer, ours) = measure(bench, &case, [&plain, &archive])?;
            let ours = ours.map(|time| time / peer);
            eprintln!("{name} {number}, {}, {}\t{peer:.1} ms\t{ours:.2?}", case.locale, case.label);
            if ours.iter().any(|&ratio| ratio > TOLERATED) {
                let about = [code(&case.label), name.into(), case.locale.into(), figure(peer)];
                slow.row(about.into_iter().chain(ours.map(ratio)));
            }
            ratios.iter_mut().zip(ours).for_each(|(all, one)| all.push(one));
        }
        let cells = ratios.map(|ratios| {
            let over = ratios.iter().filter(|&&ratio| ratio > TOLERATED).count();
            [ratio(geometric_mean(ratios)), over.to_string()]
        });
        summary.row([name.to_owned()].iter().chain(cells.as_flattened()));
    }
    Ok(summary.finish() + "\n" + &slow.finish())
}

/// The faster peer's milliseconds on the first input, and ours on each.
fn measure(bench: &Bench, case: &Case, inputs: [&Path; 2]) -> Result<(f64, [f64; 2])> {
    let job = |program: &Path, input| {
        Job::new(program, &[]).args(&case.flags).arg(input).locale(case.locale)
    };
    let mut ripgrep = Job::new("rg", &["--no-config", "--encoding=none", "--mmap"]);
    ripgrep = ripgrep.args(&Vec::from_iter(case.flags.iter().filter(|&flag| flag != "-E")));
    ripgrep =
        ripgrep.args((case.locale == "C").then_some("--no-unicode").as_slice()).arg(inputs[0]);
    let milliseconds = |time: Duration| time.as_secs_f64() * 1e3;

    let (mut peer, mut ours) = (f64::INFINITY, [f64::INFINITY; 2]);
    for _ in 0..=RETRIES {
        let mut answers = Vec::new();
        for (input, best) in inputs.into_iter().zip(&mut ours) {
            let run = job(&bench.zgrep, input).run_within(OUR_PATIENCE)?;
            *best = best.min(milliseconds(run.map_or(OUR_PATIENCE, |(time, _)| time)));
            answers.extend(run.map(|(_, answer)| answer));
        }
        // A peer that is stopped counts as having needed just that long.
        let patience = Duration::from_secs_f64(ours[0].max(ours[1]) / 1e3)
            .clamp(PEER_PATIENCE.0, PEER_PATIENCE.1);
        let grep = job("grep".as_ref(), inputs[0]).run_within(patience)?;
        if grep.is_some_and(|(_, expected)| answers.iter().any(|&answer| answer != expected)) {
            eprintln!("not grep's answer: {} in {}", case.label, case.locale);
        }
        // ripgrep's matches and colours may be others, so only its time is taken.
        for run in [grep, ripgrep.run_within(patience)?] {
            peer = peer.min(milliseconds(run.map_or(patience, |(time, _)| time)));
        }
        if answers.len() < inputs.len() {
            break;
        }
        if ours.iter().all(|&time| time <= TOLERATED * peer) {
            break;
        }
    }
    Ok((peer, ours))
}
