//! The readers and the engine, within one process: `cargo bench -F criterion --bench library`.
// `criterion_group!` makes a public function with no documentation.
#![allow(missing_docs)]

#[path = "../bench-data/generator.rs"]
mod generator;

use std::hint::black_box;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use rayon::prelude::*;
use slpgrep::{Input, Level, Pattern};

const TEXT_LEN: u64 = 8_000_000;

/// A generated log, stored by `slp compress` with each set of flags.
fn stored(folder: &Path, variants: &[(&'static str, &[&str])]) -> Vec<(&'static str, PathBuf)> {
    let (mut text, log) = (Vec::new(), folder.join("log"));
    let (_, kind) = generator::Kind::ALL[0];
    generator::generate(kind, 1, TEXT_LEN, &mut text).expect("memory takes the text");
    fs::write(&log, text).expect("the log is written");
    let store = |&(name, flags): &(&'static str, &[&str])| {
        let mut slp = Command::new(env!("CARGO_BIN_EXE_slp"));
        slp.arg("compress").args(flags).arg("-o").args([folder.join(name), log.clone()]);
        assert!(slp.status().is_ok_and(|status| status.success()));
        (name, folder.join(name))
    };
    variants.iter().map(store).collect()
}

fn open(path: &Path) -> Input {
    Input::open(path).expect("the file opens")
}

fn readers(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let variants: [(_, &[_]); 4] = [
        ("slp", &[]),
        ("slp-best", &["--best"]),
        ("rp", &["--format", "rp"]),
        ("Z", &["--format", "Z"]),
    ];
    let mut files = stored(folder.path(), &variants);
    // We cannot write these formats, so small files from their own tools stand in.
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("formats/samples");
    for name in ["escapes.txt.prezza.rp", "escapes.txt.R", "escapes.txt.seq", "escapes.txt.seqc"] {
        files.push((name, samples.join(name)));
    }
    // The engine does least for this pattern, so the time is mostly the reader's.
    let anything = Pattern::new("").expect("a valid pattern");
    let mut group = criterion.benchmark_group("readers");
    for (name, path) in files {
        group.throughput(Throughput::Bytes(path.metadata().expect("the file exists").len()));
        group.bench_function(format!("count/{name}"), |b| b.iter(|| anything.count(open(&path))));
        group.bench_function(format!("restore/{name}"), |b| {
            b.iter(|| open(&path).decompress(io::sink()));
        });
    }
}

fn engine(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let (_, archive) = stored(folder.path(), &[("slp", &[])]).remove(0);
    let lists = [
        include_str!("../bench-data/patterns.txt"),
        include_str!("../bench-data/hard-patterns.txt"),
    ];
    let mut group = criterion.benchmark_group("engine");
    group.throughput(Throughput::Bytes(TEXT_LEN));
    for source in lists.into_iter().flat_map(str::lines) {
        let pattern = Pattern::new(source).expect("a valid pattern");
        group.bench_function(format!("count/{source}"), |b| {
            b.iter(|| pattern.count(open(&archive)))
        });
        group.bench_function(format!("lines/{source}"), |b| {
            b.iter(|| {
                pattern.for_each_line(open(&archive), |line| {
                    black_box(line.bytes());
                    ControlFlow::Continue(())
                })
            });
        });
    }
}

/// One pattern on 2,000 small archives, from a thread for each core, against `zgrep -r -c`.
fn many(criterion: &mut Criterion) {
    let (folder, (_, kind)) =
        (tempfile::tempdir().expect("a temporary folder"), generator::Kind::ALL[0]);
    let paths = Vec::from_iter((0..2000).map(|seed| {
        let (mut text, path) = (Vec::new(), folder.path().join(format!("{seed}.slp")));
        generator::generate(kind, seed, 25_000, &mut text).expect("memory takes the text");
        let archive = fs::File::create(&path).expect("the file is made");
        slpgrep::compress(&text[..], archive, Level::Default).expect("the archive is written");
        path
    }));
    let (source, mut group) = (r#"" (404|5[0-9][0-9]) "#, criterion.benchmark_group("many"));
    let pattern = Pattern::new(source).expect("a valid pattern");
    let count = |path: &PathBuf| pattern.count(open(path)).expect("the archive is sound");
    group.bench_function("library", |b| b.iter(|| paths.par_iter().map(count).sum::<u64>()));
    group
        .bench_function("library, one thread", |b| b.iter(|| paths.iter().map(count).sum::<u64>()));
    let mut zgrep = Command::new(env!("CARGO_BIN_EXE_zgrep"));
    zgrep.args(["-rcE", source]).arg(folder.path());
    group.bench_function("zgrep", |b| b.iter(|| zgrep.output().expect("it runs")));
}

criterion_group!(benches, readers, engine, many);
criterion_main!(benches);
