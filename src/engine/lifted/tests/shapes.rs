//! What is concluded from a shape alone holds for every text of that shape.

use fastrand::Rng;

use crate::engine::automaton::Automaton;
use crate::engine::cell::{Element, Verdict};
use crate::engine::lifted::NEWLINE;
use crate::engine::lifted::bounds::ShapeBound;
use crate::engine::lifted::sorter::Atlas;
use crate::engine::monoid::{Bound, LINE_START, Monoid, Sought};
use crate::format::slp::lifted::tests::{Question, seeds};
use crate::format::slp::lifted::{ANY_DIGIT, ByteSet, Run, Shape, Side, Surroundings};

const ALPHABET: &[u8] = b"019ab- ";
const MEMBERS: usize = 12;

fn random_text(rng: &mut Rng, longest: usize) -> Vec<u8> {
    (0..rng.usize(..=longest)).map(|_| *rng.choice(ALPHABET).unwrap()).collect()
}

fn any_of(rng: &mut Rng, bytes: ByteSet) -> Option<u8> {
    rng.choice(Vec::from_iter(bytes.iter()))
}

/// It has no empty text.
fn random_shape(rng: &mut Rng) -> Shape {
    let run = |rng: &mut Rng| {
        let bytes =
            rng.choice(["0123456789", "01", "ab", "-", "0a", "9"]).unwrap().bytes().collect();
        let least = rng.usize(..4);
        Run { bytes, least, most: (least + rng.usize(..4)).max(1) }
    };
    let mut runs: Vec<Run> = (0..rng.usize(1..4)).map(|_| run(rng)).collect();
    let needed = rng.choice(&mut runs).unwrap();
    needed.least = needed.least.max(1);
    Shape(runs)
}

fn member(rng: &mut Rng, shape: &Shape) -> Vec<u8> {
    let mut text = Vec::new();
    for run in &shape.0 {
        text.extend((0..rng.usize(run.least..=run.most)).flat_map(|_| any_of(rng, run.bytes)));
    }
    text
}

fn random_surroundings(rng: &mut Rng) -> Surroundings {
    let mut side = || {
        let mut beyond: ByteSet = random_text(rng, 2).into_iter().collect();
        if rng.u8(..3) == 0 {
            beyond.insert(b'\n');
        }
        Side { text: random_text(rng, 3).into(), beyond }
    };
    let (mut before, after) = (side(), side());
    before.text.iter_mut().filter(|byte| **byte == b'9').for_each(|byte| *byte = ANY_DIGIT);
    Surroundings { before, after }
}

/// The rest of a line on one side of a hole, the nearest byte first.
fn allowed_by(rng: &mut Rng, side: &Side) -> Vec<u8> {
    let spell = |&byte: &u8| if byte == ANY_DIGIT { rng.u8(b'0'..=b'9') } else { byte };
    let mut text: Vec<u8> = side.text.iter().map(spell).collect();
    match any_of(rng, side.beyond) {
        Some(b'\n') => {}
        beyond => text.extend(beyond.into_iter().chain(random_text(rng, 4))),
    }
    text
}

/// A shape, the texts before and after it in some lines, and a question about such lines.
struct Case {
    shape: Shape,
    around: Surroundings,
    places: Vec<[Vec<u8>; 2]>,
    question: Question,
}

impl Case {
    fn new(rng: &mut Rng) -> Self {
        let (shape, around) = (random_shape(rng), random_surroundings(rng));
        let place = |_| {
            let before = allowed_by(rng, &around.before).into_iter().rev().collect();
            [before, allowed_by(rng, &around.after)]
        };
        let places: Vec<[Vec<u8>; 2]> = (0..8).map(place).collect();
        let line = places[0].join(&member(rng, &shape)[..]);
        Self { question: Question::random(rng, &line), shape, around, places }
    }

    fn automaton(&self, try_dfa: bool) -> Option<Automaton> {
        Automaton::new(self.question.pattern.filter()?, try_dfa)
    }
}

#[test]
fn a_shape_never_settles_a_line_wrongly() {
    let (mut settled, mut open) = (0, 0);
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let case = Case::new(rng);
        let Some(Automaton::Dfa(dfa)) = case.automaton(true) else { continue };
        let mut atlas = Atlas::default();
        let mut sorter = atlas.sorter(&dfa, &case.around);
        let Ok(Some(sort)) = sorter.only_sort(&case.shape) else {
            open += 1;
            continue;
        };
        settled += 1;
        for place in &case.places {
            let answer = |value: &[u8]| dfa.at_end(dfa.state_after(&place.join(value)));
            let expected = answer(&sorter.example(sort));
            for _ in 0..MEMBERS {
                let value = member(rng, &case.shape);
                assert!(answer(&value) == expected, "seed {seed}: {}", case.question);
            }
        }
    }
    assert!(settled > 40 && open > 40, "{settled} settled, {open} open");
}

/// 0 for no, 1 for maybe and 2 for yes.
fn answer(monoid: &mut Monoid, [before, after]: &[Vec<u8>; 2], hole: Element) -> u8 {
    let of_bytes = |text: &[u8]| Vec::from_iter(text.iter().map(|&byte| monoid.of_byte(byte)));
    let line = [of_bytes(before), vec![hole], of_bytes(after), of_bytes(b"\n")].concat();
    let step = |(state, _), element| monoid.step(state, element).unwrap();
    match line.into_iter().fold((LINE_START, Verdict::Passed), step).1 {
        Verdict::Passed => 0,
        Verdict::Unsure => 1,
        Verdict::Selected => 2,
    }
}

#[test]
fn the_bounds_of_a_shape_hold_for_all_its_texts() {
    let (mut tight, mut loose) = (0, 0);
    for seed in seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let case = Case::new(rng);
        let Some(nfa) = case.automaton(false) else { continue };
        let monoid = &mut Monoid::new(&nfa, NEWLINE, Sought::Matches).unwrap();
        monoid.add_fuel(u64::MAX);
        let [(lower, is_exact), (upper, _)] = [Bound::Lower, Bound::Upper].map(|bound| {
            let mut shapes = ShapeBound::new(monoid, bound);
            (shapes.of_shape(&case.shape).unwrap(), shapes.is_exact)
        });
        for place in &case.places {
            let [least, most] = [lower, upper].map(|hole| answer(monoid, place, hole));
            assert!(!is_exact || least == most, "seed {seed}: {}", case.question);
            *(if least == most { &mut tight } else { &mut loose }) += 1;
            for _ in 0..MEMBERS {
                let value = monoid.of_text(&member(rng, &case.shape)).unwrap();
                let own = answer(monoid, place, value);
                assert!((least..=most).contains(&own), "seed {seed}: {}", case.question);
            }
        }
    }
    assert!(tight > 100 && loose > 100, "{tight} tight, {loose} loose");
}
