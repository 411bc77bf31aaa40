//! Grammars of extreme size and depth, unsound ones, and the Maruyama writer.

use super::*;
use crate::format::{maruyama, navarro};
use crate::grammar::{Extent, Grammar};

/// `len` times `a`, by doubling. The rules for bits above the top one of `len` go unused.
pub(super) fn run_of(len: u64) -> Grammar<u32> {
    let power = |bit: u32| if bit == 0 { u32::from(b'a') } else { 255 + bit };
    let rules = (0..40).map(|bit| [power(bit); 2]).collect();
    let sequence: Vec<_> = (0..=40).filter(|bit| len >> bit & 1 == 1).map(power).collect();
    Grammar::new(rules, sequence).unwrap()
}

fn words(numbers: impl IntoIterator<Item = u32>) -> Vec<u8> {
    numbers.into_iter().flat_map(u32::to_le_bytes).collect()
}

/// A listing of `2^doublings` lines.
fn doubling_listing(doublings: usize) -> String {
    let rules = (0..doublings).map(|rule| format!("{rule} -> {0} {0} \n", rule + 1));
    rules.collect::<String>() + &format!("{doublings} -> a \\n \n")
}

fn doubling_pair(doublings: u32) -> Result<Block> {
    let doubled = (256..256 + doublings).flat_map(|symbol| [symbol; 2]);
    navarro::decode(&words([256, 97, 10].into_iter().chain(doubled)), &words([256 + doublings]))
}

#[test]
fn fifty_doublings_are_read_without_expansion() {
    let listed = blocks(reader(doubling_listing(50).as_bytes(), "a")).unwrap().remove(0);
    for block in [listed, doubling_pair(50).unwrap()] {
        assert_eq!(block.extent(b'\n').unwrap(), Extent { bytes: 1 << 51, lines: 1 << 50 });
    }
}

#[test]
fn a_text_of_two_to_the_64_bytes_is_refused() {
    read(doubling_listing(63).as_bytes(), "a").assert_fails_with("2^64");
    assert!(doubling_pair(63).unwrap_err().to_string().contains("2^64"));
    assert_eq!(doubling_pair(62).unwrap().text_len(), 1 << 63);
}

#[test]
fn a_million_rules_deep_needs_no_stack() {
    const DEPTH: u32 = 1_000_000;
    let text = vec![b'a'; DEPTH as usize + 1];
    let lines = (0..DEPTH - 1).map(|rule| format!("{rule} -> a {} \n", rule + 1));
    let listing = lines.collect::<String>() + &format!("{} -> a a \n", DEPTH - 1);
    read(listing.as_bytes(), "a.seq").assert_is(&text, "listing");

    for is_left_deep in [true, false] {
        let rule = |inner| if is_left_deep { [inner, 97] } else { [97, inner] };
        let rules = [97].into_iter().chain(256..255 + DEPTH).flat_map(rule);
        let pair = navarro::decode(&words([256].into_iter().chain(rules)), &words([255 + DEPTH]));
        let Ok(Block::Wide(grammar)) = pair else { panic!("not read as a grammar") };
        read(&written(&grammar).unwrap(), "a").assert_is(&text, is_left_deep);
    }
}

/// A Prezza file of these lists, with every integer 32 bits wide.
fn prezza_file(lists: [&[u32]; 7]) -> Vec<u8> {
    let integers = lists.map(|list| [&[list.len() as u32], list].concat()).concat();
    let (count, groups) = (integers.len(), integers.len().div_ceil(6));
    let gamma = |value: usize| format!("{value:00$b}", 2 * value.ilog2() as usize + 1);
    // The width grows by 32 for one group, and by nothing for the rest.
    let mut bits = [count, 2, 65, 1, 2, 1, 1, 1, groups - 1].map(gamma).concat();
    bits.extend(integers.iter().map(|integer| format!("{integer:032b}")));
    let byte =
        |bits: &[u8]| (0..8).fold(0, |byte, at| byte << 1 | bits.get(at).map_or(0, |bit| bit & 1));
    bits.as_bytes().chunks(8).map(byte).collect()
}

#[test]
fn prezza_grammars_are_measured_without_expansion() {
    let doubled = |times: usize| {
        let (steps, zeros) = ([vec![0], vec![1; times - 1]].concat(), vec![0; times]);
        prezza_file([&[10], &steps, &[], &[], &zeros, &zeros, &[times as u32]])
    };
    let block = blocks(reader(&doubled(50), "a")).unwrap().remove(0);
    assert_eq!(block.extent(b'\n').unwrap().lines, 1 << 50);
    read(&doubled(64), "a").assert_fails_with("2^64");
}

#[test]
fn unsound_prezza_lists_name_their_fault() {
    let sound: [&[u32]; 7] = [&[97, 98], &[1, 1], &[1], &[2], &[1, 0, 0], &[0, 1, 1], &[3, 4]];
    read(&prezza_file(sound), "a").assert_is(b"ababbb", "the sound lists");
    for (list, entries, cause) in [
        (0, &[97, 97][..], "alphabet"),
        (0, &[97, 256], "alphabet"),
        (1, &[2, 0], "undefined rule"),
        (1, &[1], "do not agree"),
        (3, &[0], "do not agree"),
        (3, &[3], "do not agree"),
        (4, &[2, 0, 0], "do not agree"),
        (5, &[0, 1, 2], "do not agree"),
        (6, &[5], "undefined rule"),
        (6, &[], "do not add up"),
    ] {
        let mut lists = sound;
        lists[list] = entries;
        let reader = Reader::from_bytes(prezza_file(lists).into(), Some(Format::Prezza));
        Outcome::of(reader).assert_fails_with(cause);
    }
}

#[test]
fn unsound_listings_name_their_fault() {
    for (listing, cause) in [
        ("0 -> 1 1 \n1 -> a 2 \n2 -> 1 b \n", "rule 1 contains itself"),
        ("0 -> a \n1 -> 1 b \n", "rule 1 contains itself"),
        ("0 -> 1 1 \n1 -> 0 a \n", "rule 0 contains itself"),
        ("0 -> 1 7 \n1 -> a b \n", "rule 7 is missing"),
        ("0 -> 1 1 \n2 -> a b \n", "line 2 has the wrong rule number"),
        ("0 -> 1 1 \n1 -> a \n", "line 2 has fewer than two"),
        ("0 -> 1 1 \n1 -> a \\x \n", "line 2 has an invalid symbol"),
        ("0 -> 1 1 \n1 -> a 99999999999 \n", "line 2 has an invalid symbol"),
        ("0 -> a \n1 symbols, 1 rules 9 total space\n1 -> a b \n", "line 2 is not a rule"),
        ("0 -> 1 1 \r\n1 -> a b \r\n", "line 1 is not a rule"),
        ("0 -> a [1] \n", "numeric"),
    ] {
        let reader = Reader::from_bytes(listing.into(), Some(Format::SequiturPrinted));
        Outcome::of(reader).assert_fails_with(cause);
    }
}

#[test]
fn unsound_pairs_name_their_fault() {
    for (rules, sequence, cause) in [
        (words([0]), words([0]), "empty alphabet"),
        (words([300, 1, 2]), words([300]), "integers"),
        (words([256, 97]), words([97]), "whole number of rules"),
        (words([256, 97, 256]), words([256]), "itself"),
        (words([256, 97, 98]), words([257]), "undefined"),
        (words([99, 97, 98]), words([u32::MAX]), "undefined"),
        (words([256, 97, 98]), vec![], "truncated"),
        (words([256, 97, 98]), vec![0; 5], "truncated"),
    ] {
        let fault = navarro::decode(&rules, &sequence).unwrap_err().to_string();
        assert!(fault.contains(cause), "{fault}");
    }
}

#[test]
fn a_cut_or_lone_half_of_a_pair_is_reported_under_either_name() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["a.R", "a.C"].map(|name| folder.path().join(name));
    let halves = ["escapes.txt.R", "escapes.txt.C"].map(golden);
    for cut in 0..2 {
        fs::write(&paths[1 - cut], &halves[1 - cut]).unwrap();
        for len in [0, 1, 3, 7, halves[cut].len() - 1] {
            fs::write(&paths[cut], &halves[cut][..len]).unwrap();
            for path in &paths {
                assert!(Outcome::of(Reader::open(path, None)).fault.is_some(), "{path:?} {len}");
            }
        }
        fs::remove_file(&paths[cut]).unwrap();
        Outcome::of(Reader::open(&paths[1 - cut], None)).assert_fails_with("cannot read the .");
    }
}

#[test]
fn a_maruyama_header_must_match_its_trees() {
    for (at, value, cause) in [
        (0, 10, "not as long"),
        (4, 4, "number of rules"),
        (8, 5, "a tree is empty"),
        (20, 1, "follows the last tree"),
        (15, 0xc0, "undefined rule"),
        (11, 0x7f, "damaged"),
    ] {
        let mut stored = golden("tiny.txt.rp");
        stored[at] = value;
        read(&stored, "a.rp").assert_fails_with(cause);
    }
    read(&words([u32::MAX, 1 << 30, 1 << 30, 1 << 31]), "a.rp").assert_fails_with("size");
}

fn written(grammar: &Grammar<u32>) -> Result<Vec<u8>> {
    let mut stored = Vec::new();
    maruyama::write(grammar, &mut stored).map(|()| stored)
}

#[test]
fn the_maruyama_writer_reproduces_the_real_files() {
    for name in ["tiny.txt.rp", "onebyte.txt.rp", "allbytes.txt.rp", "escapes.txt.rp"] {
        let Block::Wide(grammar) = &blocks(reader(&golden(name), name)).unwrap()[0] else {
            panic!("{name} is not read as a grammar");
        };
        assert_eq!(written(grammar).unwrap(), golden(name), "{name}");
    }
}

#[test]
fn the_maruyama_writer_takes_any_text_under_four_gibibytes() {
    for len in [0, 1, 2, 1000, u32::MAX.into()] {
        let block = blocks(reader(&written(&run_of(len)).unwrap(), "a")).unwrap().remove(0);
        assert_eq!(block.extent(b'a').unwrap(), Extent { bytes: len, lines: len });
    }
    assert!(written(&run_of(1 << 32)).unwrap_err().to_string().contains("4 GiB"));
}
