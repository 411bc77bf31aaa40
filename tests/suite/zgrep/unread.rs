//! Text that was not searched is never passed off as "no match".

use slpgrep::{Input, Pattern};

use super::pack::{bzip2, gzip, lz4, slp, xz, zip, zstd};
use crate::support::{Runnable, SLP, Scratch};

#[test]
fn what_follows_a_gzip_stream_is_searched_as_what_it_is() {
    let dir = Scratch::new();
    for tail in [b"yyy\n".to_vec(), xz("yyy\n"), zstd("yyy\n"), slp("yyy\n", &[])] {
        for padding in [0, 600] {
            let stored = [gzip("x\n"), vec![0; padding], tail.clone()].concat();
            dir.zgrep("-nb yyy").feed(&stored).prints("2:2:yyy\n");
            dir.write("a.gz", stored).search("-c . a.gz").prints("2\n");
        }
    }
    dir.zgrep("x").feed([gzip("x\n"), vec![0; 600]].concat()).prints("x\n");
}

#[test]
fn a_later_member_with_a_damaged_signature_is_an_error_everywhere() {
    let packers: [fn(&'static str) -> Vec<u8>; _] = [gzip, xz, zstd, bzip2, lz4];
    for pack in packers {
        let (dir, stored) = (Scratch::new(), [&pack("a\n")[..], b"X", &pack("b\n")[1..]].concat());
        dir.write("d", &stored);
        for (ran, stdout) in [
            (dir.search("a d"), "a\n"),
            (dir.search("b d"), ""),
            (dir.command(SLP).args(["test", "d"]).run(), ""),
        ] {
            assert_eq!((ran.status, &ran.stdout[..]), (Some(2), stdout.as_bytes()), "{ran:?}");
            assert!(ran.stderr.contains(": d: the ") && ran.stderr.lines().count() == 1, "{ran:?}");
        }
        assert!(Pattern::new("b").unwrap().count(Input::from_bytes(stored).unwrap()).is_err());
    }
}

#[test]
fn a_zip_is_one_text_in_which_each_member_ends_a_line() {
    let dir = Scratch::new();
    let stored = zip(&[("logs/", b""), ("a", b"ERROR 1\nopen"), ("b", b""), ("c", b"ERROR 2")]);
    dir.write("a.zip", &stored).search("-n . a.zip").prints("1:ERROR 1\n2:open\n3:ERROR 2\n");
    dir.zgrep("-c ERROR").feed(&stored).prints("2\n");
    dir.search("-zc ERROR a.zip").prints("2\n");
    dir.command(SLP).args(["test", "a.zip"]).run().prints("");
}

#[test]
fn each_member_of_a_zip_has_its_own_encoding() {
    let wide = Vec::from_iter("\u{feff}x wide\n".encode_utf16().flat_map(u16::to_le_bytes));
    let stored = zip(&[("a", &wide), ("b", b"x narrow"), ("c", &wide), ("d", &wide)]);
    Scratch::new().zgrep("x").feed(stored).prints("x wide\nx narrow\nx wide\nx wide\n");
}

#[test]
fn what_may_be_the_rest_of_a_damaged_member_gets_a_warning() {
    let stored = [&gzip("x\n")[..], &[0; 512], &gzip(super::numbers(999))[512..]].concat();
    let warning =
        "warning: what follows the gzip data may be damaged, and is searched as raw bytes";
    let dir = Scratch::new();
    dir.write("a", stored);
    dir.search("-c no.such.text a").is("0\n", &format!("zgrep: a: {warning}\n"), 1);
}

#[test]
fn a_bad_member_of_a_zip_is_named_and_spares_the_others() {
    let dir = Scratch::new();
    let mut stored = zip(&[("a", b"x 1\n"), ("b\x1b", b"y\n"), ("c", b"x 2\n")]);
    let at = memchr::memmem::find(&stored, b"y\n").unwrap();
    stored[at] = b'z';
    let cause = "a.zip: b\\x1b: damaged zip data: the text fails its checksum\n";
    dir.write("a.zip", stored).search("x a.zip").is("x 1\nx 2\n", &format!("zgrep: {cause}"), 2);
    dir.command(SLP).args(["test", "a.zip"]).run().is("", &format!("slp: {cause}"), 2);
}

#[test]
fn a_format_that_we_do_not_read_gets_a_warning() {
    let (dir, stored) = (Scratch::new(), b"7z\xbc\xaf\x27\x1c\0\x04name");
    let warning = "zgrep: a: warning: 7z is not supported, so its data is searched as raw bytes\n";
    for stored in [stored.to_vec(), gzip(stored), zip(&[("inner", stored)])] {
        dir.write("a", stored).search("x a").is("", warning, 1);
        dir.search("-c name a").is("1\n", warning, 0);
        dir.search("-s x a").is("", "", 1);
    }
    let ran = dir.write("a", stored).command(SLP).args(["test", "a"]).run();
    ran.is("", "slp: a: 7z is not supported\n", 2);
}
