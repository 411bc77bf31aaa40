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
