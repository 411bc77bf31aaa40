//! Tests of the readers and writers, through `Reader` as the programs use it.

mod codecs;
mod containers;
mod detection;
mod fuzz;
mod grammars;
mod lzw;
mod parallel;
mod samples;
mod sequels;
mod sources;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fs, thread};

use super::{Format, Reader, Remark, Source};
use crate::error::Result;
use crate::grammar::Block;
use crate::skip::skip;

/// All that reading an input gives.
#[derive(Debug, Default)]
struct Outcome {
    format: Option<Format>,
    text: Vec<u8>,
    fault: Option<String>,
    remarks: Vec<Remark>,
}

impl Outcome {
    /// It goes on after a fault, and keeps the first.
    fn of(reader: Result<Reader>) -> Self {
        let mut reader = match reader {
            Ok(reader) => reader,
            Err(fault) => return Self { fault: Some(fault.to_string()), ..Self::default() },
        };
        let mut outcome = Self { format: Some(reader.format()), ..Self::default() };
        for part in &mut reader {
            let block = part.and_then(|part| part.decode());
            let result = block
                .and_then(|block| block.try_expand(|text| Ok(outcome.text.write_all(text)?)));
            outcome.fault = outcome.fault.or(result.err().map(|fault| fault.to_string()));
        }
        outcome.remarks = reader.remarks().list();
        outcome
    }

    #[track_caller]
    fn assert_is(&self, text: &[u8], case: impl std::fmt::Debug) {
        assert_eq!(self.fault, None, "{case:?}");
        assert!(self.text == text, "{case:?}: wrong text, read as {:?}", self.format);
    }

    #[track_caller]
    fn assert_fails_with(&self, cause: &str) {
        assert!(self.fault.as_ref().is_some_and(|fault| fault.contains(cause)), "{:?}", self.fault);
    }
}

fn reader(stored: &[u8], name: &str) -> Result<Reader> {
    Reader::new(Source::from_bytes(stored.to_vec().into()), Some(Path::new(name)), None)
}

/// Reads `stored` as if it were a file called `name`.
fn read(stored: &[u8], name: &str) -> Outcome {
    Outcome::of(reader(stored, name))
}

/// The blocks of an input, left unexpanded.
fn blocks(reader: Result<Reader>) -> Result<Vec<Block>> {
    reader?.map(|part| part?.decode()).collect()
}

/// Opens the reading end of a pipe.
fn pipe_reader(pipe: std::io::PipeReader) -> Result<Reader> {
    let file = std::os::fd::OwnedFd::from(pipe).into();
    Reader::new(Source::from_file(file, 0)?, None, None)
}

/// Reads `stored` from a pipe that is written `piece` bytes at a time.
fn read_piped(stored: &[u8], piece: usize) -> Outcome {
    with_pipe(stored, piece, Outcome::of)
}

fn with_pipe<T>(stored: &[u8], piece: usize, read: impl FnOnce(Result<Reader>) -> T) -> T {
    let (pipe, mut writer) = std::io::pipe().unwrap();
    thread::scope(|scope| {
        scope.spawn(move || stored.chunks(piece).try_for_each(|piece| writer.write_all(piece)));
        read(pipe_reader(pipe))
    })
}

fn file_of(content: &[u8]) -> tempfile::NamedTempFile {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(content).unwrap();
    file
}

fn gzip(text: &[u8], level: u32) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(level));
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

/// The golden sample of `utf8.txt` with this suffix.
fn member(suffix: &str) -> Vec<u8> {
    golden(&format!("utf8.txt.{suffix}"))
}

fn golden_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("formats/samples")
}

fn golden(name: &str) -> Vec<u8> {
    fs::read(golden_folder().join(name)).unwrap()
}

/// What a shell command makes of `input`; `None`, with a note, if its program is missing.
fn filter(command: &str, input: &[u8]) -> Option<Vec<u8>> {
    const NOT_FOUND: i32 = 127;
    let mut shell = Command::new("sh");
    let shell = shell.args(["-c", command]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = shell.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    if output.status.code() == Some(NOT_FOUND) {
        skip(&format!("`{command}` is not installed"));
        return None;
    }
    assert!(output.status.success(), "{command}");
    Some(output.stdout)
}

/// Lines that compress moderately well.
fn log(len: usize) -> Vec<u8> {
    let (mut random, mut text) = (fastrand::Rng::with_seed(len as u64), Vec::new());
    while text.len() < len {
        writeln!(text, "GET /item/{} {}", random.u32(..5000), random.u32(..)).unwrap();
    }
    text.truncate(len);
    text
}

fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(len as u64).fill(&mut bytes);
    bytes
}
