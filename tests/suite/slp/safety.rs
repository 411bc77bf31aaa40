//! Nothing is lost.

use std::fs::{File, Permissions};
use std::io::Read;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::thread;
use std::time::{Duration, SystemTime};

use super::*;
use crate::support::await_end;

fn shell(scratch: &Scratch, script: &str) -> Ran {
    scratch.command("sh").args(["-c", script, SLP]).run()
}

fn await_temporary_file(scratch: &Scratch, child: &mut Child) {
    while !listing(scratch).iter().any(|name| name.ends_with(".tmp")) {
        assert_eq!(child.try_wait().unwrap(), None);
        thread::sleep(Duration::from_millis(1));
    }
}

#[test]
fn an_existing_file_is_replaced_only_by_force() {
    let scratch = Scratch::new();
    scratch.write("a", "new\n").write("a.slp", "precious");
    slp(&scratch, "compress --rm a").is("", "slp: a.slp: already exists; -f replaces it\n", 2);
    assert_eq!(read(&scratch, "a.slp"), b"precious");
    slp(&scratch, "compress -f a").prints("");
    assert_fails(&slp(&scratch, "decompress a.slp"), "a: already exists");
    symlink("nowhere", scratch.path("link")).unwrap();
    assert_fails(&slp(&scratch, "decompress a.slp -o link"), "link: already exists");
    assert_eq!(listing(&scratch), ["a", "a.slp", "link"]);
}

#[test]
fn not_even_force_overwrites_the_input_or_an_earlier_output() {
    let scratch = Scratch::new();
    scratch.write("a", "plain\n").write("a.gz", golden("utf8.txt.gz"));
    symlink("a", scratch.path("link")).unwrap();
    for arguments in ["compress -f --rm a -o ./a", "compress -f --rm link -o a"] {
        assert_fails(&slp(&scratch, arguments), "is the input itself");
    }
    assert_fails(&shell(&scratch, r#""$0" compress -c a >> a"#), "is the input itself");
    assert_fails(&slp(&scratch, "compress -f --rm a a.gz"), "a.slp: is an earlier input's output");
    assert_fails(&slp(&scratch, "compress -f --rm a.slp"), "is the input itself");
    assert_eq!(listing(&scratch), ["a.gz", "a.slp", "link"]);
    slp(&scratch, "decompress -c a.slp").prints("plain\n");
}

#[test]
fn mode_and_time_carry_over_both_ways() {
    let time = SystemTime::UNIX_EPOCH + Duration::new(1_000_000_000, 123_000);
    for mode in [0o600, 0o640, 0o444, 0o755] {
        let scratch = Scratch::new();
        let file = File::open(scratch.write("a", log(10)).path("a")).unwrap();
        file.set_modified(time).unwrap();
        file.set_permissions(Permissions::from_mode(mode)).unwrap();
        for (arguments, made) in [("compress --rm a", "a.slp"), ("decompress --rm a.slp", "a")] {
            slp(&scratch, arguments).prints("");
            assert_eq!(listing(&scratch), [made]);
            let metadata = scratch.path(made).metadata().unwrap();
            assert_eq!(metadata.permissions().mode() & 0o7777, mode);
            assert_eq!(metadata.modified().unwrap(), time);
        }
    }
}

#[test]
fn a_private_file_on_standard_input_gives_a_private_output() {
    let scratch = Scratch::new();
    shell(
        &scratch,
        r#"umask 22; echo a > a; chmod 600 a; "$0" compress -o b < a; cat a | "$0" compress -o c"#,
    )
    .prints("");
    let mode = |name| scratch.path(name).metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!([mode("b"), mode("c")], [0o600, 0o644]);
}

#[test]
fn an_input_is_kept_if_any_of_it_was_left_out() {
    let (gzip, zip) = (golden("utf8.txt.gz"), golden("utf8.txt.zip"));
    let first_member = &zip[..memchr::memmem::rfind(&zip, b"PK\x01\x02").unwrap()];
    for (stored, copies, cause) in [
        ([&gzip[..], &[0; 9]].concat(), 1, "bytes after"),
        ([first_member, &zip].concat(), 2, "the names of the zip archive's members"),
    ] {
        for command in ["compress", "decompress"] {
            let scratch = Scratch::new();
            scratch.write("in", &stored);
            assert_fails(&slp(&scratch, &format!("{command} --rm in -o out")), cause);
            assert_eq!(read(&scratch, "in"), stored);
            slp(&scratch, "decompress -cf out").prints(golden("utf8.txt").repeat(copies));
            let warned = slp(&scratch, &format!("{command} -c in"));
            assert!(warned.status == Some(0) && warned.stderr.contains(cause), "{warned:?}");
            assert_eq!(slp(&scratch, &format!("{command} -cq in")).stderr, "");
        }
    }
}

#[test]
fn what_follows_a_stream_is_restored_too_and_its_input_is_kept() {
    for (tail, status) in [(&b"text\n"[..], 0), (b"\x01\x02junk", 2)] {
        let scratch = Scratch::new();
        scratch.write("a.gz", [&golden("utf8.txt.gz"), tail].concat());
        assert_eq!(slp(&scratch, "test a.gz").status, Some(status));
        assert_fails(&slp(&scratch, "compress --rm a.gz"), "a.gz: ");
        assert_eq!(listing(&scratch), ["a.gz", "a.slp"]);
        slp(&scratch, "decompress -c a.slp").prints([&golden("utf8.txt"), tail].concat());
    }
}

#[test]
fn a_damaged_input_gives_no_archive() {
    let scratch = Scratch::new();
    scratch.write("a.gz", &golden("utf8.txt.gz")[..300]);
    assert_fails(&slp(&scratch, "compress --rm a.gz"), "a.gz: unexpected end of file");
    assert_eq!(listing(&scratch), ["a.gz"]);
}

#[test]
fn both_files_of_a_pair_are_removed() {
    let scratch = Scratch::new();
    scratch.write("a.R", golden("tiny.txt.R")).write("a.C", golden("tiny.txt.C"));
    slp(&scratch, "compress --rm a.C").prints("");
    assert_eq!(listing(&scratch), ["a.slp"]);
}

#[test]
fn the_good_blocks_of_a_damaged_archive_are_delivered() {
    let scratch = Scratch::new();
    let mut archive = scratch
        .command(SLP)
        .args(["compress", "--block-size=7"])
        .feed("first\nsecond\nthird\n")
        .stdout;
    let at = memchr::memmem::find(&archive, b"second").unwrap();
    archive[at] ^= 1;
    scratch.write("a.slp", archive);
    for arguments in ["test a.slp", "info a.slp", "decompress --rm a.slp"] {
        assert_fails(&slp(&scratch, arguments), "a.slp: block 2");
    }
    assert_eq!(listing(&scratch), ["a", "a.slp"]);
    assert_eq!(read(&scratch, "a"), b"first\nthird\n");
}

#[test]
fn every_flip_and_cut_of_an_archive_is_reported() {
    let scratch = Scratch::new();
    let archive = scratch.command(SLP).args(["compress", "--block-size=200"]).feed(log(20)).stdout;
    let mut names = Vec::new();
    for at in 0..archive.len() {
        let mut flipped = archive.clone();
        flipped[at] ^= 1 << (at % 8);
        for (name, stored) in
            [(format!("flip{at}.slp"), &flipped[..]), (format!("cut{at}.slp"), &archive[..at])]
        {
            scratch.write(&name, stored);
            names.push(name);
        }
    }
    for command in [&["test"][..], &["decompress", "-cf"]] {
        let ran = scratch.command(SLP).args(command).args(&names).run();
        names.iter().for_each(|name| assert_fails(&ran, &format!("slp: {name}: ")));
    }
}

#[test]
fn a_full_disk_leaves_only_the_input() {
    let scratch = Scratch::new();
    let mut rng = fastrand::Rng::with_seed(1);
    scratch.write("a", Vec::from_iter((0..5000).map(|_| rng.u8(b'a'..=b'z'))));
    assert_fails(&shell(&scratch, r#"ulimit -f 1; "$0" compress --rm a"#), "a.slp: File too large");
    slp(&scratch, "compress --rm a").prints("");
    assert_fails(
        &shell(&scratch, r#"ulimit -f 1; "$0" decompress --rm a.slp"#),
        "a: File too large",
    );
    assert_eq!(listing(&scratch), ["a.slp"]);
}

#[test]
fn a_signal_leaves_nothing_behind() {
    use libc::*;
    let mut numbers = vec![
        SIGHUP, SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGKILL, SIGUSR1, SIGSEGV, SIGUSR2,
        SIGPIPE, SIGALRM, SIGTERM, SIGXCPU, SIGVTALRM, SIGPROF, SIGSYS,
    ];
    #[cfg(target_os = "linux")]
    numbers.extend([SIGIO, SIGPWR, SIGRTMIN(), SIGRTMAX()]);
    for number in numbers {
        let scratch = Scratch::new();
        // A signal that we were started ignoring, as under `nohup`, would never end the program.
        if shell(&scratch, &format!("ulimit -c 0; kill -{number} $$")).status == Some(0) {
            continue;
        }
        let (mut command, script) =
            (scratch.command("sh"), r#"ulimit -c 0; exec "$0" compress -o a.slp"#);
        let mut child = command.args(["-c", script, SLP]).stdin(Stdio::piped()).spawn().unwrap();
        let _open_pipe = child.stdin.take();
        await_temporary_file(&scratch, &mut child);
        shell(&scratch, &format!("kill -{number} {}", child.id())).prints("");
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        // Only a signal that cannot be caught leaves the temporary file.
        assert!(listing(&scratch).iter().all(|left| number == SIGKILL && left.ends_with(".tmp")));
    }
}

#[test]
fn a_fifo_is_written_to_and_never_replaced_or_trusted() {
    let scratch = Scratch::new();
    scratch.write("a", "text\n");
    let ran =
        shell(&scratch, r#"mkfifo out; "$0" decompress < out & "$0" compress -f a -o out; wait"#);
    ran.prints("text\n");
    let ran =
        shell(&scratch, r#"cat out > copy & "$0" compress --rm a -o out; s=$?; wait; exit $s"#);
    assert_fails(&ran, "a: not removed");
    assert!(scratch.path("out").metadata().unwrap().file_type().is_fifo());
}

#[test]
fn a_file_truncated_while_it_is_read_ends_in_a_message() {
    let scratch = Scratch::new();
    scratch.write("a.log", log(1000).repeat(300));
    let mut child =
        scratch.command(SLP).args(["decompress", "-cf", "-T1", "a.log"]).spawn().unwrap();
    // The program now waits for the pipe, with most of the file unread.
    let mut stdout = child.stdout.take().unwrap();
    stdout.read_exact(&mut [0]).unwrap();
    scratch.write("a.log", "");
    stdout.read_to_end(&mut Vec::new()).unwrap();
    await_end(child).is("", "slp: a.log: the file was truncated while it was being read\n", 2);
}
