//! What follows a stream.

use super::*;

const STREAMS: [&str; 12] =
    ["gz", "zst", "xz", "lzma", "bz2", "lz4", "legacy.lz4", "lz", "sz", "br", "zz", "zip"];
/// Those whose own tools say nothing of what follows.
const LENIENT: [&str; 3] = ["gz", "lz", "zip"];

fn read_followed(suffix: &str, tail: &[u8]) -> Outcome {
    read(&[&member(suffix), tail].concat(), &format!("data.{suffix}"))
}

#[test]
fn text_after_a_stream_is_read_and_is_a_fault_where_the_tool_complains() {
    for suffix in STREAMS {
        let outcome = read_followed(suffix, b"plain text\n");
        assert!(outcome.text == [&golden("utf8.txt")[..], b"plain text\n"].concat(), "{suffix}");
        assert_eq!(outcome.fault.is_none(), LENIENT.contains(&suffix), "{suffix}");
    }
}

#[test]
fn zeros_after_a_stream_are_passed_over() {
    for suffix in STREAMS {
        let outcome = read_followed(suffix, &[0; 513]);
        assert!(outcome.text == golden("utf8.txt"), "{suffix}");
        let is_allowed = LENIENT.contains(&suffix) || suffix == "bz2";
        assert_eq!(outcome.fault.is_none(), is_allowed, "{suffix}");
        assert!(!is_allowed || outcome.remarks == [Remark::Padding], "{suffix}");
    }
}

#[test]
fn any_format_may_follow_gzip() {
    let text = golden("utf8.txt");
    let mut archive = Vec::new();
    crate::compress(&text[..], &mut archive, crate::Level::Default).unwrap();
    let others = STREAMS.into_iter().filter(|&suffix| suffix != "br").map(member);
    for other in others.chain([archive]) {
        for padding in [0, 700] {
            let stored = [member("gz"), vec![0; padding], other.clone()].concat();
            for outcome in [read(&stored, "data"), read_piped(&stored, 7)] {
                outcome.assert_is(&text.repeat(2), (&other[..4], padding));
            }
        }
    }
}

#[test]
fn streams_are_found_again_after_plain_text() {
    let text = golden("utf8.txt");
    for suffix in ["gz", "zst", "xz", "bz2", "lz4", "lz", "sz", "zip"] {
        for plain in [&b"BZh and PK and LZIP are only words\n"[..], b"no newline", &log(300_000)] {
            let stored = [&member("gz"), plain, &member(suffix)].concat();
            for outcome in [read(&stored, "data"), read_piped(&stored, 1 + stored.len() / 999)] {
                outcome.assert_is(&[&text, plain, &text].concat(), (suffix, plain.len()));
                assert_eq!(outcome.remarks, [Remark::TextAfter(Format::Gzip)]);
            }
        }
    }
}

#[test]
fn a_later_member_with_a_damaged_signature_is_a_fault_and_spares_the_next() {
    for suffix in ["gz", "zst", "xz", "bz2", "lz4", "lz", "sz", "zip"] {
        for wrong in [&b"X"[..], b""] {
            let outcome =
                read_followed(suffix, &[wrong, &member(suffix)[1..], &member(suffix)].concat());
            assert!(outcome.fault.is_some(), "{suffix}");
            assert!(outcome.text == golden("utf8.txt").repeat(2), "{suffix}");
        }
    }
}

#[test]
fn other_bytes_after_gzip_are_text_and_are_remarked_on() {
    let outcome = read_followed("gz", b"\x01\x02\0binary");
    outcome.assert_is(&[&golden("utf8.txt")[..], b"\x01\x02\0binary"].concat(), "junk");
    assert_eq!(outcome.remarks, [Remark::JunkAfter(Format::Gzip)]);
    assert_eq!(read_followed("gz", b"7z\xbc\xaf\x27\x1c\0\x04").remarks, [Remark::Foreign("7z")]);
}
