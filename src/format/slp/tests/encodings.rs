//! Any valid block comes back as it went in.

use super::super::fields::Fields;
use super::super::rules::Sorted;
use super::*;
use crate::grammar::with_grammar;

fn round_trip(block: &Block, packing: Packing) -> (Kind, Block) {
    let archive = archive_of([encode_block(block, packing).unwrap()]);
    let frame = frames(&archive).next().unwrap().unwrap();
    (frame.header.kind, frame.verify().and_then(Content::into_block).unwrap())
}

#[test]
fn random_grammars_round_trip() {
    let mut rng = Rng::with_seed(1);
    let mut kinds = Vec::new();
    for case in 0..100 {
        let [rule_count, len] = [(); 2].map(|()| rng.usize(..3000) >> rng.u32(..12));
        let block = match case % 2 {
            0 => Block::Narrow(random_grammar(&mut rng, rule_count, len)),
            _ => Block::Wide(random_grammar(&mut rng, rule_count, len)),
        };
        for packing in [Packing::Plain, Packing::Dense] {
            let (kind, decoded) = round_trip(&block, packing);
            assert!(text_of(&decoded) == text_of(&block), "case {case}, {packing:?}");
            kinds.push(kind);
        }
    }
    assert!([Kind::STORED, Kind::PLAIN, Kind::DENSE].iter().all(|kind| kinds.contains(kind)));
}

/// A chain of rules that each add a byte, with every one of the last thousand in the sequence.
fn chain(rule_count: u32) -> Block {
    let rules = (0..rule_count).map(|index| [255 + index, index % 7 + 8]).collect();
    let sequence: Vec<u32> = (256 + rule_count - 1000..256 + rule_count).collect();
    Block::Wide(Grammar::new(rules, sequence).unwrap())
}

#[test]
fn deep_grammars_round_trip_on_both_sides_of_16_bits() {
    for (rule_count, is_narrow) in [(65_280, true), (65_281, false)] {
        let Block::Wide(grammar) = chain(rule_count) else { unreachable!() };
        let sorted = Sorted::new(&grammar);
        let bodies = [
            (Kind::PLAIN, body::encode_plain(&sorted, grammar.text_len())),
            (Kind::DENSE, body::encode_dense(&sorted).unwrap()),
        ];
        for (kind, mut bytes) in bodies {
            fields::pad(&mut bytes);
            let decoded = body::decode(kind, &bytes.into(), grammar.text_len()).unwrap();
            assert_eq!(matches!(decoded, Block::Narrow(_)), is_narrow);
            let again = with_grammar!(&decoded, grammar => Sorted::new(grammar), _ => panic!());
            assert!(again.rules == grammar.rules() && again.sequence == grammar.sequence());
        }
    }
}

#[test]
fn the_longest_text_fits_and_a_longer_one_is_refused() {
    let rules: Vec<[u16; 2]> =
        [[10, 10]].into_iter().chain((256..318).map(|half| [half; 2])).collect();
    let sequence: Vec<u16> = (256..319).chain([10]).collect();
    let block = Block::Narrow(Grammar::new(rules, sequence).unwrap());
    let archive = archive_of([plain(&block)]);
    let frame = frames(&archive).next().unwrap().unwrap();
    assert_eq!(frame.extent(), Extent { bytes: u64::MAX, lines: u64::MAX });
    assert_eq!(frame.verify().and_then(Content::into_block).unwrap().text_len(), u64::MAX);

    let mut writer = Writer::new(Vec::new(), Version::One);
    writer.write(&plain(&block)).unwrap();
    assert!(writer.write(&plain(&text_block("x"))).is_err());
    let fault = frames(&archive.repeat(2)).find_map(Result::err).unwrap();
    assert!(fault.to_string().contains("2^64"));
}

#[test]
fn text_is_stored_unless_zstd_shrinks_it() {
    let mut noise = vec![0; 20_001];
    Rng::with_seed(2).fill(&mut noise);
    let digits: Vec<u8> = noise.iter().map(|byte| b'0' + byte % 10).collect();
    for (text, expected) in [(noise, Kind::STORED), (digits, Kind::ZSTD), (vec![], Kind::STORED)] {
        for packing in [Packing::Plain, Packing::Dense] {
            let (kind, decoded) = round_trip(&text_block(&text), packing);
            assert!(kind == expected && text_of(&decoded) == text, "{expected:?}");
        }
    }
}

#[test]
fn a_grammar_far_larger_than_zstd_gives_way() {
    let sequence: Vec<u16> = b"0123456789".repeat(1000).into_iter().map(u16::from).collect();
    let block = Block::Narrow(Grammar::new(Vec::new(), sequence).unwrap());
    assert_eq!(round_trip(&block, Packing::Plain).0, Kind::ZSTD);
}

#[test]
fn bodies_lie_at_even_offsets_and_hold_no_header() {
    let mut archive = archive_of([plain(&text_block("odd"))]);
    for _ in 0..3 {
        let outer = archive_of([plain(&text_block("x")), plain(&text_block(&archive))]);
        for (header, body) in take_apart(&outer) {
            assert_eq!((header.to_bytes().len() % 2, body.len() % 2), (0, 0));
            assert_eq!(header::find(body), None);
        }
        assert_eq!(sound_text(&outer)[1..], archive);
        archive = outer;
    }
}

#[test]
fn both_ways_of_unpacking_symbols_agree_at_every_width() {
    let mut rng = Rng::with_seed(3);
    for width in 1..=16 {
        for count in [0, 1, 31, 32, 33, 500] {
            let numbers: Vec<u32> = (0..count).map(|_| rng.u32(..1 << width)).collect();
            let (mut packed, mut portable) = (Vec::new(), Vec::<u16>::new());
            bits::pack(&numbers, width, &mut packed);
            bits::unpack_rest(&packed, width, &mut portable);
            assert!(portable[..count].iter().map(|&symbol| u32::from(symbol)).eq(numbers));
            assert_eq!(bits::unpack_all::<u16>(&packed, width, count), portable[..count]);
        }
    }
}

#[test]
fn both_ways_of_unpacking_rules_agree_even_on_nonsense() {
    let mut rng = Rng::with_seed(4);
    let mut decoded = 0;
    for _ in 0..1500 {
        let (mut bytes, groups) = (Vec::new(), rng.usize(..8));
        for list in 0..2 * groups {
            let usual = if list % 2 == 0 { 10 } else { 17 };
            let limit = if rng.u8(..20) == 0 { 35 } else { usual };
            let width = rng.u8(..limit);
            bytes.push(width);
            bytes.extend((0..4 * width).map(|_| rng.u8(..)));
        }
        let count = (groups * bits::GROUP).saturating_sub(rng.usize(..3));
        let (mut fast, mut portable) = (Fields::new(&bytes), Fields::new(&bytes));
        let rules = rules::decode::<u16>(&mut fast, count).ok();
        assert_eq!(rules, rules::decode_rest(&mut portable, count, 0, Vec::new()).ok());
        assert_eq!(fast.rest(), portable.rest());
        decoded += usize::from(rules.is_some());
    }
    assert!((500..1500).contains(&decoded), "{decoded}");
}
