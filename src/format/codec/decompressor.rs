//! The libraries' decoders behind one interface. Each decodes one member, and checks its checksum.

use liblzma::stream as lzma;
use zstd::stream::raw::{self as zstd_raw, DParameter, Operation};

use super::{Buffer, Flow, damaged};
use crate::error::{Error, Result};
use crate::format::{Format, Source};

const DEFLATE_WINDOW_BITS: u8 = 15;
/// What `zstd --long=31` needs. The library's own default refuses more than 27.
const ZSTD_WINDOW_BITS: u32 = if usize::BITS >= 64 { 31 } else { 30 };

pub(super) enum Decompressor {
    Inflate(flate2::Decompress),
    Zstd(Zstd),
    Lzma(lzma::Stream),
    Bzip2(bzip2::Decompress),
}

/// Bytes read, bytes written, and whether the member has ended. Text may come with a fault.
type Step = (usize, usize, Result<bool, String>);

impl Decompressor {
    pub(super) fn raw_deflate() -> Self {
        Self::Inflate(flate2::Decompress::new(false))
    }

    /// A decoder for a member of gzip, zstd, xz, lzma or bzip2.
    pub(super) fn new(format: Format) -> Result<Self> {
        let from_lzma =
            |stream: Result<_, lzma::Error>| stream.map(Self::Lzma).map_err(Error::refused);
        match format {
            Format::Zstd => Zstd::new().map(Self::Zstd),
            Format::Xz => from_lzma(lzma::Stream::new_stream_decoder(u64::MAX, 0)),
            Format::Lzma => from_lzma(lzma::Stream::new_lzma_decoder(u64::MAX)),
            Format::Bzip2 => Ok(Self::Bzip2(bzip2::Decompress::new(false))),
            _ => Ok(Self::Inflate(flate2::Decompress::new_gzip(DEFLATE_WINDOW_BITS))),
        }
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

    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step {
        macro_rules! measured {
            ($decoder:ident, $call:expr, $end:path) => {{
                let (read, written) = ($decoder.total_in(), $decoder.total_out());
                let ended = $call.map(|status| status == $end).map_err(|error| error.to_string());
                let (read, written) = ($decoder.total_in() - read, $decoder.total_out() - written);
                (read as usize, written as usize, ended)
            }};
        }
        match self {
            Self::Inflate(decoder) => measured!(
                decoder,
                decoder.decompress(input, output, flate2::FlushDecompress::None),
                flate2::Status::StreamEnd
            ),
            Self::Lzma(decoder) => measured!(
                decoder,
                decoder.process(input, output, lzma::Action::Run),
                lzma::Status::StreamEnd
            ),
            Self::Bzip2(decoder) => {
                measured!(decoder, decoder.decompress(input, output), bzip2::Status::StreamEnd)
            }
            Self::Zstd(decoder) => decoder.step(input, output),
        }
    }
}

/// The library forgets what a failing call wrote. So it is given one block at a time, and none
/// while it still holds text.
pub(super) struct Zstd {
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
