//! The files of version 2 in `formats/slp/`. They must be read for ever, and are never written
//! again.

use super::{Question, STRATEGIES, Sample, archive_of, assert_all_codings, codings_of};
use crate::format::slp::header::Version;
use crate::format::slp::tests::golden::golden;
use crate::format::slp::tests::{sound_text, take_apart};
use crate::search::Binary;

const ARCHIVES: [&str; 7] =
    ["v2-tiny", "v2-numbers", "v2-texts", "v2-skeletons", "v2-masked", "v2-joined", "v2-indexed"];

pub(super) fn archive(name: &str) -> Vec<u8> {
    golden(name, "slp")
}

#[test]
fn golden_files_give_their_texts_and_answers() {
    for name in ARCHIVES {
        let (archive, text) = (archive(name), golden(name, "txt"));
        assert!(sound_text(&archive) == text, "{name}");
        let mut question = Question::new("[1a]2|7$");
        question.options.binary = Binary::Text;
        for strategy in STRATEGIES {
            question.check(strategy, &archive, &question.judge(&text), name);
        }
    }
}

#[test]
fn golden_files_show_every_coding() {
    assert_all_codings(&ARCHIVES.iter().flat_map(|name| codings_of(&archive(name))).collect());
    let (masked, _) = take_apart(&archive("v2-masked"))[0];
    assert!(masked.is_lifted() && masked.mask != 0);
    let joined = archive("v2-joined");
    let mut versions: Vec<_> = take_apart(&joined).iter().map(|frame| frame.0.version).collect();
    versions.dedup();
    assert_eq!(versions, [Version::One, Version::Two, Version::One]);
}

#[test]
fn the_writer_gives_the_example_in_the_specification() {
    assert_eq!(archive_of([&Sample::tiny().block]), archive("v2-tiny"));
}
