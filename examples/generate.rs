//! Writes a made-up log to standard output, for benchmarks.
//!
//! `cargo run --release --example generate -- access 100 > access.log`

#[path = "../bench-data/generator.rs"]
mod generator;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use generator::Kind;

fn parse(arguments: &[String]) -> Option<(Kind, u64, u64)> {
    let (name, megabytes, seed) = match arguments {
        [name, megabytes] => (name, megabytes, 1),
        [name, megabytes, seed] => (name, megabytes, seed.parse().ok()?),
        _ => return None,
    };
    let (_, kind) = Kind::ALL.into_iter().find(|(known, _)| known == name)?;
    let megabytes = megabytes.parse::<f64>().ok().filter(|&size| size >= 0.0)?;
    Some((kind, seed, (megabytes * 1e6) as u64))
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let Some((kind, seed, size)) = parse(&arguments) else {
        eprintln!("usage: generate access|json MEGABYTES [SEED]");
        return ExitCode::from(2);
    };
    let mut output = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match generator::generate(kind, seed, size, &mut output).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("generate: {error}");
            ExitCode::from(2)
        }
        _ => ExitCode::SUCCESS,
    }
}
