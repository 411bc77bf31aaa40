//! Made-up texts of the kinds on which a matcher can be slow.

use fastrand::Rng;

use crate::Result;
use crate::generator::{Kind, generate};

const SIZE: usize = 8_000_000;
const LONG_LINE: usize = 1_000_000;

pub fn all(seed: u64) -> Result<[(&'static str, Vec<u8>); 4]> {
    let rng = &mut Rng::with_seed(seed);
    let [mut log, mut json] = [Vec::new(), Vec::new()];
    generate(Kind::Access, seed, SIZE as u64, &mut log)?;
    generate(Kind::Json, seed, SIZE as u64, &mut json)?;
    Ok([("log", log), ("long lines", minified(json)), ("UTF-8", prose(rng)), ("dense", dense(rng))])
}

fn minified(mut json: Vec<u8>) -> Vec<u8> {
    for line in json.chunks_mut(LONG_LINE) {
        let ends = Vec::from_iter(memchr::memchr_iter(b'\n', line));
        ends.iter().rev().skip(1).for_each(|&end| line[end] = b',');
    }
    json
}

/// Words of three scripts, a few of them common and most of them rare.
fn prose(rng: &mut Rng) -> Vec<u8> {
    let alphabets =
        ["aeioustnrléèüß", "аеиоустнрлдяж", "αεοτνσπλ"].map(|it| Vec::from_iter(it.chars()));
    let words = Vec::from_iter((0..20_000).map(|_| {
        let alphabet = &alphabets[rng.usize(..alphabets.len())];
        String::from_iter((0..rng.usize(2..10)).map(|_| alphabet[rng.usize(..alphabet.len())]))
    }));
    let mut text = String::new();
    while text.len() < SIZE {
        for _ in 0..rng.usize(1..20) {
            let word = &words[(words.len() as f64).powf(rng.f64()) as usize - 1];
            match rng.u8(..20) {
                0 => text += &word.to_uppercase(),
                1 => text += &format!("{word} {},", rng.u16(..)),
                _ => text += word,
            }
            text.push(' ');
        }
        text += ".\n";
    }
    text.into_bytes()
}

/// So few letters that most short patterns match many times in every line.
fn dense(rng: &mut Rng) -> Vec<u8> {
    let mut text = Vec::new();
    while text.len() < SIZE {
        text.extend((0..rng.usize(..120)).map(|_| b"acgtacgtA1 "[rng.usize(..11)]));
        text.push(b'\n');
    }
    text
}
