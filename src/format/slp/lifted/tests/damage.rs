//! Every flipped and every cut byte gives the right answer or a fault.

use super::oracle::{Answer, SeenLine};
use super::{MadeColumn, Question, Sample, archive_of};
use crate::Input;
use crate::format::slp::tests::Outcome;
use crate::search::{Searcher, Strategy};

/// Archives and their texts: one with numbers, and one with texts on several pages and an echo.
fn small_archives() -> [(Vec<u8>, Vec<u8>); 2] {
    let ids = ["ab-12", "cd-34", "ab-77", "ef-01"].map(|id| id.as_bytes().to_vec());
    let texts =
        Sample::simple(&b"GET \x01 \x80\n".repeat(4), &[MadeColumn::of_texts(ids.into(), 10)]);
    [Sample::tiny(), texts].map(|sample| (archive_of([&sample.block]), sample.text))
}

/// A word, which needs no column; values; and what only the matcher can decide.
fn questions() -> [Question; 3] {
    ["GET", "77|03 ", r"(7)\1"].map(Question::new)
}

/// How many of a count and a search for lines noticed no fault. Those must be right.
fn unharmed(question: &Question, searcher: &Searcher, lines: &[SeenLine], archive: &[u8]) -> usize {
    let answers = [
        Answer::of_count(searcher, archive, None),
        Answer::of_lines(searcher, archive, usize::MAX),
    ];
    let unharmed = answers.iter().filter(|answer| answer.faults.is_empty());
    unharmed.inspect(|answer| question.assert_right(answer, lines, "damaged")).count()
}

fn decompress(archive: &[u8]) -> crate::error::Result<Vec<u8>> {
    let mut text = Vec::new();
    Input::from_bytes(archive)?.decompress(&mut text).map(|()| text)
}

#[test]
fn a_flipped_bit_or_byte_gives_the_right_answer_or_a_fault() {
    small_archives().into_iter().for_each(flip_everything);
}

fn flip_everything((archive, text): (Vec<u8>, Vec<u8>)) {
    let questions = questions();
    let searches =
        questions.each_ref().map(|it| (it, it.searcher(Strategy::Auto), it.judge(&text)));
    let (mut ignored, mut unharmed_searches) = (Vec::new(), 0);
    for at in 0..archive.len() {
        for (flip, (question, searcher, lines)) in
            [1, 2, 4, 8, 16, 32, 64, 128, 255].into_iter().zip(searches.iter().cycle())
        {
            let mut damaged = archive.clone();
            damaged[at] ^= flip;
            unharmed_searches += unharmed(question, searcher, lines, &damaged);
            let outcome = Outcome::of(&damaged);
            if outcome.faults.is_empty() {
                assert_eq!((archive[at], outcome.text()), (0, text.clone()), "byte {at}");
                ignored.push(at);
            }
            match decompress(&damaged) {
                Ok(restored) => assert!(ignored.contains(&at) && restored == text, "byte {at}"),
                Err(_) => assert!(!ignored.contains(&at), "byte {at}"),
            }
        }
    }
    assert!(unharmed_searches > 2 * ignored.len(), "some searches must pass over the damage");
    ignored.dedup();
    assert!(ignored.len() <= 2, "a block has at most two bytes of padding: {ignored:?}");
}

#[test]
fn every_cut_is_noticed() {
    small_archives().into_iter().for_each(cut_everywhere);
}

fn cut_everywhere((archive, text): (Vec<u8>, Vec<u8>)) {
    for question in questions() {
        let (searcher, lines) = (question.searcher(Strategy::Auto), question.judge(&text));
        assert_eq!(unharmed(&question, &searcher, &lines, &archive), 2);
        for len in 1..archive.len() {
            assert_eq!(unharmed(&question, &searcher, &lines, &archive[..len]), 0, "{len} bytes");
        }
    }
    for len in 1..archive.len() {
        assert!(!Outcome::of(&archive[..len]).faults.is_empty(), "{len} bytes");
        // Less than the magic number is taken for plain text.
        assert!(len < 4 || decompress(&archive[..len]).is_err(), "{len} bytes");
    }
}
