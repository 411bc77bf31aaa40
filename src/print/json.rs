//! One JSON object a line.
//!
//! A JSON string cannot hold bytes that are not UTF-8, so a field that has any is written in Base64
//! instead, under its name with `_base64` added.

use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine as _};

use crate::search::Line;

pub(super) fn line(
    name: &[u8],
    line: &Line,
    record: Option<u64>,
    spans: &[Range<usize>],
    out: &mut Vec<u8>,
) {
    begin(if line.selected { "match" } else { "context" }, name, out);
    number(r#","line":"#, line.number, out);
    number(r#","offset":"#, line.offset, out);
    record.into_iter().for_each(|record| number(r#","record":"#, record, out));
    bytes("text", line.text, out);
    out.extend_from_slice(br#","matches":["#);
    for (index, span) in spans.iter().enumerate() {
        number(if index == 0 { r#"{"start":"# } else { r#",{"start":"# }, span.start as u64, out);
        number(r#","end":"#, span.end as u64, out);
        bytes("text", &line.text[span.clone()], out);
        out.push(b'}');
    }
    out.extend_from_slice(b"]}\n");
}

pub(super) fn count(name: &[u8], count: u64, out: &mut Vec<u8>) {
    begin("count", name, out);
    number(r#","count":"#, count, out);
    out.extend_from_slice(b"}\n");
}

pub(super) fn listing(name: &[u8], matched: bool, out: &mut Vec<u8>) {
    begin("file", name, out);
    out.extend_from_slice(format!(",\"matched\":{matched}}}\n").as_bytes());
}

/// Stands for the selected lines of a binary file.
pub(super) fn binary(name: &[u8], out: &mut Vec<u8>) {
    begin("binary", name, out);
    out.extend_from_slice(b"}\n");
}

pub(super) fn tally_row(text: &[u8], count: u64, out: &mut Vec<u8>) {
    number(r#"{"type":"tally","count":"#, count, out);
    bytes("text", text, out);
    out.extend_from_slice(b"}\n");
}

pub(super) fn histogram_row(time: &str, count: u64, out: &mut Vec<u8>) {
    append(&[r#"{"type":"histogram","time":""#, time], out);
    number(r#"","count":"#, count, out);
    out.extend_from_slice(b"}\n");
}

fn begin(kind: &str, name: &[u8], out: &mut Vec<u8>) {
    append(&[r#"{"type":""#, kind, "\""], out);
    bytes("path", name, out);
}

fn number(prefix: &str, value: u64, out: &mut Vec<u8>) {
    append(&[prefix, itoa::Buffer::new().format(value)], out);
}

fn bytes(key: &str, value: &[u8], out: &mut Vec<u8>) {
    if let Ok(text) = str::from_utf8(value) {
        append(&[",\"", key, "\":"], out);
        serde_json::to_writer(out, text).expect("a vector takes any string");
    } else {
        append(&[",\"", key, "_base64\":\"", &BASE64_STANDARD.encode(value), "\""], out);
    }
}

#[inline]
fn append(parts: &[&str], out: &mut Vec<u8>) {
    for part in parts {
        out.extend_from_slice(part.as_bytes());
    }
}
