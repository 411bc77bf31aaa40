//! Names the codings that an archive uses, so that a test can tell that it has met them all.

use std::collections::BTreeSet;

use super::lifted_blocks;
use super::parts::{Parts, StreamParts};
use crate::format::slp::fields::Fields;
use crate::format::slp::header::Kind;
use crate::format::slp::lifted::{Column, Form, Lifted, Style};
use crate::grammar::Block;

type Codings = BTreeSet<&'static str>;

const ALL: &str = "padded, fraction, marked, sign, base, divided base, summed base, \
    dictionary of numbers, dictionary of texts, stencil, one length, many lengths, \
    plain, differences, long lag, repeats, binned, matched, one bin, many bins, 64-bit bin, \
    zstd texts, packed texts, many pages, many legs, echo, adjacent holes, hole in open line, \
    narrow skeleton, wide skeleton, plain skeleton, dense skeleton";

#[track_caller]
pub(crate) fn assert_all_codings(met: &Codings) {
    assert_eq!(Vec::from_iter(ALL.split(", ").filter(|name| !met.contains(name))), [""; 0]);
}

pub(crate) fn codings_of(archive: &[u8]) -> Codings {
    let mut names = Vec::new();
    for (lifted, parts) in lifted_blocks(archive).iter().zip(Parts::of_archive(archive)) {
        names.extend(of_skeleton(lifted));
        names.extend(lifted.columns().iter().flat_map(of_column));
        names.extend(parts.streams.iter().flat_map(of_stream));
    }
    names.into_iter().collect()
}

fn those_true<const N: usize>(facts: [(&'static str, bool); N]) -> Vec<&'static str> {
    facts.into_iter().filter(|fact| fact.1).map(|fact| fact.0).collect()
}

fn of_skeleton(lifted: &Lifted) -> Vec<&'static str> {
    let text = lifted.skeleton.to_line().unwrap();
    let is_hole = |byte: &u8| lifted.holes().iter().any(|(hole, _)| hole.byte == *byte);
    those_true([
        ("narrow skeleton", matches!(lifted.skeleton, Block::Narrow(_))),
        ("wide skeleton", matches!(lifted.skeleton, Block::Wide(_))),
        ("plain skeleton", lifted.directory.skeleton_kind == Kind::PLAIN),
        ("dense skeleton", lifted.directory.skeleton_kind == Kind::DENSE),
        ("many legs", lifted.waypoints().unwrap().leg_count() > 1),
        ("echo", lifted.holes().iter().any(|(hole, _)| hole.is_echo)),
        ("adjacent holes", text.windows(2).take(500).any(|pair| pair.iter().all(is_hole))),
        ("hole in open line", text.iter().rev().take_while(|&&byte| byte != b'\n').any(is_hole)),
    ])
}

fn of_column(column: &Column) -> Vec<&'static str> {
    match &column.form {
        Form::Numbers { layout, base } => {
            let styles = layout.fields().iter().map(|field| match field.style {
                Style::Padded { .. } => "padded",
                Style::Fraction { .. } => "fraction",
                Style::Marked => "marked",
                Style::Sign => "sign",
            });
            let others = those_true([
                ("base", base.is_some_and(|base| !base.is_summed)),
                ("divided base", base.is_some_and(|base| base.divisor > 1)),
                ("summed base", base.is_some_and(|base| base.is_summed)),
                ("dictionary of numbers", column.has_dictionary()),
            ]);
            styles.chain(others).collect()
        }
        Form::Texts { spelling, .. } => {
            let has_stencil = column.shape().0.len() > 1;
            those_true([
                ("dictionary of texts", column.has_dictionary()),
                ("stencil", has_stencil),
                ("one length", spelling.fixed_len().is_some() && !has_stencil),
                ("many lengths", spelling.fixed_len().is_none()),
            ])
        }
    }
}

fn of_stream(StreamParts { holds_texts, head, pages }: &StreamParts) -> Vec<&'static str> {
    let kinds = if *holds_texts { ["zstd texts", "packed texts"] } else { ["binned", "matched"] };
    let mut names: Vec<_> = pages.iter().map(|page| kinds[usize::from(page[0])]).collect();
    names.extend((pages.len() > 1).then_some("many pages"));
    if !holds_texts {
        let model = ["plain", "differences", "repeats"][usize::from(head[0][0])];
        let mut bins = Fields::new(&head[0][2..]);
        let count = bins.count().unwrap();
        let widths = (0..count).map(|_| bins.signed().and_then(|_| bins.byte()).unwrap());
        let is_binned = names.contains(&"binned");
        names.extend(those_true([
            (model, true),
            ("long lag", model == "differences" && head[1..].iter().any(|it| it.last() > Some(&1))),
            ("one bin", is_binned && count == 1),
            ("many bins", is_binned && count > 1),
            ("64-bit bin", is_binned && widths.max() == Some(64)),
        ]));
    }
    names
}
