//! The public Rust API, as a server would use it.

use std::error::Error as _;
use std::fs::File;
use std::io::{self, Cursor, Read, Write};
use std::ops::ControlFlow;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use slpgrep::{Error, ErrorKind, Input, Level, Pattern, Syntax, Writer};

use crate::pack::{gzip, slp};
use crate::support::{Runnable, Scratch, ZGREP};

fn log(lines: u64) -> String {
    let line = |n: u64| {
        format!(
            "2026-03-01 10:{:02}:{:02} {} took {}\n",
            n / 60 % 60,
            n % 60,
            ["GET", "PUT"][n as usize % 2],
            n * n % 1009
        )
    };
    (0..lines).map(line).collect()
}

/// Gives a few bytes at a time, and is sometimes interrupted.
struct Trickle(Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1 += 1;
        match self.1 % 7 {
            0 => Err(io::ErrorKind::Interrupted.into()),
            len => self.0.read(&mut buffer[..len.pow(3)]),
        }
    }
}

struct Calls<F>(F);

impl<F: FnMut(&mut [u8]) -> io::Result<usize>> Read for Calls<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0(buffer)
    }
}

#[test]
fn one_pattern_gives_zgreps_lines_and_matches_from_every_kind_of_input() {
    let (dir, text) = (Scratch::new(), log(3000));
    let builder = Pattern::builder()
        .and("GET")
        .not("took 1")
        .since("2026-03-01T10:05")
        .until("2026-03-01T10:40");
    let pattern = builder.build("[0-9]+$").unwrap();
    let flags = [
        "-nobE",
        "--and=GET",
        "--not=took 1",
        "--since=2026-03-01T10:05",
        "--until=2026-03-01T10:40",
    ];
    let expected = dir.command(ZGREP).args(flags).arg("[0-9]+$").feed(&text).stdout;
    for (threads, file) in
        [text.clone().into_bytes(), gzip(&text), slp(&text, &["--block-size=9k"])]
            .into_iter()
            .enumerate()
    {
        let path = dir.write("a", &file).path("a");
        let inputs = || {
            [
                Input::open(&path),
                Input::from_bytes(file.clone()),
                Input::from_reader(Trickle(Cursor::new(file.clone()), 0)),
            ]
        };
        for (input, again) in inputs().into_iter().zip(inputs()) {
            let (mut printed, mut count) = (Vec::new(), 0);
            for line in pattern.lines(input.unwrap().threads(threads)).map(Result::unwrap) {
                for span in line.spans() {
                    write!(printed, "{}:{}:", line.number(), line.offset() + span.start as u64)
                        .unwrap();
                    printed.extend([&line.bytes()[span.clone()], b"\n"].concat());
                }
                count += 1;
            }
            assert!(printed == expected && count > 100);
            assert_eq!(pattern.count(again.unwrap()).unwrap(), count);
        }
    }
}

#[test]
fn a_pattern_is_shared_between_threads_and_outlives_a_panic() {
    fn is_trusty<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>(_: &T) {}
    let (pattern, archive) = (Pattern::new("PUT").unwrap(), slp(log(2000), &["--block-size=9k"]));
    is_trusty(&pattern);
    is_trusty(&Pattern::builder());
    let input = || Input::from_bytes(archive.clone()).unwrap();
    let panicked = std::panic::catch_unwind(|| {
        pattern.for_each_line(input(), |_| -> ControlFlow<()> { panic!("in the visitor") })
    });
    assert!(panicked.is_err());
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(pattern.count(input()).unwrap(), 1000));
        }
    });
}

#[test]
fn the_iterator_is_lazy_and_a_flag_cancels_a_search() {
    let given = Arc::new(AtomicUsize::new(0));
    let endless = || {
        let given = given.clone();
        let lines = Calls(move |buffer: &mut [u8]| {
            given.fetch_add(6000, Ordering::Relaxed);
            "hello\n".repeat(1000).as_bytes().read(buffer)
        });
        Input::from_reader(lines).unwrap().threads(2)
    };
    let pattern = Pattern::new("ell").unwrap();
    assert_eq!(pattern.lines(endless()).nth(5000).unwrap().unwrap().number(), 5001);
    assert!(given.load(Ordering::Relaxed) < 50 << 20);

    let flag = Arc::new(AtomicBool::new(false));
    let mut lines = pattern.lines(endless().cancel_on(flag.clone()));
    lines.next().unwrap().unwrap();
    flag.store(true, Ordering::Relaxed);
    assert_eq!(lines.last().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(pattern.count(endless().cancel_on(flag)).unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn errors_tell_their_kind_their_source_and_their_place() {
    let count = |input: Result<Input, Error>| Pattern::new("GET")?.count(input?);
    let missing = count(Input::open("no/such/file")).unwrap_err();
    let source = missing.source().and_then(|source| source.downcast_ref::<io::Error>()).unwrap();
    assert_eq!((missing.kind(), source.kind()), (ErrorKind::Io, io::ErrorKind::NotFound));

    let archive = slp(log(3000), &["--block-size=9k"]);
    let cut = || Input::from_bytes(&archive[..archive.len() / 2]);
    assert_eq!(count(cut()).unwrap_err().kind(), ErrorKind::Damaged);
    let items = Vec::from_iter(Pattern::new("GET").unwrap().lines(cut().unwrap()));
    assert!(
        matches!(&items[..], [Ok(_), .., Ok(_), Err(error)] if error.kind() == ErrorKind::Damaged)
    );

    type Reading = fn(&mut [u8]) -> io::Result<usize>;
    let breaking: [Reading; 2] =
        [|_| Err(io::ErrorKind::TimedOut.into()), |_| panic!("in the reader")];
    for read in breaking {
        let input = Input::from_reader(Cursor::new(log(9000)).chain(Calls(read)));
        assert_eq!(count(input).unwrap_err().kind(), ErrorKind::Io);
    }

    let bad = Pattern::builder().syntax(Syntax::Perl).not("ab[z-a]").build("x").unwrap_err();
    assert!(
        matches!(bad.pattern_fault(), Some((b"ab[z-a]", 3..=6)))
            && bad.kind() == ErrorKind::Pattern
    );
    assert_eq!(Pattern::builder().since("soon").build("x").unwrap_err().kind(), ErrorKind::Time);
    let untimed =
        Pattern::builder().since("1d").build("x").unwrap().count(Input::from_bytes("x").unwrap());
    assert_eq!(untimed.unwrap_err().kind(), ErrorKind::Refused);
}

#[test]
fn a_readers_own_error_comes_back_in_every_format() {
    let (pattern, text) = (Pattern::new("GET").unwrap(), log(3000));
    for file in [text.clone().into_bytes(), gzip(&text), slp(&text, &["--block-size=9k"])] {
        for len in [0, 3, file.len() / 2, file.len()] {
            let input = || {
                let failing = Calls(|_: &mut [u8]| Err(io::Error::other(std::fmt::Error)));
                Input::from_reader(Cursor::new(file[..len].to_vec()).chain(failing))
            };
            let counted = input().and_then(|input| pattern.count(input)).map(drop);
            for result in [counted, input().and_then(|input| input.decompress(io::sink()))] {
                let error = result.unwrap_err();
                let cause = error.as_io().and_then(io::Error::get_ref);
                assert!(cause.is_some_and(|it| it.is::<std::fmt::Error>()), "{len}: {error:?}");
            }
        }
    }
}

#[test]
fn a_line_is_not_kept_waiting_by_a_reader_that_pauses() {
    for file in [b"hello\n".to_vec(), gzip("hello\n")] {
        let (reader, mut writer) = io::pipe().unwrap();
        writer.write_all(&file).unwrap();
        let mut lines = Pattern::new("ell").unwrap().lines(Input::from_reader(reader).unwrap());
        assert_eq!(lines.next().unwrap().unwrap().bytes(), b"hello");
        drop(writer);
        assert!(lines.next().is_none());
    }
}

#[test]
fn a_file_that_shrinks_is_an_error() {
    let (dir, text) = (Scratch::new(), log(100_000));
    for file in [text.clone().into_bytes(), slp(&text[..20_000], &["--block-size=2k"]).repeat(100)]
    {
        let input = Input::open(dir.write("a", &file).path("a")).unwrap();
        File::options()
            .write(true)
            .open(dir.path("a"))
            .unwrap()
            .set_len(file.len() as u64 / 2)
            .unwrap();
        assert_eq!(Pattern::new("GET").unwrap().count(input).unwrap_err().kind(), ErrorKind::Io);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_library_leaves_signals_alone() {
    let signals = || {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        Vec::from_iter(
            status
                .lines()
                .filter(|it| it.starts_with("SigCgt") || it.starts_with("SigIgn"))
                .map(String::from),
        )
    };
    let (dir, before) = (Scratch::new(), signals());
    let input = Input::open(dir.write("a", log(100_000)).path("a")).unwrap();
    assert_eq!(Pattern::new("GET").unwrap().count(input.threads(3)).unwrap(), 50_000);
    assert_eq!(signals(), before);
}

#[test]
fn a_range_of_lines_is_the_same_in_every_format() {
    let text = log(900) + "unfinished";
    let lines = Vec::from_iter(text.split_inclusive('\n'));
    for file in [text.clone().into_bytes(), gzip(&text), slp(&text, &["--block-size=3k"])] {
        for (first, end) in [(0, 2), (1, 1), (200, 460), (890, 2000), (950, 960), (7, 3)] {
            let mut written = Vec::new();
            Input::from_bytes(file.clone())
                .unwrap()
                .decompress_lines(first..end, &mut written)
                .unwrap();
            let wanted = (1..).zip(&lines).filter(|(number, _)| (first..end).contains(number));
            assert_eq!(written, wanted.map(|(_, line)| *line).collect::<String>().as_bytes());
        }
    }
}

#[test]
fn a_writer_makes_the_archive_that_compress_makes() {
    for text in [String::new(), log(40).repeat(1500)] {
        let (mut expected, mut dropped) = (Vec::new(), Vec::new());
        slpgrep::compress(text.as_bytes(), &mut expected, Level::Fast).unwrap();
        let mut writer = Writer::new(Vec::new(), Level::Fast).threads(1);
        text.as_bytes()
            .chunks(70_001)
            .try_for_each(|piece| writer.write_all(piece).and_then(|()| writer.flush()))
            .unwrap();
        assert!(writer.finish().unwrap() == expected);
        Writer::new(&mut dropped, Level::Fast).write_all(text.as_bytes()).unwrap();
        assert!(dropped == expected);
    }
    let mut full = [0; 10];
    let mut writer = Writer::new(&mut full[..], Level::Fast);
    writer.write_all(log(100).as_bytes()).unwrap();
    assert_eq!(writer.finish().unwrap_err().kind(), ErrorKind::Io);
}
