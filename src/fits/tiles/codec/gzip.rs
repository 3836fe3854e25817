//! GZIP_1, and GZIP_2, which first groups the bytes of all pixels by their significance.

use std::io::Read;

use flate2::bufread::{GzDecoder, ZlibDecoder};
use flate2::{Compress, Compression, FlushCompress};

use crate::error::{Error, Result};

/// Deflate cannot shrink anything further than this.
pub(crate) const BEST_RATIO: u64 = 1032;

/// Replaces `bytes` with the stream's content, which may be no longer than `limit`.
pub(crate) fn inflate(stream: &[u8], limit: usize, bytes: &mut Vec<u8>) -> Result<()> {
    bytes.clear();
    let room = limit as u64 + 1;
    let outcome = match stream {
        [0x1f, ..] => GzDecoder::new(stream).take(room).read_to_end(bytes),
        // Some early writers left out gzip's wrapper.
        _ => ZlibDecoder::new(stream).take(room).read_to_end(bytes),
    };
    match outcome {
        Ok(length) if length <= limit => Ok(()),
        Ok(_) => Err(Error::invalid("it unpacks to more than a tile can hold")),
        Err(error) => Err(Error::invalid(format!("bad gzip stream: {error}"))),
    }
}

/// A gzip encoder that keeps its tables from one tile to the next.
pub(crate) struct Deflater(Compress);

impl Deflater {
    pub(crate) fn new() -> Self {
        // Level 1 uses fixed codes, which swell noisy pixels. Higher levels gain little on them.
        Self(Compress::new_gzip(Compression::new(2), 15))
    }

    /// Appends one gzip stream.
    pub(crate) fn deflate(&mut self, bytes: &[u8], stream: &mut Vec<u8>) -> Result<()> {
        self.0.reset();
        let start = stream.len();
        stream.resize(start + bytes.len() + bytes.len() / 8 + 64, 0);
        match (self.0).compress(bytes, &mut stream[start..], FlushCompress::Finish) {
            Ok(flate2::Status::StreamEnd) => {
                stream.truncate(start + self.0.total_out() as usize);
                Ok(())
            }
            _ => Err(Error::io(
                "compress a tile",
                std::io::ErrorKind::Other.into(),
            )),
        }
    }
}

/// Puts the first bytes of all pixels first, then all their second bytes, and so on.
pub(crate) fn shuffle(pixels: &[u8], width: usize, planes: &mut Vec<u8>) {
    planes.clear();
    for place in 0..width {
        planes.extend(pixels.chunks_exact(width).map(|pixel| pixel[place]));
    }
}

/// Undoes [`shuffle`].
pub(crate) fn unshuffle(planes: &[u8], width: usize, pixels: &mut Vec<u8>) {
    pixels.resize(planes.len(), 0);
    match width {
        2 => interleave::<2>(planes, pixels),
        4 => interleave::<4>(planes, pixels),
        8 => interleave::<8>(planes, pixels),
        _ => pixels.copy_from_slice(planes),
    }
}

fn interleave<const WIDTH: usize>(planes: &[u8], pixels: &mut [u8]) {
    let pixels = pixels.as_chunks_mut::<WIDTH>().0;
    let count = pixels.len();
    let planes: [&[u8]; WIDTH] = std::array::from_fn(|place| &planes[place * count..][..count]);
    for (index, pixel) in pixels.iter_mut().enumerate() {
        *pixel = planes.map(|plane| plane[index]);
    }
}
