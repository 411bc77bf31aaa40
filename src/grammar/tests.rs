//! Tests of expansion and cutting, and random grammars for other modules' tests.

use std::ops::ControlFlow;

use fastrand::Rng;

use super::*;

/// A random grammar over `alphabet` with its text, which is made without the code under test.
pub(crate) fn random_grammar<S: Symbol>(rng: &mut Rng, alphabet: &[u8]) -> (Grammar<S>, Vec<u8>) {
    let mut texts: Vec<Vec<u8>> = (0..=u8::MAX).map(|byte| vec![byte]).collect();
    let pick = |rng: &mut Rng, defined: usize| match rng.u8(..3) {
        1.. if defined > FIRST_RULE => rng.usize(FIRST_RULE..defined),
        _ => usize::from(alphabet[rng.usize(..alphabet.len())]),
    };
    let mut rules = Vec::new();
    for _ in 0..rng.usize(..60) {
        let halves = [pick(rng, texts.len()), pick(rng, texts.len())];
        let text = [&texts[halves[0]][..], &texts[halves[1]][..]].concat();
        if text.len() < 700 {
            texts.push(text);
            rules.push(halves.map(S::from_index));
        }
    }
    let longest = [3, 40, 600][rng.usize(..3)];
    let sequence: Vec<usize> = (0..rng.usize(..longest)).map(|_| pick(rng, texts.len())).collect();
    let text = sequence.iter().flat_map(|&symbol| texts[symbol].clone()).collect();
    let sequence: Vec<S> = sequence.into_iter().map(S::from_index).collect();
    (Grammar::new(rules, sequence).unwrap(), text)
}

/// `unit` repeated 2^`doublings` times.
pub(crate) fn doubled(unit: &[u8], doublings: usize) -> Result<Grammar<u32>> {
    let (mut rules, mut top) = (Vec::new(), u32::from(unit[0]));
    for step in 1..unit.len() + doublings {
        rules.push([top, unit.get(step).map_or(top, |&byte| byte.into())]);
        top = (FIRST_RULE + rules.len() - 1) as u32;
    }
    Grammar::new(rules, vec![top])
}

pub(crate) fn text_of(block: &Block) -> Vec<u8> {
    let mut text = Vec::new();
    let collect = |piece: &[u8]| {
        text.extend_from_slice(piece);
        Ok(())
    };
    block.try_expand(collect).unwrap();
    text
}

#[test]
fn expansion_and_cuts_agree_with_the_text() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..300 {
        let (grammar, text) = random_grammar::<u16>(&mut rng, b"ab\n");
        assert_eq!(grammar.bytes().collect::<Vec<_>>(), text);
        let mut lazily = b"kept".to_vec();
        Expander::new(&grammar).append(grammar.sequence(), &mut lazily).unwrap();
        assert_eq!(lazily, [b"kept", &text[..]].concat());

        let (block, plain) = (Block::Narrow(grammar), Block::Text(text.clone().into()));
        assert_eq!(text_of(&block), text);
        let extent = block.extent(b'\n').unwrap();
        assert_eq!(extent, plain.extent(b'\n').unwrap());
        for _ in 0..4 {
            let end = rng.usize(..=text.len());
            let start = rng.usize(..=end);
            assert_eq!(text_of(&block.slice(start as u64..end as u64).unwrap()), text[start..end]);
            let nth = rng.u64(..extent.lines + 2);
            let expected = plain.offset_after(b'\n', nth).unwrap();
            assert_eq!(block.offset_after(b'\n', nth).unwrap(), expected);
        }
    }
}

#[test]
fn a_huge_text_is_cut_without_expansion() {
    let block = Block::Wide(doubled(b"abc\n", 50).unwrap());
    assert_eq!(block.extent(b'\n').unwrap(), Extent { bytes: 1 << 52, lines: 1 << 50 });
    assert_eq!(text_of(&block.slice((1 << 51) - 2..(1 << 51) + 3).unwrap()), b"c\nabc");
}

#[test]
fn unsound_grammars_are_refused() {
    assert!(doubled(b"ab", 62).is_ok());
    assert!(doubled(b"ab", 63).unwrap_err().to_string().contains("2^64"));
    assert!(Grammar::<u16>::new(vec![[97, 256]], vec![256]).is_err());
    assert!(Grammar::<u16>::new(vec![[97, 98]], vec![257]).is_err());
    for claim in [1, 3] {
        let grammar = Grammar::<u16>::with_claimed_len(vec![[97, 98]], vec![256], claim).unwrap();
        assert!(grammar.expand(|_| ControlFlow::<()>::Continue(())).is_err());
        assert!(Index::new(&grammar, LineEnds::only(b'\n')).is_err());
    }
}

#[test]
fn expansion_stops_at_the_first_break() {
    let block = Block::Wide(doubled(b"ab", 50).unwrap());
    assert_eq!(block.expand(|text| ControlFlow::Break(text[0])).unwrap(), ControlFlow::Break(b'a'));
}
