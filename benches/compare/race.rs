//! Checks the answers of jobs, then times them in alternation.

use std::time::Duration;

use crate::Result;
use crate::answer::Answer;
use crate::job::Job;

/// Up to this many bytes of output, taking their digest does not slow a job.
const SHORT_OUTPUT: u64 = 1 << 20;

/// What a job's answer is held to.
#[derive(Clone, Copy)]
pub enum Check {
    /// Another answer fails the benchmark.
    Ours(Answer),
    /// Another answer gets no time.
    Peer(Answer),
    Unchecked,
}

/// A job is run until it reaches either limit.
#[derive(Clone, Copy)]
pub struct Effort {
    pub runs: usize,
    pub time: Duration,
}

impl Effort {
    /// For the many short searches of single files.
    pub fn light(self) -> Self {
        Self { time: self.time / 5, ..self }
    }

    /// For a slow job whose figure rests on one case for each corpus.
    pub fn thorough(self) -> Self {
        Self { time: self.time * 3, ..self }
    }
}

/// The median time of each job in milliseconds, or NaN for a peer that gives another answer.
pub fn race(jobs: &[(Check, Job)], effort: Effort) -> Result<Vec<f64>> {
    let mut times: Vec<Option<Vec<Duration>>> = Vec::new();
    for (check, job) in jobs {
        let mut answer = Answer::default();
        let time = match check {
            Check::Unchecked => None,
            _ => Some(job.run(|bytes| answer.push(bytes))?),
        };
        // A slow job gains nothing from warming up, so its checked run counts.
        let time = time.filter(|&time| time > effort.time / 2 && answer.len <= SHORT_OUTPUT);
        times.push(match *check {
            Check::Ours(expected) if answer != expected => {
                return Err(format!("wrong answer: {job:?}").into());
            }
            Check::Peer(expected) if answer != expected => {
                eprintln!("another answer, so no time: {job:?}");
                None
            }
            _ => Some(Vec::from_iter(time)),
        });
    }
    for _ in 0..effort.runs {
        for ((_, job), times) in jobs.iter().zip(&mut times) {
            if let Some(times) = times
                && times.len() < effort.runs
                && times.iter().sum::<Duration>() <= effort.time
            {
                times.push(job.run(|_| ())?);
            }
        }
    }
    let median = |mut times: Vec<Duration>| {
        times.sort();
        (times[(times.len() - 1) / 2] + times[times.len() / 2]).as_secs_f64() / 2.0 * 1e3
    };
    Ok(times.into_iter().map(|times| times.map_or(f64::NAN, median)).collect())
}
