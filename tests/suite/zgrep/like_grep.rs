//! Command lines that random cases would seldom hit, against GNU grep.

use std::os::unix::fs::symlink;

use crate::support::{Ran, Runnable, Scratch, ZGREP, has_gnu_grep};

fn tree() -> Scratch {
    let dir = Scratch::new();
    dir.write("f", "a\nb\n-x\nA\n=a\nc\nd\na\n").write("bin", "a\0\n").write("-v", "a\n");
    dir.write("latin1", b"a\nb\xe9\na\xe9\nc\nd\na\n").write("globs", "*.log \r\n\nf\n");
    for name in ["d/x.log", "d/é.txt", "d/s/y.txt", "d/s/z.log", "d/.hidden"] {
        dir.write(name, "a\n");
    }
    for (target, link) in
        [("..", "d/s/up"), ("nowhere", "d/dangling"), ("../f", "d/f"), ("d", "link")]
    {
        symlink(target, dir.path(link)).unwrap();
    }
    dir
}

/// Each line is a command's arguments, separated by spaces. Leading `NAME=value` words are its
/// environment, and `''` is an empty argument.
fn compare(lines: &str, normalise: fn(Ran) -> Ran) {
    if !has_gnu_grep() {
        return;
    }
    let dir = tree();
    for line in lines.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let run = |program| {
            let mut command = dir.command(program);
            let mut words = line.split(' ').map(|word| word.trim_matches('\'')).peekable();
            while let Some(setting) = words.next_if(|word| word.starts_with(char::is_uppercase)) {
                command.envs(setting.split_once('='));
            }
            let ran = command.args(words).run();
            normalise(Ran { stderr: ran.stderr.replace("zgrep", "grep"), ..ran })
        };
        assert_eq!(run(ZGREP), run("grep"), "{line}");
    }
}

#[test]
fn spellings_of_options() {
    let lines = r"
        a f -n
        POSIXLY_CORRECT=1 a f -n
        -e -x -e=a f
        -- -x f -v
        \-x f
        -F \-x f
        -nie a --no-ignore-case f
        --no-ignore-case -y a f
        --reg a --reg=b --cou --inv f
        --fixed a f
        --fixed-regexp --sil a f
        --t a bin
        --o a f
        -u a f
        -E -E a f
        -1n2 c f
        -1 -0 -n a f
        -12 c f
        -A1 -C3 c f
        -C3 -1 -B0 c f
        -A -0 -m +2 a f
        -A99999999999999999999 -B99999999999999999999 -m99999999999999999999 c f
        -m -1 a f
        -m1 -m2 a f
        -l -L a f
        -L -l -c a f
        -qL z f
        -hH a f
        -Hh a f f
        -aI a bin
        -Ia a bin
        -a --binary-files=binary a bin
        --binary-files=text -I a bin
        -I --binary-files=text a bin
        --no-group-separator --group-separator= -A0 a f
        --group-separator=+ --no-group-separator -A0 a f
        --label= -Hc a
        --label x -c a - f
        --colour=FORCE a f
        --color=always --color a f";
    compare(lines, |ran| ran);
}

#[test]
fn searches_that_need_no_input() {
    let lines = r"
        -m0 -c a f gone
        -m0 \( f
        -m0 -L a f gone d
        -c -f /dev/null f gone
        -L -f /dev/null f
        -cvx -f /dev/null f
        -cv '' f gone
        -cv -e '' -e '' f
        -cvx '' f
        -cv -e '' -e a f";
    compare(lines, |ran| ran);
}

#[test]
fn corners_of_the_output() {
    let lines = r"
        -A0 a bin f bin f
        -m1 -A9 -n --color=always a f
        -vo -C1 -n a f
        -TZHnb a f
        -THc a f
        -Tn a - f
        LC_ALL=C.utf8 -n -A2 ^a$ latin1
        LC_ALL=C.utf8 -n -B1 a latin1
        LC_ALL=C.utf8 -nv -B0 c latin1
        LC_ALL=C.utf8 -o a latin1
        GREP_COLOR=1;4 --color=always a f
        GREP_COLOR=1;4 GREP_COLORS=ms=7 --color=always -vC1 a f
        GREP_COLOR=1;4 GREP_COLORS=mt=7 --color=always a f
        GREP_COLOR=red --color=always a f
        GREP_COLORS=fn=1:ln:=3:se=2 --color=always -Hn a f
        GREP_COLORS=ne=1:se=2=3:fn=4 --color=always -Hn a f";
    compare(lines, |ran| ran);
}

#[test]
fn mistakes() {
    let lines = r"
        -n
        -j a
        a -e
        --count=1 a
        --no a
        -E -F a
        -m 1k a
        -m 99999999999999999999k a
        -m '' a
        -A -1 a
        -D r a
        --binary-files=t a
        -sf gone
        -f d
        --exclude-from=gone a
        -P -e a -e b f
        -c a '' f/";
    // The wording may differ, but there must be some.
    compare(lines, |ran| Ran { stderr: ran.stderr.is_empty().to_string(), ..ran });
}

#[test]
fn directories_links_devices_and_filters() {
    let lines = r"
        -c a d f
        -L a d
        -sc a d
        -d skip -c a d f
        -r -d skip a d
        -d skip -r a d
        -d rec a d
        -R -d read a d
        -rc a
        -rc a .
        -rc a ./d/ d//
        -r a f
        -r a link
        -rh a d
        -R a d
        -Rs a d
        -R -r -c a
        -R a d --exclude=dangling
        -R a d --exclude-dir=up
        -c a /dev/null f
        -c -D skip a /dev/null f
        -rl a --include=*.log
        -rl a --include=*.log --exclude=x*
        -rl a --exclude=x* --include=*.log
        -rl a --exclude=*.txt --include=y* --exclude-from=globs
        -rl a --exclude=s/*
        -rl a d --include=?.txt
        LC_ALL=C.utf8 -rl a d --include=?.txt
        -rl a --exclude-dir=s/ --exclude-dir=.
        -rl a . --exclude-dir=.
        -rl a d d/ d/s --exclude-dir=d
        -l a d/s/y.txt d/x.log --exclude=s/*
        -l a d/s/y.txt d/x.log --include=d*[!g]
        -c a gone f - --include=*.log";
    // grep walks a directory in the order of the disk.
    fn sorted(text: &[u8]) -> Vec<u8> {
        let mut lines: Vec<_> = text.split_inclusive(|&byte| byte == b'\n').collect();
        lines.sort();
        lines.concat()
    }
    compare(lines, |ran| Ran {
        stdout: sorted(&ran.stdout),
        stderr: String::from_utf8(sorted(ran.stderr.as_bytes())).unwrap(),
        ..ran
    });
}
