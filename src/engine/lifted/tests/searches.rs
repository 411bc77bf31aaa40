//! Every strategy gives the answers of the plain text, whatever the codings of the columns.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Path, REACHED};
use crate::engine::{Stats, Strategy};
use crate::format::slp::lifted::tests::{
    Question, STRATEGIES, Sample, Size, archive_of, assert_all_codings, codings_of, seeds,
};

/// Checks some questions about one or two blocks. Returns their archive, and the work done.
fn check(seed: u64, size: Size, questions: usize, strategies: &[Strategy]) -> (Vec<u8>, Stats) {
    let rng = &mut Rng::with_seed(seed);
    let mut samples = vec![Sample::random(rng, size)];
    if rng.bool() {
        samples.insert(rng.usize(..2), Sample::random(rng, Size::Small));
    }
    let archive = archive_of(samples.iter().map(|sample| &sample.block));
    let text: Vec<u8> = samples.into_iter().flat_map(|sample| sample.text).collect();
    let mut stats = Stats::default();
    for _ in 0..questions {
        let question = Question::random(rng, &text);
        let lines = question.judge(&text);
        for &strategy in strategies {
            stats += question.check(strategy, &archive, &lines, &format!("seed {seed}"));
        }
    }
    (archive, stats)
}

#[test]
fn small_blocks_give_the_answers_of_their_text() {
    let (mut codings, mut stats) = (BTreeSet::new(), Stats::default());
    for seed in seeds(80) {
        let size = if seed % 80 == 1 { Size::Wide } else { Size::Small };
        let (archive, more) = check(seed, size, 2, &STRATEGIES);
        codings.extend(codings_of(&archive));
        stats += more;
    }
    assert_all_codings(&codings);
    assert!(stats.dfa_blocks > 0 && stats.nfa_blocks > 0 && stats.expanded_blocks > 0);
}

#[test]
fn large_columns_give_the_answers_of_their_text() {
    for seed in seeds(24) {
        check(seed, Size::Large, 1, &STRATEGIES);
        check(!seed, Size::Large, 4, &[Strategy::Grammar]);
    }
    assert_eq!(REACHED.take(), BTreeSet::from(Path::ALL));
}
