//! `--lines` and `--bytes`.

use super::*;

#[test]
fn ranges_agree_with_slicing_the_text() {
    let scratch = Scratch::new();
    let text = [log(40), vec![b'x'; 300], b"\n\n\n".to_vec(), log(20), b"no end".to_vec()].concat();
    scratch.write("a", &text).write("head", &text[..333]).write("tail", &text[333..]);
    for arguments in ["--block-size 64 a", "--format rp a", "--format Z a"] {
        slp(&scratch, &format!("compress {arguments}")).prints("");
    }
    scratch.write("joined.slp", slp(&scratch, "compress -c --block-size 100 head tail").stdout);
    let lines: Vec<_> = text.split_inclusive(|&byte| byte == b'\n').collect();
    let bytes: Vec<_> = text.chunks(1).collect();
    let mut random = fastrand::Rng::with_seed(1);
    for (flag, units) in [("--lines", lines), ("--bytes", bytes)] {
        for file in ["a.slp", "joined.slp", "a.rp", "a.Z", "-f a"] {
            let all = units.len();
            let mut ranges = vec![(1, 1), (41, 41), (42, 43), (all, all + 9), (all + 1, all + 1)];
            ranges.extend((0..12).map(|_| random.usize(1..=all)).map(|at| (at, at + at * 7 % 150)));
            for (first, last) in ranges {
                slp(&scratch, &format!("decompress {flag} {first}:{last} {file}"))
                    .prints(units[first - 1..last.min(all)].concat());
            }
        }
        for (range, wanted) in [("3:", &units[2..]), (":3", &units[..3]), ("3", &units[2..3])] {
            slp(&scratch, &format!("decompress {flag} {range} a.slp")).prints(wanted.concat());
        }
    }
}

#[test]
fn blocks_outside_the_range_are_not_decoded() {
    let scratch = Scratch::new();
    scratch.write("a", "first\nsecond\nthird\n");
    let mut archive = slp(&scratch, "compress -c --block-size 7 a").stdout;
    for body in ["first", "third"] {
        let at = memchr::memmem::find(&archive, body.as_bytes()).unwrap();
        archive[at] ^= 1;
    }
    scratch.write("a.slp", archive);
    slp(&scratch, "decompress --lines 2:2 a.slp").prints("second\n");
    slp(&scratch, "decompress --bytes 7:13 a.slp").prints("second\n");
    assert_fails(&slp(&scratch, "decompress --bytes 6:13 a.slp"), "block 1");
}

#[test]
fn a_range_of_a_vast_text_is_found_without_expanding_it() {
    let scratch = Scratch::new();
    let doublings = (0..50).map(|rule| format!("{rule} -> {0} {0} \n", rule + 1));
    scratch.write("a.seq", doublings.collect::<String>() + "50 -> a b \\n \n");
    slp(&scratch, &format!("decompress --lines {}: a.seq", (1u64 << 50) - 1)).prints("ab\nab\n");
    let info = String::from_utf8(slp(&scratch, "info a.seq").stdout).unwrap();
    assert!(info.contains(&format!("lines   {}\n", 1u64 << 50)), "{info}");
}
