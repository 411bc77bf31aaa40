//! Made-up logs, with fields of every kind that is lifted and of kinds that only look like them.

use fastrand::Rng;

/// Makes the value for the line with this number.
pub type Field = fn(&mut Rng, u64) -> String;

fn one_of<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn string_of(rng: &mut Rng, alphabet: &str, len: usize) -> String {
    (0..len).map(|_| char::from(one_of(rng, alphabet.as_bytes()))).collect()
}

/// One of a few hundred generators, for values that recur.
fn recurring(rng: &mut Rng) -> Rng {
    Rng::with_seed(rng.u64(..300) >> rng.u32(..4))
}

fn clock(seconds: u64) -> String {
    format!("{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60)
}

pub const FIELDS: [(&str, Field); 20] = [
    ("count", |_, line| (990 + line).to_string()),
    ("size", |rng, _| (rng.u32(..) >> rng.u32(8..32)).to_string()),
    ("zeros", |rng, _| format!("{:01$}", rng.u32(..900) >> rng.u32(..9), rng.usize(1..6))),
    ("signed", |rng, _| format!("{}{}", one_of(rng, &["", "-"]), rng.u32(..900) >> rng.u32(..12))),
    ("plus", |rng, _| format!("{}{}", one_of(rng, &["", "-", "+", "--"]), rng.u32(..5000))),
    ("trimmed", |rng, _| (f64::from(rng.u32(..90_000)) / 1000.0).to_string()),
    ("fraction", |rng, _| format!("{}.{:03}", rng.u8(..20), rng.u32(..1000))),
    ("date", |rng, _| format!("2024-{:02}-{:02}", rng.u8(..15), rng.u8(..40))),
    ("time", |rng, _| format!("{:02}:{:02}:{:02}", rng.u8(..26), rng.u8(..62), rng.u8(..100))),
    ("epoch", |rng, line| (1_700_000_000_000 + 3000 * line + rng.u64(..3000)).to_string()),
    ("edge", |rng, _| (u128::from(u64::MAX) - 500 + rng.u128(..1000)).to_string()),
    ("vast", |rng, _| (rng.u128(..) >> rng.u32(..90)).to_string()),
    ("hex", |rng, _| format!("{:08x}", rng.u32(..))),
    ("mixed", |rng, _| format!("0x{}", string_of(rng, "0123456789abcdefABCDEF", 12))),
    ("uuid", |rng, _| {
        [8, 4, 4, 4, 12].map(|len| string_of(rng, "0123456789abcdef", len)).join("-")
    }),
    ("token", |rng, _| (0..rng.usize(18..24)).map(|_| rng.alphanumeric()).collect()),
    ("session", |rng, _| format!("{:016x}", recurring(rng).u64(..))),
    ("account", |rng, _| recurring(rng).u64(..1 << 50).to_string()),
    ("address", |rng, _| format!("10.{}.{}.{}", rng.u8(..3), rng.u8(..), rng.u8(..))),
    ("name", |rng, _| format!("{}{}é", one_of(rng, &["Zoë", "Яна", "€", "😀"]), rng.u16(..))),
];

/// Lines of three kinds. Each has the time and `fields`, and the last kind repeats some of that.
pub fn log_of(rng: &mut Rng, fields: &[(&str, Field)], lines: u64) -> Vec<u8> {
    let (mut text, mut seconds) = (String::new(), 43_000);
    for line in 0..lines {
        seconds += rng.u64(..4);
        let kind = one_of(rng, &["GET", "GET", "GET", "PUT", "retry"]);
        let values: Vec<String> = fields.iter().map(|(_, value)| value(rng, line)).collect();
        text += &format!("{} {kind}", clock(seconds));
        for ((name, _), value) in fields.iter().zip(&values) {
            text += &format!(" {name}={value}");
        }
        if kind == "retry" {
            text += &format!(" of {} until {}", values[0], clock(seconds + 30));
        }
        text.push('\n');
    }
    text.into()
}

/// A log with up to four of the [`FIELDS`].
pub fn random_log(rng: &mut Rng, lines: u64) -> Vec<u8> {
    let fields: Vec<_> = (0..rng.usize(1..=4)).map(|_| one_of(rng, &FIELDS)).collect();
    log_of(rng, &fields, lines)
}
