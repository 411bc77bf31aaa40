//! A lifted block taken apart, to be changed and put together with all lengths and checksums right.

use super::{archive_of, lifted_blocks};
use crate::format::slp::EncodedBlock;
use crate::format::slp::fields::{Fields, pad, put_number, put_string};
use crate::format::slp::header::{Header, Kind};
use crate::format::slp::lifted::sections::{Section, Stream};
use crate::format::slp::lifted::{Form, checked_part};
use crate::format::slp::tests::take_apart;

#[derive(Clone)]
pub(super) struct Parts {
    pub(super) header: Header,
    /// What lies before, between and after the descriptions of sections and streams.
    pub(super) directory: Vec<Vec<u8>>,
    pub(super) skeleton: Vec<u8>,
    pub(super) waypoints: Vec<u8>,
    pub(super) streams: Vec<StreamParts>,
}

#[derive(Clone)]
pub(super) struct StreamParts {
    pub(super) holds_texts: bool,
    /// What lies before, between and after the descriptions of the pages.
    pub(super) head: Vec<Vec<u8>>,
    pub(super) pages: Vec<Vec<u8>>,
}

fn description(content: &[u8]) -> Vec<u8> {
    let mut description = Vec::new();
    Section::describe(content, &mut description);
    description
}

impl Parts {
    /// Those of each lifted block of a sound archive.
    pub(super) fn of_archive(archive: &[u8]) -> Vec<Self> {
        let frames = take_apart(archive).into_iter().filter(|(header, _)| header.is_lifted());
        let parts = frames.zip(lifted_blocks(archive)).map(|((header, body), lifted)| {
            let body: Vec<u8> = body.iter().map(|byte| byte ^ header.mask).collect();
            let section = |section| lifted.body.check(section).unwrap().to_vec();
            let (skeleton, waypoints) =
                (section(lifted.directory.skeleton), section(lifted.directory.waypoints));
            let mut descriptions = vec![description(&skeleton), description(&waypoints)];
            let start = checked_part(&body).len().next_multiple_of(2);
            let mut rest = Fields::new(&body[start + skeleton.len() + waypoints.len()..]);
            let mut streams = Vec::new();
            let mut take = |stream: Stream, holds_texts| {
                let head = rest.bytes(stream.head.len()).unwrap();
                let pages = rest.bytes(stream.pages.len()).unwrap();
                let mut described = description(head);
                put_number(&mut described, pages.len() as u64);
                descriptions.push(described);
                streams.push(StreamParts::new(head, pages, holds_texts));
            };
            for column in lifted.columns() {
                take(column.stored, matches!(column.form, Form::Texts { .. }));
                column.dictionary.iter().for_each(|dictionary| take(dictionary.references, false));
            }
            let (mut rest, mut directory) = (Fields::new(&body).string().unwrap(), Vec::new());
            for description in descriptions {
                let at = memchr::memmem::find(rest, &description).unwrap();
                directory.push(rest[..at].to_vec());
                rest = &rest[at + description.len()..];
            }
            directory.push(rest.to_vec());
            Self { header, directory, skeleton, waypoints, streams }
        });
        parts.collect()
    }

    pub(super) fn of(block: &EncodedBlock) -> Self {
        Self::of_archive(&archive_of([block])).remove(0)
    }

    pub(super) fn to_block(&self) -> EncodedBlock {
        let mut descriptions = vec![description(&self.skeleton), description(&self.waypoints)];
        let mut sections = [&self.skeleton[..], &self.waypoints].concat();
        for StreamParts { head, pages, .. } in &self.streams {
            let head = interleave(head, pages.iter().map(|page| description(page)));
            let (mut described, pages) = (description(&head), pages.concat());
            put_number(&mut described, pages.len() as u64);
            descriptions.push(described);
            sections.extend(head.into_iter().chain(pages));
        }
        let mut body = Vec::new();
        put_string(&mut body, &interleave(&self.directory, descriptions.into_iter()));
        pad(&mut body);
        body.extend(sections);
        EncodedBlock::new(Kind::LIFTED, body, self.header.extent, self.header.traits)
    }
}

fn interleave(gaps: &[Vec<u8>], descriptions: impl Iterator<Item = Vec<u8>>) -> Vec<u8> {
    let mut whole = gaps[0].clone();
    for (description, gap) in descriptions.zip(&gaps[1..]) {
        whole.extend([&description[..], gap].concat());
    }
    whole
}

impl StreamParts {
    fn new(head: &[u8], pages: &[u8], holds_texts: bool) -> Self {
        let (mut input, mut pages) = (Fields::new(head), Fields::new(pages));
        let pass_numbers = |input: &mut Fields, count: usize| {
            let before = input.rest();
            (0..count).for_each(|_| _ = input.number().unwrap());
            before[..before.len() - input.rest().len()].to_vec()
        };
        // Every byte among these fields is below 128, and so reads as a number.
        let (at_start, for_a_page) = match holds_texts {
            true => (1, 1),
            false => {
                let bins = Fields::new(&head[2..]).count().unwrap();
                (3 + 2 * bins, [2, 4, 3][usize::from(head[0])])
            }
        };
        let head = vec![pass_numbers(&mut input, at_start)];
        let mut parts = Self { holds_texts, head, pages: Vec::new() };
        while !input.rest().is_empty() {
            parts.pages.push(pages.bytes(input.count().unwrap()).unwrap().to_vec());
            input.word().unwrap();
            parts.head.push(pass_numbers(&mut input, for_a_page));
        }
        parts
    }
}
