//! Runs programs in scratch directories, and finds the outside tools that some tests need.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, BufRead, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fmt, fs, thread};

pub use crate::skip::skip;

pub const ZGREP: &str = env!("CARGO_BIN_EXE_zgrep");
pub const SLP: &str = env!("CARGO_BIN_EXE_slp");
pub const CFL: &str = env!("CARGO_BIN_EXE_cfl");

/// A directory that is removed with the value.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and any directories above it.
    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
        self
    }

    /// A program that starts here, in the C locale, with none of grep's variables set.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("LC_ALL", "C");
        for variable in ["GREP_COLOR", "GREP_COLORS", "POSIXLY_CORRECT"] {
            command.env_remove(variable);
        }
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }
}

/// What a finished program left behind.
#[derive(PartialEq, Eq)]
pub struct Ran {
    pub stdout: Vec<u8>,
    pub stderr: String,
    /// None if a signal ended it.
    pub status: Option<i32>,
}

impl Ran {
    /// Asserts all three results.
    #[track_caller]
    pub fn is(&self, stdout: impl AsRef<[u8]>, stderr: &str, status: i32) {
        let stdout = stdout.as_ref().to_vec();
        assert_eq!(*self, Self { stdout, stderr: stderr.to_owned(), status: Some(status) });
    }

    /// Asserts a silent success.
    #[track_caller]
    pub fn prints(&self, stdout: impl AsRef<[u8]>) {
        self.is(stdout, "", 0);
    }
}

impl fmt::Debug for Ran {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { stdout, stderr, status } = self;
        write!(formatter, "{status:?}, stdout \"{}\", stderr {stderr:?}", stdout.escape_ascii())
    }
}

pub trait Runnable {
    fn run(&mut self) -> Ran;

    /// Runs with `input` on a pipe.
    fn feed(&mut self, input: impl AsRef<[u8]>) -> Ran;
}

impl Runnable for Command {
    fn run(&mut self) -> Ran {
        collect(self.spawn().unwrap())
    }

    fn feed(&mut self, input: impl AsRef<[u8]>) -> Ran {
        let mut child = self.stdin(Stdio::piped()).spawn().unwrap();
        let (mut pipe, input) = (child.stdin.take().unwrap(), input.as_ref());
        thread::scope(|scope| {
            // The program is free to stop reading.
            scope.spawn(move || pipe.write_all(input).ok());
            collect(child)
        })
    }
}

fn collect(child: Child) -> Ran {
    let output = child.wait_with_output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    Ran { stdout: output.stdout, stderr, status: output.status.code() }
}

/// Waits for a program that writes little, and that would hang for ever if it were wrong.
pub fn await_end(mut child: Child) -> Ran {
    let deadline = Instant::now() + Duration::from_secs(60);
    while child.try_wait().unwrap().is_none() {
        if Instant::now() > deadline {
            child.kill().unwrap();
        }
        thread::sleep(Duration::from_millis(5));
    }
    collect(child)
}

/// Whether `grep` is the release of GNU's whose answers we give, and has a UTF-8 locale to use.
pub fn has_gnu_grep() -> bool {
    let version = Command::new("grep").arg("--version").output();
    let found = version.is_ok_and(|output| output.stdout.starts_with(b"grep (GNU grep) 3.8\n"));
    if !found {
        skip("GNU grep 3.8 is not installed");
    }
    found && UTF8_LOCALES.into_iter().all(has_locale)
}

const UTF8_LOCALES: [&str; 2] = ["C.utf8", "en_US.UTF-8"];

pub fn has_locale(name: &str) -> bool {
    let charmap = Command::new("locale").arg("charmap").env("LC_ALL", name).output();
    let found = charmap.is_ok_and(|output| output.stdout == b"UTF-8\n");
    if !found {
        skip(&format!("the locale {name} is not installed"));
    }
    found
}

/// The folder of material that is not part of a checkout. Tests that need it are `#[ignore]`d.
pub fn shared() -> PathBuf {
    env::var_os("SLPGREP_SHARED").expect("SLPGREP_SHARED names a folder").into()
}

/// A pseudo-terminal, for a program to write a little to.
pub struct Terminal {
    screen: File,
    device: File,
}

impl Terminal {
    pub fn new() -> Self {
        use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
        let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
        let name = ptsname(&screen, Vec::new()).unwrap().into_string().unwrap();
        let device = File::options().write(true).custom_flags(libc::O_NOCTTY).open(name).unwrap();
        Self { screen: screen.into(), device }
    }

    pub fn stream(&self) -> File {
        self.device.try_clone().unwrap()
    }

    /// All that has been written, with the terminal's CRLF as a newline again.
    pub fn shown(mut self) -> String {
        const END: u8 = 0xff;
        self.device.write_all(&[END]).unwrap();
        let bytes = io::BufReader::new(self.screen).split(END).next().unwrap().unwrap();
        String::from_utf8(bytes).unwrap().replace("\r\n", "\n")
    }
}
