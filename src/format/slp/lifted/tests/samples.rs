//! Lifted blocks whose text is known.

use std::collections::HashMap;

use fastrand::Rng;

use super::columns::{MadeColumn, pick, random_column};
use super::parts::Parts;
use super::{archive_of, lifted_blocks};
use crate::format::slp::body::encode_plain;
use crate::format::slp::fields::pad;
use crate::format::slp::header::Kind;
use crate::format::slp::lifted::{
    Codes, EntropyCoder, Field, Hole, Layout, Lifting, Paging, Style,
};
use crate::format::slp::rules::Sorted;
use crate::format::slp::{EncodedBlock, Packing};
use crate::grammar::{Block, FIRST_RULE, Grammar, Symbol};

/// Some random values hold the first two, and other bytes here are parts of UTF-8.
const TAKERS: [u8; 5] = [1, 2, 0x7f, 0x80, 0xff];
const ECHOES: [u8; 5] = [3, 4, 5, 0x81, 0xfe];
const LITERALS: [&str; 16] =
    ["", "", "", " ", " ", " ", "GET ", " took ", " id=", "ms", "1", "00", "-", ".", "é ", "ab"];

pub(crate) struct Sample {
    pub(crate) text: Vec<u8>,
    pub(crate) block: EncodedBlock,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Size {
    Small,
    /// Its columns are worth the tables that speed up their sorting.
    Large,
    /// Small, with unused rules that take it past 16-bit symbols.
    Wide,
}

/// How a skeleton is stored.
pub(super) struct Storage {
    pub(super) skeleton: Block,
    pub(super) leg_len: usize,
    pub(super) packing: Packing,
}

impl Sample {
    /// Fills the holes of `skeleton_text`, which takes all the values of `columns`.
    pub(super) fn new(
        skeleton_text: &[u8],
        holes: &[Hole],
        columns: &[MadeColumn],
        Storage { skeleton, leg_len, packing }: Storage,
    ) -> Self {
        let (mut text, mut value_lens, mut taken) =
            (Vec::new(), Vec::new(), vec![0; columns.len()]);
        for &byte in skeleton_text {
            let Some(hole) = holes.iter().find(|hole| hole.byte == byte) else {
                text.push(byte);
                continue;
            };
            taken[hole.column] += usize::from(!hole.is_echo);
            let value = &columns[hole.column].values[taken[hole.column] - 1];
            text.extend(value);
            value_lens.push(value.len());
        }
        let columns: Vec<_> = columns.iter().map(|column| column.encoded.clone()).collect();
        let lifting = Lifting {
            text: &text,
            skeleton_text,
            skeleton: &skeleton,
            holes,
            columns: &columns,
            value_lens: value_lens.iter().copied(),
            leg_len,
        };
        let block = lifting.encode(packing, &mut EntropyCoder::new(packing).unwrap()).unwrap();
        Self { text, block }
    }

    /// With no rules and one leg. The bytes from 1 up take the columns' values, and those from
    /// 0x80 up that the skeleton holds are echoes of the first column.
    pub(crate) fn simple(skeleton_text: &[u8], columns: &[MadeColumn]) -> Self {
        let takers = (1..).zip(0..columns.len());
        let takers = takers.map(|(byte, column)| Hole { byte, column, is_echo: false });
        let echoes = (0x80..=0xff).filter(|byte| skeleton_text.contains(byte));
        let holes: Vec<_> =
            takers.chain(echoes.map(|byte| Hole { byte, column: 0, is_echo: true })).collect();
        let sequence: Vec<u16> = skeleton_text.iter().map(|&byte| byte.into()).collect();
        let skeleton = Block::Narrow(Grammar::new(Vec::new(), sequence).unwrap());
        let storage = Storage { skeleton, leg_len: 1 << 30, packing: Packing::Plain };
        Self::new(skeleton_text, &holes, columns, storage)
    }

    /// The example in the specification.
    pub(super) fn tiny() -> Self {
        let field = |least, min, radix, suffix: &str| Field {
            style: Style::Padded { least },
            min,
            radix,
            suffix: suffix.as_bytes().into(),
        };
        let column = |fields, numbers: Vec<u64>, lags| {
            let codes = Codes::predicted(&numbers, Paging::new(4, 4), None, lags);
            let codes = codes.encode(&mut EntropyCoder::new(Packing::Plain).unwrap()).unwrap();
            MadeColumn::of_numbers(Layout::new(Default::default(), fields).unwrap(), numbers, codes)
        };
        let clock = vec![field(2, 12, 1, ":"), field(2, 0, 60, ":"), field(2, 0, 60, "")];
        let columns = [
            column(clock, vec![1, 3, 4, 7], Some(vec![1])),
            column(vec![field(1, 0, 1000, "")], vec![512, 77, 930, 256], None),
        ];
        let line = b"\x01 GET /a \x02\n";
        let (mut rules, mut whole) = (Vec::new(), u16::from(line[0]));
        for &byte in &line[1..] {
            rules.push([whole, byte.into()]);
            whole = (FIRST_RULE + rules.len() - 1) as u16;
        }
        let skeleton = Block::Narrow(Grammar::new(rules, vec![whole; 4]).unwrap());
        let holes = [0, 1].map(|column| Hole { byte: 1 + column as u8, column, is_echo: false });
        let storage = Storage { skeleton, leg_len: 1 << 30, packing: Packing::Plain };
        Self::new(&line.repeat(4), &holes, &columns, storage)
    }

    pub(crate) fn random(rng: &mut Rng, size: Size) -> Self {
        let (lines, page_len, leg_len) = match size {
            Size::Large => {
                (rng.usize(500..900), pick(rng, &[128, 1024]), pick(rng, &[900, 20_000]))
            }
            _ => (rng.usize(..60), pick(rng, &[1, 4, 16, 64]), pick(rng, &[8, 60, 300, 20_000])),
        };
        let column_count = rng.usize(1..=if size == Size::Large { 3 } else { TAKERS.len() });
        let text = random_skeleton_text(rng, column_count, lines);
        let packing = pick(rng, &[Packing::Plain, Packing::Plain, Packing::Dense]);
        let (coder, mut columns) = (&mut EntropyCoder::new(packing).unwrap(), Vec::new());
        for &taker in &TAKERS[..column_count] {
            let count = memchr::memchr_iter(taker, &text).count();
            columns.push(random_column(rng, count, page_len, &columns, coder));
        }
        let holes = [(TAKERS, false), (ECHOES, true)].into_iter().flat_map(|(bytes, is_echo)| {
            (0..column_count).map(move |column| Hole { byte: bytes[column], column, is_echo })
        });
        let holes: Vec<_> = holes.filter(|hole| text.contains(&hole.byte)).collect();
        let skeleton = random_grammar(rng, &text);
        let sample = Self::new(&text, &holes, &columns, Storage { skeleton, leg_len, packing });
        if size == Size::Wide { sample.widened() } else { sample }
    }

    /// The writer drops unused rules, so they are added to what it wrote.
    fn widened(self) -> Self {
        let lifted = lifted_blocks(&archive_of([&self.block])).remove(0);
        let Block::Narrow(narrow) = lifted.skeleton() else { return self };
        let mut rules: Vec<_> = narrow.rules().iter().map(|rule| rule.map(u32::from)).collect();
        rules.resize(u16::COUNT, [narrow.symbol_count() as u32 - 1, 0]);
        let sequence = narrow.sequence().iter().map(|&symbol| symbol.into()).collect();
        let mut parts = Parts::of(&self.block);
        parts.skeleton = encode_plain(&Sorted { rules, sequence }, narrow.text_len());
        pad(&mut parts.skeleton);
        parts.directory[0][0] = Kind::PLAIN.0;
        Self { block: parts.to_block(), ..self }
    }
}

/// Lines of a few kinds. Every column is taken from, and is echoed only after that.
fn random_skeleton_text(rng: &mut Rng, column_count: usize, lines: usize) -> Vec<u8> {
    let mut kinds = vec![Vec::new(); rng.usize(1..=3)];
    let mut holes = TAKERS[..column_count].to_vec();
    for _ in 0..rng.usize(..4) {
        holes.push(pick(rng, &[TAKERS, ECHOES, ECHOES])[rng.usize(..column_count)]);
    }
    for hole in holes {
        let kind = rng.choice(&mut kinds).unwrap();
        kind.extend(pick(rng, &LITERALS).bytes().chain([hole]));
    }
    let end = pick(rng, &["\n", "\n", "\n", "\r\n"]);
    for kind in &mut kinds {
        kind.extend([pick(rng, &LITERALS), pick(rng, &[end, end, end, end, " "])].concat().bytes());
    }
    let mut order: Vec<usize> = (0..kinds.len() + lines).map(|line| line % kinds.len()).collect();
    if rng.u8(..4) > 0 {
        rng.shuffle(&mut order);
    }
    let mut text = Vec::new();
    for &byte in order.iter().flat_map(|&kind| &kinds[kind]) {
        let echoed = ECHOES.iter().position(|&echo| echo == byte);
        if echoed.is_none_or(|column| text.contains(&TAKERS[column])) {
            text.push(byte);
        }
    }
    text.pop_if(|last| *last == b'\n' && rng.u8(..3) == 0);
    text
}

/// Pairs equal neighbours alike, round after round, so that rules are shared and cross lines.
fn random_grammar(rng: &mut Rng, text: &[u8]) -> Block {
    let mut rules: Vec<[u32; 2]> = Vec::new();
    let mut sequence: Vec<u32> = text.iter().map(|&byte| byte.into()).collect();
    for _ in 0..rng.usize(..14) {
        let (mut symbols, mut paired) = (HashMap::new(), Vec::new());
        let mut rest = &sequence[..];
        while let Some(&first) = rest.first() {
            let new_rule = |pair: &[u32; 2]| {
                (rng.u8(..4) > 0).then(|| {
                    rules.push(*pair);
                    (FIRST_RULE + rules.len() - 1) as u32
                })
            };
            let rule =
                rest.first_chunk().and_then(|&it| *symbols.entry(it).or_insert_with_key(new_rule));
            paired.push(rule.unwrap_or(first));
            rest = &rest[1 + usize::from(rule.is_some())..];
        }
        sequence = paired;
    }
    Block::Wide(Grammar::new(rules, sequence).unwrap())
}
