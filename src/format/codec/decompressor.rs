//! The libraries' decoders behind one interface. Each decodes one member, and checks its checksum.

use brotli_decompressor::{BrotliDecompressStream, BrotliResult, BrotliState, StandardAlloc};
use deflate64::InflaterManaged;
use liblzma::stream as lzma;
use zstd::stream::raw::{self as zstd_raw, DParameter, Operation};

use super::{Buffer, Flow, damaged};
use crate::error::{Error, Result};
use crate::format::{Format, Source};
use crate::system;

const DEFLATE_WINDOW_BITS: u8 = 15;
/// What `zstd --long=31` needs. The library's own default refuses more than 27.
const ZSTD_WINDOW_BITS: u32 = if usize::BITS >= 64 { 31 } else { 30 };
/// What a thread needs for the blocks that `xz -9` writes.
const XZ_THREAD_MEMORY: u64 = 300 << 20;

type Brotli = BrotliState<StandardAlloc, StandardAlloc, StandardAlloc>;

pub(in crate::format) struct Decompressor(Library);

enum Library {
    Inflate(flate2::Decompress),
    Deflate64(Box<InflaterManaged>),
    Zstd(Zstd),
    Lzma(lzma::Stream),
    Bzip2(bzip2::Decompress),
    Brotli(Box<Brotli>),
}

/// Bytes read, bytes written, and whether the member has ended. Text may come with a fault.
type Step = (usize, usize, Result<bool, String>);

impl Decompressor {
    pub(in crate::format) fn raw_deflate() -> Self {
        Self(Library::Inflate(flate2::Decompress::new(false)))
    }

    pub(in crate::format) fn deflate64() -> Self {
        Self(Library::Deflate64(Box::new(InflaterManaged::new())))
    }

    /// A decoder for a member of gzip, zlib, zstd, xz, lzma, lzip, bzip2 or brotli.
    pub(in crate::format) fn new(format: Format) -> Result<Self> {
        Ok(Self(match format {
            Format::Zstd => Library::Zstd(Zstd::new()?),
            Format::Xz => return Self::lzma(lzma::Stream::new_stream_decoder(u64::MAX, 0)),
            Format::Lzma => return Self::lzma(lzma::Stream::new_lzma_decoder(u64::MAX)),
            Format::Lzip => return Self::lzma(lzma::Stream::new_lzip_decoder(u64::MAX, 0)),
            Format::Bzip2 => Library::Bzip2(bzip2::Decompress::new(false)),
            Format::Brotli => {
                let heap = StandardAlloc::default;
                Library::Brotli(Box::new(Brotli::new(heap(), heap(), heap())))
            }
            Format::Zlib => Library::Inflate(flate2::Decompress::new(true)),
            _ => Library::Inflate(flate2::Decompress::new_gzip(DEFLATE_WINDOW_BITS)),
        }))
    }

    /// For a member whose stored bytes lack the `header` that the library expects.
    pub(in crate::format) fn after_header(format: Format, header: &[u8]) -> Result<Self> {
        let mut decompressor = Self::new(format)?;
        decompressor.step(header, &mut [0]).2.map_err(|cause| damaged(format, cause))?;
        Ok(decompressor)
    }

    /// Blocks that state their sizes are decoded on as many of `threads` as memory allows.
    pub(super) fn parallel_xz(threads: usize) -> Result<Self> {
        let memory = (threads as u64 * XZ_THREAD_MEMORY).min(system::usable_memory() / 4);
        let mut builder = lzma::MtStreamBuilder::new();
        builder.threads(threads as u32).memlimit_threading(memory).memlimit_stop(u64::MAX);
        Self::lzma(builder.decoder())
    }

    fn lzma(stream: Result<lzma::Stream, lzma::Error>) -> Result<Self> {
        stream.map(|stream| Self(Library::Lzma(stream))).map_err(Error::refused)
    }

    pub(super) fn decode(
        &mut self,
        source: &mut Source,
        output: &mut Buffer,
        format: Format,
    ) -> Result<Flow> {
        let (read, written, ended) = self.step(source.at_hand(), output.room());
        source.consume(read);
        output.advance(written);
        Ok(match ended.map_err(|cause| damaged(format, cause))? {
            true => Flow::MemberEnded,
            false if read + written == 0 => Flow::Starved,
            false => Flow::Going,
        })
    }

    pub(in crate::format) fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step {
        macro_rules! measured {
            ($decoder:ident, $call:expr, $end:path) => {{
                let (read, written) = ($decoder.total_in(), $decoder.total_out());
                let ended = $call.map(|status| status == $end).map_err(|error| error.to_string());
                let (read, written) = ($decoder.total_in() - read, $decoder.total_out() - written);
                (read as usize, written as usize, ended)
            }};
        }
        match &mut self.0 {
            Library::Inflate(decoder) => measured!(
                decoder,
                decoder.decompress(input, output, flate2::FlushDecompress::None),
                flate2::Status::StreamEnd
            ),
            Library::Lzma(decoder) => {
                let mut step = || {
                    let run = lzma::Action::Run;
                    measured!(decoder, decoder.process(input, output, run), lzma::Status::StreamEnd)
                };
                // The library waits for its threads only if the call before had room left over.
                match step() {
                    (0, 0, Ok(false)) => step(),
                    progress => progress,
                }
            }
            Library::Bzip2(decoder) => {
                measured!(decoder, decoder.decompress(input, output), bzip2::Status::StreamEnd)
            }
            Library::Deflate64(decoder) => {
                let result = decoder.inflate(input, output);
                let ended =
                    if result.data_error { Err(INVALID.into()) } else { Ok(decoder.finished()) };
                (result.bytes_consumed, result.bytes_written, ended)
            }
            Library::Zstd(decoder) => decoder.step(input, output),
            Library::Brotli(decoder) => brotli_step(decoder, input, output),
        }
    }
}

const INVALID: &str = "it cannot be decoded";

fn brotli_step(state: &mut Brotli, input: &[u8], output: &mut [u8]) -> Step {
    let (mut unread, mut room) = (input.len(), output.len());
    let (mut read, mut written) = (0, 0);
    let result = BrotliDecompressStream(
        &mut unread,
        &mut read,
        input,
        &mut room,
        &mut written,
        output,
        &mut 0,
        state,
    );
    let ended = match result {
        BrotliResult::ResultFailure => Err(INVALID.into()),
        result => Ok(matches!(result, BrotliResult::ResultSuccess)),
    };
    (read.min(input.len()), written, ended)
}

/// The library forgets what a failing call wrote. So it is given one block at a time, and none
/// while it still holds text.
struct Zstd {
    decoder: zstd_raw::Decoder<'static>,
    wanted: usize,
    may_hold_text: bool,
}

impl Zstd {
    fn new() -> Result<Self> {
        let mut decoder = zstd_raw::Decoder::new()?;
        decoder.set_parameter(DParameter::WindowLogMax(ZSTD_WINDOW_BITS))?;
        Ok(Self { decoder, wanted: 0, may_hold_text: false })
    }

    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step {
        /// Enough to tell the version of a frame.
        const OPENING: usize = 5;
        let is_draining = self.may_hold_text;
        let wanted = if self.wanted == 0 { OPENING } else { self.wanted };
        let offered = if is_draining { 0 } else { wanted.min(input.len()) };
        match self.decoder.run_on_buffers(&input[..offered], output) {
            Ok(status) => {
                self.wanted = status.remaining;
                let ended = status.remaining == 0;
                self.may_hold_text = !ended && status.bytes_written == output.len();
                if is_draining && !ended && status.bytes_written == 0 {
                    return self.step(input, output);
                }
                (status.bytes_read, status.bytes_written, Ok(ended))
            }
            Err(error) => (0, 0, Err(error.to_string())),
        }
    }
}
