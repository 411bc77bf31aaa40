//! Compresses the tests' texts.

use std::io::{Read, Write};

use crate::support::{Runnable, SLP, Scratch};

fn read_all(mut encoder: impl Read) -> Vec<u8> {
    let mut packed = Vec::new();
    encoder.read_to_end(&mut packed).unwrap();
    packed
}

pub fn gzip(text: impl AsRef<[u8]>) -> Vec<u8> {
    read_all(flate2::read::GzEncoder::new(text.as_ref(), flate2::Compression::default()))
}

pub fn xz(text: impl AsRef<[u8]>) -> Vec<u8> {
    read_all(liblzma::read::XzEncoder::new(text.as_ref(), 0))
}

pub fn bzip2(text: impl AsRef<[u8]>) -> Vec<u8> {
    read_all(bzip2::read::BzEncoder::new(text.as_ref(), bzip2::Compression::fast()))
}

pub fn zstd(text: impl AsRef<[u8]>) -> Vec<u8> {
    zstd::encode_all(text.as_ref(), 1).unwrap()
}

pub fn lz4(text: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = lz4_flex::frame::FrameEncoder::new(Vec::new());
    encoder.write_all(text.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// What `slp compress` writes, given these options.
pub fn slp(text: impl AsRef<[u8]>, options: &[&str]) -> Vec<u8> {
    let ran = Scratch::new().command(SLP).arg("compress").args(options).feed(text);
    assert_eq!(ran.status, Some(0), "slp compress {options:?}: {}", ran.stderr);
    ran.stdout
}

/// A member's name and its bytes.
pub type Member<'a> = (&'a str, &'a [u8]);

pub fn tar(members: &[Member]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for &(name, bytes) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        archive.append_data(&mut header, name, bytes).unwrap();
    }
    archive.into_inner().unwrap()
}

/// Its members are stored as they are.
pub fn zip(members: &[Member]) -> Vec<u8> {
    let (mut archive, mut directory) = (Vec::new(), Vec::new());
    for &(name, bytes) in members {
        let [checksum, len, name_len, offset] =
            [crc32fast::hash(bytes), bytes.len() as u32, name.len() as u32, archive.len() as u32]
                .map(u32::to_le_bytes);
        let fields = [&[20, 0, 0, 0, 0, 0, 0, 0, 33, 0][..], &checksum, &len, &len, &name_len];
        let (fields, name) = (&fields.concat()[..], name.as_bytes());
        archive.extend([b"PK\x03\x04", fields, name, bytes].concat());
        directory.extend([b"PK\x01\x02\x14\x03", fields, &[0; 10], &offset, name].concat());
    }
    let count = (members.len() as u16).to_le_bytes();
    let [len, offset] = [directory.len() as u32, archive.len() as u32].map(u32::to_le_bytes);
    [&archive[..], &directory, b"PK\x05\x06\0\0\0\0", &count, &count, &len, &offset, &[0; 2]]
        .concat()
}
